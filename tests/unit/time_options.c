/* Options, durations, bounds and instants. */
#include "text/time_options.h"
#include "check.h"
#include "text/time_format.h"

static bool is_bound(const char *text, unsigned kind, int64_t seconds, uint32_t nanos)
{
	struct gzs_time_bound bound;
	return gzs_time_bound_parse(text, &bound) && bound.kind == kind && bound.at.seconds == seconds &&
	       bound.at.nanos == nanos;
}

static void test_bounds(void)
{
	CHECK(is_bound("1700000000123456789", GZS_BOUND_NUMBER, 1700000000123456789, 0));
	CHECK(is_bound("-1.25", GZS_BOUND_NUMBER, -2, 750000000));
	CHECK(is_bound("-9223372036854775808", GZS_BOUND_NUMBER, INT64_MIN, 0));
	CHECK(is_bound("2020-01", GZS_BOUND_DATE, 1577836800, 0));
	CHECK(is_bound("2020-01-01T01", GZS_BOUND_DATE, 1577840400, 0));
	CHECK(is_bound("2020-01-01 01:00:00.5+01:00", GZS_BOUND_DATE, 1577836800, 500000000));
	CHECK(is_bound("2016-12-31T23:59:60Z", GZS_BOUND_DATE, 1483228800, 0));
	CHECK(is_bound("9:30", GZS_BOUND_CLOCK, 34200, 0));
	static const char *const wrong[] = {
		"",   "-", "now", "01/02/2020", "10.11.12", "2020-02-30", "9223372036854775808", "99999999999999999999",
		"1e3"};
	for (size_t i = 0; i < GZS_COUNT_OF(wrong); i++)
		CHECK(!gzs_time_bound_parse(wrong[i], &(struct gzs_time_bound){0}));
}

static void test_durations(void)
{
	int64_t nanos;
	CHECK(gzs_duration_parse("1h30m", &nanos) && nanos == INT64_C(5400000000000));
	CHECK(gzs_duration_parse("1.5min", &nanos) && nanos == INT64_C(90000000000));
	CHECK(gzs_duration_parse("2.5ms", &nanos) && nanos == 2500000);
	static const char *const wrong[] = {"", "2", "h", "0s", "-1h", "2y", "1h x", "99999w"};
	for (size_t i = 0; i < GZS_COUNT_OF(wrong); i++)
		CHECK(!gzs_duration_parse(wrong[i], &nanos));
}

static void test_meaning(void)
{
	struct gzs_meaning meaning = {0};
	CHECK(!gzs_meaning_set(&meaning, "time-column", "when") && !strcmp(meaning.time_column, "when"));
	CHECK(!gzs_meaning_set(&meaning, "time-unit", "us") && !strcmp(gzs_time_unit_name(meaning.time_unit), "us"));
	CHECK(!gzs_meaning_set(&meaning, "date-order", "mdy") && meaning.date_order == GZS_ORDER_MDY);
	CHECK(!gzs_meaning_set(&meaning, "decimal", ",") && meaning.decimal == ',');
	static const char *const names[] = {"time-column", "time-unit", "date-order", "decimal", "colour"};
	for (size_t i = 0; i < GZS_COUNT_OF(names); i++)
		CHECK(strstr(gzs_meaning_set(&meaning, names[i], ""), i < 4 ? names[i] : "hints"));
	CHECK(gzs_time_unit_of_epoch(1700000000123, 1700000000124) == GZS_UNIT_MS);
	CHECK(gzs_time_unit_of_epoch(0, 1700000000) == GZS_UNIT_UNKNOWN);
}

static void test_repeated_options(void)
{
	struct gzs_meaning stored = {0};
	struct gzs_meaning given = {0};
	CHECK(!gzs_meaning_set(&stored, "type", "a=b=int") && !gzs_meaning_set(&stored, "type", "2=text"));
	CHECK(!gzs_meaning_set(&stored, "missing", "-9999") && !gzs_meaning_set(&stored, "time-unit", "serial"));
	CHECK(!gzs_meaning_set(&given, "type", "2=float") && !gzs_meaning_set(&given, "time-unit", "ms"));
	gzs_meaning_complete(&given, &stored);
	CHECK(!strcmp(given.types, "a=b=int\n2=text\n2=float") && !strcmp(given.missing, "-9999"));
	CHECK(given.time_unit == GZS_UNIT_MS && given.time_origin == GZS_ORIGIN_UNIX);
	size_t taken = 0;
	while (!gzs_meaning_set(&given, "missing", "x"))
		taken++;
	CHECK(taken == 125 && strlen(given.missing) == sizeof given.missing - 1);
}

static void test_formats(void)
{
	static const struct {
		const char *format, *text, *wanted; /* which is NULL if the text is refused */
	} times[] = {
		{"%d/%b/%Y:%T %z", "10/Oct/2000:13:55:36 -0700", "2000-10-10T20:55:36"},
		{"%a %-d %B %y %r", "monday 3 March 68 12:05:09 am", "2068-03-03T00:05:09"},
		{"%Y%j %H%M%S.%f", "2024366 235959.25", "2024-12-31T23:59:59.25"},
		{"%T.%f", "01:02:03", "1970-01-01T01:02:03"},
		{"%C%y-%m", "1966-02", "1966-02-01T00:00:00"},
		{"%s%%", "86401%", "1970-01-02T00:00:01"},
		{"%Y%j", "2023366", NULL},
		{"%F", "2023-02-29", NULL},
		{"%F", "2023-02-28 06:00", NULL},
		{"%H:%M", "24:01", NULL},
	};
	for (size_t i = 0; i < GZS_COUNT_OF(times); i++) {
		struct gzs_instant at;
		char text[GZS_TIME_MAX_BYTES + 1];
		CHECK(gzs_time_format_check(times[i].format).is_valid);
		CHECK(gzs_time_format_read(times[i].format, gzs_span_of(times[i].text), &at) == !!times[i].wanted);
		CHECK(!times[i].wanted || (gzs_instant_print(at, text) && !strcmp(text, times[i].wanted)));
	}
	CHECK(!gzs_time_format_check("%Y%").is_valid && !gzs_time_format_check("yyyy-mm-dd").is_valid);
}

static void test_instants(void)
{
	uint64_t seed = 1;
	int64_t back;
	for (unsigned i = 0; i < 10000; i++) {
		int64_t ticks = i < 10 ? INT64_MIN : i < 20 ? INT64_MAX : (int64_t)random_next(&seed);
		CHECK(gzs_instant_to_ticks(gzs_instant_from_ticks(ticks, i % 10), i % 10, &back) && back == ticks);
	}
	CHECK(!gzs_instant_to_ticks((struct gzs_instant){INT64_MAX / 10, 0}, 3, &back) && back == INT64_MAX);
	struct gzs_instant at = gzs_instant_from_count((struct gzs_instant){-1500, 500000000}, GZS_UNIT_MS);
	char text[GZS_TIME_MAX_BYTES + 1];
	CHECK(gzs_instant_print(at, text) == 24 && !strcmp(text, "1969-12-31T23:59:58.5005"));
	CHECK(gzs_instant_to_count(at, GZS_UNIT_MS, &at) && at.seconds == -1500 && at.nanos == 500000000);
	CHECK(gzs_instant_print((struct gzs_instant){INT64_MAX, 0}, text) == 0);
}

int main(void)
{
	test_bounds();
	test_durations();
	test_meaning();
	test_repeated_options();
	test_formats();
	test_instants();
	return 0;
}
