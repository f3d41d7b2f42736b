/* What a schema has had to assume, and times that put it in doubt. */
#include "schema/time_choice.h"

#include "schema/value.h"
#include "text/time_format.h"
#include "text/time_items.h"
#include "text/words.h"

#include <stdarg.h>
#include <stdio.h>

#define YEAR_2036 INT64_C(2082758400)
#define YEAR_2050 INT64_C(2524608000)
/* .NET's ticks for the years 1995 to 2060. As nanoseconds since 1970 they all fall within nine months of 1990. */
#define LEAST_TICKS INT64_C(629245152000000000)
#define MOST_TICKS INT64_C(649756800000000000)

void gzs_schema_doubt(struct gzs_schema *schema, size_t column, const char *format, ...)
{
	char text[GZS_SCHEMA_MESSAGE_BYTES];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(text, sizeof text, format, arguments);
	va_end(arguments);
	const char *kept = schema->doubt_count < GZS_MAX_DOUBTS ? gzs_schema_keep(schema, text, strlen(text)) : NULL;
	if (kept)
		schema->doubts[schema->doubt_count++] = (struct gzs_doubt){column, kept};
}

/* How many rows have a date in this format, if all have that have anything. */
static size_t count_dates(const struct gzs_time_chooser *chooser, size_t index, const char *format)
{
	size_t dates = 0;
	for (size_t row = 0; row < chooser->sample->rows; row++) {
		const struct gzs_span text = gzs_sampled(chooser->sample, row, index);
		struct gzs_instant at;
		if (gzs_schema_is_missing(chooser->schema, index, text))
			continue;
		if (!gzs_time_format_read(format, text, &at))
			return 0;
		dates++;
	}
	return dates;
}

/* A few epochs in a row are valid as YYMMDDhhmm by chance. Those of several such days are not, nor those past 2035. */
static bool may_be_short_dates(const struct gzs_time_chooser *chooser, size_t index)
{
	const struct gzs_column *column = &chooser->schema->columns[index];
	const size_t dates = column->width == 10 ? count_dates(chooser, index, "%y%m%d%H%M") : 0;
	return dates && (column->least >= YEAR_2036 || (dates >= 16 && column->least / 10000 != column->most / 10000));
}

/* 2024071 under the name "date" is a year and a day of it. */
static bool are_ordinal_dates(const struct gzs_time_chooser *chooser, size_t index)
{
	const struct gzs_column *column = &chooser->schema->columns[index];
	return column->name && column->least > 1900000 && column->most < 2100000 &&
	       gzs_words_have(gzs_span_of(column->name), "date datum fecha doy julian ") &&
	       count_dates(chooser, index, "%Y%j");
}

/* The days from 1954 to 2064. Under the bare name "time", such numbers are as likely to be seconds. */
static bool may_be_serial(const struct gzs_column *column)
{
	return column->name && column->is_number && column->least >= 20000 && column->most < 60000 &&
	       gzs_words_have(gzs_span_of(column->name), "date datetime timestamp datum fecha ");
}

void gzs_time_doubt_epoch(const struct gzs_time_chooser *chooser, size_t index)
{
	struct gzs_schema *schema = chooser->schema;
	struct gzs_column *column = &schema->columns[index];
	if (column->is_number && column->least >= LEAST_TICKS && column->most < MOST_TICKS) {
		gzs_column_set_time(column, GZS_SPELLED_AS_TICKS, GZS_TICKS_SCALE);
		schema->time_parts.roles[0] = GZS_ROLE_TIME;
		gzs_schema_doubt(schema, index,
				 "column %zu is read as .NET ticks; --time-unit=ns makes it nanoseconds in 1990, and "
				 "--time-unit=ticks ends this warning",
				 index + 1);
	} else if (are_ordinal_dates(chooser, index)) {
		gzs_meaning_set(&schema->meaning, "time-format", "%Y%j");
		gzs_schema_take_as_time(schema, chooser->sample, index);
		schema->time_parts.roles[0] = GZS_ROLE_TIME;
	} else if (may_be_serial(column)) {
		gzs_schema_doubt(schema, index,
				 "column %zu is read as plain numbers; if they are a spreadsheet's days, give "
				 "--time-unit=serial",
				 index + 1);
	} else if (may_be_short_dates(chooser, index)) {
		gzs_schema_doubt(schema, index,
				 "column %zu is read as seconds since 1970, but may be dates: give "
				 "--time-format=%%y%%m%%d%%H%%M "
				 "if so, or else --time-unit=s",
				 index + 1);
	}
}

static bool has_short_year(const struct gzs_schema *schema)
{
	const struct gzs_column *column = &schema->columns[schema->time_column];
	if (schema->time_parts.roles[0] == GZS_ROLE_FORMAT || column->spelling == GZS_SPELLED_BY_FORMAT)
		return gzs_time_format_check(schema->meaning.time_format).has_short_year;
	if (schema->time_parts.roles[0] == GZS_ROLE_YEAR)
		return column->most < 100;
	return !column->spelling &&
	       memchr(column->pattern.items, gzs_time_item(GZS_PART_YEAR, GZS_YEAR_SHORT), column->pattern.count);
}

bool gzs_schema_may_doubt_times(const struct gzs_schema *schema)
{
	if (schema->clock != GZS_TIMES_NUMBERS)
		return schema->clock == GZS_TIMES_DATES && has_short_year(schema);
	const struct gzs_column *column = &schema->columns[schema->time_column];
	return gzs_schema_is_text(schema) && gzs_time_unit_of_epoch(column->most, column->most);
}

bool gzs_schema_doubt_times(const struct gzs_schema *schema, int64_t least, int64_t most,
			    char message[GZS_SCHEMA_MESSAGE_BYTES])
{
	if (!gzs_schema_may_doubt_times(schema))
		return false;
	if (schema->clock == GZS_TIMES_DATES) {
		snprintf(message, GZS_SCHEMA_MESSAGE_BYTES,
			 "column %zu has two-digit years, and those up to 68 are read as 2000 to 2068, which may be a "
			 "century late",
			 schema->time_column + 1);
		return most >= YEAR_2050;
	}
	const struct gzs_column *column = &schema->columns[schema->time_column];
	const int64_t counts[] = {column->least, column->most, least, most};
	enum gzs_time_unit first = GZS_UNIT_UNKNOWN;
	for (size_t i = 0; i < GZS_COUNT_OF(counts); i++) {
		const enum gzs_time_unit unit = gzs_time_unit_of_epoch(counts[i], counts[i]);
		first = first ? first : unit;
		if (unit && unit != first) {
			snprintf(message, GZS_SCHEMA_MESSAGE_BYTES,
				 "the epochs in column %zu change unit: some count %s and some %s, but all are read in "
				 "one",
				 schema->time_column + 1, gzs_time_unit_name(GZS_MIN(first, unit)),
				 gzs_time_unit_name(GZS_MAX(first, unit)));
			return true;
		}
	}
	return false;
}
