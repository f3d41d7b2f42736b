/* Which table blocks can be read by column, and reading them. */
#include "scan/stored.h"

#include "block/table/frame.h"
#include "scan/where.h"
#include "schema/value.h"

/* Reads what a column says of itself, and leaves `in` at its strings. */
static enum gzs_status describe(struct gzs_work *work, const struct gzs_table *table, size_t index,
				struct gzs_cursor *in, struct gzs_table_column *column)
{
	*in = (struct gzs_cursor){table->columns[index].at, table->columns[index].bytes, false};
	return gzs_table_column_read(&work->arena, in, index, table->rows, column);
}

enum gzs_status gzs_stored_column_shows_data(struct gzs_work *work, const struct gzs_schema *schema,
					     const struct gzs_table *table, size_t index, bool *suits)
{
	struct gzs_cursor in;
	struct gzs_table_column column;
	GZS_TRY(describe(work, table, index, &in, &column));
	GZS_TRY(gzs_texts_read(work, &in, column.word_count, table->text_bytes, &column.words));
	for (size_t i = 0; *suits && i < column.word_count; i++)
		*suits = gzs_schema_field_shows_data(schema, index, column.words[i]);
	for (size_t i = 0; *suits && column.shapes && i < column.shape_count; i++) {
		uint8_t text[GZS_CELL_ROOM];
		const size_t bytes = gzs_notation_print(&column.notation, &column.shapes[i], 0, text);
		*suits = gzs_schema_field_shows_data(schema, index, (struct gzs_span){text, bytes});
	}
	if (column.notation.kind == GZS_TABLE_TIME)
		*suits &= schema->columns[index].is_time || schema->columns[index].may_be_date;
	return GZS_OK;
}

/*
 * Until a number has shown the decimal mark, the reader of rows must see any number that might, since it alone learns
 * the mark. Whole numbers show none. Nor do most with three decimals, as 1.234, and a column may have only those.
 */
static enum gzs_status check_marks(struct gzs_work *work, const struct gzs_schema *schema,
				   const struct gzs_table *table, size_t index, bool *suits)
{
	struct gzs_cursor in;
	struct gzs_table_column column;
	GZS_TRY(describe(work, table, index, &in, &column));
	for (size_t i = 0; column.shapes && i < column.shape_count; i++) {
		const struct gzs_shape *shape = &column.shapes[i];
		const bool whole = column.notation.kind == GZS_TABLE_SCALED && column.notation.scale <= 0 &&
				   !shape->decimals && !(shape->flags & GZS_SHAPE_MARK);
		const bool has_point = !(shape->flags & GZS_SHAPE_COMMA) && schema->dialect.separator != ';';
		*suits &= !shape->group_bytes && (whole || (has_point && shape->decimals == 3));
	}
	if (!*suits || schema->columns[index].is_time || schema->columns[index].kind == GZS_CELL_TEXT)
		return GZS_OK;
	/* A rare spelling, such as one 1,5 among integers, is stored as a string. */
	GZS_TRY(gzs_texts_read(work, &in, column.word_count, table->text_bytes, &column.words));
	for (size_t i = 0; *suits && i < column.word_count; i++) {
		uint8_t mark = 0;
		gzs_decimal_infer(&schema->dialect, gzs_text_trim(column.words[i]), &mark);
		*suits = !mark;
	}
	return GZS_OK;
}

/* Whether the text is a line end, and then only lines that have nothing but separators. */
static bool is_only_blank_lines(const struct gzs_dialect *dialect, struct gzs_span text)
{
	const uint8_t line = gzs_line_byte(dialect);
	text = gzs_span_after(text, text.bytes && *text.at == '\r' && line == '\n');
	if (!text.bytes || *text.at != line || text.at[text.bytes - 1] != line)
		return false;
	for (size_t i = 1; i < text.bytes; i++)
		if (dialect->columns == 1 || dialect->is_exact ||
		    (text.at[i] != line && text.at[i] != '\r' && text.at[i] != dialect->separator))
			return false;
	return true;
}

/* An edit may only end its row in another way. A short row is data by other rules, but for the key of the encoder. */
static bool has_rows_only(const struct gzs_schema *schema, const struct gzs_table *table)
{
	const struct gzs_dialect *ours = &schema->dialect;
	const struct gzs_dialect *stored = &table->plan.dialect;
	const bool same_key = ours->key == stored->key && ours->key_is_time == stored->key_is_time &&
			      ours->decimal == stored->decimal;
	for (size_t i = 0; i < table->edit_count; i++) {
		const struct gzs_span text = table->edits[i].text;
		const bool is_last = table->edits[i].row + 1 == table->rows;
		if (!(is_only_blank_lines(ours, text) || (!text.bytes && is_last)) ||
		    (table->edits[i].missing && !same_key))
			return false;
	}
	return !table->odd_bytes.bytes;
}

