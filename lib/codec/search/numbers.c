/* The moves that make small integers of a sequence: decimals, narrowing and common divisors. */
#include "codec/search/estimate.h"
#include "codec/search/fit.h"
#include "codec/search/precision.h"
#include "codec/transform/decimal.h"
#include "codec/transform/floats.h"
#include "codec/transform/rounded.h"
#include "codec/transform/scale.h"

#define PLACES 16
#define STEPS_IN_A_PLACE 6
#define ASIDE_MOVES (GZS_EVERY_MOVE & ~GZS_MOVE_BIT(PARTS) & ~GZS_MOVE_BIT(REPEATS))

static void order_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *n,
			  size_t count)
{
	map->apply(map, kernels, words, n, count);
}

/* Variant 1 takes the form that the sample shows, and variant 2 the full bits. */
bool gzs_move_floats(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	if (!sequence->floats)
		return false;
	struct gzs_precision precision = gzs_precision_of(search->work->kernels, sequence);
	struct gzs_fit fit = {.most_turns = sequence->count / 4 + 1, .aside_moves = ASIDE_MOVES};
	if (precision.form == GZS_FORM_DECIMAL) {
		fit.map = gzs_decimal_map(sequence->width, precision.n_width, precision.exponent);
		fit.forward = gzs_decimal_forward;
		fit.write = gzs_decimal_write;
		fit.tolerance = gzs_decimal_tolerance(sequence->width);
	} else if (precision.form == GZS_FORM_NARROW) {
		fit.map = gzs_widen_map();
		fit.forward = gzs_widen_forward;
		fit.write = gzs_widen_write;
		fit.gives_floats = true;
	} else if (precision.form == GZS_FORM_ROUNDED) {
		fit.map = gzs_rounded_map(precision.exponent);
		fit.forward = gzs_rounded_forward;
		fit.write = gzs_rounded_write;
		fit.gives_floats = true;
	}
	if (variant == 2 && !fit.write)
		return false;
	if (variant != 2 && fit.write && gzs_search_fit(search, sequence, &fit))
		return true;
	fit = (struct gzs_fit){
		.map = gzs_order_map(sequence->width), .forward = order_forward, .write = gzs_order_write};
	return gzs_search_fit(search, sequence, &fit);
}

static uint64_t gcd(uint64_t a, uint64_t b)
{
	if (!a || !b)
		return a | b;
	int twos = __builtin_ctzll(a | b);
	for (a >>= __builtin_ctzll(a); b && a > 1;) {
		b >>= __builtin_ctzll(b);
		uint64_t low = GZS_MIN(a, b);
		b = GZS_MAX(a, b) - low;
		a = low;
	}
	return a << twos;
}

static size_t place_start(const struct gzs_sequence *sequence, size_t place)
{
	return place * sequence->count / PLACES;
}

/* The common divisor of the first few steps from `start`, or 0 if nothing moves there. */
static uint64_t local_divisor(const struct gzs_sequence *sequence, size_t start)
{
	uint64_t divisor = 0;
	size_t steps = 0;
	for (size_t i = start + 1; i < GZS_MIN(start + 48, sequence->count) && steps < STEPS_IN_A_PLACE && divisor != 1;
	     i++) {
		int64_t step = gzs_word_signed((uint64_t)gzs_sequence_get(sequence, i) -
						       (uint64_t)gzs_sequence_get(sequence, i - 1),
					       sequence->width);
		uint64_t size = gzs_fold(step) + (step < 0);
		divisor = gcd(divisor, divisor > 1 && size > divisor ? size % divisor : size);
		steps += step != 0;
	}
	return divisor;
}

/* A divisor of the steps in most places, and the index of a word in one of them. */
static uint64_t common_divisor(const struct gzs_sequence *sequence, size_t *index)
{
	uint64_t divisors[PLACES + 1] = {0};
	size_t moving = 0;
	size_t coprime = 0;
	for (size_t place = 0; place < PLACES; place++) {
		divisors[place] = local_divisor(sequence, place_start(sequence, place));
		divisors[PLACES] = gcd(divisors[PLACES], divisors[place]);
		moving += divisors[place] != 0;
		coprime += divisors[place] == 1;
		if (3 * coprime > 2 * PLACES)
			return 1;
	}
	uint64_t best = 1;
	uint64_t best_gain = 0;
	for (size_t candidate = 0; candidate <= PLACES; candidate++) {
		uint64_t divisor = divisors[candidate];
		size_t shared = 0;
		size_t where = 0;
		for (size_t place = 0; place < PLACES && divisor > 1 && divisor != best; place++) {
			bool divides = divisors[place] && divisors[place] % divisor == 0;
			where = divides && shared++ <= PLACES / 4 ? place : where;
		}
		/* One that holds everywhere is far better: what a divisor leaves out needs a second recipe. */
		uint64_t gain = shared * gzs_bit_length(divisor) * (shared == moving ? 2 : 1);
		if (3 * shared > moving && gain > best_gain && divisor >> (8 * sequence->width - 2) == 0) {
			best = divisor;
			best_gain = gain;
			*index = place_start(sequence, where);
		}
	}
	return best;
}

/* Whether the words, but for a stray one, are within 32 bits of `base` in steps of `factor`. */
static bool fits_narrow(const struct gzs_sequence *sequence, int64_t base, uint64_t factor)
{
	size_t strays = 0;
	for (size_t i = 0; i <= 64; i++) {
		int64_t word = gzs_sequence_get(sequence, (size_t)((uint64_t)i * (sequence->count - 1) / 64));
		strays += gzs_fold((int64_t)((uint64_t)word - (uint64_t)base)) >> 31 >= factor;
	}
	return strays <= 1;
}

static bool try_scale(struct gzs_search *search, const struct gzs_sequence *sequence, int64_t known, uint64_t factor)
{
	/* The smallest base is the cheapest to store. */
	int64_t base = known % (int64_t)factor;
	bool narrow = sequence->width == 4 || fits_narrow(sequence, base, factor);
	if (!narrow && fits_narrow(sequence, known, factor)) {
		narrow = true;
		base = known;
	}
	if (factor == 1 && (sequence->width == 4 || !narrow))
		return false;
	struct gzs_fit fit = {.map = gzs_scale_map(sequence->width, narrow ? 4 : 8, (uint64_t)base, factor),
			      .forward = gzs_scale_forward,
			      .write = gzs_scale_write,
			      .most_turns = sequence->count * gzs_bit_length(factor) / 128 + 1,
			      .aside_moves = ASIDE_MOVES};
	struct gzs_arena_mark mark = search->work->arena.top;
	bool written = gzs_search_fit(search, sequence, &fit);
	gzs_arena_release(&search->work->arena, mark);
	return written;
}

bool gzs_move_scale(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	(void)variant;
	if (sequence->floats || sequence->count < 8)
		return false;
	size_t index = 0;
	uint64_t factor = common_divisor(sequence, &index);
	/* The step takes about five bytes, and narrowing alone only buys speed. */
	if (factor > 1 && sequence->count * (gzs_bit_length(factor) - 1) > 64 &&
	    try_scale(search, sequence, gzs_sequence_get(sequence, index), factor))
		return true;
	return sequence->width == 8 && sequence->count >= 256 &&
	       try_scale(search, sequence, gzs_sequence_centre(search->work->kernels, sequence), 1);
}
