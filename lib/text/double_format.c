/* Numbers as text for people and scripts. */
#include "text/digits.h"
#include "text/double_exact.h"

#include <math.h>

/* Python's repr turns to an exponent at 10^16. */
#define REPR_PLAIN_DIGITS 16

double gzs_f16_to_double(uint16_t bits)
{
	struct gzs_binary binary = gzs_float_split(GZS_BINARY16, bits);
	double value = ldexp((double)binary.significand, binary.exponent);
	if ((bits & INT16_MAX) >= gzs_float_infinity(GZS_BINARY16))
		value = (bits & INT16_MAX) == gzs_float_infinity(GZS_BINARY16) ? INFINITY : NAN;
	return bits >> 15 ? -value : value;
}

uint16_t gzs_f16_from_double(double number)
{
	const double size = fabs(number);
	const unsigned sign = signbit(number) ? 0x8000 : 0;
	/* 65520 is halfway from the largest f16 to the next power of two. */
	if (!(size < 65520))
		return (uint16_t)(isnan(number) ? 0x7e00 : sign | 0x7c00);
	const int exponent = size < 0x1p-14 ? -14 : ilogb(size);
	return (uint16_t)(sign | (((unsigned)(exponent + 14) << 10) + (unsigned)rint(ldexp(size, 10 - exponent))));
}

double gzs_word_to_double(enum gzs_type type, uint64_t word)
{
	if (type == GZS_F64)
		return gzs_f64_from_bits(word);
	if (type == GZS_F32)
		return gzs_f32_from_bits((uint32_t)word);
	if (type == GZS_F16)
		return gzs_f16_to_double((uint16_t)word);
	if (gzs_type_is_signed(type))
		return (double)gzs_word_signed(word, gzs_type_width(type));
	return (double)(word & gzs_low_mask(8 * gzs_type_width(type)));
}

static char *put_with_point(char *to, uint64_t digits, unsigned decimals)
{
	uint64_t whole = decimals <= GZS_DIGITS_MAX ? digits / gzs_powers_of_ten[decimals] : 0;
	to = gzs_put_unsigned(to, whole);
	if (decimals == 0)
		return to;
	*to++ = '.';
	return gzs_put_digits(to, whole ? digits % gzs_powers_of_ten[decimals] : digits, decimals);
}

/* Uses an exponent below 10^-4 and from 10^plain_digits. `whole_suffix` follows a plain whole number. */
static char *put_scientific(char *to, struct gzs_scientific number, unsigned plain_digits, const char *whole_suffix)
{
	unsigned count = gzs_digit_count(number.digits);
	int magnitude = number.exponent + (int)count - 1;
	if (magnitude < -4 || magnitude >= (int)plain_digits) {
		to = put_with_point(to, number.digits, count - 1);
		to = stpcpy(to, magnitude < 0 ? "e-" : "e+");
		unsigned size = (unsigned)(magnitude < 0 ? -magnitude : magnitude);
		return gzs_put_digits(to, size, size < 100 ? 2 : 3);
	}
	if (number.exponent < 0)
		return put_with_point(to, number.digits, (unsigned)-number.exponent);
	return stpcpy(gzs_put_unsigned(to, number.digits * gzs_powers_of_ten[number.exponent]), whole_suffix);
}

/* Writes the sign, and all of a value that is not finite. */
static char *put_start(char *to, double value)
{
	if (isnan(value))
		return stpcpy(to, "nan");
	if (signbit(value))
		*to++ = '-';
	return isinf(value) ? stpcpy(to, "inf") : to;
}

static char *put_float(char *to, enum gzs_type type, uint64_t word)
{
	double value = gzs_word_to_double(type, word);
	to = put_start(to, value);
	if (!isfinite(value))
		return to;
	struct gzs_scientific number = type == GZS_F64   ? gzs_f64_shortest(word)
				       : type == GZS_F32 ? gzs_f32_shortest((uint32_t)word)
							 : gzs_f16_shortest((uint16_t)word);
	return put_scientific(to, number, REPR_PLAIN_DIGITS, ".0");
}

size_t gzs_format_word(char *text, enum gzs_type type, uint64_t word)
{
	unsigned width = gzs_type_width(type);
	char *end;
	if (gzs_type_is_float(type))
		end = put_float(text, type, word);
	else if (gzs_type_is_signed(type))
		end = gzs_put_signed(text, gzs_word_signed(word, width));
	else
		end = gzs_put_unsigned(text, word & gzs_low_mask(8 * width));
	*end = '\0';
	return (size_t)(end - text);
}

size_t gzs_format_rounded(char *text, double value, unsigned count)
{
	char *end = put_start(text, value);
	if (isfinite(value))
		end = put_scientific(end, gzs_scientific_trim(gzs_f64_round(gzs_f64_bits(value), count)), count, "");
	*end = '\0';
	return (size_t)(end - text);
}
