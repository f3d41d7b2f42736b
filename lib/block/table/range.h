/* The range of times in a block's rows. */
#ifndef GZS_BLOCK_TABLE_RANGE_H
#define GZS_BLOCK_TABLE_RANGE_H

#include "block/table/table.h"
#include "cells/field.h"

/* `order_is_guess` says that the time column's sample could be read with day and month swapped. */
void gzs_table_find_range(const struct gzs_kernels *kernels, const struct gzs_table *table,
			  const struct gzs_table_column *columns, bool order_is_guess,
			  struct gzs_table_summary *summary);

/*
 * Whether a line after the first `known` bytes may be a header, other than the one that the plan has the check of. A
 * plan that was read from a stream has none.
 */
bool gzs_table_has_other_header(const struct gzs_table *table, size_t known);

#endif
