/* Times against libc's calendar, and the quick paths against the slow one. */
#include "check.h"
#include "sets.h"
#include "text/time_print.h"

#include <time.h>

#define MOST 3000

static struct column {
	char text[MOST * 64];
	uint32_t starts[MOST], lengths[MOST], forms[MOST];
	int64_t values[MOST];
	struct gzs_time_fields fields;
	struct gzs_time_guess guess;
} column;

static void start(void)
{
	column.fields = (struct gzs_time_fields){(uint8_t *)column.text, 0, column.starts, column.lengths, 0};
}

static void add(const char *text, size_t bytes)
{
	column.starts[column.fields.count] = (uint32_t)column.fields.text_bytes;
	column.lengths[column.fields.count++] = (uint32_t)bytes;
	memcpy(column.text + column.fields.text_bytes, text, bytes);
	column.fields.text_bytes += bytes;
}

/* Fields joined by '|'. */
static bool guess(const char *list, enum gzs_date_order order)
{
	for (start();; list += strcspn(list, "|") + 1) {
		add(list, strcspn(list, "|"));
		if (!strchr(list, '|'))
			return gzs_time_guess(&column.fields, order, &column.guess);
	}
}

/* Parses the column, stores and loads its pattern, and checks that what was accepted prints back. */
static size_t round_trip(void)
{
	struct gzs_time_fields fields = column.fields;
	uint8_t *text = memcpy(must_allocate(fields.text_bytes), column.text, fields.text_bytes);
	fields.text = text;
	size_t rejected = gzs_time_parse(&column.guess.pattern, &fields, column.values, column.forms);
	struct gzs_buffer stored = {0};
	struct gzs_time_pattern pattern;
	gzs_time_pattern_write(&column.guess.pattern, &stored);
	struct gzs_cursor in = {stored.data, stored.size, false};
	CHECK(gzs_time_pattern_read(&in, &pattern) == GZS_OK && in.left == 0);
	pattern.kernels = column.guess.pattern.kernels;

	static uint32_t forms[MOST];
	static int64_t values[MOST];
	size_t count = 0;
	for (size_t i = 0; i < fields.count; i++) {
		forms[count] = column.forms[i];
		values[count] = column.values[i];
		count += column.forms[i] != GZS_TIME_REJECTED;
	}
	CHECK(count + rejected == fields.count);
	struct gzs_time_printer printer;
	const struct gzs_span tail = {(const uint8_t *)",0,0,0\r\n", fields.text_bytes % (GZS_TIME_TAIL_BYTES + 1)};
	gzs_time_printer_init(&printer, &pattern, tail);
	uint8_t *cells = must_allocate(count * printer.stride);
	CHECK(gzs_time_print(&printer, values, forms, count, cells) == GZS_OK);
	for (size_t i = 0, at = 0; i < fields.count; i++) {
		if (column.forms[i] == GZS_TIME_REJECTED)
			continue;
		const uint8_t *cell = cells + at++ * printer.stride;
		CHECK(*cell == column.lengths[i] + tail.bytes);
		CHECK(!memcmp(cell + 1, text + column.starts[i], column.lengths[i]));
		CHECK(!memcmp(cell + 1 + column.lengths[i], tail.at, tail.bytes));
	}
	gzs_buffer_free(&stored);
	free(cells);
	free(text);
	return rejected;
}

/*
 * As strftime, with %1 to %3 for an unpadded month, day and hour, %4 for an unpadded hour of 12, %5 for milliseconds.
 */
static size_t format_time(char *out, const char *format, int64_t seconds, int millis)
{
	struct tm tm;
	size_t length = 0;
	CHECK(gmtime_r(&(time_t){(time_t)seconds}, &tm));
	const int numbers[] = {tm.tm_mon + 1, tm.tm_mday, tm.tm_hour, (tm.tm_hour + 11) % 12 + 1, millis};
	for (; *format; format++) {
		if (*format != '%')
			out[length++] = *format;
		else if (gzs_is_digit((uint8_t) * ++format))
			length += (size_t)snprintf(out + length, 12, *format == '5' ? "%03d" : "%d",
						   numbers[*format - '1']);
		else
			length += strftime(out + length, 16, (char[]){'%', *format, 0}, &tm);
	}
	return length;
}

