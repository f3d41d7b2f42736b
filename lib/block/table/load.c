#include "block/table/load.h"

#include "base/budget.h"
#include "block/table/frame.h"
#include "cells/relation.h"
#include "cpu/cpu.h"

enum need { UNUSED, PRINTED, REFERRED_TO, DONE };

struct loader {
	struct gzs_work *work;
	const struct gzs_table *table;
	struct gzs_loaded loaded;
	struct gzs_cursor *cursors; /* each just past its column's description */
	uint8_t *needs;
	const uint32_t *places; /* of each row in the order of the keys; NULL until those are decoded */
	const uint32_t *order;  /* the inverse, made for the first column that has rows without a value */
	size_t word_bytes;      /* of all columns so far */
	/* Once a filter has run, its rows; `places` then has only theirs. */
	const struct gzs_row_filter *filter;
};

/* The rows in the order in which a column stores them. */
struct placing {
	size_t rows;
	size_t count;           /* of those that chose a shape */
	const uint32_t *places; /* NULL for all in turn */
	const uint32_t *order;  /* needed only if some rows have no item */
};

/* It reads the word after the last item. */
GZS_INLINE void scatter(unsigned width, void *restrict to, const void *items, const struct gzs_table_column *column,
			struct placing placing)
{
	const size_t shapes = column->shape_count;
	const uint32_t *choices = column->choices;
	const size_t gathered = placing.count == placing.rows ? placing.rows : 0;
#pragma GCC unroll 4
	for (size_t row = 0; row < gathered; row++)
		gzs_word_set(to, width, row, gzs_word_get(items, width, placing.places[row]));
	for (size_t i = 0, item = 0; placing.count < placing.rows && i < placing.rows; i++) {
		const size_t row = placing.order ? placing.order[i] : i;
		const uint64_t has_item = choices[row] < shapes;
		gzs_word_set(to, width, row, gzs_word_get(items, width, item) & (0 - has_item));
		item += (size_t)has_item;
	}
}

/* From stored items to one for each row, and zero for rows that have none. NULL if memory ran out. */
static void *place(struct gzs_arena *arena, const struct gzs_table_column *column, struct placing placing, void *items,
		   unsigned width)
{
	if (!items || (!placing.places && placing.count == placing.rows))
		return items;
	void *to = gzs_arena_take(arena, placing.rows, width);
	if (to)
		GZS_BY_WIDTH(width, scatter, to, items, column, placing);
	return to;
}

/* From stored items to items in order of rows. */
static void *reorder(struct gzs_arena *arena, const struct gzs_table_column *column, struct placing placing,
		     void *items, unsigned width)
{
	if (!placing.places)
		return items;
	return gzs_table_items(arena, column, place(arena, column, placing, items, width), width, NULL, placing.rows,
			       placing.count);
}

/* Reads the choices, and counts the rows that chose a shape. */
static enum gzs_status read_choices(struct gzs_work *work, struct gzs_cursor *in, struct gzs_table_column *column,
				    struct placing *placing)
{
	uint32_t *choices = gzs_arena_take(&work->arena, placing->rows, sizeof *choices);
	if (!choices)
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_column_decode(work, in, sizeof *choices, choices, placing->rows));
	column->choices = choices;
	const struct gzs_tally tally = gzs_table_tally(work->kernels, column, 0, placing->rows);
	if (tally.most >= column->shape_count + column->word_count || !tally.items)
		return GZS_CORRUPT;
	column->choices = place(&work->arena, column, *placing, choices, sizeof *choices);
	placing->count = tally.items;
	return column->choices ? GZS_OK : GZS_NO_MEMORY;
}

static enum gzs_status read_forms(struct gzs_work *work, struct gzs_cursor *in, struct gzs_table_column *column,
				  struct placing placing)
{
	struct gzs_indexed forms;
	GZS_TRY(gzs_column_decode_indexed(work, in, sizeof *column->forms, placing.count, &forms));
	if (forms.count == 1 && !*(uint32_t *)forms.values)
		return GZS_OK;
	void *items = gzs_indexed_expand(&work->arena, &forms, sizeof *column->forms, placing.count);
	column->forms = reorder(&work->arena, column, placing, items, sizeof *column->forms);
	return column->forms ? GZS_OK : GZS_NO_MEMORY;
}

