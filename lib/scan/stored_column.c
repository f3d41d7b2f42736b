/* One stored column of a table as an array. */
#include "scan/stored.h"

#include "text/time_print.h"

/* What a text that many rows share turned out to be, when the first of them was read. */
struct reading {
	enum { UNREAD, VALUE, NULL_CELL } state;
	uint64_t bits;
};

struct reader {
	const struct gzs_stored_column *stored;
	struct gzs_batch *batch;
	struct gzs_array *array;
	struct gzs_buffer scratch;
	struct reading *strings; /* for each of the column's own */
	struct reading *ranked;  /* for each distinct value, if its text is always the same; else NULL */
	uint32_t plain;          /* a bit for each shape whose values are in `converted` */
	const uint64_t *converted;
};

enum gzs_status gzs_stored_column_init(struct gzs_work *work, const struct gzs_loaded *loaded, size_t index,
				       struct gzs_stored_column *stored)
{
	*stored = (struct gzs_stored_column){&loaded->columns[index], &loaded->items[index], index, NULL,
					     gzs_arena_take(&work->arena, GZS_CELL_ROOM, 1)};
	if (stored->column->notation.kind == GZS_TABLE_TIME) {
		if (!(stored->times = gzs_arena_take(&work->arena, 1, sizeof *stored->times)))
			return GZS_NO_MEMORY;
		gzs_time_printer_init(stored->times, &stored->column->pattern, (struct gzs_span){stored->room, 0});
	}
	return stored->room ? GZS_OK : GZS_NO_MEMORY;
}

/* Where an item's value is among the distinct ones. */
GZS_INLINE size_t rank_of(const struct gzs_indexed *values, size_t item)
{
	return values->ranks ? values->ranks[item] : values->count > 1 ? item : 0;
}

GZS_INLINE int64_t value_of(const struct gzs_stored_column *stored, size_t item)
{
	const unsigned width = stored->column->width;
	const struct gzs_indexed *values = &stored->items->values;
	return gzs_word_signed(gzs_word_get(values->values, width, rank_of(values, item)), width);
}

/* A shape, or from shape_count on a string. */
GZS_INLINE size_t choice_of(const struct gzs_stored_column *stored, size_t row)
{
	const struct gzs_table_column *column = stored->column;
	return !column->shape_count ? (uint32_t)value_of(stored, row) : column->choices ? column->choices[row] : 0;
}

enum gzs_status gzs_stored_field(const struct gzs_stored_column *stored, size_t row, size_t item,
				 struct gzs_span *field)
{
	const struct gzs_table_column *column = stored->column;
	const size_t choice = choice_of(stored, row);
	if (choice >= column->shape_count + column->word_count)
		return GZS_CORRUPT;
	if (choice >= column->shape_count) {
		*field = column->words[choice - column->shape_count];
		return GZS_OK;
	}
	const int64_t value = value_of(stored, item);
	if (stored->times) {
		GZS_TRY(gzs_time_print(stored->times, &value, column->forms ? &column->forms[item] : NULL, 1,
				       stored->room));
		*field = (struct gzs_span){stored->room + 1, *stored->room};
		return GZS_OK;
	}
	*field = (struct gzs_span){stored->room,
				   gzs_notation_print(&column->notation, &column->shapes[choice], value, stored->room)};
	return field->bytes ? GZS_OK : GZS_CORRUPT;
}

/* Reads a row from its text, or as an earlier row with the same text was read. `shared` may be NULL. */
static enum gzs_status read_text(struct reader *reader, size_t row, size_t item, struct reading *shared)
{
	struct gzs_array *array = reader->array;
	const unsigned width = gzs_array_width(array->as);
	if (shared && shared->state == NULL_CELL)
		return gzs_batch_put_null(reader->batch, array, row);
	if (shared && shared->state == VALUE) {
		gzs_word_set(array->values, width, row, shared->bits);
		return GZS_OK;
	}
	const size_t misfit_bytes = array->misfits.size;
	struct gzs_span field;
	GZS_TRY(gzs_stored_field(reader->stored, row, item, &field));
	GZS_TRY(gzs_batch_put_field(reader->batch, reader->stored->index, array, row, field, &reader->scratch));
	if (shared && array->misfits.size == misfit_bytes)
		*shared = (struct reading){gzs_array_is_valid(array, row) ? VALUE : NULL_CELL,
					   gzs_word_get(array->values, width, row)};
	return GZS_OK;
}

