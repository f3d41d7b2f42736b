/* The summary, as lines for people or as members of a JSON object. */
#include "inspect/report.h"
#include "stream/metadata.h"

#include <inttypes.h>

static bool is_json(const struct gzs_report *report)
{
	return report->medium == GZS_FOR_JSON;
}

void gzs_report_cell(struct gzs_report *report, const char *key)
{
	if (is_json(report))
		gzs_print(&report->out, ",\"%s\":", key);
	else
		gzs_print(&report->out, "\t");
}

/* Starts a JSON member, or else a line that has its key in words. */
static void start_line(struct gzs_report *report, const char *key)
{
	if (!is_json(report)) {
		gzs_print(&report->out, "%s  ",
			  report->out.size && report->out.data[report->out.size - 1] != '\n' ? "\n" : "");
		for (const char *at = key; *at; at++)
			gzs_buffer_put_byte(&report->out, *at == '_' ? ' ' : (unsigned char)*at);
	}
	gzs_report_cell(report, key);
}

static void print_count(struct gzs_report *report, const char *key, uint64_t count)
{
	start_line(report, key);
	gzs_print(&report->out, "%" PRIu64, count);
}

static void print_metadata(struct gzs_report *report)
{
	struct gzs_buffer *out = &report->out;
	bool json = is_json(report);
	if (json || report->storage.metadata_differs || report->storage.metadata.size)
		start_line(report, "metadata");
	if (report->storage.metadata_differs) {
		gzs_print(out, json ? "null" : "differs between streams");
		return;
	}
	const char *key, *value, *between = "";
	gzs_print(out, "%s", json ? "{" : "");
	for (size_t at = 0; gzs_metadata_next(&report->storage.metadata, &at, &key, &value);) {
		gzs_print(out, "%s", between);
		gzs_print_string(out, report->medium, key);
		gzs_print(out, json ? ":" : "=");
		gzs_print_string(out, report->medium, value);
		between = json ? "," : "\n\t";
	}
	gzs_print(out, "%s", json ? "}" : "");
}

static void print_sizes(struct gzs_report *report)
{
	const struct gzs_storage *storage = &report->storage;
	const struct gzs_content *content = &report->content;
	/* Blocks of spans do not count the rows that they hold. A recording's time is not stored. */
	const bool is_uncounted = !storage->rows && content->rows;
	const uint64_t values =
		is_uncounted ? content->rows * (content->column_count - (content->time_column != 0)) : storage->values;
	const char *quote = is_json(report) ? "\"" : "";
	start_line(report, "layout");
	if (storage->layout_differs) {
		gzs_print(&report->out, is_json(report) ? "null" : "differs between streams");
	} else {
		gzs_print(&report->out, "%s", quote);
		gzs_layout_print(&storage->layout, &report->out);
		gzs_print(&report->out, "%s", quote);
	}
	print_count(report, "raw_bytes", storage->raw_bytes);
	print_count(report, "stored_bytes", storage->stored_bytes);
	start_line(report, "ratio");
	gzs_print_ratio(&report->out, report->medium, (double)storage->raw_bytes, (double)storage->stored_bytes);
	start_line(report, "bits_per_value");
	gzs_print_ratio(&report->out, report->medium, 8 * (double)storage->stored_bytes, (double)values);
	/* The heads of blocks may count a line of totals, so the rows that were read come first if they are all. */
	const struct gzs_selection *selection = content->job->selection;
	const bool has_read_all = report->whole && content->rows && storage->layout.kind == GZS_LAYOUT_TEXT &&
				  (!selection || gzs_selection_is_all(selection));
	print_count(report, "rows", is_uncounted || has_read_all ? content->rows : storage->rows);
	print_count(report, "blocks", storage->blocks);
	print_count(report, "streams", storage->streams);
	if (is_json(report) || !report->whole) {
		start_line(report, "whole");
		gzs_print(&report->out, !is_json(report) ? "no: this is what could be read"
					: report->whole  ? "true"
							 : "false");
	}
}

