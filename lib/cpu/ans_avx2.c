#include "cpu/ans_avx2.h"

#include "cpu/vector.h"

#if GZS_HAVE_AVX2

#define FOUR(f, m) f(m), f((m) + 1), f((m) + 2), f((m) + 3)
#define SIXTEEN(f, m) FOUR(f, m), FOUR(f, (m) + 4), FOUR(f, (m) + 8), FOUR(f, (m) + 12)
#define SIXTY_FOUR(f, m) SIXTEEN(f, m), SIXTEEN(f, (m) + 16), SIXTEEN(f, (m) + 32), SIXTEEN(f, (m) + 48)
#define EVERY_MASK(f) SIXTY_FOUR(f, 0U), SIXTY_FOUR(f, 64U), SIXTY_FOUR(f, 128U), SIXTY_FOUR(f, 192U)
#define EVERY_LANE(f, m) (f(m, 1) | f(m, 2) | f(m, 3) | f(m, 4) | f(m, 5) | f(m, 6) | f(m, 7))

/* For each mask of the lanes that take a word, byte j says which of the next words is lane j's. */
#define WORD_OF_LANE(m, j) ((uint64_t)__builtin_popcount((m) & ((1U << (j)) - 1)) << 8 * (j))
#define WORDS_OF_LANES(m) EVERY_LANE(WORD_OF_LANE, m)
static const uint64_t dealt[256] = {EVERY_MASK(WORDS_OF_LANES)};

/* For each mask of the lanes that give a word, those lanes in order, in the last bytes. */
#define LANE_OF_WORD(m, j) ((uint64_t)((m) >> (j)&1) * (j) << 8 * (7 - __builtin_popcount((m) >> (j) >> 1)))
#define LANES_OF_WORDS(m) EVERY_LANE(LANE_OF_WORD, m)
static const uint64_t collected[256] = {EVERY_MASK(LANES_OF_WORDS)};

GZS_AVX2 GZS_INLINE unsigned mask_of(__m256i lanes)
{
	return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(lanes));
}

/* The quotient is below 2^22 and the float one is two roundings from it, so it is off by one at most. */
GZS_AVX2 GZS_INLINE __m256i divide(__m256i state, __m256i frequency, __m256i *remainder)
{
	__m256 high = _mm256_cvtepi32_ps(_mm256_srli_epi32(state, 8));
	__m256 low = _mm256_cvtepi32_ps(_mm256_and_si256(state, _mm256_set1_epi32(0xff)));
	__m256 whole = _mm256_fmadd_ps(high, _mm256_set1_ps(256), low);
	/* Rounding to nearest gives the quotient or one more. */
	__m256i quotient = _mm256_cvtps_epi32(_mm256_div_ps(whole, _mm256_cvtepi32_ps(frequency)));
	__m256i rest = _mm256_sub_epi32(state, _mm256_mullo_epi32(quotient, frequency));
	__m256i over = _mm256_srai_epi32(rest, 31);
	*remainder = _mm256_add_epi32(rest, _mm256_and_si256(over, frequency));
	return _mm256_add_epi32(quotient, over);
}

