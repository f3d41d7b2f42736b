/* The encoder's search for a vector's form. Nothing here is part of the format. */
#include "codec/pack/form.h"

#include "codec/transform/decimal.h"

#define SAMPLE_VALUES 16
/* Costs are in thirds of a bit, of which a decimal digit has ten. */
#define BIT_COST 3
#define DIGIT_COST 10

struct sample {
	double values[SAMPLE_VALUES];
	double largest;
	int size_cost;       /* of the values as whole numbers: their binary exponents */
	unsigned idle_bits;  /* at the bottom of every mantissa */
	unsigned sign_flips; /* between a sampled value and the one before it */
	bool all_single;
};

static double value_at(const void *values, unsigned width, size_t index)
{
	return width == 8 ? ((const double *)values)[index] : ((const float *)values)[index];
}

/* Takes values that say something about the form: finite, not zero, and no repeats. False if there is none. */
static bool take_sample(const void *values, unsigned width, size_t count, struct sample *sample)
{
	*sample = (struct sample){.all_single = true};
	size_t taken = 0, at = 0;
	uint64_t mantissas = UINT64_C(1) << 52;
	for (double last = 0; taken < SAMPLE_VALUES && at < count; at++) {
		double value = value_at(values, width, at), size = __builtin_fabs(value);
		if (value == last || !(size > 0 && size < __builtin_inf()))
			continue;
		sample->values[taken++] = last = value;
		sample->all_single &= size < 0x1p127 && (float)value == value;
		sample->sign_flips += at > 0 && (value < 0) != (value_at(values, width, at - 1) < 0);
		mantissas |= gzs_f64_bits(value);
		at = GZS_MAX(at + 1, taken * count / SAMPLE_VALUES) - 1;
	}
	for (size_t i = 0; taken && i < SAMPLE_VALUES; i++) {
		sample->values[i] = sample->values[i % taken];
		double size = __builtin_fabs(sample->values[i]);
		/* What no decimal form holds counts as a miss, and must not weigh on the rest. */
		if (size < 0x1p-70 || size > 0x1p51)
			continue;
		sample->largest = GZS_MAX(sample->largest, size);
		sample->size_cost += BIT_COST * ((int)(gzs_f64_bits(sample->values[i]) >> 52 & 0x7ff) - 1022);
	}
	sample->idle_bits = (unsigned)__builtin_ctzll(mantissas);
	return taken > 0;
}

static int count_misses(const struct gzs_kernels *kernels, struct gzs_form form, bool loosely,
			const struct sample *sample)
{
	uint64_t integers[SAMPLE_VALUES];
	struct gzs_places misses;
	gzs_form_round(kernels, form, loosely, sample->values, SAMPLE_VALUES, integers, &misses);
	return __builtin_popcountll(misses.words[0]);
}

struct choice {
	struct gzs_form form;
	int cost;
};

/* Tries exponents from 0 up, until more digits cannot pay. */
static void try_decimals(const struct gzs_kernels *kernels, const struct sample *sample, unsigned width, bool as_single,
			 struct choice *best)
{
	for (unsigned exponent = 0; exponent <= GZS_FORM_MAX_EXPONENT; exponent++) {
		int cost = sample->size_cost + (int)exponent * DIGIT_COST * SAMPLE_VALUES;
		if (cost >= best->cost)
			return;
		bool is_long = sample->largest * gzs_decimal_scales[exponent] > 0x1p30 && !as_single;
		struct gzs_form form = {8, is_long ? GZS_FORM_LONG_DECIMAL : GZS_FORM_DECIMAL, as_single, exponent,
					false};
		int misses = count_misses(kernels, form, true, sample);
		cost += misses * BIT_COST * (int)(8 * width + 8);
		form.width = width;
		form.narrow &= width == 8;
		/* With no hit at all, tiny values would make any exponent look cheap. */
		if (cost < best->cost && misses < SAMPLE_VALUES)
			*best = (struct choice){form, cost};
	}
}

/* For f16, whose sign is all that matters here. */
static bool sign_keeps_changing(const uint16_t *values, size_t count)
{
	size_t flips = 0;
	for (size_t i = 1; i < count; i++)
		flips += (size_t)(values[i] ^ values[i - 1]) >> 15;
	return flips * 4 > count;
}

struct gzs_form gzs_form_choose(const struct gzs_kernels *kernels, enum gzs_type type, const void *values, size_t count)
{
	struct gzs_form plain = {gzs_type_width(type), GZS_FORM_PLAIN, false, 0, false};
	if (type == GZS_F16 && sign_keeps_changing(values, count))
		plain.kind = GZS_FORM_ROTATED;
	struct sample sample;
	if (type < GZS_F32 || !take_sample(values, plain.width, count, &sample))
		return plain;
	plain.kind = sample.sign_flips > SAMPLE_VALUES / 6 ? GZS_FORM_ROTATED : GZS_FORM_PLAIN;
	plain.narrow = plain.width == 8 && sample.all_single;
	/* Bits as they are pay for the exponent too; and of short binary fractions, the next may be longer. */
	int plain_bits = GZS_MAX(53 - (int)sample.idle_bits + 1, 20);
	struct choice best = {plain, plain_bits * BIT_COST * SAMPLE_VALUES};
	if (plain.width == 8)
		try_decimals(kernels, &sample, 8, false, &best);
	if (sample.all_single || plain.width == 4)
		try_decimals(kernels, &sample, plain.width, true, &best);
	struct gzs_form product = best.form;
	product.product = true;
	bool may_be_product = plain.width == 8 && product.kind == GZS_FORM_DECIMAL && !product.narrow;
	return may_be_product && count_misses(kernels, product, false, &sample) <
					 count_misses(kernels, best.form, false, &sample)
		       ? product
		       : best.form;
}
