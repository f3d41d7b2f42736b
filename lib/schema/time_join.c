/* Times that are spread over several columns. */
#include "schema/time_choice.h"

#include "schema/time_names.h"
#include "schema/value.h"
#include "text/words.h"

#include <stdio.h>

#define NONE GZS_NO_COLUMN

static bool may_be_epoch_or_date(const struct gzs_number *number)
{
	struct gzs_instant count;
	const unsigned century = (number->mantissa.at[0] & 15U) * 10 + (number->mantissa.at[1] & 15U);
	return (century >= 18 && century <= 21) ||
	       (gzs_count_from_number(number, &count) && gzs_time_unit_of_epoch(count.seconds, count.seconds));
}

bool gzs_chooser_may_hold_times(const struct gzs_time_chooser *chooser, size_t index)
{
	const struct gzs_column *column = &chooser->schema->columns[index];
	const struct gzs_span first = gzs_sample_first(chooser->schema, chooser->sample, index);
	struct gzs_number number;
	if (column->stated == GZS_STATED_TEXT || !first.bytes)
		return false;
	if (gzs_number_parse(first, chooser->schema->dialect.decimal, &number))
		return (number.whole_digits >= 8 && may_be_epoch_or_date(&number)) || gzs_name_is_time(column->name);
	return gzs_text_look(first, chooser->schema->dialect.decimal) == GZS_LOOK_TIME ||
	       gzs_name_is_time(column->name);
}

bool gzs_sample_has_rival_times(struct gzs_schema *schema, const struct gzs_row_sample *sample)
{
	size_t count = 0;
	for (size_t i = 0; i < schema->column_count && count < 2; i++)
		count += gzs_chooser_may_hold_times(&(struct gzs_time_chooser){schema, sample}, i);
	return count > 1;
}

struct gzs_time_course gzs_time_course(const struct gzs_time_chooser *chooser, const struct gzs_time_parts *parts)
{
	struct gzs_column *first = &chooser->schema->columns[parts->columns[0]];
	const struct gzs_column as_found = *first;
	const bool is_count = parts->roles[0] == GZS_ROLE_COUNT;
	struct gzs_time_course course = {0};
	struct gzs_instant last = {0};
	/* The likelier order of day and month will do to compare columns. */
	first->order = first->order ? first->order : first->pattern.order;
	for (size_t row = 0; row < chooser->sample->rows; row++) {
		struct gzs_span fields[GZS_TIME_MAX_COLUMNS];
		struct gzs_row_time time;
		for (size_t i = 0; i < parts->count; i++)
			fields[i] = gzs_sampled(chooser->sample, row, parts->columns[i]);
		gzs_schema_read_parts(chooser->schema, parts, fields, &time);
		if (time.missing)
			continue;
		const struct gzs_instant at = is_count ? time.count : time.at;
		course.least = course.read ? GZS_MIN(course.least, at.seconds) : at.seconds;
		course.most = course.read ? GZS_MAX(course.most, at.seconds) : at.seconds;
		course.rises += course.read && gzs_instant_before(last, at);
		course.falls += course.read++ && gzs_instant_before(at, last);
		course.has_clock |= at.seconds % GZS_DAY_SECONDS != 0;
		course.digits = GZS_MAX(course.digits, at.nanos % 1000      ? 9U
						       : at.nanos % 1000000 ? 6U
						       : at.nanos           ? 3U
									    : 0U);
		last = at;
	}
	*first = as_found;
	return course;
}

static bool is_clock(const struct gzs_time_chooser *chooser, size_t index)
{
	return index < chooser->schema->column_count && gzs_chooser_may_hold_times(chooser, index) &&
	       gzs_chooser_column(chooser, index)->is_time && !gzs_chooser_column(chooser, index)->has_date;
}

static bool is_within(const struct gzs_time_chooser *chooser, size_t index, int64_t least, int64_t most)
{
	const struct gzs_column *column = gzs_chooser_column(chooser, index);
	return column->is_number && !column->unit_bytes && column->least >= least && column->most <= most;
}

/* Whether a column's values suit a part of a time. */
static bool fits_part(const struct gzs_time_chooser *chooser, size_t index, enum gzs_time_role role)
{
	static const int64_t most[] = {
		[GZS_ROLE_YEAR] = 9999, [GZS_ROLE_MONTH] = 12,  [GZS_ROLE_DAY] = 31,   [GZS_ROLE_YEAR_DAY] = 366,
		[GZS_ROLE_HOUR] = 24,   [GZS_ROLE_MINUTE] = 59, [GZS_ROLE_SECOND] = 60};
	const struct gzs_span first = gzs_sample_first(chooser->schema, chooser->sample, index);
	if (role == GZS_ROLE_MONTH ? gzs_month_of_name(first)
				   : role == GZS_ROLE_HOUR && gzs_first_hour(first).bytes < first.bytes)
		return true;
	if (role == GZS_ROLE_YEAR && !is_within(chooser, index, 1000, 9999))
		return is_within(chooser, index, 0, 99) && gzs_chooser_column(chooser, index)->width == 2;
	return is_within(chooser, index, role <= GZS_ROLE_YEAR_DAY, most[role]);
}

