/* Parts of an opened table with coded rows, for cutting. */
#ifndef GZS_BLOCK_TABLE_PART_H
#define GZS_BLOCK_TABLE_PART_H

#include "block/table/table.h"

/* Whether every row has a number or a time in this column. */
bool gzs_table_column_is_full(const struct gzs_table *table, size_t column);

/*
 * Shortens `run` by rows whose times lie outside least to most, in the terms of the block's own range, which must be
 * exact. It decodes the time column only, and may leave some hundreds of rows too many at each end.
 */
enum gzs_status gzs_table_narrow(struct gzs_work *work, const struct gzs_table *table, int64_t least, int64_t most,
				 struct gzs_row_run *run);

/* Whether these columns can be decoded without any other. */
bool gzs_table_columns_stand_alone(const struct gzs_table *table, const uint32_t *columns, size_t count);

/*
 * Appends a payload with the stored bytes of such columns, one for each of the plan's. It decodes to the `bytes` that
 * gzs_table_select gives for them.
 */
enum gzs_status gzs_table_excerpt(struct gzs_work *work, const struct gzs_table *table,
				  const struct gzs_table_plan *plan, const uint32_t *columns, size_t bytes,
				  struct gzs_buffer *out);

#endif
