/* From the numbers of a column to slots. Stencils are cut from what gzs_shape_print writes, so all paths agree. */
#ifndef GZS_CELLS_PRINT_NUMBER_H
#define GZS_CELLS_PRINT_NUMBER_H

#include "cells/field.h"
#include "cells/slot.h"

/* The stencils of one shape and glue, in a list that the columns of a block share. */
struct gzs_stencils;

/* How to print the numbers of a column. */
struct gzs_number_printer {
	const struct gzs_table_column *column;
	size_t shape; /* in which gzs_print_numbers prints */
	struct gzs_glue glue;
	struct gzs_stencils *stencils; /* NULL if the CPU cannot use them */
};

/* Finds the printing's stencils in the list, or adds them in the arena. */
enum gzs_status gzs_number_printer_prepare(struct gzs_work *work, struct gzs_number_printer *printing,
					   struct gzs_stencils **list);

/* Prints values from the arena in the printer's shape. Long texts go to the arena. */
enum gzs_status gzs_print_numbers(struct gzs_work *work, const struct gzs_number_printer *printing, const void *values,
				  size_t count, struct gzs_slot *slots);

/* The same, to slots that need not be adjacent. */
enum gzs_status gzs_print_numbers_to(struct gzs_work *work, const struct gzs_number_printer *printing,
				     const void *values, size_t count, struct gzs_cell_sink *sink);

enum gzs_status gzs_print_number(struct gzs_work *work, const struct gzs_number_printer *printing, size_t shape,
				 int64_t value, struct gzs_slot *slot);

#endif
