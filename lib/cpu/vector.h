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
 * table[index] for eight indices of `index_width` bytes, `stride` apart. The gather instruction is no faster than this
 * on AMD, and three times slower on Intel CPUs whose microcode guards against Gather Data Sampling.
 */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_gather(const uint32_t *table, const void *indices, unsigned index_width,
					      size_t stride)
{
	__m256i each[8];
#pragma GCC unroll 8
	for (size_t i = 0; i < 8; i++)
		each[i] = _mm256_set1_epi32((int)table[gzs_word_get(indices, index_width, i * stride)]);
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

/*
 * A table of up to 64 bytes that shuffles can look up. A shuffle gives 0 for a negative index, so as 16 is taken off
 * the index for each row, all rows up to its own answer; each therefore holds its XOR with the row before.
 */
struct gzs_byte_table {
	__m256i rows[4];
};

GZS_AVX2 GZS_INLINE struct gzs_byte_table gzs_byte_table_of(const uint8_t bytes[64])
{
	struct gzs_byte_table table;
	__m256i before = _mm256_setzero_si256();
	for (size_t i = 0; i < 4; i++) {
		__m256i row = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(bytes + 16 * i)));
		table.rows[i] = _mm256_xor_si256(row, before);
		before = row;
	}
	return table;
}

/* table[index] for 32 indices, each below 16 * rows. */
GZS_AVX2 GZS_INLINE __m256i gzs_byte_table_find(const struct gzs_byte_table *table, size_t rows, __m256i indices)
{
	__m256i found = _mm256_shuffle_epi8(table->rows[0], indices);
	for (size_t i = 1; i < rows; i++) {
		indices = _mm256_sub_epi8(indices, _mm256_set1_epi8(16));
		found = _mm256_xor_si256(found, _mm256_shuffle_epi8(table->rows[i], indices));
	}
	return found;
}

#endif
#endif
