/* Which columns hold the time, and in what unit. The encoder and the readers both ask here. */
#include "container/npy.h"
#include "schema/time_choice.h"
#include "schema/time_names.h"
#include "schema/value.h"
#include "text/time_format.h"

#include <stdio.h>

#define NONE GZS_NO_COLUMN

#define REFUSE(schema, ...) snprintf((schema)->no_time, sizeof(schema)->no_time, __VA_ARGS__)

static struct gzs_time_parts one_part(size_t column, enum gzs_time_role role)
{
	return (struct gzs_time_parts){{column}, {role}, 1};
}

/* Whether --time-format reads most rows of these columns. */
static bool suits_format(const struct gzs_time_chooser *chooser, struct gzs_time_parts parts)
{
	size_t filled = 0;
	for (size_t i = 0; i < parts.count; i++)
		parts.roles[i] = GZS_ROLE_FORMAT;
	for (size_t row = 0; row < chooser->sample->rows; row++)
		filled += !gzs_schema_is_missing(chooser->schema, parts.columns[0],
						 gzs_sampled(chooser->sample, row, parts.columns[0]));
	return gzs_time_course(chooser, &parts).read * 2 > filled;
}

bool gzs_schema_take_as_time(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	const struct gzs_time_chooser chooser = {schema, sample};
	const struct gzs_meaning *meaning = &schema->meaning;
	struct gzs_column *column = gzs_chooser_column(&chooser, index);
	if (*meaning->time_format && suits_format(&chooser, one_part(index, GZS_ROLE_FORMAT))) {
		const struct gzs_time_format_parts format = gzs_time_format_check(meaning->time_format);
		const struct gzs_time_parts parts = one_part(index, GZS_ROLE_FORMAT);
		const unsigned digits = gzs_time_course(&chooser, &parts).digits;
		gzs_column_set_time(column, GZS_SPELLED_BY_FORMAT, GZS_MAX(digits, format.has_fraction ? 3U : 0U));
		column->has_date = column->pattern.has_date = format.has_date;
		column->pattern.has_clock = format.has_clock;
		column->has_zone = format.has_zone;
	} else if (meaning->time_origin == GZS_ORIGIN_SERIAL && column->is_number && !column->is_time) {
		/* Five decimals of a day are about a second. */
		gzs_column_set_time(column, GZS_SPELLED_AS_SERIAL, column->decimals > 5 ? 3 : 0);
	} else if (meaning->time_origin && column->is_number && !column->is_time) {
		gzs_column_set_time(column, GZS_SPELLED_AS_TICKS, GZS_TICKS_SCALE);
	} else if (column->may_be_date && !meaning->time_unit) {
		column->is_time = true;
		column->kind = GZS_CELL_TIME;
	}
	return column->is_time;
}

/* In the order in which they are preferred. */
enum candidate { PLAIN_TIME, BARE_EPOCH, CLOCK, ELAPSED, NO_CANDIDATE };

static enum candidate candidate_of(const struct gzs_time_chooser *chooser, size_t index)
{
	const char *name = chooser->schema->columns[index].name;
	const bool is_t = index == 0 && name && !strcmp(name, "t");
	const bool is_stated = chooser->schema->columns[index].stated == GZS_STATED_TIME;
	if (!is_t && !is_stated && !gzs_chooser_may_hold_times(chooser, index))
		return NO_CANDIDATE;
	const struct gzs_column *column = gzs_chooser_column(chooser, index);
	const bool is_named = is_stated || gzs_name_is_time(name);
	if (column->is_time)
		return column->has_date ? PLAIN_TIME : CLOCK;
	if (!column->is_number)
		return NO_CANDIDATE;
	/* Numbers of the right size are times only if their name, their order or their place says so too. */
	const bool is_placed = column->is_ordered || index == 0;
	if (column->may_be_date || gzs_time_unit_of_epoch(column->least, column->most) ||
	    (is_named && chooser->schema->meaning.time_origin))
		return is_named ? PLAIN_TIME : is_placed ? BARE_EPOCH : NO_CANDIDATE;
	return is_placed && (is_named || is_t) ? ELAPSED : NO_CANDIDATE;
}

