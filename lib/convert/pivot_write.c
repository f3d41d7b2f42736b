/* Gives a pivot's series to the writer: each as a table, side by side as a wide table, or in turn as a long one. */
#include "convert/fit.h"
#include "convert/pivot.h"
#include "convert/pivot_state.h"
#include "convert/value.h"

#include <stdlib.h>

/* A batch has about this many cells, but never so few rows that its arrays cost more than their values. */
#define BATCH_CELLS 32768
#define BATCH_MIN_ROWS 32
/* A wide table with more cells than this for each point comes from a column of text that is no tag, such as an id. */
#define MAX_CELLS_PER_POINT 100

static enum gzs_status flush_rows(struct gzs_convert *convert)
{
	struct gzs_batch *out = &convert->pivot->out;
	enum gzs_status status = out->rows ? gzs_fit_batch(convert, out) : GZS_OK;
	out->rows = 0;
	return status;
}

/* Begins the table to be written, with the times of `like`. */
static enum gzs_status begin_table(struct gzs_convert *convert, const struct gzs_schema *like,
				   const struct gzs_origin *origin, struct gzs_column *columns, size_t count)
{
	struct gzs_schema *schema = &convert->pivot->out_schema;
	GZS_TRY(flush_rows(convert));
	*schema = *like;
	schema->columns = columns;
	schema->column_count = count;
	return gzs_fit_table(convert, schema, origin);
}

static enum gzs_status begin_batch(struct gzs_convert *convert)
{
	struct gzs_batch *out = &convert->pivot->out;
	const struct gzs_schema *schema = &convert->pivot->out_schema;
	size_t rows = GZS_MAX(BATCH_CELLS / schema->column_count, BATCH_MIN_ROWS);
	struct gzs_arena_mark mark = convert->arena.top;
	struct gzs_array_type *types = gzs_arena_take(&convert->arena, schema->column_count, sizeof *types);
	for (size_t i = 0; types && i < schema->column_count; i++)
		types[i] = gzs_column_array_type(&schema->columns[i]);
	enum gzs_status status = types ? gzs_batch_begin(out, schema, types, true, rows) : GZS_NO_MEMORY;
	gzs_arena_release(&convert->arena, mark);
	GZS_TRY(status);
	out->positions = gzs_arena_take(&out->arena, rows, sizeof *out->positions);
	return out->positions ? GZS_OK : GZS_NO_MEMORY;
}

/* Adds a row to the batch, with its time. The caller sets its cells. */
static enum gzs_status add_row(struct gzs_convert *convert, struct gzs_stamp stamp)
{
	struct gzs_batch *out = &convert->pivot->out;
	if (out->rows == out->capacity)
		GZS_TRY(flush_rows(convert));
	if (!out->rows)
		GZS_TRY(begin_batch(convert));
	out->positions[out->rows] = stamp.row;
	return gzs_put_instant(out, out->rows++, gzs_stamp_time(stamp));
}

static enum gzs_status put_next_value(struct gzs_batch *out, size_t column, size_t row,
				      const struct gzs_pivot_series *series, struct gzs_pivot_cursor *cursor)
{
	uint64_t bits;
	enum gzs_type type = gzs_pivot_next_value(series, cursor, &bits);
	return gzs_put_word(out, &out->arrays[column], row, type, bits);
}

static enum gzs_status put_column(struct gzs_batch *out, size_t column, const struct gzs_pivot_series *series,
				  struct gzs_pivot_cursor *cursor)
{
	if (!series->odd.size && gzs_type_width(series->column.type) == sizeof(uint64_t)) {
		memcpy(out->arrays[column].values, series->values.data + cursor->point * sizeof(uint64_t),
		       out->rows * sizeof(uint64_t));
		cursor->point += out->rows;
		return GZS_OK;
	}
	for (size_t row = 0; row < out->rows; row++)
		GZS_TRY(put_next_value(out, column, row, series, cursor));
	return GZS_OK;
}

