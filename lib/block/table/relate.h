/* The encoder's search for what one column tells about another. */
#ifndef GZS_BLOCK_TABLE_RELATE_H
#define GZS_BLOCK_TABLE_RELATE_H

#include "block/table/table.h"
#include "cells/field.h"

/*
 * Sets the table's keys, and each column's relation and whether it is grouped. These are only proposals, made on small
 * samples. `order` gets the rows in the order of the keys, in the arena, or NULL if there are none.
 */
enum gzs_status gzs_table_relate(struct gzs_work *work, struct gzs_table *table, struct gzs_table_column *columns,
				 const uint32_t **order);

#endif
