/*
 * Times in text. A column of them is one pattern and, for each field, a value and a form.
 *
 * The value counts ticks of 10^-scale seconds from 1970-01-01 00:00 UTC, or from midnight if the pattern has no date.
 * A time without an offset counts as written. The form holds what the pattern leaves open (another offset, another
 * number of fraction digits, 24:00, a midnight without its clock), and is 0 for a field spelled the usual way.
 * Epoch numbers are not times here: they are numbers, which text/time_options.h gives a unit.
 */
#ifndef GZS_TEXT_TIME_H
#define GZS_TEXT_TIME_H

#include "base/buffer.h"
#include "base/cursor.h"
#include "cpu/time_model.h"

#define GZS_TIME_MAX_BYTES 63 /* of one printed time */
#define GZS_TIME_MAX_ITEMS 40
#define GZS_TIME_MAX_SCALE 9
#define GZS_DAY_SECONDS 86400
#define GZS_SECOND_NANOS 1000000000

enum gzs_date_order { GZS_ORDER_UNKNOWN, GZS_ORDER_DMY, GZS_ORDER_MDY, GZS_ORDER_YMD };

struct gzs_time_pattern {
	uint8_t items[GZS_TIME_MAX_ITEMS]; /* see text/time_items.h */
	uint8_t count;
	uint8_t scale;
	uint8_t least_digits; /* a fraction has the fewest of least, least + step ... scale digits that hold it */
	uint8_t digit_step;
	uint32_t usual_form; /* forms are kept as their XOR with this */

	/* These follow from the above. */
	bool has_date;
	bool has_clock;
	bool has_zone;
	const struct gzs_kernels *kernels; /* a test may choose others */
	uint8_t longest;                   /* of a printed time, in bytes */
	enum gzs_date_order order;         /* unknown unless the spelling could be read in another order too */
};

struct gzs_time_guess {
	struct gzs_time_pattern pattern;
	size_t matched;      /* fields that it accepts */
	bool order_is_guess; /* another order of day and month fits these fields too */
	bool digits_only;    /* 20200131 and the like, which may be plain numbers */
};

/*
 * Finds the pattern that fits most of a sample: some dozens of fields, best in runs spread over the column. False
 * unless it fits at least half of those that are not empty. A column of plain numbers is turned down quickly.
 * `order` may be unknown. Quotes, brackets or spaces around every field become part of the pattern.
 */
bool gzs_time_guess(const struct gzs_time_fields *sample, enum gzs_date_order order, struct gzs_time_guess *guess);

void gzs_time_pattern_write(const struct gzs_time_pattern *pattern, struct gzs_buffer *out);
enum gzs_status gzs_time_pattern_read(struct gzs_cursor *in, struct gzs_time_pattern *pattern);

/* The form of a field that was not accepted. */
#define GZS_TIME_REJECTED UINT32_MAX

/*
 * Accepts a field only if printing its value and form gives the same bytes. Any other gets GZS_TIME_REJECTED and the
 * value before it (0 at the start). Returns how many were rejected.
 */
size_t gzs_time_parse(const struct gzs_time_pattern *pattern, const struct gzs_time_fields *fields, int64_t *values,
		      uint32_t *forms);

/* What times of every spelling and unit are compared as. */
struct gzs_instant {
	int64_t seconds; /* from 1970, rounded down */
	uint32_t nanos;
};

struct gzs_instant gzs_instant_from_ticks(int64_t ticks, unsigned scale);
/* Rounds down, and stops at the ends of int64_t. Returns whether the result is exact. */
bool gzs_instant_to_ticks(struct gzs_instant instant, unsigned scale, int64_t *ticks);

GZS_INLINE bool gzs_instant_before(struct gzs_instant a, struct gzs_instant b)
{
	return a.seconds < b.seconds || (a.seconds == b.seconds && a.nanos < b.nanos);
}

/* Whether these parsed fields, rejected ones aside, can be read in the pattern's order of day and month only. */
bool gzs_time_order_is_proven(const struct gzs_time_pattern *pattern, const int64_t *values, const uint32_t *forms,
			      size_t count);

/*
 * Reads one time in any spelling, for its meaning alone. `pattern` remembers the last spelling: zero it at first.
 * False if the field is no time, or if it takes an `order` to read and that is unknown.
 */
bool gzs_time_read(struct gzs_time_pattern *pattern, enum gzs_date_order order, const uint8_t *text, size_t bytes,
		   struct gzs_instant *instant);

/* "2020-01-31T23:59:59.25" and a NUL, with the fraction that it needs. Returns 0 outside the years 0 to 9999. */
size_t gzs_instant_print(struct gzs_instant instant, char text[GZS_TIME_MAX_BYTES + 1]);

/* The Gregorian calendar, carried back before its time. Day 0 is 1970-01-01. Both hold for the years 0 to 9999. */
struct gzs_date {
	unsigned year, month, day;
};

int32_t gzs_date_to_days(struct gzs_date date);
struct gzs_date gzs_date_from_days(int32_t days);

#endif
