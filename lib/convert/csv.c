/* Any table in text on the way in, and plain CSV with a header on the way out. */
#include "convert/csv_text.h"
#include "convert/scanned.h"
#include "convert/value.h"
#include "convert/writers.h"

#include <inttypes.h>
#include <stdio.h>

static enum gzs_status read_text(struct gzs_convert *convert)
{
	struct gzs_rows_options options = {
		GZS_ROWS_RAW, {.kind = GZS_LAYOUT_TEXT}, .meaning = convert->options.meaning};
	return gzs_scanned_read(convert, &options);
}

void gzs_column_put_name(const struct gzs_schema *schema, size_t index, struct gzs_buffer *out)
{
	const char *name = schema->columns[index].name;
	gzs_buffer_put_text(out, name ? name : "value");
	if (!name && schema->column_count > 1)
		gzs_buffer_put_decimal(out, (int64_t)index + 1);
}

static void put_text(struct gzs_convert *convert, struct gzs_span text)
{
	(convert->encoder ? gzs_csv_put_stored : gzs_csv_put)(&convert->out, text);
}

enum gzs_status gzs_csv_begin(struct gzs_convert *convert)
{
	const struct gzs_schema *table = &convert->schema;
	struct gzs_buffer *name = &convert->text;
	if (gzs_is_timed(table))
		put_text(convert, gzs_span_of(gzs_time_name(&convert->origin)));
	for (size_t i = 0; i < table->column_count; i++) {
		gzs_buffer_clear(name);
		gzs_column_put_name(table, i, name);
		GZS_TRY(gzs_buffer_status(name));
		gzs_buffer_put(&convert->out, ",", i || gzs_is_timed(table));
		put_text(convert, name->size ? (struct gzs_span){name->data, name->size} : gzs_span_of(""));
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

bool gzs_csv_put_row_time(struct gzs_buffer *out, const struct gzs_batch *batch, size_t row)
{
	const struct gzs_schema *schema = batch->schema;
	if (!gzs_is_timed(schema) || !gzs_array_is_valid(&batch->time, row))
		return true;
	if (schema->clock == GZS_TIMES_NUMBERS)
		put_count(out, gzs_batch_time(batch, row));
	else if (!gzs_csv_put_time(out, gzs_batch_time(batch, row), schema->time_has_clock, 'T'))
		return false;
	else if (schema->time_has_zone && schema->time_has_clock)
		gzs_buffer_put_byte(out, 'Z');
	return true;
}

static enum gzs_status put_cell(struct gzs_convert *convert, const struct gzs_batch *batch, size_t column, size_t row)
{
	const struct gzs_array *array = &batch->arrays[column];
	struct gzs_span text;
	enum gzs_type type;
	uint64_t bits;
	if (gzs_value_text(batch, column, row, &text)) {
		put_text(convert, text);
		return GZS_OK;
	}
	if (convert->origin.null_is_absent && !gzs_array_is_valid(array, row)) {
		struct gzs_cell cell;
		gzs_array_cell(array, row, &cell);
		if (cell.kind == GZS_CELL_MISSING)
			return GZS_OK;
	}
	GZS_TRY(gzs_value_word(convert, array, row, &type, &bits));
	return gzs_word_print(convert, type, bits, &convert->out);
}

enum gzs_status gzs_csv_row(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	struct gzs_buffer *out = &convert->out;
	if (!gzs_csv_put_row_time(out, batch, row))
		return gzs_convert_loss(convert, "the time is out of range for a date");
	for (size_t i = 0; i < batch->schema->column_count; i++) {
		if (i || gzs_is_timed(batch->schema))
			gzs_buffer_put_byte(out, ',');
		GZS_TRY(put_cell(convert, batch, i, row));
	}
	gzs_buffer_put_byte(out, '\n');
	return GZS_OK;
}

const struct gzs_format gzs_format_csv = {
	"csv",        ".csv .tsv .txt .dat",  "a table in text", GZS_HOLDS_TABLE,        GZS_FORMAT_OPTIONAL,
	.text = true, .keeps_spelling = true, .read = read_text, .begin = gzs_csv_begin, .row = gzs_csv_row};
