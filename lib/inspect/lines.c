#include "inspect/lines.h"

#include "query/value.h"

#include <stdio.h>
#include <stdlib.h>

static void free_set(struct gzs_line_set *set)
{
	for (size_t series = 0; series < GZS_PLOT_MAX_SERIES; series++)
		for (size_t panel = 0; panel < GZS_PLOT_MAX_PANELS; panel++)
			free(set->envelopes[series][panel]);
	*set = (struct gzs_line_set){0};
}

void gzs_lines_free(struct gzs_lines *lines)
{
	free_set(&lines->whole);
	for (size_t i = 0; i < GZS_MAX_GROUPINGS; i++)
		free_set(&lines->tried[i]);
	gzs_groups_free(&lines->groups);
	gzs_long_table_free(&lines->long_table);
}

enum gzs_status gzs_lines_bind(struct gzs_lines *lines, const struct gzs_schema *schema, struct gzs_scan_plan *plan)
{
	lines->long_table.keeps_assigning = true;
	gzs_groups_bind(&lines->groups, schema, plan);
	return lines->groups.column_count ? GZS_OK : gzs_long_table_bind(&lines->long_table, schema, plan);
}

/* A later table may bring more panels, as well as more series. */
static enum gzs_status grow(struct gzs_line_set *set, size_t series_count, size_t panel_count)
{
	set->series_count = GZS_MAX(set->series_count, series_count);
	for (size_t series = 0; series < set->series_count; series++) {
		for (size_t panel = 0; panel < panel_count; panel++) {
			struct gzs_envelope **envelope = &set->envelopes[series][panel];
			if (!*envelope && !(*envelope = calloc(1, sizeof **envelope)))
				return GZS_NO_MEMORY;
		}
	}
	return GZS_OK;
}

enum gzs_status gzs_lines_begin_batch(struct gzs_lines *lines, const struct gzs_batch *batch)
{
	GZS_TRY(gzs_groups_assign(&lines->groups, batch, &lines->numbers));
	GZS_TRY(grow(&lines->whole, GZS_MIN(gzs_groups_count(&lines->groups), GZS_PLOT_MAX_SERIES),
		     lines->panel_count));
	GZS_TRY(gzs_long_table_add(&lines->long_table, batch));
	for (size_t i = 0; i < lines->long_table.grouping_count; i++) {
		const struct gzs_grouping *grouping = &lines->long_table.groupings[i];
		const size_t count = gzs_groups_count(&grouping->groups);
		struct gzs_line_set *set = &lines->tried[i];
		const bool was_whole = !set->series_count;
		if (!grouping->is_open || count > GZS_PLOT_MAX_SERIES || count < 2) {
			free_set(set);
			continue;
		}
		GZS_TRY(grow(set, count, lines->panel_count));
		for (size_t panel = 0; was_whole && panel < lines->panel_count; panel++)
			if (lines->whole.envelopes[0][panel]->has_points)
				*set->envelopes[0][panel] = *lines->whole.envelopes[0][panel];
	}
	return GZS_OK;
}

static void fit_set(const struct gzs_line_set *set, size_t panel_count, double least, double most)
{
	for (size_t series = 0; series < set->series_count; series++)
		for (size_t panel = 0; panel < panel_count; panel++)
			gzs_envelope_fit(set->envelopes[series][panel], least, most);
}

void gzs_lines_expect(struct gzs_lines *lines, double least, double most)
{
	lines->least = GZS_MIN(lines->least, least);
	lines->most = GZS_MAX(lines->most, most);
	fit_set(&lines->whole, lines->panel_count, least, most);
	for (size_t i = 0; i < lines->long_table.grouping_count; i++)
		fit_set(&lines->tried[i], lines->panel_count, least, most);
}

static void add_by_series(const struct gzs_line_set *set, size_t panel, const uint32_t *series, const double *x,
			  const double *y, size_t count)
{
	struct gzs_open_slice open[GZS_PLOT_MAX_SERIES];
	const size_t series_count = set->series_count;
	for (size_t i = 0; i < series_count; i++)
		open[i] = gzs_envelope_open(set->envelopes[i][panel]);
	for (size_t i = 0; i < count; i++) {
		if (series[i] >= series_count || gzs_open_slice_takes(&open[series[i]], x[i], y[i]))
			continue;
		struct gzs_open_slice *slice = &open[series[i]];
		gzs_open_slice_close(*slice);
		gzs_envelope_add(slice->envelope, x[i], y[i]);
		*slice = gzs_envelope_open(slice->envelope);
	}
	for (size_t i = 0; i < series_count; i++)
		gzs_open_slice_close(open[i]);
}

void gzs_lines_add(struct gzs_lines *lines, size_t panel, size_t first, const double *x, const double *y, size_t count)
{
	if (lines->numbers)
		add_by_series(&lines->whole, panel, lines->numbers + first, x, y, count);
	else
		gzs_envelope_add_all(lines->whole.envelopes[0][panel], x, y, count);
	for (size_t i = 0; i < lines->long_table.grouping_count; i++)
		if (lines->tried[i].series_count)
			add_by_series(&lines->tried[i], panel, lines->long_table.groupings[i].numbers + first, x, y,
				      count);
}

static enum gzs_status add_series(struct gzs_plot *plot, const struct gzs_line_set *set,
				  const struct gzs_groups *groups)
{
	uint32_t *order = gzs_groups_sort(groups);
	bool failed = !order;
	for (size_t i = 0; i < groups->column_count; i++) {
		gzs_buffer_put(&plot->legend, ",", i > 0);
		gzs_buffer_put(&plot->legend, groups->columns[i].name, strlen(groups->columns[i].name));
	}
	for (size_t i = 0; order && i < gzs_groups_count(groups); i++) {
		if (order[i] >= set->series_count)
			continue;
		struct gzs_buffer *label = &plot->labels[plot->series_count];
		gzs_print_series(label, GZS_FOR_TERMINAL, groups, order[i]);
		failed |= label->failed;
		for (size_t panel = 0; panel < plot->count; panel++)
			plot->panels[panel].lines[plot->series_count] = set->envelopes[order[i]][panel];
		plot->series_count++;
	}
	free(order);
	return failed ? GZS_NO_MEMORY : gzs_buffer_status(&plot->legend);
}

enum gzs_status gzs_lines_finish(struct gzs_lines *lines, struct gzs_plot *plot, char warning[GZS_SCHEMA_MESSAGE_BYTES])
{
	const struct gzs_grouping *found = gzs_long_table_end(&lines->long_table);
	const struct gzs_line_set *set = found ? &lines->tried[found - lines->long_table.groupings] : NULL;
	warning[0] = '\0';
	for (size_t series = 0; series < lines->whole.series_count; series++) {
		const struct gzs_envelope *line = lines->whole.envelopes[series][0];
		if (line->has_points)
			gzs_lines_expect(lines, line->least_x, line->most_x);
	}
	gzs_lines_expect(lines, lines->least, lines->most);
	GZS_TRY(grow(&lines->whole, 0, lines->panel_count));
	if (set && set->series_count)
		return add_series(plot, set, &found->groups);
	if (found)
		gzs_long_table_advise(found, warning);
	else if (gzs_groups_count(&lines->groups) > GZS_PLOT_MAX_SERIES)
		snprintf(warning, GZS_SCHEMA_MESSAGE_BYTES, "drew the first %d of %zu series; --where chooses others",
			 GZS_PLOT_MAX_SERIES, gzs_groups_count(&lines->groups));
	return add_series(plot, &lines->whole, &lines->groups);
}
