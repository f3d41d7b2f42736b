#include "detect/time_column.h"

#include "text/dialect.h"

#define SAMPLE_ROWS 4
#define SAMPLE_COLUMNS 64

enum sort { OTHER, EPOCH, CLOCK, DATE, DATE_AND_CLOCK };

/* Reads a number as if it counted seconds. */
static bool read_count(struct gzs_span field, uint8_t decimal, struct gzs_instant *count)
{
	struct gzs_number number;
	return gzs_number_parse(gzs_text_trim(field), decimal, &number) && gzs_count_from_number(&number, count);
}

static enum sort sort_of(struct gzs_span field, uint8_t decimal)
{
	struct gzs_instant at;
	struct gzs_time_pattern pattern = {0};
	const enum gzs_look look = gzs_text_look(field, decimal);
	const struct gzs_span text = gzs_text_trim(field);
	if (look == GZS_LOOK_NUMBER && read_count(field, decimal, &at) &&
	    gzs_time_unit_of_epoch(at.seconds, at.seconds))
		return EPOCH;
	if (look != GZS_LOOK_TIME && !(look == GZS_LOOK_NUMBER && text.bytes >= 8 && *text.at <= '2' && *text.at > '0'))
		return OTHER;
	if (!gzs_time_read(&pattern, GZS_ORDER_DMY, text.at, text.bytes, &at) &&
	    !gzs_time_read(&pattern, GZS_ORDER_MDY, text.at, text.bytes, &at))
		return OTHER;
	if (!pattern.has_date)
		return look == GZS_LOOK_TIME ? CLOCK : OTHER;
	return pattern.has_clock ? DATE_AND_CLOCK : DATE;
}

/* The column, from 1, with this name or number; else 0. */
static uint32_t find_column(const struct gzs_dialect *dialect, const struct gzs_span *names, struct gzs_span wanted)
{
	for (uint32_t i = 0; i < dialect->columns; i++)
		if (gzs_span_equal(gzs_text_trim(names[i]), wanted))
			return i + 1;
	struct gzs_number number;
	bool whole = gzs_number_parse(wanted, '.', &number) && !number.exponent && !number.negative;
	return whole && number.digits <= dialect->columns ? (uint32_t)number.digits : 0;
}

static enum gzs_status find_named(struct gzs_arena *arena, struct gzs_span preamble, const char *name,
				  struct gzs_table_plan *plan)
{
	struct gzs_span *names = gzs_arena_take(arena, plan->dialect.columns, sizeof *names);
	if (!names)
		return GZS_NO_MEMORY;
	gzs_header_names(&plan->dialect, preamble, names);
	const struct gzs_span wanted = {(const uint8_t *)name, strlen(name)};
	plan->time_column = find_column(&plan->dialect, names, wanted);
	for (size_t comma = 1; comma + 1 < wanted.bytes && !plan->time_column; comma++) {
		if (name[comma] != ',')
			continue;
		plan->clock_column = find_column(&plan->dialect, names, gzs_span_after(wanted, comma + 1));
		if (plan->clock_column)
			plan->time_column = find_column(&plan->dialect, names, (struct gzs_span){wanted.at, comma});
	}
	plan->clock_column = plan->time_column ? plan->clock_column : 0;
	return GZS_OK;
}

/* What a column is in all of the rows where it is not missing. */
static enum sort column_sort(struct gzs_span (*fields)[SAMPLE_COLUMNS], size_t rows, size_t column, uint8_t decimal)
{
	enum sort sort = OTHER;
	for (size_t row = 0; row < rows; row++) {
		if (gzs_text_is_missing(gzs_text_trim(fields[row][column])))
			continue;
		enum sort here = sort_of(fields[row][column], decimal);
		if (here == OTHER)
			return OTHER;
		sort = GZS_MAX(sort, here);
		if (gzs_text_look(fields[row][column], decimal) == GZS_LOOK_TIME && sort != DATE)
			break;
	}
	return sort;
}

