/* From numbers to the digits and keys that stencils print. simd/stencil.h explains the steps that it shares. */
#ifndef GZS_CPU_AVX512_TEXT_DIGITS_H
#define GZS_CPU_AVX512_TEXT_DIGITS_H

#include "cpu/avx512/text_lanes.h"
#include "cpu/stencil_model.h"

/* Each 16-bit lane, below 100, to two digits. */
V_INLINE vec spell_pairs(vec x)
{
	return _mm512_sub_epi16(_mm512_slli_epi16(x, 8), _mm512_mullo_epi16(_mm512_mulhi_epu16(x, v_all16(6554)),
									    v_barrier(v_all16(10 * 256 - 1))));
}

/* 16 numbers below 10^8 to two numbers of four digits each, in the order in which spell_quads takes them. */
V_INLINE vec split_quads(vec parts)
{
	const vec x = _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7), parts);
	const vec high = _mm512_cvtps_epi32(_mm512_cvtepi32_ps(x) * 1e-4F);
	const vec low = _mm512_sub_epi16(x, _mm512_mullo_epi16(high, v_barrier(v_all16(10000))));
	const vec guess = high | _mm512_slli_epi32(low, 16);
	return _mm512_add_epi32(guess, _mm512_srai_epi32(guess, 31) & v_all32((10000 << 16) - 1));
}

/* Each two of those to eight digits, and to a byte of `used` with a bit for each digit but 0. */
V_INLINE void spell_quads(vec quads, uint8_t *digits, uint8_t *used)
{
	const vec hundreds = _mm512_srli_epi16(_mm512_mulhi_epu16(quads, v_all16(5243)), 3);
	const vec units = _mm512_sub_epi16(quads, _mm512_mullo_epi16(hundreds, v_barrier(v_all16(100))));
	const vec pairs[2] = {_mm512_unpacklo_epi16(hundreds, units), _mm512_unpackhi_epi16(hundreds, units)};
	for (size_t i = 0; i < 2; i++) {
		const vec some = spell_pairs(pairs[i]);
		v_store(digits + 64 * i, some);
		gzs_store_le64(used + 8 * i, _mm512_test_epi8_mask(some, some));
	}
}

V_INLINE void finish_stencil_keys(uint32_t *keys, vec used)
{
	const vec key = v_load(keys);
	/* The first digit that is not 0, counted from 1, and the span from there to the last. Both are 0 for zero. */
	const vec before = _mm512_lzcnt_epi32(used & _mm512_sub_epi32(V_ZERO, used));
	const vec first = _mm512_sub_epi32(v_all32(32), before);
	const vec span = _mm512_sub_epi32(before, _mm512_lzcnt_epi32(used));
	vec place = _mm512_mullo_epi16(_mm512_sub_epi32(_mm512_srli_epi32(key, 1), first), v_barrier(v_all16(21)));
	place = _mm512_add_epi32(_mm512_add_epi32(place, span), _mm512_slli_epi32(key, GZS_STENCIL_PLACE_BITS - 1));
	v_store(keys, _mm512_slli_epi32(key, GZS_STENCIL_KEY_SHIFT) |
			      _mm512_slli_epi32(first, GZS_STENCIL_FIRST_SHIFT) |
			      (_mm512_slli_epi32(place, 3) & v_all32(GZS_STENCIL_OFFSET_MASK)));
}

/* A bit for each digit but 0 of 16 long numbers. */
V_INLINE vec used_long_digits(const uint64_t *tops, const uint8_t *used)
{
	const vec evens = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
	const vec ones = _mm512_min_epu8(_mm512_permutex2var_epi32(v_load(tops), evens, v_load(tops + 8)), v_all8(1));
	return _mm512_madd_epi16(_mm512_maddubs_epi16(ones, v_all32(0x08040201)), v_all16(1)) |
	       _mm512_slli_epi32(_mm512_cvtepu16_epi32(_mm256_loadu_si256((const void *)used)), 4);
}