static bool is_used(const struct gzs_time_parts *parts, size_t index)
{
	for (size_t i = 0; i < parts->count; i++)
		if (parts->columns[i] == index)
			return true;
	return false;
}

/* Adds the first free column from `from` up to `end` that has the name and the values of a part. */
static bool add_named(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts, enum gzs_time_role role,
		      size_t from, size_t end)
{
	for (size_t i = from; i < GZS_MIN(end, chooser->schema->column_count); i++) {
		if (!is_used(parts, i) && gzs_name_is_part(chooser->schema->columns[i].name, role) &&
		    fits_part(chooser, i, role)) {
			gzs_time_parts_add(parts, i, role);
			return true;
		}
	}
	return false;
}

/* "min" and "mm" mean other things too, so a minute must stand right behind its hour. */
static bool add_hour(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts)
{
	if (!add_named(chooser, parts, GZS_ROLE_HOUR, 0, SIZE_MAX))
		return false;
	const size_t hour = parts->columns[parts->count - 1];
	if (hour + 1 < chooser->schema->column_count && !gzs_chooser_column(chooser, hour + 1)->decimals &&
	    add_named(chooser, parts, GZS_ROLE_MINUTE, hour + 1, hour + 2))
		add_named(chooser, parts, GZS_ROLE_SECOND, hour + 2, hour + 3);
	return true;
}

/* Bare digits count only as HHMM or HHMMSS in full, unless the name spells that out. */
static bool is_clock_in_digits(const struct gzs_time_chooser *chooser, size_t date, size_t index, bool is_named)
{
	const bool is_likely =
		!chooser->schema->has_header && chooser->schema->columns[date].may_be_date && index == date + 1;
	if ((!is_named && !is_likely) || gzs_chooser_column(chooser, index)->kind != GZS_CELL_INTEGER)
		return false;
	const struct gzs_column *column = gzs_chooser_column(chooser, index);
	const bool is_spelled = is_named && gzs_words_have(gzs_span_of(column->name), "hhmm hhmmss hrmn ");
	return (column->same_width || is_spelled) && column->least >= 0 &&
	       ((column->width == 4 && column->most <= 2400 && is_named) ||
		(column->width == 6 && column->most <= 240000) || (column->width == 9 && column->most <= 240000000));
}

static void add_meridiem(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts)
{
	for (size_t i = 0; i < chooser->schema->column_count; i++) {
		size_t row = 0;
		size_t found = 0;
		for (; row < chooser->sample->rows; row++) {
			const struct gzs_span text = gzs_sampled(chooser->sample, row, i);
			if (text.bytes && !gzs_meridiem_of(text))
				break;
			found += text.bytes > 0;
		}
		/* AM and PM are also shifts, and sessions of trading. Those stand elsewhere, under another name. */
		const bool belongs = i == parts->columns[parts->count - 1] + 1 ||
				     gzs_name_is_meridiem(chooser->schema->columns[i].name);
		if (found && row == chooser->sample->rows && belongs) {
			gzs_time_parts_add(parts, i, GZS_ROLE_MERIDIEM);
			return;
		}
	}
}

/* Whether the rows show that a clock belongs to the date: it tells apart the rows of one day, and in order. */
static bool refines(const struct gzs_time_chooser *chooser, struct gzs_time_parts parts, size_t clock)
{
	const struct gzs_time_course alone = gzs_time_course(chooser, &parts);
	gzs_time_parts_add(&parts, clock, GZS_ROLE_CLOCK);
	add_meridiem(chooser, &parts);
	const struct gzs_time_course joined = gzs_time_course(chooser, &parts);
	return gzs_course_changes(joined) > gzs_course_changes(alone) &&
	       gzs_course_setbacks(joined) <= gzs_course_setbacks(alone) + gzs_course_changes(joined) / 16;
}

