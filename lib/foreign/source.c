#include "foreign/source.h"

#include "foreign/csv_text.h"
#include "stream/metadata.h"

#include <inttypes.h>
#include <math.h>

/* Up to here a count of nanoseconds is exact in a double. */
#define EXACT_SECONDS 9000000

/* A stream that begins another series. */
struct opening {
	uint64_t rows_before;
	const char *name, *unit, *series;
	enum gzs_time_unit time_unit;
	struct gzs_setting step;
	enum gzs_type type;
};

struct source {
	struct gzs_convert *convert;
	struct gzs_source_header header;
	struct gzs_rows *rows;
	struct gzs_arena scratch; /* the texts of one row */

	/* Frames are seen ahead of their rows. */
	struct gzs_buffer openings;
	size_t opened;
	uint64_t rows_seen;
	struct opening stream;

	unsigned serial; /* of the table of rows; 0 if a new one is due */
	struct gzs_point_table table;
	size_t integer_times; /* a column taken as the time though it does not look like one, or GZS_NO_COLUMN */
	size_t width;         /* the columns of the rows, less those that only separators at the line ends make */
	size_t *places;       /* of the table's columns among the rows' */
	struct gzs_value *values;
};

static bool copy_text(struct gzs_convert *convert, const char *text, const char **copy)
{
	*copy = text ? gzs_convert_copy(convert, text, strlen(text)) : NULL;
	return !text || *copy;
}

static bool same_text(const char *a, const char *b)
{
	return a && b ? !strcmp(a, b) : a == b;
}

static const char *value_of(const struct gzs_buffer *metadata, const char *key)
{
	const char *value = gzs_metadata_get(metadata, key);
	return value ? value : "";
}

/* Streams joined under one name are one series, as the parts of a log are. */
static enum gzs_status see_frame(void *context, struct gzs_reader *reader)
{
	struct source *source = context;
	const struct gzs_buffer *metadata = &reader->metadata;
	if (reader->frame.kind == GZS_FRAME_BLOCK)
		source->rows_seen += reader->frame.block.rows;
	if (reader->frame.kind != GZS_FRAME_HEADER)
		return GZS_OK;
	const char *name = gzs_metadata_get(metadata, GZS_KEY_NAME);
	const char *series = gzs_metadata_get(metadata, GZS_KEY_SERIES);
	struct opening opening = {source->rows_seen,
				  .time_unit = gzs_time_unit_parse(value_of(metadata, GZS_KEY_TIME_UNIT))};
	if (source->openings.size) {
		struct opening last;
		memcpy(&last, source->openings.data + source->openings.size - sizeof last, sizeof last);
		if (same_text(name, last.name) && same_text(series, last.series) && opening.time_unit == last.time_unit)
			return GZS_OK;
	}
	opening.step.given = gzs_csv_integer(gzs_span_of(value_of(metadata, GZS_KEY_STEP)), &opening.step.value);
	opening.type = strcmp(value_of(metadata, GZS_KEY_TYPE), "f32") ? GZS_F64 : GZS_F32;
	if (!copy_text(source->convert, name, &opening.name) || !copy_text(source->convert, series, &opening.series) ||
	    !copy_text(source->convert, gzs_metadata_get(metadata, GZS_KEY_UNIT), &opening.unit))
		return GZS_NO_MEMORY;
	gzs_buffer_put(&source->openings, &opening, sizeof opening);
	return gzs_buffer_status(&source->openings);
}

static enum gzs_status checked(struct source *source, enum gzs_status status)
{
	return status == GZS_OK ? status
				: gzs_convert_fail(source->convert, status, "%s", gzs_rows_message(source->rows));
}

static struct gzs_point_table table_of_stream(const struct opening *stream)
{
	return (struct gzs_point_table){
		.one_of_many = stream->series != NULL, .unit = stream->time_unit, .step = stream->step};
}

static struct gzs_point_column column_of_stream(const struct opening *stream, enum gzs_type type)
{
	return (struct gzs_point_column){stream->name, stream->unit, .type = type};
}

