/* Sets the time of a scan's table apart, and chooses and names the other columns. */
#include "container/res_csv.h"
#include "convert/csv_text.h"
#include "convert/scanned_state.h"

/* A lone column of numbers is the values, if the target has no use for times or is to get others. */
static bool uses_time(const struct gzs_convert *convert, const struct gzs_schema *from)
{
	const struct gzs_convert_options *options = &convert->options;
	bool makes_times = options->parameters.start.given && options->parameters.step.given;
	if (from->clock != GZS_TIMES_NUMBERS || from->column_count > 1 || options->target->only_times ||
	    *options->meaning.time_column)
		return from->clock != GZS_TIMES_NONE;
	return !makes_times && options->target->times != GZS_FORMAT_UNTIMED;
}

/* Times of day count seconds from midnight, and pass as such numbers. */
static enum gzs_status describe_time(struct gzs_scanned *scanned, const struct gzs_schema *from)
{
	struct gzs_schema *schema = &scanned->schema;
	struct gzs_origin *origin = &scanned->origin;
	bool numbers = from->clock == GZS_TIMES_NUMBERS;
	if (!uses_time(scanned->convert, from))
		return GZS_OK;
	schema->clock = from->clock == GZS_TIMES_DATES ? GZS_TIMES_DATES : GZS_TIMES_NUMBERS;
	schema->time_unit = numbers ? from->time_unit : GZS_UNIT_S;
	schema->time_digits = from->time_digits;
	schema->time_has_clock = from->time_has_clock;
	schema->time_has_zone = from->time_has_zone;
	origin->unit_is_guess = numbers && !from->meaning.time_unit;
	origin->is_local = from->columns[from->time_column].is_datetime;
	origin->absolute = !numbers || from->time_digits;
	/* Neither a .res.csv's Date nor the label of a series is kept as the name of the time. */
	if (from->results || from->columns[from->time_column].is_labelled)
		return GZS_OK;
	/* A time that is put together from a year, a month and so on is not called "year". */
	const char *name = from->time_parts.roles[0] == GZS_ROLE_YEAR ? "time" : from->columns[from->time_column].name;
	return gzs_convert_keep(scanned->convert, name, &origin->time_name) ? GZS_OK : GZS_NO_MEMORY;
}

static bool is_time(const struct gzs_scanned *scanned, const struct gzs_schema *from, size_t place)
{
	return gzs_is_timed(&scanned->schema) && gzs_schema_is_time_part(from, place);
}

/* Appends the places of the columns that one item of -p columns= means. `found` is scratch. */
static enum gzs_status find_item(struct gzs_convert *convert, const struct gzs_schema *from, struct gzs_span name,
				 struct gzs_buffer *found, struct gzs_buffer *places)
{
	char message[GZS_SCHEMA_MESSAGE_BYTES];
	gzs_buffer_clear(&convert->text);
	gzs_buffer_put(&convert->text, name.at, name.bytes);
	gzs_buffer_put_byte(&convert->text, 0);
	GZS_TRY(gzs_buffer_status(&convert->text));
	enum gzs_status status = gzs_schema_find_columns(from, (const char *)convert->text.data, found, message);
	if (status == GZS_BAD_ARGUMENT)
		return gzs_convert_fail(convert, status, "-p columns=: there is no column %.*s", (int)name.bytes,
					name.at);
	gzs_buffer_put(places, found->data, found->size);
	return status;
}

/* Sets `places` to a uint32_t for each column that is asked for. */
static enum gzs_status list_columns(struct gzs_scanned *scanned, const struct gzs_schema *from,
				    struct gzs_buffer *places)
{
	const char *choice = scanned->convert->parameters->columns;
	struct gzs_buffer found = {0};
	enum gzs_status status = GZS_OK;
	for (uint32_t place = 0; !choice && place < scanned->width; place++)
		if (!gzs_schema_is_border(from, place))
			gzs_buffer_put(places, &place, sizeof place);
	for (struct gzs_span list = gzs_span_of(choice ? choice : ""); list.bytes && status == GZS_OK;)
		status = find_item(scanned->convert, from, gzs_text_trim(gzs_csv_field(&list, ',')), &found, places);
	gzs_buffer_free(&found);
	return status == GZS_OK ? gzs_buffer_status(places) : status;
}

