#include "codec/search/estimate.h"

#include "codec/search/precision.h"
#include "codec/search/tally.h"
#include "codec/transform/decimal.h"
#include "codec/transform/floats.h"
#include "codec/transform/rounded.h"
#include "cpu/cpu.h"

#define LEAST_WINDOWS 8
#define MOST_WINDOWS 2048
#define DETAIL 2
#define CHUNK 512
#define SIDE (64 << DETAIL)
#define BIN_COST (10 * GZS_BIT)
#define UNKNOWN (64 * GZS_BIT)
#define CENTRE_OF 24
#define QUARTER (CENTRE_OF / 4)

struct gzs_windows gzs_windows_of(size_t count, unsigned shift)
{
	if (count < GZS_WINDOW)
		return (struct gzs_windows){.windows = 1, .length = count, .count = count};
	size_t windows = GZS_MAX((count >> shift) / GZS_WINDOW, LEAST_WINDOWS);
	windows = GZS_MIN(windows, GZS_MIN(count / GZS_WINDOW, MOST_WINDOWS));
	size_t stride = windows > 1 ? (count - GZS_WINDOW) / (windows - 1) : 0;
	return (struct gzs_windows){.windows = windows, .length = GZS_WINDOW, .stride = stride, .count = count};
}

/* A word's place is the number of words below it, so that no branch depends on the data. */
GZS_INLINE void sort_few_loop(const int64_t *restrict few, int64_t *restrict sorted)
{
	/* Words that lie close together become keys of 32 bits, which their index in the low bits makes distinct. */
	int32_t keys[CENTRE_OF];
	uint64_t far = 0;
	for (uint32_t i = 0; i < CENTRE_OF; i++) {
		const uint64_t distance = (uint64_t)few[i] - (uint64_t)few[0];
		keys[i] = (int32_t)((uint32_t)distance << 5 | i);
		far |= (distance + (1U << 26)) >> 27;
	}
	if (!far) {
		int32_t places[CENTRE_OF] = {0};
#pragma GCC unroll 1
		for (size_t j = 0; j < CENTRE_OF; j++)
			for (size_t i = 0; i < CENTRE_OF; i++)
				places[i] += keys[j] < keys[i];
		for (size_t i = 0; i < CENTRE_OF; i++)
			sorted[places[i]] = few[i];
		return;
	}
	uint32_t taken = 0;
	for (size_t i = 0; i < CENTRE_OF; i++) {
		uint64_t below = 0;
		for (size_t j = 0; j < CENTRE_OF; j++)
			below += few[j] < few[i];
		/* Equal words take the next free places. */
		int place = __builtin_ctz(~taken & UINT32_MAX << below);
		taken |= 1U << place;
		sorted[place] = few[i];
	}
}
GZS_KERNEL_VOID(sort_few, (const int64_t *few, int64_t *sorted), (few, sorted))

int64_t gzs_sequence_centre(const struct gzs_kernels *kernels, const struct gzs_sequence *sequence)
{
	/* Steps of the golden ratio fall in with no period. */
	int64_t few[CENTRE_OF];
	for (uint32_t i = 0; i < CENTRE_OF; i++)
		few[i] =
			gzs_sequence_get(sequence, (size_t)((uint64_t)((i + 1) * 0x9e3779b9U) * sequence->count >> 32));
	int64_t sorted[CENTRE_OF];
	sort_few(kernels, few, sorted);
	const int64_t *densest = sorted;
	uint64_t least = UINT64_MAX;
	for (const int64_t *at = sorted; at + QUARTER <= sorted + CENTRE_OF; at++) {
		uint64_t spread = (uint64_t)at[QUARTER - 1] - (uint64_t)at[0];
		densest = spread < least ? at : densest;
		least = GZS_MIN(least, spread);
	}
	uint64_t usual = (uint64_t)sorted[CENTRE_OF - QUARTER] - (uint64_t)sorted[QUARTER - 1];
	return least < usual / 16 ? densest[QUARTER / 2] : sorted[CENTRE_OF / 2];
}

