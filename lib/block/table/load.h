/* From the stored columns of a table to their values. */
#ifndef GZS_BLOCK_TABLE_LOAD_H
#define GZS_BLOCK_TABLE_LOAD_H

#include "block/table/filter.h"
#include "block/table/table.h"

/*
 * Both have an entry for each column of the table, in the arena. A column has `values` only if another refers to it,
 * and its `forms` go with its items.
 */
struct gzs_loaded {
	struct gzs_table_column *columns;
	struct gzs_items *items;
};

/* Decodes the `count` columns listed in `wanted`, and those that they need. With `by_row` all get `values`. */
enum gzs_status gzs_table_load(struct gzs_work *work, const struct gzs_table *table, const uint32_t *wanted,
			       size_t count, bool by_row, struct gzs_loaded *loaded);

/*
 * The same for the rows that pass a filter, as if the table had no others. The filter has at least one test, and the
 * columns of all are wanted. If no row passes, no column may be used.
 */
enum gzs_status gzs_table_load_filtered(struct gzs_work *work, const struct gzs_table *table, const uint32_t *wanted,
					size_t count, struct gzs_row_filter *filter, struct gzs_loaded *loaded);

#endif
