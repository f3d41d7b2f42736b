#include "codec/coder/lanes.h"

#include "cpu/cpu.h"

void gzs_lanes_transpose(const struct gzs_kernels *kernels, const uint8_t *from, size_t rows, size_t columns,
			 uint8_t *to)
{
	if (rows == 1 || columns == 1) {
		memcpy(to, from, rows * columns);
		return;
	}
	if (kernels->transpose_bytes && kernels->transpose_bytes(from, rows, columns, to))
		return;
	for (size_t row = 0; row < rows; row++)
		for (size_t column = 0; column < columns; column++)
			to[column * rows + row] = from[row * columns + column];
}

void gzs_lanes_cells(const struct gzs_kernels *kernels, const struct gzs_contexts *contexts, const uint8_t *symbols,
		     size_t steps, unsigned lanes, uint8_t *cells)
{
	if (kernels->lanes_cells && kernels->lanes_cells(contexts, symbols, steps, lanes, cells))
		return;
	uint8_t pivot = (uint8_t)contexts->pivot;
	unsigned rate = contexts->rate;
	unsigned cell_shift = contexts->cell_shift;
	for (unsigned lane = 0; lane < lanes; lane++) {
		uint16_t activity = 0;
		for (size_t i = lane; i < steps * lanes; i += lanes) {
			cells[i] = gzs_activity_cell(activity, cell_shift);
			activity = gzs_activity_after(activity, symbols[i], pivot, rate);
		}
	}
}
