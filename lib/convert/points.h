/* Gathers batches for the readers of formats that give one point after another. */
#ifndef GZS_CONVERT_POINTS_H
#define GZS_CONVERT_POINTS_H

#include "convert/model.h"

/* A series, as its reader knows it before the first point. Its strings must last as long as the conversion. */
struct gzs_series_head {
	const char *name, *unit; /* may be NULL */
	enum gzs_type type;
	bool only_times;
	bool named_by_point; /* each point names its series, which makes a long table */
	enum gzs_time_kind clock;
	enum gzs_time_unit time_unit;
	bool time_has_clock; /* of dates */
	struct gzs_origin origin;
};

/* Ends the series before, if there is one, and begins this. */
enum gzs_status gzs_points_begin(struct gzs_convert *convert, const struct gzs_series_head *head);
/* `bits` is a word of the head's type. */
enum gzs_status gzs_points_add(struct gzs_convert *convert, int64_t time, uint64_t bits);
enum gzs_status gzs_points_add_named(struct gzs_convert *convert, struct gzs_span name, struct gzs_instant time,
				     uint64_t bits);
/* Passes on the points that have gathered. */
enum gzs_status gzs_points_flush(struct gzs_convert *convert);
void gzs_points_free(struct gzs_points *points);

#endif
