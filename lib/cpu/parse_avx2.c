#include "cpu/parse_avx2.h"

#include "cpu/vector.h"

#if GZS_HAVE_AVX2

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
GZS_AVX2 GZS_INLINE unsigned parse_four(const struct limits *form, __m256i x, __m256i length, __m256i *values)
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
	*values = _mm256_sub_epi64(_mm256_xor_si256(value, negative), negative);
	return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(_mm256_andnot_si256(bad, valid))) ^ 15;
}

GZS_AVX2 size_t gzs_parse_short_avx2(const struct gzs_short_form *form, const uint8_t *text, const uint32_t *starts,
				     const uint32_t *lengths, size_t count, int64_t *values, uint32_t *left)
{
	const struct limits limits = {_mm256_set1_epi8((char)(form->mark ^ '0')), LANES(8 * form->whole),
				      LANES(8 * form->decimals), LANES(8 * form->scale)};
	/* The indices of the bits that are set in each number below 16, a byte each. */
	static const uint32_t set_bits[16] = {0, 0,     1,     0x100,   2,     0x200,   0x201,   0x20100,
					      3, 0x300, 0x301, 0x30100, 0x302, 0x30200, 0x30201, 0x3020100};
	size_t left_count = 0;
	uint32_t row = 0;
	/* Many columns keep one text for long. Lengths are never all ones, so the first four count as new. */
	__m256i last_text = _mm256_setzero_si256();
	__m256i last_length = _mm256_set1_epi8(-1);
	__m256i four = _mm256_setzero_si256();
	for (unsigned bad = 0; count - row >= 4; row += 4) {
		const __m256i length =
			_mm256_slli_epi64(_mm256_cvtepu32_epi64(_mm_loadu_si128((const __m128i *)(lengths + row))), 3);
		const __m256i x = _mm256_andnot_si256(_mm256_sllv_epi64(_mm256_set1_epi8(-1), length),
						      load_fields(text, starts + row));
		const __m256i changed =
			_mm256_or_si256(_mm256_xor_si256(x, last_text), _mm256_xor_si256(length, last_length));
		if (!_mm256_testz_si256(changed, changed)) {
			bad = parse_four(&limits, x, length, &four);
			last_text = x;
			last_length = length;
		}
		gzs_vector_store(values + row, four);
		if (bad) {
			const __m128i rows = _mm_cvtepu8_epi32(_mm_cvtsi32_si128((int)set_bits[bad]));
			_mm_storeu_si128((__m128i *)(left + left_count), _mm_add_epi32(rows, _mm_set1_epi32((int)row)));
			left_count += (size_t)_mm_popcnt_u32(bad);
		}
	}
	for (; row < count; row++)
		left[left_count++] = row;
	return left_count;
}

/* The digits of run i, without the mark, at the end of 32 bytes, as eight numbers of four digits. */
GZS_AVX2 GZS_INLINE __m256i read_long(__m256i mark, const uint8_t *text, struct gzs_long_batch *batch, size_t i)
{
	/* At tails + n: a mask of the last n bytes of 32. */
	static const int64_t table[8] = {0, 0, 0, 0, -1, -1, -1, -1};
	const uint8_t *tails = (const uint8_t *)table;
	const uint8_t *end = text + batch->ends[i];
	const uint32_t length = batch->lengths[i];
	const __m256i here = gzs_vector_load(end - 32);
	const uint32_t decimals = _lzcnt_u32((uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(here, mark)));
	const uint32_t marked = decimals < length;
	/* The bytes before the mark move up over it. */
	__m256i digits = _mm256_blendv_epi8(gzs_vector_load(end - 33), here, gzs_vector_load(tails + decimals));
	digits = _mm256_and_si256(_mm256_xor_si256(digits, _mm256_set1_epi8('0')),
				  gzs_vector_load(tails + length - marked));
	/* A byte above its limit gets its top bit set. */
	const __m256i slack =
		_mm256_setr_epi64x(0x7f7f7f7f7f7f7f7f, 0x7676767f7f7f7f7f, 0x7676767676767676, 0x7676767676767676);
	batch->after_marks[i] = (uint8_t)((decimals + 1) & (0 - marked));
	batch->valid[i] = !_mm256_movemask_epi8(_mm256_adds_epu8(digits, slack));
	return four_digit_values(digits);
}

/* Runs i and i + 1, as 64-bit lanes of two numbers of eight digits: the top halves of both, then the low halves. */
GZS_AVX2 GZS_INLINE __m256i read_two(__m256i mark, const uint8_t *text, struct gzs_long_batch *batch, size_t i)
{
	const __m256i fours = _mm256_packus_epi32(read_long(mark, text, batch, i), read_long(mark, text, batch, i + 1));
	return _mm256_madd_epi16(fours, _mm256_set1_epi32(1 << 16 | 10000));
}

GZS_AVX2 void gzs_parse_long_avx2(uint8_t mark, const uint8_t *text, struct gzs_long_batch *batch)
{
	const size_t count = batch->count;
	for (size_t i = count; i % 4; i++) {
		batch->ends[i] = batch->ends[0];
		batch->lengths[i] = 0;
	}
	for (size_t i = 0; i < count; i += 4) {
		const __m256i first = read_two(_mm256_set1_epi8((char)mark), text, batch, i);
		const __m256i second = read_two(_mm256_set1_epi8((char)mark), text, batch, i + 2);
		const __m256i top = _mm256_srli_epi64(_mm256_permute2x128_si256(first, second, 0x20), 32);
		const __m256i low = _mm256_permute2x128_si256(first, second, 0x31);
		const uint64_t unit = UINT64_C(10000000000000000);
		__m256i value = _mm256_add_epi64(_mm256_mul_epu32(low, LANES(100000000)), _mm256_srli_epi64(low, 32));
		value = _mm256_add_epi64(value, _mm256_mul_epu32(top, LANES(unit)));
		value = _mm256_add_epi64(value, _mm256_slli_epi64(_mm256_mul_epu32(top, LANES(unit >> 32)), 32));
		gzs_vector_store(batch->digits + i, value);
	}
}
#endif
