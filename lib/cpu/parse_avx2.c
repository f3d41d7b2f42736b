#include "cpu/parse_avx2.h"

#if GZS_HAVE_AVX2
#include <immintrin.h>

#define LANES(value) _mm256_set1_epi64x((long long)(value))

/* Each four digits to their value, in 32 bits. */
GZS_AVX2 GZS_INLINE __m256i four_digit_values(__m256i digits)
{
	return _mm256_madd_epi16(_mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10)),
				 _mm256_set1_epi32(1 << 16 | 100));
}

GZS_AVX2 GZS_INLINE __m256i load_fields(const uint8_t *text, const uint32_t *starts)
{
	__m256i a = _mm256_castsi128_si256(_mm_loadl_epi64((const __m128i *)(text + starts[0])));
	a = _mm256_blend_epi32(a, LANES(gzs_load_le64(text + starts[1])), 0x0c);
	__m256i b = _mm256_blend_epi32(LANES(gzs_load_le64(text + starts[2])), LANES(gzs_load_le64(text + starts[3])),
				       0xc0);
	return _mm256_blend_epi32(a, b, 0xf0);
}

GZS_AVX2 GZS_INLINE __m256i low_byte_is(__m256i words, unsigned byte)
{
	return _mm256_cmpeq_epi64(_mm256_and_si256(words, LANES(0xff)), LANES(byte));
}

/* The form, with its counts in bits. */
struct limits {
	__m256i mark, whole, decimals, scale;
};

/* Reads a field in each 64-bit lane. Returns a bit for each that does not have the form. Lengths are in bits. */
GZS_AVX2 GZS_INLINE unsigned parse_four(const struct limits *form, __m256i x, __m256i length, int64_t *values)
{
	const __m256i zero = _mm256_setzero_si256();
	const __m256i ones = _mm256_set1_epi8(-1);
	__m256i bad = _mm256_cmpgt_epi64(length, LANES(64));
	const __m256i negative = low_byte_is(x, '-');
	const __m256i sign = _mm256_and_si256(negative, LANES(8));
	length = _mm256_sub_epi64(length, sign);
	x = _mm256_xor_si256(_mm256_srlv_epi64(x, sign), _mm256_set1_epi8('0'));
	const __m256i outside = _mm256_sllv_epi64(ones, length);
	x = _mm256_andnot_si256(outside, x);

	const __m256i stops = _mm256_or_si256(_mm256_cmpeq_epi8(x, form->mark), outside);
	const __m256i before = _mm256_andnot_si256(stops, _mm256_add_epi64(stops, ones));
	const __m256i whole = _mm256_sad_epu8(_mm256_and_si256(before, _mm256_set1_epi8(8)), zero);
	const __m256i after = _mm256_sub_epi64(length, whole);
	const __m256i decimals = _mm256_subs_epu16(after, LANES(8));
	const __m256i last = _mm256_srlv_epi64(x, _mm256_sub_epi64(length, LANES(8)));
	const __m256i shift = _mm256_sub_epi64(_mm256_sub_epi64(LANES(64), form->scale), whole);
	/* A difference that must not be negative is checked by its sign bit. */
	bad = _mm256_or_si256(_mm256_or_si256(bad, shift),
			      _mm256_or_si256(length, _mm256_cmpeq_epi64(after, LANES(8))));
	const __m256i spare_whole = _mm256_sub_epi64(whole, form->whole);
	const __m256i spare_decimals = _mm256_sub_epi64(decimals, form->decimals);
	bad = _mm256_or_si256(_mm256_or_si256(bad, _mm256_sub_epi64(form->scale, decimals)),
			      _mm256_or_si256(spare_whole, spare_decimals));
	bad = _mm256_or_si256(bad, _mm256_and_si256(_mm256_sub_epi64(zero, spare_whole), low_byte_is(x, 0)));
	bad = _mm256_or_si256(bad,
			      _mm256_and_si256(_mm256_sub_epi64(zero, spare_decimals), _mm256_cmpeq_epi64(last, zero)));

	__m256i digits =
		_mm256_or_si256(_mm256_and_si256(before, x), _mm256_andnot_si256(before, _mm256_srli_epi64(x, 8)));
	const __m256i valid = _mm256_cmpeq_epi64(_mm256_subs_epu8(digits, _mm256_set1_epi8(9)), zero);
	bad = _mm256_or_si256(bad, _mm256_and_si256(negative, _mm256_cmpeq_epi64(digits, zero)));
	digits = four_digit_values(_mm256_sllv_epi64(digits, shift));
	__m256i value = _mm256_add_epi64(_mm256_mul_epu32(digits, LANES(10000)), _mm256_srli_epi64(digits, 32));
	_mm256_storeu_si256((__m256i *)values, _mm256_sub_epi64(_mm256_xor_si256(value, negative), negative));
	return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(_mm256_andnot_si256(bad, valid))) ^ 15;
}

