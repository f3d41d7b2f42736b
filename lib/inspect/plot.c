#include "inspect/plot.h"

#include "query/print.h"
#include "text/double.h"
#include "text/time.h"

#include <math.h>

/* On a linear scale, a series that stays this many times below another is a flat line at the bottom. */
#define FLATTENING_RATIO 10

void gzs_plot_free(struct gzs_plot *plot)
{
	for (size_t i = 0; i < plot->count; i++)
		gzs_buffer_free(&plot->panels[i].name);
	for (size_t i = 0; i < GZS_PLOT_MAX_SERIES; i++)
		gzs_buffer_free(&plot->labels[i]);
	gzs_buffer_free(&plot->legend);
	gzs_buffer_free(&plot->title);
	*plot = (struct gzs_plot){0};
}

static bool labels_fit(const struct gzs_axis *axis, size_t width)
{
	for (size_t i = 1; i < axis->count; i++) {
		const struct gzs_tick *left = &axis->ticks[i - 1], *right = &axis->ticks[i];
		double room = (gzs_axis_share(axis, right->at) - gzs_axis_share(axis, left->at)) * (double)width;
		if (room < (double)(strlen(left->label) + strlen(right->label)) / 2 + 4)
			return false;
	}
	return true;
}

static void axis_of_days(struct gzs_axis *axis, double low, double high, size_t most)
{
	gzs_axis_of_numbers(axis, low / GZS_DAY_SECONDS, high / GZS_DAY_SECONDS, most);
	axis->low *= GZS_DAY_SECONDS;
	axis->high *= GZS_DAY_SECONDS;
	for (size_t i = 0; i < axis->count; i++)
		axis->ticks[i].at *= GZS_DAY_SECONDS;
}

const char *gzs_plot_axis(const struct gzs_plot *plot, size_t width, struct gzs_axis *axis)
{
	static const char *const captions[] = {"row", "time", "", "time of day"};
	double low = INFINITY, high = -INFINITY;
	for (size_t i = 0; i < plot->series_count; i++) {
		const struct gzs_envelope *line = plot->panels->lines[i];
		low = !line->has_points ? low : GZS_MIN(low, plot->origin + line->least_x);
		high = !line->has_points ? high : GZS_MAX(high, plot->origin + line->most_x);
	}
	if (low > high)
		low = high = plot->origin;
	/* Rows are whole, so there are never more ticks than rows. */
	size_t most = plot->along == GZS_ALONG_ROWS && high - low < 11 ? (size_t)(high - low) + 2 : 12;
	bool in_days = plot->along == GZS_ALONG_CLOCK && high - low > 2 * GZS_DAY_SECONDS;
	do {
		if (in_days)
			axis_of_days(axis, low, high, most);
		else if (plot->along >= GZS_ALONG_DATES)
			gzs_axis_of_times(axis, low, high, most, plot->along == GZS_ALONG_DATES);
		else
			gzs_axis_of_numbers(axis, low, high, most);
	} while (--most >= 2 && !labels_fit(axis, width));
	if (in_days)
		return "days";
	return plot->along == GZS_ALONG_DATES && plot->in_utc ? "UTC" : captions[plot->along];
}

size_t gzs_label_width(const uint8_t *text, size_t bytes)
{
	size_t width = 0;
	for (size_t i = 0; i < bytes; i++)
		width += text[i] >> 6 != 2;
	return width;
}

void gzs_panel_describe(const struct gzs_plot *plot, size_t panel, size_t most_ticks, struct gzs_axis *axis,
			struct gzs_buffer *caption)
{
	double low = INFINITY, high = -INFINITY, lowest_peak = INFINITY;
	for (size_t i = 0; i < plot->series_count; i++) {
		double least, most;
		if (gzs_envelope_range(plot->panels[panel].lines[i], &least, &most)) {
			low = GZS_MIN(low, least);
			high = GZS_MAX(high, most);
			lowest_peak = GZS_MIN(lowest_peak, most);
		}
	}
	gzs_buffer_put(caption, plot->panels[panel].name.data, plot->panels[panel].name.size);
	if (low > high) {
		gzs_print(caption, ": no values");
		*axis = (struct gzs_axis){.high = 1};
		return;
	}
	const bool logarithmic =
		plot->scale ? plot->scale == GZS_SCALE_LOGARITHMIC : low > 0 && high > FLATTENING_RATIO * lowest_peak;
	char from[GZS_NUMBER_TEXT_BYTES], to[GZS_NUMBER_TEXT_BYTES];
	unsigned digits = 7;
	do {
		gzs_format_rounded(from, low, digits);
		gzs_format_rounded(to, high, digits++);
	} while (low < high && strcmp(from, to) == 0);
	gzs_print(caption, ": %s to %s%s", from, to, logarithmic ? ", logarithmic" : "");
	if (logarithmic)
		gzs_axis_of_logarithms(axis, low, high, GZS_MIN(most_ticks + most_ticks / 2, GZS_AXIS_MAX_TICKS));
	else
		gzs_axis_of_numbers(axis, low, high, most_ticks);
}