/* Moves on to the stream that holds row `number`. A numbered series that it passes has no rows, but is kept. */
static enum gzs_status open_streams(struct source *source, uint64_t number)
{
	const struct opening *all = (const struct opening *)(const void *)source->openings.data;
	size_t count = source->openings.size / sizeof *all;
	for (; source->opened < count && all[source->opened].rows_before < number; source->opened++) {
		source->stream = all[source->opened];
		source->serial = 0;
		uint64_t end = source->opened + 1 < count ? all[source->opened + 1].rows_before : source->rows_seen;
		if (end > source->stream.rows_before || !source->stream.series)
			continue;
		struct gzs_point_table table = table_of_stream(&source->stream);
		struct gzs_point_column column = column_of_stream(&source->stream, source->stream.type);
		table.timed = true;
		GZS_TRY(gzs_convert_series(source->convert, table, &column));
	}
	return GZS_OK;
}

/* Where the target leaves no choice, a first column of integers is the time, and a lone time column is values. */
static void find_time(struct source *source, const struct gzs_rows_table *from)
{
	const struct gzs_convert_options *options = &source->convert->options;
	const struct gzs_format *target = options->target;
	struct gzs_point_table *table = &source->table;
	bool needs_times = target->times <= GZS_FORMAT_DATES;
	bool makes_times = options->parameters.start.given && options->parameters.step.given;
	bool lone = from->column_count == 1 && !target->only_times;
	table->timed = from->clock != GZS_ROWS_NO_TIME;
	source->integer_times = GZS_NO_COLUMN;
	if (options->meaning.time_column[0])
		return;
	if (lone && from->clock == GZS_ROWS_NUMBERS && (makes_times || target->times == GZS_FORMAT_UNTIMED))
		table->timed = false;
	else if (!table->timed && needs_times && !makes_times && !lone && from->column_count &&
		 from->columns[0].kind == GZS_CELL_INTEGER)
		source->integer_times = 0;
}

static enum gzs_status describe_time(struct source *source, const struct gzs_rows_table *from)
{
	struct gzs_point_table *table = &source->table;
	enum gzs_time_unit stated = source->convert->options.meaning.time_unit;
	find_time(source, from);
	table->unit = stated ? stated : table->unit;
	if (!table->timed) {
		table->timed = source->integer_times != GZS_NO_COLUMN;
		return GZS_OK;
	}
	table->dates = from->clock == GZS_ROWS_DATES;
	table->unit_is_guess = from->clock == GZS_ROWS_NUMBERS && !table->unit;
	if (from->clock != GZS_ROWS_NUMBERS)
		table->unit = GZS_UNIT_S;
	else if (!table->unit)
		table->unit = from->time_unit;
	table->time_digits = from->time_digits;
	table->absolute = from->clock != GZS_ROWS_NUMBERS || table->time_digits;
	table->has_clock = from->time_has_clock;
	table->has_zone = from->time_has_zone;
	return copy_text(source->convert, from->columns[from->time_column].name, &table->time_name) ? GZS_OK
												    : GZS_NO_MEMORY;
}

static bool is_time(const struct source *source, const struct gzs_rows_table *from, size_t place)
{
	return source->table.timed &&
	       (place == from->time_column || place == from->clock_column || place == source->integer_times);
}

static size_t find_column(const struct source *source, const struct gzs_rows_table *from, struct gzs_span name)
{
	for (size_t i = 0; i < source->header.column_count; i++)
		if (gzs_span_is(name, source->header.columns[i].name))
			return i + 1;
	return gzs_rows_find_column(from, (const char *)name.at, name.bytes);
}

static enum gzs_status choose_columns(struct source *source, const struct gzs_rows_table *from, size_t *count)
{
	const char *choice = source->convert->parameters->columns;
	struct gzs_span list = gzs_span_of(choice ? choice : "");
	source->places =
		gzs_arena_take(&source->convert->arena, from->column_count + list.bytes, sizeof *source->places);
	if (!source->places)
		return GZS_NO_MEMORY;
	for (size_t place = 0; !choice && place < source->width; place++)
		if (!is_time(source, from, place))
			source->places[(*count)++] = place;
	while (list.bytes) {
		struct gzs_span name = gzs_text_trim(gzs_csv_field(&list, ','));
		size_t place = find_column(source, from, name);
		if (place == GZS_NO_COLUMN)
			return gzs_convert_fail(source->convert, GZS_BAD_ARGUMENT,
						"-p columns=: there is no column %.*s", (int)name.bytes, name.at);
		if (!is_time(source, from, place))
			source->places[(*count)++] = place;
	}
	return GZS_OK;
}

static bool has_name(const struct gzs_rows_column *column)
{
	return column->name && *column->name;
}

