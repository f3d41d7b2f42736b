/* Plans a scan, checks that its batches lose nothing, and passes on the chosen columns. */
#include "convert/join.h"
#include "convert/scanned_state.h"
#include "scan/rows_state.h"
#include "schema/value.h"
#include "text/double.h"

#include <inttypes.h>
#include <math.h>

/* Up to here a count of nanoseconds is exact in a double. */
#define EXACT_SECONDS 9000000

/* Times keep nine decimals. Only a small number can have more that a double would notice. */
static bool may_round_times(const struct gzs_scanned *scanned, const struct gzs_schema *from)
{
	if (from->clock != GZS_TIMES_NUMBERS || !gzs_is_timed(&scanned->schema))
		return false;
	const struct gzs_column *column = &from->columns[from->time_column];
	return column->type == GZS_F64 && column->least < EXACT_SECONDS && column->most > -EXACT_SECONDS;
}

static enum gzs_status plan_table(void *context, struct gzs_rows *rows, const struct gzs_schema *from,
				  struct gzs_scan_plan *plan)
{
	struct gzs_scanned *scanned = context;
	bool as_spelled = gzs_schema_is_text(from) && scanned->convert->options.target->keeps_spelling;
	/* A format that needs times refuses the table instead. */
	if (from->time_is_in_doubt && !from->meaning.needs_time)
		gzs_rows_warn(rows, "no column is taken for the time: %s", from->no_time);
	GZS_TRY(gzs_scanned_open_streams(scanned));
	if (scanned->serial != from->serial || !scanned->begun)
		GZS_TRY(gzs_scanned_describe(scanned, from));
	/* The columns past the width are read to see that they stay empty. */
	for (size_t place = 0; place < from->column_count; place++)
		if (place < scanned->width || scanned->convert->parameters->columns)
			plan->types[place].kind = GZS_CELL_MISSING;
	if (may_round_times(scanned, from))
		plan->types[from->time_column] = (struct gzs_array_type){.kind = GZS_CELL_REAL, .type = GZS_F64};
	for (size_t i = 0; i < scanned->schema.column_count; i++) {
		const struct gzs_column *column = &scanned->schema.columns[i];
		const struct gzs_column *own = &from->columns[scanned->places[i]];
		struct gzs_array_type *type = &plan->types[scanned->places[i]];
		*type = gzs_column_array_type(gzs_is_tag(own) ? column : own);
		if (gzs_is_tag(column))
			*type = (struct gzs_array_type){.kind = GZS_CELL_TEXT};
		/* No cell can change the type of a column of floats. */
		if (scanned->convert->is_rehearsal && gzs_type_is_float(own->type) && own->type == column->type &&
		    !gzs_is_tag(column))
			type->kind = GZS_CELL_MISSING;
		type->as_spelled = as_spelled || gzs_is_tag(column);
	}
	plan->with_time = gzs_is_timed(&scanned->schema);
	return GZS_OK;
}

static void blame_row(struct gzs_scanned *scanned, uint64_t number)
{
	scanned->convert->row = number - scanned->rows_before;
}

/* The number of the first row with a cell past the table's columns, or 0. */
static uint64_t find_long_row(const struct gzs_scanned *scanned, const struct gzs_batch *batch)
{
	for (size_t place = scanned->width; place < batch->array_count; place++) {
		for (size_t row = 0; row < batch->rows; row++) {
			struct gzs_cell cell;
			gzs_array_cell(&batch->arrays[place], row, &cell);
			if (cell.kind != GZS_CELL_MISSING)
				return gzs_batch_row_number(batch, row);
		}
	}
	return batch->first_long_row;
}

static enum gzs_status check_width(struct gzs_scanned *scanned, const struct gzs_batch *batch)
{
	struct gzs_convert *convert = scanned->convert;
	if (batch->first_short_row && scanned->width == batch->array_count) {
		blame_row(scanned, batch->first_short_row);
		if (scanned->is_results)
			return gzs_convert_fail(convert, GZS_TRUNCATED, "row %" PRIu64 " is cut off", convert->row);
		if (batch->schema->syntax.format)
			GZS_TRY(gzs_convert_loss(convert, "it is not valid %s",
						 gzs_line_format_name(batch->schema->syntax.format)));
		if (batch->schema->is_aligned)
			GZS_TRY(gzs_convert_loss(convert,
						 "it lacks some of the %zu cells, and blanks do not show which",
						 scanned->width));
	}
	uint64_t long_row = convert->parameters->columns ? 0 : find_long_row(scanned, batch);
	if (!long_row)
		return GZS_OK;
	blame_row(scanned, long_row);
	return gzs_convert_loss(convert, "it has more cells than the %zu columns of the table (see -p columns=)",
				scanned->width);
}

