/* Which column holds the time, and in what unit. */
#include "container/npy.h"
#include "schema/survey.h"

#include <stdio.h>

#define NONE GZS_NO_COLUMN

/* Whether a name has one of `words`, each of which is followed by a space. "eventTime_ms" has three. */
static bool has_word(const char *name, const char *words)
{
	while (name && *name) {
		size_t bytes = 0;
		char word[16];
		for (; gzs_is_letter((uint8_t)*name) || *name & 0x80; name++) {
			if (bytes && *name >= 'A' && *name <= 'Z' && name[-1] >= 'a')
				break;
			if (bytes < sizeof word - 1)
				word[bytes++] = (char)(*name & 0x80 ? *name : *name | 0x20);
		}
		name += !bytes;
		word[bytes++] = ' ';
		for (const char *at = words; *at; at = strchr(at, ' ') + 1)
			if (!strncmp(at, word, bytes))
				return true;
	}
	return false;
}

static bool is_named_time(const struct gzs_schema *schema, size_t index)
{
	const char *name = schema->columns[index].name;
	return has_word(name, "time date datetime timestamp stamp epoch unix ts datum zeit uhrzeit tijd ") &&
	       !has_word(name, "id code zone ");
}

static enum gzs_time_unit unit_of(const struct gzs_schema *schema, size_t index)
{
	static const char *const words[] = {"", "s sec secs seconds ", "ms millis milliseconds ",
					    "us \xc2\xb5s micros microseconds ", "ns nanos nanoseconds "};
	enum gzs_time_unit unit = gzs_time_unit_of_epoch(schema->columns[index].least, schema->columns[index].most);
	for (enum gzs_time_unit named = GZS_UNIT_S; !unit && named <= GZS_UNIT_NS; named++)
		if (has_word(schema->columns[index].name, words[named]))
			unit = named;
	return unit;
}

static bool is_date(const struct gzs_schema *schema, size_t index)
{
	return schema->columns[index].is_time && schema->columns[index].pattern.has_date;
}

static bool is_clock(const struct gzs_schema *schema, size_t index)
{
	return index < schema->column_count && schema->columns[index].is_time && !is_date(schema, index);
}

/* Numbers of the right size are times only if their name, their order or their place says so too. */
static bool is_epoch(const struct gzs_schema *schema, size_t index)
{
	const struct gzs_column *column = &schema->columns[index];
	return column->is_number && (column->may_be_date || gzs_time_unit_of_epoch(column->least, column->most)) &&
	       (is_named_time(schema, index) || column->is_ordered || index == 0);
}

static bool is_plain_time(const struct gzs_schema *schema, size_t index)
{
	return is_date(schema, index) || (is_epoch(schema, index) && is_named_time(schema, index));
}

static bool is_elapsed(const struct gzs_schema *schema, size_t index)
{
	const char *name = schema->columns[index].name;
	return schema->columns[index].is_number && (index == 0 || schema->columns[index].is_ordered) &&
	       (is_named_time(schema, index) || (index == 0 && name && !strcmp(name, "t")));
}

static size_t first(const struct gzs_schema *schema, bool (*is)(const struct gzs_schema *, size_t))
{
	for (size_t i = 0; i < schema->column_count; i++)
		if (is(schema, i))
			return i;
	return NONE;
}

static size_t find_time(struct gzs_schema *schema)
{
	size_t plain = first(schema, is_plain_time);
	size_t epoch = first(schema, is_epoch);
	bool is_absolute = plain != NONE || epoch != NONE;
	size_t likely = is_absolute ? plain : first(schema, is_clock);
	size_t other = is_absolute ? epoch : first(schema, is_elapsed);
	if (likely != NONE && other < likely) {
		snprintf(schema->no_time, sizeof schema->no_time,
			 "the time could be column %zu or %zu: name one with --time-column", other + 1, likely + 1);
		return NONE;
	}
	return GZS_MIN(likely, other);
}

