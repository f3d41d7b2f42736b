/* Four times at once, one to a 64-bit lane. */
#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

#define STEP GZS_AVX2 GZS_INLINE

STEP __m256i each(uint64_t word)
{
	return _mm256_set1_epi64x((long long)word);
}

/* Not zero in the lanes where the four words at `words` are not `word`. */
STEP __m256i differs(const uint32_t *words, uint32_t word)
{
	return _mm256_xor_si256(_mm256_cvtepu32_epi64(_mm_loadu_si128((const void *)words)), each(word));
}

STEP __m256i out_of_range(__m256i numbers, __m256i least, __m256i span)
{
	return _mm256_subs_epu16(_mm256_sub_epi16(numbers, least), span);
}

/* How many lanes, from the first, are zero. */
STEP unsigned good_lanes(__m256i bad)
{
	__m256i good = _mm256_cmpeq_epi64(bad, _mm256_setzero_si256());
	return (unsigned)__builtin_ctz(~(unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(good)));
}

/* In each half: the digits that lie in it, and eight bytes that are zero if it fits the text. */
STEP __m256i take_digits(const uint8_t *field, __m256i text, __m256i limit, __m256i gather)
{
	__m256i above = _mm256_sub_epi8(gzs_vector_load(field), text);
	__m256i over = _mm256_subs_epu8(above, limit);
	over = _mm256_or_si256(over, _mm256_slli_si256(over, 8));
	return _mm256_blend_epi32(_mm256_shuffle_epi8(above, gather), over, 0xcc);
}

STEP __m256i join_halves(__m256i a, __m256i b)
{
	return _mm256_or_si256(_mm256_blend_epi32(a, b, 0xf0), _mm256_permute2x128_si256(a, b, 0x21));
}

GZS_AVX2 size_t gzs_time_parse_avx2(const struct gzs_time_lanes *lanes, const struct gzs_time_fields *fields, size_t at,
				    int64_t *values, uint32_t *forms)
{
	const struct gzs_time_lanes run = *lanes;
	const struct gzs_time_fields in = *fields;
	const __m256i text = gzs_vector_load(run.text);
	const __m256i limit = gzs_vector_load(run.limit);
	/* A place outside a half ends up with its top bit set, which makes the shuffle give zero. */
	const __m256i halves = _mm256_set_m128i(_mm_set1_epi8(16), _mm_setzero_si128());
	const __m256i gather = _mm256_adds_epu8(_mm256_sub_epi8(each(run.places), halves), _mm256_set1_epi8(0x70));
	for (; at + 4 < in.count; at += 4) {
		const uint32_t *starts = in.starts + at;
		if ((size_t)GZS_MAX(GZS_MAX(starts[0], starts[1]), GZS_MAX(starts[2], starts[3])) + 32 > in.text_bytes)
			break;
		__m256i even = join_halves(take_digits(in.text + starts[0], text, limit, gather),
					   take_digits(in.text + starts[2], text, limit, gather));
		__m256i odd = join_halves(take_digits(in.text + starts[1], text, limit, gather),
					  take_digits(in.text + starts[3], text, limit, gather));
		__m256i numbers = _mm256_maddubs_epi16(_mm256_unpacklo_epi64(even, odd), _mm256_set1_epi16(0x010a));
		__m256i bad = _mm256_or_si256(_mm256_unpackhi_epi64(even, odd), differs(in.lengths + at, run.length));
		bad = _mm256_or_si256(bad, out_of_range(numbers, each(run.least), each(run.span)));
		/* Hours in the low half of a lane, and seconds in the high. */
		__m256i pairs = _mm256_madd_epi16(numbers, each(UINT64_C(0x0001003c00010018)));
		__m256i seconds = _mm256_add_epi64(_mm256_mul_epu32(pairs, each(3600)), _mm256_srli_epi64(pairs, 32));
		_mm256_storeu_si256((void *)(values + at), _mm256_add_epi64(seconds, each(run.base)));
		_mm_storeu_si128((void *)(forms + at), _mm_set1_epi32((int)run.form));
		if (!_mm256_testz_si256(bad, bad))
			return at + good_lanes(bad);
	}
	return at;
}

