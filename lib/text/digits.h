/* Writing integers as decimal digits, eight at a time. */
#ifndef GZS_TEXT_DIGITS_H
#define GZS_TEXT_DIGITS_H

#include "base/bytes.h"

/* The functions that write may overwrite this many bytes past the end that they return. They write no NUL. */
#define GZS_DIGITS_SLACK 8

/* 10^0 to 10^19. */
extern const uint64_t gzs_powers_of_ten[20];

/* 1 for 0. */
GZS_INLINE unsigned gzs_digit_count(uint64_t value)
{
	/* 1233 / 4096 is just under log10(2), so the guess is right or one short. */
	unsigned guess = gzs_bit_length(value | 1) * 1233 >> 12;
	return guess + ((value | 1) >= gzs_powers_of_ten[guess]);
}

/* A value below 10^8 as eight characters, the first in the lowest byte. Each step halves the fields of one word. */
GZS_INLINE uint64_t gzs_eight_digits(uint32_t value)
{
	uint64_t fours = value / 10000 | (uint64_t)(value % 10000) << 32;
	uint64_t high = (fours * 10486 >> 20) & UINT64_C(0x0000007f0000007f);
	uint64_t twos = (fours << 16) - high * ((100 << 16) - 1);
	high = (twos * 103 >> 10) & UINT64_C(0x000f000f000f000f);
	return (twos << 8) - high * ((10 << 8) - 1) + UINT64_C(0x3030303030303030);
}

/* Writes a value below 10^count as exactly `count` digits, 1 to 24, and returns their end. */
GZS_INLINE char *gzs_put_digits(char *to, uint64_t value, unsigned count)
{
	const uint64_t eight = 100000000;
	if (count <= 8) {
		gzs_store_le64(to, gzs_eight_digits((uint32_t)value) >> (64 - 8 * count));
		return to + count;
	}
	uint64_t upper = value / eight;
	if (count <= 16) {
		gzs_store_le64(to, gzs_eight_digits((uint32_t)upper) >> (128 - 8 * count));
	} else {
		gzs_store_le64(to, gzs_eight_digits((uint32_t)(upper / eight)) >> (192 - 8 * count));
		gzs_store_le64(to + count - 16, gzs_eight_digits((uint32_t)(upper % eight)));
	}
	gzs_store_le64(to + count - 8, gzs_eight_digits((uint32_t)(value - upper * eight)));
	return to + count;
}

GZS_INLINE char *gzs_put_unsigned(char *to, uint64_t value)
{
	return gzs_put_digits(to, value, gzs_digit_count(value));
}

GZS_INLINE char *gzs_put_signed(char *to, int64_t value)
{
	*to = '-';
	return gzs_put_unsigned(to + (value < 0), value < 0 ? 0 - (uint64_t)value : (uint64_t)value);
}

#endif
