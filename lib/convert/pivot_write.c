/* Gives held series to the writer: each as a table, side by side as a wide table, or in turn as a long one. */
#include "convert/model.h"

#include <stdlib.h>

const struct gzs_point_column gzs_long_columns[2] = {{.name = "series", .type = GZS_F64, .tag = true},
						     {.name = "value", .type = GZS_F64}};

static const struct gzs_pivot_point *points_of(const struct gzs_pivot_series *series, size_t *count)
{
	*count = series->points.size / sizeof(struct gzs_pivot_point);
	return (const struct gzs_pivot_point *)(const void *)series->points.data;
}

static struct gzs_instant time_of(const struct gzs_pivot_point *point)
{
	return (struct gzs_instant){point->time, point->time_nanos};
}

static bool same_time(struct gzs_instant a, struct gzs_instant b)
{
	return a.seconds == b.seconds && a.nanos == b.nanos;
}

enum gzs_status gzs_pass_point(struct gzs_convert *convert, const struct gzs_pivot_series *series,
			       const struct gzs_pivot_point *point, bool tagged)
{
	const char *name = tagged ? series->column.name : "";
	struct gzs_value values[] = {{GZS_VALUE_TEXT, GZS_F64, GZS_PLAIN_NAN, name, strlen(name)},
				     {.type = point->type, .bits = point->bits}};
	return gzs_shape_row(convert, &(struct gzs_point_row){point->row, time_of(point), values + !tagged});
}

static enum gzs_status write_rows(struct gzs_convert *convert, const struct gzs_pivot_series *series, bool tagged)
{
	size_t count;
	const struct gzs_pivot_point *points = points_of(series, &count);
	for (size_t i = 0; i < count; i++)
		GZS_TRY(gzs_pass_point(convert, series, &points[i], tagged));
	return GZS_OK;
}

static int compare_groups(const void *first, const void *second)
{
	const struct gzs_pivot_series *a = first;
	const struct gzs_pivot_series *b = second;
	if (a->group != b->group)
		return a->group < b->group ? -1 : 1;
	return a->number < b->number ? -1 : 1;
}

/* Series of one column stay together, as OpenMetrics wants a family to. */
static enum gzs_status write_each(struct gzs_convert *convert, struct gzs_pivot_series *all, size_t count)
{
	qsort(all, count, sizeof *all, compare_groups);
	for (size_t i = 0; i < count; i++) {
		struct gzs_point_table table = *all[i].table;
		table.columns = &all[i].column;
		table.column_count = 1;
		table.one_of_many = count > 1;
		GZS_TRY(gzs_shape_table(convert, &table));
		GZS_TRY(write_rows(convert, &all[i], false));
	}
	return GZS_OK;
}

static enum gzs_status begin_long(struct gzs_convert *convert, struct gzs_point_table table)
{
	table.columns = gzs_long_columns;
	table.column_count = GZS_COUNT_OF(gzs_long_columns);
	table.one_of_many = false;
	return gzs_shape_table(convert, &table);
}

static enum gzs_status write_long(struct gzs_convert *convert, const struct gzs_point_table *table,
				  const struct gzs_pivot_series *all, size_t count)
{
	GZS_TRY(begin_long(convert, *table));
	for (size_t i = 0; i < count; i++)
		GZS_TRY(write_rows(convert, &all[i], true));
	return GZS_OK;
}

static enum gzs_status check_joinable(struct gzs_convert *convert, const struct gzs_point_table *a,
				      const struct gzs_point_table *b)
{
	if (a->timed == b->timed && a->dates == b->dates && (!a->unit || !b->unit || a->unit == b->unit))
		return GZS_OK;
	return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
				"the series count time differently: convert them one by one");
}

enum gzs_status gzs_pass_table(struct gzs_convert *convert)
{
	const struct gzs_pivot *hold = &convert->hold;
	if (hold->table == hold->first_table)
		return begin_long(convert, *hold->table);
	return check_joinable(convert, hold->first_table, hold->table);
}

/* Fills the next row from the series whose next point is the earliest. False when all are used up. */
static bool merge_row(const struct gzs_pivot_series *all, size_t count, size_t *next, struct gzs_value *values,
		      struct gzs_point_row *row)
{
	bool found = false;
	for (size_t i = 0, length; i < count; i++) {
		const struct gzs_pivot_point *points = points_of(&all[i], &length);
		if (next[i] < length && (!found || gzs_instant_before(time_of(&points[next[i]]), row->time))) {
			*row = (struct gzs_point_row){points[next[i]].row, time_of(&points[next[i]]), values};
			found = true;
		}
	}
	for (size_t i = 0, length; found && i < count; i++) {
		const struct gzs_pivot_point *points = points_of(&all[i], &length);
		values[i] = (struct gzs_value){.kind = GZS_VALUE_ABSENT, .type = GZS_F64, .bits = GZS_PLAIN_NAN};
		if (next[i] < length && same_time(time_of(&points[next[i]]), row->time)) {
			values[i] = (struct gzs_value){.type = points[next[i]].type, .bits = points[next[i]].bits};
			next[i]++;
		}
	}
	return found;
}

