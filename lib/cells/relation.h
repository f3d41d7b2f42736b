/* What one column of a table is coded against: earlier columns in its row, and the last row with the same keys. */
#ifndef GZS_CELLS_RELATION_H
#define GZS_CELLS_RELATION_H

#include "cells/field.h"
#include "codec/transform/decimal.h"

/* Whether such a column may be a product, or part of one. */
GZS_INLINE bool gzs_product_takes(const struct gzs_notation *notation)
{
	return notation->kind == GZS_TABLE_F64 ||
	       (notation->kind == GZS_TABLE_SCALED && (unsigned)notation->scale <= GZS_DECIMAL_MAX_EXPONENT);
}

GZS_INLINE double gzs_product_operand(const struct gzs_notation *notation, int64_t value)
{
	if (notation->kind == GZS_TABLE_F64)
		return gzs_f64_from_bits((uint64_t)value);
	return (double)value / gzs_decimal_scales[notation->scale];
}

/* The value that a product predicts. The bits of a NaN differ between machines, so it predicts 0. */
GZS_INLINE uint64_t gzs_product_value(const struct gzs_notation *notation, double product)
{
	if (notation->kind == GZS_TABLE_F64)
		return product == product ? gzs_f64_bits(product) : 0;
	const double scaled = product * gzs_decimal_scales[notation->scale];
	return scaled > -0x1p62 && scaled < 0x1p62 ? (uint64_t)(int64_t)(scaled + (scaled < 0 ? -0.5 : 0.5)) : 0;
}

/* For a column that was read from a stream, once those before it are. */
bool gzs_relation_is_valid(const struct gzs_table_column *columns, const struct gzs_table_column *column);

/* Adds what the relation predicts to the `rows` values of `column` at `values`, or takes it off. */
void gzs_relation_apply(const struct gzs_kernels *kernels, const struct gzs_table_column *columns,
			const struct gzs_table_column *column, bool add, void *values, size_t rows);

/* The rows, stably sorted by the low 16 bits of each key's value in turn; from the arena, or NULL. */
uint32_t *gzs_table_order(struct gzs_arena *arena, const struct gzs_table_column *columns, const uint32_t *keys,
			  size_t key_count, size_t rows);
/* The inverse: where each row comes in that order. */
uint32_t *gzs_table_places(struct gzs_arena *arena, const struct gzs_table_column *columns, const uint32_t *keys,
			   size_t key_count, size_t rows);
/* From either of those to the other. NULL if memory ran out, or if `permutation` is. */
uint32_t *gzs_table_invert(struct gzs_arena *arena, const uint32_t *permutation, size_t rows);

#endif
