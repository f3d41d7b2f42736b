#include "block/table/relate.h"

#include "cells/relation.h"
#include "cpu/cpu.h"
#include "text/digits.h"

#include <math.h>

#define MIN_ROWS 128
#define PAIRS 128
/* A column is compared with this many before it that vary. */
#define NEIGHBOURS 12
/* Reading one column takes at most about this many others. */
#define MAX_NEEDS 8
#define KEY_CANDIDATES 6
#define KEY_WITNESSES 8
#define KEY_ROWS 16384
#define KEY_HASH_BITS 12
/* A product is looked for at this many rows, in columns that take at least this many bits a row. */
#define PRODUCT_PROBES 3
#define PRODUCT_MIN_BITS 10

/* Rows, each with the one that would come before it. */
struct pairs {
	uint32_t rows[PAIRS];
	uint32_t before[PAIRS];
	size_t count;
};

/* A column at the pairs. */
struct glimpse {
	uint64_t values[PAIRS];
	uint64_t steps[PAIRS];
	uint32_t column;
	unsigned needs; /* columns, its own included */
};

static void spread_pairs(struct pairs *pairs, const uint32_t *order, size_t rows)
{
	pairs->count = GZS_MIN(24 + rows / 64, PAIRS);
	const size_t step = (rows - 1) / pairs->count;
	for (size_t i = 0; i < pairs->count; i++) {
		size_t at = 1 + i * step + (size_t)((uint64_t)(uint32_t)(i * 0x9e3779b9U) * step >> 32);
		pairs->rows[i] = order ? order[at] : (uint32_t)at;
		pairs->before[i] = order ? order[at - 1] : (uint32_t)at - 1;
	}
}

static void take_glimpse(const struct gzs_table_column *column, const struct pairs *pairs, struct glimpse *glimpse)
{
	for (size_t i = 0; i < pairs->count; i++) {
		glimpse->values[i] = (uint64_t)gzs_table_value(column, pairs->rows[i]);
		glimpse->steps[i] = glimpse->values[i] - (uint64_t)gzs_table_value(column, pairs->before[i]);
	}
}

/* Roughly the bits of `own` less `factor` times `other`. It may stop once they come to `enough`. */
GZS_INLINE uint32_t bits_of_loop(const uint64_t *own, const uint64_t *other, uint64_t factor, size_t count,
				 uint32_t enough)
{
	uint32_t bits = 0;
	size_t i = 0;
	for (; i + 8 <= count && bits < enough; i += 8)
		for (size_t k = i; k < i + 8; k++)
			bits += gzs_bit_length(gzs_zigzag(own[k] - factor * other[k]));
	for (; i < count && bits < enough; i++)
		bits += gzs_bit_length(gzs_zigzag(own[i] - factor * other[i]));
	return bits;
}
GZS_KERNEL(uint32_t, bits_of,
	   (const uint64_t *own, const uint64_t *other, uint64_t factor, size_t count, uint32_t enough),
	   (own, other, factor, count, enough))

static uint32_t step_bits(const struct gzs_kernels *kernels, const struct gzs_table_column *column,
			  const struct pairs *pairs)
{
	struct glimpse glimpse;
	take_glimpse(column, pairs, &glimpse);
	return bits_of(kernels, glimpse.steps, glimpse.steps, 0, pairs->count, UINT32_MAX);
}

/* How many values a column seems to have, if it may name a series: few, and often another than in the row before. */
static uint64_t key_range(const struct gzs_table_column *column, const struct pairs *pairs, size_t rows)
{
	if (column->notation.kind != GZS_TABLE_WORDS &&
	    (column->notation.kind != GZS_TABLE_SCALED || column->notation.scale))
		return 0;
	uint8_t seen[256] = {0};
	size_t distinct = 0;
	size_t changes = 0;
	uint64_t least = UINT64_MAX;
	uint64_t most = 0;
	for (size_t i = 0; i < pairs->count; i++) {
		const uint64_t value = (uint64_t)gzs_table_value(column, pairs->rows[i]);
		changes += value != (uint64_t)gzs_table_value(column, pairs->before[i]);
		distinct += !seen[value * UINT64_C(0x9e3779b97f4a7c15) >> 56]++;
		least = GZS_MIN(least, value);
		most = GZS_MAX(most, value);
	}
	uint64_t range = distinct * 2 < pairs->count ? distinct : most - least + 1;
	return changes * 16 >= pairs->count && range <= rows / 8 ? range : 0;
}