/* Reads all before the values. */
static enum gzs_status read_text(struct loader *loader, struct gzs_cursor *in, struct gzs_table_column *column,
				 struct placing *placing)
{
	struct gzs_work *work = loader->work;
	GZS_TRY(gzs_texts_read(work, in, column->word_count, loader->table->text_bytes - loader->word_bytes,
			       &column->words));
	for (size_t i = 0; i < column->word_count; i++)
		loader->word_bytes += column->words[i].bytes;
	return gzs_table_has_choices(column) ? read_choices(work, in, column, placing) : GZS_OK;
}

/* Gives each row its value. */
static enum gzs_status find_values(struct loader *loader, struct gzs_table_column *column,
				   const struct gzs_indexed *stored, struct placing placing)
{
	struct gzs_work *work = loader->work;
	void *items = gzs_indexed_expand(&work->arena, stored, column->width, placing.count);
	column->values = place(&work->arena, column, placing, items, column->width);
	if (!column->values)
		return GZS_NO_MEMORY;
	gzs_relation_apply(work->kernels, loader->loaded.columns, column, true, column->values, placing.rows);
	for (size_t row = 0; column->relation.count && placing.count < placing.rows && row < placing.rows; row++)
		gzs_word_set(column->values, column->width, row,
			     column->choices[row] < column->shape_count ? (uint64_t)gzs_table_value(column, row) : 0);
	return GZS_OK;
}

/* A dictionary stays one where it can, so that each of its values is printed once. */
static enum gzs_status find_items(struct gzs_arena *arena, const struct gzs_table_column *column,
				  struct gzs_indexed *stored, struct placing placing)
{
	if (column->relation.count) {
		void *items = gzs_table_items(arena, column, column->values, column->width, NULL, placing.rows,
					      placing.count);
		*stored = (struct gzs_indexed){items, placing.count, NULL};
	} else if (stored->ranks) {
		if (!(stored->ranks = reorder(arena, column, placing, stored->ranks, sizeof *stored->ranks)))
			return GZS_NO_MEMORY;
	} else if (stored->count > 1) {
		stored->values = reorder(arena, column, placing, stored->values, column->width);
	}
	return stored->values ? GZS_OK : GZS_NO_MEMORY;
}

static enum gzs_status load_column(struct loader *loader, size_t index)
{
	struct gzs_work *work = loader->work;
	struct gzs_cursor *in = &loader->cursors[index];
	struct gzs_table_column *column = &loader->loaded.columns[index];
	struct gzs_items *items = &loader->loaded.items[index];
	const struct gzs_row_filter *filter = loader->filter;
	const size_t rows = loader->table->rows;
	struct placing placing = {rows, rows, column->grouped && !filter ? loader->places : NULL, NULL};
	if (index < loader->table->implied_count) {
		loader->needs[index] = DONE;
		return GZS_OK;
	}
	if (!gzs_relation_is_valid(loader->loaded.columns, column))
		return GZS_CORRUPT;
	GZS_TRY(read_text(loader, in, column, &placing));
	if (placing.places && placing.count < placing.rows) {
		if (!loader->order && !(loader->order = gzs_table_invert(&work->arena, loader->places, placing.rows)))
			return GZS_NO_MEMORY;
		placing.order = loader->order;
	}
	GZS_TRY(gzs_column_decode_indexed(work, in, column->width, placing.count, &items->values));
	if (column->notation.kind == GZS_TABLE_TIME)
		GZS_TRY(read_forms(work, in, column, placing));
	if (in->left)
		return GZS_CORRUPT;
	items->count = placing.count;
	if (filter) {
		GZS_TRY(gzs_table_column_narrow(&work->arena, column, items, rows,
						column->grouped ? loader->places : filter->rows, filter->count));
		placing = (struct placing){.rows = filter->count, .count = items->count};
	}
	if (column->relation.count || loader->needs[index] == REFERRED_TO)
		GZS_TRY(find_values(loader, column, &items->values, placing));
	loader->needs[index] = DONE;
	return find_items(&work->arena, column, &items->values, placing);
}

static enum gzs_status describe(struct loader *loader, size_t index)
{
	if (index < loader->table->implied_count) {
		loader->loaded.columns[index] =
			(struct gzs_table_column){.width = 4, .values = loader->table->implied[index]};
		return GZS_OK;
	}
	struct gzs_span stored = loader->table->columns[index];
	loader->cursors[index] = (struct gzs_cursor){stored.at, stored.bytes, false};
	return gzs_table_column_read(&loader->work->arena, &loader->cursors[index], index, loader->table->rows,
				     &loader->loaded.columns[index]);
}

