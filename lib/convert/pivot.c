/* Splits tables into series. */
#include "convert/pivot.h"

#include "convert/fit.h"
#include "convert/pivot_state.h"
#include "convert/selector.h"
#include "convert/value.h"

#include <stdio.h>

/* A row of a batch, for its tags. */
struct tags {
	const struct gzs_batch *batch;
	size_t row;
};

static struct gzs_span tag_at(struct tags tags, size_t column)
{
	struct gzs_span text = gzs_span_of("");
	gzs_value_text(tags.batch, column, tags.row, &text);
	return text;
}

/* Appends metric{tag="value",...}. */
static enum gzs_status put_selector(const char *metric, struct tags tags, struct gzs_buffer *out)
{
	const struct gzs_schema *table = tags.batch->schema;
	struct gzs_dictionary taken = {0};
	struct gzs_buffer label = {0};
	uint32_t code;
	enum gzs_status status =
		gzs_selector_put_metric(out, metric) ? gzs_dictionary_add(&taken, gzs_span_of("name"), &code) : GZS_OK;
	for (size_t i = 0; status == GZS_OK && i < table->column_count; i++) {
		if (!gzs_is_tag(&table->columns[i]))
			continue;
		gzs_buffer_clear(&label);
		gzs_selector_put_name(&label, table->columns[i].name ? table->columns[i].name : "tag", false);
		status = gzs_names_claim(&taken, &label);
		gzs_buffer_put_byte(&label, 0);
		if (!label.failed)
			gzs_selector_add_label(out, (const char *)label.data, tag_at(tags, i));
		out->failed |= label.failed;
	}
	gzs_dictionary_free(&taken);
	gzs_buffer_free(&label);
	return status == GZS_OK ? gzs_buffer_status(out) : status;
}

/* The name is the tags and the column's own, joined by dots. A lone tag called "series" is the whole name. */
static enum gzs_status name_by_tags(struct gzs_convert *convert, struct tags tags, struct gzs_pivot_series *series)
{
	const struct gzs_schema *table = &convert->pivot->table;
	const char *own_name = series->column.name ? series->column.name : "value";
	/* A lone column called "value" says nothing that the tags beside it do not. */
	bool plain = convert->pivot->value_count == 1 && !strcmp(own_name, "value");
	bool whole = plain && table->column_count == 2;
	gzs_buffer_clear(&convert->text);
	for (size_t i = 0, count = 0; i < table->column_count; i++) {
		if (!gzs_is_tag(&table->columns[i]))
			continue;
		struct gzs_span tag = tag_at(tags, i);
		whole = whole && table->columns[i].name && !strcmp(table->columns[i].name, "series");
		if (tag.bytes && memchr(tag.at, 0, tag.bytes))
			GZS_TRY(gzs_convert_loss(convert, "a name cannot hold the NUL in this tag"));
		gzs_buffer_put_text(&convert->text, count++ ? "." : "");
		gzs_buffer_put(&convert->text, tag.at, tag.bytes);
	}
	gzs_buffer_put_text(&convert->text, plain ? "" : ".");
	gzs_buffer_put_text(&convert->text, plain ? "" : own_name);
	series->column.name = gzs_convert_take_text(convert);
	if (!series->column.name)
		return GZS_NO_MEMORY;
	if (whole)
		return GZS_OK;
	GZS_TRY(put_selector(own_name, tags, &convert->text));
	series->origin.selector = gzs_convert_take_text(convert);
	return series->origin.selector ? GZS_OK : GZS_NO_MEMORY;
}

static bool is_wanted(const char *choice, const struct gzs_pivot_series *series)
{
	char number[24];
	snprintf(number, sizeof number, "%zu", series->number);
	return !choice || !strcmp(choice, number) || (series->column.name && !strcmp(choice, series->column.name));
}

/* Adds a series for each column of values. `tags` has no batch if the table has none. */
static enum gzs_status add_series(struct gzs_convert *convert, struct tags tags)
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
			GZS_TRY(name_by_tags(convert, tags, &series));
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
	return pivot->value_count == schema->column_count ? add_series(convert, (struct tags){0}) : GZS_OK;
}

/* Sets `key` to the number of this row of tags in its table, and makes its series if it is new. */
static enum gzs_status find_key(struct gzs_convert *convert, struct tags tags, uint32_t *key)
{
	struct gzs_pivot *pivot = convert->pivot;
	struct gzs_buffer *text = &convert->text;
	gzs_buffer_clear(text);
	for (size_t i = 0; i < pivot->table.column_count; i++) {
		if (gzs_is_tag(&pivot->table.columns[i])) {
			struct gzs_span tag = tag_at(tags, i);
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
			GZS_TRY(find_key(convert, (struct tags){batch, row}, &keys[row]));
		*slot = keys[row] + 1;
	}
	return GZS_OK;
}

/* `series` is the first of those with the row's tags. */
static enum gzs_status split_row(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row,
				 struct gzs_pivot_series *series)
{
	struct gzs_pivot *pivot = convert->pivot;
	struct gzs_buffer *track = gzs_pivot_track(pivot, series->track);
	struct gzs_instant time = gzs_get_instant(batch, row);
	uint64_t number = gzs_batch_row_number(batch, row);
	struct gzs_stamp stamp = {time.seconds, time.nanos, (uint32_t)number};
	bool kept = false;
	for (size_t i = 0; i < pivot->table.column_count; i++) {
		enum gzs_type type;
		uint64_t bits;
		if (batch->arrays[i].as.kind == GZS_CELL_TEXT || !series++->wanted)
			continue;
		convert->row = number;
		GZS_TRY(gzs_value_word(convert, &batch->arrays[i], row, &type, &bits));
		if (pivot->passing)
			GZS_TRY(gzs_pivot_pass_point(convert, series - 1, stamp, type, bits));
		else
			GZS_TRY(gzs_pivot_put_value(series - 1, type, bits));
		kept = !pivot->passing;
	}
	if (kept)
		gzs_pivot_append(track, &stamp, sizeof stamp);
	return gzs_buffer_status(track);
}

enum gzs_status gzs_pivot_batch(struct gzs_convert *convert, struct gzs_batch *batch)
{
	struct gzs_pivot *pivot = convert->pivot;
	GZS_TRY(gzs_drop_untimed(convert, batch, false));
	uint32_t *keys = gzs_arena_take_zeroed(&batch->arena, batch->rows + 1, sizeof *keys);
	if (!keys)
		return GZS_NO_MEMORY;
	if (pivot->value_count < pivot->table.column_count)
		GZS_TRY(find_keys(convert, batch, keys));
	size_t count;
	struct gzs_pivot_series *all = gzs_pivot_series(pivot, &count);
	for (size_t row = 0; row < batch->rows; row++)
		GZS_TRY(split_row(convert, batch, row, &all[pivot->first + keys[row] * pivot->value_count]));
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
