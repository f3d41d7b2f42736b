/*
 * Any number of points, in any order, reduced to a fixed number of equal slices of x. A slice keeps its ends and its
 * extremes, which is all that a line through its points would show: no spike is lost.
 */
#ifndef GZS_INSPECT_ENVELOPE_H
#define GZS_INSPECT_ENVELOPE_H

#include "base/bytes.h"

/* The points always span at least a quarter of these. */
#define GZS_ENVELOPE_SLICES 4096

struct gzs_point {
	double x, y;
};

struct gzs_slice {
	bool has_values;
	bool has_missing;
	struct gzs_point left, right;
	double low, high;
};

/* A zeroed struct is empty. Slice i covers x * scale from start + i up to start + i + 1. */
struct gzs_envelope {
	double scale; /* a power of two, so that slices merge exactly */
	double start;
	double least_x, most_x;
	struct gzs_slice slices[GZS_ENVELOPE_SLICES];
};

/* `x` is below 2^80 in size. A `y` that is not finite is missing. */
void gzs_envelope_add(struct gzs_envelope *envelope, double x, double y);
/* False if there is no value. */
bool gzs_envelope_range(const struct gzs_envelope *envelope, double *low, double *high);

/* A line to `to` if `joined`, or else a new start there. */
typedef void gzs_pen_fn(void *context, struct gzs_point to, bool joined);
/* Draws from left to right, and lifts the pen over missing values and long gaps. */
void gzs_envelope_draw(const struct gzs_envelope *envelope, gzs_pen_fn *pen, void *context);

#endif
