#include "block/table/part.h"

#include "block/table/frame.h"
#include "block/table/load.h"
#include "block/table/range.h"

#define STEP_ROWS 256

/* Only the counts and flags of the result can be used. */
static bool describe(const struct gzs_table *table, size_t index, struct gzs_table_column *column)
{
	struct gzs_arena arena = {0};
	struct gzs_cursor in = {table->columns[index].at, table->columns[index].bytes, false};
	bool read = gzs_table_column_read(&arena, &in, index, table->rows, column) == GZS_OK;
	gzs_arena_free(&arena);
	return read;
}

bool gzs_table_column_is_full(const struct gzs_table *table, size_t column)
{
	struct gzs_table_column about;
	return describe(table, column, &about) && !about.word_count;
}

bool gzs_table_columns_stand_alone(const struct gzs_table *table, const uint32_t *columns, size_t count)
{
	struct gzs_table_column about;
	for (size_t i = 0; i < count; i++)
		if (!describe(table, columns[i], &about) || about.grouped || about.relation.count)
			return false;
	return true;
}

enum gzs_status gzs_table_excerpt(struct gzs_work *work, const struct gzs_table *table,
				  const struct gzs_table_plan *plan, const uint32_t *columns, size_t bytes,
				  struct gzs_buffer *out)
{
	struct gzs_table part = {.plan = *plan, .head.at = table->head.at, .rows = table->rows, .text_bytes = bytes};
	GZS_TRY(gzs_table_write(work, GZS_LEVEL_MIN, &part, out));
	for (size_t i = 0; i < plan->dialect.columns; i++) {
		gzs_buffer_put_varint(out, table->columns[columns[i]].bytes);
		gzs_buffer_put(out, table->columns[columns[i]].at, table->columns[columns[i]].bytes);
	}
	return gzs_buffer_status(out);
}

/* The column of the rows from `first` on, without its forms. */
static struct gzs_table_column rows_from(struct gzs_table_column column, size_t first)
{
	column.choices = column.choices ? column.choices + first : NULL;
	column.values = (uint8_t *)column.values + first * column.width;
	column.forms = NULL;
	return column;
}

enum gzs_status gzs_table_narrow(struct gzs_work *work, const struct gzs_table *table, int64_t least, int64_t most,
				 struct gzs_row_run *run)
{
	const uint32_t wanted[] = {table->plan.time_column - 1, table->plan.clock_column - 1};
	const size_t count = table->plan.clock_column ? 2 : 1;
	struct gzs_loaded loaded;
	GZS_TRY(gzs_table_load(work, table, wanted, count, true, &loaded));
	struct gzs_row_run found = {run->end, run->end};
	struct gzs_table part = {.plan = table->plan};
	part.plan.time_column = 1;
	part.plan.clock_column = count == 2 ? 2 : 0;
	for (size_t first = run->first; first < run->end; first += STEP_ROWS) {
		const struct gzs_row_run step = {first, GZS_MIN(first + STEP_ROWS, run->end)};
		struct gzs_table_column columns[2];
		struct gzs_table_summary times = {0};
		for (size_t i = 0; i < count; i++)
			columns[i] = rows_from(loaded.columns[wanted[i]], step.first);
		part.rows = step.end - step.first;
		gzs_table_find_range(work->kernels, &part, columns, false, &times);
		bool exact = times.range == GZS_RANGE_NUMBER || times.range == GZS_RANGE_SECONDS;
		if (!exact || (times.time_max >= least && times.time_min <= most))
			found = (struct gzs_row_run){GZS_MIN(found.first, step.first), step.end};
	}
	*run = found;
	return GZS_OK;
}
