/* The columns that a cut keeps. */
#ifndef GZS_QUERY_COLUMNS_H
#define GZS_QUERY_COLUMNS_H

#include "scan/rows_state.h"

struct gzs_choice {
	const uint32_t *indexes; /* from 0, in the order of the output */
	size_t count;
	struct gzs_layout layout;    /* of the output */
	uint8_t separator;           /* likewise */
	struct gzs_buffer list;      /* holds the indexes */
	struct gzs_buffer is_chosen; /* in a line format, a byte for each column */
};

/* Reads the list for the reader's present table. A failure sets the reader's message. */
enum gzs_status gzs_choice_parse(struct gzs_choice *choice, const char *list, struct gzs_rows *rows);
/* Where a column, from 1, comes in the output, from 1; 0 if it does not. */
uint32_t gzs_choice_place(const struct gzs_choice *choice, size_t column);
/* Turns the plan of a table into that of its chosen columns. Call it before any text is put. */
void gzs_choice_adapt(struct gzs_choice *choice, const struct gzs_schema *schema, struct gzs_table_plan *plan);

/* These append to `out`, whose status the caller checks. */
void gzs_choice_put_header(const struct gzs_choice *choice, const struct gzs_schema *schema, struct gzs_buffer *out);
void gzs_choice_put_row(const struct gzs_choice *choice, const struct gzs_rows *rows, struct gzs_buffer *out);
/* This decodes the chosen columns only, into the work's arena. */
enum gzs_status gzs_choice_put_records(const struct gzs_choice *choice, struct gzs_work *work,
				       struct gzs_records *records, struct gzs_buffer *out);

/* False if fields between blanks may need one more between them, which only a row at a time can be given. */
bool gzs_choice_suits_blocks(const struct gzs_choice *choice, const struct gzs_dialect *dialect);

/* For a line format: fails unless the columns can make valid lines. The next function then puts a row that has any. */
enum gzs_status gzs_choice_prepare_lines(struct gzs_choice *choice, struct gzs_rows *rows);
void gzs_choice_put_line(const struct gzs_choice *choice, const struct gzs_rows *rows, struct gzs_buffer *out);

/* Whether the table is a .res.csv and stays one: the date comes first, and then only series. */
bool gzs_choice_keeps_results(const struct gzs_choice *choice, const struct gzs_schema *schema);

#endif