enum gzs_status gzs_stored_table_suits(struct gzs_work *work, const struct gzs_schema *schema,
				       const struct gzs_scan_plan *plan, const struct gzs_table *table,
				       size_t head_bytes, bool *suits)
{
	*suits = table->rows && table->head.bytes == head_bytes && table->plan.dialect.encoding == schema->encoding &&
		 gzs_dialects_split_alike(&table->plan.dialect, &schema->dialect) && has_rows_only(schema, table);
	if (*suits)
		GZS_TRY(gzs_stored_column_shows_data(work, schema, table, 0, suits));
	if (*suits && schema->dialect.key)
		GZS_TRY(gzs_stored_column_shows_data(work, schema, table, schema->dialect.key, suits));
	for (size_t i = 0; *suits && !schema->decimal && i < schema->column_count; i++)
		if (plan->types[i].kind != GZS_CELL_MISSING || (plan->with_time && i == schema->time_column))
			GZS_TRY(check_marks(work, schema, table, i, suits));
	return GZS_OK;
}

/* Whether every cell of a column is sure to fit its array, by its description and its strings. */
static enum gzs_status check_fit(struct gzs_work *work, const struct gzs_table *table, const struct gzs_batch *batch,
				 size_t index, bool *fits)
{
	const struct gzs_schema *schema = batch->schema;
	const struct gzs_array_type as = batch->arrays[index].as;
	struct gzs_cursor in;
	struct gzs_table_column column;
	*fits = as.kind == GZS_CELL_TEXT;
	if (*fits)
		return GZS_OK;
	GZS_TRY(describe(work, table, index, &in, &column));
	const struct gzs_notation *notation = &column.notation;
	const struct gzs_time_pattern *pattern = &column.pattern;
	if (notation->kind == GZS_TABLE_TIME)
		*fits = as.kind == GZS_CELL_TIME && pattern->scale <= as.scale && as.scale < GZS_TIME_MAX_SCALE &&
			pattern->has_date == schema->columns[index].has_date &&
			(!pattern->order || pattern->order == schema->columns[index].order);
	else if (as.kind == GZS_CELL_INTEGER)
		*fits = notation->kind == GZS_TABLE_SCALED && !notation->scale;
	else if (as.kind == GZS_CELL_REAL)
		*fits = column.shapes != NULL;
	for (size_t i = 0; column.shapes && i < column.shape_count; i++) {
		/* A number with a mark is a real, however large. */
		const bool has_mark = column.shapes[i].decimals || column.shapes[i].flags & GZS_SHAPE_MARK;
		*fits = *fits && gzs_shape_is_plain(schema, index, &column, i) &&
			!(as.kind == GZS_CELL_INTEGER && column.width == 8 && (has_mark || column.shapes[i].letter));
	}
	*fits |= notation->kind == GZS_TABLE_WORDS;
	if (*fits)
		GZS_TRY(gzs_texts_read(work, &in, column.word_count, table->text_bytes, &column.words));
	for (size_t i = 0; *fits && i < column.word_count; i++) {
		struct gzs_cell cell;
		uint64_t bits;
		gzs_schema_read_cell(schema, index, column.words[i], &cell);
		*fits = cell.kind == GZS_CELL_MISSING || gzs_cell_fits(&cell, as, &bits);
	}
	return GZS_OK;
}

/* Tests each of a column's strings, if it has nothing else. Leaves `passes` NULL if it has, or if they all pass. */
static enum gzs_status test_strings(struct gzs_work *work, const struct gzs_table *table,
				    const struct gzs_schema *schema, const struct gzs_condition *condition,
				    struct gzs_string_test *test)
{
	struct gzs_cursor in;
	struct gzs_table_column column;
	*test = (struct gzs_string_test){(uint32_t)condition->column, NULL};
	GZS_TRY(describe(work, table, condition->column, &in, &column));
	if (column.shape_count || column.relation.count)
		return GZS_OK;
	uint8_t *passes = gzs_arena_take(&work->arena, column.word_count, 1);
	const struct gzs_arena_mark mark = work->arena.top;
	GZS_TRY(passes ? gzs_texts_read(work, &in, column.word_count, table->text_bytes, &column.words)
		       : GZS_NO_MEMORY);
	struct gzs_buffer scratch = {.budget = work->arena.budget};
	for (size_t i = 0; i < column.word_count; i++)
		passes[i] = gzs_condition_holds_field(condition, schema, column.words[i], &scratch);
	gzs_buffer_free(&scratch);
	gzs_arena_release(&work->arena, mark);
	test->passes = memchr(passes, 0, column.word_count) ? passes : NULL;
	return GZS_OK;
}

