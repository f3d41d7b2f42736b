#include "text/meaning.h"

#include "text/number.h"
#include "text/time_format.h"

#define HEADER_MAX_LINE 1000000

static const char *const unit_names[] = {NULL, "s", "ms", "us", "ns"};
static const char *const origin_names[] = {NULL, "serial", "ticks"};
static const char *const order_names[] = {NULL, "dmy", "mdy", "ymd"};
static const char *const type_names[] = {NULL, "int", "float", "time", "text"};

/* The place of `name` in a list whose entry 0 stands for none. */
static unsigned find(const char *const *names, unsigned count, struct gzs_span name)
{
	while (--count && !gzs_span_equal(gzs_span_of(names[count]), name))
		continue;
	return count;
}

#define FIND(names, name) find(names, GZS_COUNT_OF(names), gzs_span_of(name))

enum gzs_time_unit gzs_time_unit_parse(const char *name)
{
	return (enum gzs_time_unit)FIND(unit_names, name);
}

const char *gzs_time_unit_name(enum gzs_time_unit unit)
{
	return unit_names[unit];
}

const char *gzs_time_origin_name(enum gzs_time_origin origin)
{
	return origin_names[origin];
}

const char *gzs_date_order_name(enum gzs_date_order order)
{
	return order_names[order];
}

const char *gzs_stated_type_name(enum gzs_stated_type type)
{
	return type_names[type];
}

bool gzs_meaning_next(const char **values, struct gzs_span *value)
{
	if (!**values)
		return false;
	*value = (struct gzs_span){(const uint8_t *)*values, strcspn(*values, "\n")};
	*values += value->bytes + ((*values)[value->bytes] != '\0');
	return true;
}

enum gzs_stated_type gzs_meaning_split_type(struct gzs_span *value)
{
	size_t start = value->bytes;
	while (start && value->at[start - 1] != '=')
		start--;
	if (start < 2)
		return GZS_STATED_NOTHING;
	const struct gzs_span name = gzs_span_after(*value, start);
	value->bytes = start - 1;
	return (enum gzs_stated_type)find(type_names, GZS_COUNT_OF(type_names), name);
}

static bool copy(char *to, size_t room, const char *value)
{
	return *value && strlen(value) < room && memcpy(to, value, strlen(value) + 1);
}

static bool append(char *values, size_t room, const char *value)
{
	const size_t end = strlen(values);
	const size_t start = end + (end > 0);
	if (!copy(values + start, room - start, value))
		return false;
	if (end)
		values[end] = '\n';
	return true;
}

static bool set_time_column(struct gzs_meaning *meaning, const char *value)
{
	return copy(meaning->time_column, sizeof meaning->time_column, value);
}

static bool set_time_unit(struct gzs_meaning *meaning, const char *value)
{
	if (!FIND(unit_names, value) && !FIND(origin_names, value))
		return false;
	meaning->time_unit = gzs_time_unit_parse(value);
	meaning->time_origin = (enum gzs_time_origin)FIND(origin_names, value);
	return true;
}

static bool set_time_format(struct gzs_meaning *meaning, const char *value)
{
	return gzs_time_format_check(value).is_valid && copy(meaning->time_format, sizeof meaning->time_format, value);
}

static bool set_date_order(struct gzs_meaning *meaning, const char *value)
{
	const unsigned order = FIND(order_names, value);
	if (order)
		meaning->date_order = (enum gzs_date_order)order;
	return order;
}

static bool set_decimal(struct gzs_meaning *meaning, const char *value)
{
	static const char *const marks[] = {NULL, ".", ",", "point", "comma"};
	const unsigned mark = FIND(marks, value);
	if (mark)
		meaning->decimal = mark % 2 ? '.' : ',';
	return mark;
}

static bool set_separator(struct gzs_meaning *meaning, const char *value)
{
	if (!strcmp(value, "tab") || !strcmp(value, "\\t"))
		value = "\t";
	else if (!strcmp(value, "blank"))
		value = " ";
	if (strlen(value) != 1 || (uint8_t)*value > 127 || strchr("\"\r\n", *value))
		return false;
	meaning->separator = *value;
	return true;
}

