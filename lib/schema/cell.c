#include "schema/cell.h"

#include "schema/value.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#define SHOWN_BYTES 64

void gzs_ambiguity_print(char message[GZS_SCHEMA_MESSAGE_BYTES], uint64_t row, struct gzs_span text,
			 const char *ambiguity)
{
	snprintf(message, GZS_SCHEMA_MESSAGE_BYTES, "row %" PRIu64 ": '%.*s' %s", row,
		 (int)GZS_MIN(text.bytes, SHOWN_BYTES), (const char *)text.at, ambiguity);
}

static bool read_number(const struct gzs_schema *schema, struct gzs_span text, struct gzs_number *number,
			const char **ambiguity)
{
	uint8_t decimal = schema->decimal;
	if (decimal || gzs_decimal_infer(&schema->dialect, text, &decimal))
		return gzs_number_parse(text, decimal ? decimal : '.', number);
	*ambiguity = "may have a decimal mark or a thousands mark: give --decimal=point or --decimal=comma";
	return false;
}

/* A column's dates may change their spelling, but not the order of their day and month. */
static bool read_time(const struct gzs_schema *schema, const struct gzs_column *column, struct gzs_span text,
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

void gzs_schema_read_cell(const struct gzs_schema *schema, size_t column, struct gzs_span field, struct gzs_cell *cell)
{
	const struct gzs_span text = gzs_text_trim(field);
	struct gzs_number number;
	*cell = (struct gzs_cell){.number = NAN, .text = (const char *)text.at, .text_bytes = text.bytes};
	if (gzs_text_is_missing(text))
		return;
	cell->kind = GZS_CELL_TEXT;
	if (column < schema->column_count && schema->columns[column].is_time &&
	    read_time(schema, &schema->columns[column], text, &cell->as.time, &cell->ambiguity)) {
		cell->kind = GZS_CELL_TIME;
		cell->number = (double)cell->as.time.seconds + cell->as.time.nanos / 1e9;
	} else if (!cell->ambiguity && read_number(schema, text, &number, &cell->ambiguity)) {
		gzs_cell_from_number(&number, cell);
	} else if (gzs_text_infinity(text)) {
		cell->kind = GZS_CELL_REAL;
		cell->as.real = cell->number = gzs_text_infinity(text) * HUGE_VAL;
	}
}

bool gzs_schema_read_string(const struct gzs_schema *schema, size_t column, struct gzs_span field,
			    struct gzs_buffer *out)
{
	(void)schema, (void)column;
	if (gzs_text_is_missing(gzs_text_trim(field)))
		return false;
	gzs_field_to_utf8(field, out);
	return true;
}

static bool add_clock(const struct gzs_schema *schema, struct gzs_span text, struct gzs_row_time *time)
{
	const struct gzs_column *column = &schema->columns[schema->clock_column];
	/* The hour may have lacked its leading zero in every row of the sample. */
	const unsigned width = column->width + (column->width <= 6 ? column->width % 2 : column->width % 3 == 2);
	struct gzs_instant clock = {0, 0};
	if (column->is_time ? read_time(schema, column, text, &clock, &time->ambiguity)
			    : gzs_clock_from_digits(text, width, &clock)) {
		const uint32_t nanos = time->at.nanos + clock.nanos;
		time->at = (struct gzs_instant){time->at.seconds + clock.seconds + nanos / GZS_SECOND_NANOS,
						nanos % GZS_SECOND_NANOS};
		return true;
	}
	if (!column->is_time && !gzs_text_is_missing(text)) {
		time->ambiguity = "is not a time of day like those above it: name the date alone with --time-column";
		time->unread = text;
	}
	return false;
}

static void set_count(const struct gzs_schema *schema, bool found, struct gzs_row_time *time)
{
	time->missing = !found;
	time->has_instant = found && schema->time_unit;
	if (found)
		time->at = gzs_instant_from_count(time->count, schema->time_unit);
}

void gzs_schema_read_time(const struct gzs_schema *schema, const struct gzs_span *fields, struct gzs_row_time *time)
{
	const struct gzs_span text = gzs_text_trim(fields[0]);
	struct gzs_number number;
	*time = (struct gzs_row_time){0};
	if (schema->clock == GZS_TIMES_NUMBERS) {
		set_count(schema,
			  read_number(schema, text, &number, &time->ambiguity) &&
				  gzs_count_from_number(&number, &time->count),
			  time);
	} else {
		time->has_instant =
			read_time(schema, &schema->columns[schema->time_column], text, &time->at, &time->ambiguity) &&
			(schema->clock_column == GZS_NO_COLUMN || add_clock(schema, gzs_text_trim(fields[1]), time));
		time->missing = !time->has_instant;
	}
	if (time->missing && !time->unread.bytes && !gzs_text_is_missing(text))
		time->unread = text;
}

void gzs_schema_record_time(const struct gzs_schema *schema, uint64_t bits, struct gzs_row_time *time)
{
	*time = (struct gzs_row_time){0};
	set_count(schema, gzs_count_from_bits(schema->columns[schema->time_column].type, bits, &time->count), time);
}
