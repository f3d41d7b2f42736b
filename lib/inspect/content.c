#include "inspect/content.h"

#include "scan/rows_state.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void gzs_content_free(struct gzs_content *content)
{
	for (size_t i = 0; i < content->column_count; i++) {
		free(content->columns[i].name);
		gzs_totals_free(&content->columns[i].totals);
		gzs_totals_free(&content->columns[i].series);
	}
	free(content->columns);
	gzs_buffer_free(&content->ids);
	gzs_buffer_free(&content->group_rows);
	gzs_groups_free(&content->groups);
	gzs_long_table_free(&content->long_table);
}

static enum gzs_status make_room(struct gzs_content *content, size_t id)
{
	return gzs_array_extend((void *)&content->columns, &content->column_count, id + 1, sizeof *content->columns);
}

/* A stream that is no table to the schema may still be stored by column. Its columns go by their places. */
static size_t id_at(const struct gzs_content *content, size_t place)
{
	return place < content->ids.size / sizeof place ? ((const size_t *)(const void *)content->ids.data)[place]
							: place;
}

const char *gzs_content_name_at(const struct gzs_content *content, size_t place)
{
	return id_at(content, place) < content->column_count ? content->columns[id_at(content, place)].name : NULL;
}

enum gzs_status gzs_content_take_storage(struct gzs_content *content, struct gzs_storage *storage)
{
	for (size_t place = 0; place < storage->stream_columns; place++) {
		GZS_TRY(make_room(content, id_at(content, place)));
		gzs_column_storage_move(&content->columns[id_at(content, place)].stored,
					&storage->columns[place].totals);
	}
	storage->stream_columns = 0;
	return GZS_OK;
}

static const char *type_name(const struct gzs_schema *schema, const struct gzs_column *column)
{
	if (schema->layout.kind == GZS_LAYOUT_RECORDS)
		return gzs_type_name(column->type);
	if (gzs_kind_is_number(column->kind))
		return column->kind == GZS_CELL_REAL ? "float" : "int";
	return column->kind == GZS_CELL_TIME ? "time" : "text";
}

static bool same(const char *a, const char *b)
{
	return a && b && strcmp(a, b) == 0;
}

/* In text, one decimal among integers makes a column of floats. */
static const char *common_type(const char *a, const char *b)
{
	if ((same(a, "int") && same(b, "float")) || (same(a, "float") && same(b, "int")))
		return "float";
	return same(a, b) ? a : NULL;
}

static enum gzs_status add_column(struct gzs_content *content, const struct gzs_schema *schema,
				  const struct gzs_column *about)
{
	GZS_TRY(make_room(content, about->id));
	gzs_buffer_put(&content->ids, &about->id, sizeof about->id);
	struct gzs_column_summary *column = &content->columns[about->id];
	const bool is_new = !column->is_known || column->is_blank;
	if (!column->is_known && about->name && !(column->name = strdup(about->name)))
		return GZS_NO_MEMORY;
	column->is_known = true;
	column->is_blank = is_new && about->is_blank;
	if (is_new && !gzs_totals_count(&column->totals, 0)) {
		column->totals.kept = column->series.kept = GZS_KEEP_EXTREMES;
		column->totals.of_times = column->series.of_times = about->kind == GZS_CELL_TIME;
	}
	if (!about->is_blank && column->totals.of_times != (about->kind == GZS_CELL_TIME) && content->statistics &&
	    !column->ambiguous) {
		column->ambiguous = true;
		gzs_job_warn(content->job,
			     "column %zu holds times in one table and none in another, so it has no figures",
			     about->id + 1);
	}
	column->totals.counts_text = column->series.counts_text = about->kind == GZS_CELL_TEXT || about->is_blank;
	if (is_new || !about->is_blank)
		gzs_number_style_add(&column->style, about, is_new);
	if (!about->is_blank)
		column->type = is_new ? type_name(schema, about) : common_type(column->type, type_name(schema, about));
	return gzs_buffer_status(&content->ids);
}

