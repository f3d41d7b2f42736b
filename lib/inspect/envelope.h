/*
 * Any number of points, in any order, reduced to a fixed number of equal slices of x. A slice keeps its ends and its
 * extremes, which is all that a line through its points would show: no spike is lost.
 */
#ifndef GZS_INSPECT_ENVELOPE_H
#define GZS_INSPECT_ENVELOPE_H

#include "base/bytes.h"

#include <math.h>

/* The points always span at least a quarter of these. */
#define GZS_ENVELOPE_SLICES 4096

struct gzs_plot_point {
	double x, y;
};

struct gzs_slice {
	bool has_values;
	bool has_missing;
	struct gzs_plot_point left, right;
	double low, high;
};

/* A zeroed struct is empty. Slice i covers x * scale from start + i up to start + i + 1. */
struct gzs_envelope {
	double scale; /* a power of two, so that slices merge exactly */
	double start;
	bool has_points;
	double least_x, most_x;
	double least_fit, most_fit; /* what the slices have been made to cover, which may be more */
	/*
	 * The slice of the latest value. It takes any x from its right end up to `open_end`, and most points are such.
	 */
	size_t open;
	double open_end;
	struct gzs_slice slices[GZS_ENVELOPE_SLICES];
};

/*
 * Widens the slices until this range of x spans at most half of them. Before points are added, it saves widening them
 * step by step. After all, with their whole range, it gives slices that do not depend on any such earlier call.
 */
void gzs_envelope_fit(struct gzs_envelope *envelope, double least, double most);

/* `x` is below 2^80 in size, or NaN for no point at all. A `y` that is not finite is missing. */
void gzs_envelope_add(struct gzs_envelope *envelope, double x, double y);

/* A copy of what most points change. It fits in registers, and those of many envelopes fit in the cache together. */
struct gzs_open_slice {
	struct gzs_envelope *envelope;
	struct gzs_plot_point right;
	double end, low, high;
};

GZS_INLINE struct gzs_open_slice gzs_envelope_open(struct gzs_envelope *envelope)
{
	const struct gzs_slice *slice = &envelope->slices[envelope->open];
	return (struct gzs_open_slice){envelope, slice->right, envelope->open_end, slice->low, slice->high};
}

GZS_INLINE void gzs_open_slice_close(struct gzs_open_slice open)
{
	struct gzs_slice *slice = &open.envelope->slices[open.envelope->open];
	if (open.right.x >= open.end)
		return;
	slice->right = open.right;
	slice->low = open.low;
	slice->high = open.high;
	open.envelope->most_x = GZS_MAX(open.right.x, open.envelope->most_x);
}

/* Adds the point if it goes on in the slice. Any other must go to gzs_envelope_add, after the slice is closed. */
GZS_INLINE bool gzs_open_slice_takes(struct gzs_open_slice *open, double x, double y)
{
	if (!(x >= open->right.x && x < open->end && isfinite(y)))
		return false;
	open->right = (struct gzs_plot_point){x, y};
	open->low = GZS_MIN(y, open->low);
	open->high = GZS_MAX(y, open->high);
	return true;
}

/* The same as adding the points in turn. */
void gzs_envelope_add_all(struct gzs_envelope *envelope, const double *x, const double *y, size_t count);
/* False if there is no value. */
bool gzs_envelope_range(const struct gzs_envelope *envelope, double *low, double *high);

/* A line to `to` if `joined`, or else a new start there. */
typedef void gzs_pen_fn(void *context, struct gzs_plot_point to, bool joined);
/* Draws from left to right, and lifts the pen over missing values and long gaps. */
void gzs_envelope_draw(const struct gzs_envelope *envelope, gzs_pen_fn *pen, void *context);

#endif
