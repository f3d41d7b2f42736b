/* Settles a schema from the top of a table, reading ahead as far as it must. */
#ifndef GZS_SCHEMA_SURVEY_H
#define GZS_SCHEMA_SURVEY_H

#include "block/table/table.h"
#include "container/container.h"
#include "schema/schema.h"

/* A table is judged by this many records; or by this many lines of text, or bytes if those are fewer. */
#define GZS_SAMPLE_RECORDS 64
#define GZS_SAMPLE_LINES 1024
#define GZS_SURVEY_BYTES ((size_t)256 << 10)

/* The top of a table, and what is known of it. Text is in UTF-8. */
struct gzs_survey_input {
	struct gzs_span window;
	bool ended;      /* nothing follows the window */
	bool is_cut;     /* it ended in a failure, so a last line without its end may have lost more than that */
	bool at_row_end; /* the window is known to end with a whole row, if it ends with a line end */
	/* Widens the window to `bytes` unless the input ends first, and updates this struct. The window may move. */
	void (*widen)(struct gzs_survey_input *input, size_t bytes);
	void *context;

	struct gzs_layout layout;          /* text if a block or the user said so, and auto if nothing is known */
	size_t lead_bytes;                 /* before the first record */
	enum gzs_encoding encoding;        /* that the text had */
	const struct gzs_table_plan *plan; /* of a table block, or NULL */
	bool plan_is_firm;                 /* that block has enough rows to show its dialect */
	struct gzs_line_syntax syntax;     /* of the lines blocks, if they have one */
	const struct gzs_meaning *meaning;
	const char *array_type, *array_shape; /* of a .npy file that the records were cut from, or NULL */
	bool time_was_stored; /* the meaning's time column was named to the encoder, and not by this reader */
	bool as_stored;       /* the rows of a .npy file are the records that it was coded in */
	bool is_guess;        /* the reader was not told the layout */
	bool is_mixed;        /* the encoder found more than one layout in these bytes */
	/* If set, the records are the rows of this file; see container/recording.h. */
	const struct gzs_container *recording;
	const uint8_t *recording_header;
};

/*
 * The schema has no columns if the input is no table. Otherwise `head_bytes` of the window come before the
 * first row. `before` is the schema of an earlier table, from which one of the same shape
 * takes what it does not show itself. The caller frees the schema's arena.
 */
enum gzs_status gzs_schema_survey(struct gzs_schema *schema, struct gzs_survey_input *input,
				  const struct gzs_schema *before, size_t *head_bytes);

/*
 * For a line with a key that `before` lacks: makes a schema with the same columns, and then the new keys of `text`,
 * which is whole lines from that one on. Past GZS_MAX_KEYS it adds none. The caller frees the schema's arena.
 */
enum gzs_status gzs_schema_add_keys(struct gzs_schema *schema, const struct gzs_schema *before, struct gzs_span text);

/* The bytes at the front of the window that are whole rows. */
size_t gzs_survey_whole_bytes(const struct gzs_schema *schema, const struct gzs_survey_input *input);

/*
 * For the encoder: settles the dialect, the header and the time as a reader of the same text will, but not the types of
 * other columns. The schema has no columns if the text is no table, and then only a dialect. It takes its memory from
 * `arena`, and is not to be freed. `whole` says that nothing follows the text.
 */
enum gzs_status gzs_schema_outline(struct gzs_schema *schema, struct gzs_arena *arena, struct gzs_span text, bool whole,
				   const struct gzs_meaning *meaning);

#endif
