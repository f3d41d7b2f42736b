/*
 * Symbols dealt to lanes. Each lane takes a contiguous part of the column, so that its context is its own past, and
 * the parts are interleaved so that one vector holds one step of many lanes.
 */
#ifndef GZS_CODEC_CODER_LANES_H
#define GZS_CODEC_CODER_LANES_H

#include "cpu/bins_model.h"

GZS_INLINE size_t gzs_lane_steps(size_t count, unsigned lanes)
{
	return (count + lanes - 1) / lanes;
}

/* to[column][row] = from[row][column] */
void gzs_lanes_transpose(const struct gzs_kernels *kernels, const uint8_t *from, size_t rows, size_t columns,
			 uint8_t *to);
/* The cell that each of the interleaved symbols is coded in. Both arrays are scratch memory, for its slack. */
void gzs_lanes_cells(const struct gzs_kernels *kernels, const struct gzs_contexts *contexts, const uint8_t *symbols,
		     size_t steps, unsigned lanes, uint8_t *cells);

#endif