static enum gzs_status check_decimals(struct gzs_scanned *scanned, const struct gzs_batch *batch)
{
	const struct gzs_array *numbers = &batch->arrays[batch->schema->time_column];
	for (size_t row = 0; row < batch->rows; row++) {
		struct gzs_instant count = gzs_batch_time(batch, row);
		if (!gzs_array_is_valid(&batch->time, row) || !gzs_array_is_valid(numbers, row) ||
		    count.seconds < -EXACT_SECONDS || count.seconds > EXACT_SECONDS ||
		    (double)(count.seconds * GZS_SECOND_NANOS + count.nanos) / GZS_SECOND_NANOS ==
			    ((const double *)numbers->values)[row])
			continue;
		blame_row(scanned, gzs_batch_row_number(batch, row));
		GZS_TRY(gzs_convert_loss(
			scanned->convert,
			"its time would be rounded to nine decimals, unless --time-column=none makes it a value"));
	}
	return GZS_OK;
}

/* Makes null of every cell that is this number. */
static enum gzs_status blank_out(struct gzs_batch *batch, struct gzs_array *array, double missing)
{
	size_t count;
	struct gzs_misfit *misfits = (struct gzs_misfit *)gzs_array_misfits(array, &count);
	for (size_t i = 0; i < count; i++)
		if (misfits[i].cell.number == missing)
			misfits[i].cell = (struct gzs_cell){.number = NAN, .text = ""};
	for (size_t row = 0; row < batch->rows; row++)
		if (gzs_array_is_valid(array, row) &&
		    gzs_word_to_double(array->as.type, ((uint64_t *)array->values)[row]) == missing)
			GZS_TRY(gzs_batch_put_null(batch, array, row));
	return GZS_OK;
}

/* For an array of numbers that were text. */
static enum gzs_status check_numbers(struct gzs_scanned *scanned, struct gzs_batch *batch, struct gzs_array *array)
{
	const struct gzs_parameters *parameters = scanned->convert->parameters;
	if (parameters->has_missing)
		GZS_TRY(blank_out(batch, array, parameters->missing));
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	for (size_t i = 0; i < count; i++) {
		const struct gzs_cell *cell = &misfits[i].cell;
		if (!isinf(cell->number) ||
		    gzs_text_infinity((struct gzs_span){(const uint8_t *)cell->text, cell->text_bytes}))
			continue;
		blame_row(scanned, gzs_batch_row_number(batch, misfits[i].row));
		GZS_TRY(gzs_convert_loss(scanned->convert, "%.*s is out of range for f64",
					 (int)GZS_MIN(cell->text_bytes, 60), cell->text));
	}
	return GZS_OK;
}

/* Passes on a batch with the table's own columns. Its arrays stay the scan's to free. */
static enum gzs_status pass_columns(struct gzs_scanned *scanned, const struct gzs_batch *from)
{
	struct gzs_batch *batch = &scanned->batch;
	struct gzs_arena arena = batch->arena;
	size_t count = scanned->schema.column_count;
	gzs_arena_release(&arena, (struct gzs_arena_mark){0});
	*batch = *from;
	batch->arena = arena;
	batch->first_row -= scanned->rows_before;
	batch->array_count = count;
	batch->arrays = gzs_arena_take(&batch->arena, count + 1, sizeof *batch->arrays);
	if (!batch->arrays)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++)
		batch->arrays[i] = from->arrays[scanned->places[i]];
	return gzs_join_batch(scanned->convert, batch);
}

