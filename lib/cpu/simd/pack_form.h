/* The decimal forms of the pack codec. */
#ifndef GZS_CPU_SIMD_PACK_FORM_H
#define GZS_CPU_SIMD_PACK_FORM_H

#include "base/powers.h"
#include "cpu/simd/decimals.h"
#include "cpu/simd/pack_sum.h"

V_INLINE struct reciprocal form_reciprocal(struct gzs_form form, unsigned lane)
{
	const double power = gzs_decimal_scales[form.exponent];
	const struct reciprocal product = {.high = v_all_f64(1 / power)};
	return form.product ? product : reciprocal_of(power, lane);
}

/* All comparing is done in f64, which holds every f32 exactly. A NaN is out of range. */
V_INLINE void round_values(struct gzs_form form, bool loosely, const void *values, size_t count, void *integers,
			   uint8_t *misses, unsigned width, bool single, unsigned lane)
{
	const struct reciprocal reciprocal = form_reciprocal(form, lane);
	const vec_f64 power = v_all_f64(gzs_decimal_scales[form.exponent]), rounder = v_all_f64(GZS_FORM_ROUNDER);
	const vec_f64 limit = v_all_f64(gzs_form_limit(form));
	const uint64_t leeway = gzs_low_mask(GZS_FORM_LOOSE_BITS);
	for (size_t first = 0; first < count; first += 8) {
		vec rounded[8 / V_LANES64];
		unsigned hits = 0;
		V_UNROLL(4)
		for (size_t part = 0; part < 8 / V_LANES64; part++) {
			const size_t i = first + V_LANES64 * part;
			vec_f64 value = width == 8 ? (vec_f64)v_load((const double *)values + i)
						   : v_load_f32_as_f64((const float *)values + i);
			vec_f64 scaled = value * power, biased = scaled + rounder;
			vec_f64 back = quotients(biased - rounder, reciprocal);
			vec got = (vec)(single ? v_round_to_f32(back) : back), wanted = (vec)value;
			if (loosely) {
				got = v_add64(v_sub64(wanted, got), v_all64(leeway / 2));
				wanted = got & v_all64(leeway);
			}
			vec in_range = (vec)((vec_f64)((vec)scaled & v_all64(INT64_MAX)) < limit);
			hits |= v_bits64(in_range & v_eq64(got, wanted)) << V_LANES64 * part;
			rounded[part] = (vec)biased;
			if (lane == 8)
				v_store((uint64_t *)integers + i, v_sub64(rounded[part], (vec)rounder));
			else if (part % 2)
				v_store((uint32_t *)integers + i - V_LANES64,
					v_narrow64(0, rounded[part - 1], rounded[part]));
		}
		misses[first / 8] = (uint8_t)~hits;
	}
}

V_INLINE void round_wide_values(struct gzs_form form, bool loosely, const void *values, size_t count, void *integers,
				uint8_t *misses)
{
	if (form.kind == GZS_FORM_LONG_DECIMAL)
		round_values(form, loosely, values, count, integers, misses, 8, false, 8);
	else if (form.narrow)
		round_values(form, loosely, values, count, integers, misses, 8, true, 4);
	else
		round_values(form, loosely, values, count, integers, misses, 8, false, 4);
}

V_KERNEL void form_round(struct gzs_form form, bool loosely, const void *values, size_t count, void *integers,
			 struct gzs_places *misses)
{
	if (form.width == 4)
		round_values(form, false, values, count, integers, (uint8_t *)misses->words, 4, true, 4);
	else if (loosely)
		round_wide_values(form, true, values, count, integers, (uint8_t *)misses->words);
	else
		round_wide_values(form, false, values, count, integers, (uint8_t *)misses->words);
}

V_INLINE uint64_t add_up_short(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms,
			       struct reciprocal reciprocal, size_t count, void *values, unsigned width, bool single)
{
	struct narrow_sum sums = narrow_sum_start(sum, runs, terms);
	V_UNROLL(2)
	for (size_t first = 0; first < count; first += 8) {
		GZS_PREFETCH_NEXT_VECTOR((uint8_t *)values + first * width, width);
		V_UNROLL(2)
		for (size_t part = 0; part < 2; part++) {
			if (part % V_HALVES == 0)
				narrow_sum_next(&sums, runs, terms->lanes.narrow + first + 4 * part);
			store_four_quotients(values, first + 4 * part, sums.parts[part % V_HALVES], reciprocal, width,
					     single);
		}
	}
	return ((half_u32)sums.parts[V_HALVES - 1])[3];
}

V_INLINE uint64_t add_up_long(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms,
			      struct reciprocal reciprocal, size_t count, double *values)
{
	const vec_f64 rounder = v_all_f64(GZS_FORM_ROUNDER);
	struct wide_sum sums = wide_sum_start(sum, runs, terms);
	for (size_t first = 0; first < count; first += 8) {
		GZS_PREFETCH_NEXT_VECTOR(values + first, 8);
		for (size_t i = 0; i < 8; i += V_LANES64) {
			/* An integer is the low 52 bits of its lane, with their sign. */
			vec low = wide_sum_next(&sums, runs, terms->lanes.wide + first + i) & v_all64(gzs_low_mask(52));
			store_floats(values, first + i, quotients((vec_f64)(low ^ (vec)rounder) - rounder, reciprocal),
				     8, false);
		}
	}
	return (uint64_t)sums.sums[V_LANES64 - 1];
}

V_INLINE uint64_t add_up_in(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms, const struct gzs_form *form,
			    size_t count, void *values)
{
	if (form->kind == GZS_FORM_LONG_DECIMAL)
		return add_up_long(sum, runs, terms, form_reciprocal(*form, 8), count, values);
	const struct reciprocal reciprocal = form_reciprocal(*form, 4);
	if (form->width == 4)
		return add_up_short(sum, runs, terms, reciprocal, count, values, 4, true);
	return form->narrow ? add_up_short(sum, runs, terms, reciprocal, count, values, 8, true)
			    : add_up_short(sum, runs, terms, reciprocal, count, values, 8, false);
}

V_KERNEL uint64_t add_up_decimals(const struct gzs_sum *sum, struct gzs_terms *terms, const struct gzs_form *form,
				  size_t count, void *values)
{
	return sum->runs ? add_up_in(sum, true, terms, form, count, values)
			 : add_up_in(sum, false, terms, form, count, values);
}

#endif