/* The time of day beside a column of dates. Bare digits count only as HHMM or HHMMSS in full. */
static size_t find_clock(struct gzs_schema *schema, size_t date)
{
	size_t next = date + 1;
	if (is_clock(schema, next) || is_clock(schema, date - 1))
		return is_clock(schema, next) ? next : date - 1;
	if (next == schema->column_count || schema->columns[next].kind != GZS_CELL_INTEGER)
		return NONE;
	const struct gzs_column *column = &schema->columns[next];
	bool named = has_word(schema->columns[next].name, "time hhmm hhmmss uhrzeit tijd ");
	bool full =
		column->same_width && column->least >= 0 &&
		((column->width == 4 && column->most <= 2400 && named) ||
		 (column->width == 6 && column->most <= 240000) || (column->width == 9 && column->most <= 240000000));
	if (full && (named || (!schema->has_header && schema->columns[date].may_be_date)))
		return next;
	if (named)
		snprintf(schema->no_time, sizeof schema->no_time,
			 "column %zu may be the time of day: give --time-column=%zu,%zu if so, or else "
			 "--time-column=%zu",
			 next + 1, date + 1, next + 1, date + 1);
	return NONE;
}

/* The column that a header between blanks has left out, or NONE. A field there has the blanks before it. */
static size_t find_unnamed(const struct gzs_schema *schema, struct gzs_span text)
{
	struct gzs_span index;
	size_t indent = 0;
	gzs_row_read(&schema->dialect, text, &index, 1);
	while (indent < schema->names[0].bytes && gzs_is_blank(schema->names[0].at[indent]))
		indent++;
	if (indent > index.bytes)
		return 0;
	const size_t date = first(schema, is_date);
	if (date == NONE || schema->columns[date].pattern.has_clock || !is_clock(schema, date + 1))
		return NONE;
	return is_named_time(schema, date + 1) ? NONE : date + 1;
}

void gzs_schema_align_names(struct gzs_schema *schema, struct gzs_span text)
{
	const size_t last = schema->column_count - 1;
	if (schema->dialect.separator != GZS_SEPARATOR_BLANKS || schema->columns[last].name || !text.bytes)
		return;
	const size_t unnamed = find_unnamed(schema, text);
	if (unnamed == NONE)
		return;
	for (size_t i = last; i > unnamed; i--) {
		schema->names[i] = schema->names[i - 1];
		schema->columns[i].name = schema->columns[i - 1].name;
	}
	schema->names[unnamed].bytes = 0;
	schema->columns[unnamed].name = NULL;
}

static void find_named(struct gzs_schema *schema, const char *name)
{
	schema->time_column = gzs_schema_find_column(schema, name, strlen(name));
	for (const char *comma = name; schema->time_column == NONE && (comma = strchr(comma, ',')); comma++) {
		schema->clock_column = gzs_schema_find_column(schema, comma + 1, strlen(comma + 1));
		if (schema->clock_column != NONE)
			schema->time_column = gzs_schema_find_column(schema, name, (size_t)(comma - name));
	}
	if (schema->time_column == NONE)
		snprintf(schema->no_time, sizeof schema->no_time, "--time-column: there is no column '%s'", name);
}

static void describe(struct gzs_schema *schema, enum gzs_time_unit unit)
{
	const struct gzs_column *column = &schema->columns[schema->time_column];
	const struct gzs_column *clock = schema->clock_column == NONE ? column : &schema->columns[schema->clock_column];
	if (column->is_time) {
		schema->clock = column->pattern.has_date ? GZS_TIMES_DATES : GZS_TIMES_CLOCKS;
		schema->time_digits = clock->is_time ? clock->pattern.scale : clock->width - GZS_MIN(clock->width, 6);
		schema->time_has_clock = clock != column || column->pattern.has_clock;
		schema->time_has_zone = schema->columns[clock - schema->columns].has_zone;
	} else if (schema->columns[schema->time_column].kind != GZS_CELL_TEXT) {
		schema->clock = GZS_TIMES_NUMBERS;
		schema->time_unit = unit ? unit : unit_of(schema, schema->time_column);
		schema->time_digits = GZS_MIN(column->decimals, GZS_TIME_MAX_SCALE);
		schema->time_has_clock = true;
	} else {
		snprintf(schema->no_time, sizeof schema->no_time,
			 "column %zu holds no times: name another with --time-column", schema->time_column + 1);
	}
	bool is_pair = schema->clock == GZS_TIMES_DATES && (clock->is_number || is_clock(schema, schema->clock_column));
	if (clock != column && !is_pair)
		snprintf(schema->no_time, sizeof schema->no_time,
			 "--time-column: columns %zu and %zu are not a date and a time of day", schema->time_column + 1,
			 schema->clock_column + 1);
}

