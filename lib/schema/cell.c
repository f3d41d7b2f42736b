#include "schema/cell.h"

#include "schema/value.h"
#include "text/time_format.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#define SHOWN_BYTES 64
/* From the day 0 of a spreadsheet, 1899-12-30, and from .NET's, 0001-01-01, to 1970. */
#define SERIAL_DAYS 25569
#define TICKS_SECONDS INT64_C(62135596800)
#define SERIAL_MAX 2958465 /* 9999-12-31 */

void gzs_ambiguity_print(char message[GZS_SCHEMA_MESSAGE_BYTES], uint64_t row, struct gzs_span text,
			 const char *ambiguity)
{
	snprintf(message, GZS_SCHEMA_MESSAGE_BYTES, "row %" PRIu64 ": '%.*s' %s", row,
		 (int)GZS_MIN(text.bytes, SHOWN_BYTES), (const char *)text.at, ambiguity);
}

/* A field past the last column is read as one of a column about which nothing is known. */
static const struct gzs_column *column_at(const struct gzs_schema *schema, size_t index)
{
	static const struct gzs_column unknown;
	return index < schema->column_count ? &schema->columns[index] : &unknown;
}

uint8_t gzs_schema_decimal(const struct gzs_schema *schema, size_t index)
{
	const uint8_t own = column_at(schema, index)->decimal;
	return own ? own : schema->decimal ? schema->decimal : '.';
}

/* How a table that was written with types spells a null. A string that looks like this is in quotes. */
static bool is_null(struct gzs_span field)
{
	return !field.bytes || gzs_span_equal(field, gzs_span_of("NA"));
}

bool gzs_schema_is_missing(const struct gzs_schema *schema, size_t index, struct gzs_span text)
{
	/* NA is also Namibia, which --type can say. */
	const bool is_text = column_at(schema, index)->stated == GZS_STATED_TEXT;
	const struct gzs_column *column = column_at(schema, index);
	if (column->declaration.bytes ? !column->is_all_text && is_null(text)
	    : is_text                 ? !text.bytes
				      : gzs_text_is_missing(text))
		return true;
	struct gzs_span value;
	for (const char *rest = schema->meaning.missing; *rest && gzs_meaning_next(&rest, &value);)
		if (gzs_span_equal(value, text))
			return true;
	struct gzs_number number;
	if (!schema->sentinel_count || is_text ||
	    !gzs_quantity_parse(text, gzs_schema_decimal(schema, index), &number, &value))
		return false;
	for (size_t i = 0; i < schema->sentinel_count; i++)
		if (schema->sentinels[i] == gzs_f64_from_bits(gzs_number_f64(&number)))
			return true;
	return false;
}

bool gzs_column_read_number(const struct gzs_column *column, struct gzs_span text, uint8_t decimal,
			    struct gzs_number *number)
{
	struct gzs_span unit;
	return gzs_quantity_parse(text, decimal, number, &unit) &&
	       (!unit.bytes || gzs_span_equal(unit, (struct gzs_span){column->unit_text, column->unit_bytes}));
}

bool gzs_schema_read_number(const struct gzs_schema *schema, size_t index, struct gzs_span text,
			    struct gzs_number *number, const char **ambiguity)
{
	const struct gzs_column *column = column_at(schema, index);
	uint8_t decimal = column->decimal ? column->decimal : schema->decimal;
	const bool is_sure = decimal || gzs_decimal_infer(&schema->dialect, text, &decimal);
	const bool is_number = gzs_column_read_number(column, text, decimal ? decimal : '.', number);
	if (is_number && !is_sure)
		*ambiguity = "may have a decimal mark or a thousands mark: give --decimal=point or --decimal=comma";
	return is_number && is_sure;
}

