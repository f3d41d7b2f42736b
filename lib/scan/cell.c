/* The cells and the time of the current row. */
#include "scan/rows_state.h"
#include "schema/value.h"

#include <inttypes.h>
#include <math.h>

#define SHOWN_BYTES 64

static struct gzs_span field_of(const struct gzs_rows *rows, size_t column)
{
	if (column < GZS_MIN(rows->row.cell_count, rows->schema->table.column_count))
		return rows->fields[column];
	return gzs_row_field(&rows->schema->dialect, &rows->scanned, column);
}

static enum gzs_status doubt(struct gzs_rows *rows, struct gzs_span text, const char *why)
{
	return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "row %" PRIu64 ": '%.*s' %s", rows->row.number,
			     (int)GZS_MIN(text.bytes, SHOWN_BYTES), (const char *)text.at, why);
}

static enum gzs_status read_number(struct gzs_rows *rows, struct gzs_span text, struct gzs_number *number, bool *found)
{
	struct gzs_schema *schema = rows->schema;
	if (!schema->decimal && !gzs_schema_infer_decimal(schema, text))
		return doubt(rows, text,
			     "may have a decimal mark or a thousands mark: give --decimal=point or --decimal=comma");
	*found = gzs_number_parse(text, schema->decimal ? schema->decimal : '.', number);
	return GZS_OK;
}

/* A column's dates may change their spelling, but not the order of their day and month. */
static enum gzs_status read_time(struct gzs_rows *rows, const struct gzs_schema_column *column, struct gzs_span text,
				 struct gzs_instant *time, bool *found)
{
	struct gzs_time_pattern pattern = column->pattern;
	if (pattern.order && pattern.order != column->order)
		pattern.count = 0;
	*found = gzs_time_read(&pattern, column->order, text.at, text.bytes, time) &&
		 pattern.has_date == column->pattern.has_date;
	if (*found || !column->pattern.has_date || !gzs_date_orders(text))
		return GZS_OK;
	if (!column->order)
		return doubt(
			rows, text,
			column->open_orders >> GZS_ORDER_YMD & 1
				? "may have its day, month or year first: give --date-order=dmy, mdy or ymd"
				: "may have its day or its month first: give --date-order=dmy or --date-order=mdy");
	return doubt(rows, text,
		     rows->feed.meaning.date_order
			     ? "is no date in the order given by --date-order"
			     : "has day and month in another order than earlier rows, which no --date-order settles");
}

static enum gzs_status read_value(struct gzs_rows *rows, size_t column, struct gzs_span text, struct gzs_cell *cell)
{
	bool found = false;
	if (column < rows->schema->table.column_count && rows->schema->details[column].is_time) {
		GZS_TRY(read_time(rows, &rows->schema->details[column], text, &cell->as.time, &found));
		if (found) {
			cell->kind = GZS_CELL_TIME;
			cell->number = (double)cell->as.time.seconds + cell->as.time.nanos / 1e9;
			return GZS_OK;
		}
	}
	struct gzs_number number;
	GZS_TRY(read_number(rows, text, &number, &found));
	if (found) {
		gzs_cell_from_number(&number, cell);
	} else if (gzs_text_infinity(text)) {
		cell->kind = GZS_CELL_REAL;
		cell->as.real = cell->number = gzs_text_infinity(text) * HUGE_VAL;
	} else {
		cell->kind = GZS_CELL_TEXT;
	}
	return GZS_OK;
}

enum gzs_status gzs_rows_cell(struct gzs_rows *rows, size_t column, struct gzs_cell *cell)
{
	*cell = (struct gzs_cell){.number = NAN, .text = ""};
	if (column >= rows->row.cell_count)
		return GZS_OK;
	if (!gzs_schema_is_text(rows->schema)) {
		gzs_cell_from_field(rows->schema->details[column].field, rows->row.bytes, cell);
		return GZS_OK;
	}
	struct gzs_span field = field_of(rows, column);
	struct gzs_span text = gzs_text_trim(field);
	cell->text = (const char *)text.at;
	cell->text_bytes = text.bytes;
	if (gzs_text_is_missing(text))
		return GZS_OK;
	GZS_TRY(read_value(rows, column, text, cell));
	if (cell->kind != GZS_CELL_TEXT)
		return GZS_OK;
	gzs_buffer_clear(&rows->text);
	gzs_field_to_utf8(field, &rows->text);
	cell->text = (const char *)rows->text.data;
	cell->text_bytes = rows->text.size;
	return gzs_buffer_status(&rows->text);
}

static enum gzs_status read_count(struct gzs_rows *rows, struct gzs_instant *count, bool *found)
{
	const struct gzs_schema *schema = rows->schema;
	struct gzs_number number;
	if (!gzs_schema_is_text(schema)) {
		*found = gzs_count_from_field(schema->details[schema->table.time_column].field, rows->row.bytes, count);
		return GZS_OK;
	}
	GZS_TRY(read_number(rows, gzs_text_trim(field_of(rows, schema->table.time_column)), &number, found));
	*found = *found && gzs_count_from_number(&number, count);
	return GZS_OK;
}

static enum gzs_status add_clock(struct gzs_rows *rows, struct gzs_instant *time, bool *found)
{
	size_t index = rows->schema->table.clock_column;
	const struct gzs_schema_column *column = &rows->schema->details[index];
	struct gzs_span text = gzs_text_trim(field_of(rows, index));
	struct gzs_instant clock = {0, 0};
	if (column->is_time) {
		GZS_TRY(read_time(rows, column, text, &clock, found));
	} else {
		/* The hour may have lacked its leading zero in every row of the sample. */
		unsigned width = column->width + (column->width <= 6 ? column->width % 2 : column->width % 3 == 2);
		*found = gzs_clock_from_digits(text, width, &clock);
		if (!*found && !gzs_text_is_missing(text))
			return doubt(
				rows, text,
				"is not a time of day like those above it: name the date alone with --time-column");
	}
	uint32_t nanos = time->nanos + clock.nanos;
	*time = (struct gzs_instant){time->seconds + clock.seconds + nanos / GZS_SECOND_NANOS,
				     nanos % GZS_SECOND_NANOS};
	return GZS_OK;
}

enum gzs_status gzs_rows_time(struct gzs_rows *rows, struct gzs_row_time *time)
{
	const struct gzs_schema *schema = rows->schema;
	const struct gzs_rows_table *table = &schema->table;
	struct gzs_row_time read = {.has_instant = table->clock != GZS_ROWS_NUMBERS || table->time_unit};
	bool found = false;
	*time = (struct gzs_row_time){.missing = true};
	if (table->clock == GZS_ROWS_NO_TIME)
		return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "%s", schema->no_time);
	if (table->clock == GZS_ROWS_NUMBERS) {
		GZS_TRY(read_count(rows, &read.count, &found));
		read.at = gzs_instant_from_count(read.count, table->time_unit);
	} else {
		struct gzs_span text = gzs_text_trim(field_of(rows, table->time_column));
		GZS_TRY(read_time(rows, &schema->details[table->time_column], text, &read.at, &found));
		if (found && table->clock_column != GZS_NO_COLUMN)
			GZS_TRY(add_clock(rows, &read.at, &found));
	}
	if (found)
		*time = read;
	return GZS_OK;
}
