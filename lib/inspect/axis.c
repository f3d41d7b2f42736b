#include "inspect/axis.h"

#include "text/digits.h"
#include "text/double.h"

#include <float.h>
#include <math.h>

#define MINUTE 60
#define HOUR 3600
#define DAY GZS_DAY_SECONDS
/* The years 1 to 9998, in which a tick can be looked for on either side. */
#define FIRST_SECOND (-62135596800.0)
#define LAST_SECOND 253370764800.0

/* Lengths of the leading parts of "2020-01-31T23:59:59". */
enum { TO_YEAR = 4, TO_MONTH = 7, TO_DAY = 10, TO_MINUTE = 16, TO_SECOND = 19 };

/* The multiple `index` of a step, from decimal digits, so that its label is short. */
static double multiple(struct gzs_scientific step, int64_t index)
{
	uint64_t size = (uint64_t)(index < 0 ? -index : index);
	double value = gzs_f64_from_bits(gzs_f64_from_digits(size * step.digits, step.exponent));
	return index < 0 ? -value : value;
}

/* 1, 2, 5, 10, 20 ... */
static struct gzs_scientific next_step(struct gzs_scientific step)
{
	if (step.digits == 5)
		return (struct gzs_scientific){1, step.exponent + 1};
	return (struct gzs_scientific){step.digits == 1 ? 2 : 5, step.exponent};
}

/* False if the tick is one too many. One outside the axis is passed over. */
static bool add_tick(struct gzs_axis *axis, double at, size_t most)
{
	if (at < axis->low || at > axis->high)
		return true;
	if (axis->count == most)
		return false;
	axis->ticks[axis->count++].at = at;
	return true;
}

static bool place_multiples(struct gzs_axis *axis, struct gzs_scientific step, size_t most)
{
	axis->count = 0;
	for (int64_t i = (int64_t)floor(axis->low / multiple(step, 1)); multiple(step, i) <= axis->high; i++)
		if (!add_tick(axis, multiple(step, i), most))
			return false;
	return true;
}

/* Returns the step that it took. */
static struct gzs_scientific place_decimal_ticks(struct gzs_axis *axis, size_t most)
{
	double least_step = axis->high / 16 - axis->low / 16;
	struct gzs_scientific step = {1, gzs_f64_round(gzs_f64_bits(least_step), 1).exponent};
	while (!place_multiples(axis, step, most))
		step = next_step(step);
	return step;
}

/* Widens a range to at least twice `margin`. */
static void set_range(struct gzs_axis *axis, double low, double high, double margin)
{
	axis->logarithmic = false;
	bool narrow = high / 2 - low / 2 < margin;
	axis->low = narrow ? GZS_MAX(low - margin, -DBL_MAX) : low;
	axis->high = narrow ? GZS_MIN(high + margin, DBL_MAX) : high;
}

void gzs_axis_of_numbers(struct gzs_axis *axis, double low, double high, size_t most)
{
	/* Ticks must differ within the 15 digits of their labels. */
	double size = GZS_MAX(fabs(low), fabs(high));
	double margin = low < high ? size * 1e-12 : size / 8;
	set_range(axis, low, high, size == 0 ? 1 : GZS_MAX(margin, 1e-300));
	struct gzs_scientific step = place_decimal_ticks(axis, most);
	for (size_t i = 0; i < axis->count; i++) {
		struct gzs_tick *tick = &axis->ticks[i];
		struct gzs_scientific number = gzs_f64_shortest(gzs_f64_bits(tick->at));

		gzs_format_rounded(tick->label, tick->at, step.exponent < 8 ? DBL_DIG : gzs_digit_count(number.digits));
	}
}

/* Ticks at 1, 2 and 5 times each power of ten, or at every `decades`-th power alone. */
static bool place_powers(struct gzs_axis *axis, int decades, size_t most)
{
	struct gzs_scientific at = {1, (int)floor(log10(axis->low) / GZS_MAX(decades, 1)) * GZS_MAX(decades, 1)};
	for (axis->count = 0; multiple(at, 1) <= axis->high;) {
		if (!add_tick(axis, multiple(at, 1), most))
			return false;
		at = decades ? (struct gzs_scientific){1, at.exponent + decades} : next_step(at);
	}
	return true;
}

