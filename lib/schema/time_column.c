/* Which column holds the time, and in what unit. */
#include "container/npy.h"
#include "schema/schema.h"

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

static bool is_named_time(const struct gzs_sheet *sheet, size_t index)
{
	const char *name = sheet->columns[index].name;
	return has_word(name, "time date datetime timestamp stamp epoch unix ts datum zeit uhrzeit tijd ") &&
	       !has_word(name, "id code zone ");
}

static enum gzs_time_unit unit_of(const struct gzs_sheet *sheet, size_t index)
{
	static const char *const words[] = {"", "s sec secs seconds ", "ms millis milliseconds ",
					    "us \xc2\xb5s micros microseconds ", "ns nanos nanoseconds "};
	enum gzs_time_unit unit = gzs_time_unit_of_epoch(sheet->details[index].least, sheet->details[index].most);
	for (enum gzs_time_unit named = GZS_UNIT_S; !unit && named <= GZS_UNIT_NS; named++)
		if (has_word(sheet->columns[index].name, words[named]))
			unit = named;
	return unit;
}

static bool is_date(const struct gzs_sheet *sheet, size_t index)
{
	return sheet->details[index].is_time && sheet->details[index].pattern.has_date;
}

static bool is_clock(const struct gzs_sheet *sheet, size_t index)
{
	return index < sheet->table.column_count && sheet->details[index].is_time && !is_date(sheet, index);
}

/* Numbers of the right size are times only if their name, their order or their place says so too. */
static bool is_epoch(const struct gzs_sheet *sheet, size_t index)
{
	const struct gzs_sheet_column *column = &sheet->details[index];
	return column->is_number && (column->may_be_date || gzs_time_unit_of_epoch(column->least, column->most)) &&
	       (is_named_time(sheet, index) || column->is_ordered || index == 0);
}

static bool is_plain_time(const struct gzs_sheet *sheet, size_t index)
{
	return is_date(sheet, index) || (is_epoch(sheet, index) && is_named_time(sheet, index));
}

static bool is_elapsed(const struct gzs_sheet *sheet, size_t index)
{
	const char *name = sheet->columns[index].name;
	return sheet->details[index].is_number && (index == 0 || sheet->details[index].is_ordered) &&
	       (is_named_time(sheet, index) || (index == 0 && name && !strcmp(name, "t")));
}

static size_t first(const struct gzs_sheet *sheet, bool (*is)(const struct gzs_sheet *, size_t))
{
	for (size_t i = 0; i < sheet->table.column_count; i++)
		if (is(sheet, i))
			return i;
	return NONE;
}

static size_t find_time(struct gzs_sheet *sheet)
{
	size_t plain = first(sheet, is_plain_time);
	size_t epoch = first(sheet, is_epoch);
	bool is_absolute = plain != NONE || epoch != NONE;
	size_t likely = is_absolute ? plain : first(sheet, is_clock);
	size_t other = is_absolute ? epoch : first(sheet, is_elapsed);
	if (likely != NONE && other < likely) {
		snprintf(sheet->no_time, sizeof sheet->no_time,
			 "the time could be column %zu or %zu: name one with --time-column", other + 1, likely + 1);
		return NONE;
	}
	return GZS_MIN(likely, other);
}

/* The time of day beside a column of dates. Bare digits count only as HHMM or HHMMSS in full. */
static size_t find_clock(struct gzs_sheet *sheet, size_t date)
{
	size_t next = date + 1;
	if (is_clock(sheet, next) || is_clock(sheet, date - 1))
		return is_clock(sheet, next) ? next : date - 1;
	if (next == sheet->table.column_count || sheet->columns[next].kind != GZS_CELL_INTEGER)
		return NONE;
	const struct gzs_sheet_column *column = &sheet->details[next];
	bool named = has_word(sheet->columns[next].name, "time hhmm hhmmss uhrzeit tijd ");
	bool full =
		column->same_width && column->least >= 0 &&
		((column->width == 4 && column->most <= 2400 && named) ||
		 (column->width == 6 && column->most <= 240000) || (column->width == 9 && column->most <= 240000000));
	if (full && (named || (!sheet->has_header && sheet->details[date].may_be_date)))
		return next;
	if (named)
		snprintf(sheet->no_time, sizeof sheet->no_time,
			 "column %zu may be the time of day: give --time-column=%zu,%zu if so, or else "
			 "--time-column=%zu",
			 next + 1, date + 1, next + 1, date + 1);
	return NONE;
}

