/* Shorthand for the AVX2 kernels. */
#ifndef GZS_CPU_AVX2_VECTOR_H
#define GZS_CPU_AVX2_VECTOR_H

#include "cpu/avx2/kernels.h"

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

/* Halves are loaded and stored apart wherever that spares a move across them, which is slow on early AMD CPUs. */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_load_halves(const void *low, const void *high)
{
	return _mm256_set_m128i(_mm_loadu_si128(high), _mm_loadu_si128(low));
}

GZS_AVX2 GZS_INLINE void gzs_vector_store_halves(void *low, void *high, __m256i vector)
{
	_mm_storeu_si128(low, _mm256_castsi256_si128(vector));
	_mm_storeu_si128(high, _mm256_extracti128_si256(vector, 1));
}

/* The low (0x88) or high (0xdd) halves of 8 wide lanes in two registers, in order. */
#define GZS_HALVES(pair, which)                                                                                 \
	_mm256_permute4x64_epi64(_mm256_castps_si256(_mm256_shuffle_ps(_mm256_castsi256_ps((pair)[0]),          \
								       _mm256_castsi256_ps((pair)[1]), which)), \
				 0xd8)

/*
 * table[index] for eight indices of `index_width` bytes: four from the one numbered `low`, and four from `high`.
 * The gather instruction is no faster than this on AMD, and three times slower on Intel CPUs whose microcode guards
 * against Gather Data Sampling.
 */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_gather(const uint32_t *table, const void *indices, unsigned index_width,
					      size_t low, size_t high)
{
	__m256 each[8];
#pragma GCC unroll 8
	for (size_t i = 0; i < 8; i++)
		each[i] = _mm256_broadcast_ss(
			(const float *)&table[gzs_word_get(indices, index_width, (i < 4 ? low : high) + i % 4)]);
	__m256 twos[4] = {_mm256_blend_ps(each[0], each[1], 0x02), _mm256_blend_ps(each[2], each[3], 0x08),
			  _mm256_blend_ps(each[4], each[5], 0x20), _mm256_blend_ps(each[6], each[7], 0x80)};
	return _mm256_castps_si256(_mm256_blend_ps(_mm256_blend_ps(twos[0], twos[1], 0x0c),
						   _mm256_blend_ps(twos[2], twos[3], 0xc0), 0xf0));
}

/* Likewise for four 64-bit entries, at the indices numbered a, a + 1, c and c + 1. */
GZS_AVX2 GZS_INLINE __m256i gzs_vector_gather_wide(const uint64_t *table, const void *indices, unsigned index_width,
						   size_t a, size_t c)
{
	__m128 halves[2];
	for (size_t i = 0; i < 2; i++) {
		__m128i first = _mm_loadl_epi64((const void *)&table[gzs_word_get(indices, index_width, i ? c : a)]);
		halves[i] = _mm_loadh_pi(_mm_castsi128_ps(first),
					 (const void *)&table[gzs_word_get(indices, index_width, (i ? c : a) + 1)]);
	}
	return _mm256_castps_si256(_mm256_set_m128(halves[1], halves[0]));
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
