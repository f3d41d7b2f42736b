/* Turns the cells of each row into a time and values. */
#include "convert/csv_text.h"
#include "convert/source_state.h"

#include <inttypes.h>
#include <math.h>

/* Up to here a count of nanoseconds is exact in a double. */
#define EXACT_SECONDS 9000000

static enum gzs_status checked(struct gzs_source_state *source, enum gzs_status status)
{
	return status == GZS_OK ? status
				: gzs_convert_fail(source->convert, status, "%s", gzs_rows_message(source->rows));
}

static bool is_missing(const struct gzs_source_state *source, double number)
{
	const struct gzs_parameters *parameters = source->convert->parameters;
	return (source->header.has_missing && number == source->header.missing) ||
	       (parameters->has_missing && number == parameters->missing);
}

static struct gzs_span text_of(const struct gzs_cell *cell)
{
	return (struct gzs_span){(const uint8_t *)cell->text, cell->text_bytes};
}

static enum gzs_status read_value(struct gzs_source_state *source, const struct gzs_data_row *row, size_t index)
{
	struct gzs_value *value = &source->values[index];
	size_t place = source->places[index];
	struct gzs_cell cell = {0};
	GZS_TRY(checked(source, gzs_rows_cell(source->rows, place, &cell)));
	*value = (struct gzs_value){.type = GZS_F64, .bits = GZS_PLAIN_NAN};
	if (!source->table.from_text) {
		value->type = row->table->columns[place].type;
		value->bits = cell.bits;
	} else if (source->table.columns[index].tag || cell.kind >= GZS_CELL_TIME) {
		char *copy = gzs_arena_take(&source->scratch, cell.text_bytes + 1, 1);
		if (!copy)
			return GZS_NO_MEMORY;
		struct gzs_span text = gzs_csv_unguard(text_of(&cell));
		value->kind = GZS_VALUE_TEXT;
		value->text = text.bytes ? memcpy(copy, text.at, text.bytes) : "";
		value->text_bytes = text.bytes;
	} else if (cell.kind != GZS_CELL_MISSING && !is_missing(source, cell.number)) {
		if (isinf(cell.number) && !gzs_text_infinity(text_of(&cell)))
			GZS_TRY(gzs_convert_loss(source->convert, "%.*s is out of range for f64",
						 (int)GZS_MIN(cell.text_bytes, 60), cell.text));
		value->type = cell.kind == GZS_CELL_INTEGER ? GZS_I64 : GZS_U64;
		value->bits = cell.as.large;
		if (cell.kind == GZS_CELL_REAL)
			value->type = GZS_F64;
	}
	return GZS_OK;
}

/* Times keep nine decimals. Only a small number can have more that a double would notice. */
static enum gzs_status check_decimals(struct gzs_source_state *source, const struct gzs_data_row *row,
				      struct gzs_instant count)
{
	struct gzs_cell cell;
	if (count.seconds < -EXACT_SECONDS || count.seconds > EXACT_SECONDS)
		return GZS_OK;
	GZS_TRY(checked(source, gzs_rows_cell(source->rows, row->table->time_column, &cell)));
	if (cell.kind != GZS_CELL_REAL ||
	    (!source->table.from_text && row->table->columns[row->table->time_column].type != GZS_F64) ||
	    (double)(count.seconds * GZS_SECOND_NANOS + count.nanos) / GZS_SECOND_NANOS == cell.number)
		return GZS_OK;
	return gzs_convert_loss(
		source->convert,
		"its time would be rounded to nine decimals, unless --time-column=none makes it a value");
}

/* Leaves time->missing set if the row has none. */
static enum gzs_status read_time(struct gzs_source_state *source, struct gzs_row_time *time)
{
	if (source->integer_times == GZS_NO_COLUMN)
		return checked(source, gzs_rows_time(source->rows, time));
	struct gzs_cell cell;
	GZS_TRY(checked(source, gzs_rows_cell(source->rows, source->integer_times, &cell)));
	time->missing = cell.kind != GZS_CELL_INTEGER;
	time->count.seconds = time->missing ? 0 : cell.as.integer;
	return GZS_OK;
}