static const struct {
	const char *format;
	int64_t grain; /* the seconds that it can tell apart */
	enum gzs_date_order order;
} spellings[] = {
	{"%Y-%m-%d %H:%M:%S", 1, 0},
	{"%Y-%m-%dT%H:%M:%S.%5Z", 1, 0},
	{"%Y-%m-%d %H:%M:%S,%5+00:00", 1, 0},
	{"\"%Y/%m/%d %H:%M\"", 60, 0},
	{"%Y-%m-%d", 86400, 0},
	{"%Y%m%d", 86400, 0},
	{"%Y%m%d%H", 3600, 0},
	{"%Y%m%d %H%M%S%5", 1, 0},
	{"%Y%m%dT%H%M%SZ", 1, 0},
	{"%Y%m%d%H%M%S%5", 1, 0},
	{"%Y-%m-%d_%H-%M-%S", 1, 0},
	{"%d/%m/%Y", 86400, GZS_ORDER_DMY},
	{"%2.%1.%Y %3:%M", 60, GZS_ORDER_DMY},
	{"%d-%b-%y", 86400, GZS_ORDER_DMY},
	{"%m/%d/%y %I:%M:%S %p", 1, GZS_ORDER_MDY},
	{"%1/%2/%Y %4:%M %p", 60, GZS_ORDER_MDY},
	{"%y-%m-%d %H:%M:%S:%5", 1, GZS_ORDER_YMD},
	{"%2 %b %Y", 86400, 0},
	{"%B %2, %Y %4%p", 3600, 0},
	{"%a %b %e %H:%M:%S %Y", 1, 0},
	{"%a, %d %b %Y %H:%M:%S GMT", 1, 0},
	{"[%d/%b/%Y:%H:%M:%S +0000]", 1, 0},
	{"%A, %B %2, %Y %H:%M:%S.%5 UTC+00:00", 1, 0},
	{"%H:%M:%S.%5 %d.%m.%Y", 1, GZS_ORDER_DMY},
};

static void test_spelling(size_t which, uint64_t *seed)
{
	static int64_t wanted[MOST];
	const char *format = spellings[which].format;
	int64_t grain = spellings[which].grain;
	/* A narrow time_t ends in 2038, and two-digit years start in 1969. */
	int64_t first = strstr(format, "%y") ? 0 : -2000000000;
	int64_t span = (2000000000 - first) / grain;
	int64_t at = 0;
	start();
	for (size_t i = 0, reach = 1; i < MOST; i++) {
		char text[80];
		if (i < 100 || i % 200 == 0) {
			at = (int64_t)(random_next(seed) % (uint64_t)span);
			reach = (size_t)1 << random_below(seed, 17);
		}
		at = (at + span + (int64_t)(random_below(seed, 3 * reach) % 9000) - (int64_t)(reach % 3000)) % span;
		int millis = (int)random_below(seed, 1000);
		int64_t seconds = (first / grain + at) * grain;
		wanted[i] = strstr(format, "%5") ? seconds * 1000 + millis : seconds;
		add(text, format_time(text, format, seconds, millis));
	}
	struct gzs_time_fields sample = column.fields;
	sample.count = 100;
	CHECK(gzs_time_guess(&sample, GZS_ORDER_UNKNOWN, &column.guess));
	CHECK(column.guess.pattern.order == spellings[which].order && !column.guess.order_is_guess);
	CHECK(round_trip() == 0);
	CHECK(gzs_time_order_is_proven(&column.guess.pattern, column.values, column.forms, MOST));
	for (size_t i = 0; i < MOST; i++)
		CHECK(column.values[i] == wanted[i] && column.forms[i] == 0);

	/* Whatever is still accepted after damage must print as it now stands. */
	for (size_t i = 0; i < MOST / 2; i++)
		column.text[random_below(seed, column.fields.text_bytes)] =
			"0123456789012345:/ -.AP"[random_below(seed, 23)];
	size_t rejected = round_trip();
	CHECK(rejected > 0);
	memcpy(wanted, column.values, sizeof wanted);
	column.guess.pattern.kernels = &gzs_kernels_portable;
	CHECK(round_trip() == rejected && !memcmp(wanted, column.values, sizeof wanted));
}

