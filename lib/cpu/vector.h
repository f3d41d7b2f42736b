/* Shorthand for the AVX2 kernels of the column model. Include it under GZS_HAVE_AVX2. */
#ifndef GZS_CPU_VECTOR_H
#define GZS_CPU_VECTOR_H

#include "cpu/cpu.h"

#if GZS_HAVE_AVX2
#include <immintrin.h>

GZS_AVX2 GZS_INLINE __m256i gzs_vector_load(const void *from)
{
	return _mm256_loadu_si256(from);
}

GZS_AVX2 GZS_INLINE void gzs_vector_store(void *to, __m256i vector)
{
	_mm256_storeu_si256(to, vector);
}

/* Eight bytes, each widened to 32 bits. */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_load_bytes(const void *from)
{
	return _mm256_cvtepu8_epi32(_mm_loadl_epi64(from));
}

/* table[index] for eight indices. Starting from zero spares the gather a false dependency on its target. */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_gather(const void *table, __m256i index)
{
	__m256i all = _mm256_set1_epi32(-1);
	__asm__("" : "+x"(all));
	return _mm256_mask_i32gather_epi32(_mm256_setzero_si256(), table, index, all, 4);
}

/* Each 32-bit element plus all before it. */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_running_sum(__m256i x)
{
	x = _mm256_add_epi32(x, _mm256_slli_epi64(x, 32));
	x = _mm256_add_epi32(x, _mm256_blend_epi32(_mm256_shuffle_epi32(x, 0x50), _mm256_setzero_si256(), 0x33));
	__m256i low_total = _mm256_permutevar8x32_epi32(x, _mm256_set1_epi32(3));
	return _mm256_add_epi32(x, _mm256_blend_epi32(low_total, _mm256_setzero_si256(), 0x0f));
}

/* The last 32-bit element in every place. */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_last(__m256i x)
{
	return _mm256_permutevar8x32_epi32(x, _mm256_set1_epi32(7));
}

#endif
#endif