/* Writes series that all have the same times. */
static enum gzs_status write_together(struct gzs_convert *convert, const struct gzs_pivot_series *all, size_t count,
				      struct gzs_pivot_cursor *cursors)
{
	struct gzs_batch *out = &convert->pivot->out;
	size_t length;
	const struct gzs_stamp *stamps = gzs_pivot_stamps(convert->pivot, all, &length);
	for (size_t done = 0; done < length;) {
		do
			GZS_TRY(add_row(convert, stamps[done++]));
		while (done < length && out->rows < out->capacity);
		for (size_t i = 0; i < count; i++)
			GZS_TRY(put_column(out, i, &all[i], &cursors[i]));
		GZS_TRY(flush_rows(convert));
	}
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
		all[i].origin.one_of_many = count > 1;
		GZS_TRY(begin_table(convert, all[i].schema, &all[i].origin, &all[i].column, 1));
		GZS_TRY(write_together(convert, &all[i], 1, &(struct gzs_pivot_cursor){0}));
	}
	return GZS_OK;
}

/* What is left of a series' origin in a table that it shares. */
static struct gzs_origin shared_origin(const struct gzs_origin *origin)
{
	return (struct gzs_origin){origin->time_name, .absolute = origin->absolute,
				   .unit_is_guess = origin->unit_is_guess, .step = origin->step};
}

static enum gzs_status begin_long(struct gzs_convert *convert, struct gzs_schema like, const struct gzs_origin *origin,
				  enum gzs_type type)
{
	struct gzs_origin shared = shared_origin(origin);
	struct gzs_column *columns = gzs_arena_take(&convert->arena, GZS_LONG_COLUMNS, sizeof *columns);
	if (!columns)
		return GZS_NO_MEMORY;
	gzs_set_long_columns(columns, type);
	/* The names are no cells of a CSV any more, with a guard to take off. */
	like.layout.kind = GZS_LAYOUT_AUTO;
	return begin_table(convert, &like, &shared, columns, GZS_LONG_COLUMNS);
}

enum gzs_status gzs_pivot_pass_point(struct gzs_convert *convert, const struct gzs_pivot_series *series,
				     struct gzs_stamp stamp, enum gzs_type type, uint64_t bits)
{
	struct gzs_batch *out = &convert->pivot->out;
	GZS_TRY(add_row(convert, stamp));
	GZS_TRY(gzs_batch_put_string(&out->arrays[0], out->rows - 1, gzs_span_of(series->column.name)));
	return gzs_put_word(out, &out->arrays[1], out->rows - 1, type, bits);
}

static enum gzs_status write_long(struct gzs_convert *convert, const struct gzs_schema *like,
				  const struct gzs_pivot_series *all, size_t count)
{
	GZS_TRY(begin_long(convert, *like, &all->origin, all->column.type));
	for (size_t i = 0, length; i < count; i++) {
		const struct gzs_stamp *stamps = gzs_pivot_stamps(convert->pivot, &all[i], &length);
		for (struct gzs_pivot_cursor cursor = {0}; cursor.point < length;) {
			struct gzs_stamp stamp = stamps[cursor.point];
			uint64_t bits;
			enum gzs_type type = gzs_pivot_next_value(&all[i], &cursor, &bits);
			GZS_TRY(gzs_pivot_pass_point(convert, &all[i], stamp, type, bits));
		}
	}
	return flush_rows(convert);
}

static enum gzs_status check_joinable(struct gzs_convert *convert, const struct gzs_schema *a,
				      const struct gzs_schema *b)
{
	if (gzs_times_are_alike(a, b))
		return GZS_OK;
	return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
				"the series count time differently: convert them one by one");
}

enum gzs_status gzs_pivot_pass_table(struct gzs_convert *convert)
{
	const struct gzs_pivot *pivot = convert->pivot;
	const struct gzs_column *column = pivot->table.columns;
	if (pivot->out_schema.columns)
		return check_joinable(convert, &pivot->out_schema, &pivot->table);
	while (gzs_is_tag(column))
		column++;
	return begin_long(convert, pivot->table, &pivot->origin, column->type);
}

