#include "inspect/survey.h"

#include "inspect/report.h"

#include <stdlib.h>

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
	if (!json && listed && report->content.statistics)
		gzs_print(&report->out, "\n");
	if (json || !listed || report->content.statistics)
		gzs_report_summary(report);
	if (survey->job->group)
		gzs_report_series(report);
	if (json)
		gzs_print(&report->out, "}\n");
}

static enum gzs_status take_frame(void *context, struct gzs_reader *reader)
{
	struct survey *survey = context;
	struct gzs_report *report = &survey->report;
	if (report->storage.streams == 0)
		print_start(survey);
	if (reader->frame.kind == GZS_FRAME_HEADER)
		GZS_TRY(gzs_content_take_storage(&report->content, &report->storage));
	GZS_TRY(gzs_storage_add(&report->storage, reader));
	if (reader->frame.kind != GZS_FRAME_BLOCK || survey->kind == GZS_SURVEY_SUMMARY)
		return GZS_OK;
	if (survey->kind == GZS_SURVEY_BLOCKS)
		gzs_report_block(report, reader);
	else
		GZS_TRY(gzs_report_map_block(report));
	return flush(survey);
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
	report->content.job = job;
	report->content.statistics = options->statistics || job->group;
	gzs_storage_init(&report->storage);
	report->storage.brief =
		report->medium != GZS_FOR_JSON && !(options->statistics && options->kind == GZS_SURVEY_MAP);

	const struct gzs_scan_options scan = {.reading = {.input = GZS_ROWS_STREAM,
							  .as_stored = true,
							  .on_frame = take_frame,
							  .frame_context = survey},
					      .allow_ambiguity = true};
	enum gzs_status status = gzs_job_scan(job, &scan, gzs_content_operator(&report->content));
	gzs_job_end(job);
	report->whole = status == GZS_OK;
	/* A list that was begun is always closed, so that the JSON stays valid. */
	if (report->storage.streams && (report->whole || gzs_status_is_damage(status) || options->kind)) {
		report->out.failed |= gzs_content_take_storage(&report->content, &report->storage) != GZS_OK;
		gzs_content_finish(&report->content);
		print_end(survey);
		const enum gzs_status written = flush(survey);
		gzs_content_warn(&report->content);
		status = report->whole ? written : status;
	}
	gzs_storage_free(&report->storage);
	gzs_content_free(&report->content);
	gzs_buffer_free(&report->out);
	free(report->lines);
	free(survey);
	return status;
}
