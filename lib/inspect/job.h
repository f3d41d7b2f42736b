/* One run over one input, as a tool asks for it. */
#ifndef GZS_INSPECT_JOB_H
#define GZS_INSPECT_JOB_H

#include "inspect/print.h"
#include "scan/rows.h"

struct gzs_job {
	const char *name; /* of the input */
	gzs_read_fn *read;
	void *input;
	gzs_write_fn *write;
	void *output;
	struct gzs_meaning meaning;
	/* After a failure, one line on it, or empty if the status says it all. After success, a warning or empty. */
	char message[GZS_MESSAGE_BYTES];
};

/* Sets the message, and returns `status`. */
enum gzs_status gzs_job_say(struct gzs_job *job, enum gzs_status status, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

typedef enum gzs_status gzs_row_fn(void *context, struct gzs_rows *rows, const struct gzs_data_row *row);
/*
 * Calls `take` with each row of the input, and after the last of a whole input with NULL. Where a stream follows an
 * unfinished one, it reads on and fails at the end.
 */
enum gzs_status gzs_job_read_rows(struct gzs_job *job, struct gzs_rows_options *options, gzs_row_fn *take,
				  void *context);

#endif