/* A runner's log has one "Time" a day, of some minutes or a few hours, and never the same. */
static bool may_be_duration(const struct gzs_time_chooser *chooser, const struct gzs_time_parts *parts, size_t clock)
{
	const struct gzs_span first = gzs_sample_first(chooser->schema, chooser->sample, clock);
	if (first.bytes < sizeof "0:00:00" - 1 || *first.at > '4' || memchr(first.at, ' ', first.bytes))
		return false;
	const struct gzs_time_course own =
		gzs_time_course(chooser, &(struct gzs_time_parts){{clock}, {GZS_ROLE_TIME}, 1});
	if (own.least < 60 || own.most >= 5 * 3600 || own.most - own.least < 60 ||
	    (own.least % 60 == 0 && own.most % 60 == 0))
		return false;
	const struct gzs_time_course dates = gzs_time_course(chooser, parts);
	return gzs_course_changes(dates) * 2 >= dates.read;
}

/* From 0, for a column that is not the time of day of a date, to 3. */
static unsigned clock_merit(const struct gzs_time_chooser *chooser, const struct gzs_time_parts *parts, size_t index)
{
	const size_t date = parts->columns[0];
	const char *name = chooser->schema->columns[index].name;
	const enum gzs_clock_name said = gzs_name_of_clock(name, chooser->schema->columns[date].name);
	/* A spreadsheet counts a time of day as a fraction of it. */
	if (said && chooser->schema->columns[date].spelling == GZS_SPELLED_AS_SERIAL &&
	    is_within(chooser, index, 0, 0)) {
		struct gzs_column *column = gzs_chooser_column(chooser, index);
		gzs_column_set_time(column, GZS_SPELLED_AS_SERIAL, column->decimals > 5 ? 3 : 0);
		column->has_date = column->pattern.has_date = false;
	}
	if (!is_clock(chooser, index))
		return is_clock_in_digits(chooser, date, index, said == GZS_CLOCK_SAID) ? 2 : 0;
	if (said || (!name && (index == date + 1 || index + 1 == date)))
		return said && may_be_duration(chooser, parts, index) ? 0 : 3;
	return !gzs_name_is_other_time(name) && refines(chooser, *parts, index);
}

/* Of equally good ones, the first behind the date is taken, and else the last before it. */
static void add_clock(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts)
{
	const size_t count = chooser->schema->column_count;
	const size_t date = parts->columns[0];
	size_t clock = NONE;
	unsigned best = 0;
	for (size_t step = 1; step < count && best < 3; step++) {
		const size_t i = date + step < count ? date + step : count - 1 - step;
		const unsigned merit = is_used(parts, i) ? 0 : clock_merit(chooser, parts, i);
		clock = merit > best ? i : clock;
		best = GZS_MAX(best, merit);
	}
	if ((best > 1 || !add_hour(chooser, parts)) && best)
		gzs_time_parts_add(parts, clock, GZS_ROLE_CLOCK);
}

void gzs_time_join(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts)
{
	const struct gzs_column *first = gzs_chooser_column(chooser, parts->columns[0]);
	/* A spreadsheet may write a date with a clock of midnight. */
	const bool may_be_date = first->has_date && first->pattern.has_clock && !first->pattern.has_zone &&
				 chooser->sample->rows > 1 &&
				 gzs_span_equal(gzs_sampled(chooser->sample, 0, parts->columns[0]),
						gzs_sampled(chooser->sample, 1, parts->columns[0]));
	if ((first->has_date && !first->pattern.has_clock) ||
	    (may_be_date && !gzs_time_course(chooser, parts).has_clock))
		add_clock(chooser, parts);
	if (parts->count > 1 || first->pattern.has_clock)
		add_meridiem(chooser, parts);
}

bool gzs_time_find_parts(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts)
{
	*parts = (struct gzs_time_parts){0};
	if (!add_named(chooser, parts, GZS_ROLE_YEAR, 0, SIZE_MAX))
		return false;
	struct gzs_time_parts by_month = *parts;
	const bool has_month = add_named(chooser, &by_month, GZS_ROLE_MONTH, 0, SIZE_MAX);
	const bool has_day = has_month && add_named(chooser, &by_month, GZS_ROLE_DAY, 0, SIZE_MAX);
	if (has_day || !add_named(chooser, parts, GZS_ROLE_YEAR_DAY, 0, SIZE_MAX)) {
		*parts = by_month;
		if (!has_day)
			return has_month;
	}
	add_clock(chooser, parts);
	add_meridiem(chooser, parts);
	return true;
}

/* The role of a column of numbers that follows one with the role `before`. */
static enum gzs_time_role next_role(const struct gzs_time_chooser *chooser, size_t index, enum gzs_time_role before)
{
	const struct gzs_column *column = gzs_chooser_column(chooser, index);
	if (before == GZS_ROLE_YEAR)
		return column->most > 12 || gzs_name_is_part(column->name, GZS_ROLE_YEAR_DAY) ? GZS_ROLE_YEAR_DAY
											      : GZS_ROLE_MONTH;
	if (before == GZS_ROLE_MONTH)
		return GZS_ROLE_DAY;
	if (before == GZS_ROLE_HOUR || before == GZS_ROLE_MINUTE)
		return before + 1;
	return column->width > 2 ? GZS_ROLE_CLOCK : GZS_ROLE_HOUR;
}