/* Day, hour, minute and second of counts below 2^22, for which these reciprocals are exact. */
STEP __m256i split_seconds(__m256i seconds)
{
	__m256i hours = _mm256_srli_epi64(_mm256_mul_epu32(seconds, each(19088744)), 36);
	__m256i rest = _mm256_sub_epi64(seconds, _mm256_mul_epu32(hours, each(3600)));
	__m256i pairs = _mm256_or_si256(hours, _mm256_slli_epi64(rest, 32));
	__m256i high = _mm256_srli_epi16(_mm256_mulhi_epu16(pairs, each(UINT64_C(17477) << 32 | 43691)), 4);
	__m256i low = _mm256_sub_epi16(pairs, _mm256_mullo_epi16(high, each(UINT64_C(60) << 32 | 24)));
	return _mm256_or_si256(high, _mm256_slli_epi32(low, 16));
}

/* For each byte of the text, which of the eight digits goes there. */
STEP __m256i scatter_of(uint64_t places)
{
	const __m256i offsets =
		_mm256_setr_epi64x(0x0706050403020100, 0x0f0e0d0c0b0a0908, 0x1716151413121110, 0x1f1e1d1c1b1a1918);
	__m256i scatter = _mm256_set1_epi8(-128);
	for (int i = 0; i < 8; i++) {
		__m256i place = _mm256_shuffle_epi8(each(places), _mm256_set1_epi8((char)i));
		scatter = _mm256_blendv_epi8(scatter, _mm256_set1_epi8((char)i), _mm256_cmpeq_epi8(offsets, place));
	}
	return scatter;
}

STEP size_t print(bool narrow, const struct gzs_time_lanes *lanes, const int64_t *values, const uint32_t *forms,
		  size_t at, size_t count, uint8_t *cells, size_t stride)
{
	const struct gzs_time_lanes run = *lanes;
	const __m256i text = gzs_vector_load(run.text);
	const __m256i scatter = scatter_of(run.places);
	const __m256i scatters[2] = {scatter, _mm256_or_si256(scatter, _mm256_set1_epi8(8))};
	for (; at + 4 < count; at += 4) {
		__m256i seconds = _mm256_sub_epi64(gzs_vector_load(values + at), each(run.base));
		__m256i numbers = split_seconds(seconds);
		__m256i bad = _mm256_or_si256(_mm256_srli_epi64(seconds, 22),
					      out_of_range(numbers, each(run.least), each(run.span)));
		bad = _mm256_or_si256(bad, forms ? differs(forms + at, run.form) : each(run.form));
		__m256i tens = _mm256_mulhi_epu16(numbers, _mm256_set1_epi16(6554));
		__m256i units = _mm256_sub_epi16(numbers, _mm256_mullo_epi16(tens, _mm256_set1_epi16(10)));
		__m256i digits = _mm256_or_si256(tens, _mm256_slli_epi16(units, 8));
		const __m256i pairs_of_times[2] = {_mm256_permute4x64_epi64(digits, 0x44),
						   _mm256_permute4x64_epi64(digits, 0xee)};
		for (size_t i = 0; i < 4; i++) {
			void *cell = cells + (at + i) * stride;
			const __m256i two = pairs_of_times[i / 2];
			if (narrow)
				_mm_storeu_si128(
					cell, _mm_or_si128(_mm256_castsi256_si128(text),
							   _mm_shuffle_epi8(_mm256_castsi256_si128(two),
									    _mm256_castsi256_si128(scatters[i % 2]))));
			else
				gzs_vector_store(cell,
						 _mm256_or_si256(text, _mm256_shuffle_epi8(two, scatters[i % 2])));
		}
		if (!_mm256_testz_si256(bad, bad))
			return at + good_lanes(bad);
	}
	return at;
}

GZS_AVX2 size_t gzs_time_print_avx2(const struct gzs_time_lanes *lanes, const int64_t *values, const uint32_t *forms,
				    size_t at, size_t count, uint8_t *cells, size_t stride)
{
	return lanes->length <= 16 ? print(true, lanes, values, forms, at, count, cells, stride)
				   : print(false, lanes, values, forms, at, count, cells, stride);
}
#endif