GZS_AVX2 GZS_INLINE uint8_t *encode(size_t vectors, struct gzs_ans *ans, const uint8_t *symbols, const uint8_t *cells,
				    size_t steps, uint8_t *words)
{
	const uint32_t *table = ans->table;
	const uint32_t *of_cell = ans->contexts->of_cell;
	bool with_contexts = ans->contexts->count > 1;
	__m256i precision = _mm256_set1_epi32((int)ans->precision);
	__m256i headroom = _mm256_set1_epi32(32 - (int)ans->precision);
	__m256i low_half = _mm256_set1_epi32(0xffff);
	__m256i states[GZS_MAX_LANES / 8];
	memcpy(states, ans->states, sizeof states);
	for (size_t step = steps; step-- > 0;) {
#pragma GCC unroll 4
		for (size_t back = 1; back <= vectors; back++) {
			size_t v = vectors - back;
			size_t at = (step * vectors + v) * 8;
			__m256i index = gzs_vector_load_bytes(symbols + at);
			if (with_contexts)
				index = _mm256_or_si256(
					index,
					_mm256_slli_epi32(gzs_vector_gather(of_cell, gzs_vector_load_bytes(cells + at)),
							  8));
			__m256i entry = gzs_vector_gather(table, index);
			__m256i frequency = _mm256_srli_epi32(entry, 16);
			__m256i state = states[v];
			__m256i roomy = _mm256_cmpgt_epi32(frequency, _mm256_srlv_epi32(state, headroom));
			unsigned full = mask_of(roomy) ^ 0xff;
			__m256i given = _mm256_permutevar8x32_epi32(_mm256_and_si256(state, low_half),
								    gzs_vector_load_bytes(&collected[full]));
			_mm_storeu_si128((void *)(words - 16), _mm_packus_epi32(_mm256_castsi256_si128(given),
										_mm256_extracti128_si256(given, 1)));
			words -= 2 * (size_t)__builtin_popcount(full);
			state = _mm256_srlv_epi32(state, _mm256_andnot_si256(roomy, _mm256_set1_epi32(16)));
			__m256i remainder;
			__m256i quotient = divide(state, frequency, &remainder);
			states[v] = _mm256_add_epi32(_mm256_sllv_epi32(quotient, precision),
						     _mm256_add_epi32(remainder, _mm256_and_si256(entry, low_half)));
		}
	}
	memcpy(ans->states, states, sizeof states);
	return words;
}

GZS_AVX2 uint8_t *gzs_ans_encode_avx2(struct gzs_ans *ans, const uint8_t *symbols, const uint8_t *cells, size_t steps,
				      uint8_t *words)
{
	if (ans->lanes == 32)
		return encode(4, ans, symbols, cells, steps, words);
	return ans->lanes == 16 ? encode(2, ans, symbols, cells, steps, words)
				: encode(1, ans, symbols, cells, steps, words);
}

