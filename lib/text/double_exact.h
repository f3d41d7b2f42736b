/* The arithmetic under double.h: powers of ten to 128 bits, and an exact comparison for when those are too few. */
#ifndef GZS_TEXT_DOUBLE_EXACT_H
#define GZS_TEXT_DOUBLE_EXACT_H

#include "text/double.h"

#include <stdatomic.h>

/* Enough to scale the least double to 19 digits, and 20 digits to less than half of it. */
#define GZS_POWER_MAX 343
/* 5^27 is the last power that fits 64 bits. */
#define GZS_POWER_MAX_IN_WORD 27
/* No point halfway between two doubles has more significant digits. */
#define GZS_HALFWAY_DIGITS_MAX 768

struct gzs_wide {
	uint64_t high, low;
};

struct gzs_float_format {
	unsigned fraction_bits;
	unsigned exponent_bits;
};

#define GZS_BINARY64 ((struct gzs_float_format){52, 11})
#define GZS_BINARY32 ((struct gzs_float_format){23, 8})
#define GZS_BINARY16 ((struct gzs_float_format){10, 5})

/* The number significand * 2^exponent. */
struct gzs_binary {
	uint64_t significand;
	int exponent;
};

extern struct gzs_wide gzs_power_table[2 * GZS_POWER_MAX + 1];
extern atomic_bool gzs_power_table_is_filled;
void gzs_power_table_fill(void);

/* The sign of digits * 10^exponent - binary, for two numbers within a factor of four and in the range of doubles. */
int gzs_compare_exactly(uint64_t digits, int exponent, struct gzs_binary binary);
/* The same, for up to GZS_HALFWAY_DIGITS_MAX + 1 digits with values 0 to 9. */
int gzs_compare_long_exactly(const uint8_t *digits, size_t count, int exponent, struct gzs_binary binary);

GZS_INLINE void gzs_power_table_need(void)
{
	if (__builtin_expect(!atomic_load_explicit(&gzs_power_table_is_filled, memory_order_acquire), 0))
		gzs_power_table_fill();
}

/* The first 128 bits of 10^exponent, rounded down. */
GZS_INLINE struct gzs_wide gzs_power(int exponent)
{
	gzs_power_table_need();
	return gzs_power_table[exponent + GZS_POWER_MAX];
}

/* These two round down, and are exact for every exponent that a double can need. */
GZS_INLINE int gzs_log2_of_power_of_ten(int exponent)
{
	return (exponent * 1741647) >> 19;
}

/* With `three_quarters`, the logarithm is that of 3/4 * 2^exponent. */
GZS_INLINE int gzs_log10_of_power_of_two(int exponent, bool three_quarters)
{
	return (exponent * 1262611 - (three_quarters ? 524031 : 0)) >> 22;
}

GZS_INLINE struct gzs_wide gzs_multiply_wide(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
	__extension__ unsigned __int128 product = (unsigned __int128)a * b;
	return (struct gzs_wide){(uint64_t)(product >> 64), (uint64_t)product};
#else
	uint64_t first = (a >> 32) * (uint32_t)b + ((uint64_t)(uint32_t)a * (uint32_t)b >> 32);
	uint64_t second = (b >> 32) * (uint32_t)a + (uint32_t)first;
	return (struct gzs_wide){(a >> 32) * (b >> 32) + (first >> 32) + (second >> 32), a * b};
#endif
}

/* The upper 128 bits of the product. With a power from the table, the true value is less than 2 above it. */
GZS_INLINE struct gzs_wide gzs_scale(uint64_t value, struct gzs_wide power)
{
	struct gzs_wide product = gzs_multiply_wide(value, power.high);
	uint64_t below = gzs_multiply_wide(value, power.low).high;
	product.low += below;
	product.high += product.low < below;
	return product;
}

/* The exponent of the last place of a subnormal number. */
GZS_INLINE int gzs_float_least_exponent(struct gzs_float_format format)
{
	return 2 - (1 << (format.exponent_bits - 1)) - (int)format.fraction_bits;
}

GZS_INLINE uint64_t gzs_float_infinity(struct gzs_float_format format)
{
	return gzs_low_mask(format.exponent_bits) << format.fraction_bits;
}

GZS_INLINE struct gzs_binary gzs_float_split(struct gzs_float_format format, uint64_t bits)
{
	int biased = (int)(bits >> format.fraction_bits & gzs_low_mask(format.exponent_bits));
	uint64_t normal = biased != 0;
	return (struct gzs_binary){(bits & gzs_low_mask(format.fraction_bits)) | normal << format.fraction_bits,
				   biased - (int)normal + gzs_float_least_exponent(format)};
}

/* The point halfway between `below` and the next number with its exponent. */
GZS_INLINE struct gzs_binary gzs_binary_halfway(struct gzs_binary below)
{
	return (struct gzs_binary){2 * below.significand + 1, below.exponent - 1};
}

#endif
