/* Writes a table by column, or as text where that is smaller. */
#ifndef GZS_BLOCK_TABLE_STORE_H
#define GZS_BLOCK_TABLE_STORE_H

#include "block/table/table.h"
#include "cells/field.h"

/* The caller sets the table's plan and the flags. */
struct gzs_table_draft {
	struct gzs_table table; /* gets all the text as its head, in the arena, and no coded rows */
	struct gzs_table_summary summary;
	bool is_part;      /* of a stack */
	bool wants_ranges; /* in work->ranges, if it is stored by column */
};

/* Appends a payload. The caller releases the arena. */
enum gzs_status gzs_table_store(struct gzs_work *work, const struct gzs_table_options *options, struct gzs_span raw,
				struct gzs_table_draft *draft, struct gzs_buffer *out);

/*
 * Appends the end of a payload, from the count of keys on, for columns that the caller has parsed. Of `table`, only the
 * counts of rows, columns and implied columns matter. The caller releases the arena.
 */
enum gzs_status gzs_table_store_columns(struct gzs_work *work, const struct gzs_table_options *options,
					const struct gzs_table *table, struct gzs_table_column *columns,
					struct gzs_buffer *out);

#endif
