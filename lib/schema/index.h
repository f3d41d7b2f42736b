/*
 * A block's head has the range of one column, or of a date and its clock. Where a row's time takes more than that, the
 * range is that of its first part, and is widened to hold all that the other parts can add.
 */
#ifndef GZS_SCHEMA_INDEX_H
#define GZS_SCHEMA_INDEX_H

#include "block/block.h"
#include "schema/schema.h"

/* Sets the columns that the blocks of a table are indexed by. */
void gzs_schema_plan_index(const struct gzs_schema *schema, struct gzs_table_plan *plan);

/* Whether the stored values of the plan's time columns are exactly the schema's times. */
bool gzs_schema_index_is_exact(const struct gzs_schema *schema, const struct gzs_table_plan *plan);

/*
 * Sets whole seconds, or whole counts for numbers, that the block's times lie within when rounded down. False if its
 * head cannot tell. `plan` is that of any block of a table in text.
 */
bool gzs_schema_block_times(const struct gzs_schema *schema, const struct gzs_table_plan *plan,
			    const struct gzs_block_head *head, int64_t *least, int64_t *most);

#endif
