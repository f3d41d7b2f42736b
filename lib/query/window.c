#include "query/window.h"

#include "text/time_options.h"

#define WEEK_SECONDS (7 * GZS_DAY_SECONDS)
/* 1970 began on a Thursday. */
#define DAYS_AFTER_MONDAY 3
#define END_MONTH (10000 * 12)
#define MONTH_1970 (1970 * 12)
/* Ten times a length with a fraction, in billionths, must fit in 64 bits. */
#define FRACTIONAL_MAX_SECONDS 1000000000

static bool parse_months(const char *text, int64_t *months)
{
	const size_t digits = strspn(text, "0123456789");
	const bool in_years = !strcmp(text + digits, "y");
	*months = 0;
	for (size_t i = 0; i < digits && *months < END_MONTH; i++)
		*months = 10 * *months + (text[i] - '0');
	*months *= in_years ? 12 : 1;
	return (in_years || !strcmp(text + digits, "mo")) && *months > 0 && *months < END_MONTH;
}

bool gzs_window_parse(const char *text, struct gzs_window *window)
{
	struct gzs_time_bound number;
	int64_t count;
	if (parse_months(text, &count))
		*window = (struct gzs_window){GZS_WINDOW_MONTHS, {count, 0}};
	else if (gzs_duration_parse(text, &count))
		*window = (struct gzs_window){GZS_WINDOW_DURATION, gzs_instant_from_ticks(count, GZS_TIME_MAX_SCALE)};
	else if (gzs_time_bound_parse(text, &number) && number.kind == GZS_BOUND_NUMBER)
		*window = (struct gzs_window){GZS_WINDOW_COUNT, number.at};
	else
		return false;
	return gzs_instant_before((struct gzs_instant){0}, window->length) &&
	       (!window->length.nanos || window->length.seconds < FRACTIONAL_MAX_SECONDS);
}

static int64_t modulo(int64_t number, int64_t divisor)
{
	const int64_t rest = number % divisor;
	return rest < 0 ? rest + divisor : rest;
}

static struct gzs_instant start_of_month(int64_t month)
{
	if (month >= END_MONTH)
		return (struct gzs_instant){
			(gzs_date_to_days((struct gzs_date){9999, 12, 31}) + INT64_C(1)) * GZS_DAY_SECONDS, 0};
	const struct gzs_date date = {(unsigned)month / 12, (unsigned)month % 12 + 1, 1};
	return (struct gzs_instant){(int64_t)gzs_date_to_days(date) * GZS_DAY_SECONDS, 0};
}

static bool find_months(int64_t months, struct gzs_instant time, struct gzs_instant *start, struct gzs_instant *next)
{
	if (gzs_instant_before(time, start_of_month(0)) || !gzs_instant_before(time, start_of_month(END_MONTH)))
		return false;
	const int64_t day = (time.seconds - modulo(time.seconds, GZS_DAY_SECONDS)) / GZS_DAY_SECONDS;
	const struct gzs_date date = gzs_date_from_days((int32_t)day);
	int64_t month = (int64_t)date.year * 12 + date.month - 1;
	month -= modulo(month - MONTH_1970, months);
	*start = start_of_month(GZS_MAX(month, 0));
	*next = start_of_month(month + months);
	return month >= 0;
}

/* How far a time lies behind the start of its window. */
static struct gzs_instant offset_in(const struct gzs_window *window, struct gzs_instant time)
{
	const struct gzs_instant length = window->length;
	if (!length.nanos) {
		const bool in_weeks = window->kind == GZS_WINDOW_DURATION && length.seconds % WEEK_SECONDS == 0;
		const int64_t offset = modulo(time.seconds, length.seconds);
		return (struct gzs_instant){in_weeks ? (offset + DAYS_AFTER_MONDAY * GZS_DAY_SECONDS) % length.seconds
						     : offset,
					    time.nanos};
	}
	/* The time in billionths may not fit in 64 bits, so its remainder is built up digit by digit. */
	const uint64_t nanos = (uint64_t)length.seconds * GZS_SECOND_NANOS + length.nanos;
	uint64_t offset = 0;
	if (GZS_SECOND_NANOS % nanos) {
		offset = (uint64_t)modulo(time.seconds, (int64_t)nanos);
		for (unsigned digit = 0; digit < GZS_TIME_MAX_SCALE; digit++)
			offset = offset * 10 % nanos;
	}
	return gzs_instant_from_ticks((int64_t)((offset + time.nanos) % nanos), GZS_TIME_MAX_SCALE);
}

bool gzs_window_find(const struct gzs_window *window, struct gzs_instant time, struct gzs_instant *start,
		     struct gzs_instant *next)
{
	if (window->kind == GZS_WINDOW_MONTHS)
		return find_months(window->length.seconds, time, start, next);
	const struct gzs_instant offset = offset_in(window, time);
	const bool borrows = time.nanos < offset.nanos;
	start->nanos = time.nanos + (borrows ? GZS_SECOND_NANOS : 0) - offset.nanos;
	if (__builtin_sub_overflow(time.seconds, offset.seconds + borrows, &start->seconds))
		return false;
	const uint32_t nanos = start->nanos + window->length.nanos;
	next->nanos = nanos % GZS_SECOND_NANOS;
	if (__builtin_add_overflow(start->seconds, window->length.seconds + nanos / GZS_SECOND_NANOS, &next->seconds))
		*next = (struct gzs_instant){INT64_MAX, 0};
	return true;
}
