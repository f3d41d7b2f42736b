/* The kernels between doubles and digits may leave any number to the caller, but what they give must be right. */
#include "check.h"
#include "cpu/cpu.h"
#include "cpu/parse_model.h"
#include "cpu/stencil_model.h"
#include "text/digits.h"
#include "text/double.h"

#include <math.h>

#define COUNT GZS_STENCIL_BATCH
#define ROUNDS 1500

/* Mostly the sizes that the kernels take, with many at or beside short decimals, powers of two and ties. */
static uint64_t random_double(uint64_t *seed)
{
	const uint64_t sign = random_next(seed) << 63;
	const uint64_t digits = random_next(seed) % gzs_powers_of_ten[1 + random_below(seed, 17)];
	const uint64_t beside = random_below(seed, 2) * random_below(seed, 5);
	const int power = (int)random_below(seed, 90) - 25;
	switch (random_below(seed, 8)) {
	case 0:
		return random_next(seed);
	case 1:
		return sign | (gzs_f64_bits(ldexp(1, power)) + beside - beside % 2 * 4);
	case 2:
		return sign | (gzs_f64_from_digits(1, power / 3) + beside - beside % 2 * 4);
	case 3:
		return sign |
		       gzs_f64_bits(ldexp((double)(digits >> random_below(seed, 40)), -(int)random_below(seed, 30)));
	case 4:
	case 5:
		return sign | (gzs_f64_from_digits(digits, -(int)random_below(seed, 24)) + beside);
	default:
		return sign | (gzs_f64_bits(ldexp(1, power)) + (random_next(seed) >> 12));
	}
}

static bool is_finite(uint64_t bits)
{
	return ~bits >> 52 & 0x7ff;
}

static struct gzs_scientific digits_of(uint64_t bits, unsigned precision)
{
	return gzs_scientific_trim(precision ? gzs_f64_round(bits, precision) : gzs_f64_shortest(bits));
}

static bool are_equal(struct gzs_scientific trimmed, struct gzs_scientific other)
{
	other = gzs_scientific_trim(other);
	return trimmed.digits == other.digits && (trimmed.exponent == other.exponent || !other.digits);
}

/* Both return how many the kernel took. */
static size_t check_split(const struct gzs_kernels *kernels, bool shortest, uint64_t *seed)
{
	static struct gzs_stencil_batch batch;
	uint64_t values[COUNT];
	size_t taken = 0;
	batch.count = COUNT - random_below(seed, 9);
	for (size_t i = 0; i < COUNT; i++)
		values[i] = random_double(seed);
	const size_t first_left = kernels->doubles_split(shortest, values, &batch);
	for (size_t i = 0; i < batch.count; i++) {
		CHECK(batch.keys[i] || i >= first_left);
		if (!batch.keys[i])
			continue;
		const uint64_t top = batch.tops[i] >> 24;
		const uint32_t middle = batch.parts[2 * i], low = batch.parts[2 * i + 1];
		CHECK(is_finite(values[i]) && top < 10 && middle < 100000000 && low < 100000000);
		CHECK((batch.keys[i] & 1) == values[i] >> 63);
		CHECK(are_equal(digits_of(values[i], shortest ? 0 : 17),
				(struct gzs_scientific){(top * 100000000 + middle) * 100000000 + low,
							(int)(batch.keys[i] >> 1) - GZS_STENCIL_LONG_BIAS}));
		taken++;
	}
	return taken;
}

static size_t check_join(const struct gzs_kernels *kernels, unsigned precision, uint64_t *seed)
{
	uint64_t digits[COUNT], values[COUNT];
	uint8_t places[COUNT];
	size_t taken = 0;
	for (size_t i = 0; i < COUNT; i++) {
		const uint64_t bits = random_double(seed);
		const unsigned printed = random_below(seed, 4) ? precision : (unsigned)random_below(seed, 20);
		const struct gzs_scientific number = digits_of(is_finite(bits) ? bits : 0, printed);
		const bool has_zero = !random_below(seed, 8) && number.digits < UINT64_MAX / 20;
		digits[i] = number.digits * (has_zero ? 10 : 1) + !random_below(seed, 8);
		places[i] = (uint8_t)((unsigned)(has_zero - number.exponent) % (GZS_LONG_MAX_BYTES + 1));
	}
	kernels->doubles_join(precision, digits, places, COUNT, values);
	for (size_t i = 0; i < COUNT; i++) {
		if (values[i] == GZS_DOUBLE_LEFT)
			continue;
		CHECK(values[i] == gzs_f64_from_digits(digits[i], -places[i]));
		CHECK(are_equal(digits_of(values[i], precision), (struct gzs_scientific){digits[i], -places[i]}));
		taken++;
	}
	return taken;
}

static void check_set(const struct gzs_kernels *kernels, size_t rounds)
{
	uint64_t seed = 1;
	size_t split = 0, joined = 0;
	for (size_t round = 0; round < rounds; round++) {
		split += check_split(kernels, round % 2, &seed);
		joined += check_join(kernels,
				     round % 2   ? 0
				     : round % 4 ? 17
						 : 1 + (unsigned)random_below(&seed, 17),
				     &seed);
	}
	CHECK(split > rounds * COUNT / 3 && joined > rounds * COUNT / 3);
}

int main(int argc, char **argv)
{
	if (!gzs_kernels_usable(0)->doubles_split) {
		puts("this CPU has no fused multiply-add");
		return 77;
	}
	for (size_t i = 0; gzs_kernels_usable(i)->doubles_split; i++)
		check_set(gzs_kernels_usable(i), argc > 1 ? strtoul(argv[1], NULL, 10) : ROUNDS);
	return 0;
}