static enum gzs_status take_batch(struct gzs_scanned *scanned, struct gzs_batch *batch)
{
	const struct gzs_schema *from = batch->schema;
	if (!scanned->begun)
		GZS_TRY(gzs_join_table(scanned->convert, &scanned->schema, &scanned->origin));
	scanned->begun = true;
	scanned->rows_before = GZS_MIN(scanned->rows_before, batch->first_row - 1);
	GZS_TRY(check_width(scanned, batch));
	if (may_round_times(scanned, from))
		GZS_TRY(check_decimals(scanned, batch));
	for (size_t i = 0; gzs_schema_is_text(from) && i < scanned->schema.column_count; i++)
		if (!gzs_is_tag(&scanned->schema.columns[i]) && batch->arrays[scanned->places[i]].values)
			GZS_TRY(check_numbers(scanned, batch, &batch->arrays[scanned->places[i]]));
	return pass_columns(scanned, batch);
}

/* Notes are usual in a table, but a damaged row may look like one. */
static enum gzs_status check_notes(struct gzs_scanned *scanned, const struct gzs_rows *rows, bool any_row)
{
	uint64_t first;
	uint64_t notes = gzs_rows_notes(rows, &first);
	if (notes && (!any_row || scanned->is_results))
		return gzs_convert_fail(scanned->convert, GZS_NOT_A_STREAM, "line %" PRIu64 " is no row of a table",
					first);
	if (notes)
		gzs_convert_tell(scanned->convert, true, "%" PRIu64 " %s left out, from line %" PRIu64, notes,
				 notes > 1 ? "lines that are no rows were" : "line that is no row was", first);
	return GZS_OK;
}

static enum gzs_status end_input(struct gzs_scanned *scanned, const struct gzs_rows *rows, bool any_row)
{
	struct gzs_convert *convert = scanned->convert;
	bool has_bare_header = !any_row && scanned->schema.columns && !scanned->stream.series;
	GZS_TRY(gzs_scanned_open_streams(scanned));
	uint64_t stray = gzs_rows_stray_bytes(rows);
	if (stray)
		return gzs_convert_fail(convert, GZS_TRUNCATED,
					"%" PRIu64 " bytes are in no whole row: cut off, or not %s", stray,
					convert->input->format->has_layout ? "this layout" : "a table");
	GZS_TRY(check_notes(scanned, rows, any_row));
	if (!has_bare_header || convert->options.target->holds < GZS_HOLDS_GRID)
		return GZS_OK;
	return gzs_join_table(convert, &scanned->schema, &scanned->origin);
}

static enum gzs_status scan(struct gzs_scanned *scanned, struct gzs_scanner *scanner)
{
	struct gzs_convert *convert = scanned->convert;
	const struct gzs_rows *rows = gzs_scanner_rows(scanner);
	gzs_scanner_set_input(scanner, gzs_input_read, NULL, &convert->in);
	for (bool any_row = false;;) {
		struct gzs_batch *batch;
		enum gzs_status status = gzs_scanner_next(scanner, &batch);
		if (status != GZS_OK && gzs_rows_can_resume(rows)) {
			gzs_convert_survive(convert, status, gzs_rows_message(rows));
			continue;
		}
		if (status != GZS_OK)
			return *convert->message ? status
						 : gzs_convert_fail(convert, status, "%s", gzs_rows_message(rows));
		if (!batch)
			return end_input(scanned, rows, any_row);
		GZS_TRY(take_batch(scanned, batch));
		any_row = true;
	}
}

enum gzs_status gzs_scanned_read(struct gzs_convert *convert, const struct gzs_rows_options *options)
{
	const struct gzs_convert_options *own = &convert->options;
	struct gzs_scanned scanned = {.convert = convert};
	struct gzs_scan_options scanning = {*options, .threads = own->threads, .memory_limit = own->memory_limit,
					    .on_table = plan_table, .context = &scanned};
	scanning.reading.recover = own->recover;
	scanning.reading.memory_limit = own->memory_limit;
	scanning.reading.on_frame = gzs_scanned_see_frame;
	scanning.reading.frame_context = &scanned;
	scanning.reading.meaning.needs_time =
		own->target->times <= GZS_FORMAT_DATES && !(own->parameters.start.given && own->parameters.step.given);
	struct gzs_scanner *scanner = gzs_scanner_new(&scanning);
	enum gzs_status status = scanner ? scan(&scanned, scanner) : GZS_NO_MEMORY;
	gzs_scanner_free(scanner);
	gzs_arena_free(&scanned.batch.arena);
	gzs_buffer_free(&scanned.openings);
	return status;
}