/* A column, with those that belong to it. */
static struct gzs_time_parts parts_of(const struct gzs_time_chooser *chooser, size_t index)
{
	const struct gzs_column *column = &chooser->schema->columns[index];
	const struct gzs_meaning *meaning = &chooser->schema->meaning;
	if (meaning->time_origin)
		gzs_schema_take_as_time(chooser->schema, chooser->sample, index);
	const bool is_spelled =
		column->is_time || (column->may_be_date && !meaning->time_unit && !meaning->time_origin);
	struct gzs_time_parts parts = one_part(index, is_spelled ? GZS_ROLE_TIME : GZS_ROLE_COUNT);
	if (is_spelled)
		gzs_time_join(chooser, &parts);
	return parts;
}

static bool runs_in_order(struct gzs_time_course course)
{
	return gzs_course_changes(course) && gzs_course_setbacks(course) * 4 <= gzs_course_changes(course);
}

static int name_rank(const char *name)
{
	return gzs_name_is_other_time(name) ? -1 : gzs_name_is_only_time(name) ? 2 : gzs_name_is_time(name);
}

/* The time of a table varies, is in order, and is the finest. The name settles a tie, and then the place. */
static bool is_better(const struct gzs_time_chooser *chooser, size_t later, size_t earlier)
{
	const struct gzs_time_parts later_parts = parts_of(chooser, later);
	const struct gzs_time_parts earlier_parts = parts_of(chooser, earlier);
	const struct gzs_time_course new = gzs_time_course(chooser, &later_parts);
	const struct gzs_time_course old = gzs_time_course(chooser, &earlier_parts);
	const int new_rank = name_rank(chooser->schema->columns[later].name);
	const int old_rank = name_rank(chooser->schema->columns[earlier].name);
	if ((new_rank < 0) != (old_rank < 0))
		return old_rank < 0;
	/* A column with many gaps, such as the day on which a case was closed, is not the time of every row. */
	if (new.read * 4 < old.read * 3 || old.read * 4 < new.read * 3)
		return new.read > old.read;
	if (runs_in_order(new) != runs_in_order(old))
		return runs_in_order(new);
	const size_t new_changes = gzs_course_changes(new);
	const size_t old_changes = gzs_course_changes(old);
	const bool differ_much = new_changes * 2 > old_changes * 3 || old_changes * 2 > new_changes * 3;
	if (differ_much && (runs_in_order(new) || new_rank == old_rank))
		return new_changes > old_changes;
	return new_rank > old_rank || (new_rank == 2 && new.has_clock && !old.has_clock);
}

static bool is_lone_time(const struct gzs_schema *schema)
{
	return schema->meaning.lone_column_is_time && schema->column_count == 1;
}

static void find_time(const struct gzs_time_chooser *chooser)
{
	struct gzs_schema *schema = chooser->schema;
	size_t best[NO_CANDIDATE] = {NONE, NONE, NONE, NONE};
	size_t first_plain = NONE;
	for (size_t i = 0; i < schema->column_count; i++) {
		const enum candidate kind = candidate_of(chooser, i);
		if (kind == NO_CANDIDATE)
			continue;
		if (best[kind] == NONE || ((kind == PLAIN_TIME || kind == CLOCK) && is_better(chooser, i, best[kind])))
			best[kind] = i;
		first_plain = kind == PLAIN_TIME ? GZS_MIN(first_plain, i) : first_plain;
	}
	if (first_plain == NONE && gzs_time_find_parts(chooser, &schema->time_parts))
		return;
	const bool is_absolute = first_plain != NONE || best[BARE_EPOCH] != NONE;
	const size_t likely = best[is_absolute ? PLAIN_TIME : CLOCK];
	const size_t other = best[is_absolute ? BARE_EPOCH : ELAPSED];
	const size_t chosen = likely != NONE ? likely : other;
	schema->time_parts.count = 0;
	if (likely != NONE && other < GZS_MIN(likely, first_plain))
		REFUSE(schema, "the time could be column %zu or %zu: name one with --time-column", other + 1,
		       likely + 1);
	else if (chosen != NONE)
		schema->time_parts = parts_of(chooser, chosen);
	else if ((schema->meaning.time_origin || is_lone_time(schema)) && gzs_chooser_column(chooser, 0)->is_number)
		schema->time_parts = one_part(0, GZS_ROLE_COUNT);
}

