/* The figures of a column, and of each series. */
#include "inspect/report.h"
#include "text/double.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define SHOWN_MEAN_DIGITS 10

static void print_extreme(struct gzs_report *report, const char *key, const struct gzs_column_summary *column,
			  struct gzs_scalar extreme)
{
	gzs_report_cell(report, key);
	gzs_print_scalar(&report->out, report->medium, column->ambiguous ? (struct gzs_scalar){0} : extreme,
			 column->style);
}

void gzs_report_figures(struct gzs_report *report, const struct gzs_column_summary *column,
			const struct gzs_totals *totals, size_t slot, uint64_t rows)
{
	const bool json = report->medium == GZS_FOR_JSON;
	const char *none = json ? "null" : "-";
	const double mean = column->ambiguous ? NAN : gzs_totals_finite_mean(totals, slot);
	char text[GZS_NUMBER_TEXT_BYTES];
	print_extreme(report, "min", column, gzs_totals_extreme(totals, slot, false));
	print_extreme(report, "max", column, gzs_totals_extreme(totals, slot, true));
	if (json)
		gzs_format_word(text, GZS_F64, gzs_f64_bits(mean));
	else
		gzs_format_rounded(text, mean, SHOWN_MEAN_DIGITS);
	gzs_report_cell(report, "mean");
	gzs_print(&report->out, "%s", isnan(mean) ? none : text);
	gzs_report_cell(report, "missing");
	if (column->ambiguous || !column->is_known)
		gzs_print(&report->out, "%s", none);
	else
		gzs_print(&report->out, "%" PRIu64, rows - gzs_totals_count(totals, slot));
}

static void print_tags_object(struct gzs_report *report, size_t group)
{
	const struct gzs_groups *groups = &report->content.groups;
	struct gzs_buffer *out = &report->out;
	for (size_t i = 0; i < groups->column_count; i++) {
		const struct gzs_span tag = gzs_groups_tag(groups, group, i);
		gzs_print(out, i ? "," : "{");
		gzs_print_string(out, GZS_FOR_JSON, groups->columns[i].name);
		gzs_print(out, ":");
		if (tag.bytes)
			gzs_print_text(out, GZS_FOR_JSON, tag.at, tag.bytes);
		else
			gzs_print(out, "null");
	}
	gzs_print(out, "}");
}

static void print_series(struct gzs_report *report, size_t group)
{
	const struct gzs_content *content = &report->content;
	const uint64_t rows = ((const uint64_t *)(const void *)content->group_rows.data)[group];
	const bool json = report->medium == GZS_FOR_JSON;
	struct gzs_buffer *out = &report->out;
	if (json) {
		gzs_print(out, "{\"tags\":");
		print_tags_object(report, group);
		gzs_print(out, ",\"rows\":%" PRIu64 ",\"columns\":[", rows);
	}
	for (size_t id = 0, count = 0; id < content->column_count; id++) {
		if (gzs_groups_have_column(&content->groups, id))
			continue;
		if (json) {
			gzs_print(out, "%s{\"name\":", count++ ? "," : "");
		} else {
			gzs_print(out, "  ");
			gzs_print_series(out, GZS_FOR_TERMINAL, &content->groups, group);
			gzs_print(out, "\t%" PRIu64 "\t%zu\t", rows, id + 1);
		}
		gzs_print_string(out, report->medium, content->columns[id].name);
		gzs_report_figures(report, &content->columns[id], &content->columns[id].series, group, rows);
		gzs_print(out, json ? "}" : "\n");
	}
	gzs_print(out, "%s", json ? "]}" : "");
}

void gzs_report_series(struct gzs_report *report)
{
	const bool json = report->medium == GZS_FOR_JSON;
	struct gzs_buffer *out = &report->out;
	const size_t start = out->size + 1;
	uint32_t *order = gzs_groups_sort(&report->content.groups);
	out->failed |= !order;
	gzs_print(out, json ? ",\"groups\":[" : "\n  series\trows\t#\tname\tmin\tmax\tmean\tmissing\n");
	/* A failure may have left the last groups uncounted. */
	for (size_t i = 0, count = 0; order && i < report->content.groups.keys.count; i++) {
		if (order[i] >= report->content.group_rows.size / sizeof(uint64_t))
			continue;
		gzs_print(out, "%s", json && count++ ? "," : "");
		print_series(report, order[i]);
	}
	if (json)
		gzs_print(out, "]");
	else
		gzs_print_align(out, start, "lrllrrrr");
	free(order);
}
