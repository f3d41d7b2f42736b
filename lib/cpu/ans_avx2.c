#include "cpu/ans_avx2.h"

#include "cpu/vector.h"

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
	__m256i precision = _mm256_set1_epi32((int)ans->precision);
	__m256i headroom = _mm256_set1_epi32(32 - (int)ans->precision);
	__m256i low_half = _mm256_set1_epi32(0xffff);
	__m256i states[GZS_MAX_LANES / 8];
	memcpy(states, ans->states, sizeof states);
	for (size_t step = steps; step-- > 0;) {
		/* With fewer than 32 lanes this looks past the step, at the worst into the slack of scratch memory. */
		__m256i symbol = gzs_vector_load(symbols + step * vectors * 8);
		__m256i context =
			gzs_byte_table_find(&of_cell, GZS_CELLS / 16, gzs_vector_load(cells + step * vectors * 8));
		__m256i indices[2];
		gzs_vector_spill(&indices[0], _mm256_unpacklo_epi8(symbol, context));
		gzs_vector_spill(&indices[1], _mm256_unpackhi_epi8(symbol, context));
#pragma GCC unroll 4
		for (size_t back = 1; back <= vectors; back++) {
			size_t v = vectors - back;
			__m256i entry = gzs_vector_gather(table, (uint16_t *)&indices[v % 2] + v / 2 * 8, 2, 1);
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

/*
 * Contexts are worked out for all lanes at once. Symbols and activities are 16 bits wide, with vectors 0 and 2 in the
 * low and high halves of one register and vectors 1 and 3 in another; cells and contexts are the four bytes of one.
 */
struct chooser {
	__m256i activities[2];
	__m256i pivot;
	__m256i gain;
	__m256i loss;       /* a high product by this is the shift by the rate; for a rate of 0 nothing is kept */
	__m256i cell_scale; /* and this, the shift to a cell */
	struct gzs_byte_table first_slots; /* the high byte of the start of each cell's table */
};

/* What picks a table. */
enum memory { NONE, LAST_SYMBOL, ACTIVITY };

GZS_AVX2 GZS_INLINE __m256i tables_now(size_t vectors, const struct chooser *chooser)
{
	__m256i cells[2];
	for (size_t v = 0; v < 2; v++)
		cells[v] = _mm256_min_epu16(_mm256_mulhi_epu16(chooser->activities[v], chooser->cell_scale),
					    _mm256_set1_epi16(GZS_CELLS - 1));
	return gzs_byte_table_find(&chooser->first_slots, GZS_CELLS / 16,
				   vectors > 1 ? _mm256_or_si256(cells[0], _mm256_slli_epi16(cells[1], 8)) : cells[0]);
}

/* The low 16 bits of vector v, and above them those of vector v + 2 if there is one. */
GZS_AVX2 GZS_INLINE __m256i low_halves(size_t vectors, const __m256i *each, size_t v)
{
	return vectors == 4 ? _mm256_blend_epi16(each[v], _mm256_slli_epi32(each[v + 2], 16), 0xaa) : each[v];
}

/* The symbols of one step: byte v of element i is that of vector v. */
GZS_AVX2 GZS_INLINE __m256i symbols_of(size_t vectors, const __m256i *entries, __m256i halves[2])
{
	__m256i low_bytes = _mm256_set1_epi16(0xff);
	for (size_t v = 0; v < GZS_MIN(vectors, 2); v++)
		halves[v] = _mm256_and_si256(low_halves(vectors, entries, v), low_bytes);
	return vectors > 1 ? _mm256_or_si256(halves[0], _mm256_slli_epi16(halves[1], 8)) : halves[0];
}

GZS_AVX2 GZS_INLINE void store_symbols(size_t vectors, __m256i symbols, uint8_t *to)
{
	__m256i by_vector =
		_mm256_broadcastsi128_si256(_mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15));
	symbols = _mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(symbols, by_vector),
					      _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
	memcpy(to, &symbols, 8 * vectors);
}

GZS_AVX2 GZS_INLINE __m256i next_state(__m256i state, __m256i entry, __m256i precision, const uint8_t **words)
{
	__m256i rounds = _mm256_srlv_epi32(state, precision);
	__m256i rest = _mm256_add_epi32(rounds, _mm256_srli_epi32(_mm256_slli_epi32(entry, 12), 20));
	state = _mm256_add_epi32(_mm256_mullo_epi32(_mm256_srli_epi32(entry, 20), rounds), rest);
	__m256i low = _mm256_cmpeq_epi32(_mm256_srli_epi32(state, 16), _mm256_setzero_si256());
	unsigned hungry = mask_of(low);
	__m256i next = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)*words)),
					   gzs_vector_load(dealt[hungry]));
	*words += 2 * (size_t)__builtin_popcount(hungry);
	return _mm256_or_si256(_mm256_sllv_epi32(state, _mm256_and_si256(low, _mm256_set1_epi32(16))), next);
}

