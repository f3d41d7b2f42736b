/* The conversions of text/double.h against libc's. An argument multiplies the number of seeded values. */
#include "check.h"

#include "text/digits.h"
#include "text/double_quick.h"

#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>

static void check_parse(uint64_t digits, int exponent)
{
	char text[64];
	snprintf(text, sizeof text, "%" PRIu64 "e%d", digits, exponent);
	CHECK(gzs_f64_from_digits(digits, exponent) == gzs_f64_bits(strtod(text, NULL)));
	CHECK(gzs_f32_from_digits(digits, exponent) == gzs_f32_bits(strtof(text, NULL)));
}

/* `text` is as printf's %e writes it. */
static void check_long_parse(const char *text)
{
	const char *mark = strchr(text, 'e');
	size_t bytes = (size_t)(mark - text);
	int64_t exponent = strtol(mark + 1, NULL, 10) - (int64_t)(bytes - 2);
	CHECK(gzs_f64_from_long_digits(text, bytes, exponent) == gzs_f64_bits(strtod(text, NULL)));
	CHECK(gzs_f32_from_long_digits(text, bytes, exponent) == gzs_f32_bits(strtof(text, NULL)));
}

static void check_around_halfway(long double halfway)
{
	char text[1024];
	for (int decimals = 17; decimals < 900; decimals = decimals * 2 - 15) {
		snprintf(text, sizeof text, "%.*Le", decimals, halfway);
		check_long_parse(text);
	}
	snprintf(text, sizeof text, "%.900Le", halfway);
	check_long_parse(text);
	text[901] = '1';
	check_long_parse(text);
}

static struct gzs_scientific libc_round(double value, unsigned count)
{
	char text[64];
	snprintf(text, sizeof text, "%.*e", (int)count - 1, value);
	struct gzs_scientific number = {0, 0};
	const char *at = text;
	for (; *at != 'e'; at++)
		if (*at != '.')
			number.digits = number.digits * 10 + (uint64_t)(*at - '0');
	number.exponent = (int)strtol(at + 1, NULL, 10) - (int)count + 1;
	return number;
}

static bool same(struct gzs_scientific a, struct gzs_scientific b)
{
	return a.digits == b.digits && a.exponent == b.exponent;
}

static void check_round(double value, unsigned count)
{
	char ours[GZS_NUMBER_TEXT_BYTES], theirs[64];
	CHECK(same(gzs_f64_round(gzs_f64_bits(value), count), libc_round(value, count)));
	CHECK(gzs_format_rounded(ours, -value, count) == (size_t)sprintf(theirs, "%.*g", (int)count, -value));
	CHECK(strcmp(ours, theirs) == 0);
}

/* As %.*f, wherever that shows from 1 to GZS_DIGITS_MAX digits of the value. */
static void check_places(double value, unsigned places)
{
	char text[64];
	if (value >= 1e19 || value < pow(10, 0.01 - places))
		return;
	snprintf(text, sizeof text, "%.*f", (int)places, value);
	struct gzs_scientific printed = {0, -(int)places};
	for (const char *at = text; *at; at++) {
		if (printed.digits >= gzs_powers_of_ten[GZS_DIGITS_MAX - 1])
			return;
		printed.digits = *at == '.' ? printed.digits : printed.digits * 10 + (uint64_t)(*at - '0');
	}
	CHECK(same(gzs_scientific_trim(gzs_f64_round_places(gzs_f64_bits(value), places)),
		   gzs_scientific_trim(printed)));
}

/* No neighbour with a digit fewer reads back, and the correctly rounded digits are taken whenever they do. */
static void check_shortest(enum gzs_type type, uint64_t bits)
{
	bool wide = type == GZS_F64;
	struct gzs_scientific ours = wide ? gzs_f64_shortest(bits) : gzs_f32_shortest((uint32_t)bits);
	struct gzs_scientific nearest = libc_round(gzs_word_to_double(type, bits), gzs_digit_count(ours.digits));
	struct gzs_scientific tried[] = {
		ours, {ours.digits / 10, ours.exponent + 1}, {ours.digits / 10 + 1, ours.exponent + 1}, nearest};
	bool back[GZS_COUNT_OF(tried)];
	for (size_t i = 0; i < GZS_COUNT_OF(tried); i++)
		back[i] = bits == (wide ? gzs_f64_from_digits(tried[i].digits, tried[i].exponent)
					: gzs_f32_from_digits(tried[i].digits, tried[i].exponent));
	check_parse(ours.digits, ours.exponent);
	const struct gzs_scientific padded = wide ? gzs_f64_shortest_padded(bits) : ours;
	CHECK(same(gzs_scientific_trim(padded), ours) && (!wide || gzs_digit_count(padded.digits) == 17));
	CHECK(back[0] && !back[1] && (!back[2] || ours.digits < 10));
	CHECK(back[3] ? same(ours, nearest) : ours.digits == nearest.digits + 1);
}

