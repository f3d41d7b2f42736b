/*
 * Decoding rANS, as codec/coder/ans.c defines it, with no look-up in memory. Gathering is what makes the other kernels
 * slow. Here each context is a few tables of 64 entries, which a permutation searches for 32 lanes at once, and a state
 * is two numbers of 16 bits. That needs the least precision, few symbols and few contexts, as most series have.
 */
#ifndef GZS_CPU_AVX512_ANS_DECODE_H
#define GZS_CPU_AVX512_ANS_DECODE_H

#include "cpu/avx512/table.h"
#include "cpu/bins_model.h"

#define SLOT_BITS GZS_ANS_MIN_PRECISION
#define SLOT_MASK ((1U << SLOT_BITS) - 1)
/* The bits of a state's low half that lie above its slot. */
#define SPARE_BITS (16 - SLOT_BITS)
#define ANS_LANES16 32
#define SMALL_CONTEXTS 6

/* A symbol's rank is its place among those that have any slots. */
struct small_context {
	/* For each 16 slots. */
	union v_table16 firsts; /* a bit for each that is the first of a symbol, the lowest for the first slot */
	union v_table16 ranks;  /* of the last symbol that starts before them */
	/* For each rank. */
	union v_table16 starts;  /* symbol << SLOT_BITS | first slot */
	union v_table16 factors; /* frequency << SPARE_BITS */
};

/* Fills one of zeros. False if one symbol has every slot, which is one too many for a factor. */
V_INLINE bool make_small_context(const uint16_t *frequencies, unsigned symbol_count, struct small_context *context)
{
	for (unsigned symbol = 0, slot = 0, rank = 0; slot <= SLOT_MASK && symbol < symbol_count; symbol++) {
		const unsigned frequency = frequencies[symbol];
		context->firsts.entries[slot / 16] |= (uint16_t)(1U << slot % 16);
		context->starts.entries[rank] = (uint16_t)(symbol << SLOT_BITS | slot);
		context->factors.entries[rank] = (uint16_t)(frequency << SPARE_BITS);
		slot += frequency;
		rank += frequency != 0;
	}
	for (unsigned i = 0, rank = UINT16_MAX; i < V_TABLE16_ENTRIES; i++) {
		context->ranks.entries[i] = (uint16_t)rank;
		rank += (unsigned)__builtin_popcount(context->firsts.entries[i]);
	}
	return context->factors.entries[0] != 0;
}

/* ANS_LANES16 lanes. */
struct small_lanes {
	vec low, high;
	vec activities;
	vec contexts;
};

V_INLINE void find_symbols(size_t context_count, const struct small_context *contexts, const struct small_lanes *lanes,
			   vec *start, vec *factor)
{
	__mmask32 in_context[SMALL_CONTEXTS];
	const vec sixteen = _mm512_srli_epi16(lanes->low, 4);
	vec firsts = V_ZERO, rank = V_ZERO;
	V_UNROLL(6)
	for (size_t c = 0; c < context_count; c++) {
		in_context[c] = context_count == 1 ? UINT32_MAX : _mm512_cmpeq_epi16_mask(lanes->contexts, v_all16(c));
		firsts |= v_find16(&contexts[c].firsts, in_context[c], sixteen);
		rank |= v_find16(&contexts[c].ranks, in_context[c], sixteen);
	}
	rank = _mm512_add_epi16(rank, _mm512_popcnt_epi16(_mm512_sllv_epi16(firsts, ~lanes->low & v_all16(15))));
	*start = *factor = V_ZERO;
	V_UNROLL(6)
	for (size_t c = 0; c < context_count; c++) {
		*factor |= v_find16(&contexts[c].factors, in_context[c], rank);
		*start |= v_find16(&contexts[c].starts, in_context[c], rank);
	}
}

/* The new state is factor * high + rest, where the rest is below 2^16. Those that fall too low take a word. */
V_INLINE void shrink_states(struct small_lanes *lanes, __mmask32 used, vec start, vec factor, const uint8_t **words)
{
	const vec rest = _mm512_add_epi16(_mm512_mulhi_epu16(factor, lanes->low & v_all16(~SLOT_MASK)),
					  _mm512_sub_epi16(lanes->low, start) & v_all16(SLOT_MASK));
	const vec low = _mm512_mullo_epi16(factor, lanes->high), high = _mm512_mulhi_epu16(factor, lanes->high);
	const vec sum = _mm512_add_epi16(low, rest);
	/* This is 0 unless the sum carries. */
	const vec carry = _mm512_subs_epu16(rest, ~low);
	const vec any = carry | high | _mm512_maskz_mov_epi16(~used, ~V_ZERO);
	const __mmask32 hungry = _mm512_testn_epi16_mask(any, any);
	lanes->low = _mm512_mask_expand_epi16(sum, hungry, v_barrier(v_load(*words)));
	lanes->high = _mm512_mask_mov_epi16(_mm512_add_epi16(high, _mm512_min_epu16(carry, v_all16(1))), hungry, sum);
	*words += 2 * (size_t)__builtin_popcount(hungry);
}

struct small_model {
	struct small_context contexts[SMALL_CONTEXTS];
	vec of_cell, pivot, rate, rise, cell_shift;
};