enum gzs_status gzs_table_find_time(struct gzs_arena *arena, struct gzs_span text, const struct gzs_meaning *meaning,
				    struct gzs_table_plan *plan)
{
	const struct gzs_dialect *dialect = &plan->dialect;
	plan->time_column = plan->clock_column = 0;
	if (!strcmp(meaning->time_column, "none"))
		return GZS_OK;
	if (*meaning->time_column)
		return find_named(arena, (struct gzs_span){text.at, plan->preamble_bytes}, meaning->time_column, plan);
	struct gzs_span fields[SAMPLE_ROWS][SAMPLE_COLUMNS];
	size_t rows = 0;
	text = gzs_span_after(text, plan->preamble_bytes);
	for (size_t tries = 0; text.bytes && rows < SAMPLE_ROWS && tries < 64; tries++) {
		struct gzs_row row = gzs_row_read(dialect, text, fields[rows], SAMPLE_COLUMNS);
		rows += row.fields == dialect->columns && gzs_row_is_data(dialect, &row) &&
			(row.bytes > row.text.bytes || !rows);
		text = gzs_span_after(text, row.bytes);
	}
	const uint32_t columns = GZS_MIN(dialect->columns, SAMPLE_COLUMNS);
	enum sort before = OTHER;
	for (uint32_t i = 0; i < columns; i++) {
		const enum sort sort = column_sort(fields, rows, i, dialect->decimal);
		if (sort != OTHER && (sort != CLOCK || !plan->time_column))
			plan->time_column = i + 1;
		if (sort == DATE && i + 1 < columns && column_sort(fields, rows, i + 1, dialect->decimal) == CLOCK)
			plan->clock_column = i + 2;
		else if (sort == DATE && before == CLOCK)
			plan->clock_column = i;
		if (sort != OTHER && sort != CLOCK)
			break;
		before = sort;
	}
	return GZS_OK;
}

/* Remembers spellings from row to row. */
struct clock_reader {
	const struct gzs_table_plan *plan;
	const struct gzs_meaning *meaning;
	struct gzs_time_pattern patterns[2];
	enum gzs_date_order order;
};

/* Where nothing settles the order of day and month, a wrong one only ends blocks in other places. */
static bool read_spelled(struct clock_reader *reader, size_t which, struct gzs_span field, struct gzs_instant *at)
{
	field = gzs_text_trim(field);
	if (gzs_time_read(&reader->patterns[which], reader->order, field.at, field.bytes, at))
		return true;
	const enum gzs_date_order other = reader->order == GZS_ORDER_DMY ? GZS_ORDER_MDY : GZS_ORDER_DMY;
	if (reader->meaning->date_order || !gzs_time_read(&reader->patterns[which], other, field.at, field.bytes, at))
		return false;
	reader->order = other;
	return true;
}

static bool read_time(struct clock_reader *reader, const struct gzs_row *row, struct gzs_instant *at)
{
	const struct gzs_table_plan *plan = reader->plan;
	const struct gzs_span field = gzs_row_field(&plan->dialect, row, plan->time_column - 1);
	struct gzs_instant part;
	const bool is_number = read_count(field, plan->dialect.decimal, &part);
	enum gzs_time_unit unit = reader->meaning->time_unit;
	if (is_number && !unit)
		unit = gzs_time_unit_of_epoch(part.seconds, part.seconds);
	if (is_number && (unit || field.bytes < 8 || !read_spelled(reader, 0, field, at))) {
		*at = gzs_instant_from_count(part, unit);
		return true;
	}
	if (!is_number && !read_spelled(reader, 0, field, at))
		return false;
	if (plan->clock_column &&
	    read_spelled(reader, 1, gzs_row_field(&plan->dialect, row, plan->clock_column - 1), &part))
		*at = (struct gzs_instant){at->seconds + part.seconds, part.nanos};
	return true;
}

/* Windows of whole seconds are counted for any date; others only where nanoseconds fit in 64 bits. */
static int64_t window_of(struct gzs_instant at, uint64_t window_nanos)
{
	int64_t ticks = at.seconds;
	int64_t length = (int64_t)(window_nanos / GZS_SECOND_NANOS);
	if (window_nanos % GZS_SECOND_NANOS) {
		gzs_instant_to_ticks(at, GZS_TIME_MAX_SCALE, &ticks);
		length = (int64_t)GZS_MIN(window_nanos, INT64_MAX);
	}
	return ticks / length - (ticks % length < 0);
}

size_t gzs_table_window_bytes(const struct gzs_table_plan *plan, struct gzs_span text,
			      const struct gzs_meaning *meaning, uint64_t window_nanos)
{
	struct clock_reader reader = {.plan = plan, .meaning = meaning, .order = meaning->date_order};
	bool found = false;
	int64_t window = 0;
	for (size_t at = 0; at < text.bytes;) {
		const struct gzs_row row = gzs_row_read(&plan->dialect, gzs_span_after(text, at), NULL, 0);
		struct gzs_instant time;
		if (row.bytes > row.text.bytes && gzs_row_is_data(&plan->dialect, &row) &&
		    read_time(&reader, &row, &time)) {
			if (found && window_of(time, window_nanos) != window)
				return at;
			window = window_of(time, window_nanos);
			found = true;
		}
		at += row.bytes;
	}
	return text.bytes;
}
