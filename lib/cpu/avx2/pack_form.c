#include "cpu/avx2/pack_sum.h"

#if GZS_HAVE_AVX2

#include "base/powers.h"

/*
 * 10^-k as the sum of two doubles. n * high + n * low, fused, is within 2^-104 of n / 10^k, relatively. For |n| < 2^53
 * that quotient is at least 2^-54 / 5^k from any tie, so up to k = 21 both round alike.
 */
struct reciprocal {
	__m256d high, low;
};

GZS_AVX2 GZS_INLINE struct reciprocal reciprocal_of(struct gzs_form form)
{
	__m256d power = _mm256_set1_pd(gzs_decimal_scales[form.exponent]), one = _mm256_set1_pd(1);
	__m256d high = _mm256_div_pd(one, power);
	__m256d low = _mm256_mul_pd(_mm256_fnmadd_pd(high, power, one), high);
	return (struct reciprocal){high, form.product ? _mm256_setzero_pd() : low};
}

GZS_AVX2 GZS_INLINE __m256d divide(__m256d integers, struct reciprocal reciprocal)
{
	return _mm256_fmadd_pd(integers, reciprocal.high, _mm256_mul_pd(integers, reciprocal.low));
}

/* All comparing is done in f64, which holds every f32 exactly. A NaN is out of range. */
GZS_AVX2 GZS_INLINE void round_values(struct gzs_form form, bool loosely, const void *values, size_t count,
				      void *integers, uint8_t *misses, unsigned width, bool single, unsigned lane)
{
	struct reciprocal reciprocal = reciprocal_of(form);
	__m256d power = _mm256_set1_pd(gzs_decimal_scales[form.exponent]), rounder = _mm256_set1_pd(GZS_FORM_ROUNDER);
	__m256d limit = _mm256_set1_pd(gzs_form_limit(form)), sign = _mm256_set1_pd(-0.0);
	long long leeway = (long long)gzs_low_mask(GZS_FORM_LOOSE_BITS);
	for (size_t first = 0; first < count; first += 8) {
		__m256i rounded[2];
		unsigned hits = 0;
		for (size_t half = 0; half < 2; half++) {
			size_t i = first + 4 * half;
			__m256d value = width == 8 ? _mm256_loadu_pd((const double *)values + i)
						   : _mm256_cvtps_pd(_mm_loadu_ps((const float *)values + i));
			__m256d scaled = _mm256_mul_pd(value, power), biased = _mm256_add_pd(scaled, rounder);
			__m256d back = divide(_mm256_sub_pd(biased, rounder), reciprocal);
			back = single ? _mm256_cvtps_pd(_mm256_cvtpd_ps(back)) : back;
			__m256i got = _mm256_castpd_si256(back), wanted = _mm256_castpd_si256(value);
			if (loosely) {
				got = _mm256_add_epi64(_mm256_sub_epi64(wanted, got), _mm256_set1_epi64x(leeway / 2));
				wanted = _mm256_and_si256(got, _mm256_set1_epi64x(leeway));
			}
			__m256d in_range = _mm256_cmp_pd(_mm256_andnot_pd(sign, scaled), limit, _CMP_LT_OQ);
			__m256d hit = _mm256_and_pd(in_range, _mm256_castsi256_pd(_mm256_cmpeq_epi64(got, wanted)));
			hits |= (unsigned)_mm256_movemask_pd(hit) << 4 * half;
			rounded[half] = _mm256_castpd_si256(biased);
			if (lane == 8)
				_mm256_storeu_si256((void *)((uint64_t *)integers + i),
						    _mm256_sub_epi64(rounded[half], _mm256_castpd_si256(rounder)));
		}
		if (lane == 4)
			_mm256_storeu_si256((void *)((uint32_t *)integers + first), GZS_HALVES(rounded, 0x88));
		misses[first / 8] = (uint8_t)~hits;
	}
}

GZS_AVX2 GZS_INLINE void round_wide_values(struct gzs_form form, bool loosely, const void *values, size_t count,
					   void *integers, uint8_t *misses)
{
	if (form.kind == GZS_FORM_LONG_DECIMAL)
		round_values(form, loosely, values, count, integers, misses, 8, false, 8);
	else if (form.narrow)
		round_values(form, loosely, values, count, integers, misses, 8, true, 4);
	else
		round_values(form, loosely, values, count, integers, misses, 8, false, 4);
}

