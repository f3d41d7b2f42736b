#include "scan/stored_mixture.h"

#define TILE_ROWS 32

/* It does not branch on what a row has. Returns the next item. */
GZS_INLINE size_t merge_rows(unsigned width, const struct gzs_mixture *from, struct gzs_row_run run, size_t item,
			     void *restrict to, uint8_t *restrict states)
{
	const struct gzs_mixture mixture = *from;
	for (size_t row = run.first; row < run.end; row++) {
		const struct gzs_text_reading *reading = &mixture.readings[mixture.choices[row]];
		const uint64_t has_item = mixture.choices[row] < mixture.shapes;
		const uint64_t value = mixture.values ? mixture.values[item] & (0 - has_item) : 0;
		gzs_word_set(to, width, row, value | reading->bits);
		states[row] = value == GZS_UNCONVERTED ? GZS_STATE_UNREAD : reading->state;
		item += (size_t)has_item;
	}
	return item;
}

/* Missing cells come in runs, so most tiles have only values or only one string. */
GZS_INLINE void merge_tiles_loop(const struct gzs_mixture *mixture, size_t rows, uint64_t *restrict to,
				 uint8_t *restrict states)
{
	size_t row = 0;
	size_t item = 0;
	for (; row + TILE_ROWS <= rows; row += TILE_ROWS) {
		const uint32_t *choices = mixture->choices + row;
		uint32_t least = UINT32_MAX;
		uint32_t most = 0;
		for (size_t i = 0; i < TILE_ROWS; i++) {
			least = GZS_MIN(least, choices[i]);
			most = GZS_MAX(most, choices[i]);
		}
		if (most < mixture->shapes && mixture->all_converted) {
			memcpy(to + row, mixture->values + item, TILE_ROWS * sizeof *to);
			memset(states + row, GZS_STATE_VALUE, TILE_ROWS);
			item += TILE_ROWS;
		} else if (least == most && most >= mixture->shapes) {
			const struct gzs_text_reading string = mixture->readings[most];
			for (size_t i = 0; i < TILE_ROWS; i++)
				to[row + i] = string.bits;
			memset(states + row, string.state, TILE_ROWS);
		} else {
			item = merge_rows(sizeof *to, mixture, (struct gzs_row_run){row, row + TILE_ROWS}, item, to,
					  states);
		}
	}
	merge_rows(sizeof *to, mixture, (struct gzs_row_run){row, rows}, item, to, states);
}
GZS_KERNEL_VOID(merge_tiles, (const struct gzs_mixture *mixture, size_t rows, uint64_t *to, uint8_t *states),
		(mixture, rows, to, states))

void gzs_mixture_merge(const struct gzs_kernels *kernels, const struct gzs_mixture *mixture, size_t rows,
		       struct gzs_array *array, uint8_t *states)
{
	if (array->as.kind == GZS_CELL_TEXT)
		merge_rows(sizeof(uint32_t), mixture, (struct gzs_row_run){0, rows}, 0, array->values, states);
	else
		merge_tiles(kernels, mixture, rows, array->values, states);
}