V_INLINE void find_contexts(const struct small_model *model, struct small_lanes *lanes)
{
	const vec cells =
		_mm512_min_epu16(_mm512_srlv_epi16(lanes->activities, model->cell_shift), v_all16(GZS_CELLS - 1));
	lanes->contexts = _mm512_maskz_permutexvar_epi8(UINT64_MAX / 3, cells, model->of_cell);
}

V_INLINE void next_contexts(const struct small_model *model, struct small_lanes *lanes, vec symbols)
{
	const vec kept = _mm512_sub_epi16(lanes->activities, _mm512_srlv_epi16(lanes->activities, model->rate));
	lanes->activities = _mm512_add_epi16(
		v_barrier(kept),
		_mm512_sllv_epi16(_mm512_abs_epi16(_mm512_sub_epi16(symbols, model->pivot)), model->rise));
	find_contexts(model, lanes);
}

V_INLINE size_t decode_small(size_t vectors, size_t context_count, const struct small_model *model, struct gzs_ans *ans,
			     const uint8_t **words, const uint8_t *last, uint8_t *restrict symbols, size_t steps)
{
	const size_t lane_count = ans->lanes;
	const __mmask32 used = vectors > 1 ? UINT32_MAX : (__mmask32)gzs_low_mask(ans->lanes);
	uint16_t halves[2][GZS_MAX_LANES];
	for (size_t i = 0; i < GZS_MAX_LANES; i++) {
		halves[0][i] = (uint16_t)ans->states[i];
		halves[1][i] = (uint16_t)(ans->states[i] >> 16);
	}
	struct small_lanes lanes[2];
	for (size_t v = 0, i = 0; v < vectors; v++, i += ANS_LANES16) {
		lanes[v] = (struct small_lanes){v_load(halves[0] + i), v_load(halves[1] + i),
						v_load(ans->activities + i), V_ZERO};
		find_contexts(model, &lanes[v]);
	}
	const uint8_t *at = *words;
	size_t step = 0;
	for (; step < steps && at <= last; step++, symbols += lane_count) {
		V_UNROLL(2)
		for (size_t v = 0; v < vectors; v++) {
			vec start, factor;
			find_symbols(context_count, model->contexts, &lanes[v], &start, &factor);
			shrink_states(&lanes[v], used, start, factor, &at);
			const vec found = _mm512_srli_epi16(start, SLOT_BITS);
			if (context_count > 1)
				next_contexts(model, &lanes[v], found);
			_mm256_mask_storeu_epi8(symbols + ANS_LANES16 * v, used, _mm512_cvtepi16_epi8(found));
		}
	}
	for (size_t v = 0, i = 0; v < vectors; v++, i += ANS_LANES16) {
		v_store(halves[0] + i, lanes[v].low);
		v_store(halves[1] + i, lanes[v].high);
		v_store(ans->activities + i, lanes[v].activities);
	}
	for (size_t i = 0; i < GZS_MAX_LANES; i++)
		ans->states[i] = (uint32_t)halves[1][i] << 16 | halves[0][i];
	*words = at;
	return step;
}

V_INLINE size_t decode_any_lanes(size_t context_count, const struct small_model *model, struct gzs_ans *ans,
				 const uint8_t **words, const uint8_t *last, uint8_t *symbols, size_t steps)
{
	return ans->lanes > ANS_LANES16 ? decode_small(2, context_count, model, ans, words, last, symbols, steps)
					: decode_small(1, context_count, model, ans, words, last, symbols, steps);
}

/* Each context costs time. With a linked table and few lanes, gathering is faster than even two of them. */
V_INLINE bool make_small_model(const struct gzs_ans *ans, struct small_model *model)
{
	const struct gzs_contexts *contexts = ans->contexts;
	const size_t most = ans->linked && ans->lanes <= ANS_LANES16 ? 1 : SMALL_CONTEXTS;
	if (ans->precision != SLOT_BITS || ans->symbol_count > V_TABLE16_ENTRIES || contexts->count > most)
		return false;
	*model = (struct small_model){.of_cell = v_load(contexts->of_cell),
				      .pivot = v_all16(contexts->pivot),
				      .rate = v_all16(contexts->rate),
				      .rise = v_all16(8 - contexts->rate),
				      .cell_shift = v_all16(contexts->cell_shift)};
	for (size_t c = 0; c < contexts->count; c++)
		if (!make_small_context(ans->frequencies[c], ans->symbol_count, &model->contexts[c]))
			return false;
	return true;
}

V_KERNEL size_t ans_decode(struct gzs_ans *ans, const uint8_t **words, const uint8_t *last, uint8_t *symbols,
			   size_t steps)
{
	struct small_model model;
	if (!make_small_model(ans, &model))
		return gzs_kernels_avx2.ans_decode(ans, words, last, symbols, steps);
	if (ans->contexts->count == 1)
		return decode_any_lanes(1, &model, ans, words, last, symbols, steps);
	return ans->contexts->count <= 4 ? decode_any_lanes(4, &model, ans, words, last, symbols, steps)
					 : decode_any_lanes(SMALL_CONTEXTS, &model, ans, words, last, symbols, steps);
}

#endif
