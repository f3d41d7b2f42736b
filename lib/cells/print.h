/* From one loaded column to the cells of its rows. */
#ifndef GZS_CELLS_PRINT_H
#define GZS_CELLS_PRINT_H

#include "cells/print_number.h"

#define GZS_STRIP_MAX_ROWS 512

struct gzs_printer {
	struct gzs_number_printer printing;
	struct gzs_items items;
	const uint32_t *forms;
	size_t next_item;
	struct gzs_slot *words; /* one for each word of the column, or with `words_by_strip` for each row of a strip */
	bool words_by_strip;

	/* If there is an index, each value was printed once, and item i is ready[index[i] - least]. */
	const uint32_t *index;
	uint32_t least;
	struct gzs_slot *ready;

	uint8_t longest_kept; /* no length byte of `words`, `ready` or a time is greater */
	uint8_t longest;      /* likewise, of any cell of this strip */

	uint8_t *fresh; /* the cells that were printed for this strip */
	size_t cell_bytes;
	bool in_place; /* the strip has pointers to them, one after another */
	struct gzs_time_printer *times;

	/* For each shape but the first, and the cells of a strip that have one of those. */
	struct gzs_number_printer *others;
	struct gzs_slot *other_slots;
};

/* Whether every row has the same text, which then lives in the arena. */
enum gzs_status gzs_printer_constant(struct gzs_work *work, const struct gzs_table_column *column,
				     const struct gzs_indexed *items, bool *constant, struct gzs_span *text);

/* The caller has set the column, the glue and the items. The rest lives in the arena. */
enum gzs_status gzs_printer_prepare(struct gzs_work *work, struct gzs_printer *printer, struct gzs_row_run run,
				    size_t strip_rows, struct gzs_stencils **stencils);

/*
 * Sets every `stride`th of `cells` for a strip of rows. Strips cover the run in order, each to the same `cells`, and
 * none is longer than the first. Long texts go to the arena.
 */
enum gzs_status gzs_printer_print(struct gzs_work *work, struct gzs_printer *printer, size_t first, size_t count,
				  const uint8_t **cells, size_t stride);

/* The bytes that gzs_printer_place may write for a cell, or 0 if the column is not fit for that. */
size_t gzs_printer_room(const struct gzs_printer *printer);

/* In place of gzs_printer_print for all strips: writes the cells themselves. */
enum gzs_status gzs_printer_place(struct gzs_work *work, struct gzs_printer *printer, size_t first, size_t count,
				  struct gzs_cell_sink *sink);

#endif
