/* Encoding rANS, as codec/coder/ans.c defines it. Permutations look up the symbols, of which there are at most 64. */
#ifndef GZS_CPU_AVX512_ANS_ENCODE_H
#define GZS_CPU_AVX512_ANS_ENCODE_H

#include "cpu/avx512/table.h"
#include "cpu/bins_model.h"

/* By symbol. */
struct encoding_context {
	union v_table16 frequencies, starts;
};

struct ans_encoder {
	struct encoding_context contexts[GZS_MAX_CONTEXTS];
	size_t context_count;
	vec of_cell;
	vec precision, spare_bits;
};

/* Looks up 32 lanes, and widens them to two vectors. */
V_INLINE void find_entries(const struct ans_encoder *encoder, const uint8_t *symbols, const uint8_t *cells,
			   __mmask32 used, vec frequencies[2], vec starts[2])
{
	const vec symbol = _mm512_cvtepu8_epi16(_mm256_maskz_loadu_epi8(used, symbols));
	vec frequency = v_find16(&encoder->contexts[0].frequencies, UINT32_MAX, symbol);
	vec start = v_find16(&encoder->contexts[0].starts, UINT32_MAX, symbol);
	if (encoder->context_count > 1) {
		const vec cell = _mm512_cvtepu8_epi16(_mm256_maskz_loadu_epi8(used, cells));
		const vec context = _mm512_maskz_permutexvar_epi8(UINT64_MAX / 3, cell, encoder->of_cell);
		vec number = V_ZERO;
		for (size_t c = 1; c < encoder->context_count; c++) {
			number = _mm512_add_epi16(number, v_all16(1));
			const __mmask32 in_context = _mm512_cmpeq_epi16_mask(context, number);
			frequency = _mm512_mask_mov_epi16(
				frequency, in_context, v_find16(&encoder->contexts[c].frequencies, UINT32_MAX, symbol));
			start = _mm512_mask_mov_epi16(start, in_context,
						      v_find16(&encoder->contexts[c].starts, UINT32_MAX, symbol));
		}
	}
	for (size_t i = 0; i < 2; i++) {
		const vec lanes = _mm512_add_epi32(V_COUNTING32, v_all32(16 * i));
		frequencies[i] = _mm512_maskz_permutexvar_epi16(UINT32_MAX / 3, lanes, frequency);
		starts[i] = _mm512_maskz_permutexvar_epi16(UINT32_MAX / 3, lanes, start);
	}
}

/* The states that have no room for their symbols first give their low words. */
V_INLINE vec grow_states(const struct ans_encoder *encoder, vec state, __mmask16 used, vec frequency, vec start,
			 uint8_t **words)
{
	const __mmask16 full =
		_mm512_mask_cmpge_epu32_mask(used, _mm512_srlv_epi32(state, encoder->spare_bits), frequency);
	const unsigned given = (unsigned)__builtin_popcount(full);
	*words -= 2 * (size_t)given;
	_mm256_mask_storeu_epi16(*words, (__mmask16)_bzhi_u32(UINT16_MAX, given),
				 _mm512_cvtepi32_epi16(_mm512_mask_compress_epi32(state, full, state)));
	state = _mm512_mask_srli_epi32(state, full, state, 16);
	/* The quotient is below 2^22 and the float one is two roundings from it, so this is the quotient or one more.
	 */
	const vec guess =
		_mm512_cvtps_epi32(_mm512_maskz_div_ps(used, _mm512_cvtepu32_ps(state), _mm512_cvtepi32_ps(frequency)));
	const vec rest = _mm512_sub_epi32(state, _mm512_mullo_epi32(guess, frequency));
	const vec grown = _mm512_add_epi32(_mm512_add_epi32(_mm512_sllv_epi32(guess, encoder->precision), start), rest);
	const vec excess = _mm512_sub_epi32(_mm512_sllv_epi32(v_all32(1), encoder->precision), frequency);
	return _mm512_sub_epi32(grown, _mm512_srai_epi32(rest, 31) & excess);
}

V_INLINE uint8_t *encode_lanes(size_t vectors, const struct ans_encoder *encoder, struct gzs_ans *ans,
			       const uint8_t *symbols, const uint8_t *cells, size_t steps, uint8_t *words)
{
	const size_t lanes = ans->lanes;
	const __mmask32 used = vectors > 1 ? UINT32_MAX : (__mmask32)gzs_low_mask(ans->lanes);
	vec states[GZS_MAX_LANES / 16];
	memcpy(states, ans->states, sizeof states);
	for (size_t step = steps; step-- > 0;) {
		vec frequencies[GZS_MAX_LANES / 16], starts[GZS_MAX_LANES / 16];
		V_UNROLL(2)
		for (size_t v = 0; v < vectors; v += 2)
			find_entries(encoder, symbols + step * lanes + 16 * v, cells + step * lanes + 16 * v, used,
				     frequencies + v, starts + v);
		V_UNROLL(4)
		for (size_t back = 1; back <= vectors; back++) {
			const size_t v = vectors - back;
			states[v] = grow_states(encoder, states[v], (__mmask16)used, frequencies[v], starts[v], &words);
		}
	}
	memcpy(ans->states, states, sizeof states);
	return words;
}

V_KERNEL uint8_t *ans_encode(struct gzs_ans *ans, const uint8_t *symbols, const uint8_t *cells, size_t steps,
			     uint8_t *words)
{
	if (ans->symbol_count > V_TABLE16_ENTRIES)
		return gzs_kernels_avx2.ans_encode(ans, symbols, cells, steps, words);
	struct ans_encoder encoder = {.context_count = ans->contexts->count,
				      .of_cell = v_load(ans->contexts->of_cell),
				      .precision = v_all32(ans->precision),
				      .spare_bits = v_all32(32 - ans->precision)};
	for (size_t c = 0; c < encoder.context_count; c++) {
		for (size_t symbol = 0; symbol < ans->symbol_count; symbol++) {
			const uint32_t entry = ans->table[c * GZS_MAX_BINS + symbol];
			encoder.contexts[c].frequencies.entries[symbol] = (uint16_t)(entry >> 16);
			encoder.contexts[c].starts.entries[symbol] = (uint16_t)entry;
		}
	}
	if (ans->lanes == 64)
		return encode_lanes(4, &encoder, ans, symbols, cells, steps, words);
	return ans->lanes == 32 ? encode_lanes(2, &encoder, ans, symbols, cells, steps, words)
				: encode_lanes(1, &encoder, ans, symbols, cells, steps, words);
}

#endif
