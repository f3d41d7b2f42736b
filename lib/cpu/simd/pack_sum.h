/*
 * Running sums without shuffles: each sum is the one a few lanes back plus a window of terms, which overlapping loads
 * add up. The terms before the first are set to cancel their base.
 */
#ifndef GZS_CPU_SIMD_PACK_SUM_H
#define GZS_CPU_SIMD_PACK_SUM_H

#include "cpu/pack_model.h"
#include "cpu/simd/vector.h"

struct narrow_sum {
	vec bases;
	half parts[V_HALVES]; /* the last sums */
};

V_INLINE struct narrow_sum narrow_sum_start(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms)
{
	v_store(terms->before + 4 - V_LANES64, v_all32(0 - sum->base));
	struct narrow_sum sums = {.bases = v_all32(sum->base * (runs ? 4 : 1))};
	sums.parts[V_HALVES - 1] = (half)((half_u32){0} + (uint32_t)sum->first);
	return sums;
}

/* Moves on to the V_LANES32 terms at `at`. */
V_INLINE void narrow_sum_next(struct narrow_sum *sum, bool runs, const uint32_t *at)
{
	vec window = v_add32(v_load(at), sum->bases);
	for (size_t back = 1; runs && back < 4; back++)
		window = v_add32(window, v_load(at - back));
	for (size_t part = 0; part < V_HALVES; part++) {
		const half_u32 before = (half_u32)sum->parts[(part + V_HALVES - 1) % V_HALVES];
		sum->parts[part] = runs ? (half)(before + (half_u32)v_half(window, part)) : v_half(window, part);
	}
}

struct wide_sum {
	vec bases;
	vec sums; /* the last ones */
};

V_INLINE struct wide_sum wide_sum_start(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms)
{
	v_store(terms->before + 4 - V_LANES64, v_all64(0 - sum->base));
	return (struct wide_sum){v_all64(sum->base * (runs ? V_LANES64 : 1)), v_all64(sum->first)};
}

V_INLINE vec wide_sum_next(struct wide_sum *sum, bool runs, const uint64_t *at)
{
	vec window = v_add64(v_load(at), sum->bases);
	for (size_t back = 1; runs && back < V_LANES64; back++)
		window = v_add64(window, v_load(at - back));
	return sum->sums = runs ? v_add64(sum->sums, window) : window;
}

V_INLINE void add_up_narrow(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms, size_t count, uint32_t *to)
{
	struct narrow_sum sums = narrow_sum_start(sum, runs, terms);
	V_UNROLL(4)
	for (size_t i = 0; i < count; i += V_LANES32) {
		narrow_sum_next(&sums, runs, terms->lanes.narrow + i);
		for (size_t part = 0; part < V_HALVES; part++)
			half_store(to + i + 4 * part, sums.parts[part]);
	}
}

V_INLINE void add_up_wide(const struct gzs_sum *sum, bool runs, struct gzs_terms *terms, size_t count, uint64_t *to)
{
	struct wide_sum sums = wide_sum_start(sum, runs, terms);
	V_UNROLL(2)
	for (size_t first = 0; first < count; first += 8) {
		GZS_PREFETCH_NEXT_VECTOR(to + first, 8);
		for (size_t i = 0; i < 8; i += V_LANES64)
			v_store(to + first + i, wide_sum_next(&sums, runs, terms->lanes.wide + first + i));
	}
}

V_KERNEL void add_up(const struct gzs_sum *sum, struct gzs_terms *terms, unsigned lane, size_t count, void *integers)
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