static enum gzs_status describe_column(struct source *source, const struct gzs_rows_table *from, size_t place,
				       struct gzs_point_column *column)
{
	const struct gzs_rows_column *own = &from->columns[place];
	const struct gzs_source_header *header = &source->header;
	*column = (struct gzs_point_column){.type = own->type};
	if (place && place <= header->column_count) {
		*column = header->columns[place - 1];
	} else if (has_name(own)) {
		struct gzs_span name = gzs_csv_unguard(gzs_span_of(own->name));
		if (!copy_text(source->convert, (const char *)name.at, &column->name))
			return GZS_NO_MEMORY;
	} else if (source->table.column_count == 1) {
		*column = column_of_stream(&source->stream, own->type);
	}
	column->tag = !header->columns && (own->kind == GZS_CELL_TEXT || own->kind == GZS_CELL_TIME);
	column->of_times = !header->columns && own->kind == GZS_CELL_TIME;
	return GZS_OK;
}

static bool ends_in_separators(const struct gzs_data_row *row, size_t count)
{
	size_t end = row->size;
	while (end && (row->bytes[end - 1] == '\n' || row->bytes[end - 1] == '\r'))
		end--;
	for (; count && end && row->bytes[end - 1] && strchr(",;|\t", row->bytes[end - 1]); count--)
		end--;
	return !count;
}

/* `first` is the first row, or NULL. */
static size_t used_columns(const struct gzs_rows_table *from, const struct gzs_data_row *first)
{
	size_t count = from->column_count;
	while (first && count > 1 && from->columns[count - 1].is_blank && !has_name(&from->columns[count - 1]) &&
	       (first->cell_count < count || ends_in_separators(first, first->cell_count - count + 1)))
		count--;
	return count;
}

static enum gzs_status open_table(struct source *source, const struct gzs_rows_table *from,
				  const struct gzs_data_row *first)
{
	struct gzs_convert *convert = source->convert;
	struct gzs_point_table *table = &source->table;
	*table = table_of_stream(&source->stream);
	table->from_text = from->layout->kind == GZS_LAYOUT_TEXT;
	source->serial = from->serial;
	source->width = source->header.columns ? source->header.column_count + 1 : used_columns(from, first);
	if (from->column_count < source->width)
		return gzs_convert_fail(convert, GZS_CORRUPT, "the rows do not have a date and %zu values",
					source->header.column_count);
	GZS_TRY(describe_time(source, from));
	GZS_TRY(choose_columns(source, from, &table->column_count));
	struct gzs_point_column *columns = gzs_arena_take(&convert->arena, table->column_count + 1, sizeof *columns);
	source->values = gzs_arena_take(&convert->arena, table->column_count + 1, sizeof *source->values);
	if (!columns || !source->values)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < table->column_count; i++)
		GZS_TRY(describe_column(source, from, source->places[i], &columns[i]));
	table->columns = columns;
	return gzs_convert_table(convert, table);
}

static bool is_missing(const struct source *source, double number)
{
	const struct gzs_parameters *parameters = source->convert->parameters;
	return (source->header.has_missing && number == source->header.missing) ||
	       (parameters->has_missing && number == parameters->missing);
}

static struct gzs_span text_of(const struct gzs_cell *cell)
{
	return (struct gzs_span){(const uint8_t *)cell->text, cell->text_bytes};
}

static enum gzs_status read_value(struct source *source, const struct gzs_data_row *row, size_t index)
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
static enum gzs_status check_decimals(struct source *source, const struct gzs_data_row *row, struct gzs_instant count)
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

/* Cells past the table's columns have no place, unless they are empty. */
static enum gzs_status check_width(struct source *source, const struct gzs_data_row *row)
{
	struct gzs_convert *convert = source->convert;
	size_t columns = row->table->column_count;
	if (source->header.columns && row->cell_count < source->width)
		return gzs_convert_fail(convert, GZS_TRUNCATED, "row %" PRIu64 " is cut off", convert->row);
	bool fits = row->cell_count <= columns || ends_in_separators(row, row->cell_count - columns);
	for (size_t place = source->width; fits && place < columns; place++) {
		struct gzs_cell cell;
		fits = gzs_rows_cell(source->rows, place, &cell) == GZS_OK && cell.kind == GZS_CELL_MISSING;
	}
	if (fits || convert->parameters->columns)
		return GZS_OK;
	return gzs_convert_loss(convert, "it has more cells than the %zu columns of the table (see -p columns=)",
				source->width);
}