static void check_double(double value, uint64_t *seed)
{
	if (!isfinite(value) || value == 0)
		return;
	check_shortest(GZS_F64, gzs_f64_bits(value));
	check_round(value, 1 + (unsigned)random_below(seed, GZS_DIGITS_MAX));
	check_places(value, (unsigned)random_below(seed, 25));
	float narrow = value < FLT_MAX ? (float)value : FLT_MAX;
	if (narrow != 0)
		check_shortest(GZS_F32, gzs_f32_bits(narrow));
}

static void test_boundaries(uint64_t *seed)
{
	for (int exponent = -1074; exponent <= 1024; exponent++) {
		double power = ldexp(1, exponent), below = nextafter(power, 0);
		check_double(power, seed);
		check_double(below, seed);
		check_double(nextafter(power, INFINITY), seed);
		check_around_halfway((ldexpl(1, exponent) + below) / 2);
	}
	for (int exponent = -350; exponent <= 350; exponent++) {
		for (unsigned i = 0; i < 64; i++)
			check_parse(UINT64_MAX >> i, exponent);
		check_parse(1, exponent);
		uint64_t bits = gzs_f64_from_digits(1, exponent);
		for (uint64_t near = bits - 1; bits > 1 && exponent <= 308 && near <= bits + 1; near++) {
			check_double(gzs_f64_from_bits(near), seed);
			for (unsigned count = 1; count <= GZS_DIGITS_MAX; count++)
				check_round(gzs_f64_from_bits(near), count);
		}
	}
	for (uint32_t bits = 1; bits < 2000; bits++) {
		check_shortest(GZS_F64, bits);
		check_shortest(GZS_F32, bits);
	}
	for (uint32_t biased = 1; biased < 255; biased++)
		for (uint32_t bits = (biased << 23) - 1; bits <= (biased << 23) + 1; bits++)
			check_shortest(GZS_F32, bits);
	check_parse(0, 5);
	check_parse(1, INT_MAX);
	check_parse(1, INT_MIN);
	check_parse(24703282292062327, -340);
	check_parse(24703282292062328, -340);
	CHECK(gzs_f64_from_long_digits("0.00", 4, INT64_MAX) == 0);
	CHECK(gzs_f64_from_long_digits("1", 1, INT64_MIN) == 0);
}

static void test_seeded(uint64_t *seed, size_t rounds)
{
	for (size_t i = 0; i < rounds; i++) {
		uint64_t digits = random_next(seed) >> random_below(seed, 64);
		check_parse(digits, (int)random_below(seed, 700) - 360);
		check_parse(digits, (int)random_below(seed, 60) - 30);
		check_double(gzs_f64_from_bits(random_next(seed) >> 1), seed);
		check_double(gzs_f64_from_bits(gzs_f64_from_digits(digits, (int)random_below(seed, 40) - 30)), seed);
		/* Few bits near the point make ties. */
		check_double(ldexp((double)digits, (int)random_below(seed, 40) - 30), seed);
		unsigned fives = (unsigned)random_below(seed, 4);
		uint64_t odd = (random_next(seed) | UINT64_C(1) << 63) >> (i & 1 ? 10 : 39) | 1;
		check_parse(odd * (gzs_powers_of_ten[fives] >> fives), -(int)fives);
		if (i % 64 == 0) {
			float narrow = gzs_f32_from_bits((uint32_t)random_below(seed, 0x7f7fffff));
			check_around_halfway(((long double)narrow + nextafterf(narrow, INFINITY)) / 2);
		}
	}
}

static void test_integers(uint64_t *seed)
{
	char ours[GZS_NUMBER_TEXT_BYTES], theirs[32];
	for (size_t i = 0; i < 100000; i++) {
		uint64_t value = i < 40 ? gzs_powers_of_ten[i / 2] - i % 2 : random_next(seed) >> i % 64;
		unsigned count = gzs_digit_count(value) + (unsigned)random_below(seed, 5);
		*gzs_put_digits(ours, value, count) = '\0';
		sprintf(theirs, "%0*" PRIu64, (int)count, value);
		CHECK(strcmp(ours, theirs) == 0);
		gzs_format_word(ours, GZS_I64, value);
		sprintf(theirs, "%" PRId64, (int64_t)value);
		CHECK(strcmp(ours, theirs) == 0);
	}
	CHECK(same(gzs_scientific_trim((struct gzs_scientific){gzs_powers_of_ten[19], -2}),
		   (struct gzs_scientific){1, 17}));
}