/* Without --time-column, the format is for the first column that it reads, or the first two or three in a row. */
static void find_formatted(const struct gzs_time_chooser *chooser)
{
	struct gzs_schema *schema = chooser->schema;
	for (size_t count = 1; count <= 3; count++) {
		for (size_t first = 0; first + count <= schema->column_count; first++) {
			const struct gzs_time_parts parts = {{first, first + 1, first + 2}, {0}, count};
			if (suits_format(chooser, parts)) {
				schema->time_parts = parts;
				return;
			}
		}
	}
	if (chooser->sample->rows)
		REFUSE(schema, "--time-format='%s' reads no column", schema->meaning.time_format);
}

/* A name may have commas in it, so the longest that the list starts with is taken. */
static void find_named(struct gzs_schema *schema, const char *list)
{
	for (const char *rest = list; schema->time_parts.count < GZS_TIME_MAX_COLUMNS;) {
		size_t bytes = strlen(rest);
		size_t column = NONE;
		for (; bytes; bytes--)
			if ((!rest[bytes] || rest[bytes] == ',') &&
			    (column = gzs_schema_find_column(schema, rest, bytes)) != NONE)
				break;
		if (column == NONE)
			break;
		gzs_time_parts_add(&schema->time_parts, column, GZS_ROLE_COUNT);
		if (!rest[bytes])
			return;
		rest += bytes + 1;
	}
	REFUSE(schema, "--time-column: there is no column '%s'", list);
}

/* Says how each of the columns that the options have given is read. */
static void assign_roles(const struct gzs_time_chooser *chooser)
{
	struct gzs_schema *schema = chooser->schema;
	struct gzs_time_parts *parts = &schema->time_parts;
	const size_t first = parts->columns[0];
	const char *format = schema->meaning.time_format;
	for (size_t i = 0; i < parts->count; i++)
		gzs_chooser_column(chooser, parts->columns[i]);
	if (*format && chooser->sample->rows && !suits_format(chooser, *parts)) {
		const struct gzs_span text = gzs_sample_first(schema, chooser->sample, first);
		REFUSE(schema, "--time-format='%s' does not read '%.*s' in column %zu%s", format,
		       (int)GZS_MIN(text.bytes, 64), (const char *)text.at, first + 1,
		       parts->count > 1 ? " with the columns after it" : "");
	} else if (*format && parts->count > 1) {
		for (size_t i = 0; i < parts->count; i++)
			parts->roles[i] = GZS_ROLE_FORMAT;
	} else if (parts->count == 1) {
		parts->roles[0] =
			gzs_schema_take_as_time(schema, chooser->sample, first) ? GZS_ROLE_TIME : GZS_ROLE_COUNT;
		/* A format for dates alone leaves the time of day to be found. */
		if (*format && !*schema->meaning.time_column && !gzs_time_format_check(format).has_clock)
			gzs_time_join(chooser, parts);
	} else {
		gzs_schema_take_as_time(schema, chooser->sample, first);
		if (!gzs_time_assign_roles(chooser, parts))
			REFUSE(schema,
			       "--time-column: columns %zu and %zu are not a date and a time of day, nor a year and a "
			       "month",
			       first + 1, parts->columns[1] + 1);
	}
}

