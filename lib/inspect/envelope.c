#include "inspect/envelope.h"

#include <math.h>

/* A slice starts a little narrower than a nanosecond. */
#define FIRST_SCALE 0x1p30
/* Up to here, sums of slice numbers are exact. */
#define EXACT_INDEX 0x1p50
/* A gap is long if it is this many times the mean distance between slices with values. */
#define LONG_GAP 16

static void merge(struct gzs_slice *into, const struct gzs_slice *from)
{
	bool has_missing = into->has_missing || from->has_missing;
	if (!into->has_values) {
		*into = *from;
	} else if (from->has_values) {
		if (from->left.x < into->left.x)
			into->left = from->left;
		if (from->right.x >= into->right.x)
			into->right = from->right;
		into->low = GZS_MIN(into->low, from->low);
		into->high = GZS_MAX(into->high, from->high);
	}
	into->has_missing = has_missing;
}

/* Widens the slices until the points span at most half of them, and centres those, so that this is seldom needed. */
static void refit(struct gzs_envelope *envelope)
{
	struct gzs_slice *slices = envelope->slices;
	double scale = envelope->scale;
	while ((envelope->most_fit - envelope->least_fit) * scale > GZS_ENVELOPE_SLICES / 2.0)
		scale /= 2;
	double shrink = scale / envelope->scale;

	/* Merging moves every slice down or leaves it, so it can be done in place; then all move together. */
	double merged_start = floor(envelope->start * shrink);
	size_t first = GZS_ENVELOPE_SLICES, count = 0;
	for (size_t i = 0; envelope->has_points && i < GZS_ENVELOPE_SLICES; i++) {
		struct gzs_slice slice = slices[i];
		if (!slice.has_values && !slice.has_missing)
			continue;
		size_t to = (size_t)(floor((envelope->start + (double)i) * shrink) - merged_start);
		slices[i] = (struct gzs_slice){0};
		merge(&slices[to], &slice);
		first = GZS_MIN(first, to);
		count = to - first + 1;
	}
	envelope->scale = scale;
	envelope->start = floor((envelope->least_fit + envelope->most_fit) / 2 * scale) - GZS_ENVELOPE_SLICES / 2.0;
	envelope->open_end = -INFINITY;
	if (!count)
		return;
	size_t place = (size_t)(merged_start + (double)first - envelope->start);
	memmove(slices + place, slices + first, count * sizeof *slices);
	for (size_t i = first; i < first + count; i++)
		if (i < place || i >= place + count)
			slices[i] = (struct gzs_slice){0};
}

static void cover(struct gzs_envelope *envelope, double x)
{
	if (envelope->scale == 0) {
		envelope->scale = FIRST_SCALE;
		while (fabs(x) * envelope->scale > EXACT_INDEX)
			envelope->scale /= 2;
		envelope->start = floor(x * envelope->scale);
		envelope->least_fit = envelope->most_fit = x;
	}
	envelope->least_fit = GZS_MIN(envelope->least_fit, x);
	envelope->most_fit = GZS_MAX(envelope->most_fit, x);
}

void gzs_envelope_fit(struct gzs_envelope *envelope, double least, double most)
{
	cover(envelope, least);
	cover(envelope, most);
	if (envelope->has_points) {
		cover(envelope, envelope->least_x);
		cover(envelope, envelope->most_x);
	}
	if (!envelope->has_points ||
	    (envelope->most_fit - envelope->least_fit) * envelope->scale > GZS_ENVELOPE_SLICES / 2.0)
		refit(envelope);
}

void gzs_envelope_add(struct gzs_envelope *envelope, double x, double y)
{
	if (isnan(x))
		return;
	cover(envelope, x);
	envelope->least_x = envelope->has_points ? GZS_MIN(envelope->least_x, x) : x;
	envelope->most_x = envelope->has_points ? GZS_MAX(envelope->most_x, x) : x;
	envelope->has_points = true;
	double index = floor(x * envelope->scale) - envelope->start;
	if (index < 0 || index >= GZS_ENVELOPE_SLICES) {
		cover(envelope, envelope->most_x);
		refit(envelope);
		index = floor(x * envelope->scale) - envelope->start;
	}
	bool finite = isfinite(y);
	merge(&envelope->slices[(size_t)index], &(struct gzs_slice){finite, !finite, {x, y}, {x, y}, y, y});
	envelope->open = (size_t)index;
	envelope->open_end = finite ? (envelope->start + index + 1) / envelope->scale : -INFINITY;
}

void gzs_envelope_add_all(struct gzs_envelope *envelope, const double *x, const double *y, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		gzs_envelope_add(envelope, x[i], y[i]);
		struct gzs_slice *slice = &envelope->slices[envelope->open];
		const double end = envelope->open_end;
		double low = slice->low, high = slice->high, right = slice->right.x;
		const size_t first = i;
		for (; i + 1 < count && x[i + 1] >= right && x[i + 1] < end && isfinite(y[i + 1]); i++) {
			right = x[i + 1];
			low = GZS_MIN(y[i + 1], low);
			high = GZS_MAX(y[i + 1], high);
		}
		if (i > first) {
			*slice = (struct gzs_slice){true, slice->has_missing, slice->left, {x[i], y[i]}, low, high};
			envelope->most_x = GZS_MAX(right, envelope->most_x);
		}
	}
}

bool gzs_envelope_range(const struct gzs_envelope *envelope, double *low, double *high)
{
	struct gzs_slice all = {0};
	for (size_t i = 0; i < GZS_ENVELOPE_SLICES; i++)
		merge(&all, &envelope->slices[i]);
	*low = all.low;
	*high = all.high;
	return all.has_values;
}

static void draw_slice(const struct gzs_slice *slice, bool joined, gzs_pen_fn *pen, void *context)
{
	double middle = (slice->left.x + slice->right.x) / 2;
	bool rising = slice->left.y < slice->right.y;
	pen(context, slice->left, joined);
	pen(context, (struct gzs_plot_point){middle, rising ? slice->low : slice->high}, true);
	pen(context, (struct gzs_plot_point){middle, rising ? slice->high : slice->low}, true);
	pen(context, slice->right, true);
}

void gzs_envelope_draw(const struct gzs_envelope *envelope, gzs_pen_fn *pen, void *context)
{
	double used = 0;
	for (size_t i = 0; i < GZS_ENVELOPE_SLICES; i++)
		used += envelope->slices[i].has_values;
	const struct gzs_slice *last = NULL;
	for (size_t i = 0; i < GZS_ENVELOPE_SLICES; i++) {
		const struct gzs_slice *slice = &envelope->slices[i];
		if (slice->has_values) {
			bool near = last && (slice->left.x - last->right.x) * used <
						    LONG_GAP * (envelope->most_x - envelope->least_x);
			draw_slice(slice, near, pen, context);
			last = slice;
		} else if (slice->has_missing) {
			last = NULL;
		}
	}
}
