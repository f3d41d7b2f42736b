#include "cpu/stencil_avx2.h"

#if GZS_HAVE_AVX2
#include <immintrin.h>

/* Each 64-bit lane, below 10^8, to eight digits. Every step halves the fields by a multiplication and a shift. */
GZS_AVX2 GZS_INLINE __m256i eight_digits(__m256i x)
{
	__m256i high = _mm256_srli_epi64(_mm256_mul_epu32(x, _mm256_set1_epi64x(3518437209)), 45);
	x = _mm256_sub_epi32(x, _mm256_mul_epu32(high, _mm256_set1_epi64x(10000)));
	x = _mm256_or_si256(high, _mm256_slli_epi64(x, 32));
	high = _mm256_srli_epi16(_mm256_mulhi_epu16(x, _mm256_set1_epi16(5243)), 3);
	x = _mm256_sub_epi16(x, _mm256_madd_epi16(high, _mm256_set1_epi32(100)));
	x = _mm256_or_si256(high, _mm256_slli_epi32(x, 16));
	high = _mm256_mulhi_epu16(x, _mm256_set1_epi16(6554));
	return _mm256_sub_epi16(_mm256_slli_epi16(x, 8), _mm256_mullo_epi16(high, _mm256_set1_epi16(10 * 256 - 1)));
}

/* 16 for each leading zero and 2 for each trailing one; zero itself gets 144, which no other number does. */
GZS_AVX2 GZS_INLINE __m256i count_zeros(__m256i digits)
{
	const __m256i zero = _mm256_setzero_si256();
	__m256i before = _mm256_or_si256(digits, _mm256_slli_epi64(digits, 8));
	__m256i after = _mm256_or_si256(digits, _mm256_srli_epi64(digits, 8));
	before = _mm256_or_si256(before, _mm256_slli_epi64(before, 16));
	after = _mm256_or_si256(after, _mm256_srli_epi64(after, 16));
	before = _mm256_or_si256(before, _mm256_slli_epi64(before, 32));
	after = _mm256_or_si256(after, _mm256_srli_epi64(after, 32));
	before = _mm256_and_si256(_mm256_cmpeq_epi8(before, zero), _mm256_set1_epi8(16));
	after = _mm256_and_si256(_mm256_cmpeq_epi8(after, zero), _mm256_set1_epi8(2));
	return _mm256_sad_epu8(_mm256_or_si256(before, after), zero);
}

GZS_AVX2 bool gzs_stencil_short_avx2(const int32_t *values, size_t count, const struct gzs_stencil_input *input)
{
	const __m256i low_halves = _mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6);
	uint8_t *all_digits = input->digits;
	uint32_t *keys = input->keys;
	__m128i most = _mm_setzero_si128();
	for (size_t i = 0; i < count; i += 4) {
		__m128i four = _mm_loadu_si128((const __m128i *)(values + i));
		if (count - i < 4)
			four = _mm_and_si128(
				four, _mm_cmpgt_epi32(_mm_set1_epi32((int)(count - i)), _mm_setr_epi32(0, 1, 2, 3)));
		__m128i sizes = _mm_abs_epi32(four);
		most = _mm_max_epu32(most, sizes);
		__m256i digits = eight_digits(_mm256_cvtepu32_epi64(sizes));
		_mm256_storeu_si256((__m256i *)(all_digits + 8 * i), digits);
		__m128i zeros = _mm256_castsi256_si128(_mm256_permutevar8x32_epi32(count_zeros(digits), low_halves));
		__m128i signs = _mm_or_si128(_mm_srli_epi32(four, 31), _mm_set1_epi32(GZS_STENCILS));
		_mm_storeu_si128((__m128i *)(keys + i), _mm_or_si128(zeros, signs));
	}
	const __m128i limit = _mm_set1_epi32(99999999);
	return _mm_movemask_epi8(_mm_cmpeq_epi32(_mm_max_epu32(most, limit), limit)) == 0xffff;
}

GZS_AVX2 void gzs_stencil_long_avx2(const uint64_t *sizes, size_t count, const struct gzs_stencil_input *input)
{
	const uint64_t eight = 100000000;
	uint8_t *digits = input->digits;
	uint8_t *tops = input->tops;
	uint32_t *keys = input->keys;
	for (size_t i = 0; i < count; i++) {
		uint64_t upper = sizes[i] / eight;
		uint32_t top = (uint32_t)upper / (uint32_t)eight;
		tops[i] = (uint8_t)top;
		gzs_store_le64(digits + 16 * i, upper - top * eight);
		gzs_store_le64(digits + 16 * i + 8, sizes[i] - upper * eight);
	}
	for (size_t i = 0; i < count; i += 2) {
		__m256i *two = (__m256i *)(digits + 16 * i);
		_mm256_storeu_si256(two, eight_digits(_mm256_loadu_si256(two)));
	}
	for (size_t i = 0; i < count; i++) {
		__m128i some = _mm_cmpgt_epi8(_mm_loadu_si128((const __m128i *)(digits + 16 * i)), _mm_setzero_si128());
		uint32_t used = (uint32_t)_mm_movemask_epi8(some) << 1 | (tops[i] != 0);
		uint32_t leading = _tzcnt_u32(used | 1U << 17);
		uint32_t trailing = _lzcnt_u32(used << 15 | 1U << 14);
		uint32_t key = keys[i];
		keys[i] = 1U << 31 | (key >> 1) << 14 | leading << 9 | (trailing & 8) << 5 |
			  (((key >> 1) + leading) & 15) << 4 | (trailing & 7) << 1 | (key & 1) | (trailing >> 4) << 30;
	}
}

GZS_AVX2 GZS_INLINE size_t print(const struct gzs_stencils *stencils, struct gzs_stencil_input input, bool is_long,
				 size_t first, size_t count, uint8_t *out, size_t stride)
{
	out += first * stride;
	for (size_t i = first; i < count; i++, out += stride) {
		const uint32_t key = input.keys[i];
		if (stencils->keys[key % GZS_STENCILS] != key)
			return i;
		const struct gzs_stencil *stencil = &stencils->at[key % GZS_STENCILS];
		__m256i picks = _mm256_loadu_si256((const __m256i *)stencil->picks);
		__m256i text = _mm256_loadu_si256((const __m256i *)stencil->text);
		__m256i digits;
		if (is_long) {
			__m256i here = _mm256_cmpeq_epi8(picks, _mm256_set1_epi8((char)GZS_STENCIL_TOP_DIGIT));
			text = _mm256_or_si256(text, _mm256_and_si256(here, _mm256_set1_epi8((char)input.tops[i])));
			digits = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)(input.digits + 16 * i)));
		} else {
			digits = _mm256_set1_epi64x((long long)gzs_load_le64(input.digits + 8 * i));
		}
		_mm256_storeu_si256((__m256i *)out, _mm256_or_si256(_mm256_shuffle_epi8(digits, picks), text));
	}
	return count;
}

GZS_AVX2 size_t gzs_stencil_print_avx2(const struct gzs_stencils *stencils, const struct gzs_stencil_input *input,
				       bool is_long, size_t first, size_t count, uint8_t *out, size_t stride)
{
	return is_long ? print(stencils, *input, true, first, count, out, stride)
		       : print(stencils, *input, false, first, count, out, stride);
}
#endif
