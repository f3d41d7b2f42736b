/* Times in a pattern that the user gives, as for strptime(3), but in any locale and with %f for a fraction. */
#ifndef GZS_TEXT_TIME_FORMAT_H
#define GZS_TEXT_TIME_FORMAT_H

#include "text/ascii.h"
#include "text/time.h"

struct gzs_time_format_parts {
	bool is_valid; /* every directive is known, and there is a date or a clock */
	bool has_date, has_clock, has_zone, has_fraction;
	bool has_short_year;
};

struct gzs_time_format_parts gzs_time_format_check(const char *format);

/* Reads all of the text. Without a date, the time counts from midnight. */
bool gzs_time_format_read(const char *format, struct gzs_span text, struct gzs_instant *time);

#define GZS_TIME_FORMAT_BYTES (2 * GZS_TIME_MAX_ITEMS + 2)
/* A pattern that was found from the data, in the same notation. */
void gzs_time_pattern_to_format(const struct gzs_time_pattern *pattern, char format[GZS_TIME_FORMAT_BYTES]);

#endif