/* The digits of the fraction of a second, and whether there is a time of day, that one part brings. */
static void describe_part(struct gzs_schema *schema, size_t index, enum gzs_time_role role)
{
	const struct gzs_column *column = &schema->columns[index];
	const struct gzs_time_format_parts format = gzs_time_format_check(schema->meaning.time_format);
	unsigned digits = 0;
	if (role == GZS_ROLE_FORMAT) {
		schema->clock = format.has_date ? GZS_TIMES_DATES : GZS_TIMES_CLOCKS;
		schema->time_has_clock = format.has_clock;
		schema->time_has_zone = format.has_zone;
		digits = format.has_fraction ? 6 : 0;
	} else if (column->is_time) {
		schema->clock = index == schema->time_column && !column->has_date ? GZS_TIMES_CLOCKS : schema->clock;
		schema->time_has_clock |= column->pattern.has_clock;
		schema->time_has_zone |= column->has_zone;
		digits = column->pattern.scale;
	} else {
		schema->time_has_clock |= role >= GZS_ROLE_HOUR || column->decimals;
		digits = role == GZS_ROLE_CLOCK    ? column->width - GZS_MIN(column->width, 6)
			 : role == GZS_ROLE_SECOND ? column->decimals
						   : 0;
	}
	schema->time_digits = GZS_MIN(GZS_MAX(schema->time_digits, digits), GZS_TIME_MAX_SCALE);
	if (schema->clock_column == NONE && index != schema->time_column && role >= GZS_ROLE_HOUR)
		schema->clock_column = index;
}

static void describe(struct gzs_schema *schema, enum gzs_time_unit unit)
{
	const struct gzs_time_parts *parts = &schema->time_parts;
	const struct gzs_column *column = &schema->columns[parts->columns[0]];
	schema->time_column = parts->columns[0];
	schema->clock = GZS_TIMES_DATES;
	for (size_t i = 0; i < parts->count && parts->roles[0] != GZS_ROLE_COUNT; i++)
		describe_part(schema, parts->columns[i], parts->roles[i]);
	if (parts->roles[0] != GZS_ROLE_COUNT)
		return;
	if (column->kind == GZS_CELL_TEXT)
		REFUSE(schema, "column %zu holds no times: name another with --time-column, or give a --time-format",
		       schema->time_column + 1);
	unit = unit ? unit : gzs_time_unit_of_epoch(column->least, column->most);
	unit = unit ? unit : gzs_name_time_unit(column->name);
	schema->clock = GZS_TIMES_NUMBERS;
	schema->time_unit = unit ? unit : gzs_name_time_unit((const char *)column->unit_text);
	schema->time_digits = GZS_MIN(column->decimals, GZS_TIME_MAX_SCALE);
	schema->time_has_clock = true;
}

/* Reads the unit of a datetime64, such as "ms" or "15m". Months and years are of no one length, and stay unknown. */
static enum gzs_time_unit read_datetime_unit(const char *text, int64_t *tick)
{
	static const struct {
		const char *name;
		int64_t seconds;
	} long_units[] = {{"m", 60}, {"h", 3600}, {"D", GZS_DAY_SECONDS}, {"W", INT64_C(7) * GZS_DAY_SECONDS}};
	int64_t multiple = 0;
	for (; gzs_is_digit((uint8_t)*text) && multiple <= INT32_MAX; text++)
		multiple = 10 * multiple + (*text - '0');
	multiple = GZS_MAX(multiple, 1);
	enum gzs_time_unit unit = gzs_time_unit_parse(text);
	for (size_t i = 0; i < GZS_COUNT_OF(long_units); i++) {
		if (!strcmp(text, long_units[i].name)) {
			multiple *= long_units[i].seconds;
			unit = GZS_UNIT_S;
		}
	}
	*tick = unit && multiple > 1 ? multiple : 0;
	return unit;
}

/* A datetime64 of a .npy file comes before any other i64. */
static size_t find_time_field(const struct gzs_schema *schema)
{
	size_t found = NONE;
	for (size_t i = schema->column_count; i--;) {
		const struct gzs_column *column = &schema->columns[i];
		if (column->is_datetime ||
		    (column->type == GZS_I64 && (found == NONE || !schema->columns[found].is_datetime)))
			found = i;
	}
	return found;
}

