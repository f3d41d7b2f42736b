#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

#define LANES(value) _mm256_set1_epi64x((long long)(value))

/* Each four digits to their value, in 32 bits. */
GZS_AVX2 GZS_INLINE __m256i four_digit_values(__m256i digits)
{
	return _mm256_madd_epi16(_mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10)),
				 _mm256_set1_epi32(1 << 16 | 100));
}

#define BYTES(value) _mm256_set1_epi8((char)(value))
/* No digit is as great as this. */
#define NEVER 0x80

/* The eight bytes that end each of four fields. */
GZS_AVX2 GZS_INLINE __m256i load_fields(const uint8_t *text, const uint32_t *starts, const uint32_t *lengths)
{
	__m256i each[4];
	for (size_t i = 0; i < 4; i++)
		each[i] = LANES(gzs_load_le64(text + (starts[i] + lengths[i]) - 8));
	return _mm256_blend_epi32(_mm256_blend_epi32(each[0], each[1], 0x0c),
				  _mm256_blend_epi32(each[2], each[3], 0xc0), 0xf0);
}

/* The form as tables. Shuffles do the work of shifts by a count, which are slow on some CPUs. */
struct tables {
	__m256i mark;
	__m256i least_first; /* by the count of whole digits: what the first must be at least */
	__m256i least_last;  /* by the bytes from the mark to the end: likewise for the last */
	__m256i sources;     /* where each digit of the scaled value is, plus the bytes from the mark to the end */
};

GZS_AVX2 GZS_INLINE struct tables tables_of(const struct gzs_short_form *form)
{
	uint8_t first[32];
	uint8_t last[32];
	uint8_t sources[32];
	for (unsigned i = 0; i < 32; i++) {
		const unsigned count = i % 16;
		const unsigned decimals = count - (count != 0);
		first[i] = count < form->whole || count + form->scale > 8 ? NEVER : count > form->whole;
		last[i] = count == 1 || decimals < form->decimals || decimals > form->scale ? NEVER
											    : decimals > form->decimals;
		sources[i] = (uint8_t)(i % 8 + form->scale + (i % 8 + form->scale > 7));
	}
	return (struct tables){BYTES(form->mark ^ '0'), gzs_vector_load(first), gzs_vector_load(last),
			       gzs_vector_load(sources)};
}

/*
 * Reads the field at the end of each 64-bit lane, whose length is in every byte of that lane of `length`. Returns a bit
 * for each that does not have the form.
 */
GZS_AVX2 GZS_INLINE unsigned parse_four(const struct tables *form, __m256i x, __m256i length, __m256i *values)
{
	const __m256i zero = _mm256_setzero_si256();
	const __m256i to_end = LANES(0x0102030405060708);
	const __m256i second_lane = _mm256_setr_epi64x(0, 0x0808080808080808, 0, 0x0808080808080808);
	const __m256i minus =
		_mm256_and_si256(_mm256_cmpeq_epi8(length, to_end), _mm256_cmpeq_epi8(x, BYTES('-' ^ '0')));
	const __m256i negative = _mm256_cmpeq_epi8(_mm256_cmpeq_epi64(minus, zero), zero);
	length = _mm256_add_epi8(length, negative);
	x = _mm256_andnot_si256(minus, x);

	/* Two marks add up to a place where neither is, so both count as digits that are too great. */
	const __m256i marks = _mm256_and_si256(_mm256_cmpeq_epi8(x, form->mark), to_end);
	const __m256i after = _mm256_shuffle_epi8(_mm256_sad_epu8(marks, zero), second_lane);
	x = _mm256_andnot_si256(_mm256_and_si256(_mm256_cmpeq_epi8(after, marks), _mm256_cmpeq_epi8(after, to_end)), x);
	const __m256i least = _mm256_or_si256(
		_mm256_and_si256(_mm256_shuffle_epi8(form->least_first, _mm256_sub_epi8(length, after)),
				 _mm256_or_si256(_mm256_cmpeq_epi8(length, to_end), BYTES(NEVER))),
		_mm256_and_si256(_mm256_shuffle_epi8(form->least_last, after), LANES(UINT64_C(0xff) << 56)));
	const __m256i wrong = _mm256_or_si256(_mm256_subs_epu8(least, x), _mm256_subs_epu8(x, BYTES(9)));
	const __m256i minus_zero = _mm256_and_si256(negative, _mm256_cmpeq_epi64(x, zero));

	/* A source outside the lane gets its top bit set. */
	const __m256i sources = _mm256_adds_epu8(_mm256_sub_epi8(form->sources, after), BYTES(0x78));
	const __m256i fours = four_digit_values(
		_mm256_shuffle_epi8(x, _mm256_xor_si256(sources, _mm256_xor_si256(second_lane, BYTES(8)))));
	const __m256i value = _mm256_add_epi64(_mm256_mul_epu32(fours, LANES(10000)), _mm256_srli_epi64(fours, 32));
	*values = _mm256_sub_epi64(_mm256_xor_si256(value, negative), negative);
	return (unsigned)_mm256_movemask_pd(
		       _mm256_castsi256_pd(_mm256_andnot_si256(minus_zero, _mm256_cmpeq_epi64(wrong, zero)))) ^
	       15;
}

/* Each of four lengths in every byte of its lane, or 0 if it is above 8. */
GZS_AVX2 GZS_INLINE __m256i load_lengths(const uint32_t *lengths)
{
	const __m256i four = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)lengths));
	return _mm256_shuffle_epi8(_mm256_and_si256(four, _mm256_cmpgt_epi32(_mm256_set1_epi32(9), four)),
				   _mm256_setr_epi64x(0, 0x0404040404040404, 0x0808080808080808, 0x0c0c0c0c0c0c0c0c));
}

GZS_AVX2 size_t gzs_parse_short_avx2(const struct gzs_short_form *form, const uint8_t *text, const uint32_t *starts,
				     const uint32_t *lengths, size_t count, int64_t *values, uint32_t *left)
{
	/* The indices of the bits that are set in each number below 16, a byte each. */
	static const uint32_t set_bits[16] = {0, 0,     1,     0x100,   2,     0x200,   0x201,   0x20100,
					      3, 0x300, 0x301, 0x30100, 0x302, 0x30200, 0x30201, 0x3020100};
	const struct tables tables = tables_of(form);
	size_t left_count = 0;
	size_t row = 0;
	/* Many columns keep one text for long. Lengths are never all ones, so the first four count as new. */
	__m256i last_text = _mm256_setzero_si256();
	__m256i last_length = BYTES(0xff);
	__m256i four = _mm256_setzero_si256();
	for (unsigned bad = 0; count - row >= 4; row += 4) {
		const __m256i length = load_lengths(lengths + row);
		const __m256i x =
			_mm256_and_si256(_mm256_cmpgt_epi8(length, LANES(0x0001020304050607)),
					 _mm256_xor_si256(load_fields(text, starts + row, lengths + row), BYTES('0')));
		const __m256i same =
			_mm256_and_si256(_mm256_cmpeq_epi8(x, last_text), _mm256_cmpeq_epi8(length, last_length));
		if (_mm256_movemask_epi8(same) != -1) {
			bad = parse_four(&tables, x, length, &four);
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
		left[left_count++] = (uint32_t)row;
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
