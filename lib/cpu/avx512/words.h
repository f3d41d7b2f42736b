/* The kernels that map words to words. */
#ifndef GZS_CPU_AVX512_WORDS_H
#define GZS_CPU_AVX512_WORDS_H

#include "cpu/avx512/table.h"

/* Replaces the words in `lanes` with their running sums, and returns the last in every lane. */
V_INLINE vec sum_vector(unsigned width, void *words, __mmask16 lanes, vec before)
{
	if (width == 4) {
		const vec sums = v_running32(_mm512_maskz_loadu_epi32(lanes, words));
		_mm512_mask_storeu_epi32(words, lanes, _mm512_add_epi32(sums, before));
		return _mm512_add_epi32(before, v_last32(sums));
	}
	const vec sums = v_running64(_mm512_maskz_loadu_epi64((__mmask8)lanes, words));
	_mm512_mask_storeu_epi64(words, (__mmask8)lanes, _mm512_add_epi64(sums, before));
	return _mm512_add_epi64(before, v_last64(sums));
}

/* The first vector ends with a cache line, so that no later one straddles two. */
V_INLINE void sum_words(unsigned width, uint8_t *words, size_t count, uint64_t before)
{
	size_t i = GZS_MIN(count, (0 - (uintptr_t)words) % 64 / width);
	vec sum = sum_vector(width, words, (__mmask16)gzs_low_mask((unsigned)i),
			     width == 4 ? v_all32(before) : v_all64(before));
	V_UNROLL(2)
	for (; i + 64 / width <= count; i += 64 / width)
		sum = sum_vector(width, words + i * width, UINT16_MAX, sum);
	sum_vector(width, words + i * width, (__mmask16)gzs_low_mask((unsigned)(count - i)), sum);
}

V_KERNEL size_t running_sum(unsigned width, void *words, size_t count, uint64_t before)
{
	GZS_BY_WIDTH(width, sum_words, words, count, before);
	return count;
}

/* `halves` has the low 32 bits of each entry, and then the high ones. */
V_INLINE size_t look_up_few(size_t entries, unsigned width, uint32_t (*restrict halves)[256], size_t entry_count,
			    const uint32_t *ranks, uint8_t *words, size_t count)
{
	size_t i = 0;
	for (; i + 16 <= count; i += 16) {
		const vec some = v_load(ranks + i);
		if (_mm512_cmpge_epu32_mask(some, v_all32(entry_count)))
			break;
		if (width == 4) {
			v_store(words + 4 * i, v_find32(halves[0], entries, some));
			continue;
		}
		vec found[2];
		v_find64(halves[0], halves[1], entries, some, found);
		v_store(words + 8 * i, found[0]);
		v_store(words + 8 * i + 64, found[1]);
	}
	return i;
}

V_KERNEL size_t look_up(unsigned width, const void *entries, size_t entry_count, const uint32_t *ranks, void *words,
			size_t count)
{
	if (entry_count > 256 || count < 512)
		return gzs_kernels_avx2.look_up(width, entries, entry_count, ranks, words, count);
	_Alignas(64) uint32_t halves[2][256] = {{0}};
	if (width == 4)
		memcpy(halves[0], entries, 4 * entry_count);
	for (size_t i = 0; width == 8 && i < entry_count; i++) {
		halves[0][i] = (uint32_t)gzs_word_get(entries, 8, i);
		halves[1][i] = (uint32_t)(gzs_word_get(entries, 8, i) >> 32);
	}
	return V_BY_ENTRIES(entry_count, look_up_few, width, halves, entry_count, ranks, words, count);
}

/* simd/decimals.h says why, up to here, two products round as a division would. */
#define MOST_POWER_TO_MULTIPLY 1e21

V_KERNEL size_t divide(unsigned width, unsigned n_width, const void *n, void *words, size_t count, double power)
{
	if (n_width == 8 || power > MOST_POWER_TO_MULTIPLY)
		return gzs_kernels_avx2.divide(width, n_width, n, words, count, power);
	const __m512d powers = _mm512_set1_pd(power), high = 1 / powers;
	const __m512d low = _mm512_fnmadd_pd(high, powers, _mm512_set1_pd(1)) * high;
	const size_t end = count / 8 * 8;
	for (size_t i = 0; i < end; i += 8) {
		const __m512d integers = _mm512_cvtepi32_pd(_mm256_loadu_si256((const void *)((const int32_t *)n + i)));
		const __m512d quotients = _mm512_fmadd_pd(integers, high, integers * low);
		if (width == 4)
			_mm256_storeu_ps((float *)words + i, _mm512_cvtpd_ps(quotients));
		else
			_mm512_storeu_pd((double *)words + i, quotients);
	}
	return end;
}

V_KERNEL size_t scale_up(const int32_t *n, uint64_t *words, size_t count, uint64_t base, int32_t factor)
{
	const size_t end = count / 8 * 8;
	for (size_t i = 0; i < end; i += 8) {
		const vec wide = _mm512_cvtepu32_epi64(_mm256_loadu_si256((const void *)(n + i)));
		v_store(words + i, _mm512_add_epi64(_mm512_mul_epi32(wide, v_all32((uint32_t)factor)), v_all64(base)));
	}
	return end;
}

V_INLINE void mark_differences(unsigned width, const uint8_t *words, const uint8_t *others, size_t others_stride,
			       size_t mask_count, uint64_t *mask)
{
	const vec first = width == 4 ? v_all32(gzs_word_get(others, 4, 0)) : v_all64(gzs_word_get(others, 8, 0));
	for (size_t i = 0; i < mask_count * width; i++) {
		const vec some = v_load(words + 64 * i), other = others_stride ? v_load(others + 64 * i) : first;
		if (width == 4)
			gzs_word_set(mask, 2, i, _mm512_cmpneq_epi32_mask(some, other));
		else
			gzs_word_set(mask, 1, i, _mm512_cmpneq_epi64_mask(some, other));
	}
}

V_KERNEL size_t differences(unsigned width, const void *words, const void *others, size_t others_stride, size_t count,
			    uint64_t *mask)
{
	if (count >= 64 && others_stride)
		GZS_BY_WIDTH(width, mark_differences, words, others, 1, count / 64, mask);
	else if (count >= 64)
		GZS_BY_WIDTH(width, mark_differences, words, others, 0, count / 64, mask);
	return count / 64 * 64;
}

#endif
