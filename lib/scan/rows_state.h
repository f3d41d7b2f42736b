/* The inside of a reader of rows. Cutting, which passes whole blocks by, needs it too. */
#ifndef GZS_SCAN_ROWS_STATE_H
#define GZS_SCAN_ROWS_STATE_H

#include "base/budget.h"
#include "scan/feed.h"

struct gzs_rows {
	struct gzs_rows_options options;
	struct gzs_budget budget; /* the options' limit on memory, or a share of it */
	struct gzs_feed feed;
	struct gzs_schema *schema; /* the last that had columns; one of `schemas` */
	struct gzs_schema schemas[2];
	/* If set, this hears of each section that is a table, before its rows. It gets the frame's context. */
	enum gzs_status (*on_section)(void *context);

	struct gzs_data_row row;
	struct gzs_row scanned;
	struct gzs_span *fields; /* of a row in text, one for each column */
	bool in_table;
	bool is_bare;       /* the table is a header without rows, so the types of its columns are only defaults */
	size_t whole_bytes; /* at the front of the window, known to be whole rows */
	uint64_t next_line;
	uint64_t rows_before; /* the section */
	uint64_t stray_bytes;
	uint64_t notes, first_note;
	uint64_t blank_lines;        /* since the last row of a table of one column */
	bool at_header;              /* the window starts with the header of another table */
	bool at_new_key;             /* the window starts with a line that has a key which the schema lacks */
	struct gzs_buffer unescaped; /* what the fields of such a line point into */
	/* The warnings about this table that have been given. */
	struct {
		uint32_t doubts; /* a bit for each of the schema's */
		bool total, commented, invalid;
	} spoken;
	bool watches_times; /* some times would call for a warning, which has not been given */
	struct gzs_buffer text;
	struct gzs_buffer
		listed; /* which items of a list some series has had, as gzs_schema_find_some_columns marks them */
	bool can_resume;
	char message[GZS_SCHEMA_MESSAGE_BYTES];
};

/* Goes on with another input, as if it were joined to the last. `seek` may be NULL. */
void gzs_rows_continue(struct gzs_rows *rows, gzs_read_fn *read, gzs_seek_fn *seek, void *context);

/* A field of the current row in text, as written; empty if the row is too short. */
struct gzs_span gzs_rows_field(struct gzs_rows *rows, size_t column);

/* As gzs_rows_time, of a table that has a time. Any ambiguity is left in `time`. */
void gzs_rows_read_time(struct gzs_rows *rows, struct gzs_row_time *time);

/* Passes over up to `most` records that lie right after the current one, and returns how many. */
size_t gzs_rows_pass_records(struct gzs_rows *rows, size_t most);

/* Takes the rest of the present section for no table. */
void gzs_rows_pass_table(struct gzs_rows *rows);

/* Gives a warning, if the options have someone to give it to. */
void gzs_rows_warn(const struct gzs_rows *rows, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* For a column that is about to be read, or GZS_NO_COLUMN for the table: gives the schema's warnings about it. */
void gzs_rows_warn_of_column(struct gzs_rows *rows, size_t column);
/* Gives a new table a doubt about each column whose unit is not the one that it had in the table before. */
void gzs_rows_compare_units(struct gzs_schema *schema, const struct gzs_schema *before);
/* For rows that are read or skipped: warns if their times, in whole seconds or counts, are in doubt. */
void gzs_rows_watch_times(struct gzs_rows *rows, int64_t least, int64_t most);

/* Returns `status`. If that is GZS_NO_MEMORY and the budget has refused something, the message says what is needed. */
enum gzs_status gzs_rows_explain(struct gzs_rows *rows, enum gzs_status status);
/* Fails, naming it, if the column is a field of a .npy file that is no number. */
enum gzs_status gzs_rows_check_readable(struct gzs_rows *rows, size_t index);

/* Sets the message and returns `status`. */
enum gzs_status gzs_rows_fail(struct gzs_rows *rows, enum gzs_status status, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

#endif