static enum gzs_status load_keys(struct loader *loader)
{
	const struct gzs_table *table = loader->table;
	for (size_t i = 0; i < table->key_count; i++) {
		const size_t index = table->keys[i];
		const struct gzs_table_column *key = &loader->loaded.columns[index];
		if (loader->needs[index] == DONE)
			continue;
		if (loader->needs[index] == UNUSED)
			GZS_TRY(describe(loader, index));
		if (key->grouped || key->relation.count)
			return GZS_CORRUPT;
		loader->needs[index] = REFERRED_TO;
		GZS_TRY(load_column(loader, index));
	}
	return GZS_OK;
}

static enum gzs_status find_places(struct loader *loader)
{
	const struct gzs_table *table = loader->table;
	if (loader->places)
		return GZS_OK;
	GZS_TRY(load_keys(loader));
	loader->places = gzs_table_places(&loader->work->arena, loader->loaded.columns, table->keys, table->key_count,
					  table->rows);
	return loader->places ? GZS_OK : GZS_NO_MEMORY;
}

/* The rows of one series need no sort: they are stored side by side. */
static enum gzs_status find_filtered_places(struct loader *loader, const struct gzs_row_filter *filter)
{
	const struct gzs_table *table = loader->table;
	struct gzs_work *work = loader->work;
	uint32_t first;
	uint32_t *places;
	GZS_TRY(load_keys(loader));
	if (gzs_row_filter_is_group(work->kernels, filter, table, loader->loaded.columns, &first)) {
		places = gzs_arena_take(&work->arena, filter->count, sizeof *places);
		for (size_t i = 0; places && i < filter->count; i++)
			places[i] = first + (uint32_t)i;
	} else {
		GZS_TRY(find_places(loader));
		places = gzs_words_pick(&work->arena, loader->places, sizeof *places, filter->rows, filter->count);
	}
	loader->places = places;
	return places ? GZS_OK : GZS_NO_MEMORY;
}

/* Loads the columns that the filter tests, and any keys, and then drops the rows of those that fail. */
static enum gzs_status run_filter(struct loader *loader, struct gzs_row_filter *filter, bool grouped)
{
	struct gzs_work *work = loader->work;
	struct gzs_table_column *columns = loader->loaded.columns;
	const size_t rows = loader->table->rows;
	for (size_t i = 0; i < filter->test_count; i++) {
		const size_t index = filter->tests[i].column;
		GZS_TRY(columns[index].grouped ? find_places(loader) : GZS_OK);
		if (loader->needs[index] == DONE)
			continue;
		loader->needs[index] = REFERRED_TO;
		GZS_TRY(load_column(loader, index));
	}
	GZS_TRY(gzs_row_filter_run(work, columns, rows, filter));
	if (grouped && filter->count)
		GZS_TRY(find_filtered_places(loader, filter));
	for (size_t index = 0; filter->count && index < loader->table->plan.dialect.columns; index++) {
		struct gzs_table_column *column = &columns[index];
		struct gzs_items *items = &loader->loaded.items[index];
		if (loader->needs[index] != DONE)
			continue;
		GZS_TRY(gzs_table_column_narrow(&work->arena, column, items, rows, filter->rows, filter->count));
		GZS_TRY(find_values(loader, column, &items->values,
				    (struct placing){.rows = filter->count, .count = items->count}));
	}
	loader->filter = filter;
	return GZS_OK;
}

static enum gzs_status load_all(struct loader *loader, struct gzs_row_filter *filter)
{
	const size_t count = loader->table->plan.dialect.columns;
	bool grouped = false;
	size_t least_bytes = 0;
	/* Relations point to earlier columns only, so one pass from the right finds all that are needed. */
	for (size_t index = count; index--;) {
		const struct gzs_table_column *column = &loader->loaded.columns[index];
		if (loader->needs[index] == UNUSED)
			continue;
		GZS_TRY(describe(loader, index));
		grouped |= column->grouped;
		least_bytes += column->word_count * sizeof *column->words;
		least_bytes += gzs_table_has_choices(column) ? loader->table->rows * sizeof *column->choices : 0;
		for (unsigned i = 0; i < column->relation.count; i++) {
			/*
			 * Implied columns serve as keys only, so that a block without such a key need not work them
			 * out.
			 */
			if (column->relation.columns[i] < loader->table->implied_count)
				return GZS_CORRUPT;
			loader->needs[column->relation.columns[i]] = REFERRED_TO;
		}
	}
	if (!gzs_budget_expect(loader->work->arena.budget, least_bytes))
		return GZS_NO_MEMORY;
	if (filter)
		GZS_TRY(run_filter(loader, filter, grouped));
	else if (grouped)
		GZS_TRY(find_places(loader));
	for (size_t index = 0; index < count && (!filter || filter->count); index++)
		if (loader->needs[index] != UNUSED && loader->needs[index] != DONE)
			GZS_TRY(load_column(loader, index));
	return GZS_OK;
}

