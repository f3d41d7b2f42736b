/*
 * Exact conversions between decimal digits and binary floating point. They use integers only, so neither the locale
 * nor the FPU matters. Floats travel as their bits, and signs are the caller's: results are positive, and a sign bit
 * in an argument is ignored. All functions are safe on any thread.
 */
#ifndef GZS_TEXT_DOUBLE_H
#define GZS_TEXT_DOUBLE_H

#include "base/type.h"

#define GZS_DIGITS_MAX 19

/* The number digits * 10^exponent. */
struct gzs_scientific {
	uint64_t digits;
	int exponent;
};

/* The float nearest to digits * 10^exponent, ties to even, as strtod gives it. Any arguments do: too large is inf. */
uint64_t gzs_f64_from_digits(uint64_t digits, int exponent);
uint32_t gzs_f32_from_digits(uint64_t digits, int exponent);
/* The same for any number of digits: the integer that the digits in `text` spell. Other bytes in it are skipped. */
uint64_t gzs_f64_from_long_digits(const char *text, size_t bytes, int64_t exponent);
uint32_t gzs_f32_from_long_digits(const char *text, size_t bytes, int64_t exponent);

/* The fewest digits that read back as the finite float, and the nearest of those. No trailing zeros; zero is {0, 0}. */
struct gzs_scientific gzs_f64_shortest(uint64_t bits);
struct gzs_scientific gzs_f32_shortest(uint32_t bits);
struct gzs_scientific gzs_f16_shortest(uint16_t bits);
/* The finite float rounded to exactly `count` digits, 1 to GZS_DIGITS_MAX, ties to even. Zero is {0, 0}. */
struct gzs_scientific gzs_f64_round(uint64_t bits, unsigned count);
/* Likewise to as many digits as end `places` after the point, but at least 1 and at most GZS_DIGITS_MAX. */
struct gzs_scientific gzs_f64_round_places(uint64_t bits, unsigned places);

/* The same number without trailing zeros. Zero stays as it is. */
struct gzs_scientific gzs_scientific_trim(struct gzs_scientific number);

/* Exact for every number; a NaN stays a NaN. */
double gzs_f16_to_double(uint16_t bits);
/* The bits of the nearest f16, with ties to even. */
uint16_t gzs_f16_from_double(double number);
/* The nearest double to a word of any type. */
double gzs_word_to_double(enum gzs_type type, uint64_t word);

/* The room that the functions below need. They end the text with a NUL and return its length. */
#define GZS_NUMBER_TEXT_BYTES 48

/* An integer in full, or a float as Python's repr has it: 1.0, 0.0001, 1e-05, 1e+16, -0.0, nan, inf, -inf. */
size_t gzs_format_word(char *text, enum gzs_type type, uint64_t word);
/* As printf's %.*g in the C locale, with `count` from 1 to GZS_DIGITS_MAX; every NaN is "nan". */
size_t gzs_format_rounded(char *text, double value, unsigned count);

#endif
