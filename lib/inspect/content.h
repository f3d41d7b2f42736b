/* What the data says: its columns, its first and last row and each column's statistics, gathered row by row. */
#ifndef GZS_INSPECT_CONTENT_H
#define GZS_INSPECT_CONTENT_H

#include "inspect/value.h"

struct gzs_extreme {
	struct gzs_cell cell;
	enum gzs_type type;
};

struct gzs_content_column {
	char *name;                 /* NULL if it has none, or if tables differ in it */
	const char *type;           /* likewise */
	bool is_blank;              /* near the top, so that the type says little */
	enum gzs_time_format style; /* of any times in it */

	bool ambiguous; /* a cell could not be read without an option, so what follows means nothing */
	uint64_t missing;
	struct gzs_extreme least, most; /* missing until there is a value */
	uint64_t finite;
	double sum, sum_error; /* of the finite numbers that are not huge */
	double huge_sum;       /* of the others, scaled down */
};

struct gzs_content_row {
	enum gzs_time_format style;
	bool is_date;
	struct gzs_row_time time;
	struct gzs_extreme value;
};

/* A zeroed struct is empty. Columns are matched by position. */
struct gzs_content {
	struct gzs_content_column *columns;
	size_t column_count;
	unsigned serial;
	bool has_rows;
	size_t time_column, value_column; /* of the latest table, from 1; 0 for none */
	enum gzs_time_unit time_unit;
	struct gzs_content_row first, last;
	char doubt[GZS_MESSAGE_BYTES];   /* the first thing that was left out for want of an option */
	char warning[GZS_MESSAGE_BYTES]; /* the first, as of text that was counted as missing */
};

void gzs_content_free(struct gzs_content *content);
enum gzs_status gzs_content_add_table(struct gzs_content *content, const struct gzs_schema *table);
/* Takes the current row, after its table. Only with `statistics` is every cell read. */
enum gzs_status gzs_content_add_row(struct gzs_content *content, struct gzs_rows *rows, const struct gzs_data_row *row,
				    bool statistics);
/* Of a column with finite > 0. */
double gzs_content_mean(const struct gzs_content_column *column);

#endif
