/*
 * Running sums without shuffles: each sum is the one a register back plus a window of terms, which overlapping loads
 * add up. The terms before the first are set to cancel their base.
 */
#ifndef GZS_CPU_AVX2_PACK_SUM_H
#define GZS_CPU_AVX2_PACK_SUM_H

#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

struct gzs_narrow_sum {
	__m256i bases;
	__m128i low, high; /* the last eight sums */
};

GZS_AVX2 GZS_INLINE struct gzs_narrow_sum gzs_narrow_sum_start(const struct gzs_sum *sum, bool runs,
							       struct gzs_terms *terms)
{
	gzs_vector_store(terms->before, _mm256_set1_epi32((int)(0 - sum->base)));
	__m128i first = _mm_set1_epi32((int)sum->first);
	return (struct gzs_narrow_sum){_mm256_set1_epi32((int)(sum->base * (runs ? 4 : 1))), first, first};
}

/* Moves on to the eight terms at `at`. */
GZS_AVX2 GZS_INLINE void gzs_narrow_sum_next(struct gzs_narrow_sum *sum, bool runs, const uint32_t *at)
{
	__m256i window = _mm256_add_epi32(gzs_vector_load(at), sum->bases);
	for (size_t back = 1; runs && back < 4; back++)
		window = _mm256_add_epi32(window, gzs_vector_load(at - back));
	__m128i low = _mm256_castsi256_si128(window), high = _mm256_extracti128_si256(window, 1);
	sum->low = runs ? _mm_add_epi32(sum->high, low) : low;
	sum->high = runs ? _mm_add_epi32(sum->low, high) : high;
}

struct gzs_wide_sum {
	__m256i bases;
	__m256i sums; /* the last four */
};

GZS_AVX2 GZS_INLINE struct gzs_wide_sum gzs_wide_sum_start(const struct gzs_sum *sum, bool runs,
							   struct gzs_terms *terms)
{
	gzs_vector_store(terms->before, _mm256_set1_epi64x((long long)(0 - sum->base)));
	return (struct gzs_wide_sum){_mm256_set1_epi64x((long long)(sum->base * (runs ? 4 : 1))),
				     _mm256_set1_epi64x((long long)sum->first)};
}

GZS_AVX2 GZS_INLINE __m256i gzs_wide_sum_next(struct gzs_wide_sum *sum, bool runs, const uint64_t *at)
{
	__m256i window = _mm256_add_epi64(gzs_vector_load(at), sum->bases);
	for (size_t back = 1; runs && back < 4; back++)
		window = _mm256_add_epi64(window, gzs_vector_load(at - back));
	return sum->sums = runs ? _mm256_add_epi64(sum->sums, window) : window;
}

#endif
#endif
