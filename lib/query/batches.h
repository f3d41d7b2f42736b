/* What several operators do with plans and batches. */
#ifndef GZS_QUERY_BATCHES_H
#define GZS_QUERY_BATCHES_H

#include "scan/scan.h"

/* Has the plan read a column, in its own type unless it has been given another. */
GZS_INLINE void gzs_plan_read(struct gzs_scan_plan *plan, const struct gzs_schema *schema, size_t column)
{
	if (plan->types[column].kind == GZS_CELL_MISSING)
		plan->types[column] = gzs_column_array_type(&schema->columns[column]);
	/* Reals that are tags too are wanted by value and by spelling. As misfits among integers they have both. */
	else if (plan->types[column].kind == GZS_CELL_TEXT && schema->columns[column].kind == GZS_CELL_REAL)
		plan->types[column] = (struct gzs_array_type){GZS_CELL_INTEGER, GZS_I64, .as_spelled = true};
}

/* The place of a column in a table, or GZS_NO_COLUMN. */
size_t gzs_schema_find_id(const struct gzs_schema *schema, size_t id);

/*
 * Some rows of an array that has been read, from a multiple of 8 on, without their misfits. It borrows the array's
 * memory.
 */
GZS_INLINE struct gzs_array gzs_array_from(const struct gzs_array *array, size_t first)
{
	return (struct gzs_array){array->as, (uint8_t *)array->values + first * gzs_array_width(array->as),
				  array->validity ? array->validity + first / 8 : NULL,
				  .null_count = array->null_count};
}

/* As gzs_array_doubles, for `count` rows from a multiple of 8 on. */
const double *gzs_array_run_doubles(const struct gzs_array *array, size_t first, size_t count, double *room);

/* Finds the earliest cell of text in a column of numbers or times. A zeroed struct has found none. */
struct gzs_stray_text {
	uint64_t row;
	char warning[GZS_MESSAGE_BYTES];
};

void gzs_stray_text_find(struct gzs_stray_text *stray, const struct gzs_batch *batch, size_t column);

#endif
