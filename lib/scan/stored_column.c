/* One stored column of a table as an array. */
#include "scan/stored.h"

#include "scan/stored_mixture.h"
#include "text/time_print.h"

#include <math.h>

struct reader {
	const struct gzs_stored_column *stored;
	struct gzs_batch *batch;
	struct gzs_array *array;
	struct gzs_buffer scratch;
	struct gzs_text_reading *strings; /* for each of the column's own */
	uint32_t plain;                   /* a bit for each shape whose values are in `converted` */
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

/* Whether an item is a fraction among integers. Such misfits may be most of a column, so they are given no text. */
static bool is_fraction(const struct reader *reader, size_t shape, size_t item, struct gzs_cell *cell)
{
	const struct gzs_stored_column *stored = reader->stored;
	if (reader->array->as.kind != GZS_CELL_INTEGER || reader->batch->schema->sentinel_count ||
	    !gzs_stored_number(stored->column, shape, value_of(stored, item), &cell->number))
		return false;
	cell->as.real = cell->number;
	return fabs(cell->number) < 0x1p52 && (double)(int64_t)cell->number != cell->number;
}

/* Rows are read in order, and one often has the text of the last, or of an earlier one with its rank. */
struct memo {
	struct gzs_text_reading *ranked; /* for each distinct value in the first shape, or NULL */
	struct gzs_text_reading last;
	size_t choice;
	int64_t value;
};

static enum gzs_status read_row(struct reader *reader, struct memo *memo, size_t row, size_t item)
{
	const struct gzs_stored_column *stored = reader->stored;
	struct gzs_array *array = reader->array;
	const unsigned width = gzs_array_width(array->as);
	const size_t choice = choice_of(stored, row);
	struct gzs_text_reading *known = NULL;
	if (choice < stored->column->shape_count && !stored->column->forms) {
		const int64_t value = value_of(stored, item);
		if (choice != memo->choice || value != memo->value)
			*memo = (struct memo){memo->ranked, {GZS_STATE_UNREAD, 0}, choice, value};
		known = memo->ranked && !choice ? &memo->ranked[rank_of(&stored->items->values, item)] : &memo->last;
	}
	if (known && known->state != GZS_STATE_UNREAD) {
		gzs_word_set(array->values, width, row, known->bits);
		return known->state == GZS_STATE_VALUE ? GZS_OK : gzs_batch_put_null(reader->batch, array, row);
	}
	struct gzs_cell cell = {.kind = GZS_CELL_REAL, .text = ""};
	if (choice < stored->column->shape_count && reader->plain >> choice & 1 &&
	    is_fraction(reader, choice, item, &cell))
		return gzs_batch_put_cell(reader->batch, array, row, &cell);
	const size_t misfit_bytes = array->misfits.size;
	struct gzs_span field;
	GZS_TRY(gzs_stored_field(stored, row, item, &field));
	GZS_TRY(gzs_batch_put_field(reader->batch, stored->index, array, row, field, &reader->scratch));
	if (known && array->misfits.size == misfit_bytes)
		*known = (struct gzs_text_reading){gzs_array_is_valid(array, row),
						   gzs_word_get(array->values, width, row)};
	return GZS_OK;
}

/* Prints and reads the rows whose state is unread. */
static enum gzs_status read_rest(struct gzs_work *work, struct reader *reader, const uint8_t *states)
{
	const struct gzs_stored_column *stored = reader->stored;
	const struct gzs_indexed *values = &stored->items->values;
	struct memo memo = {.choice = SIZE_MAX};
	if (stored->column->shape_count && values->ranks) {
		if (!(memo.ranked = gzs_arena_take(&work->arena, values->count, sizeof *memo.ranked)))
			return GZS_NO_MEMORY;
		for (size_t i = 0; i < values->count; i++)
			memo.ranked[i].state = GZS_STATE_UNREAD;
	}
	for (size_t row = 0, item = 0, rows = reader->batch->rows; row < rows; row++) {
		if (states[row] != GZS_STATE_UNREAD) {
			const uint8_t *next = memchr(states + row, GZS_STATE_UNREAD, rows - row);
			if (!next)
				break;
			item += gzs_table_tally(work->kernels, stored->column, row, (size_t)(next - states) - row)
					.items;
			row = (size_t)(next - states);
		}
		GZS_TRY(read_row(reader, &memo, row, item));
		item += gzs_stored_has_item(stored, row);
	}
	return GZS_OK;
}

/* A pattern that guessed another order of day and month than the schema's has stored other times. */
static enum gzs_status check_pattern(const struct reader *reader, bool *plain)
{
	const struct gzs_stored_column *stored = reader->stored;
	const struct gzs_schema *schema = reader->batch->schema;
	const struct gzs_time_pattern *pattern = &stored->column->pattern;
	const struct gzs_column *column = &schema->columns[stored->index];
	*plain = (!pattern->order || pattern->order == column->order) && !schema->sentinel_count && !column->spelling &&
		 !column->ends_in_clock;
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
	/* A filter may have left only rows that have strings. */
	if (!stored->items->count || kind == GZS_CELL_TEXT || reader->array->as.as_spelled ||
	    (kind == GZS_CELL_TIME) != (stored->times != NULL))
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
	const size_t ranked = ranks ? rows : 0;
#pragma GCC unroll 4
	for (size_t row = 0; row < ranked; row++)
		gzs_word_set(to, width, row, gzs_word_get(table, width, ranks[row]));
	for (size_t row = 0; !ranks && row < rows; row++)
		gzs_word_set(to, width, row, gzs_word_get(table, width, 0));
}

/* Reads each of the column's strings once. Sets `all_fit` unless one is a misfit. */
static enum gzs_status read_strings(struct reader *reader, bool *all_fit, bool *any_null)
{
	const struct gzs_table_column *column = reader->stored->column;
	struct gzs_array *array = reader->array;
	uint64_t bits;
	uint8_t valid;
	struct gzs_array one = {array->as, &bits, &valid, .dictionary = array->dictionary,
				.misfits.budget = array->misfits.budget};
	enum gzs_status status = GZS_OK;
	*all_fit = true;
	for (size_t i = 0; status == GZS_OK && i < column->word_count; i++) {
		valid = 1;
		one.misfits.size = 0;
		status = gzs_batch_put_field(reader->batch, reader->stored->index, &one, 0, column->words[i],
					     &reader->scratch);
		reader->strings[i] = (struct gzs_text_reading){valid              ? GZS_STATE_VALUE
							       : one.misfits.size ? GZS_STATE_UNREAD
										  : GZS_STATE_NULL,
							       gzs_word_get(&bits, gzs_array_width(array->as), 0)};
		*all_fit &= reader->strings[i].state != GZS_STATE_UNREAD;
		*any_null |= !valid;
	}
	array->dictionary = one.dictionary;
	gzs_buffer_free(&one.misfits);
	return status;
}

/* Sets the array's validity from the state of each row. An unread one is valid so far. There is room for 8 more. */
static enum gzs_status pack_validity(struct reader *reader, uint8_t *valid)
{
	const size_t rows = reader->batch->rows;
	const size_t bytes = (rows + 7) / 8;
	uint8_t *bits = gzs_arena_take(&reader->batch->arena, bytes, 1);
	size_t nulls = 0;
	if (!bits)
		return GZS_NO_MEMORY;
	memset(valid + rows, 1, 8);
	/* The first product gathers the eight low bits in its top byte, and the second adds them up there. */
	for (size_t i = 0; i < bytes; i++) {
		const uint64_t states = gzs_load_le64(valid + 8 * i);
		const uint64_t eight = (states | states >> 1) & UINT64_C(0x0101010101010101);
		bits[i] = (uint8_t)(eight * UINT64_C(0x0102040810204080) >> 56);
		nulls += 8 - (size_t)(eight * UINT64_C(0x0101010101010101) >> 56);
	}
	reader->array->null_count = nulls;
	reader->array->validity = nulls ? bits : NULL;
	return GZS_OK;
}

/* `numbers` has the number of a string for each of `count` places. `valid` may be NULL. */
GZS_INLINE void spell_out(unsigned width, const struct gzs_text_reading *strings, const uint32_t *numbers, size_t count,
			  void *restrict to, uint8_t *restrict valid)
{
#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++)
		gzs_word_set(to, width, i, strings[numbers[i]].bits);
	for (size_t i = 0; valid && i < count; i++)
		valid[i] = strings[numbers[i]].state;
}

/* For a column of strings alone. */
static enum gzs_status fill_from_strings(struct gzs_work *work, struct reader *reader, uint8_t *valid)
{
	const struct gzs_table_column *column = reader->stored->column;
	const size_t rows = reader->batch->rows;
	const uint32_t *numbers =
		gzs_indexed_expand(&work->arena, &reader->stored->items->values, sizeof *numbers, rows);
	if (!numbers)
		return GZS_NO_MEMORY;
	if (gzs_table_tally(work->kernels, &(struct gzs_table_column){.choices = (uint32_t *)numbers}, 0, rows).most >=
	    column->word_count)
		return GZS_CORRUPT;
	GZS_BY_WIDTH(gzs_array_width(reader->array->as), spell_out, reader->strings, numbers, rows,
		     reader->array->values, valid);
	return GZS_OK;
}

static enum gzs_status fill_from_choices(struct gzs_work *work, struct reader *reader, bool all_converted,
					 uint8_t *states)
{
	const struct gzs_table_column *column = reader->stored->column;
	const struct gzs_items *items = reader->stored->items;
	const size_t shapes = column->shape_count;
	const struct gzs_indexed converted = {(void *)reader->converted, items->values.count, items->values.ranks};
	const uint64_t *values =
		reader->plain ? gzs_indexed_expand(&work->arena, &converted, sizeof *values, items->count) : NULL;
	struct gzs_text_reading *readings = gzs_arena_take(&work->arena, shapes + column->word_count, sizeof *readings);
	if ((reader->plain && !values) || !readings)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < shapes; i++)
		readings[i] = (struct gzs_text_reading){reader->plain >> i & 1 ? GZS_STATE_VALUE : GZS_STATE_UNREAD, 0};
	memcpy(readings + shapes, reader->strings, column->word_count * sizeof *readings);
	const struct gzs_mixture mixture = {readings, column->choices, (uint32_t)shapes, values, all_converted};
	gzs_mixture_merge(work->kernels, &mixture, reader->batch->rows, reader->array, states);
	return GZS_OK;
}

