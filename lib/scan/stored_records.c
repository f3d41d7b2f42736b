/* Binary records as a batch, from their stored columns or from their bytes. */
#include "scan/stored.h"

static bool has_nat(const struct gzs_column *column)
{
	return gzs_column_is_nat(column, GZS_NPY_NAT);
}

/* Whether the field's words are the array's values as they are. */
static bool is_own_type(const struct gzs_array *array, const struct gzs_column *column, enum gzs_type type)
{
	return !has_nat(column) && array->as.kind != GZS_CELL_TEXT && array->as.kind != GZS_CELL_TIME &&
	       array->as.type == type;
}

static enum gzs_status put_word(struct gzs_batch *batch, size_t column, size_t row, enum gzs_type type, uint64_t bits)
{
	if (gzs_column_is_nat(&batch->schema->columns[column], bits))
		return gzs_batch_put_null(batch, &batch->arrays[column], row);
	return gzs_batch_put_bits(batch, &batch->arrays[column], row, type, bits);
}

static enum gzs_status put_time(struct gzs_batch *batch, size_t row, uint64_t bits)
{
	struct gzs_row_time time;
	gzs_schema_record_time(batch->schema, bits, &time);
	return gzs_batch_put_time(batch, row, &time);
}

static enum gzs_status read_times(struct gzs_batch *batch, enum gzs_type type, const void *words)
{
	if (type == GZS_I64 && !has_nat(&batch->schema->columns[batch->schema->time_column])) {
		memcpy(batch->time.values, words, batch->rows * sizeof(int64_t));
		return GZS_OK;
	}
	for (size_t row = 0; row < batch->rows; row++)
		GZS_TRY(put_time(batch, row, gzs_word_get(words, gzs_type_width(type), row)));
	return GZS_OK;
}

enum gzs_status gzs_stored_records_read(struct gzs_work *work, struct gzs_records *records, struct gzs_batch *batch)
{
	void *room = gzs_arena_take(&work->arena, records->count, sizeof(uint64_t));
	if (!room)
		return GZS_NO_MEMORY;
	batch->rows = records->count;
	for (size_t i = 0; i < batch->array_count; i++) {
		struct gzs_array *array = &batch->arrays[i];
		const enum gzs_type type = records->columns[i].field.type;
		const bool is_time = batch->time.values && i == batch->schema->time_column;
		if (!array->values && !is_time)
			continue;
		void *words =
			array->values && is_own_type(array, &batch->schema->columns[i], type) ? array->values : room;
		GZS_TRY(gzs_records_read_column(work, records, i, words));
		for (size_t row = 0; array->values && words == room && row < batch->rows; row++)
			GZS_TRY(put_word(batch, i, row, type, gzs_word_get(words, gzs_type_width(type), row)));
		if (is_time)
			GZS_TRY(read_times(batch, type, words));
	}
	return GZS_OK;
}

enum gzs_status gzs_batch_put_records(struct gzs_batch *batch, const uint8_t *records, size_t count)
{
	const struct gzs_schema *schema = batch->schema;
	const size_t stride = schema->layout.record_bytes;
	const size_t first = batch->rows;
	for (size_t i = 0; i < batch->array_count; i++) {
		struct gzs_array *array = &batch->arrays[i];
		const struct gzs_field field = schema->columns[i].field;
		const bool is_own = is_own_type(array, &schema->columns[i], field.type);
		for (size_t k = 0; array->values && is_own && k < count; k++)
			gzs_word_set(array->values, gzs_type_width(field.type), first + k,
				     gzs_field_load(field, records + k * stride));
		for (size_t k = 0; array->values && !is_own && k < count; k++)
			GZS_TRY(put_word(batch, i, first + k, field.type, gzs_field_load(field, records + k * stride)));
		for (size_t k = 0; batch->time.values && i == schema->time_column && k < count; k++)
			GZS_TRY(put_time(batch, first + k, gzs_field_load(field, records + k * stride)));
	}
	batch->rows += count;
	return GZS_OK;
}
