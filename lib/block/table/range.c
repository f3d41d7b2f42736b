#include "block/table/range.h"

#include "cpu/cpu.h"
#include "text/dialect.h"
#include "text/digits.h"

struct range {
	int64_t least, most;
};

/* Whether some row has a text that is neither a value nor missing, and so may be any time at all. */
static bool has_unread(const struct gzs_table_column *column)
{
	for (size_t i = 0; i < column->word_count; i++)
		if (!gzs_text_is_missing(gzs_text_trim(column->words[i])))
			return true;
	return false;
}

/* Of values[row] + added[row], where `added` may be NULL. */
GZS_INLINE struct range range_of(unsigned width, const void *values, const int64_t *added, size_t rows)
{
	struct range range = {INT64_MAX, INT64_MIN};
	for (size_t row = 0; row < rows; row++) {
		const int64_t value =
			gzs_word_signed(gzs_word_get(values, width, row) + (added ? (uint64_t)added[row] : 0), width);
		range.least = GZS_MIN(range.least, value);
		range.most = GZS_MAX(range.most, value);
	}
	return range;
}

GZS_INLINE struct range whole_range_loop(unsigned width, const void *values, const int64_t *added, size_t rows)
{
	return added ? range_of(8, values, added, rows) : GZS_BY_WIDTH(width, range_of, values, NULL, rows);
}
GZS_KERNEL(struct range, whole_range, (unsigned width, const void *values, const int64_t *added, size_t rows),
	   (width, values, added, rows))

static bool has_value(const struct gzs_table_column *column, size_t row)
{
	return !column->choices || column->choices[row] < column->shape_count;
}

static struct range value_range(const struct gzs_kernels *kernels, const struct gzs_table_column *column, size_t rows)
{
	if (!column->choices)
		return whole_range(kernels, column->width, column->values, NULL, rows);
	struct range range = {INT64_MAX, INT64_MIN};
	for (size_t row = 0; row < rows; row++) {
		if (has_value(column, row)) {
			range.least = GZS_MIN(range.least, gzs_table_value(column, row));
			range.most = GZS_MAX(range.most, gzs_table_value(column, row));
		}
	}
	return range;
}

GZS_INLINE int64_t seconds_of(const struct gzs_table_column *column, int64_t ticks)
{
	return column->pattern.scale ? gzs_instant_from_ticks(ticks, column->pattern.scale).seconds : ticks;
}

/* A row with no clock counts as midnight. */
static struct range joined_range(const struct gzs_kernels *kernels, const struct gzs_table_column *date,
				 const struct gzs_table_column *clock, size_t rows)
{
	if (!date->choices && !date->pattern.scale && !clock->pattern.scale)
		return whole_range(kernels, 8, date->values, clock->values, rows);
	struct range range = {INT64_MAX, INT64_MIN};
	for (size_t row = 0; row < rows; row++) {
		if (!has_value(date, row))
			continue;
		int64_t seconds = seconds_of(date, ((const int64_t *)date->values)[row]) +
				  seconds_of(clock, ((const int64_t *)clock->values)[row]);
		range.least = GZS_MIN(range.least, seconds);
		range.most = GZS_MAX(range.most, seconds);
	}
	return range;
}

static bool order_is_proven(const struct gzs_table_column *column, size_t rows)
{
	const uint32_t usual = 0;
	for (size_t row = 0; row < rows; row++)
		if (has_value(column, row) &&
		    gzs_time_order_is_proven(&column->pattern, (const int64_t *)column->values + row,
					     column->forms ? column->forms + row : &usual, 1))
			return true;
	return false;
}

static void find_seconds(const struct gzs_kernels *kernels, const struct gzs_table *table,
			 const struct gzs_table_column *columns, bool order_is_guess, struct gzs_table_summary *summary)
{
	const struct gzs_table_column *time = &columns[table->plan.time_column - 1];
	const struct gzs_table_column *clock = table->plan.clock_column ? &columns[table->plan.clock_column - 1] : NULL;
	bool sure = !has_unread(time) && (!order_is_guess || order_is_proven(time, table->rows));
	struct range range;
	if (clock && clock->notation.kind == GZS_TABLE_TIME && !clock->pattern.has_date) {
		range = joined_range(kernels, time, clock, table->rows);
		sure &= !has_unread(clock);
	} else {
		range = value_range(kernels, time, table->rows);
		range = (struct range){seconds_of(time, range.least), seconds_of(time, range.most)};
		sure &= !clock;
	}
	*summary = (struct gzs_table_summary){summary->rows, sure ? GZS_RANGE_SECONDS : GZS_RANGE_GUESSED, range.least,
					      range.most};
}

