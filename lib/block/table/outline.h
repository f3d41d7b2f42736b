/*
 * The outline of a table is its payload with each column cut off after its strings. It opens as the payload does, and
 * has all that a search needs to pass over the block, so the ranges frame carries it where there is room.
 */
#ifndef GZS_BLOCK_TABLE_OUTLINE_H
#define GZS_BLOCK_TABLE_OUTLINE_H

#include "block/table/table.h"

/* Appends the outline to work->ranges if it fits, and the table is coded by column. The caller releases the arena. */
enum gzs_status gzs_table_add_outline(struct gzs_work *work, struct gzs_span payload, size_t raw_bytes);

#endif
