/* Loading only the rows of a table that have some of a column's strings, such as the rows of one tag. */
#ifndef GZS_BLOCK_TABLE_FILTER_H
#define GZS_BLOCK_TABLE_FILTER_H

#include "block/table/table.h"
#include "cells/field.h"

/* A column of strings alone that has no relation, with a byte for each string: 1 if its rows are wanted, or else 0. */
struct gzs_string_test {
	uint32_t column;
	const uint8_t *passes;
};

/* The rows that pass every test, in rising order. The caller sets the tests, and loading sets the rest. */
struct gzs_row_filter {
	const struct gzs_string_test *tests;
	size_t test_count;
	uint32_t *rows; /* in the arena */
	size_t count;
};

/* Lists the rows that pass. The columns of the tests have `values`. */
enum gzs_status gzs_row_filter_run(struct gzs_work *work, const struct gzs_table_column *columns, size_t rows,
				   struct gzs_row_filter *filter);

/*
 * Whether the filter's rows are one whole group of the table's keys, of which there are one or two. In the order of
 * the keys they then follow one another from `*place` on. The keys have `values`.
 */
bool gzs_row_filter_is_group(const struct gzs_kernels *kernels, const struct gzs_row_filter *filter,
			     const struct gzs_table *table, const struct gzs_table_column *columns, uint32_t *place);

/* The words at `count` places, in the arena. NULL if memory ran out, or if `words` is. */
void *gzs_words_pick(struct gzs_arena *arena, const void *words, unsigned width, const uint32_t *places, size_t count);

/* Of a column of `rows` rows, keeps the choices, forms and items of those at `count` places, in that order. */
enum gzs_status gzs_table_column_narrow(struct gzs_arena *arena, struct gzs_table_column *column,
					struct gzs_items *items, size_t rows, const uint32_t *places, size_t count);

#endif