/* The column that a header between blanks has left out, or NONE. A field there has the blanks before it. */
static size_t find_unnamed(const struct gzs_sheet *sheet, struct gzs_span text)
{
	struct gzs_span index;
	size_t indent = 0;
	gzs_row_read(&sheet->dialect, text, &index, 1);
	while (indent < sheet->names[0].bytes && gzs_is_blank(sheet->names[0].at[indent]))
		indent++;
	if (indent > index.bytes)
		return 0;
	const size_t date = first(sheet, is_date);
	if (date == NONE || sheet->details[date].pattern.has_clock || !is_clock(sheet, date + 1))
		return NONE;
	return is_named_time(sheet, date + 1) ? NONE : date + 1;
}

void gzs_sheet_align_names(struct gzs_sheet *sheet, struct gzs_span text)
{
	const size_t last = sheet->table.column_count - 1;
	if (sheet->dialect.separator != GZS_SEPARATOR_BLANKS || sheet->columns[last].name || !text.bytes)
		return;
	const size_t unnamed = find_unnamed(sheet, text);
	if (unnamed == NONE)
		return;
	for (size_t i = last; i > unnamed; i--) {
		sheet->names[i] = sheet->names[i - 1];
		sheet->columns[i].name = sheet->columns[i - 1].name;
	}
	sheet->names[unnamed].bytes = 0;
	sheet->columns[unnamed].name = NULL;
}

static void find_named(struct gzs_sheet *sheet, const char *name)
{
	struct gzs_rows_table *table = &sheet->table;
	table->time_column = gzs_rows_find_column(table, name, strlen(name));
	for (const char *comma = name; table->time_column == NONE && (comma = strchr(comma, ',')); comma++) {
		table->clock_column = gzs_rows_find_column(table, comma + 1, strlen(comma + 1));
		if (table->clock_column != NONE)
			table->time_column = gzs_rows_find_column(table, name, (size_t)(comma - name));
	}
	if (table->time_column == NONE)
		snprintf(sheet->no_time, sizeof sheet->no_time, "--time-column: there is no column '%s'", name);
}

static void describe(struct gzs_sheet *sheet, enum gzs_time_unit unit)
{
	struct gzs_rows_table *table = &sheet->table;
	const struct gzs_sheet_column *column = &sheet->details[table->time_column];
	const struct gzs_sheet_column *clock =
		table->clock_column == NONE ? column : &sheet->details[table->clock_column];
	if (column->is_time) {
		table->clock = column->pattern.has_date ? GZS_ROWS_DATES : GZS_ROWS_CLOCKS;
		table->time_digits = clock->is_time ? clock->pattern.scale : clock->width - GZS_MIN(clock->width, 6);
		table->time_has_clock = clock != column || column->pattern.has_clock;
		table->time_has_zone = sheet->columns[clock - sheet->details].has_zone;
	} else if (sheet->columns[table->time_column].kind != GZS_CELL_TEXT) {
		table->clock = GZS_ROWS_NUMBERS;
		table->time_unit = unit ? unit : unit_of(sheet, table->time_column);
		table->time_digits = GZS_MIN(column->decimals, GZS_TIME_MAX_SCALE);
		table->time_has_clock = true;
	} else {
		snprintf(sheet->no_time, sizeof sheet->no_time,
			 "column %zu holds no times: name another with --time-column", table->time_column + 1);
	}
	bool is_pair = table->clock == GZS_ROWS_DATES && (clock->is_number || is_clock(sheet, table->clock_column));
	if (clock != column && !is_pair)
		snprintf(sheet->no_time, sizeof sheet->no_time,
			 "--time-column: columns %zu and %zu are not a date and a time of day", table->time_column + 1,
			 table->clock_column + 1);
}

