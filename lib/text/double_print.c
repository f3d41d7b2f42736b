/* Floats to digits. The shortest form follows Giulietti's Schubfach method. */
#include "text/digits.h"
#include "text/double_quick.h"

/*
 * Divides by 10^zeros if that leaves no remainder. Times the inverse of 5^zeros modulo 2^64, a multiple of 5^zeros
 * becomes its quotient and any other number something larger; the rotation does the same for 2^zeros.
 */
GZS_INLINE void trim_by(struct gzs_scientific *number, unsigned zeros, uint64_t power, uint64_t inverse)
{
	uint64_t product = number->digits * inverse;
	uint64_t quotient = product >> zeros | product << (64 - zeros);
	uint64_t divides = 0 - (uint64_t)(quotient <= UINT64_MAX / power);
	number->digits ^= (number->digits ^ quotient) & divides;
	number->exponent += (int)(zeros & divides);
}

/* Takes off up to 15 zeros, without a branch. */
GZS_INLINE struct gzs_scientific trim_fifteen(struct gzs_scientific number)
{
	trim_by(&number, 8, 100000000, UINT64_C(0xc767074b22e90e21));
	trim_by(&number, 4, 10000, UINT64_C(0xd288ce703afb7e91));
	trim_by(&number, 2, 100, UINT64_C(0x8f5c28f5c28f5c29));
	trim_by(&number, 1, 10, UINT64_C(0xcccccccccccccccd));
	return number;
}

struct gzs_scientific gzs_scientific_trim(struct gzs_scientific number)
{
	if (number.digits % 10 || number.digits == 0)
		return number;
	number = trim_fifteen(number);
	return number.digits % 10 ? number : trim_fifteen(number);
}

/* The product's integer part, made odd if there is a fraction. A fraction is never as small as the power's error. */
GZS_INLINE uint64_t scale_to_odd(uint64_t value, struct gzs_wide power)
{
	struct gzs_wide product = gzs_scale(value, power);
	return product.high | (product.low > 1);
}

GZS_INLINE struct gzs_scientific shortest(struct gzs_float_format format, uint64_t bits)
{
	struct gzs_binary binary = gzs_float_split(format, bits);
	uint64_t significand = binary.significand;
	if (significand == 0)
		return (struct gzs_scientific){0, 0};
	/* Below a power of two the floats lie twice as close. */
	bool uneven = significand == UINT64_C(1) << format.fraction_bits &&
		      binary.exponent > gzs_float_least_exponent(format);
	/* In units of 10^exponent, the numbers that read back as this float span at least 1 and less than 10. */
	int exponent = gzs_log10_of_power_of_two(binary.exponent, uneven);
	int shift = binary.exponent + gzs_log2_of_power_of_ten(-exponent) + 1;
	struct gzs_wide power = gzs_power(-exponent);
	power.low++; /* rounds up: no power has all ones there */

	/* These count quarters of a unit. Only an even float owns the ends of its span. */
	uint64_t least = scale_to_odd((4 * significand - 2 + uneven) << shift, power) + (significand & 1);
	uint64_t most = scale_to_odd((4 * significand + 2) << shift, power) - (significand & 1);
	uint64_t value = scale_to_odd(4 * significand << shift, power);
	uint64_t nearest = (value + 1 + (value >> 2 & 1)) >> 2;
	nearest += 4 * nearest < least;

	/* The span holds at most one multiple of ten. Whether it does cannot be predicted, so a mask chooses. */
	uint64_t tens = most / 40;
	uint64_t shorter = 0 - (uint64_t)(tens * 40 >= least);
	struct gzs_scientific number = {nearest ^ ((nearest ^ tens) & shorter), exponent + (int)(shorter & 1)};
	return number.digits % 10 ? number : trim_fifteen(number);
}

struct gzs_scientific gzs_f64_shortest(uint64_t bits)
{
	return shortest(GZS_BINARY64, bits);
}

struct gzs_scientific gzs_f64_shortest_padded_slowly(uint64_t bits)
{
	const struct gzs_scientific number = gzs_f64_shortest(bits);
	const int spare = number.digits ? 17 - (int)gzs_digit_count(number.digits) : 0;
	return (struct gzs_scientific){number.digits * gzs_powers_of_ten[spare], number.exponent - spare};
}

struct gzs_scientific gzs_f32_shortest(uint32_t bits)
{
	return shortest(GZS_BINARY32, bits);
}

struct gzs_scientific gzs_f16_shortest(uint16_t bits)
{
	return shortest(GZS_BINARY16, bits);
}

/* The logarithm, rounded down, of a number whose significand has all 64 bits. */
static int decimal_exponent(struct gzs_binary binary)
{
	int next = gzs_log10_of_power_of_two(binary.exponent + 63, false) + 1;
	struct gzs_wide power = gzs_power(next);
	bool reached = (gzs_log2_of_power_of_ten(next) == binary.exponent + 63) &
		       (binary.significand >= power.high + (power.low != 0));
	return next - !reached;
}

/* With `by_places`, the count is of the digits after the point. */
GZS_INLINE struct gzs_scientific round_digits(uint64_t bits, unsigned count, bool by_places)
{
	struct gzs_binary binary = gzs_float_split(GZS_BINARY64, bits);
	if (binary.significand == 0)
		return (struct gzs_scientific){0, 0};
	int zeros = __builtin_clzll(binary.significand);
	binary.significand <<= zeros;
	binary.exponent -= zeros;
	const int power = decimal_exponent(binary);
	if (by_places)
		count = (unsigned)GZS_MIN(GZS_MAX(power + 1 + (int)count, 1), GZS_DIGITS_MAX);
	int scale = (int)count - 1 - power;
	struct gzs_wide product = gzs_scale(binary.significand, gzs_power(scale));
	/* The product has 64 + `point` bits of fraction, where -1 <= point <= 63. */
	int point = -binary.exponent - gzs_log2_of_power_of_ten(scale) - 1;
	if (point < 0) {
		product = (struct gzs_wide){product.high << 1 | product.low >> 63, product.low << 1};
		point = 0;
	}
	uint64_t digits = product.high >> point;
	uint64_t fraction = product.high << 1 << (63 - point) | product.low >> point;
	const uint64_t half = UINT64_C(1) << 63;
	if (__builtin_expect(half - fraction > 4, 1)) {
		digits += fraction >> 63;
	} else if (fraction == half && product.low << 1 << (63 - point) == 0 && scale >= 0 &&
		   scale <= GZS_POWER_MAX_IN_WORD) {
		digits += digits & 1; /* the product is exact, so this is a tie */
	} else {
		/* (digits + 1/2) * 10^-scale may not fit a word, so it is spelled out. */
		uint8_t halfway[GZS_DIGITS_MAX + 1] = {0};
		halfway[count] = 5;
		for (uint64_t i = count, rest = digits; i-- > 0; rest /= 10)
			halfway[i] = (uint8_t)(rest % 10);
		int order = gzs_compare_long_exactly(halfway, count + 1, -scale - 1, binary);
		digits += order < 0 || (order == 0 && (digits & 1));
	}
	if (digits == gzs_powers_of_ten[count])
		return (struct gzs_scientific){digits / 10, 1 - scale};
	return (struct gzs_scientific){digits, -scale};
}

struct gzs_scientific gzs_f64_round(uint64_t bits, unsigned count)
{
	return round_digits(bits, count, false);
}

struct gzs_scientific gzs_f64_round_places(uint64_t bits, unsigned places)
{
	return round_digits(bits, places, true);
}
