#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

/* Each half goes into the mantissa of a power of two, so that only the last addition rounds. */
GZS_AVX2 GZS_INLINE __m256d wide_to_double(__m256i n)
{
	__m256i low = _mm256_blend_epi32(_mm256_castpd_si256(_mm256_set1_pd(0x1p52)), n, 0x55);
	__m256i high = _mm256_xor_si256(_mm256_srli_epi64(n, 32), _mm256_castpd_si256(_mm256_set1_pd(0x1p84 + 0x1p63)));
	__m256d upper = _mm256_sub_pd(_mm256_castsi256_pd(high), _mm256_set1_pd(0x1p84 + 0x1p63 + 0x1p52));
	return _mm256_add_pd(upper, _mm256_castsi256_pd(low));
}

/*
 * The remainder of a first quotient is exact, and one correction brings it within 2^-52 of a last place of the truth.
 * n / 10^k lies at least 1 / (2 * 5^k) of a last place from any tie, so up to 10^20 both round the same way.
 */
GZS_AVX2 GZS_INLINE __m256d divide_narrow(const int32_t *n, __m256d power, __m256d reciprocal)
{
	__m256d value = _mm256_cvtepi32_pd(_mm_loadu_si128((const void *)n));
	__m256d quotient = _mm256_mul_pd(value, reciprocal);
	return _mm256_fmadd_pd(_mm256_fnmadd_pd(quotient, power, value), reciprocal, quotient);
}

GZS_AVX2 size_t gzs_divide_avx2(unsigned width, unsigned n_width, const void *n, void *words, size_t count,
				double power)
{
	__m256d divisor = _mm256_set1_pd(power);
	__m256d reciprocal = _mm256_set1_pd(1 / power);
	size_t end = n_width == 8 || power <= 1e20 ? count / 4 * 4 : 0;
	if (n_width == 8) {
		for (size_t i = 0; i < end; i += 4)
			_mm256_storeu_pd(
				(double *)words + i,
				_mm256_div_pd(wide_to_double(gzs_vector_load((const int64_t *)n + i)), divisor));
	} else if (width == 8) {
		for (size_t i = 0; i < end; i += 4)
			_mm256_storeu_pd((double *)words + i,
					 divide_narrow((const int32_t *)n + i, divisor, reciprocal));
	} else {
		for (size_t i = 0; i < end; i += 4)
			_mm_storeu_ps((float *)words + i,
				      _mm256_cvtpd_ps(divide_narrow((const int32_t *)n + i, divisor, reciprocal)));
	}
	return end;
}

GZS_AVX2 size_t gzs_scale_up_avx2(const int32_t *n, uint64_t *words, size_t count, uint64_t base, int32_t factor)
{
	__m256i bases = _mm256_set1_epi64x((long long)base);
	__m256i factors = _mm256_set1_epi32(factor);
	__m256i spread = _mm256_setr_epi64x(0x03020100, 0x07060504, 0x0b0a0908, 0x0f0e0d0c);
	size_t end = count / 4 * 4;
#pragma GCC unroll 4
	for (size_t i = 0; i < end; i += 4) {
		__m256i four = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(n + i)));
		gzs_vector_store(words + i,
				 _mm256_add_epi64(_mm256_mul_epi32(_mm256_shuffle_epi8(four, spread), factors), bases));
	}
	return end;
}

GZS_AVX2 size_t gzs_look_up_avx2(unsigned width, const void *entries, size_t entry_count, const uint32_t *ranks,
				 void *words, size_t count)
{
	__m256i last = _mm256_set1_epi32((int)entry_count - 1);
	size_t i = 0;
	for (; i + 8 <= count; i += 8) {
		__m256i rank = gzs_vector_load(ranks + i);
		if (_mm256_movemask_epi8(_mm256_cmpeq_epi32(_mm256_min_epu32(rank, last), rank)) != -1)
			break;
		if (width == 4) {
			gzs_vector_store((uint32_t *)words + i, gzs_vector_gather(entries, ranks + i, 4, 0, 4));
			continue;
		}
		__m256i first = gzs_vector_gather_wide(entries, ranks + i, 4, 0, 2);
		__m256i second = gzs_vector_gather_wide(entries, ranks + i, 4, 4, 6);
		gzs_vector_store((uint64_t *)words + i, first);
		gzs_vector_store((uint64_t *)words + i + 4, second);
	}
	return i;
}

/* A sum is the one a vector before plus the words between them. Whole vectors gain nothing here over halves. */
GZS_AVX2 GZS_INLINE size_t running_sum(unsigned width, __m128i *words, size_t count)
{
	__m128i sums = _mm_setzero_si128();
	__m128i last = sums;
	__m128i last_twos = sums;
	size_t vectors = count * width / sizeof *words;
#pragma GCC unroll 4
	for (size_t i = 0; i < vectors; i++) {
		__m128i now = _mm_loadu_si128(words + i);
		if (width == 8) {
			sums = _mm_add_epi64(sums, _mm_add_epi64(now, _mm_alignr_epi8(now, last, 8)));
		} else {
			__m128i twos = _mm_add_epi32(now, _mm_alignr_epi8(now, last, 12));
			sums = _mm_add_epi32(sums, _mm_add_epi32(twos, _mm_alignr_epi8(twos, last_twos, 8)));
			last_twos = twos;
		}
		last = now;
		_mm_storeu_si128(words + i, sums);
	}
	return vectors * sizeof *words / width;
}

GZS_AVX2 size_t gzs_running_sum_avx2(unsigned width, void *words, size_t count)
{
	return GZS_BY_WIDTH(width, running_sum, words, count);
}

GZS_AVX2 GZS_INLINE void differences(unsigned width, const uint8_t *words, const uint8_t *others, size_t others_stride,
				     size_t mask_count, uint64_t *mask)
{
	uint64_t first = gzs_word_get(others, width, 0);
	__m256i other = width == 8 ? _mm256_set1_epi64x((long long)first) : _mm256_set1_epi32((int)first);
	for (size_t i = 0; i < mask_count; i++) {
		uint64_t equal = 0;
#pragma GCC unroll 16
		for (unsigned bit = 0; bit < 64; bit += 32 / width) {
			size_t at = (64 * i + bit) * width;
			__m256i word = gzs_vector_load(words + at);
			if (others_stride)
				other = gzs_vector_load(others + at);
			int found = width == 8
					    ? _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(word, other)))
					    : _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(word, other)));
			equal |= (uint64_t)found << bit;
		}
		mask[i] = ~equal;
	}
}

GZS_AVX2 size_t gzs_differences_avx2(unsigned width, const void *words, const void *others, size_t others_stride,
				     size_t count, uint64_t *mask)
{
	if (count >= 64 && others_stride)
		GZS_BY_WIDTH(width, differences, words, others, 1, count / 64, mask);
	else if (count >= 64)
		GZS_BY_WIDTH(width, differences, words, others, 0, count / 64, mask);
	return count / 64 * 64;
}

#endif
