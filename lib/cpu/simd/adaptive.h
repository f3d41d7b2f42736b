/* The adaptive filter over a tile, whose words are moved to a vector for each step and back. */
#ifndef GZS_CPU_SIMD_ADAPTIVE_H
#define GZS_CPU_SIMD_ADAPTIVE_H

#include "cpu/simd/lattice.h"
#include "cpu/simd/zip.h"

/* Moves the words of all lanes to a vector for each step, or back, and adds `offset` to them. */
V_INLINE void move_lanes(bool back, uint32_t *words, size_t stride, size_t lanes, uint32_t offset,
			 vec (*tile)[GZS_ADAPTIVE_TILE])
{
	for (size_t lane = 0; lane < lanes; lane += V_LANES32, tile++) {
		for (size_t start = 0; start < GZS_ADAPTIVE_TILE; start += 8) {
			vec eight[8];
			for (size_t i = 0; i < 8 && back; i++)
				eight[i] = v_add32((*tile)[start + i], v_all32(offset));
			move_steps(back, words + lane * stride + start, stride, eight);
			for (size_t i = 0; i < 8 && !back; i++)
				(*tile)[start + i] = v_add32(eight[i], v_all32(offset));
		}
	}
}

V_KERNEL void adaptive_tile(const struct gzs_adaptive *filter, struct gzs_lattice *lattice, const uint32_t *from,
			    uint32_t *to, size_t stride, bool restore)
{
	vec tile[GZS_ADAPTIVE_MAX_LANES / V_LANES32][GZS_ADAPTIVE_TILE];
	const size_t lanes = GZS_ADAPTIVE_STAGES / filter->order;
	move_lanes(false, (uint32_t *)from, stride, lanes, restore ? 0 : 0 - filter->centre, tile);
	if (filter->order == GZS_ADAPTIVE_LONG && restore)
		filter_steps(GZS_ADAPTIVE_LONG, filter->shift, true, filter->memory, lattice, tile);
	else if (filter->order == GZS_ADAPTIVE_LONG)
		filter_steps(GZS_ADAPTIVE_LONG, filter->shift, false, filter->memory, lattice, tile);
	else if (!restore)
		filter_steps(GZS_ADAPTIVE_SHORT, filter->shift, false, filter->memory, lattice, tile);
	else if (filter->shift)
		filter_steps(GZS_ADAPTIVE_SHORT, filter->shift, true, filter->memory, lattice, tile);
	else
		filter_steps(GZS_ADAPTIVE_SHORT, 0, true, filter->memory, lattice, tile);
	move_lanes(true, to, stride, lanes, restore ? filter->centre : 0, tile);
}

#endif