static enum gzs_status read_row(struct gzs_source_state *source, const struct gzs_data_row *row)
{
	struct gzs_convert *convert = source->convert;
	struct gzs_row_time time = {0};
	GZS_TRY(gzs_source_open_streams(source, row->number));
	if (source->serial != row->table->serial)
		GZS_TRY(gzs_source_open_table(source, row->table, row));
	convert->row = row->number - source->stream.rows_before;
	GZS_TRY(gzs_source_check_width(source, row));
	if (source->table.timed)
		GZS_TRY(read_time(source, &time));
	if (time.missing)
		return gzs_convert_loss(convert, "its time is missing or unreadable");
	if (row->table->tick_seconds &&
	    __builtin_mul_overflow(time.count.seconds, row->table->tick_seconds, &time.count.seconds))
		return gzs_convert_loss(convert, "its time is out of range for 64 bits");
	if (source->table.timed && row->table->clock == GZS_TIMES_NUMBERS)
		GZS_TRY(check_decimals(source, row, time.count));
	gzs_arena_release(&source->scratch, (struct gzs_arena_mark){0});
	for (size_t i = 0; i < source->table.column_count; i++)
		GZS_TRY(read_value(source, row, i));
	bool counted = row->table->clock == GZS_TIMES_NUMBERS || source->integer_times != GZS_NO_COLUMN;
	return gzs_convert_row(convert,
			       &(struct gzs_point_row){convert->row, counted ? time.count : time.at, source->values});
}

/* Notes are usual in a table, but a damaged row may look like one. */
static enum gzs_status check_notes(struct gzs_source_state *source, bool any_row)
{
	uint64_t first;
	uint64_t notes = gzs_rows_notes(source->rows, &first);
	if (notes && (!any_row || source->header.column_count))
		return gzs_convert_fail(source->convert, GZS_NOT_A_STREAM, "line %" PRIu64 " is no row of a table",
					first + source->convert->in.line);
	if (notes)
		gzs_convert_tell(source->convert, true, "%" PRIu64 " %s left out, from line %" PRIu64, notes,
				 notes > 1 ? "lines that are no rows were" : "line that is no row was", first);
	return GZS_OK;
}

static enum gzs_status read_rows(struct gzs_source_state *source)
{
	bool any_row = false;
	for (const struct gzs_data_row *row;; any_row = true) {
		GZS_TRY(checked(source, gzs_rows_next(source->rows, &row)));
		if (!row)
			break;
		GZS_TRY(read_row(source, row));
	}
	GZS_TRY(gzs_source_open_streams(source, UINT64_MAX));
	uint64_t stray = gzs_rows_stray_bytes(source->rows);
	if (stray)
		return gzs_convert_fail(
			source->convert, GZS_TRUNCATED, "%" PRIu64 " bytes are in no whole row: cut off, or not %s",
			stray, source->convert->input->format == &gzs_format_records ? "this layout" : "a table");
	GZS_TRY(check_notes(source, any_row));
	const struct gzs_schema *bare = gzs_rows_table(source->rows);
	if (any_row || !bare || source->stream.series || source->convert->options.target->holds < GZS_HOLDS_GRID)
		return GZS_OK;
	return gzs_source_open_table(source, bare, NULL);
}

enum gzs_status gzs_source_read(struct gzs_convert *convert, struct gzs_rows_options *options,
				const struct gzs_source_header *header)
{
	struct gzs_source_state source = {.convert = convert};
	if (header)
		source.header = *header;
	options->on_frame = gzs_source_see_frame;
	options->frame_context = &source;
	source.rows = gzs_rows_new(options, gzs_input_read, &convert->in);
	enum gzs_status status = source.rows ? read_rows(&source) : GZS_NO_MEMORY;
	gzs_rows_free(source.rows);
	gzs_arena_free(&source.scratch);
	gzs_buffer_free(&source.openings);
	return status;
}
