/* Filling a batch cell by cell. This defines what an array holds, and every faster way must give the same. */
#include "scan/batch.h"

#include "schema/value.h"
#include "text/double.h"

#include <math.h>

/* Every integer below this is a double, and its neighbours are too. */
#define EXACT_LIMIT 0x1p53
#define TEXT_PAGE_BYTES 4096

struct gzs_array_type gzs_column_array_type(const struct gzs_column *column)
{
	if (column->kind == GZS_CELL_TIME)
		return (struct gzs_array_type){GZS_CELL_TIME, GZS_I64, .scale = (column->pattern.scale + 2U) / 3 * 3};
	return (struct gzs_array_type){column->kind, .type = column->type};
}

static void free_array(struct gzs_array *array)
{
	gzs_dictionary_free(&array->dictionary);
	gzs_buffer_free(&array->misfits);
}

static void clear(struct gzs_batch *batch)
{
	for (size_t i = 0; i < batch->array_count; i++)
		free_array(&batch->arrays[i]);
	free_array(&batch->time);
	gzs_arena_release(&batch->arena, (struct gzs_arena_mark){0});
	*batch = (struct gzs_batch){.arena = batch->arena};
}

void gzs_batch_free(struct gzs_batch *batch)
{
	clear(batch);
	gzs_arena_free(&batch->arena);
}

static enum gzs_status begin_array(struct gzs_batch *batch, struct gzs_array *array, struct gzs_array_type as)
{
	const struct gzs_buffer empty = {.budget = batch->arena.budget};
	*array = (struct gzs_array){.as = as, .dictionary = {0, empty, empty, empty}, .misfits = empty};
	if (as.kind == GZS_CELL_MISSING)
		return GZS_OK;
	array->values = gzs_arena_take(&batch->arena, batch->capacity, gzs_array_width(as));
	return array->values ? GZS_OK : GZS_NO_MEMORY;
}

enum gzs_status gzs_batch_begin(struct gzs_batch *batch, const struct gzs_schema *schema,
				const struct gzs_array_type *types, bool with_time, size_t capacity)
{
	clear(batch);
	batch->schema = schema;
	batch->capacity = capacity;
	batch->arrays = gzs_arena_take(&batch->arena, schema->column_count, sizeof *batch->arrays);
	if (!batch->arrays)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < schema->column_count; i++, batch->array_count++)
		GZS_TRY(begin_array(batch, &batch->arrays[i], types[i]));
	with_time = with_time && schema->clock != GZS_TIMES_NONE;
	return begin_array(batch, &batch->time,
			   (struct gzs_array_type){with_time ? GZS_CELL_INTEGER : GZS_CELL_MISSING, .type = GZS_I64});
}

enum gzs_status gzs_batch_put_null(struct gzs_batch *batch, struct gzs_array *array, size_t row)
{
	if (!array->validity) {
		const size_t bytes = (batch->capacity + 7) / 8;
		if (!(array->validity = gzs_arena_take(&batch->arena, bytes, 1)))
			return GZS_NO_MEMORY;
		memset(array->validity, 0xff, bytes);
	}
	array->validity[row / 8] &= (uint8_t) ~(1U << row % 8);
	array->null_count++;
	gzs_word_set(array->values, gzs_array_width(array->as), row, 0);
	return GZS_OK;
}

/* The arena would give each short text 128 bytes, so they share pages. */
static char *take_text(struct gzs_batch *batch, size_t bytes)
{
	if (bytes > TEXT_PAGE_BYTES / 8)
		return gzs_arena_take(&batch->arena, bytes, 1);
	if (!batch->text_page || bytes > TEXT_PAGE_BYTES - batch->text_page_used) {
		batch->text_page = gzs_arena_take(&batch->arena, TEXT_PAGE_BYTES, 1);
		batch->text_page_used = 0;
	}
	batch->text_page_used += bytes;
	return batch->text_page ? batch->text_page + batch->text_page_used - bytes : NULL;
}

static enum gzs_status put_misfit(struct gzs_batch *batch, struct gzs_array *array, size_t row,
				  const struct gzs_cell *cell)
{
	struct gzs_misfit misfit = {row, *cell};
	char *text = take_text(batch, cell->text_bytes);
	if (!text)
		return GZS_NO_MEMORY;
	misfit.cell.text = cell->text_bytes ? memcpy(text, cell->text, cell->text_bytes) : text;
	gzs_buffer_put(&array->misfits, &misfit, sizeof misfit);
	GZS_TRY(gzs_buffer_status(&array->misfits));
	return gzs_batch_put_null(batch, array, row);
}