static bool same_time(struct gzs_stamp a, struct gzs_stamp b)
{
	return a.seconds == b.seconds && a.nanos == b.nanos;
}

/* The earliest of the series' next points, or NULL when all are used up. */
static const struct gzs_stamp *next_stamp(const struct gzs_pivot *pivot, const struct gzs_pivot_series *all,
					  size_t count, const struct gzs_pivot_cursor *cursors)
{
	const struct gzs_stamp *earliest = NULL;
	for (size_t i = 0, length; i < count; i++) {
		const struct gzs_stamp *stamps = gzs_pivot_stamps(pivot, &all[i], &length);
		size_t next = cursors[i].point;
		if (next < length &&
		    (!earliest || gzs_instant_before(gzs_stamp_time(stamps[next]), gzs_stamp_time(*earliest))))
			earliest = &stamps[next];
	}
	return earliest;
}

/* Writes series with different times. A cell is null where its series has no point. */
static enum gzs_status write_merged(struct gzs_convert *convert, const struct gzs_pivot_series *all, size_t count,
				    struct gzs_pivot_cursor *cursors)
{
	struct gzs_batch *out = &convert->pivot->out;
	for (const struct gzs_stamp *stamp; (stamp = next_stamp(convert->pivot, all, count, cursors));) {
		GZS_TRY(add_row(convert, *stamp));
		for (size_t i = 0, length; i < count; i++) {
			const struct gzs_stamp *stamps = gzs_pivot_stamps(convert->pivot, &all[i], &length);
			if (cursors[i].point < length && same_time(stamps[cursors[i].point], *stamp))
				GZS_TRY(put_next_value(out, i, out->rows - 1, &all[i], &cursors[i]));
			else
				GZS_TRY(gzs_batch_put_null(out, &out->arrays[i], out->rows - 1));
		}
	}
	return flush_rows(convert);
}

/* For series that all have the same times. */
static enum gzs_status foresee(struct gzs_convert *convert, const struct gzs_pivot_series *all, size_t count)
{
	enum gzs_type *types = gzs_arena_take(&convert->arena, count, sizeof *types);
	if (!types)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++) {
		const struct gzs_odd_value *odd = (const struct gzs_odd_value *)(const void *)all[i].odd.data;
		types[i] = all[i].column.type;
		for (size_t k = 0; k < all[i].odd.size / sizeof *odd; k++)
			if (gzs_type_is_float(odd[k].type))
				types[i] = gzs_type_widen(types[i], odd[k].type);
	}
	convert->foresight = (struct gzs_foresight){all->values.size / sizeof(uint64_t), count, types};
	return GZS_OK;
}

static enum gzs_status write_wide(struct gzs_convert *convert, const struct gzs_schema *like,
				  const struct gzs_pivot_series *all, size_t count, bool together)
{
	struct gzs_column *columns = gzs_arena_take(&convert->arena, count, sizeof *columns);
	struct gzs_pivot_cursor *cursors = gzs_arena_take_zeroed(&convert->arena, count, sizeof *cursors);
	struct gzs_origin origin = shared_origin(&all->origin);
	if (!columns || !cursors)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++)
		columns[i] = all[i].column;
	origin.null_is_absent = true;
	/* With --lossy, rows may yet be left out. */
	if (together && !convert->options.lossy)
		GZS_TRY(foresee(convert, all, count));
	GZS_TRY(begin_table(convert, like, &origin, columns, count));
	return (together ? write_together : write_merged)(convert, all, count, cursors);
}

