/* Round places along an axis of numbers or of times, and their labels. */
#ifndef GZS_INSPECT_AXIS_H
#define GZS_INSPECT_AXIS_H

#include "text/time.h"

#define GZS_AXIS_MAX_TICKS 16

struct gzs_tick {
	double at;
	char label[GZS_TIME_MAX_BYTES + 1];
};

struct gzs_axis {
	double low, high; /* low < high */
	bool logarithmic; /* and then low > 0 */
	size_t count;     /* in ascending order */
	struct gzs_tick ticks[GZS_AXIS_MAX_TICKS];
};

/* All take finite low <= high, and give no more than `most` ticks, which is from 2 to GZS_AXIS_MAX_TICKS. */
void gzs_axis_of_numbers(struct gzs_axis *axis, double low, double high, size_t most);
/* For low > 0. */
void gzs_axis_of_logarithms(struct gzs_axis *axis, double low, double high, size_t most);
/* In seconds from 1970, labelled in UTC. Without `dated` they are times of day. */
void gzs_axis_of_times(struct gzs_axis *axis, double low, double high, size_t most, bool dated);

/* From 0 at the low end to 1 at the high end, and never outside. */
double gzs_axis_share(const struct gzs_axis *axis, double value);
/* The length of the longest label. */
size_t gzs_axis_label_width(const struct gzs_axis *axis);

#endif
