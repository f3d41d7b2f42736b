/* What the data says: its columns, its first and last row, and the figures of each column and each series. */
#ifndef GZS_INSPECT_CONTENT_H
#define GZS_INSPECT_CONTENT_H

#include "inspect/storage.h"
#include "query/job.h"
#include "query/long_table.h"
#include "query/totals.h"
#include "query/value.h"

/* What is reported of a column, which may be in several tables. */
struct gzs_column_summary {
	char *name;       /* NULL if it has none */
	const char *type; /* NULL if tables differ in it, or if it has no rows */
	bool is_known;    /* some table has it */
	bool is_blank;    /* near the top of each table, so that only its later cells can give the type */
	bool ambiguous;   /* its cells take an option to read, or do not compare, so the figures mean nothing */
	struct gzs_number_style style;
	struct gzs_totals totals; /* of all rows */
	struct gzs_totals series;
	struct gzs_column_storage stored;
};

struct gzs_end_row {
	bool has_time;
	bool is_date; /* of a number */
	enum gzs_time_format style;
	struct gzs_instant time, at; /* as in a batch, and for a number also as an instant */
	struct gzs_scalar value;
	struct gzs_number_style value_style;
};

/* Zero it, and set the first two. */
struct gzs_content {
	struct gzs_job *job;
	bool statistics; /* otherwise only the columns are read that can change a type or give an end */

	struct gzs_column_summary *columns; /* by id */
	size_t column_count;
	struct gzs_buffer ids; /* a size_t for each column of the latest table */
	uint64_t rows;
	size_t time_column, value_column; /* of the latest table: the id plus 1, or 0 for none */
	size_t value_place;
	enum gzs_time_unit time_unit;
	struct gzs_end_row first, last;
	bool has_timed_rows;

	struct gzs_groups groups;
	struct gzs_buffer group_rows; /* a uint64_t for each */
	struct gzs_long_table long_table;
	uint64_t doubt_row;
	char doubt[GZS_SCHEMA_MESSAGE_BYTES]; /* the first thing that was left out for want of an option */
	struct gzs_stray_text stray;
};

struct gzs_operator gzs_content_operator(struct gzs_content *content);
/* Moves what storage has gathered by position to the columns of the latest table. Call it at the end of each stream. */
enum gzs_status gzs_content_take_storage(struct gzs_content *content, struct gzs_storage *storage);
/* After the last batch: completes the figures. */
void gzs_content_finish(struct gzs_content *content);
void gzs_content_warn(struct gzs_content *content);
void gzs_content_free(struct gzs_content *content);

/* Of the column at a place in the latest table; NULL if it has none. */
const char *gzs_content_name_at(const struct gzs_content *content, size_t place);

#endif