static enum gzs_status read_rows(struct reader *reader)
{
	const struct gzs_stored_column *stored = reader->stored;
	const struct gzs_indexed values = stored->items->values;
	const size_t shapes = stored->column->shape_count;
	const size_t choices = shapes + stored->column->word_count;
	const uint32_t plain = reader->plain;
	const uint64_t *converted = reader->converted;
	uint64_t *to = reader->array->values;
	for (size_t row = 0, item = 0, rows = reader->batch->rows; row < rows; row++) {
		const size_t choice = choice_of(stored, row);
		if (choice >= choices)
			return GZS_CORRUPT;
		if (choice >= shapes) {
			GZS_TRY(read_text(reader, row, item, &reader->strings[choice - shapes]));
			continue;
		}
		const size_t rank = rank_of(&values, item++);
		if (plain >> choice & 1 && converted[rank] != GZS_UNCONVERTED)
			to[row] = converted[rank];
		else
			GZS_TRY(read_text(reader, row, item - 1,
					  reader->ranked && !choice ? &reader->ranked[rank] : NULL));
	}
	return GZS_OK;
}

/* A pattern that guessed another order of day and month than the schema's has stored other times. */
static enum gzs_status check_pattern(const struct reader *reader, bool *plain)
{
	const struct gzs_stored_column *stored = reader->stored;
	const struct gzs_schema *schema = reader->batch->schema;
	const struct gzs_time_pattern *pattern = &stored->column->pattern;
	*plain = (!pattern->order || pattern->order == schema->columns[stored->index].order) && !schema->sentinel_count;
	const size_t ends[] = {0, stored->items->count - 1};
	for (size_t i = 0; *plain && i < GZS_COUNT_OF(ends); i++) {
		size_t row = i ? reader->batch->rows - 1 : 0;
		while (!gzs_stored_has_item(stored, row))
			row = i ? row - 1 : row + 1;
		struct gzs_span field;
		struct gzs_cell cell;
		GZS_TRY(gzs_stored_field(stored, row, ends[i], &field));
		gzs_schema_read_cell(schema, stored->index, field, &cell);
		const struct gzs_instant at = gzs_instant_from_ticks(value_of(stored, ends[i]), pattern->scale);
		*plain = cell.kind == GZS_CELL_TIME && cell.as.time.seconds == at.seconds &&
			 cell.as.time.nanos == at.nanos;
	}
	return GZS_OK;
}

static enum gzs_status find_plain_shapes(struct reader *reader)
{
	const struct gzs_stored_column *stored = reader->stored;
	const enum gzs_cell_kind kind = reader->array->as.kind;
	bool plain = false;
	if (kind == GZS_CELL_TEXT || reader->array->as.as_spelled || (kind == GZS_CELL_TIME) != (stored->times != NULL))
		return GZS_OK;
	if (stored->times)
		GZS_TRY(check_pattern(reader, &plain));
	reader->plain = plain;
	for (size_t i = 0; !stored->times && i < stored->column->shape_count; i++)
		reader->plain |= (uint32_t)gzs_shape_is_plain(reader->batch->schema, stored->index, stored->column, i)
				 << i;
	return GZS_OK;
}

GZS_INLINE void look_up(unsigned width, void *restrict to, const void *table, const uint32_t *ranks, size_t rows)
{
	for (size_t row = 0; ranks && row < rows; row++)
		gzs_word_set(to, width, row, gzs_word_get(table, width, ranks[row]));
	for (size_t row = 0; !ranks && row < rows; row++)
		gzs_word_set(to, width, row, gzs_word_get(table, width, 0));
}

