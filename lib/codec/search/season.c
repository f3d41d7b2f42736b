#include "codec/search/season.h"

#include "codec/search/estimate.h"
#include "cpu/cpu.h"

#define STRETCH 128

/* Changes as bytes on a logarithmic scale, so that no spike outweighs the rest and 32 compare at once. */
GZS_INLINE void squeeze_changes(unsigned width, const void *words, size_t count, uint64_t usual, unsigned shift,
				uint8_t *bytes)
{
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		int32_t change = (int32_t)(gzs_word_signed(gzs_word_get(words, width, i + 1) -
								   gzs_word_get(words, width, i) - usual,
							   width) >>
					   shift);
		float size = __builtin_fabsf((float)change);
		size += 1;
		int32_t mark = (int32_t)(gzs_f32_bits(size) >> 21) - (127 << 2);
		bytes[i] = (uint8_t)(128 + (change < 0 ? -mark : mark));
	}
}

GZS_INLINE void add_distances_loop(const struct gzs_sequence *sequence, size_t start, size_t longest, uint64_t usual,
				   unsigned shift, uint8_t *bytes, uint32_t *distances)
{
	GZS_BY_WIDTH(sequence->width, squeeze_changes, gzs_sequence_at(sequence, start), longest + STRETCH, usual,
		     shift, bytes);
	uint8_t now[STRETCH];
	memcpy(now, bytes + longest, STRETCH);
	for (size_t lag = 1; lag <= longest; lag++) {
		const uint8_t *then = bytes + longest - lag;
		int sum = 0;
		for (size_t i = 0; i < STRETCH; i++)
			sum += __builtin_abs(now[i] - then[i]);
		distances[lag] += (uint32_t)sum;
	}
}
GZS_WIDE_KERNEL_VOID(add_distances,
		     (const struct gzs_sequence *sequence, size_t start, size_t longest, uint64_t usual, unsigned shift,
		      uint8_t *bytes, uint32_t *distances),
		     (sequence, start, longest, usual, shift, bytes, distances))

/* The usual change, and a shift that brings most changes' distances from it into 32 bits. */
static uint64_t usual_change(const struct gzs_kernels *kernels, const struct gzs_sequence *sequence, unsigned *shift)
{
	int64_t changes[32];
	for (size_t i = 0; i < GZS_COUNT_OF(changes); i++) {
		size_t at = i * (sequence->count - 1) / GZS_COUNT_OF(changes);
		changes[i] = gzs_word_signed((uint64_t)gzs_sequence_get(sequence, at + 1) -
						     (uint64_t)gzs_sequence_get(sequence, at),
					     sequence->width);
	}
	uint64_t usual = (uint64_t)gzs_sequence_centre(
		kernels, &(struct gzs_sequence){.words = changes, .count = GZS_COUNT_OF(changes), .width = 8});
	uint64_t sizes = 0;
	for (size_t i = 0; i < GZS_COUNT_OF(changes); i++)
		sizes |= gzs_fold((int64_t)((uint64_t)changes[i] - usual));
	*shift = sequence->width == 8 ? GZS_MAX(gzs_bit_length(sizes), 29) - 29 : 0;
	return usual;
}

/* The best lag after the distances have first stopped rising: before that, closeness is only smoothness. */
static size_t pick_period(const uint32_t *distances, size_t longest)
{
	size_t first = 2;
	while (first < longest && distances[first] > distances[first - 1])
		first++;
	uint64_t total = 0;
	uint32_t least = UINT32_MAX;
	for (size_t lag = first; lag <= longest; lag++) {
		total += distances[lag];
		least = GZS_MIN(least, distances[lag]);
	}
	uint32_t mean = (uint32_t)(total / (longest - first + 1));
	if (mean - least <= mean / 12)
		return 1;
	/* Multiples of a period do about as well, but take longer to begin. */
	uint32_t near_enough = least + GZS_MIN((mean - least) / 8, least / 8);
	size_t period = first;
	while (distances[period] > near_enough || (period < longest && distances[period + 1] < distances[period]))
		period++;
	return period;
}

size_t gzs_season_find(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	size_t count = sequence->count;
	if (count < (size_t)2 * STRETCH || search->effort->longest_lag < 2)
		return 1;
	/* The work is the product of these two, and stays in proportion to the sequence. */
	size_t longest =
		GZS_MIN(search->effort->longest_lag, GZS_MIN(count / 4, (count >> search->effort->sample_shift) + 32));
	size_t stretches = GZS_MIN(GZS_MAX((count >> search->effort->sample_shift) / 512, 4), 32);
	struct gzs_arena_mark mark = search->work->arena.top;
	uint8_t *bytes = gzs_search_take(search, longest + STRETCH, 1);
	uint32_t *distances = gzs_search_take(search, longest + 1, sizeof *distances);
	if (!distances)
		return 1;
	memset(distances, 0, (longest + 1) * sizeof *distances);
	unsigned shift;
	uint64_t usual = usual_change(search->work->kernels, sequence, &shift);
	for (size_t i = 0; i < stretches; i++)
		add_distances(search->work->kernels, sequence,
			      (count - 1 - longest - STRETCH) * (2 * i + 1) / (2 * stretches), longest, usual, shift,
			      bytes, distances);
	size_t period = pick_period(distances, longest);
	gzs_arena_release(&search->work->arena, mark);
	return period;
}
