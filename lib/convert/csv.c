/* Any table in text on the way in, and plain CSV with a header on the way out. */
#include "convert/csv_text.h"
#include "convert/res_csv.h"
#include "convert/source.h"
#include "convert/writers.h"

#include <inttypes.h>
#include <stdio.h>

static enum gzs_status read_text(struct gzs_convert *convert)
{
	struct gzs_rows_options options = {
		GZS_ROWS_RAW, {.kind = GZS_LAYOUT_TEXT}, .meaning = convert->options.meaning};
	return gzs_res_csv_is_next(&convert->in) ? gzs_res_csv_read(convert) : gzs_source_read(convert, &options, NULL);
}

void gzs_column_put_name(const struct gzs_point_table *table, size_t index, struct gzs_buffer *out)
{
	const char *name = table->columns[index].name;
	gzs_buffer_put_text(out, name ? name : "value");
	if (!name && table->column_count > 1)
		gzs_buffer_put_decimal(out, (int64_t)index + 1);
}

enum gzs_status gzs_csv_begin(struct gzs_convert *convert)
{
	const struct gzs_point_table *table = &convert->table;
	struct gzs_buffer *name = &convert->text;
	if (table->timed)
		gzs_csv_put(&convert->out,
			    gzs_span_of(table->time_name && *table->time_name ? table->time_name : "timestamp"));
	for (size_t i = 0; i < table->column_count; i++) {
		gzs_buffer_clear(name);
		gzs_column_put_name(table, i, name);
		GZS_TRY(gzs_buffer_status(name));
		gzs_buffer_put(&convert->out, ",", i || table->timed);
		gzs_csv_put(&convert->out, name->size ? (struct gzs_span){name->data, name->size} : gzs_span_of(""));
	}
	gzs_buffer_put_byte(&convert->out, '\n');
	return GZS_OK;
}

static void put_count(struct gzs_buffer *out, struct gzs_instant count)
{
	/* The whole part is rounded down, so below zero the fraction counts back from the next one. */
	bool negative = count.seconds < 0 && count.nanos;
	gzs_buffer_put(out, "-", negative);
	gzs_buffer_put_decimal(out, negative ? -(count.seconds + 1) : count.seconds);
	if (!count.nanos)
		return;
	char fraction[16];
	size_t bytes = (size_t)snprintf(fraction, sizeof fraction, ".%09" PRIu32,
					negative ? GZS_SECOND_NANOS - count.nanos : count.nanos);
	while (fraction[bytes - 1] == '0')
		bytes--;
	gzs_buffer_put(out, fraction, bytes);
}

enum gzs_status gzs_csv_row(struct gzs_convert *convert, const struct gzs_point_row *row)
{
	const struct gzs_point_table *table = &convert->table;
	struct gzs_buffer *out = &convert->out;
	if (table->timed && !table->dates)
		put_count(out, row->time);
	else if (table->timed && !gzs_csv_put_time(out, row->time, table->has_clock, 'T'))
		return gzs_convert_loss(convert, "the time is out of range for a date");
	gzs_buffer_put(out, "Z", table->dates && table->has_zone && table->has_clock);
	for (size_t i = 0; i < table->column_count; i++) {
		const struct gzs_value *value = &row->values[i];
		gzs_buffer_put(out, ",", i || table->timed);
		if (value->kind == GZS_VALUE_NUMBER)
			GZS_TRY(gzs_value_print(convert, value, out));
		else if (value->kind == GZS_VALUE_TEXT)
			gzs_csv_put(out, (struct gzs_span){(const uint8_t *)value->text, value->text_bytes});
	}
	gzs_buffer_put_byte(out, '\n');
	return GZS_OK;
}

const struct gzs_format gzs_format_csv = {
	"csv",        ".csv .tsv .txt .dat", "a table in text",      GZS_HOLDS_TABLE,   GZS_FORMAT_OPTIONAL,
	.text = true, .read = read_text,     .begin = gzs_csv_begin, .row = gzs_csv_row};