/* Returns the unit of the time column if that is a datetime64 of a .npy file, which comes before any other i64. */
static enum gzs_time_unit follow_datetime(struct gzs_schema *schema, const struct gzs_meaning *meaning)
{
	static const struct {
		const char *name;
		int64_t seconds;
	} long_units[] = {{"m", 60}, {"h", 3600}, {"D", GZS_DAY_SECONDS}, {"W", INT64_C(7) * GZS_DAY_SECONDS}};
	struct gzs_npy npy;
	if (gzs_schema_is_text(schema) || !gzs_npy_read(schema->preamble.at, schema->preamble.bytes, &npy) ||
	    !npy.time_field || npy.time_field > schema->column_count)
		return GZS_UNIT_UNKNOWN;
	if (!*meaning->time_column)
		schema->time_column = npy.time_field - 1;
	if (meaning->time_unit || schema->time_column != npy.time_field - 1)
		return GZS_UNIT_UNKNOWN;
	for (size_t i = 0; i < GZS_COUNT_OF(long_units); i++)
		if (!strcmp(npy.time_unit, long_units[i].name))
			schema->tick_seconds = long_units[i].seconds;
	return gzs_time_unit_parse(npy.time_unit);
}

static void choose(struct gzs_schema *schema, const struct gzs_survey_input *input)
{
	const struct gzs_meaning *meaning = &schema->meaning;
	const struct gzs_table_plan *plan = input->plan;
	if (input->time_was_stored && schema->has_plan && plan->time_column) {
		/* The encoder saw the header, which a shard may lack. */
		schema->time_column = (size_t)plan->time_column - 1;
		schema->clock_column = (size_t)plan->clock_column - 1;
	} else if (*meaning->time_column) {
		find_named(schema, meaning->time_column);
	} else if (!gzs_schema_is_text(schema)) {
		size_t field = gzs_layout_time_field(&schema->layout);
		schema->time_column = field < schema->column_count ? field : NONE;
	} else {
		schema->time_column = find_time(schema);
	}
	const enum gzs_time_unit own_unit = follow_datetime(schema, meaning);
	if (schema->time_column == NONE)
		return;
	struct gzs_column *column = &schema->columns[schema->time_column];
	if (column->may_be_date && !meaning->time_unit) {
		column->is_time = true;
		schema->columns[schema->time_column].kind = GZS_CELL_TIME;
	}
	if (!*meaning->time_column && is_date(schema, schema->time_column) && !column->pattern.has_clock)
		schema->clock_column = find_clock(schema, schema->time_column);
	describe(schema, own_unit ? own_unit : meaning->time_unit);
}

void gzs_schema_choose_time(struct gzs_schema *schema, const struct gzs_survey_input *input)
{
	if (strcmp(schema->meaning.time_column, "none") != 0)
		choose(schema, input);
	schema->time_is_in_doubt = *schema->no_time;
	if (schema->time_column == NONE && !*schema->no_time)
		snprintf(schema->no_time, sizeof schema->no_time, "found no time column: name one with --time-column");
	if (*schema->no_time) {
		schema->clock = GZS_TIMES_NONE;
		schema->time_column = schema->clock_column = NONE;
	}
}
