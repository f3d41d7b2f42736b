#include "inspect/survey.h"

#include "inspect/report.h"

#include <stdlib.h>

/* The last row with a time may be followed by some without, such as totals. */
#define LAST_ROWS 64

struct survey {
	struct gzs_job *job;
	enum gzs_survey_kind kind;
	struct gzs_report report;
};

static enum gzs_status flush(struct survey *survey)
{
	return gzs_print_flush(&survey->report.out, survey->job->write, survey->job->output);
}

/* Lists come before the totals, so that no block has to be remembered. */
static void print_start(struct survey *survey)
{
	static const char *const lists[] = {"", ",\"block_list\":[", ",\"map\":["};
	struct gzs_report *report = &survey->report;
	bool json = report->medium == GZS_FOR_JSON;
	gzs_print(&report->out, "%s", json ? "{\"file\":" : "");
	gzs_print_string(&report->out, report->medium, survey->job->name);
	gzs_print(&report->out, "%s", json ? lists[survey->kind] : ":\n");
}

static void print_end(struct survey *survey)
{
	struct gzs_report *report = &survey->report;
	bool json = report->medium == GZS_FOR_JSON, listed = survey->kind != GZS_SURVEY_SUMMARY;
	if (json && listed)
		gzs_print(&report->out, "]");
	if (survey->kind == GZS_SURVEY_MAP)
		gzs_report_map_end(report);
	if (!json && listed && report->statistics)
		gzs_print(&report->out, "\n");
	if (json || !listed || report->statistics)
		gzs_report_summary(report);
	if (json)
		gzs_print(&report->out, "}\n");
}

static enum gzs_status take_frame(void *context, struct gzs_reader *reader)
{
	struct survey *survey = context;
	struct gzs_report *report = &survey->report;
	if (report->storage.streams == 0)
		print_start(survey);
	GZS_TRY(gzs_storage_add(&report->storage, reader));
	if (reader->frame.kind != GZS_FRAME_BLOCK || survey->kind == GZS_SURVEY_SUMMARY)
		return GZS_OK;
	if (survey->kind == GZS_SURVEY_BLOCKS)
		gzs_report_block(report, reader);
	else
		GZS_TRY(gzs_report_map_block(report));
	return flush(survey);
}

static enum gzs_status take_row(void *context, struct gzs_rows *rows, const struct gzs_data_row *row)
{
	struct gzs_report *report = &((struct survey *)context)->report;
	GZS_TRY(gzs_content_add_table(&report->content, row ? row->table : gzs_rows_table(rows)));
	return row ? gzs_content_add_row(&report->content, rows, row, report->statistics) : GZS_OK;
}

/* Without statistics, only the first rows and the last are read, and any block may be the last. */
static enum gzs_status pick_ends(void *context, struct gzs_reader *reader, struct gzs_row_run *wanted)
{
	const struct survey *survey = context;
	(void)reader;
	if (survey->report.content.has_rows)
		wanted->first = wanted->end - GZS_MIN(wanted->end, LAST_ROWS);
	return GZS_OK;
}

enum gzs_status gzs_survey(struct gzs_job *job, const struct gzs_survey_options *options)
{
	struct survey *survey = calloc(1, sizeof *survey);
	if (!survey)
		return GZS_NO_MEMORY;
	struct gzs_report *report = &survey->report;
	survey->job = job;
	survey->kind = options->kind;
	report->medium = options->medium;
	report->statistics = options->statistics;
	gzs_storage_init(&report->storage);
	report->storage.brief =
		report->medium != GZS_FOR_JSON && !(options->statistics && options->kind == GZS_SURVEY_MAP);

	struct gzs_rows_options reading = {.input = GZS_ROWS_STREAM,
					   .as_stored = true,
					   .on_frame = take_frame,
					   .pick = options->statistics ? NULL : pick_ends,
					   .frame_context = survey};
	enum gzs_status status = gzs_job_read_rows(job, &reading, take_row, survey);
	report->whole = status == GZS_OK;
	/* A list that was begun is always closed, so that the JSON stays valid. */
	if (report->storage.streams && (report->whole || gzs_status_is_damage(status) || options->kind)) {
		print_end(survey);
		enum gzs_status written = flush(survey);
		const char *warning = report->content.doubt[0] ? report->content.doubt : report->content.warning;
		status = report->whole ? gzs_job_say(job, written, "%s", written ? "" : warning) : status;
	}
	gzs_storage_free(&report->storage);
	gzs_content_free(&report->content);
	gzs_buffer_free(&report->out);
	free(report->lines);
	free(survey);
	return status;
}