GZS_AVX2 size_t gzs_parse_short_avx2(const struct gzs_short_form *form, const uint8_t *text, const uint32_t *starts,
				     const uint32_t *lengths, size_t count, int64_t *values, uint32_t *left)
{
	const struct limits limits = {_mm256_set1_epi8((char)(form->mark ^ '0')), LANES(8 * form->whole),
				      LANES(8 * form->decimals), LANES(8 * form->scale)};
	size_t left_count = 0;
	uint32_t row = 0;
	for (; count - row >= 4; row += 4) {
		__m256i length = _mm256_cvtepu32_epi64(_mm_loadu_si128((const __m128i *)(lengths + row)));
		unsigned bad = parse_four(&limits, load_fields(text, starts + row), _mm256_slli_epi64(length, 3),
					  values + row);
		for (unsigned i = 0; bad && i < 4; i++) {
			left[left_count] = row + i;
			left_count += bad >> i & 1;
		}
	}
	for (; row < count; row++)
		left[left_count++] = row;
	return left_count;
}

GZS_AVX2 void gzs_parse_long_avx2(uint8_t mark, const uint8_t *text, const uint32_t *ends, const uint8_t *lengths,
				  size_t count, struct gzs_long_digits *numbers)
{
	/* At tails + n: a mask of the last n bytes of 32. */
	static const int64_t table[8] = {0, 0, 0, 0, -1, -1, -1, -1};
	const uint8_t *tails = (const uint8_t *)table;
	for (size_t i = 0; i < count; i++) {
		const uint8_t *end = text + ends[i];
		const uint32_t length = lengths[i];
		const __m256i here = _mm256_loadu_si256((const __m256i *)(end - 32));
		const __m256i earlier = _mm256_loadu_si256((const __m256i *)(end - 33));
		uint32_t decimals = _lzcnt_u32(
			(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(here, _mm256_set1_epi8((char)mark))));
		const uint32_t marked = decimals < length;
		decimals = GZS_MIN(decimals, length);
		/* The bytes before the mark move up over it. */
		__m256i digits =
			_mm256_blendv_epi8(earlier, here, _mm256_loadu_si256((const __m256i *)(tails + decimals)));
		digits = _mm256_and_si256(_mm256_xor_si256(digits, _mm256_set1_epi8('0')),
					  _mm256_loadu_si256((const __m256i *)(tails + length - marked)));
		const __m256i most = _mm256_setr_epi64x(0, 0x0909090000000000, 0x0909090909090909, 0x0909090909090909);
		const __m256i excess = _mm256_subs_epu8(digits, most);
		digits = four_digit_values(digits);
		__m128i eights = _mm_packus_epi32(_mm256_castsi256_si128(digits), _mm256_extracti128_si256(digits, 1));
		eights = _mm_madd_epi16(eights, _mm_set1_epi32(1 << 16 | 10000));
		const uint64_t low = (uint64_t)_mm_extract_epi64(eights, 1);
		numbers[i].value = ((uint64_t)_mm_cvtsi128_si64(eights) >> 32) * UINT64_C(10000000000000000) +
				   (low & UINT32_MAX) * 100000000 + (low >> 32);
		numbers[i].after_mark = (decimals + 1) & (0 - marked);
		numbers[i].valid = (uint32_t)_mm256_testz_si256(excess, excess);
	}
}
#endif
