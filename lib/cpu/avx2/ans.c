#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

#define FOUR(f, m) f(m), f((m) + 1), f((m) + 2), f((m) + 3)
#define SIXTEEN(f, m) FOUR(f, m), FOUR(f, (m) + 4), FOUR(f, (m) + 8), FOUR(f, (m) + 12)
#define SIXTY_FOUR(f, m) SIXTEEN(f, m), SIXTEEN(f, (m) + 16), SIXTEEN(f, (m) + 32), SIXTEEN(f, (m) + 48)
#define EVERY_MASK(f) SIXTY_FOUR(f, 0U), SIXTY_FOUR(f, 64U), SIXTY_FOUR(f, 128U), SIXTY_FOUR(f, 192U)
#define EVERY_LANE(f, m) (f(m, 1) | f(m, 2) | f(m, 3) | f(m, 4) | f(m, 5) | f(m, 6) | f(m, 7))

/* For each mask of the lanes that take a word, the shuffle that deals the next words to them, and 0 to the others. */
#define WORD_OF_LANE(m, j) \
	((m) >> (j)&1 ? 0x80800100U + 0x0202U * (unsigned)__builtin_popcount((m) & ((1U << (j)) - 1)) : 0x80808080U)
#define WORDS_OF_LANES(m)                                                                                           \
	{                                                                                                           \
		WORD_OF_LANE(m, 0), WORD_OF_LANE(m, 1), WORD_OF_LANE(m, 2), WORD_OF_LANE(m, 3), WORD_OF_LANE(m, 4), \
			WORD_OF_LANE(m, 5), WORD_OF_LANE(m, 6), WORD_OF_LANE(m, 7)                                  \
	}
static _Alignas(32) const uint32_t dealt[256][8] = {EVERY_MASK(WORDS_OF_LANES)};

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
	struct gzs_byte_table of_cell = gzs_byte_table_of(ans->contexts->of_cell);
	__m128i precision = _mm_cvtsi32_si128((int)ans->precision);
	__m128i headroom = _mm_cvtsi32_si128(32 - (int)ans->precision);
	__m256i low_half = _mm256_set1_epi32(0xffff);
	__m256i states[GZS_MAX_LANES / 8];
	memcpy(states, ans->states, sizeof states);
	for (size_t step = steps; step-- > 0;) {
		__m256i indices[GZS_MAX_LANES / 32][2];
		/* With fewer than 32 lanes this looks past the step, at the worst into the slack of scratch memory. */
		for (size_t v = 0; v < vectors; v += 4) {
			size_t at = (step * vectors + v) * 8;
			__m256i symbol = gzs_vector_load(symbols + at);
			__m256i context = gzs_byte_table_find(&of_cell, GZS_CELLS / 16, gzs_vector_load(cells + at));
			gzs_vector_spill(&indices[v / 4][0], _mm256_unpacklo_epi8(symbol, context));
			gzs_vector_spill(&indices[v / 4][1], _mm256_unpackhi_epi8(symbol, context));
		}
#pragma GCC unroll 8
		for (size_t back = 1; back <= vectors; back++) {
			size_t v = vectors - back;
			__m256i entry =
				gzs_vector_gather(table, &indices[v / 4][v % 2], 2, (v & 2) * 4, (v & 2) * 4 + 4);
			__m256i frequency = _mm256_srli_epi32(entry, 16);
			__m256i state = states[v];
			__m256i roomy = _mm256_cmpgt_epi32(frequency, _mm256_srl_epi32(state, headroom));
			unsigned full = mask_of(roomy) ^ 0xff;
			__m256i given = _mm256_permutevar8x32_epi32(_mm256_and_si256(state, low_half),
								    gzs_vector_load_bytes(&collected[full]));
			_mm_storeu_si128((void *)(words - 16), _mm_packus_epi32(_mm256_castsi256_si128(given),
										_mm256_extracti128_si256(given, 1)));
			words -= 2 * (size_t)__builtin_popcount(full);
			state = _mm256_srlv_epi32(state, _mm256_andnot_si256(roomy, _mm256_set1_epi32(16)));
			__m256i remainder;
			__m256i quotient = divide(state, frequency, &remainder);
			states[v] = _mm256_add_epi32(_mm256_sll_epi32(quotient, precision),
						     _mm256_add_epi32(remainder, _mm256_and_si256(entry, low_half)));
		}
	}
	memcpy(ans->states, states, sizeof states);
	return words;
}