/* Pairs rows near the top with the last ones that had the same keys. `span` rows should bring each series round. */
static void pair_by_keys(const struct gzs_table *table, const struct gzs_table_column *columns, uint64_t span,
			 struct pairs *by_keys, struct pairs *by_place)
{
	uint16_t last[1 << KEY_HASH_BITS] = {0};
	const size_t end = (size_t)GZS_MIN(GZS_MIN(table->rows, KEY_ROWS), 4 * PAIRS + 3 * span);
	const size_t step = end / 2 / PAIRS + 1;
	size_t count = 0;
	for (size_t row = 0, next = end / 2; row < end; row++) {
		uint64_t hash = 0;
		for (size_t k = 0; k < table->key_count; k++)
			hash = (hash + (uint16_t)gzs_table_value(&columns[table->keys[k]], row) + 1) *
			       UINT64_C(0x9e3779b97f4a7c15);
		uint16_t *entry = &last[hash >> (64 - KEY_HASH_BITS)];
		if (row == next && count < PAIRS) {
			by_keys->rows[count] = by_place->rows[count] = (uint32_t)row;
			by_keys->before[count] = *entry;
			by_place->before[count++] = (uint32_t)row - 1;
			next += step + (count % 3 == 0);
		}
		*entry = (uint16_t)row;
	}
	by_keys->count = by_place->count = count;
}

static bool is_key(const struct gzs_table *table, size_t column)
{
	for (size_t k = 0; k < table->key_count; k++)
		if (table->keys[k] == column)
			return true;
	return false;
}

/* The bits that the last columns, where values are, would save for each 16 rows. */
static uint32_t key_saving(const struct gzs_kernels *kernels, const struct gzs_table *table,
			   const struct gzs_table_column *columns, uint64_t span)
{
	struct pairs by_keys;
	struct pairs by_place;
	pair_by_keys(table, columns, span, &by_keys, &by_place);
	uint32_t saving = 0;
	for (size_t i = table->plan.dialect.columns, seen = 0; i-- && seen < KEY_WITNESSES;) {
		if (is_key(table, i) || columns[i].notation.kind < GZS_TABLE_SCALED)
			continue;
		uint32_t plain = step_bits(kernels, &columns[i], &by_place);
		uint32_t grouped = step_bits(kernels, &columns[i], &by_keys);
		saving += plain - GZS_MIN(plain, grouped + (uint32_t)by_keys.count / 2);
		seen += plain != 0;
	}
	return 16 * saving / (uint32_t)GZS_MAX(by_keys.count, 1);
}

/* Adds the best key for as long as one saves a bit a row. Numbers are tried only if they come early. */
static void choose_keys(const struct gzs_kernels *kernels, struct gzs_table *table,
			const struct gzs_table_column *columns, const struct pairs *pairs)
{
	uint32_t candidates[KEY_CANDIDATES];
	uint64_t ranges[KEY_CANDIDATES];
	size_t count = 0;
	for (uint32_t i = 0; i < table->plan.dialect.columns && count < KEY_CANDIDATES; i++)
		if ((i < 4 || columns[i].notation.kind == GZS_TABLE_WORDS) &&
		    (ranges[count] = key_range(&columns[i], pairs, table->rows)))
			candidates[count++] = i;
	uint64_t span = 1;
	for (uint32_t saved = 0; table->key_count < GZS_TABLE_MAX_KEYS;) {
		size_t best = count;
		saved += 16;
		for (size_t i = 0; i < count; i++) {
			if (is_key(table, candidates[i]))
				continue;
			table->keys[table->key_count++] = candidates[i];
			uint32_t saving = key_saving(kernels, table, columns, span * ranges[i]);
			table->key_count--;
			best = saving > saved ? i : best;
			saved = GZS_MAX(saved, saving);
		}
		if (best == count)
			return;
		table->keys[table->key_count++] = candidates[best];
		span = GZS_MIN(span * ranges[best], KEY_ROWS);
	}
}