/* For a column in which every row has a value. `states` is NULL if all are converted. */
static void fill_from_values(struct reader *reader, uint8_t *states)
{
	const uint32_t *choices = reader->stored->column->choices;
	uint64_t *values = reader->array->values;
	const size_t rows = reader->batch->rows;
	if (reader->plain && reader->converted != values)
		look_up(sizeof *values, values, reader->converted, reader->stored->items->values.ranks, rows);
	for (size_t row = 0; states && row < rows; row++)
		states[row] = reader->plain >> (choices ? choices[row] : 0) & 1 && values[row] != GZS_UNCONVERTED
				      ? GZS_STATE_VALUE
				      : GZS_STATE_UNREAD;
}

/* Converts each distinct value once. Sets `all_converted` if no value must be printed. */
static enum gzs_status convert_values(struct gzs_work *work, struct reader *reader, bool *all_converted)
{
	const struct gzs_table_column *column = reader->stored->column;
	const struct gzs_indexed *values = &reader->stored->items->values;
	const bool in_place = !values->ranks && values->count == reader->batch->rows;
	uint64_t *to = in_place ? reader->array->values : gzs_arena_take(&work->arena, values->count, sizeof *to);
	if (!to)
		return GZS_NO_MEMORY;
	const bool left = gzs_stored_convert(work->kernels, reader->batch->schema, column, values->values,
					     values->count, reader->array->as, to);
	reader->converted = to;
	*all_converted = !left && (uint64_t)reader->plain + 1 == UINT64_C(1) << column->shape_count;
	return GZS_OK;
}

