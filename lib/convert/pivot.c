/* Splits tables into series: one for each column of values and each distinct row of tags. */
#include "convert/model.h"
#include "convert/selector.h"

#include <stdio.h>

/* A column of this name says nothing that the tags beside it do not. */
static bool is_plain(const struct gzs_pivot *hold, const struct gzs_point_column *column)
{
	return hold->value_count == 1 && (!column->name || !strcmp(column->name, "value"));
}

/* Appends metric{tag="value",...} for the tags of a row. */
static enum gzs_status put_selector(const char *metric, const struct gzs_point_table *table,
				    const struct gzs_value *values, struct gzs_buffer *out)
{
	struct gzs_names taken = {0};
	struct gzs_buffer label = {0};
	size_t number;
	enum gzs_status status =
		gzs_selector_put_metric(out, metric) ? gzs_names_add(&taken, "name", 4, &number) : GZS_OK;
	for (size_t i = 0; status == GZS_OK && i < table->column_count; i++) {
		if (!table->columns[i].tag)
			continue;
		gzs_buffer_clear(&label);
		gzs_selector_put_name(&label, table->columns[i].name ? table->columns[i].name : "tag", false);
		status = gzs_names_claim(&taken, &label);
		gzs_buffer_put_byte(&label, 0);
		if (!label.failed)
			gzs_selector_add_label(
				out, (const char *)label.data,
				(struct gzs_span){(const uint8_t *)values[i].text, values[i].text_bytes});
		out->failed |= label.failed;
	}
	gzs_names_free(&taken);
	gzs_buffer_free(&label);
	return status == GZS_OK ? gzs_buffer_status(out) : status;
}

/* The name is the tags and the column's own, joined by dots. A lone tag called "series" is the whole name. */
static enum gzs_status name_by_tags(struct gzs_convert *convert, const struct gzs_value *values,
				    struct gzs_point_column *column)
{
	struct gzs_pivot *hold = &convert->hold;
	const struct gzs_point_table *table = hold->table;
	const char *own_name = column->name ? column->name : "value";
	bool plain = is_plain(hold, column);
	bool whole = plain && table->column_count == 2;
	gzs_buffer_clear(&convert->text);
	for (size_t i = 0, tags = 0; i < table->column_count; i++) {
		if (!table->columns[i].tag)
			continue;
		whole = whole && table->columns[i].name && !strcmp(table->columns[i].name, "series");
		if (values[i].text_bytes && memchr(values[i].text, 0, values[i].text_bytes))
			GZS_TRY(gzs_convert_loss(convert, "a name cannot hold the NUL in this tag"));
		gzs_buffer_put_text(&convert->text, tags++ ? "." : "");
		gzs_buffer_put(&convert->text, values[i].text, values[i].text_bytes);
	}
	gzs_buffer_put_text(&convert->text, plain ? "" : ".");
	gzs_buffer_put_text(&convert->text, plain ? "" : own_name);
	column->name = gzs_convert_take_text(convert);
	if (!column->name)
		return GZS_NO_MEMORY;
	if (whole)
		return GZS_OK;
	GZS_TRY(put_selector(own_name, table, values, &convert->text));
	column->selector = gzs_convert_take_text(convert);
	return column->selector ? GZS_OK : GZS_NO_MEMORY;
}

static bool is_wanted(const char *choice, const struct gzs_pivot_series *series)
{
	char number[24];
	snprintf(number, sizeof number, "%zu", series->number);
	return !choice || !strcmp(choice, number) || (series->column.name && !strcmp(choice, series->column.name));
}

/* `values` is a row with the new tags, or NULL if the table has none. */
static enum gzs_status add_series(struct gzs_convert *convert, const struct gzs_value *values)
{
	struct gzs_pivot *hold = &convert->hold;
	for (size_t i = 0; i < hold->table->column_count; i++) {
		struct gzs_pivot_series series = {hold->table, hold->table->columns[i], .group = hold->groups + i};
		if (series.column.tag)
			continue;
		if (values)
			GZS_TRY(name_by_tags(convert, values, &series.column));
		series.number = hold->series.size / sizeof series + 1;
		series.wanted = is_wanted(convert->parameters->series, &series);
		if (hold->passing && series.wanted)
			GZS_TRY(gzs_name_apart(convert, &series));
		gzs_buffer_put(&hold->series, &series, sizeof series);
	}
	return gzs_buffer_status(&hold->series);
}

