/* The shortest digits of a double by one wide product, for loops. Call gzs_power_table_need before them. */
#ifndef GZS_TEXT_DOUBLE_QUICK_H
#define GZS_TEXT_DOUBLE_QUICK_H

#include "text/double_exact.h"

/* gzs_f64_shortest, with zeros after the digits to make 17. Zero is {0, 0}. */
struct gzs_scientific gzs_f64_shortest_padded_slowly(uint64_t bits);

/* The same. It leaves subnormals, powers of two and whatever lies too near a tie to the slow way. */
GZS_INLINE struct gzs_scientific gzs_f64_shortest_padded(uint64_t bits)
{
	const uint64_t fraction = bits & gzs_low_mask(52);
	const int biased = (int)(bits >> 52 & 0x7ff);
	if (!fraction || !biased)
		return bits << 1 ? gzs_f64_shortest_padded_slowly(bits) : (struct gzs_scientific){0, 0};
	/* In units of 10^exponent, the numbers that read back as this float span at least 1 and less than 10. */
	const int exponent = gzs_log10_of_power_of_two(biased - 1075, false);
	const int shift = biased - 1075 + gzs_log2_of_power_of_ten(-exponent) + 1;
	const struct gzs_wide power = gzs_power_table[GZS_POWER_MAX - exponent];
	const struct gzs_wide value = gzs_scale((fraction | UINT64_C(1) << 52) << shift, power);
	const uint64_t units = value.high % 10;

	/* These have 60 bits of fraction, and are less than 2 short. */
	const uint64_t past_ten = units << 60 | value.low >> 4;
	const uint64_t reach = power.high >> (5 - shift);
	const uint64_t to_ten = (UINT64_C(10) << 60) - past_ten;
	const uint64_t distance = GZS_MIN(past_ten, to_ten);
	if (__builtin_expect(distance - reach + 4 <= 8 || value.low - (UINT64_C(1) << 63) + 4 <= 8, 0))
		return gzs_f64_shortest_padded_slowly(bits);
	/* Whether the span holds a multiple of ten cannot be predicted, so a mask chooses. */
	const uint64_t tens = value.high - units + (to_ten < past_ten ? 10 : 0);
	const uint64_t nearest = value.high + (value.low >> 63);
	const uint64_t digits = nearest ^ ((nearest ^ tens) & (0 - (uint64_t)(distance < reach)));
	const uint64_t is_short = 0 - (uint64_t)(digits < UINT64_C(10000000000000000));
	return (struct gzs_scientific){digits + (digits * 9 & is_short), exponent - (int)(is_short & 1)};
}

#endif