/* The whole part of what a value stands for, rounded down. */
static bool floor_of(const struct gzs_table_column *column, int64_t value, int64_t *whole)
{
	bool negative;
	struct gzs_scientific number;
	if (!gzs_notation_read(&column->notation, column->shapes, value, &negative, &number))
		return false;
	struct gzs_number exact = {
		.digits = number.digits, .exponent = GZS_MAX(number.exponent, 0), .negative = negative};
	if (number.exponent < 0) {
		exact.digits = number.exponent < -19 ? 0 : number.digits / gzs_powers_of_ten[-number.exponent];
		bool fraction =
			number.exponent < -19 ? number.digits : number.digits % gzs_powers_of_ten[-number.exponent];
		exact.digits += negative && fraction;
	}
	return gzs_number_scaled(&exact, 0, whole);
}

static void find_numbers(const struct gzs_kernels *kernels, const struct gzs_table *table,
			 const struct gzs_table_column *time, struct gzs_table_summary *summary)
{
	const struct range range = value_range(kernels, time, table->rows);
	/* Values sort as their numbers do, but for negative floats, and those past 2^63. */
	bool sorted = range.least >= 0 || time->notation.kind < GZS_TABLE_F64;
	for (size_t i = 0; i < time->shape_count; i++)
		sorted &= !(time->shapes[i].flags & GZS_SHAPE_UNSIGNED) &&
			  (time->shapes[i].flags & GZS_SHAPE_COMMA ? ',' : '.') == table->plan.dialect.decimal;
	if (sorted && !has_unread(time) && !table->plan.clock_column && !table->plan.dialect.decimal_is_guess &&
	    floor_of(time, range.least, &summary->time_min) && floor_of(time, range.most, &summary->time_max))
		summary->range = GZS_RANGE_NUMBER;
	else
		summary->time_min = summary->time_max = 0;
}

/* Units follow names, so only the first line that could be a header counts. */
static bool starts_other_table(const struct gzs_table_plan *plan, struct gzs_span lines)
{
	while (lines.bytes) {
		struct gzs_dialect own;
		const struct gzs_row row = gzs_row_read(&plan->dialect, lines, NULL, 0);
		if (gzs_row_may_be_header(&plan->dialect, &row, &own))
			return gzs_line_check(row.text) != plan->header_check;
		lines = gzs_span_after(lines, row.bytes);
	}
	return false;
}

bool gzs_table_has_other_header(const struct gzs_table *table, size_t known)
{
	const struct gzs_table_plan *plan = &table->plan;
	bool found = table->head.bytes > known && starts_other_table(plan, gzs_span_after(table->head, known));
	for (size_t i = 0; i < table->edit_count && !found; i++) {
		const struct gzs_span text = table->edits[i].text;
		found = starts_other_table(plan,
					   gzs_span_after(text, gzs_row_read(&plan->dialect, text, NULL, 0).bytes));
	}
	return found;
}

void gzs_table_find_range(const struct gzs_kernels *kernels, const struct gzs_table *table,
			  const struct gzs_table_column *columns, bool order_is_guess,
			  struct gzs_table_summary *summary)
{
	const struct gzs_table_column *time = &columns[table->plan.time_column - 1];
	const struct gzs_table_plan *plan = &table->plan;
	/* A reader must not skip a header that changes what the columns are, so a block with one gets no range. */
	if (gzs_table_has_other_header(table, plan->has_first_header || plan->begins_in_row ? plan->preamble_bytes : 0))
		return;
	if (time->notation.kind == GZS_TABLE_TIME && time->pattern.has_date)
		find_seconds(kernels, table, columns, order_is_guess, summary);
	else if (time->notation.kind >= GZS_TABLE_SCALED)
		find_numbers(kernels, table, time, summary);
}
