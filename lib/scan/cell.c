/* The cells and the time of the current row. */
#include "scan/rows_state.h"
#include "schema/value.h"

#include <math.h>

struct gzs_span gzs_rows_field(struct gzs_rows *rows, size_t column)
{
	struct gzs_schema *schema = rows->schema;
	struct gzs_span field = {rows->row.bytes, 0};
	if (column < rows->row.cell_count)
		field = column < schema->column_count ? rows->fields[column]
						      : gzs_row_field(&schema->dialect, &rows->scanned, column);
	/* A table that begins with whole numbers shows its decimal mark later. */
	if (!schema->decimal && field.bytes && (column >= schema->column_count || !schema->columns[column].is_time))
		gzs_decimal_infer(&schema->dialect, gzs_text_trim(field), &schema->decimal);
	return field;
}

static enum gzs_status refuse_ambiguity(struct gzs_rows *rows, struct gzs_span text, const char *ambiguity)
{
	if (ambiguity)
		gzs_ambiguity_print(rows->message, rows->row.number, text, ambiguity);
	return ambiguity ? GZS_BAD_ARGUMENT : GZS_OK;
}

enum gzs_status gzs_rows_check_readable(struct gzs_rows *rows, size_t index)
{
	const struct gzs_column *column = &rows->schema->columns[index];
	if (!column->unreadable)
		return GZS_OK;
	return gzs_rows_fail(rows, GZS_NOT_A_STREAM, "%s%.200s holds %s, which no column of numbers can",
			     column->name ? "the field " : "the array", column->name ? column->name : "",
			     column->unreadable);
}

enum gzs_status gzs_rows_cell(struct gzs_rows *rows, size_t column, struct gzs_cell *cell)
{
	*cell = (struct gzs_cell){.number = NAN, .text = ""};
	if (column >= rows->row.cell_count)
		return GZS_OK;
	if (!gzs_schema_is_text(rows->schema)) {
		const struct gzs_field field = rows->schema->columns[column].field;
		const uint64_t bits = gzs_field_load(field, rows->row.bytes);
		if (!gzs_column_is_nat(&rows->schema->columns[column], bits))
			gzs_cell_from_bits(field.type, bits, cell);
		return gzs_rows_check_readable(rows, column);
	}
	const struct gzs_span field = gzs_rows_field(rows, column);
	gzs_rows_warn_of_column(rows, column);
	gzs_schema_read_cell(rows->schema, column, field, cell);
	GZS_TRY(refuse_ambiguity(rows, gzs_text_trim(field), cell->ambiguity));
	if (cell->kind != GZS_CELL_TEXT)
		return GZS_OK;
	gzs_buffer_clear(&rows->text);
	gzs_schema_read_string(rows->schema, column, field, &rows->text);
	cell->text = (const char *)rows->text.data;
	cell->text_bytes = rows->text.size;
	return gzs_buffer_status(&rows->text);
}

void gzs_rows_read_time(struct gzs_rows *rows, struct gzs_row_time *time)
{
	const struct gzs_schema *schema = rows->schema;
	size_t columns[GZS_TIME_MAX_COLUMNS];
	struct gzs_span fields[GZS_TIME_MAX_COLUMNS];
	if (!gzs_schema_is_text(schema)) {
		gzs_schema_record_time(
			schema, gzs_field_load(schema->columns[schema->time_column].field, rows->row.bytes), time);
		return;
	}
	for (size_t i = gzs_schema_time_columns(schema, columns); i--;)
		fields[i] = gzs_rows_field(rows, columns[i]);
	gzs_schema_read_time(schema, fields, time);
}

enum gzs_status gzs_rows_time(struct gzs_rows *rows, struct gzs_row_time *time)
{
	*time = (struct gzs_row_time){.missing = true};
	if (rows->schema->clock == GZS_TIMES_NONE)
		return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "%s", rows->schema->no_time);
	gzs_rows_read_time(rows, time);
	const int64_t whole = rows->schema->clock == GZS_TIMES_NUMBERS ? time->count.seconds : time->at.seconds;
	gzs_rows_warn_of_column(rows, rows->schema->time_column);
	if (rows->watches_times && !time->missing)
		gzs_rows_watch_times(rows, whole, whole);
	return refuse_ambiguity(rows, time->unread, time->ambiguity);
}
