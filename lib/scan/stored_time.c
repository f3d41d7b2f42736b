/* Each row's time, from the stored columns of a table. */
#include "scan/stored.h"

#include "text/digits.h"

#include <limits.h>

struct parts {
	struct gzs_stored_column columns[GZS_TIME_MAX_COLUMNS];
	size_t count;
};

/* `items` has, for each part, the number of items before the row. */
static enum gzs_status read_row(const struct gzs_schema *schema, const struct parts *parts, size_t row,
				const size_t *items, struct gzs_row_time *time)
{
	struct gzs_span fields[GZS_TIME_MAX_COLUMNS];
	for (size_t i = 0; i < parts->count; i++)
		GZS_TRY(gzs_stored_field(&parts->columns[i], row, items[i], &fields[i]));
	gzs_schema_read_time(schema, fields, time);
	return GZS_OK;
}

static enum gzs_status read_rows(const struct parts *parts, struct gzs_batch *batch)
{
	size_t items[GZS_TIME_MAX_COLUMNS] = {0};
	for (size_t row = 0; row < batch->rows; row++) {
		struct gzs_row_time time;
		GZS_TRY(read_row(batch->schema, parts, row, items, &time));
		GZS_TRY(gzs_batch_put_time(batch, row, &time));
		for (size_t i = 0; i < parts->count; i++)
			items[i] += gzs_stored_has_item(&parts->columns[i], row);
	}
	return GZS_OK;
}

/* With a constant `unit`, the compiler divides by multiplying. Returns whether any has a fraction. */
GZS_INLINE bool split_by(int64_t unit, int64_t *restrict ticks, uint32_t *restrict nanos, size_t rows)
{
	uint32_t any = 0;
	for (size_t row = 0; row < rows; row++) {
		const int64_t rest = ticks[row] % unit;
		ticks[row] = ticks[row] / unit - (rest < 0);
		any |= nanos[row] = (uint32_t)((rest < 0 ? rest + unit : rest) * (GZS_SECOND_NANOS / unit));
	}
	return any;
}

static enum gzs_status split_ticks(struct gzs_batch *batch, unsigned scale)
{
	int64_t *ticks = batch->time.values;
	uint32_t *nanos = gzs_arena_take(&batch->arena, batch->capacity, sizeof *nanos);
	if (!nanos)
		return GZS_NO_MEMORY;
	const bool any = scale == 3   ? split_by(1000, ticks, nanos, batch->rows)
			 : scale == 6 ? split_by(1000000, ticks, nanos, batch->rows)
			 : scale == 9 ? split_by(GZS_SECOND_NANOS, ticks, nanos, batch->rows)
				      : split_by((int64_t)gzs_powers_of_ten[scale], ticks, nanos, batch->rows);
	batch->nanos = any ? nanos : NULL;
	return GZS_OK;
}

/* A part's values as ticks of 10^-scale, or NULL if some row has none. They are in the batch's array, or in `room`. */
static enum gzs_status find_ticks(struct gzs_work *work, const struct gzs_stored_column *stored, unsigned scale,
				  struct gzs_batch *batch, int64_t *room, const int64_t **ticks)
{
	const struct gzs_array *own = &batch->arrays[stored->index];
	const struct gzs_array_type as = {stored->times ? GZS_CELL_TIME : GZS_CELL_INTEGER, GZS_I64, .scale = scale};
	*ticks = NULL;
	if (own->as.kind == as.kind && own->as.scale == scale) {
		*ticks = own->null_count ? NULL : own->values;
		return GZS_OK;
	}
	struct gzs_array array = {.as = as, .values = room};
	array.misfits.budget = work->arena.budget;
	const enum gzs_status status =
		array.values ? gzs_stored_column_read(work, stored, batch, &array) : GZS_NO_MEMORY;
	gzs_buffer_free(&array.misfits);
	*ticks = array.null_count ? NULL : array.values;
	return status;
}

/* The digits of the fraction, or more than any has if the time is not simply the sum of its parts' values. */
static unsigned find_scale(const struct gzs_schema *schema, const struct parts *parts, size_t rows)
{
	const bool numbers = schema->clock == GZS_TIMES_NUMBERS;
	unsigned scale = 0;
	for (size_t i = 0; i < parts->count; i++) {
		const struct gzs_stored_column *stored = &parts->columns[i];
		const struct gzs_notation *notation = &stored->column->notation;
		const bool is_whole = gzs_stored_has_integers(stored->column);
		if (stored->items->count < rows || !(numbers ? is_whole : notation->kind == GZS_TABLE_TIME) ||
		    parts->count > (numbers ? 1 : 2) || schema->time_parts.roles[i] == GZS_ROLE_FORMAT)
			return UINT_MAX;
		scale = GZS_MAX(scale, numbers ? 0 : (stored->column->pattern.scale + 2U) / 3 * 3);
	}
	return scale;
}