static enum gzs_status add_table(void *context, struct gzs_rows *rows, const struct gzs_schema *schema,
				 struct gzs_scan_plan *plan)
{
	struct gzs_content *content = context;
	if (schema->differs_from_array)
		gzs_job_warn(content->job,
			     "rows and columns are shown as they are coded, which is not as the .npy header has them");
	/* A header without rows says nothing against the time and the value of the tables before it. */
	if (!rows->is_bare || !rows->feed.rows) {
		content->time_column =
			schema->clock == GZS_TIMES_NONE ? 0 : schema->columns[schema->time_column].id + 1;
		content->time_unit = schema->clock == GZS_TIMES_NUMBERS ? schema->time_unit : GZS_UNIT_UNKNOWN;
		content->value_column = 0;
	}
	if (content->job->group && !content->groups.column_count)
		GZS_TRY(gzs_groups_add_columns(&content->groups, rows, content->job->group));
	gzs_groups_bind(&content->groups, schema, plan);
	gzs_buffer_clear(&content->ids);
	for (size_t i = 0; i < schema->column_count; i++) {
		const struct gzs_column *about = &schema->columns[i];
		const bool is_value = !content->value_column && gzs_column_has_values(schema, i);
		GZS_TRY(add_column(content, schema, about));
		if (is_value) {
			content->value_column = about->id + 1;
			content->value_place = i;
		}
		if (content->statistics || is_value || about->is_blank || same(content->columns[about->id].type, "int"))
			gzs_plan_read(plan, schema, i);
	}
	return content->statistics && !content->job->group ? gzs_long_table_bind(&content->long_table, schema, plan)
							   : GZS_OK;
}

/* What cannot be read without an option is left out, and noted: the rest of a summary is still worth having. */
static bool note_doubt(struct gzs_content *content, const struct gzs_batch *batch, const struct gzs_array *array)
{
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	for (size_t i = 0; i < count; i++) {
		const struct gzs_cell *cell = &misfits[i].cell;
		const uint64_t row = gzs_batch_row_number(batch, misfits[i].row);
		if (!cell->ambiguity)
			continue;
		if (!content->doubt_row || row < content->doubt_row) {
			content->doubt_row = row;
			gzs_ambiguity_print(content->doubt, row,
					    (struct gzs_span){(const uint8_t *)cell->text, cell->text_bytes},
					    cell->ambiguity);
		}
		return true;
	}
	return false;
}

static bool has_fraction(const struct gzs_array *array, size_t rows)
{
	const double *values = array->values;
	for (size_t row = 0; row < rows; row++)
		if (values[row] != floor(values[row]))
			return true;
	return false;
}

/* The top of a table need not show all that a column holds. */
static void correct_type(struct gzs_column_summary *column, const struct gzs_column *about,
			 const struct gzs_array *array, size_t rows)
{
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	if (column->is_blank && !column->type)
		column->type = "text";
	if (column->is_blank && array->null_count < rows && same(column->type, "text"))
		column->type = "int";
	for (size_t i = 0; i < count && same(column->type, "int"); i++)
		if (misfits[i].cell.kind == GZS_CELL_REAL)
			column->type = "float";
	if (about->is_blank && same(column->type, "int") && has_fraction(array, rows))
		column->type = "float";
}

/* A time in doubt counts, so that no other row is shown as the first or the last in its place. */
static bool has_time(const struct gzs_batch *batch, size_t row)
{
	struct gzs_cell cell;
	gzs_array_cell(&batch->time, row, &cell);
	return cell.kind == GZS_CELL_INTEGER || cell.ambiguity;
}

static struct gzs_end_row end_row(const struct gzs_content *content, const struct gzs_batch *batch, size_t row)
{
	const struct gzs_schema *schema = batch->schema;
	struct gzs_end_row end = {.has_time = content->time_column && gzs_array_is_valid(&batch->time, row),
				  .style = gzs_time_format_of(schema)};
	if (end.has_time) {
		end.time = gzs_batch_time(batch, row);
		end.at = gzs_instant_from_count(end.time, content->time_unit);
		end.is_date = gzs_time_is_date(schema, end.time);
	}
	if (content->value_column) {
		struct gzs_cell cell;
		gzs_array_cell(&batch->arrays[content->value_place], row, &cell);
		end.value = gzs_scalar_of_cell(&cell);
		gzs_number_style_add(&end.value_style, &schema->columns[content->value_place], true);
	}
	return end;
}