static enum gzs_status choose_columns(struct gzs_scanned *scanned, const struct gzs_schema *from, size_t *count)
{
	struct gzs_buffer listed = {0};
	enum gzs_status status = list_columns(scanned, from, &listed);
	size_t total = listed.size / sizeof(uint32_t);
	scanned->places = gzs_arena_take(&scanned->convert->arena, total + 1, sizeof *scanned->places);
	for (size_t i = 0; status == GZS_OK && scanned->places && i < total; i++) {
		size_t place = (size_t)gzs_word_get(listed.data, sizeof(uint32_t), i);
		if (!is_time(scanned, from, place))
			scanned->places[(*count)++] = place;
	}
	gzs_buffer_free(&listed);
	return scanned->places ? status : GZS_NO_MEMORY;
}

static bool has_name(const struct gzs_column *column)
{
	return column->name && *column->name;
}

static enum gzs_status describe_column(struct gzs_scanned *scanned, const struct gzs_schema *from, size_t place,
				       struct gzs_column *column)
{
	const struct gzs_column *own = &from->columns[place];
	const bool is_verbatim = gzs_schema_is_text(from) && !gzs_column_may_be_guarded(from, place);
	const char *name = has_name(own) ? own->name : NULL;
	if (name && !is_verbatim)
		name = (const char *)gzs_csv_unguard(gzs_span_of(name)).at;
	*column = (struct gzs_column){.kind = own->kind, .type = own->type, .is_verbatim = is_verbatim};
	column->has_booleans = own->has_booleans;
	column->has_boolean_strings = own->has_boolean_strings;
	/* Only Influx tells fields of text from tags. */
	if (from->syntax.format == GZS_FORMAT_INFLUX)
		column->role = own->role;
	/* The name that a scan gives to a series from its metadata may be made up, and has no guard. */
	if (name && !own->is_labelled)
		return gzs_convert_keep(scanned->convert, name, &column->name) &&
				       gzs_convert_keep(scanned->convert, own->unit, &column->unit)
			       ? GZS_OK
			       : GZS_NO_MEMORY;
	if (scanned->schema.column_count == 1) {
		column->name = scanned->stream.head.name;
		column->unit = scanned->stream.head.unit;
	}
	return GZS_OK;
}

/* Separators at the end of every line make columns with no name and nothing in them. */
static size_t used_columns(const struct gzs_schema *from)
{
	size_t count = from->column_count;
	while (count > 1 && from->columns[count - 1].is_empty && !has_name(&from->columns[count - 1]))
		count--;
	return count;
}

enum gzs_status gzs_scanned_describe(struct gzs_scanned *scanned, const struct gzs_schema *from)
{
	struct gzs_convert *convert = scanned->convert;
	struct gzs_schema *schema = &scanned->schema;
	*schema = (struct gzs_schema){.layout.kind = from->layout.kind};
	scanned->origin = scanned->stream.head.origin;
	scanned->origin.may_grow = from->syntax.format != 0;
	scanned->serial = from->serial;
	scanned->begun = false;
	scanned->is_results = from->results != NULL;
	scanned->width = from->results ? from->results->count + 1 : used_columns(from);
	GZS_TRY(describe_time(scanned, from));
	GZS_TRY(choose_columns(scanned, from, &schema->column_count));
	schema->columns = gzs_arena_take_zeroed(&convert->arena, schema->column_count + 1, sizeof *schema->columns);
	if (!schema->columns)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < schema->column_count; i++)
		GZS_TRY(describe_column(scanned, from, scanned->places[i], &schema->columns[i]));
	return GZS_OK;
}
