/* Binary records of any layout. */
#include "convert/source.h"
#include "convert/writers.h"

static enum gzs_status read_records(struct gzs_convert *convert)
{
	struct gzs_rows_options options = {GZS_ROWS_RAW, *convert->input->layout, .meaning = convert->options.meaning};
	return gzs_source_read(convert, &options, NULL);
}

enum gzs_status gzs_records_layout(struct gzs_convert *convert, struct gzs_layout *layout)
{
	const struct gzs_point_table *table = &convert->table;
	unsigned width = convert->parameters->width;
	gzs_layout_reset(layout, GZS_LAYOUT_RECORDS);
	bool fits = !table->timed || gzs_layout_add(layout, GZS_I64, false, 1);
	for (size_t i = 0; fits && i < table->column_count; i++)
		fits = gzs_layout_add(layout, width ? gzs_float_of_width(width) : table->columns[i].type, false, 1);
	if (fits && layout->field_count)
		return GZS_OK;
	return gzs_convert_fail(convert, GZS_OVER_LIMIT, "a record cannot hold these %zu columns", table->column_count);
}

enum gzs_status gzs_records_put(struct gzs_convert *convert, const struct gzs_layout *layout,
				const struct gzs_point_row *row)
{
	const struct gzs_value time = {.type = GZS_I64, .bits = (uint64_t)row->time.seconds};
	const struct gzs_value *next = row->values;
	size_t time_field = convert->table.timed ? gzs_layout_time_field(layout) % layout->field_count : SIZE_MAX;
	uint8_t *to = gzs_buffer_reserve(&convert->out, layout->record_bytes + sizeof(uint64_t));
	if (!to)
		return GZS_NO_MEMORY;
	for (size_t run = 0, field = 0; run < layout->run_count; run++) {
		enum gzs_type type = (enum gzs_type)layout->runs[run].type;
		unsigned width = gzs_type_width(type);
		for (size_t i = 0; i < layout->runs[run].count; i++, field++, to += width) {
			uint64_t bits;
			GZS_TRY(gzs_value_as(convert, field == time_field ? &time : next++, type, &bits));
			gzs_store_le64(to, layout->runs[run].big_endian ? __builtin_bswap64(bits) >> (64 - 8 * width)
									: bits);
		}
	}
	convert->out.size += layout->record_bytes;
	return GZS_OK;
}

static enum gzs_status begin_records(struct gzs_convert *convert)
{
	const struct gzs_point_table *table = &convert->table;
	size_t fields = convert->options.layout.field_count;
	if (fields == table->column_count + table->timed)
		return GZS_OK;
	return gzs_convert_fail(
		convert, GZS_BAD_ARGUMENT,
		"the layout has %zu fields for %s%zu columns of values: change -t, or choose with -p columns=", fields,
		table->timed ? "a time and " : "", table->column_count);
}

static enum gzs_status write_record(struct gzs_convert *convert, const struct gzs_point_row *row)
{
	return gzs_records_put(convert, &convert->options.layout, row);
}

const struct gzs_format gzs_format_records = {"LAYOUT",
					      "",
					      "binary records, such as f64, tv or i64,f32*3",
					      GZS_HOLDS_GRID,
					      GZS_FORMAT_OPTIONAL,
					      .read = read_records,
					      .begin = begin_records,
					      .row = write_record};