GZS_INLINE uint64_t spread_cost_loop(const int64_t *residuals, size_t count, int64_t centre, uint32_t *occupied)
{
	uint64_t all_sizes = 0;
	for (size_t i = 0; i < count; i++)
		all_sizes |= gzs_fold((int64_t)((uint64_t)residuals[i] - (uint64_t)centre));
	/* Whole vectors of buckets. */
	const int32_t end = (2 * (int32_t)gzs_log_bucket(all_sizes, DETAIL) + 2 + 7) / 8 * 8;
	uint32_t counts[2 * 2 * SIDE];
	memset(counts, 0, 2 * (size_t)end * sizeof *counts);
	for (size_t start = 0; start < count; start += CHUNK) {
		uint16_t buckets[CHUNK];
		const size_t some = GZS_MIN(count - start, CHUNK);
		for (size_t i = 0, wide = all_sizes > INT32_MAX ? some : 0; i < wide; i++) {
			const int64_t distance = (int64_t)((uint64_t)residuals[start + i] - (uint64_t)centre);
			buckets[i] = (uint16_t)(2 * gzs_log_bucket(gzs_fold(distance), DETAIL) + (distance < 0));
		}
		for (size_t i = 0, narrow = all_sizes > INT32_MAX ? 0 : some; i < narrow; i++) {
			const int32_t distance = (int32_t)((uint32_t)residuals[start + i] - (uint32_t)centre);
			buckets[i] = (uint16_t)(2 * gzs_log_bucket_narrow(distance ^ distance >> 31, DETAIL) +
						(distance < 0));
		}
		gzs_tally_keys(2, buckets, some, counts, (size_t)end);
	}
	gzs_tally_sum(2, counts, (size_t)end, (size_t)end);
	uint64_t cost = 0;
	uint32_t seen = 0;
	uint32_t whole = gzs_log2((uint32_t)count);
	for (int32_t i = 0; i < end; i++) {
		uint32_t offset_bits = (uint32_t)GZS_MAX((i >> (DETAIL + 1)) - 1, 0);
		cost += (uint64_t)counts[i] *
			(whole - gzs_log2(counts[i] | !counts[i]) + offset_bits * (uint32_t)GZS_BIT);
		seen += counts[i] != 0;
	}
	*occupied = seen;
	return cost;
}
GZS_WIDE_KERNEL(uint64_t, spread_cost, (const int64_t *residuals, size_t count, int64_t centre, uint32_t *occupied),
		(residuals, count, centre, occupied))

uint64_t gzs_estimate_residuals(const struct gzs_kernels *kernels, const int64_t *residuals, size_t count, size_t total)
{
	if (!count)
		return 0;
	struct gzs_sequence sequence = {.words = residuals, .count = count, .width = 8};
	uint32_t occupied;
	uint64_t cost = spread_cost(kernels, residuals, count, gzs_sequence_centre(kernels, &sequence), &occupied);
	/* A sample's entropy falls short by about 0.7 bits for each bucket that it meets. */
	return (cost + (occupied - 1) * GZS_BIT * 3 / 4) / count + (occupied - 1) * BIN_COST / 2 / total;
}

GZS_INLINE size_t take_differences(unsigned width, const void *words, const struct gzs_windows *sample, size_t lag,
				   int64_t *residuals)
{
	size_t taken = 0;
	for (size_t window = 0; window < sample->windows; window++) {
		size_t start = window * sample->stride;
		size_t end = start + sample->length;
		size_t back = start < lag ? 1 : lag;
		uint64_t keep = lag ? UINT64_MAX : 0;
		for (size_t i = GZS_MAX(start, back); i < end; i++)
			residuals[taken++] = gzs_word_signed(
				gzs_word_get(words, width, i) - (gzs_word_get(words, width, i - back) & keep), width);
	}
	return taken;
}

