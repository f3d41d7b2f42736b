/* The move that finds floats to be evenly spaced: an offset plus a step times an integer. */
#include "codec/search/cost.h"
#include "codec/search/fit.h"
#include "codec/search/precision.h"
#include "codec/transform/affine.h"

#include <math.h>
#include <stdlib.h>

#define MOST 192
#define NEIGHBOURS 4
#define LEAST_DISTINCT 24
/* Of the decimals that may have been multiplied by a constant. */
#define MOST_PLACES 6

struct probe {
	const struct gzs_kernels *kernels;
	unsigned width;
	size_t count;
	uint64_t words[MOST]; /* of `width`; finite and not zero */
	double values[MOST];
	double epsilon; /* a value's unit in the last place is at most this part of it */
};

/* A length that is known within an error. */
struct measure {
	double size;
	double error;
};

static void take_probe(struct probe *probe, const struct gzs_sequence *sequence)
{
	unsigned width = probe->width = sequence->width;
	size_t places = GZS_MIN(sequence->count, MOST) / NEIGHBOURS;
	probe->epsilon = width == 8 ? 0x1p-52 : 0x1p-23;
	probe->count = 0;
	for (size_t i = 0; i < places * NEIGHBOURS; i++) {
		uint64_t word = gzs_word_get(sequence->words, width,
					     i / NEIGHBOURS * (sequence->count / places) + i % NEIGHBOURS);
		double value = width == 8 ? gzs_f64_from_bits(word) : gzs_f32_from_bits((uint32_t)word);
		if (fabs(value) > 0x1p-80 && fabs(value) < 0x1p80) {
			probe->values[probe->count] = value;
			gzs_word_set(probe->words, width, probe->count++, word);
		}
	}
}

/* For a size below 2^51. */
static double nearest(double value)
{
	return value + 0x1.8p52 - 0x1.8p52;
}

static int exponent_of(double value)
{
	return (int)(gzs_f64_bits(value) >> 52 & 0x7ff) - 1023;
}

/* The exponent of the lowest bit that is set in a value other than 0. */
static int lowest_bit(double value)
{
	return exponent_of(value) - 52 + __builtin_ctzll(gzs_f64_bits(value) | UINT64_C(1) << 52);
}

/*
 * In sixteenths of a bit: what a value saves if it moves in steps of 2^exponent, against its own bits without the low
 * ones in which neighbours never differ.
 */
static int gain_of(const struct probe *probe, int exponent)
{
	uint64_t changes = 0;
	int total = 0;
	for (size_t i = 0; i < probe->count; i++) {
		total += exponent - exponent_of(probe->values[i] * probe->epsilon);
		if (i % NEIGHBOURS)
			changes |= gzs_word_get(probe->words, probe->width, i) ^
				   gzs_word_get(probe->words, probe->width, i - 1);
	}
	return 16 * total / (int)GZS_MAX(probe->count, 1) - 16 * __builtin_ctzll(changes | UINT64_C(1) << 63);
}

/*
 * A step that is a power of two shows in the bits. The fields of a weather model each have an offset of their own, so
 * the gain is judged by the differences of neighbours, whose divisor a later step finds.
 */
static bool find_binary(const struct probe *probe, struct gzs_affine *affine)
{
	int lowest = INT32_MAX, highest = INT32_MIN, grain = INT32_MAX;
	for (size_t i = 0; i < probe->count; i++) {
		double value = probe->values[i];
		lowest = GZS_MIN(lowest, lowest_bit(value));
		highest = GZS_MAX(highest, exponent_of(value));
		if (i % NEIGHBOURS && value != probe->values[i - 1])
			grain = GZS_MIN(grain, lowest_bit(value - probe->values[i - 1]));
	}
	*affine = (struct gzs_affine){.factor = gzs_f64_from_bits((uint64_t)(lowest + 1023) << 52)};
	return highest - lowest < 29 && grain != INT32_MAX && gain_of(probe, grain) >= 2;
}

/* Euclid's algorithm for inexact lengths. False if the errors have drowned the step. */
static bool divide_into(struct measure *step, struct measure length)
{
	while (step->error < step->size / 6) {
		double times = length.size < step->size * 0x1p40 ? nearest(length.size / step->size) : 0x1p40;
		struct measure rest = {fabs(length.size - times * step->size), length.error + times * step->error};
		if (rest.size <= rest.error || rest.error > step->size / 4) {
			/* A length that is too long to count the steps in says nothing. */
			if (rest.error <= step->size / 4 && length.error < step->error * times)
				*step = (struct measure){length.size / times, length.error / times};
			return true;
		}
		length = *step;
		*step = rest;
	}
	return false;
}

