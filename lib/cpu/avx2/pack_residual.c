#include "cpu/avx2/pack_sum.h"

#if GZS_HAVE_AVX2

/* An operation on lanes of 4 or 8 bytes. Callers have a constant `lane`, so only one side is compiled. */
#define LANES(operation, ...) \
	(lane == 4 ? _mm256_##operation##_epi32(__VA_ARGS__) : _mm256_##operation##_epi64(__VA_ARGS__))

/* Calls `function` with a constant order as its first argument. */
#define WITH_ORDER(order, function, ...) \
	((order) == 0 ? function(0, __VA_ARGS__) : (order) == 1 ? function(1, __VA_ARGS__) : function(2, __VA_ARGS__))

GZS_AVX2 GZS_INLINE __m256i splat(uint64_t value, unsigned lane)
{
	return lane == 4 ? _mm256_set1_epi32((int)value) : _mm256_set1_epi64x((long long)value);
}

GZS_AVX2 GZS_INLINE __m256i differences(unsigned order, const uint8_t *at, unsigned lane)
{
	__m256i now = _mm256_loadu_si256((const void *)at);
	if (order == 0)
		return now;
	__m256i old = _mm256_loadu_si256((const void *)(at - lane)), step = LANES(sub, now, old);
	return order == 1 ? step : LANES(add, LANES(sub, step, old), _mm256_loadu_si256((const void *)(at - 2 * lane)));
}

GZS_AVX2 GZS_INLINE __m256i lesser(__m256i a, __m256i b, unsigned lane)
{
	return lane == 4 ? _mm256_min_epi32(a, b) : _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(a, b));
}

GZS_AVX2 GZS_INLINE uint64_t least_difference(unsigned order, const uint8_t *integers, size_t count, unsigned lane)
{
	__m256i ways[4];
	for (size_t way = 0; way < 4; way++)
		ways[way] = differences(order, integers + 32 * way, lane);
	for (size_t at = sizeof ways; at < count * lane; at += sizeof ways)
		for (size_t way = 0; way < 4; way++)
			ways[way] = lesser(ways[way], differences(order, integers + at + 32 * way, lane), lane);
	__m256i least = lesser(lesser(ways[0], ways[1], lane), lesser(ways[2], ways[3], lane), lane);
	least = lesser(least, _mm256_permute2x128_si256(least, least, 1), lane);
	least = lesser(least, _mm256_unpackhi_epi64(least, least), lane);
	if (lane == 4)
		least = lesser(least, _mm256_srli_epi64(least, 32), lane);
	return (uint64_t)gzs_word_signed((uint64_t)_mm256_extract_epi64(least, 0), lane);
}

GZS_AVX2 uint64_t gzs_least_difference_avx2(const void *integers, unsigned lane, unsigned order, size_t count)
{
	return lane == 4 ? WITH_ORDER(order, least_difference, integers, count, 4)
			 : WITH_ORDER(order, least_difference, integers, count, 8);
}

/* Returns the OR of all residuals. */
GZS_AVX2 GZS_INLINE uint64_t subtract(unsigned order, bool zigzag, uint64_t base, const uint8_t *integers, size_t count,
				      __m256i *to, unsigned lane)
{
	__m256i bases = splat(base, lane), zero = _mm256_setzero_si256(), any = zero;
	for (const uint8_t *end = integers + count * lane; integers < end;)
		for (size_t i = 0; i < 4; i++, integers += 32) {
			__m256i residual = LANES(sub, differences(order, integers, lane), bases);
			if (zigzag)
				residual =
					_mm256_xor_si256(LANES(add, residual, residual), LANES(cmpgt, zero, residual));
			any = _mm256_or_si256(any, residual);
			*to++ = residual;
		}
	__m128i half = _mm_or_si128(_mm256_castsi256_si128(any), _mm256_extracti128_si256(any, 1));
	uint64_t word = (uint64_t)(_mm_cvtsi128_si64(half) | _mm_extract_epi64(half, 1));
	return lane == 4 ? (uint32_t)(word | word >> 32) : word;
}

