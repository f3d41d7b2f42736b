/* Splits tables into series. */
#include "convert/pivot.h"

#include "convert/fit.h"
#include "convert/pivot_state.h"
#include "convert/value.h"

#include <stdio.h>

static bool is_wanted(const char *choice, const struct gzs_pivot_series *series)
{
	char number[24];
	snprintf(number, sizeof number, "%zu", series->number);
	return !choice || !strcmp(choice, number) || (series->column.name && !strcmp(choice, series->column.name));
}

/* Adds a series for each column of values. `tags` has no batch if the table has none. */
static enum gzs_status add_series(struct gzs_convert *convert, struct gzs_pivot_row tags)
{
	struct gzs_pivot *pivot = convert->pivot;
	size_t track;
	GZS_TRY(gzs_pivot_add_track(pivot, &track));
	for (size_t i = 0; i < pivot->table.column_count; i++) {
		struct gzs_pivot_series series = {
			pivot->shared, pivot->origin, pivot->table.columns[i], pivot->input, .group = pivot->groups + i,
			.track = track};
		if (gzs_is_tag(&series.column))
			continue;
		if (tags.batch)
			GZS_TRY(gzs_pivot_name_by_tags(convert, tags, &series));
		series.number = pivot->series.size / sizeof series + 1;
		series.wanted = is_wanted(convert->parameters->series, &series);
		if (pivot->passing && series.wanted)
			GZS_TRY(gzs_pivot_name_apart(convert, &series));
		gzs_buffer_put(&pivot->series, &series, sizeof series);
	}
	return gzs_buffer_status(&pivot->series);
}

/* A schema is large and an input may have a table for each series, so those that count time alike share one. */
static enum gzs_status share_schema(struct gzs_convert *convert, const struct gzs_schema *schema)
{
	const struct gzs_schema *last = convert->pivot->shared;
	if (last && last->layout.kind == schema->layout.kind && last->clock == schema->clock &&
	    last->time_unit == schema->time_unit && last->time_digits == schema->time_digits &&
	    last->time_has_clock == schema->time_has_clock && last->time_has_zone == schema->time_has_zone)
		return GZS_OK;
	struct gzs_schema *copy = gzs_arena_take(&convert->arena, 1, sizeof *copy);
	if (!copy)
		return GZS_NO_MEMORY;
	*copy = *schema;
	convert->pivot->shared = copy;
	return GZS_OK;
}

static enum gzs_status check_columns(struct gzs_convert *convert, const struct gzs_schema *schema)
{
	if (gzs_count_tags(schema) == schema->column_count)
		return gzs_convert_fail(convert, GZS_NOT_A_STREAM, "there is no column of values");
	for (size_t i = 0; i < schema->column_count; i++)
		if (schema->columns[i].kind == GZS_CELL_TIME)
			return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
						"the column %.100s holds times too, which are neither values nor tags: "
						"choose the others with -p columns=",
						schema->columns[i].name ? schema->columns[i].name : "without a name");
	return GZS_OK;
}

enum gzs_status gzs_pivot_table(struct gzs_convert *convert, const struct gzs_schema *schema,
				const struct gzs_origin *origin, uint64_t input)
{
	if (!convert->pivot && !(convert->pivot = gzs_arena_take_zeroed(&convert->arena, 1, sizeof *convert->pivot)))
		return GZS_NO_MEMORY;
	struct gzs_pivot *pivot = convert->pivot;
	GZS_TRY(check_columns(convert, schema));
	GZS_TRY(share_schema(convert, schema));
	/* In a long table, a name from an earlier input is the same series going on. */
	if (input != pivot->input)
		gzs_dictionary_free(&pivot->taken);
	pivot->groups += pivot->table.column_count;
	pivot->table = *schema;
	pivot->origin = *origin;
	pivot->input = input;
	pivot->value_count = schema->column_count - gzs_count_tags(schema);
	gzs_pivot_series(pivot, &pivot->first);
	gzs_dictionary_free(&pivot->keys);
	pivot->passing =
		convert->parameters->shape == GZS_SHAPE_LONG && convert->options.target->holds > GZS_HOLDS_GRID;
	if (pivot->passing)
		GZS_TRY(gzs_pivot_pass_table(convert));
	return pivot->value_count == schema->column_count ? add_series(convert, (struct gzs_pivot_row){0}) : GZS_OK;
}

