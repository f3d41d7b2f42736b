#include "text/time_options.h"

#include "text/digits.h"
#include "text/time_items.h"

#define YEAR_1980 INT64_C(315532800)
#define YEAR_2100 INT64_C(4102444800)

enum gzs_time_unit gzs_time_unit_of_epoch(int64_t least, int64_t most)
{
	for (enum gzs_time_unit unit = GZS_UNIT_S; unit <= GZS_UNIT_NS; unit++) {
		int64_t second = gzs_time_tens[gzs_time_unit_scale(unit)];
		if (least >= YEAR_1980 * second && most < YEAR_2100 * second)
			return unit;
	}
	return GZS_UNIT_UNKNOWN;
}

/* Digits with up to nine more after a point. Returns their end, or NULL. */
static const char *take_decimal(const char *at, uint64_t *whole, uint32_t *nanos)
{
	if (!gzs_is_digit((uint8_t)*at))
		return NULL;
	for (*whole = 0; gzs_is_digit((uint8_t)*at); at++)
		if (__builtin_mul_overflow(*whole, 10, whole) || __builtin_add_overflow(*whole, *at - '0', whole))
			return NULL;
	*nanos = 0;
	if (*at == '.')
		for (unsigned place = 9; gzs_is_digit((uint8_t) * ++at) && place;)
			*nanos += (uint32_t)(*at - '0') * gzs_time_tens[--place];
	return at;
}

bool gzs_duration_parse(const char *text, int64_t *nanos)
{
	static const struct {
		const char *name;
		int64_t seconds;
		uint32_t nanos;
	} units[] = {{"ns", 0, 1}, {"us", 0, 1000}, {"ms", 0, 1000000}, {"s", 1, 0},     {"min", 60, 0},
		     {"m", 60, 0}, {"h", 3600, 0},  {"d", 86400, 0},    {"w", 604800, 0}};
	for (*nanos = 0; *text;) {
		uint64_t whole;
		uint32_t billionths;
		size_t i = 0;
		text = take_decimal(text, &whole, &billionths);
		while (text && i < GZS_COUNT_OF(units) && strncmp(text, units[i].name, strlen(units[i].name)) != 0)
			i++;
		if (!text || i == GZS_COUNT_OF(units))
			return false;
		text += strlen(units[i].name);
		int64_t part;
		int64_t rest = units[i].seconds * billionths + (int64_t)units[i].nanos * billionths / GZS_SECOND_NANOS;
		if (__builtin_mul_overflow(whole, units[i].seconds * GZS_SECOND_NANOS + units[i].nanos, &part) ||
		    __builtin_add_overflow(part, rest, &part) || __builtin_add_overflow(*nanos, part, nanos))
			return false;
	}
	return *nanos > 0;
}

static bool parse_number(const char *text, struct gzs_instant *number)
{
	bool negative = *text == '-';
	uint64_t whole;
	uint32_t nanos;
	const char *end = take_decimal(text + (negative || *text == '+'), &whole, &nanos);
	if (!end || *end)
		return false;
	number->nanos = negative && nanos ? GZS_SECOND_NANOS - nanos : nanos;
	if (negative)
		return !__builtin_sub_overflow(nanos ? -1 : 0, whole, &number->seconds);
	return !__builtin_add_overflow(0, whole, &number->seconds);
}

bool gzs_time_bound_parse(const char *text, struct gzs_time_bound *bound)
{
	struct gzs_time_pattern pattern = {0};
	bound->kind = GZS_BOUND_NUMBER;
	if (parse_number(text, &bound->at))
		return true;
	if (!gzs_time_read(&pattern, GZS_ORDER_UNKNOWN, (const uint8_t *)text, strlen(text), &bound->at))
		return false;
	bound->kind = pattern.has_date ? GZS_BOUND_DATE : GZS_BOUND_CLOCK;
	/* 10.11.12 is more likely a date in some order than a clock. */
	return pattern.has_date || strchr(text, ':');
}

bool gzs_count_from_number(const struct gzs_number *number, struct gzs_instant *count)
{
	*count = (struct gzs_instant){0, 0};
	if (number->exponent >= 0)
		return gzs_number_scaled(number, 0, &count->seconds);
	uint64_t digits = number->digits;
	bool inexact = false;
	unsigned decimals = (unsigned)-number->exponent;
	for (; decimals > 9; decimals = digits ? decimals - 1 : 9) {
		inexact |= digits % 10 != 0;
		digits /= 10;
	}
	count->seconds = (int64_t)(digits / gzs_powers_of_ten[decimals]);
	count->nanos = (uint32_t)(digits % gzs_powers_of_ten[decimals] * gzs_powers_of_ten[9 - decimals]);
	if (number->negative) {
		uint32_t nanos = count->nanos + inexact;
		*count = (struct gzs_instant){-count->seconds - (nanos > 0), nanos ? GZS_SECOND_NANOS - nanos : 0};
	}
	return true;
}

struct gzs_instant gzs_instant_from_count(struct gzs_instant count, enum gzs_time_unit unit)
{
	unsigned scale = gzs_time_unit_scale(unit);
	struct gzs_instant instant = gzs_instant_from_ticks(count.seconds, scale);
	instant.nanos += count.nanos / gzs_time_tens[scale];
	return instant;
}

bool gzs_instant_to_count(struct gzs_instant instant, enum gzs_time_unit unit, struct gzs_instant *count)
{
	unsigned scale = gzs_time_unit_scale(unit);
	uint32_t rest = instant.nanos % gzs_time_tens[9 - scale];
	instant.nanos -= rest;
	count->nanos = rest * gzs_time_tens[scale];
	return gzs_instant_to_ticks(instant, scale, &count->seconds);
}