/* Converts each distinct value once. Sets `done` if that has given every row its value. */
static enum gzs_status convert_values(struct gzs_work *work, struct reader *reader, bool *done)
{
	const struct gzs_table_column *column = reader->stored->column;
	const struct gzs_indexed *values = &reader->stored->items->values;
	const size_t rows = reader->batch->rows;
	const bool has_every_row = reader->stored->items->count == rows;
	const bool in_place = has_every_row && !values->ranks && values->count == rows;
	uint64_t *to = in_place ? reader->array->values : gzs_arena_take(&work->arena, values->count, sizeof *to);
	if (!to)
		return GZS_NO_MEMORY;
	const bool left = gzs_stored_convert(work->kernels, reader->batch->schema, column, values->values,
					     values->count, reader->array->as, to);
	reader->converted = to;
	*done = !left && has_every_row && (uint64_t)reader->plain + 1 == UINT64_C(1) << column->shape_count;
	if (*done && !in_place)
		look_up(sizeof *to, reader->array->values, to, values->ranks, rows);
	return GZS_OK;
}

/* A column of strings alone, as text. Sets `done` unless one of them is missing. */
static enum gzs_status convert_strings(struct gzs_work *work, struct reader *reader, bool *done)
{
	const struct gzs_table_column *column = reader->stored->column;
	const struct gzs_indexed *values = &reader->stored->items->values;
	const bool in_place = !values->ranks && values->count == reader->batch->rows;
	uint32_t *codes = gzs_arena_take(&work->arena, column->word_count, sizeof *codes);
	uint32_t *to = in_place ? reader->array->values : gzs_arena_take(&work->arena, values->count, sizeof *to);
	if (!codes || !to)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < column->word_count; i++) {
		struct gzs_buffer *string = &reader->scratch;
		gzs_buffer_clear(string);
		if (!gzs_schema_read_string(reader->batch->schema, reader->stored->index, column->words[i], string))
			return GZS_OK;
		GZS_TRY(gzs_buffer_status(string));
		GZS_TRY(gzs_dictionary_add(&reader->array->dictionary, (struct gzs_span){string->data, string->size},
					   &codes[i]));
	}
	const uint32_t *numbers = values->values;
	for (size_t i = 0, count = values->count, strings = column->word_count; i < count; i++) {
		if (numbers[i] >= strings)
			return GZS_CORRUPT;
		to[i] = codes[numbers[i]];
	}
	if (!in_place)
		look_up(sizeof *to, reader->array->values, to, values->ranks, reader->batch->rows);
	*done = true;
	return GZS_OK;
}

static enum gzs_status read_column(struct gzs_work *work, struct reader *reader)
{
	const struct gzs_table_column *column = reader->stored->column;
	const struct gzs_indexed *values = &reader->stored->items->values;
	bool done = false;
	GZS_TRY(find_plain_shapes(reader));
	if (reader->plain)
		GZS_TRY(convert_values(work, reader, &done));
	else if (!column->shape_count && reader->array->as.kind == GZS_CELL_TEXT)
		GZS_TRY(convert_strings(work, reader, &done));
	if (done)
		return GZS_OK;
	if (!(reader->strings = gzs_arena_take_zeroed(&work->arena, column->word_count, sizeof *reader->strings)))
		return GZS_NO_MEMORY;
	if (column->shape_count && !column->forms && values->count < reader->stored->items->count &&
	    !(reader->ranked = gzs_arena_take_zeroed(&work->arena, values->count, sizeof *reader->ranked)))
		return GZS_NO_MEMORY;
	return read_rows(reader);
}

enum gzs_status gzs_stored_column_read(struct gzs_work *work, const struct gzs_stored_column *stored,
				       struct gzs_batch *batch, struct gzs_array *array)
{
	const struct gzs_arena_mark mark = work->arena.top;
	struct reader reader = {stored, batch, array, .scratch.budget = work->arena.budget};
	const enum gzs_status status = read_column(work, &reader);
	gzs_buffer_free(&reader.scratch);
	gzs_arena_release(&work->arena, mark);
	return status;
}