/* The low bytes of one step's vectors. */
GZS_AVX2 GZS_INLINE void store_symbols(size_t vectors, const __m256i *symbols, uint8_t *to)
{
	__m256i first = _mm256_packus_epi32(symbols[0], symbols[vectors > 1]);
	__m256i second = vectors == 4 ? _mm256_packus_epi32(symbols[2], symbols[3]) : first;
	__m256i bytes = _mm256_permutevar8x32_epi32(_mm256_packus_epi16(first, second),
						    _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
	memcpy(to, &bytes, 8 * vectors);
}

/* Of what picks a table: nothing, the last symbol alone, or the full activity. */
enum memory { NONE, LAST, ACTIVITY };

GZS_AVX2 GZS_INLINE size_t decode(size_t vectors, enum memory memory, struct gzs_ans *ans, const uint8_t **words,
				  const uint8_t *last, uint8_t *symbols, size_t steps)
{
	const struct gzs_contexts *contexts = ans->contexts;
	const uint32_t *table = ans->table;
	uint32_t first_slots[GZS_CELLS];
	for (size_t cell = 0; memory != NONE && cell < GZS_CELLS; cell++)
		first_slots[cell] = contexts->of_cell[cell] << ans->precision;
	__m256i precision = _mm256_set1_epi32((int)ans->precision);
	__m256i slot_mask = _mm256_set1_epi32((1 << ans->precision) - 1);
	__m256i pivot = _mm256_set1_epi32((int)contexts->pivot);
	__m256i rate = _mm256_set1_epi32((int)contexts->rate);
	__m256i gain = _mm256_set1_epi32(8 - (int)contexts->rate);
	__m256i cell_shift = _mm256_set1_epi32((int)contexts->cell_shift);
	__m256i byte = _mm256_set1_epi32(0xff);
	__m256i states[GZS_MAX_LANES / 8];
	__m256i activities[GZS_MAX_LANES / 8];
	__m256i tables[GZS_MAX_LANES / 8];
	for (size_t v = 0; v < vectors; v++) {
		states[v] = gzs_vector_load(ans->states + 8 * v);
		activities[v] = gzs_vector_load(ans->activities + 8 * v);
		if (memory != NONE)
			tables[v] = gzs_vector_gather(
				first_slots, _mm256_min_epu32(_mm256_srlv_epi32(activities[v], cell_shift), byte));
	}
	const uint8_t *at = *words;
	size_t step = 0;
	for (; step < steps && at <= last; step++, symbols += 8 * vectors) {
		__m256i entries[GZS_MAX_LANES / 8];
		__m256i found[GZS_MAX_LANES / 8];
#pragma GCC unroll 4
		for (size_t v = 0; v < vectors; v++) {
			__m256i slot = _mm256_and_si256(states[v], slot_mask);
			entries[v] = gzs_vector_gather(table, memory == NONE ? slot : _mm256_or_si256(slot, tables[v]));
		}
#pragma GCC unroll 4
		for (size_t v = 0; v < vectors; v++) {
			found[v] = _mm256_and_si256(entries[v], byte);
			if (memory == LAST) {
				activities[v] = _mm256_slli_epi32(found[v], 8);
				tables[v] = gzs_vector_gather(first_slots, found[v]);
			} else if (memory == ACTIVITY) {
				__m256i rise =
					_mm256_sllv_epi32(_mm256_abs_epi32(_mm256_sub_epi32(found[v], pivot)), gain);
				activities[v] = _mm256_add_epi32(
					_mm256_sub_epi32(activities[v], _mm256_srlv_epi32(activities[v], rate)), rise);
				tables[v] = gzs_vector_gather(
					first_slots,
					_mm256_min_epu32(_mm256_srlv_epi32(activities[v], cell_shift), byte));
			}
			__m256i rounds = _mm256_srlv_epi32(states[v], precision);
			__m256i rest =
				_mm256_add_epi32(rounds, _mm256_srli_epi32(_mm256_slli_epi32(entries[v], 12), 20));
			__m256i state =
				_mm256_add_epi32(_mm256_mullo_epi32(_mm256_srli_epi32(entries[v], 20), rounds), rest);
			__m256i low = _mm256_cmpeq_epi32(_mm256_srli_epi32(state, 16), _mm256_setzero_si256());
			unsigned hungry = mask_of(low);
			__m256i next =
				_mm256_permutevar8x32_epi32(_mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)at)),
							    gzs_vector_load_bytes(&dealt[hungry]));
			at += 2 * (size_t)__builtin_popcount(hungry);
			states[v] = _mm256_blendv_epi8(state, _mm256_or_si256(_mm256_slli_epi32(state, 16), next), low);
		}
		store_symbols(vectors, found, symbols);
	}
	for (size_t v = 0; v < vectors; v++) {
		gzs_vector_store(ans->states + 8 * v, states[v]);
		gzs_vector_store(ans->activities + 8 * v, activities[v]);
	}
	*words = at;
	return step;
}

GZS_AVX2 GZS_INLINE size_t decode_any_lanes(enum memory memory, struct gzs_ans *ans, const uint8_t **words,
					    const uint8_t *last, uint8_t *symbols, size_t steps)
{
	if (ans->lanes == 32)
		return decode(4, memory, ans, words, last, symbols, steps);
	return ans->lanes == 16 ? decode(2, memory, ans, words, last, symbols, steps)
				: decode(1, memory, ans, words, last, symbols, steps);
}

GZS_AVX2 size_t gzs_ans_decode_avx2(struct gzs_ans *ans, const uint8_t **words, const uint8_t *last, uint8_t *symbols,
				    size_t steps)
{
	const struct gzs_contexts *contexts = ans->contexts;
	if (contexts->count == 1)
		return decode_any_lanes(NONE, ans, words, last, symbols, steps);
	if (contexts->rate == 0 && contexts->pivot == 0 && contexts->cell_shift == 8)
		return decode_any_lanes(LAST, ans, words, last, symbols, steps);
	return decode_any_lanes(ACTIVITY, ans, words, last, symbols, steps);
}

#endif