static enum gzs_status read_column(struct gzs_work *work, struct reader *reader)
{
	const struct gzs_table_column *column = reader->stored->column;
	const struct gzs_items *items = reader->stored->items;
	const size_t rows = reader->batch->rows;
	bool all_converted = !column->shape_count;
	bool all_fit;
	bool any_null = false;
	reader->strings = gzs_arena_take(&work->arena, column->word_count, sizeof *reader->strings);
	uint8_t *states = gzs_arena_take(&work->arena, rows + 8, 1);
	if (!reader->strings || !states)
		return GZS_NO_MEMORY;
	GZS_TRY(read_strings(reader, &all_fit, &any_null));
	GZS_TRY(find_plain_shapes(reader));
	if (reader->plain)
		GZS_TRY(convert_values(work, reader, &all_converted));
	const bool has_strings = !column->shape_count || items->count < rows;
	if (!column->shape_count)
		GZS_TRY(fill_from_strings(work, reader, any_null ? states : NULL));
	else if (has_strings)
		GZS_TRY(fill_from_choices(work, reader, all_converted, states));
	else
		fill_from_values(reader, all_converted ? NULL : states);
	if (has_strings && any_null)
		GZS_TRY(pack_validity(reader, states));
	return all_converted && (all_fit || !has_strings) ? GZS_OK : read_rest(work, reader, states);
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