void gzs_axis_of_logarithms(struct gzs_axis *axis, double low, double high, size_t most)
{
	/* Within one power of ten, evenly spaced numbers are still the best labels. */
	if (high / low < 10) {
		gzs_axis_of_numbers(axis, low, high, most);
		axis->logarithmic = axis->low > 0;
		return;
	}
	*axis = (struct gzs_axis){low, high, .logarithmic = true};
	for (int decades = 0; !place_powers(axis, decades, most);)
		decades++;
	for (size_t i = 0; i < axis->count; i++)
		gzs_format_rounded(axis->ticks[i].label, axis->ticks[i].at, axis->ticks[i].at < 1e6 ? 6 : 1);
}

static bool place_months(struct gzs_axis *axis, unsigned step, size_t most)
{
	unsigned month = gzs_date_from_days((int32_t)floor(axis->low / DAY)).year * 12 / step * step;
	for (axis->count = 0; month < 10000 * 12; month += step) {
		double at = (double)gzs_date_to_days((struct gzs_date){month / 12, month % 12 + 1, 1}) * DAY;
		if (at > axis->high)
			break;
		if (!add_tick(axis, at, most))
			return false;
	}
	return true;
}

/* Returns how much of a printed time tells the ticks apart, or 0 for all of it. */
static size_t place_time_ticks(struct gzs_axis *axis, size_t most)
{
	static const unsigned seconds[] = {1,       2,          5,          10,          15,          30,
					   MINUTE,  2 * MINUTE, 5 * MINUTE, 10 * MINUTE, 15 * MINUTE, 30 * MINUTE,
					   HOUR,    2 * HOUR,   3 * HOUR,   6 * HOUR,    12 * HOUR,   DAY,
					   2 * DAY, 4 * DAY,    7 * DAY,    14 * DAY};
	static const unsigned months[] = {1, 2, 3, 6};
	if (axis->high - axis->low < (double)most / 2) {
		place_decimal_ticks(axis, most);
		return 0;
	}
	for (size_t i = 0; i < GZS_COUNT_OF(seconds); i++)
		if (place_multiples(axis, (struct gzs_scientific){seconds[i], 0}, most))
			return seconds[i] < MINUTE ? TO_SECOND : seconds[i] < DAY ? TO_MINUTE : TO_DAY;
	for (size_t i = 0; i < GZS_COUNT_OF(months); i++)
		if (place_months(axis, months[i], most))
			return TO_MONTH;
	struct gzs_scientific years = {1, 0};
	while (!place_months(axis, 12 * (unsigned)multiple(years, 1), most))
		years = next_step(years);
	return TO_YEAR;
}

/* A time's date is given only where it is not that of the tick before. */
static void label_times(struct gzs_axis *axis, size_t length, bool dated)
{
	char date[TO_DAY] = "";
	for (size_t i = 0; i < axis->count; i++) {
		double at = axis->ticks[i].at, whole = floor(at);
		uint32_t nanos = (uint32_t)((at - whole) * 1e4 + 0.5) * 100000;
		char text[GZS_TIME_MAX_BYTES + 1];
		size_t printed = gzs_instant_print((struct gzs_instant){(int64_t)whole, nanos}, text);
		text[TO_DAY] = ' ';
		text[length ? length : printed] = '\0';
		bool has_clock = length == 0 || length > TO_DAY;
		size_t start = has_clock && (!dated || memcmp(date, text, TO_DAY) == 0) ? TO_DAY + 1 : 0;
		memcpy(axis->ticks[i].label, text + start, strlen(text + start) + 1);
		memcpy(date, text, TO_DAY);
	}
}

void gzs_axis_of_times(struct gzs_axis *axis, double low, double high, size_t most, bool dated)
{
	if (low < FIRST_SECOND || high > LAST_SECOND) {
		gzs_axis_of_numbers(axis, low, high, most);
		return;
	}
	/* A double holds any date to a tenth of a millisecond, which is thus the finest step. */
	set_range(axis, low, high, low < high ? 1e-3 : MINUTE);
	label_times(axis, place_time_ticks(axis, most), dated);
}

double gzs_axis_share(const struct gzs_axis *axis, double value)
{
	/* Halves, because the whole range may not fit a double. */
	double share = (value / 2 - axis->low / 2) / (axis->high / 2 - axis->low / 2);
	if (axis->logarithmic)
		share = (log(value) - log(axis->low)) / (log(axis->high) - log(axis->low));
	return share > 0 ? GZS_MIN(share, 1) : 0;
}

size_t gzs_axis_label_width(const struct gzs_axis *axis)
{
	size_t width = 0;
	for (size_t i = 0; i < axis->count; i++)
		width = GZS_MAX(width, strlen(axis->ticks[i].label));
	return width;
}