/* Sets `key` to the number of this row of tags in its table, and makes its series if it is new. */
static enum gzs_status find_key(struct gzs_convert *convert, struct gzs_pivot_row tags, uint32_t *key)
{
	struct gzs_pivot *pivot = convert->pivot;
	struct gzs_buffer *text = &convert->text;
	gzs_buffer_clear(text);
	for (size_t i = 0; i < pivot->table.column_count; i++) {
		if (gzs_is_tag(&pivot->table.columns[i])) {
			struct gzs_span tag = gzs_pivot_tag_at(tags, i);
			gzs_buffer_put_varint(text, tag.bytes);
			gzs_buffer_put(text, tag.at, tag.bytes);
		}
	}
	bool is_new;
	GZS_TRY(gzs_names_add(&pivot->keys, text, &is_new, key));
	convert->row = gzs_batch_row_number(tags.batch, tags.row);
	return is_new ? add_series(convert, tags) : GZS_OK;
}

/*
 * Makes one number of the codes of each row's tags, in `keys`, and returns how many such numbers there can be. Returns
 * 0 if a table of them would cost more than it saves.
 */
static size_t combine_codes(const struct gzs_batch *batch, uint32_t *keys)
{
	size_t combinations = 1;
	for (size_t i = 0; i < batch->schema->column_count; i++) {
		const struct gzs_array *array = &batch->arrays[i];
		const uint32_t *codes = array->values;
		if (!gzs_is_tag(&batch->schema->columns[i]))
			continue;
		if (array->dictionary.count >= 16 * batch->rows / combinations)
			return 0;
		for (size_t row = 0; row < batch->rows; row++)
			keys[row] += (uint32_t)combinations * (gzs_array_is_valid(array, row) ? codes[row] + 1 : 0);
		combinations *= array->dictionary.count + 1;
	}
	return combinations;
}

/* Sets the key of each row. `keys` is zeroed at first. */
static enum gzs_status find_keys(struct gzs_convert *convert, struct gzs_batch *batch, uint32_t *keys)
{
	size_t combinations = combine_codes(batch, keys);
	/* For each combination its key and 1, or 0 until a row has had it. */
	uint32_t *known = gzs_arena_take_zeroed(&batch->arena, combinations + 1, sizeof *known);
	if (!known)
		return GZS_NO_MEMORY;
	for (size_t row = 0; row < batch->rows; row++) {
		uint32_t *slot = combinations ? &known[keys[row]] : known;
		if (combinations && *slot)
			keys[row] = *slot - 1;
		else
			GZS_TRY(find_key(convert, (struct gzs_pivot_row){batch, row}, &keys[row]));
		*slot = keys[row] + 1;
	}
	return GZS_OK;
}

static struct gzs_stamp stamp_of(const struct gzs_batch *batch, size_t row)
{
	struct gzs_instant time = gzs_get_instant(batch, row);
	return (struct gzs_stamp){time.seconds, time.nanos, (uint32_t)gzs_batch_row_number(batch, row)};
}

/* `series` is the first of those with the row's tags. */
static enum gzs_status pass_row(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row,
				const struct gzs_pivot_series *series)
{
	for (size_t i = 0; i < convert->pivot->table.column_count; i++) {
		enum gzs_type type;
		uint64_t bits;
		if (batch->arrays[i].as.kind == GZS_CELL_TEXT || !series++->wanted)
			continue;
		convert->row = gzs_batch_row_number(batch, row);
		GZS_TRY(gzs_value_word(convert, &batch->arrays[i], row, &type, &bits));
		GZS_TRY(gzs_pivot_pass_point(convert, series - 1, stamp_of(batch, row), type, bits));
	}
	return GZS_OK;
}

/* The rows of a batch that have the same tags, in order. */
struct selection {
	const struct gzs_batch *batch;
	const uint32_t *rows;
	size_t count;
};

static enum gzs_status keep_values(struct gzs_convert *convert, struct selection selection,
				   const struct gzs_array *array, struct gzs_pivot_series *series)
{
	if (!array->null_count && array->as.type == series->column.type &&
	    gzs_type_width(array->as.type) == sizeof(uint64_t)) {
		uint64_t *restrict to = (void *)gzs_buffer_reserve(&series->values, selection.count * sizeof *to);
		const uint64_t *from = array->values;
		for (size_t i = 0; to && i < selection.count; i++)
			to[i] = from[selection.rows[i]];
		series->values.size += to ? selection.count * sizeof *to : 0;
		return gzs_buffer_status(&series->values);
	}
	for (size_t i = 0; i < selection.count; i++) {
		enum gzs_type type;
		uint64_t bits;
		convert->row = gzs_batch_row_number(selection.batch, selection.rows[i]);
		GZS_TRY(gzs_value_word(convert, array, selection.rows[i], &type, &bits));
		GZS_TRY(gzs_pivot_put_value(series, type, bits));
	}
	return GZS_OK;
}