/* Leaves time->missing set if the row has none. */
static enum gzs_status read_time(struct source *source, struct gzs_row_time *time)
{
	if (source->integer_times == GZS_NO_COLUMN)
		return checked(source, gzs_rows_time(source->rows, time));
	struct gzs_cell cell;
	GZS_TRY(checked(source, gzs_rows_cell(source->rows, source->integer_times, &cell)));
	time->missing = cell.kind != GZS_CELL_INTEGER;
	time->count.seconds = time->missing ? 0 : cell.as.integer;
	return GZS_OK;
}

static enum gzs_status read_row(struct source *source, const struct gzs_data_row *row)
{
	struct gzs_convert *convert = source->convert;
	struct gzs_row_time time = {0};
	GZS_TRY(open_streams(source, row->number));
	if (source->serial != row->table->serial)
		GZS_TRY(open_table(source, row->table, row));
	convert->row = row->number - source->stream.rows_before;
	GZS_TRY(check_width(source, row));
	if (source->table.timed)
		GZS_TRY(read_time(source, &time));
	if (time.missing)
		return gzs_convert_loss(convert, "its time is missing or unreadable");
	if (source->header.tick_seconds &&
	    __builtin_mul_overflow(time.count.seconds, source->header.tick_seconds, &time.count.seconds))
		return gzs_convert_loss(convert, "its time is out of range for 64 bits");
	if (source->table.timed && row->table->clock == GZS_ROWS_NUMBERS)
		GZS_TRY(check_decimals(source, row, time.count));
	gzs_arena_release(&source->scratch, (struct gzs_arena_mark){0});
	for (size_t i = 0; i < source->table.column_count; i++)
		GZS_TRY(read_value(source, row, i));
	bool counted = row->table->clock == GZS_ROWS_NUMBERS || source->integer_times != GZS_NO_COLUMN;
	return gzs_convert_row(convert,
			       &(struct gzs_point_row){convert->row, counted ? time.count : time.at, source->values});
}

/* Notes are usual in a table, but a damaged row may look like one. */
static enum gzs_status check_notes(struct source *source, bool any_row)
{
	uint64_t first;
	uint64_t notes = gzs_rows_notes(source->rows, &first);
	if (notes && (!any_row || source->header.columns))
		return gzs_convert_fail(source->convert, GZS_NOT_A_STREAM, "line %" PRIu64 " is no row of a table",
					first + source->convert->intake.line);
	if (notes)
		gzs_convert_tell(source->convert, true, "%" PRIu64 " %s left out, from line %" PRIu64, notes,
				 notes > 1 ? "lines that are no rows were" : "line that is no row was", first);
	return GZS_OK;
}

static enum gzs_status read_rows(struct source *source)
{
	bool any_row = false;
	for (const struct gzs_data_row *row;; any_row = true) {
		GZS_TRY(checked(source, gzs_rows_next(source->rows, &row)));
		if (!row)
			break;
		GZS_TRY(read_row(source, row));
	}
	GZS_TRY(open_streams(source, UINT64_MAX));
	uint64_t stray = gzs_rows_stray_bytes(source->rows);
	if (stray)
		return gzs_convert_fail(
			source->convert, GZS_TRUNCATED, "%" PRIu64 " bytes are in no whole row: cut off, or not %s",
			stray, source->convert->input->format == &gzs_format_records ? "this layout" : "a table");
	GZS_TRY(check_notes(source, any_row));
	const struct gzs_rows_table *bare = gzs_rows_table(source->rows);
	if (any_row || !bare || source->stream.series || source->convert->options.target->holds < GZS_HOLDS_GRID)
		return GZS_OK;
	return open_table(source, bare, NULL);
}

enum gzs_status gzs_source_read(struct gzs_convert *convert, struct gzs_rows_options *options,
				const struct gzs_source_header *header)
{
	struct source source = {.convert = convert};
	if (header)
		source.header = *header;
	options->on_frame = see_frame;
	options->frame_context = &source;
	source.rows = gzs_rows_new(options, gzs_intake_read, &convert->intake);
	enum gzs_status status = source.rows ? read_rows(&source) : GZS_NO_MEMORY;
	gzs_rows_free(source.rows);
	gzs_arena_free(&source.scratch);
	gzs_buffer_free(&source.openings);
	return status;
}
