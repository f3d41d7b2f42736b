/*
 * What data means: its columns, and its rows one at a time, in bounded memory. The input is a table in text, binary
 * records, a .npy file, or streams of any of these:
 *
 *	struct gzs_rows *rows = gzs_rows_new(&options, read, context);
 *	const struct gzs_data_row *row;
 *	while ((status = gzs_rows_next(rows, &row)) == GZS_OK && row)
 *		... row->table, gzs_rows_cell(rows, column, &cell), gzs_rows_time(rows, &time) ...
 *	gzs_rows_free(rows);
 *
 * Titles, headers, blank lines and notes are not rows. Nothing is guessed: a call whose answer takes an option that
 * was not given fails with GZS_BAD_ARGUMENT, and the message names the option. That does not end reading.
 */
#ifndef GZS_SCAN_ROWS_H
#define GZS_SCAN_ROWS_H

#include "schema/cell.h"
#include "stream/reader.h"
#include "text/time_options.h"

struct gzs_data_row {
	const struct gzs_schema *table;
	uint64_t number;      /* from 1, across joined streams */
	uint64_t line;        /* in text, the line of its stream where it starts; else 0 */
	const uint8_t *bytes; /* as in the input, with the line end; UTF-16 has become UTF-8 */
	size_t size;
	size_t cell_count; /* of this row, which may be ragged */
};

enum gzs_rows_input { GZS_ROWS_ANY, GZS_ROWS_RAW, GZS_ROWS_STREAM };

/* Zeroed, these find everything from the content, and from the hints in a stream's metadata. */
struct gzs_rows_options {
	enum gzs_rows_input input;
	struct gzs_layout layout; /* of raw input */
	struct gzs_meaning meaning;
	enum gzs_line_format format; /* of raw text, if its first lines show no other */
	bool as_stored; /* the rows of a .npy file are the records that it was coded in, whatever its header says */
	/* Go on past damage. Each loss is then a failure that can be resumed from, and a mere open end is a warning. */
	bool recover;
	size_t memory_limit; /* 0 for none */
	/* The times that the caller wants. Damage to a block outside them is only a warning. */
	struct gzs_time_bound from, to;
	/*
	 * If set, this gets the read callback's context. Once it says true, a survey makes do with the rows that it
	 * has.
	 */
	bool (*is_idle)(void *context);
	/* If set, this sees each frame of a stream, some way ahead of its rows. A block's payload has been fetched. */
	enum gzs_status (*on_frame)(void *context, struct gzs_reader *reader);
	/*
	 * If set, this may be offered a block of whole rows when all earlier rows have been read, and may shorten the
	 * run of its rows that is `wanted`. The others are counted; they may come all the same, and lines are then not
	 * counted. Of a block that is read in part, only the stored bytes may be checked.
	 */
	enum gzs_status (*pick)(void *context, struct gzs_reader *reader, struct gzs_row_run *wanted);
	void *frame_context; /* for both */
};

struct gzs_rows;

/* Copies the options and reads nothing yet. NULL without memory. */
struct gzs_rows *gzs_rows_new(const struct gzs_rows_options *options, gzs_read_fn *read, void *context);
void gzs_rows_free(struct gzs_rows *rows);

/* `*row` is valid until the next call of this, and NULL at the end. Input that is no table has no rows. */
enum gzs_status gzs_rows_next(struct gzs_rows *rows, const struct gzs_data_row **row);
/* After a call of gzs_rows_next: the last table seen, which may be a header without rows, or NULL. */
const struct gzs_schema *gzs_rows_table(const struct gzs_rows *rows);
/* Bytes so far that were neither text nor whole records nor a .npy header, such as a last record cut short. */
uint64_t gzs_rows_stray_bytes(const struct gzs_rows *rows);

/*
 * Lines so far that were passed over and may have been meant as rows: those that are not blank, a comment or a line of
 * the preamble once more. Where no row follows a preamble, its lines count too, but for the header. So do blank
 * lines between the rows of a lone column.
 */
uint64_t gzs_rows_notes(const struct gzs_rows *rows, uint64_t *first_line);

/* These read the current row. Only the cells asked for are parsed. */
enum gzs_status gzs_rows_cell(struct gzs_rows *rows, size_t column, struct gzs_cell *cell);
/* Fails too if there is no time column. */
enum gzs_status gzs_rows_time(struct gzs_rows *rows, struct gzs_row_time *time);

/* After gzs_rows_next has failed: whether it can be called again, as after a restart or with `recover`. */
bool gzs_rows_can_resume(const struct gzs_rows *rows);
/* One line on the last failure, without the file's name; empty if the status says it all. */
const char *gzs_rows_message(const struct gzs_rows *rows);

/* The place of the series in a stream that is one of several, as those of a Pixie file are; else GZS_NO_COLUMN. */
size_t gzs_rows_series(const struct gzs_rows *rows);
/*
 * As gzs_schema_find_columns, for the present table. But the list may name series that come in other streams, and
 * `indexes` is empty for a series that it passes over. The list must be the same in each call.
 */
enum gzs_status gzs_rows_find_columns(struct gzs_rows *rows, const char *list, struct gzs_buffer *indexes);
/* After the last input: fails if that list names a series that never came. */
enum gzs_status gzs_rows_check_series(struct gzs_rows *rows, const char *list);

#endif
