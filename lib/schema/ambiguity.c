/* Reads ahead for a row that shows the order of day and month, or the decimal mark. */
#include "schema/cell.h"
#include "schema/sample.h"
#include "text/time_format.h"

#define AHEAD_MAX_BYTES ((size_t)32 << 20)
/* Any date has shown its day and month within these. */
#define DATE_BYTES 10
#define THOUSANDS_LINES 100

bool gzs_decimal_infer(const struct gzs_dialect *dialect, struct gzs_span text, uint8_t *decimal)
{
	struct gzs_number point;
	struct gzs_number comma;
	struct gzs_span unit;
	size_t mark = 0;
	while (mark < text.bytes && text.at[mark] != '.' && text.at[mark] != ',')
		mark++;
	if (mark == text.bytes)
		return true;
	bool is_point = gzs_quantity_parse(text, '.', &point, &unit);
	if (is_point && !point.has_mark && !point.group.bytes)
		return true;
	bool is_comma = gzs_quantity_parse(text, ',', &comma, &unit);
	/* Nobody marks thousands in front of an exponent, as 1.520e+02 would with decimal commas. */
	is_point = is_point && !(point.group.bytes && point.exponent_letter);
	is_comma = is_comma && !(comma.group.bytes && comma.exponent_letter);
	if (is_point != is_comma)
		*decimal = is_point ? '.' : ',';
	if (!is_point || !is_comma || point.exponent == comma.exponent)
		return true;
	/* Only where semicolons hint at decimal commas could 1.234 be a thousand and more. */
	return point.has_mark && dialect->separator != ';';
}

unsigned gzs_date_orders(struct gzs_span text)
{
	unsigned orders = 0;
	for (enum gzs_date_order order = GZS_ORDER_DMY; order <= GZS_ORDER_YMD; order++) {
		struct gzs_time_pattern pattern = {0};
		struct gzs_instant instant;
		if (gzs_time_read(&pattern, order, text.at, text.bytes, &instant) && pattern.order)
			orders |= 1U << order;
	}
	return orders;
}

static void infer_order(struct gzs_column *column, struct gzs_span text)
{
	unsigned left = column->open_orders & gzs_date_orders(text);
	if (left & (left - 1)) {
		column->open_orders = left;
	} else if (left) {
		struct gzs_instant instant;
		column->order = (enum gzs_date_order)(gzs_bit_length(left) - 1);
		column->open_orders = 0;
		column->pattern.count = 0;
		gzs_time_read(&column->pattern, column->order, text.at, text.bytes, &instant);
	}
}

static bool is_ambiguous(const struct gzs_schema *schema)
{
	for (size_t i = 0; i < schema->column_count; i++)
		if (schema->columns[i].open_orders)
			return true;
	return schema->decimal_doubted && !schema->decimal;
}

/* `fields` has room for two rows: this one and the one before. */
static void infer(struct gzs_schema *schema, struct gzs_span text, struct gzs_span *fields)
{
	size_t columns = schema->column_count;
	struct gzs_span *last = memset(fields + columns, 0, columns * sizeof *fields);
	while (text.bytes && is_ambiguous(schema)) {
		struct gzs_row row = gzs_row_read(&schema->dialect, text, fields, columns);
		text = gzs_span_after(text, row.bytes);
		size_t count = gzs_row_is_data(&schema->dialect, &row) ? GZS_MIN(row.fields, columns) : 0;
		for (size_t i = 0; i < count; i++) {
			if (schema->decimal_doubted && !schema->decimal)
				gzs_decimal_infer(&schema->dialect, gzs_text_trim(fields[i]), &schema->decimal);
			if (!schema->columns[i].open_orders)
				continue;
			struct gzs_span date = gzs_text_trim(fields[i]);
			size_t same = GZS_MIN(date.bytes, DATE_BYTES);
			if (same && (date.bytes != last[i].bytes || !gzs_is_digit(*date.at) ||
				     memcmp(date.at, last[i].at, same) != 0))
				infer_order(&schema->columns[i], date);
			last[i] = date;
		}
	}
}

/* Wherever dates are written as 01.07.2014, the day comes first. */
static void assume_day_first(struct gzs_schema *schema, size_t index)
{
	struct gzs_column *column = &schema->columns[index];
	char format[GZS_TIME_FORMAT_BYTES];
	if (!(column->open_orders >> GZS_ORDER_DMY & 1))
		return;
	gzs_time_pattern_to_format(&column->pattern, format);
	if (!strstr(format, "%d.%m.%Y") && !strstr(format, "%m.%d.%Y"))
		return;
	column->order = GZS_ORDER_DMY;
	column->open_orders = 0;
	gzs_schema_doubt(schema, index,
			 "the dates in column %zu are read with the day first; --date-order=dmy or mdy settles that",
			 index + 1);
}

/* Where commas part the cells, a long column of "10,844" with never more or fewer digits behind is one of thousands. */
static void assume_thousands(struct gzs_schema *schema, struct gzs_span rows)
{
	if (schema->decimal || !schema->decimal_doubted || schema->dialect.separator != ',' ||
	    gzs_schema_count_lines(schema, rows) < THOUSANDS_LINES)
		return;
	schema->decimal = '.';
	gzs_schema_doubt(schema, GZS_NO_COLUMN,
			 "commas in numbers are read as thousands marks; --decimal=point or comma settles that");
}

enum gzs_status gzs_schema_settle_ambiguity(struct gzs_schema *schema, struct gzs_survey_input *input,
					    size_t head_bytes)
{
	struct gzs_span *fields = gzs_arena_take(&schema->arena, 2 * schema->column_count, sizeof *fields);
	if (!fields)
		return GZS_NO_MEMORY;
	for (size_t done = head_bytes;;) {
		size_t whole = gzs_survey_whole_bytes(schema, input);
		if (whole > done)
			infer(schema, (struct gzs_span){input->window.at + done, whole - done}, fields);
		done = GZS_MAX(done, whole);
		if (!is_ambiguous(schema) || input->ended || input->window.bytes >= AHEAD_MAX_BYTES)
			break;
		input->widen(input, input->window.bytes + input->window.bytes / 8 + 1);
	}
	for (size_t i = 0; i < schema->column_count; i++)
		assume_day_first(schema, i);
	assume_thousands(schema, gzs_span_after(input->window, head_bytes));
	return GZS_OK;
}
