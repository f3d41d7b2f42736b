#include "query/job.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum gzs_status gzs_job_fail(struct gzs_job *job, enum gzs_status status, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(job->message, sizeof job->message, format, arguments);
	va_end(arguments);
	return status;
}

void gzs_job_warn(const struct gzs_job *job, const char *format, ...)
{
	char message[GZS_SCHEMA_MESSAGE_BYTES];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(message, sizeof message, format, arguments);
	va_end(arguments);
	if (job->meaning.warn)
		job->meaning.warn(job->meaning.warn_context, message);
}

static enum gzs_status see_table(void *context, struct gzs_rows *rows, const struct gzs_schema *schema,
				 struct gzs_scan_plan *plan)
{
	struct gzs_job *job = context;
	memset(plan->types, 0, schema->column_count * sizeof *plan->types);
	GZS_TRY(job->step.on_table(job->step.context, rows, schema, plan));
	return job->selection ? gzs_where_bind(&job->selection->where, rows, plan) : GZS_OK;
}

static bool skips_block(void *context, struct gzs_reader *reader)
{
	return gzs_where_skips_block(&((struct gzs_job *)context)->selection->where, reader);
}

static enum gzs_status filter(void *context, const struct gzs_batch *batch, struct gzs_work *work, uint8_t *keep)
{
	return gzs_where_filter(&((struct gzs_job *)context)->selection->where, batch, work, keep);
}

static enum gzs_status begin(struct gzs_job *job, struct gzs_scan_options options)
{
	options.reading.meaning = job->meaning;
	options.threads = job->threads;
	options.memory_limit = job->memory_limit;
	options.reading.recover = job->recover;
	options.on_table = see_table;
	options.context = job;
	if (job->selection) {
		options.from = job->selection->from;
		options.to = job->selection->to;
	}
	if (job->selection && job->selection->where.count) {
		options.skips_block = skips_block;
		options.filter = filter;
		options.allow_ambiguity = false;
	}
	job->scanner = gzs_scanner_new(&options);
	return job->scanner ? GZS_OK : GZS_NO_MEMORY;
}

static void warn_of_unread_times(struct gzs_job *job)
{
	const struct gzs_scan_report report = gzs_scanner_report(job->scanner);
	if (report.unread_times > job->unread_times)
		gzs_job_warn(job, "rows whose time cannot be read were left out: %" PRIu64 ", from row %" PRIu64,
			     report.unread_times, report.first_unread);
	job->unread_times = report.unread_times;
}

enum gzs_status gzs_job_scan(struct gzs_job *job, const struct gzs_scan_options *options, struct gzs_operator step)
{
	job->step = step;
	job->message[0] = '\0';
	if (!job->scanner)
		GZS_TRY(begin(job, *options));
	const struct gzs_rows *rows = gzs_scanner_rows(job->scanner);
	enum gzs_status failure = GZS_OK;
	gzs_scanner_set_input(job->scanner, job->read, job->seek, job->input);
	for (bool more = true; more;) {
		struct gzs_batch *batch;
		const enum gzs_status status = gzs_scanner_next(job->scanner, &batch);
		more = status == GZS_OK ? batch != NULL : gzs_rows_can_resume(rows);
		if (batch)
			GZS_TRY(step.on_batch(step.context, batch));
		if (status == GZS_OK)
			continue;
		/* Each loss is reported, and the last is the job's failure. */
		if (failure != GZS_OK && job->message[0])
			gzs_job_warn(job, "%s", job->message);
		failure = gzs_job_fail(job, status, "%s", gzs_rows_message(rows));
	}
	warn_of_unread_times(job);
	return failure;
}

void gzs_job_end(struct gzs_job *job)
{
	if (job->scanner && !*job->message)
		gzs_scanner_warn_if_missed(job->scanner);
	gzs_scanner_free(job->scanner);
	job->scanner = NULL;
	job->unread_times = 0;
	if (job->selection)
		job->selection->where.rows = NULL;
}
