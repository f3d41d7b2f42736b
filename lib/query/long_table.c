#include "query/long_table.h"

#include "text/digits.h"

#include <stdio.h>

#define FIRST_JUDGED_ROWS 4096
#define MAX_TEXT_COLUMNS 5
/* Identifiers stand among the first columns. With more values than this, a measurement would seldom revisit either. */
#define INTEGER_PLACES 3
#define MAX_INTEGER_GROUPS 64
#define MAX_TEXT_GROUPS 65536
/* A name of the hour, the day or the month changes in every row too, but only where rows are this far apart. */
#define TURN_MAX_SECONDS 3000

struct span {
	struct gzs_instant least, most;
};

static enum gzs_status add_grouping(struct gzs_long_table *table, const struct gzs_schema *schema, size_t column)
{
	struct gzs_grouping *grouping = &table->groupings[table->grouping_count++];
	grouping->is_open = true;
	grouping->by_integers = schema->columns[column].kind != GZS_CELL_TEXT;
	return gzs_groups_add_column(&grouping->groups, schema, column);
}

/* Of groupings that do equally well, the earliest is taken. */
static enum gzs_status choose_groupings(struct gzs_long_table *table, const struct gzs_schema *schema)
{
	size_t texts[GZS_GROUP_MAX_COLUMNS];
	size_t text_count = 0;
	for (size_t i = 0; i < schema->column_count && text_count < GZS_COUNT_OF(texts); i++)
		if (schema->columns[i].kind == GZS_CELL_TEXT && !gzs_schema_is_time_part(schema, i))
			texts[text_count++] = i;
	for (size_t i = 0; i < GZS_MIN(text_count, MAX_TEXT_COLUMNS); i++)
		GZS_TRY(add_grouping(table, schema, texts[i]));
	if (text_count > 1)
		GZS_TRY(add_grouping(table, schema, texts[0]));
	for (size_t i = 1; i < text_count; i++)
		GZS_TRY(gzs_groups_add_column(&table->groupings[table->grouping_count - 1].groups, schema, texts[i]));
	/* The last column is left to be the value. */
	for (size_t i = 0; i < GZS_MIN(schema->column_count - 1, INTEGER_PLACES); i++)
		if (schema->columns[i].kind == GZS_CELL_INTEGER && !gzs_schema_is_time_part(schema, i) &&
		    schema->column_count > 2 && table->grouping_count < GZS_MAX_GROUPINGS)
			GZS_TRY(add_grouping(table, schema, i));
	return GZS_OK;
}

enum gzs_status gzs_long_table_bind(struct gzs_long_table *table, const struct gzs_schema *schema,
				    struct gzs_scan_plan *plan)
{
	/* Times of day come round again by themselves. */
	if (!table->is_bound && (schema->clock == GZS_TIMES_DATES || schema->clock == GZS_TIMES_NUMBERS)) {
		GZS_TRY(choose_groupings(table, schema));
		if (schema->clock == GZS_TIMES_DATES)
			table->unit_seconds = 1;
		else if (schema->time_unit)
			table->unit_seconds = 1 / (double)gzs_powers_of_ten[gzs_time_unit_scale(schema->time_unit)];
	}
	table->is_bound = true;
	for (size_t i = 0; i < table->grouping_count; i++)
		if (table->groupings[i].is_open)
			gzs_groups_bind(&table->groupings[i].groups, schema, plan);
	return GZS_OK;
}

static size_t count_groups(const struct gzs_grouping *grouping)
{
	return grouping->spans.size / sizeof(struct span);
}

static enum gzs_status follow(struct gzs_grouping *grouping, const struct gzs_batch *batch, size_t first, size_t end)
{
	static const struct span unseen = {{INT64_MAX, GZS_SECOND_NANOS}, {INT64_MIN, 0}};
	const bool has_time = batch->time.as.kind != GZS_CELL_MISSING;
	for (size_t row = first; row < end; row++) {
		const uint32_t group = grouping->numbers ? grouping->numbers[row] : 0;
		if (group == count_groups(grouping)) {
			gzs_buffer_put(&grouping->spans, &unseen, sizeof unseen);
			GZS_TRY(gzs_buffer_status(&grouping->spans));
			grouping->is_open = group < (grouping->by_integers ? MAX_INTEGER_GROUPS : MAX_TEXT_GROUPS);
			if (!grouping->is_open)
				return GZS_OK;
		}
		grouping->changes += group != grouping->last;
		grouping->last = group;
		if (!has_time || !gzs_array_is_valid(&batch->time, row))
			continue;
		struct span *span = (struct span *)(void *)grouping->spans.data + group;
		const struct gzs_instant at = gzs_batch_time(batch, row);
		const bool is_later = gzs_instant_before(span->most, at);
		const bool is_earlier = gzs_instant_before(at, span->least);
		grouping->revisits += !is_later && !is_earlier;
		if (is_later)
			span->most = at;
		if (is_earlier)
			span->least = at;
	}
	return GZS_OK;
}

