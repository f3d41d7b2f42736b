/* Figures of columns by windows of time and groups of tags, as CSV: the work of gz-agg(1). */
#ifndef GZS_QUERY_AGGREGATE_H
#define GZS_QUERY_AGGREGATE_H

#include "query/job.h"
#include "query/slots.h"
#include "query/totals.h"
#include "query/value.h"

enum gzs_function {
	GZS_COUNT,
	GZS_SUM,
	GZS_MEAN,
	GZS_LEAST,
	GZS_GREATEST,
	GZS_FIRST,
	GZS_LAST,
	GZS_DEVIATION,
	GZS_FUNCTION_COUNT
};

/* "count", "sum", "mean", "min", "max", "first", "last" or "stddev". */
const char *gzs_function_name(enum gzs_function function);

struct gzs_aggregate_options {
	struct gzs_window window;
	struct gzs_layout layout; /* of raw input */
	const char *columns;      /* NULL for all numbers that are neither the time nor a tag */
	enum gzs_function functions[GZS_FUNCTION_COUNT];
	size_t function_count;
	const char *correlate; /* the series to rank the others by, over the first function; or NULL */
};

/* Sets the functions from their names between commas. False if one is unknown. */
bool gzs_aggregate_set_functions(struct gzs_aggregate_options *options, const char *list);

struct gzs_aggregate_column {
	size_t id;
	size_t place; /* in the present table, or GZS_NO_COLUMN */
	char *name;
	struct gzs_number_style style;
	struct gzs_totals totals;
};

/* Zero it, and set the first two. The job's `group` names the columns of tags. */
struct gzs_aggregate {
	struct gzs_job *job;
	struct gzs_aggregate_options options;

	struct gzs_slots slots;
	struct gzs_aggregate_column *columns;
	size_t column_count;
	bool omits_table; /* the present one is a series that was not chosen */
	bool has_table;
	uint64_t rows;
	/* How the start of a window is printed, which the first table with a time in a row settles. */
	bool has_time;
	enum gzs_time_format time_format;
	enum gzs_time_unit elapsed_unit; /* if it is printed as a count of this */
	struct gzs_stray_text stray;
	uint64_t notes; /* that have been warned of */
};

/* Reads the job's input. Several inputs are one table. */
enum gzs_status gzs_aggregate_read(struct gzs_aggregate *aggregate);
/* Writes the result to the job's output. Call it once. */
enum gzs_status gzs_aggregate_write(struct gzs_aggregate *aggregate);
/* Also ends the job. */
void gzs_aggregate_free(struct gzs_aggregate *aggregate);

/* The rest is for gzs_aggregate_write. */

/* The first function's value, or NaN. */
double gzs_aggregate_value(const struct gzs_aggregate *aggregate, size_t column, size_t slot);
/* Appends the ranking, from the slots in their order. */
enum gzs_status gzs_aggregate_correlate(struct gzs_aggregate *aggregate, const struct gzs_listed_slot *slots,
					size_t count, struct gzs_buffer *out);

#endif
