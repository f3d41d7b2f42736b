/* One run of a tool that reads meaning: a scan of its input, an operator on the batches, and some output. */
#ifndef GZS_QUERY_JOB_H
#define GZS_QUERY_JOB_H

#include "scan/where.h"

/* What is done with a scan. Each function gets `context`. */
struct gzs_operator {
	/* As in struct gzs_scan_options, but the plan reads no column at first. */
	enum gzs_status (*on_table)(void *context, struct gzs_rows *rows, const struct gzs_schema *schema,
				    struct gzs_scan_plan *plan);
	enum gzs_status (*on_batch)(void *context, const struct gzs_batch *batch);
	void *context;
};

/* The caller sets all before the message, of which zero is the default. */
struct gzs_job {
	const char *name; /* of the input */
	gzs_read_fn *read;
	gzs_seek_fn *seek;
	void *input;
	gzs_write_fn *write;
	void *output;
	struct gzs_meaning meaning; /* whose `warn` gets all warnings */
	struct gzs_selection *selection;
	const char *group; /* the list of columns whose tags name a series */
	unsigned threads;
	size_t memory_limit;
	bool recover;

	char message[GZS_MESSAGE_BYTES]; /* one line on a failure, or empty if the status says it all */
	struct gzs_scanner *scanner;
	struct gzs_operator step;
	uint64_t unread_times; /* that have been warned of */
};

/* Sets the message, and returns `status`. */
enum gzs_status gzs_job_fail(struct gzs_job *job, enum gzs_status status, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
void gzs_job_warn(const struct gzs_job *job, const char *format, ...) __attribute__((format(printf, 2, 3)));

/*
 * Gives the operator the selected rows of the input. `options` has what the job does not say. Where the input can be
 * read on past a failure, this does so, and fails at the end. Another call reads another input as part of one table.
 */
enum gzs_status gzs_job_scan(struct gzs_job *job, const struct gzs_scan_options *options, struct gzs_operator step);
/* Ends the scan, so that the job can begin another. */
void gzs_job_end(struct gzs_job *job);

/* Has the plan read a column, in its own type unless it has been given another. */
GZS_INLINE void gzs_plan_read(struct gzs_scan_plan *plan, const struct gzs_schema *schema, size_t column)
{
	if (plan->types[column].kind == GZS_CELL_MISSING)
		plan->types[column] = gzs_column_array_type(&schema->columns[column]);
}

/* The place of a column in a table, or GZS_NO_COLUMN. */
size_t gzs_schema_find_id(const struct gzs_schema *schema, size_t id);

/* Some rows of an array, from a multiple of 8 on, without their misfits. It borrows the array's memory. */
GZS_INLINE struct gzs_array gzs_array_from(const struct gzs_array *array, size_t first)
{
	return (struct gzs_array){
		array->as, array->values ? (uint8_t *)array->values + first * gzs_array_width(array->as) : NULL,
		array->validity ? array->validity + first / 8 : NULL, .null_count = array->null_count};
}

/* As gzs_array_doubles, for `count` rows from a multiple of 8 on. */
const double *gzs_array_run_doubles(const struct gzs_array *array, size_t first, size_t count, double *room);

/* Finds the earliest cell of text in a column of numbers or times. A zeroed struct has found none. */
struct gzs_stray_text {
	uint64_t row;
	char warning[GZS_MESSAGE_BYTES];
};

void gzs_stray_text_find(struct gzs_stray_text *stray, const struct gzs_batch *batch, size_t column);

#endif
