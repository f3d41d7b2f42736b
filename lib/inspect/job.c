#include "inspect/job.h"

#include <stdarg.h>
#include <stdio.h>

enum gzs_status gzs_job_say(struct gzs_job *job, enum gzs_status status, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(job->message, sizeof job->message, format, arguments);
	va_end(arguments);
	return status;
}

enum gzs_status gzs_job_read_rows(struct gzs_job *job, struct gzs_rows_options *options, gzs_row_fn *take,
				  void *context)
{
	options->meaning = job->meaning;
	struct gzs_rows *rows = gzs_rows_new(options, job->read, job->input);
	if (!rows)
		return GZS_NO_MEMORY;
	enum gzs_status status = GZS_OK;
	for (bool more = true; more;) {
		const struct gzs_data_row *row = NULL;
		enum gzs_status step = gzs_rows_next(rows, &row);
		more = step == GZS_OK ? row != NULL : gzs_rows_can_resume(rows);
		if (step == GZS_OK && (row || status == GZS_OK)) {
			step = take(context, rows, row);
			more &= step == GZS_OK;
		}
		if (step == GZS_OK || status != GZS_OK)
			continue;
		status = step;
		if (status != GZS_NO_MEMORY && !job->message[0])
			gzs_job_say(job, status, "%s", gzs_rows_message(rows));
	}
	gzs_rows_free(rows);
	return status;
}
