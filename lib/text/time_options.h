/* What users say about times and numbers on a command line. */
#ifndef GZS_TEXT_TIME_OPTIONS_H
#define GZS_TEXT_TIME_OPTIONS_H

#include "text/meaning.h"
#include "text/number.h"

/* The unit is 10^-scale seconds. An unknown one counts as seconds. */
GZS_INLINE unsigned gzs_time_unit_scale(enum gzs_time_unit unit)
{
	return unit ? 3 * ((unsigned)unit - 1) : 0;
}

/* The unit in which both numbers are dates from 1980 to 2099. No two units overlap there. */
enum gzs_time_unit gzs_time_unit_of_epoch(int64_t least, int64_t most);

/* "2h", "1.5s", "1h30m": above zero, in ns, us, ms, s, m or min, h, d and w. */
bool gzs_duration_parse(const char *text, int64_t *nanos);

/* Numbers the windows from 1970: for any date if they are whole seconds, else where nanoseconds fit in 64 bits. */
GZS_INLINE int64_t gzs_instant_window(struct gzs_instant at, uint64_t window_nanos)
{
	int64_t ticks = at.seconds;
	int64_t length = (int64_t)(window_nanos / GZS_SECOND_NANOS);
	if (window_nanos % GZS_SECOND_NANOS) {
		gzs_instant_to_ticks(at, GZS_TIME_MAX_SCALE, &ticks);
		length = (int64_t)GZS_MIN(window_nanos, INT64_MAX);
	}
	return ticks / length - (ticks % length < 0);
}

/* FROM or TO. A number is kept as if it counted seconds, whatever the unit of the column that it is meant for. */
struct gzs_time_bound {
	enum { GZS_BOUND_NONE, GZS_BOUND_NUMBER, GZS_BOUND_DATE, GZS_BOUND_CLOCK } kind;
	struct gzs_instant at;
};

/* A decimal number, a date that starts with its year (with or without a clock and an offset), or a time of day. */
bool gzs_time_bound_parse(const char *text, struct gzs_time_bound *bound);

/* A count is a number kept as if it counted seconds. This rounds down, and is false unless the whole part fits. */
bool gzs_count_from_number(const struct gzs_number *number, struct gzs_instant *count);
/* From a count of `unit` to the instant (rounded down), and back (false on overflow). */
struct gzs_instant gzs_instant_from_count(struct gzs_instant count, enum gzs_time_unit unit);
bool gzs_instant_to_count(struct gzs_instant instant, enum gzs_time_unit unit, struct gzs_instant *count);

#endif