static int by_size(const void *a, const void *b)
{
	const struct measure *left = a, *right = b;
	if (left->size != right->size)
		return left->size < right->size ? -1 : 1;
	return (left->error > right->error) - (left->error < right->error);
}

/* The distance of two values. An offset may have cancelled digits, which `least_error` allows for. */
static struct measure between(struct measure low, struct measure high, double least_error)
{
	return (struct measure){high.size - low.size, GZS_MAX((low.error + high.error) / 2, least_error)};
}

/* Short distances go first, since each one makes the step exact enough to be counted in longer ones. */
static bool find_step(const struct measure *sorted, size_t count, double least_error, struct measure *step)
{
	struct measure gaps[MOST];
	for (size_t i = 1; i < count; i++)
		gaps[i - 1] = between(sorted[i - 1], sorted[i], least_error);
	size_t shortest = 0;
	for (size_t i = 1; i + 1 < count; i++)
		shortest = gaps[i].size < gaps[shortest].size ? i : shortest;
	if (gaps[shortest].error >= gaps[shortest].size / 6)
		return false;
	qsort(gaps, count - 1, sizeof *gaps, by_size);
	*step = gaps[0];
	bool holds = true;
	for (size_t i = 1; holds && i + 1 < count; i++)
		holds = divide_into(step, gaps[i]);
	for (size_t reach = 1; holds && reach < count / 2; reach++)
		holds = divide_into(step, between(sorted[count / 2 - reach], sorted[count / 2 + reach], least_error));
	return holds;
}

static size_t sort_distinct(const struct probe *probe, struct measure *sorted)
{
	for (size_t i = 0; i < probe->count; i++)
		sorted[i] = (struct measure){probe->values[i], fabs(probe->values[i]) * probe->epsilon * 1.5};
	qsort(sorted, probe->count, sizeof *sorted, by_size);
	size_t count = 1;
	for (size_t i = 1; i < probe->count; i++)
		if (sorted[i].size != sorted[count - 1].size)
			sorted[count++] = sorted[i];
	return count;
}

/* Moves the line through the probe's values by least squares; through 0, if it has no offset. */
static void refine(const struct probe *probe, struct gzs_affine *affine)
{
	double weights = 0, sum_n = 0, sum_miss = 0, sum_nn = 0, sum_n_miss = 0;
	for (size_t i = 0; i < probe->count; i++) {
		double steps = (probe->values[i] - affine->offset) / affine->factor;
		double n = fabs(steps) < 0x1p31 ? nearest(steps) : 0;
		double miss = probe->values[i] - (n * affine->factor + affine->offset);
		/* Without an offset, a value's error is in proportion to it. */
		double weight = affine->offset != 0 ? 1 : 1 / (n * n + 1);
		weight = fabs(miss) < affine->factor / 4 ? weight : 0;
		weights += weight;
		sum_n += weight * n;
		sum_miss += weight * miss;
		sum_nn += weight * n * n;
		sum_n_miss += weight * n * miss;
	}
	double mean_n = affine->offset != 0 && weights > 0 ? sum_n / weights : 0;
	double spread = sum_nn - mean_n * sum_n;
	if (spread <= 0)
		return;
	double tilt = (sum_n_miss - mean_n * sum_miss) / spread;
	affine->factor += tilt;
	affine->offset += affine->offset != 0 ? sum_miss / weights - tilt * mean_n : 0;
}

static bool find_general(const struct probe *probe, struct gzs_affine *affine)
{
	struct measure sorted[MOST], step;
	size_t count = sort_distinct(probe, sorted);
	double loose = GZS_MAX(sorted[count / 16].error, sorted[count - 1 - count / 16].error) * 2;
	if (count < LEAST_DISTINCT || (!find_step(sorted, count, 0, &step) && !find_step(sorted, count, loose, &step)))
		return false;
	struct measure pivot = sorted[count / 2];
	double times = fabs(pivot.size) < step.size * 0x1p30 ? nearest(pivot.size / step.size) : 0;
	double offset = pivot.size - times * step.size;
	bool through_zero = fabs(offset) <= pivot.error + fabs(times) * step.error;
	*affine = (struct gzs_affine){0, step.size, through_zero ? 0 : offset};
	if (through_zero && times != 0 && fabs(times) * step.error > pivot.error)
		affine->factor = pivot.size / times;
	refine(probe, affine);
	return gain_of(probe, exponent_of(step.size)) >= 2 * 16;
}

