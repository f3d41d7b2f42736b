#include "cpu/pack_avx2.h"

#if GZS_HAVE_AVX2

#include <immintrin.h>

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

/* Running sums from `carry`, which moves on by an addition that does not wait for the sums. */
GZS_AVX2 GZS_INLINE __m256i accumulate(__m256i terms, __m256i *carry, unsigned lane)
{
	__m256i total, zero = _mm256_setzero_si256();
	if (lane == 4) {
		terms = _mm256_add_epi32(terms, _mm256_slli_epi64(terms, 32));
		__m256i second = _mm256_broadcastsi128_si256(_mm_setr_epi32(-1, -1, 0x07060504, 0x07060504));
		terms = _mm256_add_epi32(terms, _mm256_shuffle_epi8(terms, second));
		terms = _mm256_add_epi32(
			terms,
			_mm256_blend_epi32(zero, _mm256_permutevar8x32_epi32(terms, _mm256_set1_epi32(3)), 0xf0));
		total = _mm256_permutevar8x32_epi32(terms, _mm256_set1_epi32(7));
	} else {
		terms = _mm256_add_epi64(terms, _mm256_slli_si256(terms, 8));
		terms = _mm256_add_epi64(terms, _mm256_blend_epi32(zero, _mm256_permute4x64_epi64(terms, 0x55), 0xf0));
		total = _mm256_permute4x64_epi64(terms, 0xff);
	}
	terms = LANES(add, terms, *carry);
	*carry = LANES(add, *carry, total);
	return terms;
}

GZS_AVX2 GZS_INLINE void restore(unsigned order, bool zigzag, uint64_t base, struct gzs_carry carry,
				 const uint8_t *from, unsigned number_lane, size_t count, uint8_t *to, unsigned lane)
{
	__m256i bases = splat(base, lane), last = splat(carry.last, lane), step = splat(carry.step, lane);
	for (uint8_t *end = to + count * lane; to < end;)
#pragma GCC unroll 4
		for (size_t i = 0; i < 4; i++) {
			__m256i change = number_lane == lane
						 ? _mm256_load_si256((const void *)from)
						 : _mm256_cvtepu32_epi64(_mm_load_si128((const void *)from));
			if (zigzag) {
				__m256i sign =
					LANES(sub, _mm256_setzero_si256(), _mm256_and_si256(change, splat(1, lane)));
				change = _mm256_xor_si256(LANES(srli, change, 1), sign);
			}
			change = LANES(add, change, bases);
			if (order == 2)
				change = accumulate(change, &step, lane);
			_mm256_storeu_si256((void *)to, order ? accumulate(change, &last, lane) : change);
			from += 32 / lane * number_lane;
			to += 32;
		}
}

GZS_AVX2 GZS_INLINE void restore_in(unsigned number_lane, unsigned lane, struct gzs_prediction prediction,
				    struct gzs_carry carry, const void *from, size_t count, void *to)
{
	if (prediction.zigzag)
		WITH_ORDER(prediction.order, restore, true, prediction.base, carry, from, number_lane, count, to, lane);
	else
		WITH_ORDER(prediction.order, restore, false, prediction.base, carry, from, number_lane, count, to,
			   lane);
}

GZS_AVX2 void gzs_restore_avx2(struct gzs_prediction prediction, struct gzs_carry carry, const union gzs_lanes *numbers,
			       unsigned number_lane, size_t count, void *integers, unsigned lane)
{
	if (lane == 4)
		restore_in(4, 4, prediction, carry, numbers, count, integers);
	else if (number_lane == 4)
		restore_in(4, 8, prediction, carry, numbers, count, integers);
	else
		restore_in(8, 8, prediction, carry, numbers, count, integers);
}

#endif