static enum gzs_status write_wide(struct gzs_convert *convert, struct gzs_point_table *table,
				  const struct gzs_pivot_series *all, size_t count)
{
	struct gzs_point_column *columns = gzs_arena_take(&convert->arena, count, sizeof *columns);
	struct gzs_value *values = gzs_arena_take(&convert->arena, count, sizeof *values);
	size_t *next = gzs_arena_take_zeroed(&convert->arena, count, sizeof *next);
	if (!columns || !values || !next)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++)
		columns[i] = all[i].column;
	table->columns = columns;
	table->column_count = count;
	GZS_TRY(gzs_shape_table(convert, table));
	for (struct gzs_point_row row = {0}; merge_row(all, count, next, values, &row);)
		GZS_TRY(gzs_shape_row(convert, &row));
	return GZS_OK;
}

static bool share_times(const struct gzs_pivot_series *all, size_t count)
{
	size_t length;
	const struct gzs_pivot_point *first = points_of(&all[0], &length);
	for (size_t i = 1, other_length; i < count; i++) {
		const struct gzs_pivot_point *other = points_of(&all[i], &other_length);
		if (other_length != length)
			return false;
		for (size_t k = 0; k < length; k++)
			if (!same_time(time_of(&first[k]), time_of(&other[k])))
				return false;
	}
	return true;
}

enum gzs_status gzs_name_apart(struct gzs_convert *convert, struct gzs_pivot_series *series)
{
	struct gzs_buffer *name = &convert->text;
	gzs_buffer_clear(name);
	gzs_buffer_put_text(name, series->column.name ? series->column.name : "series");
	if (!series->column.name)
		gzs_buffer_put_decimal(name, (int64_t)series->number);
	GZS_TRY(gzs_names_claim(&convert->hold.taken, name));
	series->column.name = gzs_convert_copy(convert, name->data, name->size);
	return series->column.name ? GZS_OK : GZS_NO_MEMORY;
}

static enum gzs_status write_joined(struct gzs_convert *convert, struct gzs_pivot_series *all, size_t count)
{
	const struct gzs_format *target = convert->options.target;
	struct gzs_point_table table = *all[0].table;
	table.one_of_many = false;
	for (size_t i = 0; i < count; i++) {
		const struct gzs_point_table *own = all[i].table;
		GZS_TRY(check_joinable(convert, &table, own));
		table.has_clock |= own->has_clock;
		table.time_digits = GZS_MAX(table.time_digits, own->time_digits);
		GZS_TRY(gzs_name_apart(convert, &all[i]));
	}
	enum gzs_table_shape shape = convert->parameters->shape;
	if (shape == GZS_SHAPE_LONG)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT, "-p shape=long is only for csv and gzs");
	if (shape == GZS_SHAPE_WIDE || target->times == GZS_FORMAT_DATES || share_times(all, count))
		return write_wide(convert, &table, all, count);
	if (target->holds != GZS_HOLDS_GRID)
		return write_long(convert, &table, all, count);
	return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
				"the %zu series have different times: choose one with -p series=, or fill the gaps "
				"with -p shape=wide",
				count);
}

enum gzs_status gzs_pivot_write(struct gzs_convert *convert)
{
	const struct gzs_parameters *parameters = convert->parameters;
	enum gzs_format_holds holds = convert->options.target->holds;
	size_t total;
	size_t count = 0;
	struct gzs_pivot_series *all = gzs_pivot_series(&convert->hold, &total);
	/* The others have no points to free. */
	for (size_t i = 0; i < total; i++)
		if (all[i].wanted)
			all[count++] = all[i];
	convert->hold.series.size = count * sizeof *all;
	if (!count && parameters->series)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT, "-p series=%s names none of the %zu series",
					parameters->series, total);
	if (!count || convert->hold.passing)
		return GZS_OK;
	if (holds <= GZS_HOLDS_SERIES || (!parameters->shape && (count == 1 || holds == GZS_HOLDS_ALL)))
		return write_each(convert, all, count);
	return write_joined(convert, all, count);
}