/* The bit lengths of a group in narrow lanes, from their exponents as floats. */
GZS_AVX2 GZS_INLINE __m256i group_lengths(const __m256i *group)
{
	__m256i exponents[4];
	for (size_t i = 0; i < 4; i++) {
		/* Without the second bit, rounding cannot reach the next power. A top bit shows as the sign. */
		__m256i sparse = _mm256_andnot_si256(_mm256_srli_epi32(group[i], 1), group[i]);
		exponents[i] = _mm256_srli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(sparse)), 23);
	}
	__m256i bytes = _mm256_packus_epi16(_mm256_packus_epi32(exponents[0], exponents[1]),
					    _mm256_packus_epi32(exponents[2], exponents[3]));
	bytes = _mm256_min_epu8(_mm256_subs_epu8(bytes, _mm256_set1_epi8(126)), _mm256_set1_epi8(32));
	return _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

GZS_AVX2 GZS_INLINE __m256i wide_group_lengths(const __m256i *group)
{
	__m256i lows[4], highs[4];
	for (size_t i = 0; i < 4; i++) {
		lows[i] = GZS_HALVES(group + 2 * i, 0x88);
		highs[i] = GZS_HALVES(group + 2 * i, 0xdd);
	}
	__m256i high = group_lengths(highs);
	return _mm256_max_epu8(group_lengths(lows),
			       _mm256_add_epi8(high, _mm256_sign_epi8(_mm256_set1_epi8(32), high)));
}

GZS_AVX2 GZS_INLINE uint64_t subtract_in(unsigned lane, struct gzs_prediction prediction, const void *integers,
					 size_t count, __m256i *to)
{
	return prediction.zigzag
		       ? WITH_ORDER(prediction.order, subtract, true, prediction.base, integers, count, to, lane)
		       : WITH_ORDER(prediction.order, subtract, false, prediction.base, integers, count, to, lane);
}

GZS_AVX2 unsigned gzs_subtract_avx2(struct gzs_prediction prediction, const void *integers, unsigned lane, size_t count,
				    union gzs_lanes *numbers, uint8_t *lengths)
{
	__m256i *to = (__m256i *)numbers;
	unsigned bits = gzs_bit_length(lane == 4 ? subtract_in(4, prediction, integers, count, to)
						 : subtract_in(8, prediction, integers, count, to));
	/* No caller looks at the lengths of zeros alone. */
	if (bits == 0)
		return 0;
	for (size_t i = 0; lane == 8 && bits <= 32 && i < count / 8; i++)
		to[i] = GZS_HALVES(to + 2 * i, 0x88);
	for (size_t i = 0; i < count / GZS_GROUP_VALUES; i++)
		((__m256i *)lengths)[i] = bits > 32 ? wide_group_lengths(to + 8 * i) : group_lengths(to + 4 * i);
	return bits;
}

GZS_AVX2 GZS_INLINE void add_up_narrow(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms, size_t count,
				       __m128i *to)
{
	struct gzs_narrow_sum sums = gzs_narrow_sum_start(sum, runs, terms);
#pragma GCC unroll 4
	for (size_t i = 0; i < count; i += 8) {
		gzs_narrow_sum_next(&sums, runs, terms->lanes.narrow + i);
		_mm_storeu_si128(to++, sums.low);
		_mm_storeu_si128(to++, sums.high);
	}
}

GZS_AVX2 GZS_INLINE void add_up_wide(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms, size_t count,
				     uint64_t *to)
{
	struct gzs_wide_sum sums = gzs_wide_sum_start(sum, runs, terms);
#pragma GCC unroll 2
	for (size_t i = 0; i < count; i += 8) {
		GZS_PREFETCH_NEXT_VECTOR(to + i, 8);
		gzs_vector_store(to + i, gzs_wide_sum_next(&sums, runs, terms->lanes.wide + i));
		gzs_vector_store(to + i + 4, gzs_wide_sum_next(&sums, runs, terms->lanes.wide + i + 4));
	}
}

GZS_AVX2 void gzs_add_up_avx2(const struct gzs_sum *sum, struct gzs_terms *terms, unsigned lane, size_t count,
			      void *integers)
{
	if (lane == 4 && sum->runs)
		add_up_narrow(sum, true, terms, count, integers);
	else if (lane == 4)
		add_up_narrow(sum, false, terms, count, integers);
	else if (sum->runs)
		add_up_wide(sum, true, terms, count, integers);
	else
		add_up_wide(sum, false, terms, count, integers);
}

#endif
