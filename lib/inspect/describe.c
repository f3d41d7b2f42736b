#include "inspect/describe.h"

#include "inspect/report.h"

#include <stdlib.h>

struct description {
	struct gzs_job *job;
	enum gzs_describe_kind kind;
	struct gzs_report report;
};

static enum gzs_status flush(struct description *description)
{
	return gzs_print_flush(&description->report.out, description->job->write, description->job->output);
}

/* Lists come before the totals, so that no block has to be remembered. */
static void print_start(struct description *description)
{
	static const char *const lists[] = {"", ",\"block_list\":[", ",\"map\":["};
	struct gzs_report *report = &description->report;
	bool json = report->medium == GZS_FOR_JSON;
	gzs_print(&report->out, "%s", json ? "{\"file\":" : "");
	gzs_print_string(&report->out, report->medium, description->job->name);
	gzs_print(&report->out, "%s", json ? lists[description->kind] : ":\n");
}

static void print_end(struct description *description)
{
	struct gzs_report *report = &description->report;
	bool json = report->medium == GZS_FOR_JSON, listed = description->kind != GZS_DESCRIBE_SUMMARY;
	if (json && listed)
		gzs_print(&report->out, "]");
	if (description->kind == GZS_DESCRIBE_MAP)
		gzs_report_map_end(report);
	if (!json && listed && report->content.statistics)
		gzs_print(&report->out, "\n");
	if (json || !listed || report->content.statistics)
		gzs_report_summary(report);
	if (description->job->group)
		gzs_report_series(report);
	if (json)
		gzs_print(&report->out, "}\n");
}

static enum gzs_status take_frame(void *context, struct gzs_reader *reader)
{
	struct description *description = context;
	struct gzs_report *report = &description->report;
	if (report->storage.streams == 0)
		print_start(description);
	if (reader->frame.kind == GZS_FRAME_HEADER)
		GZS_TRY(gzs_content_take_storage(&report->content, &report->storage));
	GZS_TRY(gzs_storage_add(&report->storage, reader));
	if (reader->frame.kind != GZS_FRAME_BLOCK || description->kind == GZS_DESCRIBE_SUMMARY)
		return GZS_OK;
	if (description->kind == GZS_DESCRIBE_BLOCKS)
		gzs_report_block(report, reader);
	else
		GZS_TRY(gzs_report_map_block(report));
	return flush(description);
}

enum gzs_status gzs_describe(struct gzs_job *job, const struct gzs_describe_options *options)
{
	struct description *description = calloc(1, sizeof *description);
	if (!description)
		return GZS_NO_MEMORY;
	struct gzs_report *report = &description->report;
	description->job = job;
	description->kind = options->kind;
	report->medium = options->medium;
	report->content.job = job;
	report->content.statistics = options->statistics || job->group;
	gzs_storage_init(&report->storage);
	report->storage.brief =
		report->medium != GZS_FOR_JSON && !(options->statistics && options->kind == GZS_DESCRIBE_MAP);

	const struct gzs_scan_options scan = {.reading = {.input = GZS_ROWS_STREAM,
							  .as_stored = true,
							  .on_frame = take_frame,
							  .frame_context = description},
					      .allow_ambiguity = true};
	enum gzs_status status = gzs_job_scan(job, &scan, gzs_content_operator(&report->content));
	gzs_job_end(job);
	report->whole = status == GZS_OK;
	/* A list that was begun is always closed, so that the JSON stays valid. */
	if (report->storage.streams && (report->whole || gzs_status_is_damage(status) || options->kind)) {
		report->out.failed |= gzs_content_take_storage(&report->content, &report->storage) != GZS_OK;
		gzs_content_finish(&report->content);
		print_end(description);
		const enum gzs_status written = flush(description);
		gzs_content_warn(&report->content);
		status = report->whole ? written : status;
	}
	gzs_storage_free(&report->storage);
	gzs_content_free(&report->content);
	gzs_buffer_free(&report->out);
	free(report->lines);
	free(description);
	return status;
}