/* What turns a value of `other` into the unit of `own`; 0 if they cannot be compared. */
static uint64_t unit_factor(const struct gzs_table_column *own, const struct gzs_table_column *other)
{
	const struct gzs_notation *a = &own->notation;
	const struct gzs_notation *b = &other->notation;
	if (a->kind != b->kind)
		return 0;
	if (a->kind == GZS_TABLE_DIGITS)
		return a->scale == b->scale && a->precision == b->precision;
	int places = a->kind == GZS_TABLE_TIME ? own->pattern.scale - other->pattern.scale : a->scale - b->scale;
	return places >= 0 && places <= 9 ? gzs_powers_of_ten[places] : 0;
}

struct search {
	const struct gzs_kernels *kernels;
	const struct gzs_table_column *columns;
	struct glimpse *neighbours; /* a ring */
	size_t neighbour_count;
	size_t pairs;
};

/* It is exact only if below `enough`. */
static uint32_t cost_with(const struct search *search, const struct glimpse *own, const struct glimpse *other,
			  uint64_t factor, uint32_t enough)
{
	uint32_t steps = bits_of(search->kernels, own->steps, other->steps, factor, search->pairs, enough);
	/* A sum is seldom near zero. */
	if ((int64_t)factor < 0)
		return steps;
	return GZS_MIN(steps, bits_of(search->kernels, own->values, other->values, factor, search->pairs,
				      GZS_MIN(steps, enough)));
}

/* Adds the term that takes the most off `rest`, if any does. */
static bool add_term(const struct search *search, struct gzs_table_column *column, struct glimpse *rest, uint32_t *cost)
{
	const struct glimpse *best = NULL;
	uint64_t best_factor = 0;
	const bool sums = column->notation.kind == GZS_TABLE_SCALED;
	for (size_t i = 0; i < GZS_MIN(search->neighbour_count, NEIGHBOURS); i++) {
		const struct glimpse *other = &search->neighbours[i];
		uint64_t factor = unit_factor(column, &search->columns[other->column]);
		if (!factor || rest->needs + other->needs > MAX_NEEDS)
			continue;
		for (int signs = sums ? 2 : 1; signs--; factor = 0 - factor) {
			uint32_t with = cost_with(search, rest, other, factor, *cost);
			if (with + GZS_MIN(search->pairs / 8, *cost / 8) < *cost) {
				*cost = with;
				best = other;
				best_factor = factor;
			}
		}
	}
	if (!best)
		return false;
	for (size_t i = 0; i < search->pairs; i++) {
		rest->values[i] -= best_factor * best->values[i];
		rest->steps[i] -= best_factor * best->steps[i];
	}
	rest->needs += best->needs;
	column->relation.columns[column->relation.count] = best->column;
	column->relation.factors[column->relation.count++] = (int64_t)best_factor;
	return true;
}

/* The neighbours that may be part of a product, after one that stands for none, with their numbers at one pair. */
struct operands {
	const struct glimpse *glimpses[NEIGHBOURS + 1];
	double numbers[NEIGHBOURS + 1];
	size_t count;
};

static double number_at(const struct search *search, const struct glimpse *glimpse, size_t pair)
{
	return glimpse ? gzs_product_operand(&search->columns[glimpse->column].notation, (int64_t)glimpse->values[pair])
		       : 1;
}

/* Makes a * b / c the column's relation, if that costs less than `cost`. */
static void try_product(const struct search *search, const struct glimpse *const terms[3],
			struct gzs_table_column *column, struct glimpse *own, uint32_t *cost)
{
	struct gzs_relation relation = {.product = true};
	unsigned needs = 1;
	for (size_t k = 0; k < 3; k++) {
		if (terms[k]) {
			relation.columns[relation.count] = terms[k]->column;
			relation.factors[relation.count++] = k < 2 ? 1 : -1;
			needs += terms[k]->needs;
		}
	}
	uint64_t predicted[PAIRS];
	for (size_t i = 0; i < search->pairs; i++)
		predicted[i] = gzs_product_value(&column->notation, number_at(search, terms[0], i) *
									    number_at(search, terms[1], i) /
									    number_at(search, terms[2], i));
	const uint32_t bits = bits_of(search->kernels, own->values, predicted, 1, search->pairs, *cost);
	if (relation.count && needs <= 2 * MAX_NEEDS && bits + search->pairs < *cost) {
		*cost = bits;
		column->relation = relation;
		own->needs = needs;
	}
}

