/* Which column of the rows is the time, which are kept, and what they are called. */
#include "convert/csv_text.h"
#include "convert/source_state.h"

#include <inttypes.h>

/* Where the target leaves no choice, a first column of integers is the time, and a lone time column is values. */
static void find_time(struct gzs_source_state *source, const struct gzs_schema *from)
{
	const struct gzs_convert_options *options = &source->convert->options;
	const struct gzs_format *target = options->target;
	struct gzs_point_table *table = &source->table;
	bool needs_times = target->times <= GZS_FORMAT_DATES;
	bool makes_times = options->parameters.start.given && options->parameters.step.given;
	bool lone = from->column_count == 1 && !target->only_times;
	table->timed = from->clock != GZS_TIMES_NONE;
	source->integer_times = GZS_NO_COLUMN;
	if (options->meaning.time_column[0])
		return;
	if (lone && from->clock == GZS_TIMES_NUMBERS && (makes_times || target->times == GZS_FORMAT_UNTIMED))
		table->timed = false;
	else if (!table->timed && needs_times && !makes_times && !lone && from->column_count &&
		 from->columns[0].kind == GZS_CELL_INTEGER)
		source->integer_times = 0;
}

static enum gzs_status describe_time(struct gzs_source_state *source, const struct gzs_schema *from)
{
	struct gzs_point_table *table = &source->table;
	enum gzs_time_unit stated = source->convert->options.meaning.time_unit;
	find_time(source, from);
	table->unit = stated ? stated : table->unit;
	if (!table->timed) {
		table->timed = source->integer_times != GZS_NO_COLUMN;
		return GZS_OK;
	}
	table->dates = from->clock == GZS_TIMES_DATES;
	table->unit_is_guess = from->clock == GZS_TIMES_NUMBERS && !table->unit;
	if (from->clock != GZS_TIMES_NUMBERS)
		table->unit = GZS_UNIT_S;
	else if (!table->unit)
		table->unit = from->tick_seconds ? GZS_UNIT_S : from->time_unit;
	table->time_digits = from->time_digits;
	table->absolute = from->clock != GZS_TIMES_NUMBERS || table->time_digits;
	table->has_clock = from->time_has_clock;
	table->has_zone = from->time_has_zone;
	return gzs_convert_keep(source->convert, from->columns[from->time_column].name, &table->time_name)
		       ? GZS_OK
		       : GZS_NO_MEMORY;
}

static bool is_time(const struct gzs_source_state *source, const struct gzs_schema *from, size_t place)
{
	return source->table.timed &&
	       (place == from->time_column || place == from->clock_column || place == source->integer_times);
}

static size_t find_column(const struct gzs_source_state *source, const struct gzs_schema *from, struct gzs_span name)
{
	for (size_t i = 0; i < source->header.column_count; i++)
		if (gzs_span_is(name, source->header.columns[i].name))
			return i + 1;
	return gzs_schema_find_column(from, (const char *)name.at, name.bytes);
}

static enum gzs_status choose_columns(struct gzs_source_state *source, const struct gzs_schema *from, size_t *count)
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

static bool has_name(const struct gzs_column *column)
{
	return column->name && *column->name;
}

static enum gzs_status describe_column(struct gzs_source_state *source, const struct gzs_schema *from, size_t place,
				       struct gzs_point_column *column)
{
	const struct gzs_column *own = &from->columns[place];
	const struct gzs_source_header *header = &source->header;
	*column = (struct gzs_point_column){.type = own->type};
	if (place && place <= header->column_count) {
		*column = header->columns[place - 1];
	} else if (has_name(own)) {
		struct gzs_span name = gzs_csv_unguard(gzs_span_of(own->name));
		if (!gzs_convert_keep(source->convert, (const char *)name.at, &column->name))
			return GZS_NO_MEMORY;
	} else if (source->table.column_count == 1) {
		*column = gzs_opening_column(&source->stream, own->type);
	}
	column->tag = !header->column_count && (own->kind == GZS_CELL_TEXT || own->kind == GZS_CELL_TIME);
	column->of_times = !header->column_count && own->kind == GZS_CELL_TIME;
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

static size_t used_columns(const struct gzs_schema *from, const struct gzs_data_row *first)
{
	size_t count = from->column_count;
	while (first && count > 1 && from->columns[count - 1].is_blank && !has_name(&from->columns[count - 1]) &&
	       (first->cell_count < count || ends_in_separators(first, first->cell_count - count + 1)))
		count--;
	return count;
}

enum gzs_status gzs_source_open_table(struct gzs_source_state *source, const struct gzs_schema *from,
				      const struct gzs_data_row *first)
{
	struct gzs_convert *convert = source->convert;
	struct gzs_point_table *table = &source->table;
	*table = gzs_opening_table(&source->stream);
	table->from_text = from->layout.kind == GZS_LAYOUT_TEXT;
	source->serial = from->serial;
	source->width = source->header.column_count ? source->header.column_count + 1 : used_columns(from, first);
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

enum gzs_status gzs_source_check_width(struct gzs_source_state *source, const struct gzs_data_row *row)
{
	struct gzs_convert *convert = source->convert;
	size_t columns = row->table->column_count;
	if (source->header.column_count && row->cell_count < source->width)
		return gzs_convert_fail(convert, GZS_TRUNCATED, "row %" PRIu64 " is cut off", convert->row);
	if (row->table->is_aligned && row->cell_count < source->width)
		GZS_TRY(gzs_convert_loss(convert, "it has %zu of %zu cells, and blanks do not show which",
					 row->cell_count, source->width));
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