static void test_words(void)
{
	static const struct {
		enum gzs_type type;
		uint64_t word;
		const char *text;
	} cases[] = {
		{GZS_U8, 0x1ff, "255"},
		{GZS_I8, 0x80, "-128"},
		{GZS_U64, UINT64_MAX, "18446744073709551615"},
		{GZS_I64, UINT64_C(1) << 63, "-9223372036854775808"},
		{GZS_F64, UINT64_C(1) << 63, "-0.0"},
		{GZS_F64, 1, "5e-324"},
		{GZS_F64, 0x3f1a36e2eb1c432d, "0.0001"},
		{GZS_F64, 0x3ee4f8b588e368f1, "1e-05"},
		{GZS_F64, 0x430c6bf526340000, "1000000000000000.0"},
		{GZS_F64, 0x4341c37937e08000, "1e+16"},
		{GZS_F64, 0x44b52d02c7e14af6, "1e+23"},
		{GZS_F64, 0xfff8000000000abc, "nan"},
		{GZS_F32, 0x40b62d0e, "5.693"},
		{GZS_F32, 0xff800000, "-inf"},
		{GZS_F16, 0x0001, "6e-08"},
		{GZS_F16, 0xb555, "-0.3333"},
		{GZS_F16, 0x7bff, "65500.0"},
		{GZS_F16, 0x7c00, "inf"},
		{GZS_F16, 0x7c01, "nan"},
	};
	for (size_t i = 0; i < GZS_COUNT_OF(cases); i++) {
		char text[GZS_NUMBER_TEXT_BYTES];
		CHECK(gzs_format_word(text, cases[i].type, cases[i].word) == strlen(cases[i].text));
		CHECK(strcmp(text, cases[i].text) == 0);
		CHECK(gzs_type_is_float(cases[i].type) ||
		      gzs_word_to_double(cases[i].type, cases[i].word) == strtod(text, NULL));
	}
}

/* Random bits, and widened floats and short decimals, which are often near a tie. */
static void test_quick(uint64_t *seed, size_t rounds)
{
	for (size_t i = 0; i < rounds; i++) {
		const uint64_t word = random_next(seed);
		const double value = i % 3 == 0   ? gzs_f64_from_bits(word)
				     : i % 3 == 1 ? gzs_f32_from_bits((uint32_t)word)
						  : (double)(word >> (word & 63)) / 1000;
		if (isfinite(value))
			CHECK(same(gzs_scientific_trim(gzs_f64_shortest_padded(gzs_f64_bits(value))),
				   gzs_f64_shortest(gzs_f64_bits(value))));
	}
}

/* Every f16 comes back, and a number between two goes to the nearer, or at a tie to the even one. */
static void test_f16(void)
{
	for (uint16_t bits = 0; bits < 0x7c00; bits++) {
		const double low = gzs_f16_to_double(bits);
		const double middle = (low + (bits == 0x7bff ? 65536 : gzs_f16_to_double(bits + 1))) / 2;
		CHECK(gzs_f16_from_double(low) == bits && gzs_f16_from_double(-low) == (bits | 0x8000));
		CHECK(gzs_f16_from_double(nextafter(middle, 0)) == bits);
		CHECK(gzs_f16_from_double(middle) == bits + bits % 2);
		CHECK(gzs_f16_from_double(nextafter(middle, INFINITY)) == bits + 1);
	}
	CHECK(gzs_f16_from_double(-INFINITY) == 0xfc00 && isnan(gzs_f16_to_double(gzs_f16_from_double(NAN))));
}

int main(int argc, char **argv)
{
	uint64_t seed = 1;
	test_boundaries(&seed);
	test_quick(&seed, 3000000);
	test_seeded(&seed, 40000 * (argc > 1 ? strtoul(argv[1], NULL, 10) : 1));
	test_integers(&seed);
	test_words();
	test_f16();
	for (int exponent = -GZS_POWER_MAX; exponent <= GZS_POWER_MAX; exponent++)
		CHECK(gzs_power(exponent).low != UINT64_MAX);
	return 0;
}