GZS_AVX2 uint8_t *gzs_ans_encode_avx2(struct gzs_ans *ans, const uint8_t *symbols, const uint8_t *cells, size_t steps,
				      uint8_t *words)
{
	if (ans->lanes == 64)
		return encode(8, ans, symbols, cells, steps, words);
	if (ans->lanes == 32)
		return encode(4, ans, symbols, cells, steps, words);
	return ans->lanes == 16 ? encode(2, ans, symbols, cells, steps, words)
				: encode(1, ans, symbols, cells, steps, words);
}

/* What picks a table. */
enum memory { NONE, LAST_SYMBOL, ACTIVITY };

struct decoder {
	const uint32_t *table;
	__m128i precision;
	__m256i slot_mask;
	__m256i pivot;
	__m256i gain;
	__m256i loss;                      /* a high product by this is the shift by the rate */
	__m256i cell_scale;                /* and this, the shift to a cell */
	struct gzs_byte_table first_slots; /* the high byte of the start of each cell's table */
};

/* Two vectors of lanes. Their 16-bit numbers share one vector, in the order in which packing leaves them. */
struct pair {
	__m256i states[2];
	__m256i activities;
};

GZS_AVX2 GZS_INLINE __m256i pack_masked(size_t vectors, const __m256i each[2], __m256i mask)
{
	return _mm256_packus_epi32(_mm256_and_si256(each[0], mask), _mm256_and_si256(each[vectors > 1], mask));
}

GZS_AVX2 GZS_INLINE __m256i next_slots(size_t vectors, enum memory memory, const struct decoder *decoder,
				       const struct pair *pair)
{
	__m256i slots = pack_masked(vectors, pair->states, decoder->slot_mask);
	if (memory == NONE)
		return slots;
	__m256i cells = _mm256_min_epu16(_mm256_mulhi_epu16(pair->activities, decoder->cell_scale),
					 _mm256_set1_epi16(GZS_CELLS - 1));
	return _mm256_or_si256(slots,
			       _mm256_slli_epi16(gzs_byte_table_find(&decoder->first_slots, GZS_CELLS / 16, cells), 8));
}

GZS_AVX2 GZS_INLINE __m256i next_state(__m256i state, __m256i entry, __m128i precision, const uint8_t **words)
{
	__m256i rounds = _mm256_srl_epi32(state, precision);
	__m256i since_first = _mm256_and_si256(_mm256_srli_epi32(entry, 8), _mm256_set1_epi32(0xfff));
	state = _mm256_add_epi32(_mm256_mullo_epi32(_mm256_srli_epi32(entry, 20), rounds),
				 _mm256_add_epi32(rounds, since_first));
	__m256i low = _mm256_cmpeq_epi32(_mm256_and_si256(state, _mm256_set1_epi32(-0x10000)), _mm256_setzero_si256());
	unsigned hungry = mask_of(low);
	__m256i next = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)*words)),
					   gzs_vector_load(dealt[hungry]));
	*words += 2 * (size_t)__builtin_popcount(hungry);
	return _mm256_or_si256(_mm256_blendv_epi8(state, _mm256_slli_epi32(state, 16), low), next);
}

/* Returns the symbols at `slots`, and leaves the next slots there. */
GZS_AVX2 GZS_INLINE __m256i step_pair(size_t vectors, enum memory memory, const struct decoder *decoder,
				      struct pair *pair, __m256i *slots, const uint8_t **words)
{
	__m256i entries[2];
	for (size_t v = 0; v < GZS_MIN(vectors, 2); v++)
		entries[v] = gzs_vector_gather(decoder->table, slots, 2, 4 * v, 4 * v + 8);
	__m256i symbols = pack_masked(vectors, entries, _mm256_set1_epi32(0xff));
	__m256i rise = _mm256_mullo_epi16(_mm256_abs_epi16(_mm256_sub_epi16(symbols, decoder->pivot)), decoder->gain);
	__m256i kept = _mm256_sub_epi16(pair->activities, _mm256_mulhi_epu16(pair->activities, decoder->loss));
	if (memory != NONE)
		pair->activities = memory == ACTIVITY ? _mm256_add_epi16(kept, rise) : rise;
	for (size_t v = 0; v < GZS_MIN(vectors, 2); v++)
		pair->states[v] = next_state(pair->states[v], entries[v], decoder->precision, words);
	gzs_vector_spill(slots, next_slots(vectors, memory, decoder, pair));
	return symbols;
}