bool gzs_cell_fits(const struct gzs_cell *cell, struct gzs_array_type as, uint64_t *bits)
{
	const double number = cell->number;
	if (as.kind == GZS_CELL_TIME)
		return cell->kind == GZS_CELL_TIME && gzs_instant_to_ticks(cell->as.time, as.scale, (int64_t *)bits);
	if (cell->kind == GZS_CELL_TIME || cell->kind == GZS_CELL_TEXT)
		return false;
	if (as.as_spelled && (cell->kind == GZS_CELL_REAL) != (as.type == GZS_F64))
		return false;
	/* Digits too large for a double, as 1e999, are not the infinity that they round to. */
	if (isinf(number) && cell->text_bytes &&
	    !gzs_text_infinity((struct gzs_span){(const uint8_t *)cell->text, cell->text_bytes}))
		return false;
	if (as.type == GZS_F64) {
		*bits = gzs_f64_bits(number);
		if (cell->kind == GZS_CELL_INTEGER)
			return number < 0x1p63 && (int64_t)number == cell->as.integer;
		return cell->kind == GZS_CELL_REAL || (number < 0x1p64 && (uint64_t)number == cell->as.large);
	}
	if (cell->kind == GZS_CELL_REAL) {
		/* As an integer, -0 would lose its sign. */
		if (!(fabs(number) < EXACT_LIMIT) || (double)(int64_t)number != number ||
		    (number == 0 && signbit(number)))
			return false;
		*bits = (uint64_t)(int64_t)number;
	} else {
		*bits = cell->as.large;
	}
	return as.type == GZS_U64 ? number >= 0 : cell->kind != GZS_CELL_UNSIGNED;
}

enum gzs_status gzs_batch_put_cell(struct gzs_batch *batch, struct gzs_array *array, size_t row,
				   const struct gzs_cell *cell)
{
	if (cell->kind == GZS_CELL_MISSING)
		return gzs_batch_put_null(batch, array, row);
	if (gzs_cell_fits(cell, array->as, (uint64_t *)array->values + row))
		return GZS_OK;
	return put_misfit(batch, array, row, cell);
}

enum gzs_status gzs_batch_put_string(struct gzs_array *array, size_t row, struct gzs_span string)
{
	return gzs_dictionary_add(&array->dictionary, string, (uint32_t *)array->values + row);
}

enum gzs_status gzs_batch_put_field(struct gzs_batch *batch, size_t column, struct gzs_array *array, size_t row,
				    struct gzs_span field, struct gzs_buffer *scratch)
{
	struct gzs_cell cell = {.kind = GZS_CELL_TEXT};
	if (array->as.kind != GZS_CELL_TEXT)
		gzs_schema_read_cell(batch->schema, column, field, &cell);
	if (cell.kind != GZS_CELL_TEXT)
		return gzs_batch_put_cell(batch, array, row, &cell);
	gzs_buffer_clear(scratch);
	/* The strings of a line format are exact already, and their quotes are not doubled. */
	const bool is_line_string = batch->schema->syntax.format && field.bytes && *field.at == '"';
	if (array->as.as_spelled && !is_line_string && gzs_text_trim(field).bytes)
		gzs_cell_to_utf8(field, scratch);
	else if (!gzs_schema_read_string(batch->schema, column, field, scratch))
		return gzs_batch_put_null(batch, array, row);
	GZS_TRY(gzs_buffer_status(scratch));
	if (array->as.kind == GZS_CELL_TEXT)
		return gzs_batch_put_string(array, row, (struct gzs_span){scratch->data, scratch->size});
	cell.text = (const char *)scratch->data;
	cell.text_bytes = scratch->size;
	return put_misfit(batch, array, row, &cell);
}

enum gzs_status gzs_batch_put_bits(struct gzs_batch *batch, struct gzs_array *array, size_t row, enum gzs_type type,
				   uint64_t bits)
{
	struct gzs_cell cell = {.text = ""};
	char text[GZS_NUMBER_TEXT_BYTES];
	if (array->as.kind == GZS_CELL_TEXT)
		return gzs_batch_put_string(array, row,
					    (struct gzs_span){(uint8_t *)text, gzs_format_word(text, type, bits)});
	if (array->as.kind != GZS_CELL_TIME && array->as.type == type) {
		gzs_word_set(array->values, gzs_type_width(type), row, bits);
		return GZS_OK;
	}
	gzs_cell_from_bits(type, bits, &cell);
	if (cell.kind == GZS_CELL_MISSING && array->as.type == GZS_F64)
		cell.kind = GZS_CELL_REAL;
	return gzs_batch_put_cell(batch, array, row, &cell);
}

enum gzs_status gzs_batch_need_nanos(struct gzs_batch *batch)
{
	if (!batch->nanos)
		batch->nanos = gzs_arena_take_zeroed(&batch->arena, batch->capacity, sizeof *batch->nanos);
	return batch->nanos ? GZS_OK : GZS_NO_MEMORY;
}

enum gzs_status gzs_batch_put_time(struct gzs_batch *batch, size_t row, const struct gzs_row_time *time)
{
	if (time->missing && !time->unread.bytes && !time->ambiguity)
		return gzs_batch_put_null(batch, &batch->time, row);
	if (time->missing)
		return put_misfit(batch, &batch->time, row,
				  &(struct gzs_cell){.kind = GZS_CELL_TEXT,
						     .number = NAN,
						     .text = (const char *)time->unread.at,
						     .text_bytes = time->unread.bytes,
						     .ambiguity = time->ambiguity});
	const struct gzs_instant at = batch->schema->clock == GZS_TIMES_NUMBERS ? time->count : time->at;
	((int64_t *)batch->time.values)[row] = at.seconds;
	if (at.nanos)
		GZS_TRY(gzs_batch_need_nanos(batch));
	if (batch->nanos)
		batch->nanos[row] = at.nanos;
	return GZS_OK;
}