static void test_calendar(void)
{
	struct gzs_date want = {0, 1, 1};
	for (int32_t day = -719528; want.year < 10000; day++) {
		struct gzs_date got = gzs_date_from_days(day);
		struct tm tm;
		CHECK(got.year == want.year && got.month == want.month && got.day == want.day);
		CHECK(gzs_date_to_days(want) == day);
		if (day % 7 == 0 && (sizeof(time_t) > 4 || abs(day) < 24000)) {
			CHECK(gmtime_r(&(time_t){(time_t)day * GZS_DAY_SECONDS}, &tm));
			CHECK(tm.tm_year + 1900 == (int)got.year && tm.tm_mon + 1 == (int)got.month &&
			      tm.tm_mday == (int)got.day);
		}
		if (want.day++ == gzs_month_days(want.year, want.month))
			want = (struct gzs_date){want.year + want.month / 12, want.month % 12 + 1, 1};
	}
}

static void test_columns(void)
{
	static const struct {
		const char *list;
		int64_t last;
		size_t unusual;
	} cases[] = {
		{"2021-03-28 01:30:00+01:00|2021-03-28 03:00:00+02:00", 1616893200, 1},
		{"2021-03-28T01:00:00Z|2021-03-28T01:00:00-00:00|2021-03-28T06:30:00+05:30", 1616893200, 2},
		{"2021-03-28 01:00:00+01|2021-03-28 06:30:00+05:30|2021-03-28 02:00:00+01", 1616893200, 1},
		{"1970-01-01 01:00 CET|1970-01-01 03:00 CEST", 10800, 1},
		{"1970-01-01 00:00:00|1970-01-01 00:00:00.25|1970-01-01 00:00:00.5|1970-01-01 00:00:00.75", 75, 0},
		{"1970-01-01 00:00:01.500000|1970-01-01 00:00:02|1970-01-01 00:00:02.000001", 2000001, 0},
		{"00:00:01.10|00:00:01.2|00:00:01.300|00:00:01.400", 1400, 2},
		{"1969-12-31T23:59:59.123456789|1969-12-31T23:59:59.999999999", -1, 0},
		{"1970-01-01 23:00|1970-01-01 24:00|1970-01-02 01:00|1970-01-02 24:00", 172800, 0},
		{"1970-01-01 24:00|1970-01-02 01:00|1970-01-02 00:00", 86400, 1},
		{"1970-01-01 23:00:00|1970-01-02|1970-01-02 01:00:00|1970-01-03", 172800, 0},
		{"23:00|24:00|01:00|24:00", 86400, 0},
		{"18.00.00|19.00.00|9.00.00|10.11.12", 36672, 0},
		{"1970-01|1970-02", 31 * 86400, 0},
		{"JAN 1970|MAY 1970", 120 * 86400, 0},
		{"may 1 1970|june 1 1970", 151 * 86400, 0},
		{"12:00 am|1:00 am|12:30 pm", 45000, 0},
		{"0001-01-01|9999-12-31", 253402214400, 0},
	};
	for (size_t i = 0; i < GZS_COUNT_OF(cases); i++) {
		size_t unusual = 0;
		CHECK(guess(cases[i].list, GZS_ORDER_UNKNOWN));
		CHECK(round_trip() == 0);
		for (size_t k = 0; k < column.fields.count; k++)
			unusual += column.forms[k] != 0;
		CHECK(column.values[column.fields.count - 1] == cases[i].last && unusual == cases[i].unusual);
	}
}

