#include "convert/points.h"

#include "convert/join.h"

#define BATCH_ROWS 4096

struct gzs_points {
	struct gzs_schema schema;
	struct gzs_batch batch;
	uint64_t count; /* of the series so far */
};

enum gzs_status gzs_points_begin(struct gzs_convert *convert, const struct gzs_series_head *head)
{
	if (convert->parameters->columns && !head->named_by_point)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT, "%s has no columns to choose from: use -p series=",
					convert->input->format->name);
	GZS_TRY(gzs_points_flush(convert));
	size_t count = head->named_by_point ? GZS_LONG_COLUMNS : 1;
	struct gzs_column *columns = gzs_arena_take(&convert->arena, count, sizeof *columns);
	if (!convert->points)
		convert->points = gzs_arena_take_zeroed(&convert->arena, 1, sizeof *convert->points);
	if (!columns || !convert->points)
		return GZS_NO_MEMORY;
	if (head->named_by_point)
		gzs_set_long_columns(columns, head->type);
	else
		*columns = gzs_value_column(head->name, head->unit, head->type);
	convert->points->count = 0;
	convert->points->schema = (struct gzs_schema){.columns = columns,
						      .column_count = head->only_times ? 0 : count,
						      .clock = head->clock,
						      .time_unit = head->time_unit,
						      .time_has_clock = head->time_has_clock};
	return gzs_join_table(convert, &convert->points->schema, &head->origin);
}

enum gzs_status gzs_points_flush(struct gzs_convert *convert)
{
	if (!convert->points || !convert->points->batch.rows)
		return GZS_OK;
	enum gzs_status status = gzs_join_batch(convert, &convert->points->batch);
	convert->points->batch.rows = 0;
	return status;
}

/* Adds a row to the batch, with its time and its value. */
static enum gzs_status add_row(struct gzs_convert *convert, struct gzs_instant time, uint64_t bits)
{
	struct gzs_points *points = convert->points;
	struct gzs_batch *batch = &points->batch;
	size_t columns = points->schema.column_count;
	if (batch->rows == BATCH_ROWS)
		GZS_TRY(gzs_points_flush(convert));
	if (!batch->rows) {
		struct gzs_array_type types[GZS_LONG_COLUMNS] = {0};
		for (size_t i = 0; i < columns; i++)
			types[i] = gzs_column_array_type(&points->schema.columns[i]);
		GZS_TRY(gzs_batch_begin(batch, &points->schema, types, true, BATCH_ROWS));
		batch->first_row = points->count + 1;
	}
	if (columns)
		gzs_word_set(batch->arrays[columns - 1].values, gzs_type_width(batch->arrays[columns - 1].as.type),
			     batch->rows, bits);
	points->count++;
	return gzs_put_instant(batch, batch->rows++, time);
}

enum gzs_status gzs_points_add(struct gzs_convert *convert, int64_t time, uint64_t bits)
{
	return add_row(convert, (struct gzs_instant){time, 0}, bits);
}

enum gzs_status gzs_points_add_named(struct gzs_convert *convert, struct gzs_span name, struct gzs_instant time,
				     uint64_t bits)
{
	struct gzs_batch *batch = &convert->points->batch;
	GZS_TRY(add_row(convert, time, bits));
	return gzs_batch_put_string(batch->arrays, batch->rows - 1, name);
}

void gzs_points_free(struct gzs_points *points)
{
	if (points)
		gzs_batch_free(&points->batch);
}