static bool set_header(struct gzs_meaning *meaning, const char *value)
{
	struct gzs_number line;
	if (!strcmp(value, "none"))
		meaning->header_line = GZS_HEADER_NONE;
	else if (!value[strspn(value, "0123456789")] && gzs_number_parse(gzs_span_of(value), '.', &line) &&
		 line.digits - 1 < HEADER_MAX_LINE)
		meaning->header_line = (uint32_t)line.digits;
	else
		return false;
	return true;
}

/* An empty cell is missing anyway. */
static bool add_missing(struct gzs_meaning *meaning, const char *value)
{
	return !*value || append(meaning->missing, sizeof meaning->missing, value);
}

static bool add_type(struct gzs_meaning *meaning, const char *value)
{
	struct gzs_span one;
	for (const char *rest = value; gzs_meaning_next(&rest, &one);)
		if (!gzs_meaning_split_type(&one))
			return false;
	return append(meaning->types, sizeof meaning->types, value);
}

const char *gzs_meaning_set(struct gzs_meaning *meaning, const char *name, const char *value)
{
	static const struct {
		const char *name;
		bool (*set)(struct gzs_meaning *, const char *);
		const char *usage;
	} options[] = {
		{"time-column", set_time_column,
		 "--time-column takes a column's name or number, several with commas between, or none"},
		{"time-unit", set_time_unit, "--time-unit takes s, ms, us, ns, serial or ticks"},
		{"time-format", set_time_format,
		 "--time-format takes a pattern of up to 63 bytes with a year or an hour, such as '%d.%m.%Y %H:%M'"},
		{"date-order", set_date_order, "--date-order takes dmy, mdy or ymd"},
		{"decimal", set_decimal, "--decimal takes point or comma"},
		{"separator", set_separator, "--separator takes one ASCII character other than a quote, tab, or blank"},
		{"header", set_header, "--header takes the number of a line, from 1, or none"},
		{"missing", add_missing, "--missing takes at most 255 bytes in all"},
		{"type", add_type, "--type takes COLUMN=int, float, time or text, and at most 2047 bytes in all"},
	};
	for (size_t i = 0; i < GZS_COUNT_OF(options); i++)
		if (!strcmp(name, options[i].name))
			return options[i].set(meaning, value) ? NULL : options[i].usage;
	return "the hints are time-column, time-unit, time-format, date-order, decimal, separator, header, missing and "
	       "type";
}

const char *gzs_meaning_stored(const struct gzs_meaning *meaning, const char *name, const char *value)
{
	return !strcmp(name, "missing") ? meaning->missing : !strcmp(name, "type") ? meaning->types : value;
}

void gzs_meaning_complete(struct gzs_meaning *meaning, const struct gzs_meaning *stored)
{
	const struct gzs_meaning given = *meaning;
	*meaning = *stored;
	meaning->lone_column_is_time = given.lone_column_is_time;
	meaning->needs_time = given.needs_time;
	meaning->warn = given.warn;
	meaning->warn_context = given.warn_context;
	/* A unit and a format are two answers to one question, and the user's is the later. */
	if (given.time_unit || given.time_origin || *given.time_format) {
		meaning->time_unit = given.time_unit;
		meaning->time_origin = given.time_origin;
		memcpy(meaning->time_format, given.time_format, sizeof given.time_format);
	}
	set_time_column(meaning, given.time_column);
	copy(meaning->missing, sizeof meaning->missing, given.missing);
	/* Of two types for one column, the later holds. */
	if (!append(meaning->types, sizeof meaning->types, given.types))
		copy(meaning->types, sizeof meaning->types, given.types);
	if (given.date_order)
		meaning->date_order = given.date_order;
	if (given.decimal)
		meaning->decimal = given.decimal;
	if (given.separator)
		meaning->separator = given.separator;
	if (given.header_line)
		meaning->header_line = given.header_line;
}
