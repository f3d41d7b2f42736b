/* Binary records of any layout. */
#include "convert/scanned.h"
#include "convert/value.h"
#include "convert/writers.h"

#include <inttypes.h>

/* Records are filled a field at a time, in runs that stay in the cache. */
#define RUN_BYTES 65536
#define RUN_MIN_ROWS 32
#define I24_MAX 0x7fffff

static enum gzs_status read_records(struct gzs_convert *convert)
{
	struct gzs_rows_options options = {GZS_ROWS_RAW, *convert->input->layout, .meaning = convert->options.meaning};
	return gzs_scanned_read(convert, &options);
}

enum gzs_status gzs_records_layout(struct gzs_convert *convert, struct gzs_layout *layout)
{
	const struct gzs_schema *table = &convert->schema;
	unsigned width = convert->parameters->width;
	gzs_layout_reset(layout, GZS_LAYOUT_RECORDS);
	bool fits = !gzs_is_timed(table) || gzs_layout_add(layout, GZS_I64, false, 1);
	for (size_t i = 0; fits && i < table->column_count; i++)
		fits = gzs_layout_add(layout, width ? gzs_float_of_width(width) : table->columns[i].type, false, 1);
	if (fits && layout->field_count)
		return GZS_OK;
	return gzs_convert_fail(convert, GZS_OVER_LIMIT, "a record cannot hold these %zu columns", table->column_count);
}

/* Some rows of a batch, and where their records go. */
struct run {
	const struct gzs_batch *batch;
	size_t first, count;
	uint8_t *records;
	size_t stride;
};

GZS_INLINE void store_word(uint8_t *to, unsigned bytes, bool big_endian, uint64_t bits)
{
	uint8_t word[sizeof bits];
	gzs_store_le64(word, big_endian ? __builtin_bswap64(bits) >> (64 - 8 * bytes) : bits);
	memcpy(to, word, bytes);
}

GZS_INLINE void copy_words(unsigned width, const struct run *run, const struct gzs_array *array, struct gzs_field field)
{
	uint8_t *to = run->records + field.offset;
	const void *values = array->values;
	for (size_t row = run->first, end = row + run->count, stride = run->stride; row < end; row++, to += stride)
		store_word(to, width, field.big_endian, gzs_word_get(values, width, row));
}

static enum gzs_status cast_cell(struct gzs_convert *convert, const struct run *run, const struct gzs_array *array,
				 size_t row, struct gzs_field field)
{
	uint64_t bits;
	convert->row = gzs_batch_row_number(run->batch, row);
	GZS_TRY(gzs_value_as(convert, array, row, field.type, &bits));
	if (field.packed) {
		int64_t number = gzs_word_signed(bits, gzs_type_width(field.type));
		int64_t nearest = GZS_MAX(GZS_MIN(number, I24_MAX), -I24_MAX - 1);
		if (nearest != number)
			GZS_TRY(gzs_convert_loss(convert, "%" PRId64 " would have to change to fit i24", number));
		bits = (uint64_t)nearest;
	}
	store_word(run->records + (row - run->first) * run->stride + field.offset, gzs_field_bytes(field),
		   field.big_endian, bits);
	return GZS_OK;
}

static enum gzs_status put_field(struct gzs_convert *convert, const struct run *run, const struct gzs_array *array,
				 struct gzs_field field)
{
	bool copies = array->as.type == field.type && !field.packed;
	unsigned width = gzs_type_width(field.type);
	if (copies && width == 8)
		copy_words(8, run, array, field);
	else if (copies && width == 4)
		copy_words(4, run, array, field);
	else if (copies && width == 2)
		copy_words(2, run, array, field);
	else if (copies)
		copy_words(1, run, array, field);
	for (size_t row = run->first; (!copies || array->null_count) && row < run->first + run->count; row++)
		if (!copies || !gzs_array_is_valid(array, row))
			GZS_TRY(cast_cell(convert, run, array, row, field));
	return GZS_OK;
}

static enum gzs_status put_run(struct gzs_convert *convert, const struct gzs_layout *layout, const struct run *run)
{
	const struct gzs_array *next = run->batch->arrays;
	size_t time_field =
		gzs_is_timed(&convert->schema) ? gzs_layout_time_field(layout) % layout->field_count : SIZE_MAX;
	size_t offset = 0;
	for (size_t i = 0, number = 0; i < layout->run_count; i++) {
		for (size_t k = 0; k < layout->runs[i].count; k++, number++) {
			struct gzs_field field = gzs_run_field(layout->runs[i], offset);
			GZS_TRY(put_field(convert, run, number == time_field ? &run->batch->time : next++, field));
			offset += gzs_field_bytes(field);
		}
	}
	return GZS_OK;
}

enum gzs_status gzs_records_put(struct gzs_convert *convert, const struct gzs_layout *layout,
				const struct gzs_batch *batch)
{
	struct run run = {batch, .stride = layout->record_bytes};
	for (; run.first < batch->rows; run.first += run.count) {
		run.count = GZS_MIN(GZS_MAX(RUN_BYTES / run.stride + 1, RUN_MIN_ROWS), batch->rows - run.first);
		run.records = gzs_buffer_reserve(&convert->out, run.count * run.stride);
		if (!run.records)
			return GZS_NO_MEMORY;
		GZS_TRY(put_run(convert, layout, &run));
		convert->out.size += run.count * run.stride;
		GZS_TRY(gzs_convert_drain(convert));
	}
	return GZS_OK;
}

static enum gzs_status begin_records(struct gzs_convert *convert)
{
	const struct gzs_schema *table = &convert->schema;
	size_t fields = convert->options.layout.field_count;
	if (fields == table->column_count + gzs_is_timed(table))
		return GZS_OK;
	return gzs_convert_fail(
		convert, GZS_BAD_ARGUMENT,
		"the layout has %zu fields for %s%zu columns of values: change -t, or choose with -p columns=", fields,
		gzs_is_timed(table) ? "a time and " : "", table->column_count);
}

static enum gzs_status write_records(struct gzs_convert *convert, const struct gzs_batch *batch)
{
	return gzs_records_put(convert, &convert->options.layout, batch);
}

const struct gzs_format gzs_format_records = {"LAYOUT",
					      "",
					      "binary records, such as f64, tv or i64,f32*3",
					      GZS_HOLDS_GRID,
					      GZS_FORMAT_OPTIONAL,
					      .has_layout = true,
					      .read = read_records,
					      .begin = begin_records,
					      .write = write_records};