/* Returns the unit of the time column if that is a datetime64 of a .npy file, which comes before any other i64. */
static enum gzs_time_unit follow_datetime(struct gzs_sheet *sheet, const struct gzs_meaning *meaning)
{
	static const struct {
		const char *name;
		int64_t seconds;
	} long_units[] = {{"m", 60}, {"h", 3600}, {"D", GZS_DAY_SECONDS}, {"W", INT64_C(7) * GZS_DAY_SECONDS}};
	struct gzs_rows_table *table = &sheet->table;
	struct gzs_npy npy;
	if (gzs_sheet_is_text(sheet) || !gzs_npy_read(sheet->preamble.at, sheet->preamble.bytes, &npy) ||
	    !npy.time_field || npy.time_field > table->column_count)
		return GZS_UNIT_UNKNOWN;
	if (!*meaning->time_column)
		table->time_column = npy.time_field - 1;
	if (meaning->time_unit || table->time_column != npy.time_field - 1)
		return GZS_UNIT_UNKNOWN;
	for (size_t i = 0; i < GZS_COUNT_OF(long_units); i++)
		if (!strcmp(npy.time_unit, long_units[i].name))
			table->tick_seconds = long_units[i].seconds;
	return gzs_time_unit_parse(npy.time_unit);
}

static void choose(struct gzs_sheet *sheet, const struct gzs_feed *feed)
{
	struct gzs_rows_table *table = &sheet->table;
	const struct gzs_meaning *meaning = &feed->meaning;
	const struct gzs_table_plan *plan = &feed->section.plan;
	bool was_named = *meaning->time_column && !*feed->options->meaning.time_column;
	if (was_named && sheet->has_plan && plan->time_column) {
		/* The encoder saw the header, which a shard may lack. */
		table->time_column = (size_t)plan->time_column - 1;
		table->clock_column = (size_t)plan->clock_column - 1;
	} else if (*meaning->time_column) {
		find_named(sheet, meaning->time_column);
	} else if (!gzs_sheet_is_text(sheet)) {
		size_t field = gzs_layout_time_field(&sheet->layout);
		table->time_column = field < table->column_count ? field : NONE;
	} else {
		table->time_column = find_time(sheet);
	}
	const enum gzs_time_unit own_unit = follow_datetime(sheet, meaning);
	if (table->time_column == NONE)
		return;
	struct gzs_sheet_column *column = &sheet->details[table->time_column];
	if (column->may_be_date && !meaning->time_unit) {
		column->is_time = true;
		sheet->columns[table->time_column].kind = GZS_CELL_TIME;
	}
	if (!*meaning->time_column && is_date(sheet, table->time_column) && !column->pattern.has_clock)
		table->clock_column = find_clock(sheet, table->time_column);
	describe(sheet, own_unit ? own_unit : meaning->time_unit);
}

void gzs_sheet_choose_time(struct gzs_sheet *sheet, const struct gzs_feed *feed)
{
	struct gzs_rows_table *table = &sheet->table;
	if (strcmp(feed->meaning.time_column, "none") != 0)
		choose(sheet, feed);
	table->time_is_in_doubt = *sheet->no_time;
	if (table->time_column == NONE && !*sheet->no_time)
		snprintf(sheet->no_time, sizeof sheet->no_time, "found no time column: name one with --time-column");
	if (*sheet->no_time) {
		table->clock = GZS_ROWS_NO_TIME;
		table->time_column = table->clock_column = NONE;
	}
}