/* Sets `done` if the sum of the parts is, in the first row and the last, the time that the schema reads. */
static enum gzs_status add_parts(struct gzs_work *work, const struct parts *parts, struct gzs_batch *batch, bool *done)
{
	const unsigned scale = find_scale(batch->schema, parts, batch->rows);
	const size_t rows = batch->rows;
	int64_t *sums = batch->time.values;
	if (scale > GZS_TIME_MAX_SCALE)
		return GZS_OK;
	for (size_t i = 0; i < parts->count; i++) {
		const int64_t *ticks;
		int64_t *room = i ? gzs_arena_take(&work->arena, rows, sizeof *room) : sums;
		GZS_TRY(find_ticks(work, &parts->columns[i], scale, batch, room, &ticks));
		if (!ticks)
			return GZS_OK;
		if (!i && ticks != sums)
			memcpy(sums, ticks, rows * sizeof *sums);
		for (size_t row = 0; i && row < rows; row++)
			if (__builtin_add_overflow(sums[row], ticks[row], &sums[row]))
				return GZS_OK;
	}
	if (scale)
		GZS_TRY(split_ticks(batch, scale));
	*done = true;
	for (size_t i = 0; i < 2; i++) {
		const size_t row = i ? rows - 1 : 0;
		const struct gzs_instant sum = gzs_batch_time(batch, row);
		struct gzs_row_time time;
		GZS_TRY(read_row(batch->schema, parts, row, (size_t[GZS_TIME_MAX_COLUMNS]){row, row}, &time));
		const struct gzs_instant at = batch->schema->clock == GZS_TIMES_NUMBERS ? time.count : time.at;
		*done &= !time.missing && at.seconds == sum.seconds && at.nanos == sum.nanos;
	}
	return GZS_OK;
}

/* Numbers with a fraction are exact only in their digits. Sets `done` if every row has a plain number. */
static enum gzs_status read_digits(struct gzs_work *work, const struct gzs_stored_column *stored,
				   struct gzs_batch *batch, bool *done)
{
	const struct gzs_table_column *column = stored->column;
	bool plain = column->shapes && stored->items->count == batch->rows && !batch->schema->sentinel_count;
	for (size_t i = 0; plain && i < column->shape_count; i++)
		plain = gzs_shape_is_plain(batch->schema, stored->index, column, i);
	if (!plain)
		return GZS_OK;
	const void *values = gzs_indexed_expand(&work->arena, &stored->items->values, column->width, batch->rows);
	GZS_TRY(values ? gzs_batch_need_nanos(batch) : GZS_NO_MEMORY);
	struct gzs_number number = {0};
	uint32_t any = 0;
	for (size_t row = 0; row < batch->rows; row++) {
		const int64_t value = gzs_word_signed(gzs_word_get(values, column->width, row), column->width);
		struct gzs_scientific digits;
		struct gzs_instant count;
		if (!gzs_notation_read(&column->notation, column->shapes, value, &number.negative, &digits))
			return GZS_OK;
		number.digits = digits.digits;
		number.exponent = digits.exponent;
		if (!gzs_count_from_number(&number, &count))
			return GZS_OK;
		((int64_t *)batch->time.values)[row] = count.seconds;
		any |= batch->nanos[row] = count.nanos;
	}
	batch->nanos = any ? batch->nanos : NULL;
	*done = true;
	return GZS_OK;
}

enum gzs_status gzs_stored_times_read(struct gzs_work *work, const struct gzs_loaded *loaded, struct gzs_batch *batch)
{
	size_t indexes[GZS_TIME_MAX_COLUMNS];
	struct parts parts = {.count = gzs_schema_time_columns(batch->schema, indexes)};
	bool done = false;
	for (size_t i = 0; i < parts.count; i++)
		GZS_TRY(gzs_stored_column_init(work, loaded, indexes[i], &parts.columns[i]));
	GZS_TRY(add_parts(work, &parts, batch, &done));
	if (!done && batch->schema->clock == GZS_TIMES_NUMBERS)
		GZS_TRY(read_digits(work, parts.columns, batch, &done));
	if (done)
		return GZS_OK;
	batch->nanos = NULL;
	return read_rows(&parts, batch);
}
