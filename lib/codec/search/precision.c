#include "codec/search/precision.h"

#include "codec/search/cost.h"
#include "codec/transform/decimal.h"
#include "codec/transform/floats.h"
#include "codec/transform/rounded.h"

#define MOST 128
/* With fewer places, only values too large to be usual would show their binary32 form. */
#define ROUNDED_MIN_PLACES 3
#define EXPONENTS (GZS_DECIMAL_MAX_EXPONENT + 1)

/* Costs are bits below the units' place, so that those of all forms compare. */
#define DIGIT_COST ((int64_t)GZS_BIT * 3322 / 1000)
#define CORRECTION_BITS 4
#define TURN_COST ((int64_t)GZS_BIT * 12)
#define NO_FIT INT32_MAX

struct probe {
	unsigned width;
	size_t count;
	uint64_t words[MOST]; /* neighbours in twos, as words of `width` */
	int32_t full_cost[MOST];
	int32_t decimal_cost[EXPONENTS][MOST];
	bool wide[EXPONENTS];
};

/* Zeros fit any form and say nothing, nor do infinities and NaNs, which are set aside. */
static void take_probe(struct probe *probe, const struct gzs_sequence *sequence)
{
	unsigned width = probe->width = sequence->width;
	unsigned mantissa_bits = width == 8 ? 52 : 23;
	int top = width == 8 ? 0x7ff : 0xff;
	size_t pairs = GZS_MIN((sequence->count + 1) / 2, sequence->count > 4096 ? MOST / 2 : MOST / 4);
	probe->count = 0;
	for (size_t i = 0; i < 2 * pairs; i++) {
		size_t at = GZS_MIN(i / 2 * (sequence->count / pairs) + i % 2, sequence->count - 1);
		/* Where most values say nothing, one a little further on may. */
		for (size_t end = GZS_MIN(at + 16, sequence->count); at < end; at++) {
			uint64_t word = gzs_word_get(sequence->words, width, at);
			int exponent = (int)(word >> mantissa_bits) & top;
			if (exponent == top || !(word & gzs_low_mask(8 * width - 1)))
				continue;
			probe->full_cost[probe->count] = ((int)mantissa_bits + top / 2 - exponent) * (int32_t)GZS_BIT;
			gzs_word_set(probe->words, width, probe->count++, word);
			break;
		}
	}
}

/* Returns how many values fit. */
static size_t try_exponent(struct probe *probe, const struct gzs_kernels *kernels, unsigned exponent)
{
	unsigned width = probe->width;
	uint64_t n[MOST];
	uint64_t back[MOST];
	struct gzs_map map = gzs_decimal_map(width, width, exponent);
	gzs_decimal_forward(&map, kernels, probe->words, n, probe->count);
	map.apply(&map, kernels, n, back, probe->count);
	size_t fits = 0;
	size_t wide = 0;
	for (size_t i = 0; i < probe->count; i++) {
		int64_t miss =
			gzs_word_signed(gzs_word_get(probe->words, width, i) - gzs_word_get(back, width, i), width);
		uint64_t distance = gzs_fold(miss) + (miss < 0);
		bool fit = distance <= gzs_decimal_tolerance(width);
		int64_t correction = miss ? CORRECTION_BITS + gzs_bit_length(distance) : 0;
		probe->decimal_cost[exponent][i] =
			fit ? (int32_t)(exponent * DIGIT_COST + correction * (int64_t)GZS_BIT) : NO_FIT;
		fits += fit && distance < 4;
		wide += fit && gzs_fold(gzs_word_signed(gzs_word_get(n, width, i), width)) >> 30;
	}
	probe->wide[exponent] = width == 8 && wide;
	return fits;
}

/* `fallback` is what each value costs if it is set aside, and falls to its cost here. */
static int64_t weigh_exponent(const struct probe *probe, unsigned exponent, int32_t *fallback, uint64_t *misfit_cost)
{
	const int32_t *costs = probe->decimal_cost[exponent];
	int64_t total = 0;
	size_t fits = 0;
	for (size_t i = 0; i < probe->count; i++) {
		bool fit = costs[i] != NO_FIT;
		bool turn = i % 2 && fit != (costs[i - 1] != NO_FIT);
		total += (fit ? costs[i] : fallback[i] + (int64_t)GZS_BIT) + (turn ? 2 * TURN_COST : 0);
		fallback[i] = GZS_MIN(fallback[i], costs[i]);
		fits += fit;
	}
	*misfit_cost = (uint64_t)GZS_MAX(total / (int64_t)GZS_MAX(probe->count, 1) - exponent * DIGIT_COST, 0);
	return 3 * fits >= probe->count ? total : INT64_MAX;
}