static bool gives_series(const struct gzs_long_table *table, const struct gzs_grouping *grouping)
{
	const uint64_t rows = table->rows;
	const size_t groups = count_groups(grouping);
	if (!grouping->is_open || groups < 2 || rows < (grouping->by_integers ? 4 : 2) * (uint64_t)groups)
		return false;
	if (4 * table->whole.revisits >= rows)
		return (grouping->by_integers ? 200 : 20) * grouping->revisits <= table->whole.revisits;
	const struct span *span = (const void *)table->whole.spans.data;
	const double seconds = ((double)span->most.seconds - (double)span->least.seconds) * table->unit_seconds;
	return !grouping->by_integers && 10 * grouping->changes >= 9 * rows && rows >= 10 * (uint64_t)groups &&
	       100 * grouping->revisits <= rows && seconds > 0 && seconds < TURN_MAX_SECONDS * (double)rows;
}

static void judge(struct gzs_long_table *table)
{
	for (const struct gzs_grouping *at = table->groupings; at < table->groupings + table->grouping_count; at++)
		if (gives_series(table, at) && (!table->found || at->revisits < table->found->revisits))
			table->found = at;
	/*
	 * A tag that goes back and forth within one series names none. One that stays may yet be followed by another.
	 */
	for (struct gzs_grouping *at = table->groupings; at < table->groupings + table->grouping_count; at++)
		if (table->found ? at != table->found : at->changes > 4 * (uint64_t)count_groups(at))
			at->is_open = false;
}

enum gzs_status gzs_long_table_add(struct gzs_long_table *table, const struct gzs_batch *batch)
{
	struct gzs_grouping *const end = table->groupings + table->grouping_count;
	bool is_open = false;
	for (struct gzs_grouping *at = table->groupings; at < end; at++) {
		is_open |= at->is_open;
		/* Which of several columns are needed depends on all groups, also on those after the answer. */
		if (at->is_open && (!table->found || table->keeps_assigning || at->groups.column_count > 1))
			GZS_TRY(gzs_groups_assign(&at->groups, batch, &at->numbers));
	}
	for (size_t first = 0; is_open && !table->found && first < batch->rows;) {
		const uint64_t judged = GZS_MAX(UINT64_C(1) << gzs_bit_length(table->rows), FIRST_JUDGED_ROWS);
		const size_t count = (size_t)GZS_MIN(batch->rows - first, judged - table->rows);
		GZS_TRY(follow(&table->whole, batch, first, first + count));
		for (struct gzs_grouping *at = table->groupings; at < end; at++)
			if (at->is_open)
				GZS_TRY(follow(at, batch, first, first + count));
		first += count;
		table->rows += count;
		if (table->rows == judged)
			judge(table);
	}
	return GZS_OK;
}

const struct gzs_grouping *gzs_long_table_end(struct gzs_long_table *table)
{
	if (!table->found)
		judge(table);
	/* Without memory for this, the list of columns is only longer than it need be. */
	if (table->found)
		gzs_groups_reduce(&table->groupings[table->found - table->groupings].groups);
	return table->found;
}

void gzs_long_table_free(struct gzs_long_table *table)
{
	gzs_buffer_free(&table->whole.spans);
	for (size_t i = 0; i < table->grouping_count; i++) {
		gzs_groups_free(&table->groupings[i].groups);
		gzs_buffer_free(&table->groupings[i].spans);
	}
}

void gzs_long_table_advise(const struct gzs_grouping *found, char message[GZS_SCHEMA_MESSAGE_BYTES])
{
	static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.";
	struct gzs_buffer list = {0};
	/* A column goes by its number where its name would need quotes in a shell. */
	for (const struct gzs_group_column *at = found->groups.columns;
	     at < found->groups.columns + found->groups.column_count; at++) {
		char number[24];
		snprintf(number, sizeof number, "%zu", at->id + 1);
		const char *name = at->name[strspn(at->name, plain)] ? number : at->name;
		gzs_buffer_put(&list, ",", list.size > 0);
		gzs_buffer_put(&list, name, strlen(name));
	}
	gzs_buffer_put_byte(&list, 0);
	snprintf(message, GZS_SCHEMA_MESSAGE_BYTES,
		 "the rows look like several series, interleaved or one after another; --group=%s takes each by itself",
		 list.failed ? "COLUMNS" : (const char *)list.data);
	gzs_buffer_free(&list);
}