static void print_row_time(struct gzs_report *report, const char *key, const struct gzs_end_row *row)
{
	if (!is_json(report) && !report->content.time_column)
		return;
	start_line(report, key);
	if (!row->has_time) {
		gzs_print_string(&report->out, report->medium, NULL);
		return;
	}
	gzs_print_time(&report->out, report->medium, row->style, row->time);
	if (row->style == GZS_AS_NUMBER && row->is_date && !is_json(report)) {
		gzs_print(&report->out, " (");
		gzs_print_time(&report->out, report->medium, GZS_AS_DATE, row->at);
		gzs_print(&report->out, " UTC)");
	}
}

static void print_row_value(struct gzs_report *report, const char *key, const struct gzs_end_row *row)
{
	if (!is_json(report) && !report->content.value_column)
		return;
	start_line(report, key);
	gzs_print_scalar(&report->out, report->medium, row->value, row->value_style);
}

static void print_place(struct gzs_report *report, const char *key, size_t column)
{
	if (column) {
		print_count(report, key, column);
	} else if (is_json(report)) {
		start_line(report, key);
		gzs_print(&report->out, "null");
	}
}

static void print_ends(struct gzs_report *report)
{
	const struct gzs_content *content = &report->content;
	if (content->job->selection && !gzs_selection_is_all(content->job->selection))
		print_count(report, "selected_rows", content->rows);
	print_place(report, "time_column", content->time_column);
	if (is_json(report) || content->time_unit) {
		start_line(report, "time_unit");
		gzs_print_string(&report->out, report->medium, gzs_time_unit_name(content->time_unit));
	}
	print_row_time(report, "first_time", &content->first);
	print_row_time(report, "last_time", &content->last);
	print_place(report, "value_column", content->value_column);
	print_row_value(report, "first_value", &content->first);
	print_row_value(report, "last_value", &content->last);
}

static void print_codecs(struct gzs_report *report, const struct gzs_column_storage *column)
{
	bool json = is_json(report);
	size_t count = 0;
	gzs_report_cell(report, "codecs");
	gzs_print(&report->out, "%s", json ? "[" : "");
	for (size_t i = 0; i < report->storage.codec_count; i++) {
		if (!(column->codecs[i / 64] >> i % 64 & 1) || (count++ && !json))
			continue;
		gzs_print(&report->out, "%s", count > 1 ? "," : "");
		gzs_print_string(&report->out, report->medium, report->storage.codecs[i].name);
	}
	if (!json && count > 1)
		gzs_print(&report->out, " and %zu more", count - 1);
	gzs_print(&report->out, "%s", json ? "]" : count ? "" : "-");
}

static void print_column(struct gzs_report *report, size_t index)
{
	const struct gzs_column_summary *column = &report->content.columns[index];
	const struct gzs_column_storage *stored = &column->stored;
	struct gzs_buffer *out = &report->out;
	if (is_json(report))
		gzs_print(out, "%s{\"name\":", index ? "," : "");
	else
		gzs_print(out, "  %zu\t", index + 1);
	gzs_print_string(out, report->medium, column->name);
	gzs_report_cell(report, "type");
	gzs_print_string(out, report->medium, column->type);
	gzs_report_cell(report, "stored_bytes");
	gzs_print(out, "%" PRIu64, stored->stored_bytes);
	gzs_report_cell(report, "bits_per_value");
	gzs_print_ratio(out, report->medium, 8 * (double)stored->stored_bytes, (double)stored->values);
	if (report->content.statistics)
		gzs_report_figures(report, column, &column->totals, 0, report->content.rows);
	print_codecs(report, stored);
	gzs_print(out, is_json(report) ? "}" : "\n");
}

void gzs_report_summary(struct gzs_report *report)
{
	struct gzs_buffer *out = &report->out;
	size_t start = out->size, count = report->content.column_count;
	print_metadata(report);
	print_sizes(report);
	print_ends(report);
	if (is_json(report)) {
		gzs_print(out, ",\"columns\":[");
		for (size_t i = 0; i < count; i++)
			print_column(report, i);
		gzs_print(out, "]");
		return;
	}
	gzs_print(out, "\n");
	gzs_print_align(out, start, "ll");
	if (count == 0)
		return;
	start = out->size + 1;
	gzs_print(out, "\n  #\tname\ttype\tbytes\tbits\t%scodecs\n",
		  report->content.statistics ? "min\tmax\tmean\tmissing\t" : "");
	for (size_t i = 0; i < count; i++)
		print_column(report, i);
	gzs_print_align(out, start, report->content.statistics ? "lllrrrrrrl" : "lllrrl");
}