/* Tries the products that come close at one pair: amounts from prices, adjusted prices, ratios. */
static void probe_products(const struct search *search, size_t pair, struct gzs_table_column *column,
			   struct glimpse *own, uint32_t *cost)
{
	struct operands operands = {.numbers = {1}, .count = 1};
	for (size_t i = 0; i < GZS_MIN(search->neighbour_count, NEIGHBOURS); i++) {
		const struct glimpse *other = &search->neighbours[i];
		if (gzs_product_takes(&search->columns[other->column].notation)) {
			operands.glimpses[operands.count] = other;
			operands.numbers[operands.count++] = number_at(search, other, pair);
		}
	}
	const double number = gzs_product_operand(&column->notation, (int64_t)own->values[pair]);
	const double error =
		column->notation.kind == GZS_TABLE_F64 ? 1e-9 : 2 / fabs((double)(int64_t)own->values[pair]) + 1e-9;
	unsigned tries = 0;
	for (size_t c = 0; c < operands.count && error < 1e-3; c++) {
		const double wanted = number * operands.numbers[c];
		const double near = fabs(wanted) * error;
		for (size_t a = 0; a < operands.count; a++)
			for (size_t b = a; b < operands.count; b++)
				if (fabs(operands.numbers[a] * operands.numbers[b] - wanted) < near &&
				    (!c || (a != c && b != c)) && tries++ < 8)
					try_product(search,
						    (const struct glimpse *[]){operands.glimpses[a],
									       operands.glimpses[b],
									       operands.glimpses[c]},
						    column, own, cost);
	}
}

static void find_relation(const struct search *search, struct gzs_table_column *column, struct glimpse *own)
{
	const enum gzs_table_kind kind = column->notation.kind;
	const unsigned most_terms = kind == GZS_TABLE_SCALED || kind == GZS_TABLE_TIME ? GZS_MAX_TERMS : 1;
	const uint32_t alone = cost_with(search, own, own, 0, UINT32_MAX);
	struct glimpse rest = *own;
	uint32_t cost = alone;
	while (cost && column->relation.count < most_terms && add_term(search, column, &rest, &cost))
		continue;
	if (alone - cost < GZS_MIN(search->pairs * 3 / 4, alone / 3))
		column->relation.count = 0;
	else
		own->needs = rest.needs;
	const bool costly = cost >= PRODUCT_MIN_BITS * search->pairs && gzs_product_takes(&column->notation);
	for (size_t i = 0; costly && i < PRODUCT_PROBES; i++)
		probe_products(search, (2 * i + 1) * search->pairs / (2 * PRODUCT_PROBES), column, own, &cost);
}

enum gzs_status gzs_table_relate(struct gzs_work *work, struct gzs_table *table, struct gzs_table_column *columns,
				 const uint32_t **order)
{
	struct pairs by_place;
	struct pairs by_keys;
	*order = NULL;
	if (table->rows < MIN_ROWS || table->plan.dialect.columns < 2)
		return GZS_OK;
	spread_pairs(&by_place, NULL, table->rows);
	choose_keys(work->kernels, table, columns, &by_place);
	if (table->key_count &&
	    !(*order = gzs_table_order(&work->arena, columns, table->keys, table->key_count, table->rows)))
		return GZS_NO_MEMORY;
	spread_pairs(&by_keys, *order, table->rows);
	struct search search = {work->kernels, columns,
				gzs_arena_take(&work->arena, NEIGHBOURS, sizeof(struct glimpse)), 0, by_keys.count};
	if (!search.neighbours)
		return GZS_NO_MEMORY;
	for (uint32_t i = 0; i < table->plan.dialect.columns; i++) {
		struct glimpse own = {.column = i, .needs = 1};
		take_glimpse(&columns[i], &by_keys, &own);
		const uint32_t steps = bits_of(work->kernels, own.steps, own.steps, 0, search.pairs, UINT32_MAX);
		if (!is_key(table, i)) {
			columns[i].grouped = *order && steps < step_bits(work->kernels, &columns[i], &by_place);
			find_relation(&search, &columns[i], &own);
		}
		bool varies = steps != 0;
		for (size_t k = 1; k < search.pairs && !varies; k++)
			varies = own.values[k] != own.values[0];
		if (varies)
			search.neighbours[search.neighbour_count++ % NEIGHBOURS] = own;
	}
	return GZS_OK;
}
