/* A picture of some columns: one panel for each, over a shared axis, with a line for each series. */
#ifndef GZS_INSPECT_PLOT_H
#define GZS_INSPECT_PLOT_H

#include "inspect/axis.h"
#include "inspect/envelope.h"

#define GZS_PLOT_MAX_PANELS 16
/* More lines than this cannot be told apart by their colours. */
#define GZS_PLOT_MAX_SERIES 12
#define GZS_PLOT_MIN_WIDTH 40
#define GZS_PLOT_MAX_WIDTH 400

enum gzs_plot_axis { GZS_ALONG_ROWS, GZS_ALONG_NUMBERS, GZS_ALONG_DATES, GZS_ALONG_CLOCK };

/* Of the values. On a logarithmic scale, all must be above 0. */
enum gzs_plot_scale { GZS_SCALE_AUTO, GZS_SCALE_LINEAR, GZS_SCALE_LOGARITHMIC };

struct gzs_panel {
	struct gzs_buffer name;
	const struct gzs_envelope *lines[GZS_PLOT_MAX_SERIES]; /* one for each series; the plot does not own them */
};

/* A zeroed struct is empty. Title, names and labels are raw bytes. */
struct gzs_plot {
	struct gzs_buffer title;
	enum gzs_plot_axis along;
	bool in_utc; /* dates are, and not as they were written */
	enum gzs_plot_scale scale;
	double origin; /* of the envelopes' x */
	size_t count;
	struct gzs_panel panels[GZS_PLOT_MAX_PANELS];
	size_t series_count;
	struct gzs_buffer legend; /* the names of the columns that the labels come from; empty for no legend */
	struct gzs_buffer labels[GZS_PLOT_MAX_SERIES];
};

void gzs_plot_free(struct gzs_plot *plot);

/* The shared axis, with as many ticks as `width` characters have room for. Returns its caption. */
const char *gzs_plot_axis(const struct gzs_plot *plot, size_t width, struct gzs_axis *axis);
/* Sets a panel's own axis, and appends its name and range. */
void gzs_panel_describe(const struct gzs_plot *plot, size_t panel, size_t most_ticks, struct gzs_axis *axis,
			struct gzs_buffer *caption);
/* How many characters some UTF-8 has. */
size_t gzs_label_width(const uint8_t *text, size_t bytes);

struct gzs_terminal {
	size_t width; /* in characters */
	bool braille; /* otherwise ASCII */
	bool colour;
};

/* Both need a plot with at least one row. */
void gzs_plot_print_text(const struct gzs_plot *plot, struct gzs_terminal terminal, struct gzs_buffer *out);
void gzs_plot_print_svg(const struct gzs_plot *plot, struct gzs_buffer *out);

#endif
