/* One run of a tool that reads meaning: a scan of its input, an operator on the batches, and some output. */
#ifndef GZS_QUERY_JOB_H
#define GZS_QUERY_JOB_H

#include "query/batches.h"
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

#endif