static bool share_times(const struct gzs_pivot *pivot, const struct gzs_pivot_series *all, size_t count)
{
	size_t length;
	const struct gzs_stamp *first = gzs_pivot_stamps(pivot, all, &length);
	for (size_t i = 1, other_length; i < count; i++) {
		const struct gzs_stamp *other = gzs_pivot_stamps(pivot, &all[i], &other_length);
		if (other_length != length)
			return false;
		for (size_t k = 0; all[i].track != all[i - 1].track && k < length; k++)
			if (!same_time(first[k], other[k]))
				return false;
	}
	return true;
}

static int compare_seconds(const void *first, const void *second)
{
	int64_t a = *(const int64_t *)first;
	int64_t b = *(const int64_t *)second;
	return (a > b) - (a < b);
}

/* Sets `sparse` if a wide table of the series would be nearly all gaps. It has a row for each distinct time. */
static enum gzs_status find_sparse(struct gzs_convert *convert, const struct gzs_pivot_series *all, size_t count,
				   bool *sparse)
{
	struct gzs_buffer times = {0};
	uint64_t points = 0;
	uint64_t rows = 0;
	for (size_t i = 0, length; count > MAX_CELLS_PER_POINT && i < count; i++) {
		const struct gzs_stamp *stamps = gzs_pivot_stamps(convert->pivot, &all[i], &length);
		points += length;
		for (size_t k = 0; (!i || all[i].track != all[i - 1].track) && k < length; k++)
			gzs_pivot_append(&times, &stamps[k].seconds, sizeof(int64_t));
	}
	const int64_t *seconds = (const int64_t *)(const void *)times.data;
	if (times.size)
		qsort(times.data, times.size / sizeof *seconds, sizeof *seconds, compare_seconds);
	for (size_t k = 0; k < times.size / sizeof *seconds; k++)
		rows += !k || seconds[k] != seconds[k - 1];
	*sparse = rows * count > MAX_CELLS_PER_POINT * points;
	enum gzs_status status = gzs_buffer_status(&times);
	gzs_buffer_free(&times);
	return status;
}

static enum gzs_status write_joined(struct gzs_convert *convert, struct gzs_pivot_series *all, size_t count)
{
	const struct gzs_format *target = convert->options.target;
	enum gzs_table_shape shape = convert->parameters->shape;
	struct gzs_schema like = *all->schema;
	for (size_t i = 0; i < count; i++) {
		GZS_TRY(check_joinable(convert, &like, all[i].schema));
		like.time_has_clock |= all[i].schema->time_has_clock;
		like.time_digits = GZS_MAX(like.time_digits, all[i].schema->time_digits);
		GZS_TRY(gzs_pivot_name_apart(convert, &all[i]));
	}
	if (shape == GZS_SHAPE_LONG)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT, "-p shape=long is only for csv and gzs");
	bool together = share_times(convert->pivot, all, count);
	bool wide = together || shape == GZS_SHAPE_WIDE;
	/* A target that needs dates has a missing value, and so takes gaps without being asked. */
	if (!wide && target->times == GZS_FORMAT_DATES) {
		bool sparse;
		GZS_TRY(find_sparse(convert, all, count, &sparse));
		wide = !sparse;
	}
	if (wide)
		return write_wide(convert, &like, all, count, together);
	if (target->holds != GZS_HOLDS_GRID)
		return write_long(convert, &like, all, count);
	return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
				"the %zu series have different times: choose one with -p series=, leave out a tag with "
				"-p columns=, or fill the gaps with -p shape=wide",
				count);
}

enum gzs_status gzs_pivot_finish(struct gzs_convert *convert)
{
	enum gzs_format_holds holds = convert->options.target->holds;
	size_t count;
	GZS_TRY(gzs_pivot_settle(convert));
	struct gzs_pivot_series *all = gzs_pivot_series(convert->pivot, &count);
	if (!count || convert->pivot->passing)
		return flush_rows(convert);
	if (holds <= GZS_HOLDS_SERIES || (!convert->parameters->shape && (count == 1 || holds == GZS_HOLDS_ALL)))
		return write_each(convert, all, count);
	return write_joined(convert, all, count);
}