/* A column's dates may change their spelling, but not the order of their day and month. */
static bool read_by_pattern(const struct gzs_schema *schema, const struct gzs_column *column, struct gzs_span text,
			    struct gzs_instant *time, const char **ambiguity)
{
	struct gzs_time_pattern pattern = column->pattern;
	if (pattern.order && pattern.order != column->order)
		pattern.count = 0;
	if (gzs_time_read(&pattern, column->order, text.at, text.bytes, time) &&
	    pattern.has_date == column->pattern.has_date)
		return true;
	if (!column->pattern.has_date || !gzs_date_orders(text))
		return false;
	if (column->order && schema->meaning.date_order)
		*ambiguity = "is no date in the order given by --date-order";
	else if (column->order)
		*ambiguity = "has day and month in another order than earlier rows, which no --date-order settles";
	else if (column->open_orders >> GZS_ORDER_YMD & 1)
		*ambiguity = "may have its day, month or year first: give --date-order=dmy, mdy or ymd";
	else
		*ambiguity = "may have its day or its month first: give --date-order=dmy or --date-order=mdy";
	return false;
}

/* One o'clock is 0.041666..., so a fraction of a day stands for the second or millisecond that rounds to it. */
struct gzs_instant gzs_instant_from_fraction(struct gzs_instant count, unsigned decimals, uint32_t unit_seconds)
{
	uint64_t nanos = (uint64_t)count.nanos * unit_seconds;
	uint64_t doubt = (uint64_t)unit_seconds * GZS_SECOND_NANOS / 2;
	for (unsigned i = 0; i < GZS_MIN(decimals, GZS_TIME_MAX_SCALE - 1); i++)
		doubt /= 10;
	const uint64_t second = (nanos + GZS_SECOND_NANOS / 2) / GZS_SECOND_NANOS * GZS_SECOND_NANOS;
	nanos = (nanos > second ? nanos - second : second - nanos) <= doubt ? second
									    : (nanos + 500000) / 1000000 * 1000000;
	return (struct gzs_instant){count.seconds * unit_seconds + (int64_t)(nanos / GZS_SECOND_NANOS),
				    (uint32_t)(nanos % GZS_SECOND_NANOS)};
}

bool gzs_column_time_of_count(const struct gzs_column *column, struct gzs_instant count, unsigned decimals,
			      struct gzs_instant *time)
{
	if (column->spelling == GZS_SPELLED_AS_EPOCH) {
		*time = gzs_instant_from_count(count, column->epoch_unit);
		return true;
	}
	if (count.seconds < 0 || (column->spelling == GZS_SPELLED_AS_SERIAL && count.seconds > SERIAL_MAX))
		return false;
	if (column->spelling == GZS_SPELLED_AS_SERIAL) {
		count.seconds -= column->has_date ? SERIAL_DAYS : 0;
		*time = gzs_instant_from_fraction(count, decimals, GZS_DAY_SECONDS);
	} else {
		*time = gzs_instant_from_ticks(count.seconds, GZS_TICKS_SCALE);
		time->seconds -= TICKS_SECONDS;
	}
	return true;
}

bool gzs_schema_read_instant(const struct gzs_schema *schema, size_t index, struct gzs_span text,
			     struct gzs_instant *time, const char **ambiguity)
{
	const struct gzs_column *column = &schema->columns[index];
	struct gzs_number number;
	struct gzs_instant count;
	if (column->spelling == GZS_SPELLED_BY_PATTERN)
		return read_by_pattern(schema, column, gzs_column_period_start(column, text), time, ambiguity);
	if (column->spelling == GZS_SPELLED_BY_FORMAT)
		return gzs_time_format_read(schema->meaning.time_format, text, time);
	return gzs_schema_read_number(schema, index, text, &number, ambiguity) &&
	       gzs_count_from_number(&number, &count) && gzs_column_time_of_count(column, count, number.decimals, time);
}

