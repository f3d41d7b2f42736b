/* From the stored columns of a table to their values. */
#ifndef GZS_TABLE_LOAD_H
#define GZS_TABLE_LOAD_H

#include "column/column.h"
#include "table/field.h"

/* Both have an entry for each column of the table, in the arena. */
struct gzs_loaded {
	struct gzs_table_column *columns;
	/*
	 * Where a column's `values` are NULL they are here: few, with a rank for each row, or one with no ranks. A row
	 * that chose a word has any rank.
	 */
	struct gzs_indexed *distinct;
};

/* Decodes the `count` columns listed in `wanted`, and those that they need. */
enum gzs_status gzs_table_load(struct gzs_work *work, const struct gzs_table *table, const uint32_t *wanted,
			       size_t count, struct gzs_loaded *loaded);

#endif
