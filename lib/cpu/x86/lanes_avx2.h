/* Kernels of codec/coder/lanes.h. Each does all the work, or nothing and is false. */
#ifndef GZS_CPU_X86_LANES_AVX2_H
#define GZS_CPU_X86_LANES_AVX2_H

#include "cpu/bins_model.h"

bool gzs_transpose_bytes_avx2(const uint8_t *from, size_t rows, size_t columns, uint8_t *to);
bool gzs_lanes_cells_avx2(const struct gzs_contexts *contexts, const uint8_t *symbols, size_t steps, unsigned lanes,
			  uint8_t *cells);

#endif