/* Puts columns that are named as a day, a month and a year in the order of year, month and day. */
static void sort_date(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts)
{
	for (size_t place = 0; place < 2; place++) {
		for (size_t i = place + 1; i < GZS_MIN(parts->count, 3); i++) {
			const size_t column = parts->columns[i];
			const bool is_year = is_within(chooser, column, 1000, 9999) && parts->count > 2 &&
					     is_within(chooser, parts->columns[0], 1, 31);
			if (gzs_name_is_part(chooser->schema->columns[column].name,
					     place ? GZS_ROLE_MONTH : GZS_ROLE_YEAR) ||
			    (!place && is_year)) {
				parts->columns[i] = parts->columns[place];
				parts->columns[place] = column;
				break;
			}
		}
	}
}

bool gzs_time_assign_roles(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts)
{
	if (parts->count > 1 && is_clock(chooser, parts->columns[0]) &&
	    gzs_chooser_column(chooser, parts->columns[1])->has_date) {
		const size_t clock = parts->columns[0];
		parts->columns[0] = parts->columns[1];
		parts->columns[1] = clock;
	}
	const bool is_time = gzs_chooser_column(chooser, parts->columns[0])->is_time;
	if (!is_time)
		sort_date(chooser, parts);
	parts->roles[0] = is_time ? GZS_ROLE_TIME : GZS_ROLE_YEAR;
	if (!is_time && !fits_part(chooser, parts->columns[0], GZS_ROLE_YEAR))
		return false;
	for (size_t i = 1; i < parts->count; i++) {
		const size_t index = parts->columns[i];
		const enum gzs_time_role before = parts->roles[i - 1];
		const bool has_clock =
			before > GZS_ROLE_MINUTE || (is_time && !chooser->schema->columns[parts->columns[0]].has_date);
		if (gzs_meridiem_of(gzs_sample_first(chooser->schema, chooser->sample, index)))
			parts->roles[i] = GZS_ROLE_MERIDIEM;
		else if (!has_clock && is_clock(chooser, index))
			parts->roles[i] = GZS_ROLE_CLOCK;
		else if (!has_clock && (gzs_chooser_column(chooser, index)->is_number ||
					(before == GZS_ROLE_YEAR && fits_part(chooser, index, GZS_ROLE_MONTH))))
			parts->roles[i] = next_role(chooser, index, before);
		else
			return false;
	}
	return true;
}

void gzs_time_doubt_clock(const struct gzs_time_chooser *chooser, size_t date)
{
	struct gzs_schema *schema = chooser->schema;
	for (size_t i = 0; i < schema->column_count; i++) {
		const char *name = schema->columns[i].name;
		const enum gzs_clock_name said =
			i == date ? GZS_CLOCK_UNSAID : gzs_name_of_clock(name, schema->columns[date].name);
		const bool is_beside = i == date + 1 && !gzs_name_is_other_time(name) && is_clock(chooser, i);
		const struct gzs_span first =
			said || is_beside ? gzs_sample_first(schema, chooser->sample, i) : gzs_span_of("");
		if (!first.bytes)
			continue;
		const struct gzs_column *column = gzs_chooser_column(chooser, i);
		if (column->has_date || column->stated || column->least > 240000000)
			continue;
		const bool is_surely = said == GZS_CLOCK_SAID && gzs_name_is_time(name);
		if (is_surely && column->kind == GZS_CELL_INTEGER)
			snprintf(schema->no_time, sizeof schema->no_time,
				 "column %zu may be the time of day: give --time-column=%zu,%zu if so, or else "
				 "--time-column=%zu",
				 i + 1, date + 1, i + 1, date + 1);
		else if (is_surely && column->kind == GZS_CELL_TEXT)
			snprintf(schema->no_time, sizeof schema->no_time,
				 "'%.*s' in column %zu cannot be read as a time of day: give --time-column=%zu,%zu "
				 "with a "
				 "--time-format for both, or --time-column=%zu for the date alone",
				 (int)GZS_MIN(first.bytes, 40), (const char *)first.at, i + 1, date + 1, i + 1,
				 date + 1);
		else if (column->is_time)
			gzs_schema_doubt(
				schema, date,
				"the time is the date alone; --time-column=%zu,%zu adds column %zu as its time of day",
				date + 1, i + 1, i + 1);
		else if (!gzs_words_have(gzs_span_of(name), "hr ") || column->most <= 25)
			gzs_schema_doubt(schema, date,
					 "the time is the date alone, as column %zu (%.60s) holds no times of day",
					 i + 1, name);
	}
}
