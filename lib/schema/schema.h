/* What the columns of one section mean. */
#ifndef GZS_SCHEMA_SCHEMA_H
#define GZS_SCHEMA_SCHEMA_H

#include "scan/feed.h"

#define GZS_SCHEMA_MESSAGE_BYTES 400

/* What a sample of a column showed. */
struct gzs_schema_column {
	struct gzs_field field; /* in a record */
	bool is_time;           /* spelled as one; `pattern` reads it */
	bool may_be_date;       /* 20200131, which `pattern` reads if the column is taken for a time */
	bool is_number;
	bool is_ordered; /* never rising, or never falling */
	bool same_width;
	unsigned width; /* the most digits before the mark */
	unsigned decimals;
	int64_t least, most;
	struct gzs_time_pattern pattern;
	enum gzs_date_order order;
	unsigned open_orders; /* while there is doubt, a bit for each order that has fitted every row */
};

struct gzs_schema {
	struct gzs_rows_table table;
	struct gzs_layout layout;
	struct gzs_dialect dialect; /* of the text once it is in UTF-8 */
	enum gzs_encoding encoding; /* that it had */
	struct gzs_span preamble;   /* titles and header */
	struct gzs_span *names;     /* the fields of the header, as written */
	bool has_header;
	bool is_regrouped;   /* its records are the rows of a .npy file, which blocks do not count */
	bool has_plan;       /* the section has one, whose dialect finds the same rows */
	uint64_t first_line; /* after the preamble */
	struct gzs_rows_column *columns;
	struct gzs_schema_column *details;
	uint8_t decimal;      /* 0 until a number shows it */
	bool decimal_doubted; /* a number has been seen that it would change */
	/* Why there is no time column, or empty. */
	char no_time[GZS_SCHEMA_MESSAGE_BYTES];
	struct gzs_arena arena; /* owns all of the above */
};

GZS_INLINE bool gzs_schema_is_text(const struct gzs_schema *schema)
{
	return schema->layout.kind == GZS_LAYOUT_TEXT;
}

/*
 * Describes the section that the feed has begun, reading ahead as far as it must, and drops what comes before its
 * first row. The schema has no columns if the section is no table. `before` is the schema of an earlier section, from
 * which one of the same shape takes what it does not show itself. The caller frees the arena.
 */
enum gzs_status gzs_schema_survey(struct gzs_schema *schema, struct gzs_feed *feed, const struct gzs_schema *before);
/* Whether they have the same columns under the same names. */
bool gzs_schemas_alike(const struct gzs_schema *a, const struct gzs_schema *b);

/* The bytes of the window that are whole rows. */
size_t gzs_schema_whole_bytes(const struct gzs_schema *schema, const struct gzs_feed *feed);
size_t gzs_schema_count_lines(const struct gzs_schema *schema, struct gzs_span text);
/* Whether a line is more than separators or a comment. */
bool gzs_schema_has_words(const struct gzs_schema *schema, struct gzs_span line);
bool gzs_schema_repeats_preamble(const struct gzs_schema *schema, struct gzs_span line);

/* Steps of the survey, in order. */
enum gzs_status gzs_schema_sample_text(struct gzs_schema *schema, struct gzs_span text,
				       const struct gzs_meaning *meaning);
void gzs_schema_sample_records(struct gzs_schema *schema, struct gzs_span records);
/* Between blanks, a header may have no name for an index, or one name for a date and its time of day. */
void gzs_schema_align_names(struct gzs_schema *schema, struct gzs_span text);
void gzs_schema_choose_time(struct gzs_schema *schema, const struct gzs_feed *feed);
enum gzs_status gzs_schema_settle_doubts(struct gzs_schema *schema, struct gzs_feed *feed);

/* Sets the decimal mark if this trimmed field shows it. Returns false if the field's value hangs on it. */
bool gzs_schema_infer_decimal(struct gzs_schema *schema, struct gzs_span text);
/* A bit for each order in which this trimmed field is a date. */
unsigned gzs_date_orders(struct gzs_span text);

#endif