static void choose_field(struct gzs_schema *schema)
{
	const struct gzs_meaning *meaning = &schema->meaning;
	const size_t field = find_time_field(schema);
	if (*meaning->time_column)
		find_named(schema, meaning->time_column);
	else if (field < schema->column_count)
		schema->time_parts = one_part(field, GZS_ROLE_COUNT);
	else if (is_lone_time(schema))
		schema->time_parts = one_part(0, GZS_ROLE_COUNT);
	enum gzs_time_unit own_unit = GZS_UNIT_UNKNOWN;
	if (schema->time_parts.count && !*schema->no_time && !meaning->time_unit &&
	    schema->columns[schema->time_parts.columns[0]].is_datetime)
		own_unit = read_datetime_unit(schema->columns[schema->time_parts.columns[0]].array_field->unit,
					      &schema->time_tick);
	if (!*schema->no_time && (schema->time_parts.count > 1 || meaning->time_origin || *meaning->time_format))
		REFUSE(schema, "the time of binary records is one field: give --time-column one, in s, ms, us or ns");
	if (schema->time_parts.count && !*schema->no_time)
		describe(schema, own_unit ? own_unit : meaning->time_unit);
}

static void choose_columns(const struct gzs_time_chooser *chooser, const struct gzs_survey_input *input)
{
	struct gzs_schema *schema = chooser->schema;
	const struct gzs_meaning *meaning = &schema->meaning;
	struct gzs_time_parts *parts = &schema->time_parts;
	const bool is_given = *meaning->time_column || *meaning->time_format;
	if (*meaning->time_column)
		find_named(schema, meaning->time_column);
	else if (is_given)
		find_formatted(chooser);
	else
		find_time(chooser);
	if (*schema->no_time && input->time_was_stored && schema->has_plan && input->plan->time_column) {
		/* The encoder saw the header, which a shard may lack. */
		*schema->no_time = '\0';
		*parts = one_part(input->plan->time_column - 1, GZS_ROLE_COUNT);
		if (input->plan->clock_column)
			gzs_time_parts_add(parts, input->plan->clock_column - 1, GZS_ROLE_CLOCK);
	}
	if (!parts->count || *schema->no_time)
		return;
	const size_t first = parts->columns[0];
	if (is_given)
		assign_roles(chooser);
	else if (parts->roles[0] != GZS_ROLE_YEAR && gzs_schema_take_as_time(schema, chooser->sample, first))
		parts->roles[0] = GZS_ROLE_TIME;
	if (parts->roles[0] == GZS_ROLE_COUNT && !meaning->time_unit && !*schema->no_time)
		gzs_time_doubt_epoch(chooser, first);
	if (!*schema->no_time)
		describe(schema, meaning->time_unit);
	if (!*meaning->time_column && schema->clock == GZS_TIMES_DATES && !schema->time_has_clock && parts->count == 1)
		gzs_time_doubt_clock(chooser, first);
}

/* Nothing but its place makes it the time, so no unit is guessed for it. */
static void take_first_column(struct gzs_schema *schema, const struct gzs_row_sample *sample)
{
	gzs_schema_sample_column(schema, sample, 0);
	if (schema->column_count < 2 || schema->columns->kind != GZS_CELL_INTEGER)
		return;
	if (*schema->no_time)
		gzs_schema_doubt(schema, 0, "column 1 is taken for the time, though %s", schema->no_time);
	*schema->no_time = '\0';
	schema->time_parts = one_part(0, GZS_ROLE_COUNT);
	describe(schema, GZS_UNIT_UNKNOWN);
	schema->time_unit = schema->meaning.time_unit;
}

void gzs_schema_choose_time(struct gzs_schema *schema, const struct gzs_survey_input *input,
			    const struct gzs_row_sample *sample)
{
	const bool is_wanted = strcmp(schema->meaning.time_column, "none") != 0;
	if (is_wanted && sample)
		choose_columns(&(struct gzs_time_chooser){schema, sample}, input);
	else if (is_wanted)
		choose_field(schema);
	if (schema->meaning.needs_time && !schema->time_parts.count && !*schema->meaning.time_column &&
	    !*schema->meaning.time_format)
		take_first_column(schema, sample);
	schema->time_is_in_doubt = *schema->no_time;
	if (!schema->time_parts.count && !*schema->no_time)
		REFUSE(schema, "found no time column: name one with --time-column");
	if (*schema->no_time) {
		schema->clock = GZS_TIMES_NONE;
		schema->time_column = schema->clock_column = NONE;
		schema->time_parts.count = 0;
	}
}
