/* The decimal forms of the pack codec. */
#ifndef GZS_CPU_SIMD_PACK_FORM_H
#define GZS_CPU_SIMD_PACK_FORM_H

#include "base/powers.h"
#include "cpu/pack_model.h"
#include "cpu/simd/decimals.h"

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

#endif
