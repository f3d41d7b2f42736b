/* The vector path for printing numbers. Its stencils are cut from what gzs_shape_print writes, so the two agree. */
#ifndef GZS_TABLE_STENCIL_H
#define GZS_TABLE_STENCIL_H

#include "table/print.h"

/* An empty set in the arena; or NULL, if the CPU cannot use one or `count` numbers would not repay it. */
enum gzs_status gzs_stencils_make(struct gzs_work *work, size_t count, struct gzs_stencils **stencils);

/*
 * Prints at most GZS_STRIP_MAX_ROWS values from the arena, in the column's first shape. False if one of them must be
 * printed the slow way; the slots are then in any state.
 */
bool gzs_stencils_print(struct gzs_stencils *stencils, const struct gzs_table_column *column,
			const struct gzs_glue *glue, const void *values, size_t count, struct gzs_slot *slots,
			size_t stride);

#endif
