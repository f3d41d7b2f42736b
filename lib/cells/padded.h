/* Printing a strip of rows into padded rows (cpu/join_model.h), for CPUs that have a kernel to join those. */
#ifndef GZS_CELLS_PADDED_H
#define GZS_CELLS_PADDED_H

#include "cells/print.h"
#include "cpu/join_model.h"

struct gzs_padded {
	struct gzs_padded_rows rows;      /* without `cells` if the strip cannot be padded */
	struct gzs_printer *printers;     /* one for each cell of a row; without a column if the cell never changes */
	const struct gzs_slot *constants; /* likewise; those cells */
	size_t width;
	uint32_t *starts; /* of each cell in a row, and the end of the last */
	bool is_joinable; /* every cell of this strip holds its own text, as the kernel needs */
};

/* The caller has set the prepared printers, the constants and a width of 1 or more. The rest lives in the arena. */
enum gzs_status gzs_padded_prepare(struct gzs_work *work, struct gzs_padded *padded, size_t strip_rows);

/* Strips cover the printers' run in order. Long texts go to the arena. */
enum gzs_status gzs_padded_print(struct gzs_work *work, struct gzs_padded *padded, size_t first, size_t count);

/* Points `cells` at those of some rows of the strip, row after row. */
void gzs_padded_point(const struct gzs_padded *padded, size_t first, size_t count, const uint8_t **cells);

#endif