GZS_AVX2 void gzs_form_round_avx2(struct gzs_form form, bool loosely, const void *values, size_t count, void *integers,
				  struct gzs_places *misses)
{
	if (form.width == 4)
		round_values(form, false, values, count, integers, (uint8_t *)misses->words, 4, true, 4);
	else if (loosely)
		round_wide_values(form, true, values, count, integers, (uint8_t *)misses->words);
	else
		round_wide_values(form, false, values, count, integers, (uint8_t *)misses->words);
}

/* The low 52 bits of each lane, with their sign. */
GZS_AVX2 GZS_INLINE __m256d long_integers(__m256i integers)
{
	__m256d rounder = _mm256_set1_pd(GZS_FORM_ROUNDER);
	__m256i low = _mm256_and_si256(integers, _mm256_set1_epi64x((long long)gzs_low_mask(52)));
	return _mm256_sub_pd(_mm256_xor_pd(_mm256_castsi256_pd(low), rounder), rounder);
}

GZS_AVX2 GZS_INLINE void store_quotients(__m256d whole, struct reciprocal reciprocal, void *values, size_t i,
					 unsigned width, bool single)
{
	__m256d value = divide(whole, reciprocal);
	if (width == 4)
		_mm_storeu_ps((float *)values + i, _mm256_cvtpd_ps(value));
	else
		_mm256_storeu_pd((double *)values + i, single ? _mm256_cvtps_pd(_mm256_cvtpd_ps(value)) : value);
}

GZS_AVX2 GZS_INLINE uint64_t add_up(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms,
				    struct reciprocal reciprocal, size_t count, void *values, unsigned width,
				    bool single)
{
	struct gzs_narrow_sum sums = gzs_narrow_sum_start(sum, runs, terms);
#pragma GCC unroll 2
	for (size_t i = 0; i < count; i += 8) {
		GZS_PREFETCH_NEXT_VECTOR((uint8_t *)values + i * width, width);
		gzs_narrow_sum_next(&sums, runs, terms->lanes.narrow + i);
		store_quotients(_mm256_cvtepi32_pd(sums.low), reciprocal, values, i, width, single);
		store_quotients(_mm256_cvtepi32_pd(sums.high), reciprocal, values, i + 4, width, single);
	}
	return (uint32_t)_mm_extract_epi32(sums.high, 3);
}

GZS_AVX2 GZS_INLINE uint64_t add_up_long(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms,
					 struct reciprocal reciprocal, size_t count, double *values)
{
	struct gzs_wide_sum sums = gzs_wide_sum_start(sum, runs, terms);
	for (size_t first = 0; first < count; first += 8) {
		GZS_PREFETCH_NEXT_VECTOR(values + first, 8);
		for (size_t i = first; i < first + 8; i += 4)
			store_quotients(long_integers(gzs_wide_sum_next(&sums, runs, terms->lanes.wide + i)),
					reciprocal, values, i, 8, false);
	}
	return (uint64_t)_mm256_extract_epi64(sums.sums, 3);
}

GZS_AVX2 GZS_INLINE uint64_t add_up_in(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms,
				       const struct gzs_form *form, size_t count, void *values)
{
	struct reciprocal reciprocal = reciprocal_of(*form);
	if (form->kind == GZS_FORM_LONG_DECIMAL)
		return add_up_long(sum, runs, terms, reciprocal, count, values);
	if (form->width == 4)
		return add_up(sum, runs, terms, reciprocal, count, values, 4, true);
	return form->narrow ? add_up(sum, runs, terms, reciprocal, count, values, 8, true)
			    : add_up(sum, runs, terms, reciprocal, count, values, 8, false);
}

GZS_AVX2 uint64_t gzs_add_up_decimals_avx2(const struct gzs_sum *sum, struct gzs_terms *terms,
					   const struct gzs_form *form, size_t count, void *values)
{
	return sum->runs ? add_up_in(sum, true, terms, form, count, values)
			 : add_up_in(sum, false, terms, form, count, values);
}

#endif
