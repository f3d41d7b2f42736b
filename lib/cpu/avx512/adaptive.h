/* The short adaptive filter, whose lanes fill one vector. First come the operations that simd/lattice.h asks for. */
#ifndef GZS_CPU_AVX512_ADAPTIVE_H
#define GZS_CPU_AVX512_ADAPTIVE_H

#include "cpu/avx512/vector.h"

typedef float vec_f32 __attribute__((vector_size(64)));

#define V_LANES32 ((size_t)16)
#define v_add32 _mm512_add_epi32
#define v_sub32 _mm512_sub_epi32
#define v_min_i32 _mm512_min_epi32
#define v_max_i32 _mm512_max_epi32
#define v_all_f32 _mm512_set1_ps
#define v_f32_to_i32 _mm512_cvtps_epi32
#define v_i32_to_f32 _mm512_cvtepi32_ps

V_INLINE vec v_shl32(vec a, unsigned count)
{
	return count ? _mm512_sllv_epi32(a, v_all32(count)) : a;
}

V_INLINE vec v_sar32(vec a, unsigned count)
{
	return count ? _mm512_srav_epi32(a, v_all32(count)) : a;
}

V_INLINE vec_f32 v_clamp_f32(vec_f32 a, vec_f32 least, vec_f32 most)
{
	return _mm512_max_ps(_mm512_min_ps(a, most), least);
}

#include "cpu/simd/lattice.h"

/* Each round zips the first half of the vectors with the second, as in simd/zip.h. */
V_INLINE void transpose_words(vec rows[V_LANES32])
{
	V_UNROLL(4)
	for (size_t round = 0; round < 4; round++) {
		vec next[V_LANES32];
		V_UNROLL(8)
		for (size_t i = 0; i < V_LANES32 / 2; i++)
			v_zip32(rows[i], rows[i + V_LANES32 / 2], next + 2 * i);
		V_UNROLL(16)
		for (size_t i = 0; i < V_LANES32; i++)
			rows[i] = next[i];
	}
}

V_KERNEL void adaptive_tile(const struct gzs_adaptive *filter, struct gzs_lattice *lattice, const uint32_t *from,
			    uint32_t *to, size_t stride, bool restore)
{
	if (filter->order != GZS_ADAPTIVE_SHORT) {
		gzs_kernels_avx2.adaptive_tile(filter, lattice, from, to, stride, restore);
		return;
	}
	const vec before = v_all32(restore ? 0 : filter->centre), after = v_all32(restore ? filter->centre : 0);
	vec tile[1][GZS_ADAPTIVE_TILE];
	for (size_t start = 0; start < GZS_ADAPTIVE_TILE; start += V_LANES32) {
		V_UNROLL(16)
		for (size_t lane = 0; lane < V_LANES32; lane++)
			tile[0][start + lane] = v_sub32(v_load(from + lane * stride + start), before);
		transpose_words(tile[0] + start);
	}
	if (!restore)
		filter_steps(GZS_ADAPTIVE_SHORT, filter->shift, false, filter->memory, lattice, tile);
	else if (filter->shift)
		filter_steps(GZS_ADAPTIVE_SHORT, filter->shift, true, filter->memory, lattice, tile);
	else
		filter_steps(GZS_ADAPTIVE_SHORT, 0, true, filter->memory, lattice, tile);
	for (size_t start = 0; start < GZS_ADAPTIVE_TILE; start += V_LANES32) {
		transpose_words(tile[0] + start);
		V_UNROLL(16)
		for (size_t lane = 0; lane < V_LANES32; lane++)
			v_store(to + lane * stride + start, v_add32(tile[0][start + lane], after));
	}
}

#endif
