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

#include "base/layout.h"
#include "stream/reader.h"
#include "text/time_options.h"

#define GZS_NO_COLUMN SIZE_MAX

enum gzs_cell_kind {
	GZS_CELL_MISSING, /* empty, NA, null and the like, a NaN, or beyond the end of a short row; -9999 is a number */
	GZS_CELL_INTEGER, /* as.integer */
	GZS_CELL_UNSIGNED, /* as.large, and only above INT64_MAX */
	GZS_CELL_REAL,     /* as.real */
	GZS_CELL_TIME,     /* as.time: a date, a clock or both; an epoch is an integer or a real */
	GZS_CELL_TEXT
};

struct gzs_cell {
	enum gzs_cell_kind kind;
	union {
		int64_t integer;
		uint64_t large;
		double real;
		struct gzs_instant time;
	} as;
	double number; /* the nearest double, in seconds for a time; NaN if missing or text */
	uint64_t bits; /* of a binary field, as stored in the column's type */
	/* Of a field in text: without padding and quotes, in UTF-8, with no NUL. Valid until the next call. */
	const char *text;
	size_t text_bytes;
};

struct gzs_rows_column {
	const char *name; /* in UTF-8 (what is not is read as Windows-1252), or NULL if it has none */
	/* In text, what most cells near the top are; one real among integers makes it real. Any cell may differ. */
	enum gzs_cell_kind kind;
	enum gzs_type type; /* of a binary field; in text GZS_I64, GZS_U64 or GZS_F64 */
	bool has_date;      /* of times: whether they are more than a time of day */
	bool has_zone;
	bool is_blank;    /* every cell near the top is missing, and the kind is real for want of a better one */
	bool counts_rows; /* near the top it rises by one in each row */
};

enum gzs_rows_clock {
	GZS_ROWS_NO_TIME,
	GZS_ROWS_NUMBERS, /* epoch or elapsed numbers, in time_unit if that is known */
	GZS_ROWS_DATES,   /* dates, with or without a clock */
	GZS_ROWS_CLOCKS   /* times of day alone */
};

struct gzs_rows_table {
	unsigned serial;                 /* from 1; it rises when a joined stream brings other columns */
	const struct gzs_layout *layout; /* of kind text or records */
	const struct gzs_rows_column *columns;
	size_t column_count;
	enum gzs_rows_clock clock;
	size_t time_column;           /* or GZS_NO_COLUMN */
	size_t clock_column;          /* the time of day, where that is a second column; or GZS_NO_COLUMN */
	enum gzs_time_unit time_unit; /* of numbers: from the option, the column's name or their size; may be unknown */
	unsigned time_digits;         /* the longest fraction, of a second or of a number, near the top */
	int64_t tick_seconds;         /* what one counts for in a datetime64 of minutes to weeks; else 0 */
	bool time_has_clock;          /* false for dates alone */
	bool time_has_zone;
	bool time_is_in_doubt;   /* there is none, but gzs_rows_time would say how to get one */
	bool is_aligned;         /* blanks part the cells, so a short row does not show which it lacks */
	bool differs_from_array; /* the records as stored are not the rows that a .npy header describes */
};

struct gzs_data_row {
	const struct gzs_rows_table *table;
	uint64_t number;      /* from 1, across joined streams */
	uint64_t line;        /* in text, the line of its stream where it starts; else 0 */
	const uint8_t *bytes; /* as in the input, with the line end; UTF-16 has become UTF-8 */
	size_t size;
	size_t cell_count; /* of this row, which may be ragged */
};

struct gzs_row_time {
	bool missing;             /* the cell is empty or no time, and nothing below is set */
	bool has_instant;         /* false for numbers in an unknown unit */
	struct gzs_instant at;    /* from 1970, or from midnight for clocks */
	struct gzs_instant count; /* for numbers, the exact number: `seconds` is its whole part, rounded down */
};

enum gzs_rows_input { GZS_ROWS_ANY, GZS_ROWS_RAW, GZS_ROWS_STREAM };

/* Zeroed, these find everything from the content, and from the hints in a stream's metadata. */
struct gzs_rows_options {
	enum gzs_rows_input input;
	struct gzs_layout layout; /* of raw input */
	struct gzs_meaning meaning;
	bool as_stored; /* the rows of a .npy file are the records that it was coded in, whatever its header says */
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
const struct gzs_rows_table *gzs_rows_table(const struct gzs_rows *rows);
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

/* After gzs_rows_next has failed: whether a new stream follows an unfinished one, so that it can be called again. */
bool gzs_rows_can_resume(const struct gzs_rows *rows);
/* One line on the last failure, without the file's name; empty if the status says it all. */
const char *gzs_rows_message(const struct gzs_rows *rows);

/* The column that these bytes name, or else number from 1; GZS_NO_COLUMN if there is none. */
size_t gzs_rows_find_column(const struct gzs_rows_table *table, const char *name, size_t bytes);
/*
 * Reads a list of names, numbers and ranges between commas, for the present table. Replaces the contents of `indexes`
 * by a uint32_t for each column, from 0.
 */
enum gzs_status gzs_rows_find_columns(struct gzs_rows *rows, const char *list, struct gzs_buffer *indexes);

#endif