/* A float this near its place, in units of the last place, is corrected. */
static uint64_t tolerance_of(unsigned width)
{
	return width == 8 ? 1U << 20 : 1U << 10;
}

/* Roughly the bits that the probe's corrections take. */
static size_t price(const struct probe *probe, struct gzs_affine affine)
{
	if (!gzs_affine_is_valid(affine))
		return SIZE_MAX;
	uint32_t n[MOST];
	uint64_t back[MOST];
	unsigned width = probe->width;
	struct gzs_map map = gzs_affine_map(width, affine);
	gzs_affine_forward(&map, probe->kernels, probe->words, n, probe->count);
	map.apply(&map, probe->kernels, n, back, probe->count);
	size_t bits = 0;
	for (size_t i = 0; i < probe->count; i++) {
		int64_t miss =
			gzs_word_signed(gzs_word_get(probe->words, width, i) - gzs_word_get(back, width, i), width);
		bits += miss ? 2 + gzs_bit_length(gzs_zigzag((uint64_t)miss)) : 0;
	}
	return bits;
}

/* Looks among the ways to round for the one that made the data, and returns its price. */
static size_t polish(const struct probe *probe, struct gzs_affine *affine)
{
	struct gzs_affine found = *affine;
	size_t least = price(probe, found);
	/* A binary32 gain has 29 zeros at its end. */
	uint64_t unit = probe->width == 8 ? 1 : UINT64_C(1) << 29;
	for (unsigned form = 0; least && form <= MOST_PLACES + 1; form++) {
		struct gzs_affine next = {form <= MOST_PLACES ? form : GZS_AFFINE_DIVIDE, 0, found.offset};
		double factor = form <= MOST_PLACES ? found.factor * gzs_decimal_scales[form] : 1 / found.factor;
		uint64_t middle = (gzs_f64_bits(factor) + unit / 2) & ~(unit - 1);
		for (uint64_t bits = middle - 2 * unit; least && bits <= middle + 2 * unit; bits += unit) {
			next.factor = gzs_f64_from_bits(bits);
			size_t cost = price(probe, next);
			*affine = cost < least ? next : *affine;
			least = GZS_MIN(least, cost);
		}
	}
	return least;
}

bool gzs_move_quantum(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	const struct gzs_kernels *kernels = search->work->kernels;
	/* The step takes 18 bytes. */
	if (search->work->compatible || !sequence->floats || sequence->count < 64)
		return false;
	struct gzs_precision precision = gzs_precision_of(kernels, sequence);
	/* Counts times a gain of many places are nearly decimals, but rounded otherwise. */
	bool nearly_decimal = precision.form == GZS_FORM_DECIMAL && precision.exponent > MOST_PLACES &&
			      precision.misfit_cost > GZS_BIT / 2;
	struct probe probe = {.kernels = kernels};
	if (precision.form == GZS_FORM_FULL || nearly_decimal)
		take_probe(&probe, sequence);
	struct gzs_affine affine;
	if (probe.count < LEAST_DISTINCT || (!find_binary(&probe, &affine) && !find_general(&probe, &affine)) ||
	    !gzs_affine_is_valid(affine))
		return false;
	size_t corrections = polish(&probe, &affine);
	int gain = gain_of(&probe, exponent_of(affine.factor));
	if (corrections && 16 * corrections >= probe.count * (size_t)GZS_MAX(gain, 0))
		return false;
	struct gzs_fit fit = {.map = gzs_affine_map(sequence->width, affine),
			      .forward = gzs_affine_forward,
			      .write = gzs_affine_write,
			      .tolerance = tolerance_of(sequence->width),
			      .most_turns = sequence->count / 16 + 1,
			      .aside_moves = GZS_MOVE_BIT(DOMINANT) | GZS_MOVE_BIT(DICTIONARY) | GZS_MOVE_BIT(FLOATS) |
					     GZS_MOVE_BIT(PREDICT)};
	if (!gzs_search_fit(search, sequence, &fit))
		return false;
	/* A dictionary pays for each correction only once. */
	search->in_doubt = !variant && corrections > probe.count / 8;
	return true;
}