static void test_doubt(void)
{
	static const char *const no_times[] = {"1|2|3",
					       "1.5|2.25",
					       "1469376000|1469376300",
					       "12.2020|11.2020",
					       "",
					       "May|Jun",
					       "1,234,567",
					       "10.0.0.1",
					       "2020-13-01",
					       "2021-02-29",
					       "-2020-01",
					       "1700000000123|1700000000124",
					       "25:00",
					       "x|y|2020-01-01"};
	for (size_t i = 0; i < GZS_COUNT_OF(no_times); i++)
		CHECK(!guess(no_times[i], GZS_ORDER_UNKNOWN));
	CHECK(guess("01/01/2020|02/01/2020|03/01/2020", 0) && column.guess.order_is_guess &&
	      column.guess.pattern.order == GZS_ORDER_DMY);
	CHECK(!round_trip() && !gzs_time_order_is_proven(&column.guess.pattern, column.values, column.forms, 3));
	CHECK(guess("01/01/2020|01/02/2020|01/03/2020", 0) && column.guess.order_is_guess &&
	      column.guess.pattern.order == GZS_ORDER_MDY);
	CHECK(guess("01/01/2020|01/02/2020", GZS_ORDER_DMY) && !column.guess.order_is_guess &&
	      column.guess.pattern.order == GZS_ORDER_DMY);
	CHECK(guess("12/05/21|13/05/21|14/05/21", 0) && !column.guess.order_is_guess &&
	      column.guess.pattern.order == GZS_ORDER_DMY);
	CHECK(guess("21-05-12|21-05-13|21-05-14", 0) && column.guess.order_is_guess &&
	      column.guess.pattern.order == GZS_ORDER_YMD);
	CHECK(guess("date||20200131|20200201", GZS_ORDER_MDY) == false);
	CHECK(guess("|20200131|20200201", GZS_ORDER_MDY) && column.guess.digits_only);
}

/* Any pattern that loads must print any values within its cells, and the same in a batch as one by one. */
static void test_untrusted(uint64_t *seed)
{
	struct gzs_buffer stored = {0};
	struct gzs_time_pattern pattern;
	char text[80];
	start();
	add(text, format_time(text, spellings[random_below(seed, GZS_COUNT_OF(spellings))].format, 1e9, 1));
	CHECK(gzs_time_guess(&column.fields, GZS_ORDER_UNKNOWN, &column.guess));
	gzs_time_pattern_write(&column.guess.pattern, &stored);
	for (size_t n = random_below(seed, 3); n > 0; n--)
		stored.data[random_below(seed, stored.size)] ^= (uint8_t)(1 << random_below(seed, 8));
	enum gzs_status status = gzs_time_pattern_read(&(struct gzs_cursor){stored.data, stored.size, false}, &pattern);
	gzs_buffer_free(&stored);
	if (status != GZS_OK)
		return;
	enum { COUNT = 40 };
	struct gzs_time_spelled times[COUNT];
	struct gzs_time_printer printer;
	gzs_time_printer_init(&printer, &pattern, (struct gzs_span){0});
	uint8_t *cells = must_allocate(COUNT * printer.stride);
	uint64_t value = (random_next(seed) >> random_below(seed, 64)) / 3600 * 3600;
	uint64_t step = (uint64_t[]){1, 250, 3600, 86400, 3600000, (uint64_t)-1800}[random_below(seed, 6)];
	uint32_t form = random_below(seed, 2) ? (uint32_t)random_next(seed) >> random_below(seed, 32) : 0;
	bool printable = true;
	for (size_t i = 0; i < COUNT; i++, value += step) {
		column.values[i] = (int64_t)value;
		column.forms[i] = form;
		printable &= gzs_time_spell(&pattern, (int64_t)value, form ^ pattern.usual_form, &times[i]);
	}
	CHECK(gzs_time_print(&printer, column.values, column.forms, COUNT, cells) ==
	      (printable ? GZS_OK : GZS_CORRUPT));
	for (size_t i = 0; printable && i < COUNT; i++) {
		const uint8_t *cell = cells + i * printer.stride;
		CHECK(*cell == times[i].length && !memcmp(cell + 1, times[i].text, *cell));
	}
	free(cells);
}

int main(void)
{
	repeat_for_each_set();
	uint64_t seed = 1;
	test_calendar();
	test_columns();
	test_doubt();
	for (size_t i = 0; i < 8 * GZS_COUNT_OF(spellings); i++)
		test_spelling(i % GZS_COUNT_OF(spellings), &seed);
	for (size_t i = 0; i < 30000; i++)
		test_untrusted(&seed);
	return 0;
}
