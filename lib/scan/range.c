#include "scan/range.h"

#include "schema/index.h"
#include "text/double.h"

#include <inttypes.h>
#include <stdio.h>

/* 2020, 20200131 and 202001312359 are numbers to a column of numbers, and dates to one of dates. */
static bool is_date_in_digits(struct gzs_instant number, struct gzs_instant *at)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	struct gzs_time_pattern pattern = {0};
	size_t bytes = gzs_format_word(text, GZS_I64, (uint64_t)number.seconds);
	if (bytes == 4) {
		memcpy(text + bytes, "-01", sizeof "-01");
		bytes = strlen(text);
	}
	return !number.nanos && gzs_time_read(&pattern, GZS_ORDER_UNKNOWN, (const uint8_t *)text, bytes, at);
}

static const char *number_to_instant(struct gzs_instant number, enum gzs_time_unit unit, struct gzs_instant *at)
{
	if (!unit) {
		unit = gzs_time_unit_of_epoch(number.seconds, number.seconds);
		if (is_date_in_digits(number, at) == (unit != GZS_UNIT_UNKNOWN))
			return "the time column holds dates: give a date such as 2024-01-31, or say what the number "
			       "counts with --time-unit";
		if (!unit)
			return NULL;
	}
	*at = gzs_instant_from_count(number, unit);
	return NULL;
}

/* Returns NULL, or why the bound does not suit the table. */
static const char *resolve(struct gzs_time_bound bound, const struct gzs_schema *table, enum gzs_time_unit given,
			   struct gzs_instant *at)
{
	*at = bound.at;
	if (bound.kind == GZS_BOUND_NONE)
		return NULL;
	if (table->clock == GZS_TIMES_CLOCKS)
		return bound.kind == GZS_BOUND_CLOCK ? NULL
						     : "the time column holds times of day alone: give one such as "
						       "09:30, or another --time-column";
	if (bound.kind == GZS_BOUND_CLOCK)
		return "a time of day needs its date here, as in 2024-01-31T09:30";
	if (table->clock == GZS_TIMES_DATES)
		return bound.kind == GZS_BOUND_DATE ? NULL : number_to_instant(bound.at, given, at);
	if (bound.kind == GZS_BOUND_NUMBER)
		return NULL;
	if (!table->time_unit)
		return "the time column holds numbers in an unknown unit: give --time-unit or --time-format, or "
		       "numbers in place of "
		       "dates";
	/* A date too late to be counted must still come after the largest count. */
	if (!gzs_instant_to_count(bound.at, table->time_unit, at))
		at->nanos = at->seconds > 0;
	return NULL;
}

/* To a column of epochs, 2025 is a count like any other. It seldom is meant as one, nor is an epoch in another unit. */
static void doubt_bound(const struct gzs_rows *rows, struct gzs_time_bound bound)
{
	const struct gzs_schema *schema = rows->schema;
	if (bound.kind != GZS_BOUND_NUMBER || schema->clock != GZS_TIMES_NUMBERS)
		return;
	const int64_t count = bound.at.seconds;
	const enum gzs_time_unit unit = gzs_time_unit_of_epoch(schema->columns[schema->time_column].least,
							       schema->columns[schema->time_column].most);
	const enum gzs_time_unit own = gzs_time_unit_of_epoch(count, count);
	char date[GZS_TIME_MAX_BYTES + 1];
	struct gzs_instant at = gzs_instant_from_count(bound.at, own);
	if (unit && own != unit && (is_date_in_digits(bound.at, &at) || own) && at.seconds > 0 &&
	    gzs_instant_print(at, date))
		gzs_rows_warn(rows,
			      "the bound %" PRId64
			      " counts %s from 1970, as the time column does; for a date, write %s",
			      count, gzs_time_unit_name(unit), date);
}

enum gzs_status gzs_range_resolve(struct gzs_range *range, struct gzs_time_bound from, struct gzs_time_bound to,
				  struct gzs_rows *rows)
{
	const struct gzs_schema *table = rows->schema;
	const enum gzs_time_unit unit = rows->feed.meaning.time_unit;
	range->has_from = from.kind != GZS_BOUND_NONE;
	range->has_to = to.kind != GZS_BOUND_NONE;
	if (gzs_range_is_open(range) || (rows->is_bare && table->clock == GZS_TIMES_NONE))
		return GZS_OK;
	const char *wrong = table->clock == GZS_TIMES_NONE ? rows->schema->no_time : NULL;
	wrong = wrong ? wrong : resolve(from, table, unit, &range->from);
	wrong = wrong ? wrong : resolve(to, table, unit, &range->to);
	if (!wrong && range->has_from && range->has_to && gzs_instant_before(range->to, range->from))
		wrong = "--end comes before --start";
	if (wrong)
		return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "%s", wrong);
	doubt_bound(rows, from);
	doubt_bound(rows, to);
	return GZS_OK;
}

