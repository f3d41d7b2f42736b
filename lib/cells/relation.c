#include "cells/relation.h"

#include "base/stretch.h"
#include "cpu/cpu.h"

#define BATCH 256

GZS_INLINE void add_term(unsigned width, uint64_t *restrict sums, const void *values, uint64_t factor, size_t count)
{
	for (size_t i = 0; factor == 1 && i < count; i++)
		sums[i] += (uint64_t)gzs_word_signed(gzs_word_get(values, width, i), width);
	for (size_t i = 0; factor != 1 && i < count; i++)
		sums[i] += factor * (uint64_t)gzs_word_signed(gzs_word_get(values, width, i), width);
}

GZS_INLINE void predict_sums(const struct gzs_table_column *columns, const struct gzs_relation *relation, size_t first,
			     size_t count, uint64_t *restrict sums)
{
	memset(sums, 0, count * sizeof *sums);
	for (unsigned i = 0; i < relation->count; i++) {
		const struct gzs_table_column *other = &columns[relation->columns[i]];
		GZS_BY_WIDTH(other->width, add_term, sums, (const uint8_t *)other->values + first * other->width,
			     (uint64_t)relation->factors[i], count);
	}
}

/* As gzs_product_operand, with loops for the usual columns that the compiler can vectorise. */
GZS_INLINE void find_operands(const struct gzs_table_column *column, size_t first, size_t count,
			      double *restrict operands)
{
	if (column->notation.kind == GZS_TABLE_F64 && column->width == 8) {
		memcpy(operands, (const uint64_t *)column->values + first, count * sizeof *operands);
	} else if (column->notation.kind == GZS_TABLE_SCALED && column->width == 4) {
		const double power = gzs_decimal_scales[column->notation.scale];
		for (size_t i = 0; i < count; i++)
			operands[i] = ((const int32_t *)column->values)[first + i] / power;
	} else {
		for (size_t i = 0; i < count; i++)
			operands[i] = gzs_product_operand(&column->notation, gzs_table_value(column, first + i));
	}
}

GZS_INLINE void predict_products(const struct gzs_table_column *columns, const struct gzs_table_column *column,
				 size_t first, size_t count, uint64_t *restrict values)
{
	const struct gzs_relation *relation = &column->relation;
	double products[BATCH];
	for (size_t i = 0; i < count; i++)
		products[i] = 1;
	for (unsigned k = 0; k < relation->count; k++) {
		const struct gzs_table_column other = columns[relation->columns[k]];
		double operands[BATCH];
		find_operands(&other, first, count, operands);
		for (size_t i = 0; relation->factors[k] > 0 && i < count; i++)
			products[i] *= operands[i];
		for (size_t i = 0; relation->factors[k] < 0 && i < count; i++)
			products[i] /= operands[i];
	}
	const struct gzs_notation notation = column->notation;
	for (size_t i = 0; notation.kind == GZS_TABLE_F64 && i < count; i++)
		values[i] = gzs_product_value(&(struct gzs_notation){.kind = GZS_TABLE_F64}, products[i]);
	for (size_t i = 0; notation.kind != GZS_TABLE_F64 && i < count; i++)
		values[i] = gzs_product_value(&notation, products[i]);
}

GZS_INLINE void add_predicted(unsigned width, void *values, const uint64_t *restrict predicted, bool add, size_t count)
{
	const uint64_t flip = add ? 0 : UINT64_MAX;
	for (size_t i = 0; i < count; i++)
		gzs_word_set(values, width, i, gzs_word_get(values, width, i) + ((predicted[i] ^ flip) - flip));
}