GZS_AVX2 GZS_INLINE size_t decode(size_t vectors, enum memory memory, struct gzs_ans *ans, struct chooser chooser,
				  const uint8_t **words, const uint8_t *last, uint8_t *symbols, size_t steps)
{
	const uint32_t *table = ans->table;
	__m256i precision = _mm256_set1_epi32((int)ans->precision);
	__m256i slot_mask = _mm256_set1_epi16((short)((1 << ans->precision) - 1));
	__m256i states[GZS_MAX_LANES / 8];
	for (size_t v = 0; v < vectors; v++)
		states[v] = gzs_vector_load(ans->states + 8 * v);
	__m256i tables = tables_now(vectors, &chooser);
	const uint8_t *at = *words;
	size_t step = 0;
	for (; step < steps && at <= last; step++, symbols += 8 * vectors) {
		__m256i indices[2];
		for (size_t v = 0; v < GZS_MIN(vectors, 2); v++) {
			__m256i index = _mm256_and_si256(low_halves(vectors, states, v), slot_mask);
			__m256i first_slot =
				v ? _mm256_and_si256(tables, _mm256_set1_epi16(-256)) : _mm256_slli_epi16(tables, 8);
			gzs_vector_spill(&indices[v], memory == NONE ? index : _mm256_or_si256(index, first_slot));
		}
		__m256i entries[GZS_MAX_LANES / 8];
#pragma GCC unroll 4
		for (size_t v = 0; v < vectors; v++)
			entries[v] = gzs_vector_gather(table, (uint16_t *)&indices[v % 2] + v / 2, 2, 2);
		__m256i halves[2];
		__m256i found = symbols_of(vectors, entries, halves);
		for (size_t v = 0; v < GZS_MIN(vectors, 2) && memory != NONE; v++) {
			__m256i rise = _mm256_mullo_epi16(_mm256_abs_epi16(_mm256_sub_epi16(halves[v], chooser.pivot)),
							  chooser.gain);
			__m256i activity = chooser.activities[v];
			chooser.activities[v] =
				memory == LAST_SYMBOL
					? rise
					: _mm256_add_epi16(_mm256_sub_epi16(activity,
									    _mm256_mulhi_epu16(activity, chooser.loss)),
							   rise);
		}
		if (memory != NONE)
			tables = tables_now(vectors, &chooser);
#pragma GCC unroll 4
		for (size_t v = 0; v < vectors; v++)
			states[v] = next_state(states[v], entries[v], precision, &at);
		store_symbols(vectors, found, symbols);
	}
	for (size_t v = 0; v < vectors; v++)
		gzs_vector_store(ans->states + 8 * v, states[v]);
	gzs_vector_store(ans->activities, chooser.activities[0]);
	gzs_vector_store(ans->activities + 16, chooser.activities[1]);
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
	struct chooser chooser = {
		.activities = {gzs_vector_load(ans->activities), gzs_vector_load(ans->activities + 16)},
		.pivot = _mm256_set1_epi16((short)contexts->pivot),
		.gain = _mm256_set1_epi16((short)(256 >> contexts->rate)),
		.loss = _mm256_set1_epi16((short)(65536 >> contexts->rate)),
		.cell_scale = _mm256_set1_epi16((short)(65536 >> contexts->cell_shift)),
		.first_slots = gzs_byte_table_of(first_slots),
	};
	if (ans->lanes == 32)
		return decode(4, memory, ans, chooser, words, last, symbols, steps);
	if (ans->lanes == 16)
		return decode(2, memory, ans, chooser, words, last, symbols, steps);
	return decode(1, memory, ans, chooser, words, last, symbols, steps);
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
