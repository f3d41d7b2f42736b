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

/*
 * table[index] for eight indices of `index_width` bytes. The gather instruction is no faster than this on AMD, and
 * three times slower on Intel CPUs whose microcode guards against Gather Data Sampling.
 */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_gather(const uint32_t *table, const void *indices, unsigned index_width)
{
	__m256i each[8];
#pragma GCC unroll 8
	for (size_t i = 0; i < 8; i++)
		each[i] = _mm256_set1_epi32((int)table[gzs_word_get(indices, index_width, i)]);
	__m256i low = _mm256_blend_epi32(_mm256_blend_epi32(each[0], each[1], 0x02),
					 _mm256_blend_epi32(each[2], each[3], 0x08), 0x0c);
	__m256i high = _mm256_blend_epi32(_mm256_blend_epi32(each[4], each[5], 0x20),
					  _mm256_blend_epi32(each[6], each[7], 0x80), 0xc0);
	return _mm256_blend_epi32(low, high, 0xf0);
}

/* The same for four 64-bit entries, at the indices numbered a, a + 1, c and c + 1. */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_gather_wide(const uint64_t *table, const void *indices, unsigned index_width,
						   size_t a, size_t c)
{
	__m256i each[4];
#pragma GCC unroll 4
	for (size_t i = 0; i < 4; i++)
		each[i] = _mm256_set1_epi64x(
			(long long)table[gzs_word_get(indices, index_width, (i < 2 ? a : c) + i % 2)]);
	return _mm256_blend_epi32(_mm256_blend_epi32(each[0], each[1], 0x0c),
				  _mm256_blend_epi32(each[2], each[3], 0xc0), 0xf0);
}

/* A store that the compiler must not turn into extractions, which are slower than loading the parts back. */
GZS_AVX2 GZS_INLINE void gzs_vector_spill(__m256i *to, __m256i vector)
{
	*to = vector;
	__asm__("" : "+m"(*to));
}

/* table[byte] for 32 bytes, each below 16 * rows. */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_translate(const uint8_t *table, size_t rows, __m256i bytes)
{
	__m256i found = _mm256_setzero_si256();
	for (const uint8_t *row = table; row < table + 16 * rows; row += 16) {
		__m256i entries = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)row));
		/* A byte outside this row gets its top bit set, and so finds 0. */
		found = _mm256_or_si256(found,
					_mm256_shuffle_epi8(entries, _mm256_adds_epu8(bytes, _mm256_set1_epi8(0x70))));
		bytes = _mm256_sub_epi8(bytes, _mm256_set1_epi8(16));
	}
	return found;
}

#endif
#endif