/* A row without a time is an end only as long as no row has had one. */
static void add_ends(struct gzs_content *content, const struct gzs_batch *batch)
{
	size_t first = 0;
	size_t end = batch->rows;
	while (content->time_column && first < end && !has_time(batch, first))
		first++;
	while (content->time_column && first < end && !has_time(batch, end - 1))
		end--;
	if (!content->rows || (first < end && content->time_column && !content->has_timed_rows))
		content->first = end_row(content, batch, first < end ? first : 0);
	if (first < end || !content->has_timed_rows)
		content->last = end_row(content, batch, first < end ? end - 1 : batch->rows - 1);
	content->has_timed_rows |= first < end && content->time_column;
}

static enum gzs_status count_groups(struct gzs_content *content, const struct gzs_batch *batch,
				    const uint32_t **numbers)
{
	struct gzs_buffer *counts = &content->group_rows;
	GZS_TRY(gzs_groups_assign(&content->groups, batch, numbers));
	while (counts->size < content->groups.keys.count * sizeof(uint64_t) && !counts->failed)
		gzs_buffer_put(counts, &(uint64_t){0}, sizeof(uint64_t));
	GZS_TRY(gzs_buffer_status(counts));
	for (size_t row = 0; *numbers && row < batch->rows; row++)
		((uint64_t *)(void *)counts->data)[(*numbers)[row]]++;
	return GZS_OK;
}

static enum gzs_status add_batch(void *context, const struct gzs_batch *batch)
{
	struct gzs_content *content = context;
	const struct gzs_schema *schema = batch->schema;
	const uint32_t *groups;
	GZS_TRY(count_groups(content, batch, &groups));
	GZS_TRY(gzs_long_table_add(&content->long_table, batch));
	if (schema->time_is_in_doubt && !content->doubt_row) {
		content->doubt_row = gzs_batch_row_number(batch, 0);
		snprintf(content->doubt, sizeof content->doubt, "%s", schema->no_time);
	}
	note_doubt(content, batch, &batch->time);
	for (size_t i = 0; i < batch->array_count; i++) {
		const struct gzs_column *about = &schema->columns[i];
		const struct gzs_array *array = &batch->arrays[i];
		struct gzs_column_summary *column = &content->columns[about->id];
		column->ambiguous |= note_doubt(content, batch, array);
		correct_type(column, about, array, batch->rows);
		if (!content->statistics)
			continue;
		if (!about->is_blank)
			gzs_stray_text_find(&content->stray, batch, i);
		GZS_TRY(gzs_totals_add(&column->totals, batch, array, NULL, 1));
		if (groups && !gzs_groups_have_column(&content->groups, about->id))
			GZS_TRY(gzs_totals_add(&column->series, batch, array, groups, content->groups.keys.count));
	}
	add_ends(content, batch);
	content->rows += batch->rows;
	return GZS_OK;
}

struct gzs_operator gzs_content_operator(struct gzs_content *content)
{
	return (struct gzs_operator){add_table, add_batch, content};
}

void gzs_content_finish(struct gzs_content *content)
{
	for (size_t i = 0; i < content->column_count; i++) {
		struct gzs_column_summary *column = &content->columns[i];
		gzs_totals_finish(&column->totals);
		column->style.has_integers |= same(column->type, "int");
	}
}

void gzs_content_warn(struct gzs_content *content)
{
	const struct gzs_grouping *series = gzs_long_table_end(&content->long_table);
	char advice[GZS_SCHEMA_MESSAGE_BYTES];
	if (content->doubt_row || content->stray.row)
		gzs_job_warn(content->job, "%s", content->doubt_row ? content->doubt : content->stray.warning);
	if (series) {
		gzs_long_table_advise(series, advice);
		gzs_job_warn(content->job, "%s", advice);
	}
}
