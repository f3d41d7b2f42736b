#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

GZS_AVX2 uint32_t gzs_period_distance_avx2(const uint8_t *const *pieces, size_t count, size_t lag, const uint8_t *costs)
{
	__m256i table = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)costs));
	__m256i total = _mm256_setzero_si256();
	for (size_t first = 0; first < count; first += 8) {
		__m256i sum = _mm256_setzero_si256();
		for (size_t i = first; i < first + 8; i++) {
			__m256i step = _mm256_sub_epi8(_mm256_loadu_si256((const void *)pieces[i]),
						       _mm256_loadu_si256((const void *)(pieces[i] + lag)));
			__m256i distance = _mm256_min_epu8(_mm256_abs_epi8(step), _mm256_set1_epi8(GZS_DISTANCE_MAX));
			sum = _mm256_add_epi8(sum, _mm256_shuffle_epi8(table, distance));
		}
		total = _mm256_add_epi64(total, _mm256_sad_epu8(sum, _mm256_setzero_si256()));
	}
	__m128i half = _mm_add_epi64(_mm256_castsi256_si128(total), _mm256_extracti128_si256(total, 1));
	return (uint32_t)(_mm_cvtsi128_si32(half) + _mm_extract_epi32(half, 2));
}

#endif