/* How many of the probe's words the map gives back from `narrow`. */
static size_t count_fits(const struct probe *probe, const struct gzs_kernels *kernels, struct gzs_map map,
			 const uint32_t *narrow)
{
	uint64_t back[MOST];
	map.apply(&map, kernels, narrow, back, probe->count);
	size_t fits = 0;
	for (size_t i = 0; i < probe->count; i++)
		fits += back[i] == probe->words[i];
	return fits;
}

static bool all_but_few_narrow(const struct probe *probe, const struct gzs_kernels *kernels)
{
	uint32_t narrow[MOST];
	gzs_widen_forward(NULL, kernels, probe->words, narrow, probe->count);
	return 3 * count_fits(probe, kernels, gzs_widen_map(), narrow) >= 2 * probe->count;
}

/* The probe has a word or more. */
static struct gzs_precision judge(struct probe *probe, const struct gzs_kernels *kernels, int64_t *mean_cost)
{
	struct gzs_precision best = {.form = probe->width == 8 && all_but_few_narrow(probe, kernels) ? GZS_FORM_NARROW
												     : GZS_FORM_FULL};
	int32_t fallback[MOST];
	int32_t finest = INT32_MIN;
	/* A decimal must win clearly over the full bits, which need no arithmetic. */
	int64_t best_cost = 0;
	for (size_t i = 0; i < probe->count; i++) {
		fallback[i] = probe->full_cost[i];
		finest = GZS_MAX(finest, fallback[i]);
		best_cost += fallback[i] - (int64_t)GZS_BIT * (best.form == GZS_FORM_NARROW ? 29 : 1);
	}
	unsigned tried = 0;
	for (bool all_fit = false; !all_fit && tried < EXPONENTS && tried * DIGIT_COST < finest; tried++)
		all_fit = try_exponent(probe, kernels, tried) == probe->count;
	while (tried-- > 0) {
		uint64_t misfit_cost;
		int64_t cost = weigh_exponent(probe, tried, fallback, &misfit_cost);
		if (cost < best_cost) {
			best_cost = cost;
			best = (struct gzs_precision){GZS_FORM_DECIMAL, tried, probe->wide[tried] ? 8 : 4, misfit_cost};
		}
	}
	*mean_cost = best_cost / (int64_t)probe->count;
	return best;
}

/*
 * Whether decimals of so many places, at this cost, are binary32 values that would cost clearly less. Ends the probe.
 */
static bool are_rounded(struct probe *probe, const struct gzs_kernels *kernels, unsigned places, int64_t cost)
{
	if (probe->width != 8 || probe->count < 16 || places < ROUNDED_MIN_PLACES || places > GZS_ROUNDED_MAX_PLACES)
		return false;
	uint32_t narrow[MOST];
	gzs_rounded_forward(NULL, kernels, probe->words, narrow, probe->count);
	if (16 * count_fits(probe, kernels, gzs_rounded_map(places), narrow) < 15 * probe->count)
		return false;
	take_probe(probe, &(struct gzs_sequence){.words = narrow, .count = probe->count, .width = 4});
	int64_t narrow_cost = cost;
	if (probe->count)
		judge(probe, kernels, &narrow_cost);
	return narrow_cost + 2 * (int64_t)GZS_BIT < cost;
}

struct gzs_precision gzs_precision_of(const struct gzs_kernels *kernels, const struct gzs_sequence *sequence)
{
	struct probe probe;
	take_probe(&probe, sequence);
	if (!probe.count)
		return (struct gzs_precision){.form = GZS_FORM_DECIMAL, .n_width = 4};
	int64_t cost;
	struct gzs_precision best = judge(&probe, kernels, &cost);
	if (best.form == GZS_FORM_DECIMAL && are_rounded(&probe, kernels, best.exponent, cost))
		best.form = GZS_FORM_ROUNDED;
	return best;
}