V_KERNEL void stencil_spell(struct gzs_stencil_batch *batch)
{
	const size_t count = batch->count;
	const size_t parts = batch->is_long ? 2 * count : count;
	uint8_t used[2 * GZS_STENCIL_BATCH];
	for (size_t i = 0; i < parts; i += 16)
		v_store(batch->parts + i, split_quads(v_load(batch->parts + i)));
	for (size_t i = 0; i < parts; i += 16)
		spell_quads(v_load(batch->parts + i), batch->digits + 8 * i, used + i);
	for (size_t i = 0; batch->is_long && i < count; i += 16)
		finish_stencil_keys(batch->keys + i, used_long_digits(batch->tops + i, used + 2 * i));
	for (size_t i = 0; !batch->is_long && i < count; i += 16)
		finish_stencil_keys(batch->keys + i, _mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)(used + i))));
}

/* Returns the quotients, and leaves the remainders. A quotient of 2^40 or more may be short, and its remainder large.
 */
V_INLINE vec divide_by_double(vec *x, uint64_t divisor)
{
	/* With the reciprocal a little too small, the guess is right or one short. */
	const vec guess = _mm512_cvttpd_epu64(_mm512_cvtepu64_pd(*x) * ((1 - 0x1p-48) / (double)divisor));
	const vec rest = _mm512_sub_epi64(*x, _mm512_mullo_epi64(guess, v_all64(divisor)));
	const __mmask8 is_short = _mm512_cmpge_epu64_mask(rest, v_all64(divisor));
	*x = _mm512_mask_sub_epi64(rest, is_short, rest, v_all64(divisor));
	return _mm512_mask_add_epi64(guess, is_short, guess, v_all64(1));
}

/* Sets the parts and the tops of 8 numbers from the one numbered i, whose sizes are in place of their tops. */
V_INLINE void split_long_sizes(struct gzs_stencil_batch *batch, size_t i)
{
	vec lower = v_load(batch->tops + i);
	const vec upper = divide_by_double(&lower, 100000000);
	/* 10^8 is 2^8 * 390625. The rest of `upper` is below 2^29, for which this reciprocal is exact. */
	const vec top = _mm512_srli_epi64(_mm512_mul_epu32(_mm512_srli_epi64(upper, 8), v_all64(1441151881)), 49);
	const vec middle = _mm512_sub_epi64(upper, _mm512_mul_epu32(top, v_all64(100000000)));
	v_store(batch->parts + 2 * i, middle | _mm512_slli_epi64(lower, 32));
	const vec hundreds = _mm512_srli_epi16(_mm512_mulhi_epu16(top, v_all16(5243)), 3);
	const vec units = _mm512_sub_epi16(top, _mm512_mullo_epi16(hundreds, v_all16(100)));
	v_store(batch->tops + i, spell_pairs(hundreds | _mm512_slli_epi32(units, 16)));
}

V_KERNEL unsigned integers_split(unsigned width, const void *values, uint64_t least, int exponent,
				 struct gzs_stencil_batch *batch)
{
	const size_t count = batch->count;
	const vec bias = v_all64((uint64_t)(exponent + GZS_STENCIL_LONG_BIAS));
	vec most = V_ZERO;
	for (size_t i = 0; i < count; i += 8) {
		const __mmask8 live = first_of_eight(count - i);
		const vec some =
			width == 8 ? _mm512_maskz_loadu_epi64(live, (const int64_t *)values + i)
				   : _mm512_cvtepi32_epi64(_mm256_maskz_loadu_epi32(live, (const int32_t *)values + i));
		vec sizes = _mm512_abs_epi64(some), decades = V_ZERO;
		if (least) {
			const __mmask8 nonzero = _mm512_test_epi64_mask(some, some);
			vec ranks = _mm512_maskz_sub_epi64(nonzero, sizes, v_all64(1));
			decades = divide_by_double(&ranks, 9 * least);
			sizes = _mm512_maskz_add_epi64(nonzero, ranks, v_all64(least));
			most = _mm512_max_epu64(most, decades);
		}
		v_store(batch->tops + i, sizes);
		_mm256_storeu_si256((void *)(batch->keys + i), _mm512_cvtepi64_epi32(_mm512_shldi_epi64(
								       _mm512_add_epi64(bias, decades), some, 1)));
	}
	for (size_t i = 0; i < count; i += 8)
		split_long_sizes(batch, i);
	return (unsigned)GZS_MIN(_mm512_reduce_max_epu64(most), UINT16_MAX);
}

#endif