GZS_INLINE size_t differences_loop(const struct gzs_sequence *sequence, const struct gzs_windows *sample, size_t lag,
				   int64_t *residuals)
{
	return GZS_BY_WIDTH(sequence->width, take_differences, sequence->words, sample, lag, residuals);
}
GZS_KERNEL(size_t, differences,
	   (const struct gzs_sequence *sequence, const struct gzs_windows *sample, size_t lag, int64_t *residuals),
	   (sequence, sample, lag, residuals))

uint64_t gzs_estimate_lag(struct gzs_work *work, const struct gzs_sequence *sequence, const struct gzs_windows *sample,
			  size_t lag)
{
	struct gzs_arena_mark mark = work->arena.top;
	int64_t *residuals = gzs_arena_take(&work->arena, sample->windows * sample->length, sizeof *residuals);
	uint64_t cost = residuals ? gzs_estimate_residuals(work->kernels, residuals,
							   differences(work->kernels, sequence, sample, lag, residuals),
							   sample->count)
				  : UNKNOWN;
	gzs_arena_release(&work->arena, mark);
	return cost;
}

/* Turns sampled floats into the integers that would be coded, and returns what those that have none cost in all. */
static uint64_t floats_to_integers(const struct gzs_kernels *kernels, unsigned width, int64_t *words, void *scratch,
				   size_t count)
{
	for (size_t i = 0; i < count; i++)
		gzs_word_set(scratch, width, i, (uint64_t)words[i]);
	struct gzs_sequence floats = {.words = scratch, .count = count, .width = width, .floats = true};
	struct gzs_precision precision = width > 2 ? gzs_precision_of(kernels, &floats) : (struct gzs_precision){0};
	if (precision.form == GZS_FORM_ROUNDED) {
		gzs_rounded_forward(NULL, kernels, words, scratch, count);
		width = floats.width = 4;
		for (size_t i = 0; i < count; i++)
			words[i] = gzs_sequence_get(&floats, i);
		precision = gzs_precision_of(kernels, &floats);
	}
	if (precision.form != GZS_FORM_DECIMAL) {
		for (size_t i = 0; i < count; i++)
			words[i] = gzs_word_signed(gzs_order_word((uint64_t)words[i], width), width) >>
				   (precision.form == GZS_FORM_NARROW ? 29 : 0);
		return 0;
	}
	struct gzs_map map = gzs_decimal_map(width, width, precision.exponent);
	gzs_decimal_forward(&map, kernels, scratch, scratch, count);
	for (size_t i = 0; i < count; i++)
		words[i] = gzs_sequence_get(&floats, i);
	return precision.misfit_cost * count;
}

uint64_t gzs_estimate_sequence(struct gzs_work *work, const struct gzs_sequence *sequence,
			       const struct gzs_windows *sample)
{
	size_t count = sample->windows * sample->length;
	struct gzs_arena_mark mark = work->arena.top;
	int64_t *words = count ? gzs_arena_take(&work->arena, count, 2 * sizeof *words) : NULL;
	if (!words)
		return UNKNOWN;
	for (size_t window = 0, i = 0; window < sample->windows; window++)
		for (size_t at = window * sample->stride, end = at + sample->length; at < end; at++)
			words[i++] =
				gzs_word_signed(gzs_word_get(sequence->words, sequence->width, at), sequence->width);
	uint64_t misfits =
		sequence->floats ? floats_to_integers(work->kernels, sequence->width, words, words + count, count) : 0;
	uint64_t best = gzs_estimate_residuals(work->kernels, words, count, sequence->count);
	/* Differences within each window, and theirs for as long as that helps. */
	for (size_t length = sample->length; length > 2 && length + 2 > sample->length; length--) {
		for (size_t window = 0; window < sample->windows; window++)
			for (size_t i = 0; i + 1 < length; i++)
				words[window * (length - 1) + i] = (int64_t)((uint64_t)words[window * length + i + 1] -
									     (uint64_t)words[window * length + i]);
		uint64_t cost =
			gzs_estimate_residuals(work->kernels, words, sample->windows * (length - 1), sequence->count);
		if (cost >= best)
			break;
		best = cost;
	}
	gzs_arena_release(&work->arena, mark);
	return best + misfits / count;
}
