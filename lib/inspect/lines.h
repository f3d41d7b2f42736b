/*
 * The lines of a plot. Whether a table is long may show only at its end, and the input is read once. So all rows are
 * drawn as one series, and also as the series of each grouping that may yet prove right.
 */
#ifndef GZS_INSPECT_LINES_H
#define GZS_INSPECT_LINES_H

#include "inspect/plot.h"
#include "query/long_table.h"

/* An envelope for each series and panel, made when its first point comes. */
struct gzs_line_set {
	size_t series_count; /* 0 while its one series is that of all rows */
	struct gzs_envelope *envelopes[GZS_PLOT_MAX_SERIES][GZS_PLOT_MAX_PANELS];
};

/* Zero it, and add to `groups` any columns that the user has named. */
struct gzs_lines {
	struct gzs_groups groups;
	struct gzs_long_table long_table;
	const uint32_t *numbers; /* of `groups`, in the present batch */
	size_t panel_count;
	double least, most;        /* of all x, which is 0 for the first row */
	struct gzs_line_set whole; /* of all rows, or of `groups` if it has columns */
	struct gzs_line_set tried[GZS_MAX_GROUPINGS];
};

enum gzs_status gzs_lines_bind(struct gzs_lines *lines, const struct gzs_schema *schema, struct gzs_scan_plan *plan);
/* Call this for each batch, and then gzs_lines_add for any runs of its rows, in order, for each panel. */
enum gzs_status gzs_lines_begin_batch(struct gzs_lines *lines, const struct gzs_batch *batch);
/* Says where the batch's points are likely to lie, by the x of two of them. It only saves time. */
void gzs_lines_expect(struct gzs_lines *lines, double least, double most);
/* `x` and `y` start at row `first`. A row whose x is NaN is left out. */
void gzs_lines_add(struct gzs_lines *lines, size_t panel, size_t first, const double *x, const double *y, size_t count);
/* Gives the plot its lines and its legend. Writes a warning if some series are not told apart, or else nothing. */
enum gzs_status gzs_lines_finish(struct gzs_lines *lines, struct gzs_plot *plot,
				 char warning[GZS_SCHEMA_MESSAGE_BYTES]);
void gzs_lines_free(struct gzs_lines *lines);

#endif