static bool is_before_start(const struct gzs_range *range, struct gzs_instant at)
{
	return range->has_from && gzs_instant_before(at, range->from);
}

static bool is_past_end(const struct gzs_range *range, struct gzs_instant at)
{
	return range->has_to && !gzs_instant_before(at, range->to);
}

void gzs_range_meet(struct gzs_range *range, struct gzs_instant least, struct gzs_instant most)
{
	if (!range->has_met || gzs_instant_before(least, range->least))
		range->least = least;
	if (!range->has_met || gzs_instant_before(range->most, most))
		range->most = most;
	range->has_met = true;
}

/* In whole seconds or counts, and in a form that a bound can take. */
static void print_time(const struct gzs_schema *schema, struct gzs_instant time, char text[GZS_TIME_MAX_BYTES + 1])
{
	const size_t date_bytes = sizeof "1970-01-01T" - 1;
	const bool is_count = schema->clock == GZS_TIMES_NUMBERS;
	const bool is_epoch = is_count && schema->time_unit && gzs_time_unit_of_epoch(time.seconds, time.seconds);
	const struct gzs_instant at = {
		is_epoch ? gzs_instant_from_count(time, schema->time_unit).seconds : time.seconds, 0};
	if ((is_count && !is_epoch) || !gzs_instant_print(at, text))
		snprintf(text, GZS_TIME_MAX_BYTES + 1, "%" PRId64, time.seconds);
	else if (schema->clock == GZS_TIMES_CLOCKS)
		memmove(text, text + date_bytes, strlen(text + date_bytes) + 1);
}

void gzs_range_warn_if_missed(const struct gzs_range *range, const struct gzs_rows *rows)
{
	char least[GZS_TIME_MAX_BYTES + 1];
	char most[GZS_TIME_MAX_BYTES + 1];
	if (!range->has_met || !(is_before_start(range, range->most) || is_past_end(range, range->least)))
		return;
	print_time(rows->schema, range->least, least);
	print_time(rows->schema, range->most, most);
	gzs_rows_warn(rows, "no row is in the range: the times lie between %s and %s", least, most);
}

enum gzs_status gzs_range_holds_row(struct gzs_range *range, struct gzs_rows *rows, bool *holds, bool *unread)
{
	struct gzs_row_time time;
	*holds = true;
	*unread = false;
	if (gzs_range_is_open(range))
		return GZS_OK;
	GZS_TRY(gzs_rows_time(rows, &time));
	struct gzs_instant at = rows->schema->clock == GZS_TIMES_NUMBERS ? time.count : time.at;
	*holds = !time.missing && gzs_range_holds(range, at);
	if (!time.missing)
		gzs_range_meet(range, at, at);
	*unread = time.unread.bytes;
	return GZS_OK;
}

bool gzs_range_suits_plan(const struct gzs_schema *schema, const struct gzs_table_plan *plan)
{
	return gzs_schema_index_is_exact(schema, plan);
}

bool gzs_range_trusts(const struct gzs_rows *rows, const struct gzs_block_head *head)
{
	const struct gzs_schema *schema = rows->schema;
	unsigned exact = schema->clock == GZS_TIMES_NUMBERS ? GZS_TIME_NUMBER : GZS_TIME_SECONDS;
	if ((head->flags & GZS_TIME_MASK) != exact)
		return false;
	return gzs_schema_is_text(schema) ? gzs_range_suits_plan(schema, &rows->feed.section.plan)
					  : schema->time_column == gzs_layout_time_field(&schema->layout);
}

enum gzs_overlap gzs_range_overlap(struct gzs_range *range, struct gzs_rows *rows, const struct gzs_block_head *head)
{
	if (gzs_range_is_open(range))
		return GZS_INSIDE;
	/* Both ends were rounded down. */
	struct gzs_instant first = {0, 0};
	struct gzs_instant last = {0, GZS_SECOND_NANOS - 1};
	gzs_rows_warn_of_column(rows, rows->schema->time_column);
	if (!gzs_schema_block_times(rows->schema, &rows->feed.section.plan, head, &first.seconds, &last.seconds))
		return GZS_PARTLY;
	gzs_rows_watch_times(rows, first.seconds, last.seconds);
	const bool is_outside = is_before_start(range, last) || is_past_end(range, first);
	/* A range that was widened says less than the rows, which are about to be read. */
	if (is_outside || (first.seconds == head->time_min && last.seconds == head->time_max) ||
	    !(is_before_start(range, first) || is_past_end(range, last)))
		gzs_range_meet(range, first, last);
	if (is_outside)
		return GZS_OUTSIDE;
	return is_before_start(range, first) || is_past_end(range, last) ? GZS_PARTLY : GZS_INSIDE;
}
