/* A picture of some columns: one panel for each, over a shared axis. */
#ifndef GZS_INSPECT_PLOT_H
#define GZS_INSPECT_PLOT_H

#include "inspect/axis.h"
#include "inspect/envelope.h"

#define GZS_PLOT_MAX_PANELS 16
#define GZS_PLOT_MIN_WIDTH 40
#define GZS_PLOT_MAX_WIDTH 400

enum gzs_plot_axis { GZS_ALONG_ROWS, GZS_ALONG_NUMBERS, GZS_ALONG_DATES, GZS_ALONG_CLOCK };

struct gzs_panel {
	struct gzs_buffer name;
	struct gzs_envelope envelope;
};

/* A zeroed struct is empty. Title and names are raw bytes. */
struct gzs_plot {
	struct gzs_buffer title;
	enum gzs_plot_axis along;
	bool in_utc;   /* dates are, and not as they were written */
	double origin; /* of the envelopes' x */
	size_t count;
	struct gzs_panel *panels[GZS_PLOT_MAX_PANELS];
};

void gzs_plot_free(struct gzs_plot *plot);

/* The shared axis, with as many ticks as `width` characters have room for. Returns its caption. */
const char *gzs_plot_axis(const struct gzs_plot *plot, size_t width, struct gzs_axis *axis);
/* Sets a panel's own axis, and appends its name and range. */
void gzs_panel_describe(const struct gzs_panel *panel, size_t most_ticks, struct gzs_axis *axis,
			struct gzs_buffer *caption);

/* Both need a plot with at least one row. Lines are `width` characters wide, drawn in Braille patterns or in ASCII. */
void gzs_plot_print_text(const struct gzs_plot *plot, size_t width, bool braille, struct gzs_buffer *out);
void gzs_plot_print_svg(const struct gzs_plot *plot, struct gzs_buffer *out);

#endif