/* Sums of 32 bits need no wider ones. */
GZS_INLINE bool relate_narrow(const struct gzs_table_column *columns, const struct gzs_table_column *column, bool add,
			      uint32_t *restrict values, size_t rows)
{
	const struct gzs_relation *relation = &column->relation;
	bool narrow = !relation->product && column->width == 4;
	for (unsigned k = 0; k < relation->count; k++)
		narrow &= columns[relation->columns[k]].width == 4;
	for (unsigned k = 0; narrow && k < relation->count; k++) {
		const uint32_t *other = columns[relation->columns[k]].values;
		const uint32_t factor = add ? (uint32_t)relation->factors[k] : 0 - (uint32_t)relation->factors[k];
		for (size_t row = 0; row < rows; row++)
			values[row] += factor * other[row];
	}
	return narrow;
}

GZS_INLINE void relate_loop(const struct gzs_table_column *columns, const struct gzs_table_column *column, bool add,
			    void *values, size_t rows)
{
	if (relate_narrow(columns, column, add, values, rows))
		return;
	for (size_t first = 0; first < rows; first += BATCH) {
		uint64_t predicted[BATCH];
		const size_t count = GZS_MIN(rows - first, BATCH);
		if (column->relation.product)
			predict_products(columns, column, first, count, predicted);
		else
			predict_sums(columns, &column->relation, first, count, predicted);
		GZS_BY_WIDTH(column->width, add_predicted, (uint8_t *)values + first * column->width, predicted, add,
			     count);
	}
}
GZS_KERNEL_VOID(relate,
		(const struct gzs_table_column *columns, const struct gzs_table_column *column, bool add, void *values,
		 size_t rows),
		(columns, column, add, values, rows))

void gzs_relation_apply(const struct gzs_kernels *kernels, const struct gzs_table_column *columns,
			const struct gzs_table_column *column, bool add, void *values, size_t rows)
{
	if (column->relation.count)
		relate(kernels, columns, column, add, values, rows);
}

bool gzs_relation_is_valid(const struct gzs_table_column *columns, const struct gzs_table_column *column)
{
	const struct gzs_relation *relation = &column->relation;
	bool valid = relation->count && gzs_product_takes(&column->notation);
	for (unsigned i = 0; i < relation->count; i++)
		valid &= gzs_product_takes(&columns[relation->columns[i]].notation) &&
			 (relation->factors[i] == 1 || relation->factors[i] == -1);
	return valid || !relation->product;
}

GZS_INLINE unsigned low_bits_of(unsigned width, const void *values, size_t rows)
{
	unsigned any = 0;
	for (size_t row = 0; row < rows; row++)
		any |= (uint16_t)gzs_word_get(values, width, row);
	return gzs_bit_length(any);
}

GZS_INLINE void add_digit(unsigned width, const void *restrict values, unsigned shift, size_t rows,
			  uint16_t *restrict digits)
{
	for (size_t row = 0; row < rows; row++)
		digits[row] |= (uint16_t)((unsigned)(uint16_t)gzs_word_get(values, width, row) << shift);
}

/* Packs as many keys from `*next` on as 16 bits hold, the later ones higher, and returns how many bits they take. */
static unsigned pack_keys(const struct gzs_table_column *columns, const uint32_t *keys, size_t key_count, size_t *next,
			  size_t rows, uint16_t *digits)
{
	unsigned used = 0;
	memset(digits, 0, rows * sizeof *digits);
	for (; *next < key_count; ++*next) {
		const struct gzs_table_column *key = &columns[keys[*next]];
		const unsigned bits = GZS_BY_WIDTH(key->width, low_bits_of, key->values, rows);
		if (used + bits > 16)
			break;
		GZS_BY_WIDTH(key->width, add_digit, key->values, used, rows, digits);
		used += bits;
	}
	return used;
}

uint32_t *gzs_table_invert(struct gzs_arena *arena, const uint32_t *permutation, size_t rows)
{
	uint32_t *inverse = permutation ? gzs_arena_take(arena, rows, sizeof *inverse) : NULL;
	for (uint32_t i = 0; inverse && i < rows; i++)
		inverse[permutation[i]] = i;
	return inverse;
}