static enum gzs_status load(struct gzs_work *work, const struct gzs_table *table, const uint32_t *wanted, size_t count,
			    enum need need, struct gzs_row_filter *filter, struct gzs_loaded *loaded)
{
	const size_t columns = table->plan.dialect.columns;
	struct loader loader = {.work = work, .table = table};
	loader.loaded.columns = gzs_arena_take(&work->arena, columns, sizeof *loaded->columns);
	loader.loaded.items = gzs_arena_take(&work->arena, columns, sizeof *loaded->items);
	loader.cursors = gzs_arena_take(&work->arena, columns, sizeof *loader.cursors);
	loader.needs = gzs_arena_take_zeroed(&work->arena, columns, 1);
	if (!loader.loaded.columns || !loader.loaded.items || !loader.cursors || !loader.needs)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++)
		loader.needs[wanted[i]] = (uint8_t)need;
	*loaded = loader.loaded;
	return load_all(&loader, filter);
}

enum gzs_status gzs_table_load(struct gzs_work *work, const struct gzs_table *table, const uint32_t *wanted,
			       size_t count, bool by_row, struct gzs_loaded *loaded)
{
	if (!table->loaded || by_row)
		return load(work, table, wanted, count, by_row ? REFERRED_TO : PRINTED, NULL, loaded);
	*loaded = *table->loaded;
	return GZS_OK;
}

enum gzs_status gzs_table_load_filtered(struct gzs_work *work, const struct gzs_table *table, const uint32_t *wanted,
					size_t count, struct gzs_row_filter *filter, struct gzs_loaded *loaded)
{
	return load(work, table, wanted, count, PRINTED, filter, loaded);
}

const char *gzs_table_column_type(const struct gzs_table *table, size_t column)
{
	struct gzs_arena arena = {0};
	struct gzs_cursor in = {table->columns[column].at, table->columns[column].bytes, false};
	struct gzs_table_column read = {0};
	bool known = gzs_table_column_read(&arena, &in, column, table->rows, &read) == GZS_OK;
	bool whole =
		known && read.notation.kind == GZS_TABLE_SCALED && read.notation.scale <= 0 && !read.shapes->decimals;
	gzs_arena_free(&arena);
	if (!known || read.notation.kind == GZS_TABLE_WORDS)
		return "text";
	if (read.notation.kind == GZS_TABLE_TIME)
		return "time";
	return whole ? "int" : "float";
}

static void trace_word(struct gzs_buffer *trace, bool wanted, const char *word)
{
	if (trace && wanted)
		gzs_buffer_put(trace, word, strlen(word));
}

enum gzs_status gzs_table_trace_column(struct gzs_work *work, const struct gzs_table *table, size_t column)
{
	struct gzs_arena_mark mark = work->arena.top;
	struct gzs_buffer *trace = work->trace;
	struct gzs_cursor in = {table->columns[column].at, table->columns[column].bytes, false};
	struct loader loader = {.work = work, .table = table};
	struct placing placing = {table->rows, table->rows, NULL, NULL};
	struct gzs_table_column read = {0};
	struct gzs_indexed values;
	work->trace = NULL;
	enum gzs_status status = gzs_table_column_read(&work->arena, &in, column, table->rows, &read);
	if (status == GZS_OK)
		status = read_text(&loader, &in, &read, &placing);
	work->trace = trace;
	trace_word(trace, read.relation.count, read.relation.product ? "product(" : "related(");
	trace_word(trace, read.grouped, "grouped(");
	if (status == GZS_OK)
		status = gzs_column_decode_indexed(work, &in, read.width, placing.count, &values);
	trace_word(trace, read.grouped, ")");
	trace_word(trace, read.relation.count, ")");
	gzs_arena_release(&work->arena, mark);
	return status;
}