/* Gives the filter a test for each condition on a column of tags. */
static enum gzs_status find_tests(struct gzs_work *work, const struct gzs_table *table, const struct gzs_batch *batch,
				  const struct gzs_where *where, struct gzs_row_filter *filter)
{
	struct gzs_string_test *tests = gzs_arena_take(&work->arena, where->count, sizeof *tests);
	if (!(filter->tests = tests))
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < where->count; i++) {
		const struct gzs_condition *condition = &where->conditions[i];
		const size_t index = condition->column;
		if (index == GZS_NO_COLUMN || !gzs_condition_is_textual(condition) ||
		    batch->schema->columns[index].kind != GZS_CELL_TEXT ||
		    batch->arrays[index].as.kind != GZS_CELL_TEXT)
			continue;
		GZS_TRY(test_strings(work, table, batch->schema, condition, &tests[filter->test_count]));
		filter->test_count += tests[filter->test_count].passes != NULL;
	}
	return GZS_OK;
}

/* Loads the columns, and sets the batch's count of rows and their positions. */
static enum gzs_status load_rows(struct gzs_work *work, const struct gzs_table *table, const uint32_t *wanted,
				 size_t count, const struct gzs_where *where, struct gzs_batch *batch,
				 struct gzs_loaded *loaded)
{
	struct gzs_row_filter filter = {0};
	if (where && !table->loaded)
		GZS_TRY(find_tests(work, table, batch, where, &filter));
	if (!filter.test_count)
		return gzs_table_load(work, table, wanted, count, false, loaded);
	GZS_TRY(gzs_table_load_filtered(work, table, wanted, count, &filter, loaded));
	if (!(batch->positions = gzs_arena_take(&batch->arena, filter.count, sizeof *batch->positions)))
		return GZS_NO_MEMORY;
	memcpy(batch->positions, filter.rows, filter.count * sizeof *batch->positions);
	batch->rows = filter.count;
	return GZS_OK;
}

enum gzs_status gzs_stored_table_read(struct gzs_work *work, const struct gzs_table *table, bool misfits_only,
				      const struct gzs_where *where, struct gzs_batch *batch)
{
	uint32_t *wanted = gzs_arena_take(&work->arena, batch->array_count + GZS_TIME_MAX_COLUMNS, sizeof *wanted);
	size_t arrays = 0;
	if (!wanted)
		return GZS_NO_MEMORY;
	batch->rows = table->rows;
	for (size_t i = table->edit_count; i--;)
		if (table->edits[i].missing)
			batch->first_short_row = batch->first_row + table->edits[i].row;
	for (uint32_t i = 0; i < batch->array_count; i++) {
		bool skipped = batch->arrays[i].as.kind == GZS_CELL_MISSING;
		if (!skipped && misfits_only)
			GZS_TRY(check_fit(work, table, batch, i, &skipped));
		if (skipped)
			batch->arrays[i].as.kind = GZS_CELL_MISSING;
		else
			wanted[arrays++] = i;
	}
	size_t parts[GZS_TIME_MAX_COLUMNS];
	const size_t part_count = batch->time.values ? gzs_schema_time_columns(batch->schema, parts) : 0;
	for (size_t i = 0; i < part_count; i++)
		wanted[arrays + i] = (uint32_t)parts[i];
	struct gzs_loaded loaded;
	GZS_TRY(load_rows(work, table, wanted, arrays + part_count, where, batch, &loaded));
	if (!batch->rows)
		return GZS_OK;
	for (size_t i = 0; i < arrays; i++) {
		struct gzs_stored_column stored;
		GZS_TRY(gzs_stored_column_init(work, &loaded, wanted[i], &stored));
		GZS_TRY(gzs_stored_column_read(work, &stored, batch, &batch->arrays[wanted[i]]));
	}
	return part_count ? gzs_stored_times_read(work, &loaded, batch) : GZS_OK;
}