static void set_number(const struct gzs_column *column, const struct gzs_number *number, struct gzs_cell *cell)
{
	int64_t whole;
	gzs_cell_from_number(number, cell);
	if (column->stated == GZS_STATED_FLOAT) {
		cell->kind = GZS_CELL_REAL;
		cell->as.real = cell->number;
	} else if (column->stated == GZS_STATED_INT && cell->kind == GZS_CELL_REAL &&
		   gzs_number_scaled(number, 0, &whole)) {
		cell->kind = GZS_CELL_INTEGER;
		cell->as.integer = whole;
	}
}

/*
 * Whether this is a string of a line format, in a column of text. It is then exactly what is between its quotes: it
 * may be empty or padded, and "NA" or "null" is no missing cell unless --missing says so.
 */
static bool is_exact_string(const struct gzs_schema *schema, size_t index, struct gzs_span field,
			    struct gzs_span *string)
{
	if (!schema->syntax.format || field.bytes < 2 || *field.at != '"' ||
	    column_at(schema, index)->kind != GZS_CELL_TEXT)
		return false;
	*string = (struct gzs_span){field.at + 1, field.bytes - 2};
	struct gzs_span value;
	for (const char *rest = schema->meaning.missing; *rest && gzs_meaning_next(&rest, &value);)
		if (gzs_span_equal(value, *string))
			return false;
	return true;
}

void gzs_schema_read_cell(const struct gzs_schema *schema, size_t index, struct gzs_span field, struct gzs_cell *cell)
{
	const struct gzs_column *column = column_at(schema, index);
	const struct gzs_span text = gzs_text_trim(field);
	struct gzs_number number;
	*cell = (struct gzs_cell){.number = NAN, .text = (const char *)text.at, .text_bytes = text.bytes};
	struct gzs_span string;
	if (is_exact_string(schema, index, field, &string)) {
		*cell = (struct gzs_cell){.kind = GZS_CELL_TEXT,
					  .number = NAN,
					  .text = (const char *)string.at,
					  .text_bytes = string.bytes};
		return;
	}
	if (gzs_schema_is_missing(schema, index, text) || (column->declaration.bytes && is_null(field)))
		return;
	cell->kind = GZS_CELL_TEXT;
	if (column->is_all_text)
		return;
	if (column->is_time && gzs_schema_read_instant(schema, index, text, &cell->as.time, &cell->ambiguity)) {
		cell->kind = GZS_CELL_TIME;
		cell->number = (double)cell->as.time.seconds + cell->as.time.nanos / 1e9;
	} else if (!cell->ambiguity && gzs_schema_read_number(schema, index, text, &number, &cell->ambiguity)) {
		if (!((column->refuses_codes || column->kind == GZS_CELL_TEXT) && gzs_number_is_code(&number, text)))
			set_number(column, &number, cell);
	} else if (gzs_text_infinity(text)) {
		cell->kind = GZS_CELL_REAL;
		cell->as.real = cell->number = gzs_text_infinity(text) * HUGE_VAL;
	} else if (column->declaration.bytes && gzs_span_equal(text, gzs_span_of("NaN"))) {
		cell->kind = GZS_CELL_REAL;
		cell->as.real = NAN;
	}
}

bool gzs_schema_read_string(const struct gzs_schema *schema, size_t column, struct gzs_span field,
			    struct gzs_buffer *out)
{
	struct gzs_span string;
	if (is_exact_string(schema, column, field, &string)) {
		gzs_string_to_utf8(string, out);
		return true;
	}
	const bool is_declared = column_at(schema, column)->declaration.bytes;
	if (gzs_schema_is_missing(schema, column, gzs_text_trim(field)) || (is_declared && is_null(field)))
		return false;
	/* A line format does not double the quotes in a string, whatever kind of column it is in. */
	if (schema->syntax.format && field.bytes >= 2 && *field.at == '"')
		gzs_string_to_utf8((struct gzs_span){field.at + 1, field.bytes - 2}, out);
	else
		(is_declared ? gzs_field_to_exact_utf8 : gzs_cell_to_utf8)(field, out);
	return true;
}