/* `series` is the first of those with the selection's tags. */
static enum gzs_status keep_rows(struct gzs_convert *convert, struct selection selection,
				 struct gzs_pivot_series *series)
{
	struct gzs_buffer *track = gzs_pivot_track(convert->pivot, series->track);
	bool wanted = false;
	for (size_t i = 0; i < convert->pivot->table.column_count; i++) {
		if (selection.batch->arrays[i].as.kind == GZS_CELL_TEXT || !series++->wanted)
			continue;
		GZS_TRY(keep_values(convert, selection, &selection.batch->arrays[i], series - 1));
		wanted = true;
	}
	struct gzs_stamp *stamps = wanted ? (void *)gzs_buffer_reserve(track, selection.count * sizeof *stamps) : NULL;
	for (size_t i = 0; stamps && i < selection.count; i++)
		stamps[i] = stamp_of(selection.batch, selection.rows[i]);
	track->size += stamps ? selection.count * sizeof *stamps : 0;
	return gzs_buffer_status(track);
}

/* Sorts the rows by their keys, by counting, so that each series gets its part of the batch in one go. */
static enum gzs_status keep_batch(struct gzs_convert *convert, struct gzs_batch *batch, const uint32_t *keys,
				  struct gzs_pivot_series *first)
{
	uint32_t least = UINT32_MAX;
	uint32_t most = 0;
	for (size_t row = 0; row < batch->rows; row++) {
		least = GZS_MIN(least, keys[row]);
		most = GZS_MAX(most, keys[row]);
	}
	size_t key_count = (size_t)most - least + 1;
	uint32_t *next = gzs_arena_take_zeroed(&batch->arena, key_count + 1, sizeof *next);
	uint32_t *rows = gzs_arena_take(&batch->arena, batch->rows, sizeof *rows);
	if (!next || !rows)
		return GZS_NO_MEMORY;
	for (size_t row = 0; row < batch->rows; row++)
		next[keys[row] - least + 1]++;
	for (size_t key = 1; key < key_count; key++)
		next[key] += next[key - 1];
	for (uint32_t row = 0; row < batch->rows; row++)
		rows[next[keys[row] - least]++] = row;
	for (size_t key = 0, start = 0; key < key_count; start = next[key++])
		if (next[key] > start)
			GZS_TRY(keep_rows(convert, (struct selection){batch, rows + start, next[key] - start},
					  first + (least + key) * convert->pivot->value_count));
	return GZS_OK;
}

enum gzs_status gzs_pivot_batch(struct gzs_convert *convert, struct gzs_batch *batch)
{
	struct gzs_pivot *pivot = convert->pivot;
	GZS_TRY(gzs_drop_untimed(convert, batch, false));
	if (!batch->rows)
		return GZS_OK;
	uint32_t *keys = gzs_arena_take_zeroed(&batch->arena, batch->rows, sizeof *keys);
	if (!keys)
		return GZS_NO_MEMORY;
	if (pivot->value_count < pivot->table.column_count)
		GZS_TRY(find_keys(convert, batch, keys));
	size_t count;
	struct gzs_pivot_series *first = gzs_pivot_series(pivot, &count) + pivot->first;
	if (!pivot->passing)
		return keep_batch(convert, batch, keys, first);
	for (size_t row = 0; row < batch->rows; row++)
		GZS_TRY(pass_row(convert, batch, row, first + keys[row] * pivot->value_count));
	return GZS_OK;
}

void gzs_pivot_free(struct gzs_pivot *pivot)
{
	if (!pivot)
		return;
	size_t count;
	struct gzs_pivot_series *all = gzs_pivot_series(pivot, &count);
	for (size_t i = 0; i < count; i++)
		gzs_pivot_series_free(&all[i]);
	for (size_t i = 0; i < pivot->tracks.size / sizeof(struct gzs_buffer); i++)
		gzs_buffer_free(gzs_pivot_track(pivot, i));
	gzs_buffer_free(&pivot->series);
	gzs_buffer_free(&pivot->tracks);
	gzs_dictionary_free(&pivot->keys);
	gzs_dictionary_free(&pivot->taken);
	gzs_batch_free(&pivot->out);
}
