#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

/* In every element, the older word's weight and then the newer one's, as memories lie. */
GZS_AVX2 static void spread_weights(const struct gzs_linear *model, __m256i *weights)
{
	for (unsigned i = 0; i < model->pair_count; i++)
		weights[i] = _mm256_unpacklo_epi16(_mm256_set1_epi16(model->pairs[i].weights[1]),
						   _mm256_set1_epi16(model->pairs[i].weights[0]));
}

GZS_AVX2 size_t gzs_linear_subtract_avx2(const struct gzs_linear *model, const int16_t *memories, const uint32_t *words,
					 size_t count, uint32_t *residuals)
{
	__m256i weights[GZS_LINEAR_MAX_PAIRS];
	spread_weights(model, weights);
	__m256i half = _mm256_set1_epi32((1 << model->weight_shift) >> 1);
	__m128i down = _mm_cvtsi32_si128((int)model->weight_shift);
	__m128i up = _mm_cvtsi32_si128((int)model->memory_shift);
	size_t end = count / 16 * 16;
	for (size_t i = 0; i < end; i += 16) {
		__m256i even = half;
		__m256i odd = half;
		for (unsigned pair = 0; pair < model->pair_count; pair++) {
			const int16_t *then = memories + i - model->pairs[pair].lag;
			even = _mm256_add_epi32(even, _mm256_madd_epi16(gzs_vector_load(then - 1), weights[pair]));
			odd = _mm256_add_epi32(odd, _mm256_madd_epi16(gzs_vector_load(then), weights[pair]));
		}
		even = _mm256_sll_epi32(_mm256_sra_epi32(even, down), up);
		odd = _mm256_sll_epi32(_mm256_sra_epi32(odd, down), up);
		__m256i low = _mm256_unpacklo_epi32(even, odd);
		__m256i high = _mm256_unpackhi_epi32(even, odd);
		for (size_t part = i; part < i + 8; part += 4) {
			__m256i word = gzs_vector_load_halves(words + part, words + part + 8);
			gzs_vector_store_halves(residuals + part, residuals + part + 8,
						_mm256_sub_epi32(word, part == i ? low : high));
		}
	}
	return end;
}

/* Turns each square of 4 by 4 words. */
GZS_AVX2 GZS_INLINE void transpose_quarters(__m256i rows[8])
{
	for (__m256i *four = rows; four < rows + 8; four += 4) {
		__m256i pairs[4] = {_mm256_unpacklo_epi32(four[0], four[1]), _mm256_unpackhi_epi32(four[0], four[1]),
				    _mm256_unpacklo_epi32(four[2], four[3]), _mm256_unpackhi_epi32(four[2], four[3])};
		for (size_t i = 0; i < 2; i++) {
			four[2 * i] = _mm256_unpacklo_epi64(pairs[i], pairs[i + 2]);
			four[2 * i + 1] = _mm256_unpackhi_epi64(pairs[i], pairs[i + 2]);
		}
	}
}

/* Where the low half of row `i` of a tile lies, before it is turned. The high half is four lanes on. */
GZS_INLINE size_t half_row(size_t i, size_t lane_count)
{
	return i % 4 * lane_count + i / 4 * 4;
}

/* Pairs that reach less than a tile back. */
#define NEAR_PAIRS 4

GZS_AVX2 GZS_INLINE size_t add(bool shifted, int near_pairs, const struct gzs_linear *model, uint32_t *words,
			       size_t lane_count, uint32_t *ring, size_t ring_steps)
{
	__m256i weights[GZS_LINEAR_MAX_PAIRS];
	spread_weights(model, weights);
	__m256i near[NEAR_PAIRS] = {0};
	unsigned first_far = 0;
	for (; first_far < model->pair_count && model->pairs[first_far].lag < 2 * NEAR_PAIRS; first_far++)
		near[model->pairs[first_far].lag / 2] = weights[first_far];
	__m256i half = _mm256_set1_epi32((1 << model->weight_shift) >> 1);
	__m128i down = _mm_cvtsi32_si128((int)model->weight_shift);
	__m128i up = _mm_cvtsi32_si128((int)model->memory_shift);
	__m256i centre = _mm256_set1_epi32((int)model->centre);
	/* Each step of the ring holds two neighbouring memories a lane. Its first tile is repeated after its end. */
	__m256i *past = (__m256i *)ring;
	__m256i memory = _mm256_setzero_si256();
	__m256i newest_pair = memory;
	size_t end = lane_count / 8 * 8;
	for (size_t start = 0; start < end; start += 8) {
		__m256i sums[8] = {half, half, half, half, half, half, half, half};
		for (unsigned pair = first_far; pair < model->pair_count; pair++) {
			const __m256i *then = past + ((start - model->pairs[pair].lag) & (ring_steps - 1));
			for (size_t i = 0; i < 8; i++)
				sums[i] = _mm256_add_epi32(sums[i], _mm256_madd_epi16(then[i], weights[pair]));
		}
		__m256i tile[8];
		uint32_t *low = words + start;
		uint32_t *high = low + 4 * lane_count;
		for (size_t i = 0; i < 8; i++)
			tile[i] = gzs_vector_load_halves(low + half_row(i, lane_count), high + half_row(i, lane_count));
		transpose_quarters(tile);
		const __m256i *before = past + ((start - 8) & (ring_steps - 1)) + 8;
		__m256i *now = past + (start & (ring_steps - 1));
#pragma GCC unroll 8
		for (int i = 0; i < 8; i++) {
			__m256i sum = sums[i];
			for (int pair = near_pairs - 1; pair > 0; pair--)
				sum = _mm256_add_epi32(
					sum,
					_mm256_madd_epi16((i > 2 * pair ? now : before)[i - 2 * pair - 1], near[pair]));
			/* Keeps the addition that waits for the last step after all others. */
			__asm__("" : "+x"(sum));
			sum = _mm256_add_epi32(sum, _mm256_madd_epi16(newest_pair, near[0]));
			__m256i guess = _mm256_sra_epi32(sum, down);
			guess = shifted ? _mm256_sll_epi32(guess, up) : guess;
			__m256i off_centre = _mm256_sub_epi32(tile[i], centre);
			__asm__("" : "+x"(off_centre));
			__m256i newest = _mm256_add_epi32(off_centre, guess);
			newest = shifted ? _mm256_sra_epi32(newest, up) : newest;
			tile[i] = _mm256_add_epi32(tile[i], guess);
			newest = _mm256_packs_epi32(newest, newest);
			now[i] = newest_pair = _mm256_unpacklo_epi16(memory, newest);
			memory = newest;
		}
		if (now == past)
			memcpy(past + ring_steps, past, 8 * sizeof *past);
		transpose_quarters(tile);
		for (size_t i = 0; i < 8; i++)
			gzs_vector_store_halves(low + half_row(i, lane_count), high + half_row(i, lane_count), tile[i]);
	}
	return end;
}

GZS_AVX2 size_t gzs_linear_add_avx2(const struct gzs_linear *model, uint32_t *words, size_t lane_count, uint32_t *ring,
				    size_t ring_steps)
{
	if (model->memory_shift)
		return add(true, NEAR_PAIRS, model, words, lane_count, ring, ring_steps);
	if (gzs_linear_reach(model) <= NEAR_PAIRS)
		return add(false, NEAR_PAIRS / 2, model, words, lane_count, ring, ring_steps);
	return add(false, NEAR_PAIRS, model, words, lane_count, ring, ring_steps);
}

#endif