GZS_AVX2 GZS_INLINE void store_symbols(size_t vectors, __m256i first, __m256i second, uint8_t *symbols)
{
	__m256i bytes = _mm256_packus_epi16(first, second);
	__m128i low = _mm256_castsi256_si128(bytes);
	__m128i high = _mm256_extracti128_si256(bytes, 1);
	__m128i in_order = _mm_unpacklo_epi32(low, high);
	memcpy(symbols, &in_order, 8 * GZS_MIN(vectors, 2));
	if (vectors > 2)
		_mm_storeu_si128((void *)(symbols + 16), _mm_unpackhi_epi32(low, high));
}

/* The pairs take turns, so that one looks up its entries while another waits for its products. */
GZS_AVX2 GZS_INLINE size_t decode(size_t vectors, enum memory memory, struct gzs_ans *ans,
				  const struct decoder *decoder, const uint8_t **words, const uint8_t *last,
				  uint8_t *symbols, size_t steps)
{
	struct pair pairs[GZS_MAX_LANES / 16];
	__m256i slots[GZS_MAX_LANES / 16];
	size_t pair_count = (vectors + 1) / 2;
#pragma GCC unroll 4
	for (size_t p = 0; p < pair_count; p++) {
		pairs[p] = (struct pair){
			{gzs_vector_load(ans->states + 16 * p), gzs_vector_load(ans->states + 16 * p + 8)},
			gzs_vector_load(ans->activities + 16 * p)};
		gzs_vector_spill(&slots[p], next_slots(vectors, memory, decoder, &pairs[p]));
	}
	const uint8_t *at = *words;
	size_t step = 0;
	for (; step < steps && at <= last; step++, symbols += 8 * vectors) {
#pragma GCC unroll 2
		for (size_t p = 0; p < pair_count; p += 2) {
			__m256i first = step_pair(vectors, memory, decoder, &pairs[p], &slots[p], &at);
			__m256i second = first;
			if (vectors > 2)
				second = step_pair(vectors, memory, decoder, &pairs[p + 1], &slots[p + 1], &at);
			store_symbols(vectors, first, second, symbols + 16 * p);
		}
	}
#pragma GCC unroll 4
	for (size_t p = 0; p < pair_count; p++) {
		gzs_vector_store(ans->states + 16 * p, pairs[p].states[0]);
		gzs_vector_store(ans->states + 16 * p + 8, pairs[p].states[1]);
		gzs_vector_store(ans->activities + 16 * p, pairs[p].activities);
	}
	*words = at;
	return step;
}

GZS_AVX2 GZS_INLINE size_t decode_any_lanes(enum memory memory, struct gzs_ans *ans, const uint8_t **words,
					    const uint8_t *last, uint8_t *symbols, size_t steps)
{
	const struct gzs_contexts *contexts = ans->contexts;
	uint8_t first_slots[GZS_CELLS];
	for (size_t cell = 0; cell < GZS_CELLS; cell++)
		first_slots[cell] = (uint8_t)(contexts->of_cell[cell] << (ans->precision - 8));
	struct decoder decoder = {
		.table = ans->table,
		.precision = _mm_cvtsi32_si128((int)ans->precision),
		.slot_mask = _mm256_set1_epi32((1 << ans->precision) - 1),
		.pivot = _mm256_set1_epi16((short)contexts->pivot),
		.gain = _mm256_set1_epi16((short)(256 >> contexts->rate)),
		.loss = _mm256_set1_epi16((short)(65536 >> contexts->rate)),
		.cell_scale = _mm256_set1_epi16((short)(65536 >> contexts->cell_shift)),
		.first_slots = gzs_byte_table_of(first_slots),
	};
	if (ans->lanes == 64)
		return decode(8, memory, ans, &decoder, words, last, symbols, steps);
	if (ans->lanes == 32)
		return decode(4, memory, ans, &decoder, words, last, symbols, steps);
	if (ans->lanes == 16)
		return decode(2, memory, ans, &decoder, words, last, symbols, steps);
	return decode(1, memory, ans, &decoder, words, last, symbols, steps);
}

GZS_AVX2 size_t gzs_ans_decode_avx2(struct gzs_ans *ans, const uint8_t **words, const uint8_t *last, uint8_t *symbols,
				    size_t steps)
{
	const struct gzs_contexts *contexts = ans->contexts;
	if (contexts->count == 1)
		return decode_any_lanes(NONE, ans, words, last, symbols, steps);
	if (contexts->rate == 0)
		return decode_any_lanes(LAST_SYMBOL, ans, words, last, symbols, steps);
	return decode_any_lanes(ACTIVITY, ans, words, last, symbols, steps);
}

#endif
