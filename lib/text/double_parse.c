/* Digits to floats, after Eisel and Lemire: one wide product nearly always settles the rounding. */
#include "text/double_exact.h"

/* `order` is the sign of the number's distance from the point halfway between the float `below` and the next. */
static uint64_t round_to_even(uint64_t below, int order)
{
	return below + (order > 0 || (order == 0 && (below & 1)));
}

__attribute__((noinline, cold)) static uint64_t settle(struct gzs_float_format format, uint64_t digits, int exponent,
						       uint64_t below)
{
	return round_to_even(below,
			     gzs_compare_exactly(digits, exponent, gzs_binary_halfway(gzs_float_split(format, below))));
}

GZS_INLINE uint64_t from_digits(struct gzs_float_format format, uint64_t digits, int exponent)
{
	const uint64_t infinity = gzs_float_infinity(format);
	if (digits == 0 || exponent < -GZS_POWER_MAX)
		return 0;
	if (exponent > GZS_POWER_MAX)
		return infinity;
	int zeros = __builtin_clzll(digits);
	struct gzs_wide product = gzs_scale(digits << zeros, gzs_power(exponent));
	/* The upper word has 63 or 64 bits, of which the lowest `dropped` lie below the float's last place. */
	int dropped = 62 + (int)(product.high >> 63) - (int)format.fraction_bits;
	int place = gzs_log2_of_power_of_ten(exponent) + 1 - zeros + dropped - gzs_float_least_exponent(format);
	if (__builtin_expect(place < 0, 0)) {
		dropped -= place;
		place = 0;
		if (dropped > 65)
			return 0;
		if (dropped > 63)
			return settle(format, digits, exponent, 0);
	}
	/* The leading bit of a normal significand adds the last 1 to the exponent field. */
	uint64_t below = ((uint64_t)place << format.fraction_bits) + (product.high >> dropped);
	if (below >= infinity)
		return infinity;
	uint64_t half = UINT64_C(1) << (dropped - 1);
	uint64_t rest = product.high & (2 * half - 1);
	/* Only a product at the halfway point, or 1 below it, leaves doubt. */
	if (__builtin_expect(((rest + (product.low & 1) - half) | (product.low + 1) >> 1) == 0, 0))
		return settle(format, digits, exponent, below);
	return below + (rest >= half);
}

uint64_t gzs_f64_from_digits(uint64_t digits, int exponent)
{
	return from_digits(GZS_BINARY64, digits, exponent);
}

uint32_t gzs_f32_from_digits(uint64_t digits, int exponent)
{
	return (uint32_t)from_digits(GZS_BINARY32, digits, exponent);
}

/* Keeps the digits that can matter and, if one of the others is not 0, a 1 after them. Returns how many there are. */
static size_t keep_digits(const char *text, size_t bytes, uint8_t *kept, int64_t *exponent)
{
	size_t count = 0;
	bool inexact = false;
	for (size_t i = 0; i < bytes; i++) {
		unsigned digit = (unsigned)(text[i] - '0');
		if (digit > 9 || (digit == 0 && count == 0))
			continue;
		if (count < GZS_HALFWAY_DIGITS_MAX) {
			kept[count++] = (uint8_t)digit;
		} else {
			inexact |= digit != 0;
			++*exponent;
		}
	}
	if (inexact) {
		kept[count++] = 1;
		--*exponent;
	}
	return count;
}

static uint64_t from_long_digits(struct gzs_float_format format, const char *text, size_t bytes, int64_t exponent)
{
	uint8_t kept[GZS_HALFWAY_DIGITS_MAX + 1];
	exponent = GZS_MAX(GZS_MIN(exponent, INT64_MAX / 2), INT64_MIN / 2);
	size_t count = keep_digits(text, bytes, kept, &exponent);
	int scale = (int)GZS_MAX(GZS_MIN(exponent, INT16_MAX), INT16_MIN);
	size_t head_count = GZS_MIN(count, GZS_DIGITS_MAX);
	uint64_t head = 0;
	for (size_t i = 0; i < head_count; i++)
		head = head * 10 + kept[i];
	int head_scale = scale + (int)(count - head_count);
	uint64_t below = from_digits(format, head, head_scale);
	if (count == head_count || below == from_digits(format, head + 1, head_scale))
		return below;
	struct gzs_binary halfway = gzs_binary_halfway(gzs_float_split(format, below));
	return round_to_even(below, gzs_compare_long_exactly(kept, count, scale, halfway));
}

uint64_t gzs_f64_from_long_digits(const char *text, size_t bytes, int64_t exponent)
{
	return from_long_digits(GZS_BINARY64, text, bytes, exponent);
}

uint32_t gzs_f32_from_long_digits(const char *text, size_t bytes, int64_t exponent)
{
	return (uint32_t)from_long_digits(GZS_BINARY32, text, bytes, exponent);
}