enum gzs_status gzs_pivot_table(struct gzs_convert *convert, const struct gzs_point_table *table)
{
	struct gzs_pivot *hold = &convert->hold;
	struct gzs_point_table *copy = gzs_arena_take(&convert->arena, 1, sizeof *copy);
	if (!copy)
		return GZS_NO_MEMORY;
	*copy = *table;
	hold->groups += hold->table ? hold->table->column_count : 0;
	hold->first_table = hold->table ? hold->first_table : copy;
	hold->table = copy;
	hold->value_count = table->column_count - gzs_point_table_tags(table);
	gzs_pivot_series(hold, &hold->first);
	gzs_names_free(&hold->keys);
	if (!hold->value_count)
		return gzs_convert_fail(convert, GZS_NOT_A_STREAM, "there is no column of values");
	for (size_t i = 0; i < table->column_count; i++)
		if (table->columns[i].of_times)
			return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
						"the column %.100s holds times too, which are neither values nor tags: "
						"choose the others with -p columns=",
						table->columns[i].name ? table->columns[i].name : "without a name");
	hold->passing = convert->parameters->shape == GZS_SHAPE_LONG && convert->options.target->holds > GZS_HOLDS_GRID;
	if (hold->passing)
		GZS_TRY(gzs_pass_table(convert));
	return hold->value_count == table->column_count ? add_series(convert, NULL) : GZS_OK;
}

/* Sets `first` to the first of the row's series, which are made if its tags are new. */
static enum gzs_status find_series(struct gzs_convert *convert, const struct gzs_value *values, size_t *first)
{
	struct gzs_pivot *hold = &convert->hold;
	*first = hold->first;
	if (hold->value_count == hold->table->column_count)
		return GZS_OK;
	gzs_buffer_clear(&convert->text);
	for (size_t i = 0; i < hold->table->column_count; i++) {
		if (hold->table->columns[i].tag) {
			gzs_buffer_put_varint(&convert->text, values[i].text_bytes);
			gzs_buffer_put(&convert->text, values[i].text, values[i].text_bytes);
		}
	}
	size_t known = hold->keys.count;
	size_t key;
	GZS_TRY(gzs_buffer_status(&convert->text));
	GZS_TRY(gzs_names_add(&hold->keys, convert->text.data, convert->text.size, &key));
	*first += key * hold->value_count;
	return key == known ? add_series(convert, values) : GZS_OK;
}

enum gzs_status gzs_pivot_row(struct gzs_convert *convert, const struct gzs_point_row *row)
{
	const struct gzs_point_table *table = convert->hold.table;
	size_t next;
	size_t count;
	GZS_TRY(find_series(convert, row->values, &next));
	struct gzs_pivot_series *all = gzs_pivot_series(&convert->hold, &count);
	for (size_t i = 0; i < table->column_count; i++) {
		if (table->columns[i].tag || !all[next++].wanted)
			continue;
		const struct gzs_value *value = &row->values[i];
		struct gzs_pivot_point point = {row->time.seconds, row->time.nanos, value->type, 0, row->number};
		GZS_TRY(gzs_value_as(convert, value, value->type, &point.bits));
		if (convert->hold.passing)
			GZS_TRY(gzs_pass_point(convert, &all[next - 1], &point, true));
		else
			gzs_buffer_put(&all[next - 1].points, &point, sizeof point);
		GZS_TRY(gzs_buffer_status(&all[next - 1].points));
	}
	return GZS_OK;
}

void gzs_pivot_free(struct gzs_pivot *hold)
{
	size_t count;
	struct gzs_pivot_series *all = gzs_pivot_series(hold, &count);
	for (size_t i = 0; i < count; i++)
		gzs_buffer_free(&all[i].points);
	gzs_buffer_free(&hold->series);
	gzs_names_free(&hold->taken);
	gzs_names_free(&hold->keys);
}
