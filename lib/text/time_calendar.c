/* Dates, their names, and instants. */
#include "text/time_items.h"

/* Counting years from March puts the leap day last. Starting one era of 400 years early keeps every term positive. */
#define ERA_DAYS 146097U
#define DAYS_BEFORE_1970 (719468 + (int32_t)ERA_DAYS)

const uint32_t gzs_time_tens[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000};
const char *const gzs_month_names[] = {"January", "February", "March",     "April",   "May",      "June",
				       "July",    "August",   "September", "October", "November", "December"};
const char *const gzs_weekday_names[] = {"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"};

int32_t gzs_date_to_days(struct gzs_date date)
{
	unsigned year = date.year + 400 - (date.month < 3);
	unsigned month = date.month < 3 ? date.month + 9 : date.month - 3;
	unsigned days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + date.day - 1;
	return (int32_t)days - DAYS_BEFORE_1970;
}

struct gzs_date gzs_date_from_days(int32_t days)
{
	/* In quarter days, centuries and years have whole lengths. */
	unsigned quarters = 4 * (unsigned)(days + DAYS_BEFORE_1970) + 3;
	unsigned in_century = quarters % ERA_DAYS | 3;
	unsigned year = quarters / ERA_DAYS * 100 + in_century / 1461;
	unsigned in_year = in_century % 1461 / 4;
	unsigned month = (5 * in_year + 2) / 153;
	return (struct gzs_date){year - 400 + (month >= 10), month < 10 ? month + 3 : month - 9,
				 in_year - (153 * month + 2) / 5 + 1};
}

unsigned gzs_month_days(unsigned year, unsigned month)
{
	if (month == 2)
		return year % 4 == 0 && (year % 100 || year % 400 == 0) ? 29 : 28;
	return 30 + ((month + month / 8) & 1);
}

int gzs_time_find_name(const char *const *names, int count, const uint8_t *letters, size_t bytes)
{
	for (int i = 0; bytes >= 3 && i < count; i++) {
		size_t same = 0;
		while (same < bytes && (names[i][same] | 0x20) == (letters[same] | 0x20))
			same++;
		if (same == bytes && (bytes == 3 || !names[i][same]))
			return i;
	}
	return -1;
}

struct gzs_instant gzs_instant_from_ticks(int64_t ticks, unsigned scale)
{
	if (!scale)
		return (struct gzs_instant){ticks, 0};
	int64_t second = gzs_time_tens[scale];
	int64_t rest = ticks % second;
	return (struct gzs_instant){ticks / second - (rest < 0),
				    (uint32_t)(rest < 0 ? rest + second : rest) * gzs_time_tens[9 - scale]};
}

bool gzs_instant_to_ticks(struct gzs_instant instant, unsigned scale, int64_t *ticks)
{
	int64_t second = gzs_time_tens[scale];
	uint32_t tick = gzs_time_tens[9 - scale];
	/* Working from the second nearer zero lets the lowest ticks through. */
	bool negative = instant.seconds < 0;
	int64_t rest = (int64_t)(instant.nanos / tick) - (negative ? second : 0);
	if (__builtin_mul_overflow(instant.seconds + negative, second, ticks) ||
	    __builtin_add_overflow(*ticks, rest, ticks)) {
		*ticks = negative ? INT64_MIN : INT64_MAX;
		return false;
	}
	return instant.nanos % tick == 0;
}
