/* Reading decimal numbers exactly, in any locale. */
#ifndef GZS_TEXT_NUMBER_H
#define GZS_TEXT_NUMBER_H

#include "text/ascii.h"

/* No longer text is a number. */
#define GZS_NUMBER_MAX_BYTES 1100

/* The number digits * 10^exponent, and how it was written. */
struct gzs_number {
	uint64_t digits; /* as written, with their trailing zeros */
	int exponent;
	bool negative;
	bool too_long; /* the last digits did not fit, and count in the exponent only */

	bool plus;
	bool has_mark;
	unsigned whole_digits;
	unsigned decimals;
	struct gzs_span mantissa; /* from the first digit or mark to the last */
	struct gzs_span group;    /* the thousands mark, or empty */
	uint8_t exponent_letter;  /* e, E, d, D, or 0 for none */
	bool exponent_plus;
	unsigned exponent_digits;
	int written_exponent;
};

/*
 * Reads the longest number at the start of `text` and returns its length, or 0. `decimal` is '.' or ','. Thousands
 * may be marked by the other of these, an apostrophe, a space or a no-break space, before every three digits.
 */
size_t gzs_number_scan(struct gzs_span text, uint8_t decimal, struct gzs_number *number);

/* Whether all of `text` is a number. Trim a field first. */
GZS_INLINE bool gzs_number_parse(struct gzs_span text, uint8_t decimal, struct gzs_number *number)
{
	return text.bytes && gzs_number_scan(text, decimal, number) == text.bytes;
}

/* The bits of the nearest float, as strtod and strtof give it. The number's text must still be there. */
uint64_t gzs_number_f64(const struct gzs_number *number);
uint32_t gzs_number_f32(const struct gzs_number *number);

/* The size of number * 10^scale. False unless that is exactly an integer below 2^64. */
bool gzs_number_magnitude(const struct gzs_number *number, int scale, uint64_t *magnitude);
/* The same with its sign. False unless it fits. */
bool gzs_number_scaled(const struct gzs_number *number, int scale, int64_t *value);

/* Whether trimmed text is empty, or a word such as NA, NaN, null or "-". A sentinel such as -9999 is a number. */
bool gzs_text_is_missing(struct gzs_span text);
/* 1 or -1 for inf, -Infinity and the like, else 0. */
int gzs_text_infinity(struct gzs_span text);

#endif