/*
 * Adds 1 to the count of each row's digit, and gives `places`, if not NULL, the count before. Where the processor may
 * not guess that a load misses the stores before it, as in many virtual machines, a row's digit could not be loaded
 * until the last row's was. So eight are loaded at once.
 */
GZS_INLINE void count_singly(const uint16_t *digits, size_t rows, uint32_t *counts, uint32_t *places)
{
	size_t row = 0;
	for (; row + 8 <= rows; row += 8) {
		size_t eight[8];
		for (size_t i = 0; i < 8; i++)
			eight[i] = digits[row + i];
		for (size_t i = 0; i < 8; i++) {
			const uint32_t before = counts[eight[i]]++;
			if (places)
				places[row + i] = before;
		}
	}
	for (; row < rows; row++) {
		const uint32_t before = counts[digits[row]]++;
		if (places)
			places[row] = before;
	}
}

/* The same for the matrix of a stretch, in which a row's place is that of the row a turn before it, plus 1. */
GZS_INLINE void count_turns(const uint16_t *digits, struct gzs_stretch stretch, uint32_t *counts, uint32_t *places)
{
	for (size_t i = 0; i < stretch.series; i++) {
		if (places)
			places[i] = counts[digits[i]];
		counts[digits[i]] += (uint32_t)stretch.turns;
	}
	/* The turns that have their places double in number each time. */
	for (size_t turns = 1; places && turns < stretch.turns; turns *= 2) {
		uint32_t *restrict to = places + turns * stretch.series;
		const size_t count = GZS_MIN(turns, stretch.turns - turns) * stretch.series;
		for (size_t i = 0; i < count; i++)
			to[i] = places[i] + (uint32_t)turns;
	}
}

GZS_INLINE void count_digits(const uint16_t *digits, size_t rows, uint32_t *counts, uint32_t *places)
{
	for (size_t row = 0; row < rows;) {
		const struct gzs_stretch stretch = gzs_stretch_find(sizeof *digits, digits + row, rows - row);
		const size_t loose = row + stretch.series * stretch.turns;
		count_turns(digits + row, stretch, counts, places ? places + row : NULL);
		row += stretch.rows;
		count_singly(digits + loose, row - loose, counts, places ? places + loose : NULL);
	}
}

/* A counting sort for each 16 bits of keys, of which there are seldom more. */
uint32_t *gzs_table_places(struct gzs_arena *arena, const struct gzs_table_column *columns, const uint32_t *keys,
			   size_t key_count, size_t rows)
{
	uint32_t *restrict places = gzs_arena_take(arena, rows, sizeof *places);
	const struct gzs_arena_mark mark = arena->top;
	size_t done = 0;
	if (!places)
		return NULL;
	do {
		const uint32_t *order = done ? gzs_table_invert(arena, places, rows) : NULL;
		uint16_t *restrict digits = gzs_arena_take(arena, rows, sizeof *digits);
		if (!digits || (done && !order))
			return NULL;
		const size_t buckets = (size_t)1 << pack_keys(columns, keys, key_count, &done, rows, digits);
		uint32_t *restrict next = gzs_arena_take_zeroed(arena, buckets + 1, sizeof *next);
		if (!next)
			return NULL;
		count_digits(digits, rows, next + 1, NULL);
		for (size_t i = 1; i < buckets; i++)
			next[i] += next[i - 1];
		if (!order)
			count_digits(digits, rows, next, places);
		for (size_t i = 0; order && i < rows; i++)
			places[order[i]] = next[digits[order[i]]]++;
		gzs_arena_release(arena, mark);
	} while (done < key_count);
	return places;
}

uint32_t *gzs_table_order(struct gzs_arena *arena, const struct gzs_table_column *columns, const uint32_t *keys,
			  size_t key_count, size_t rows)
{
	return gzs_table_invert(arena, gzs_table_places(arena, columns, keys, key_count, rows), rows);
}
