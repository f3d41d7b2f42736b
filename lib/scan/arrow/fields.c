/* Matches the columns of each table with the fields of the stream. */
#include "scan/arrow/fields.h"

#include "scan/rows_state.h"

#include <stdio.h>

#define NONE GZS_NO_COLUMN

void gzs_arrow_fields_free(struct gzs_arrow_fields *fields)
{
	gzs_buffer_free(&fields->list);
	gzs_buffer_free(&fields->found);
	gzs_arena_free(&fields->arena);
}

static const char *keep(struct gzs_arrow_fields *fields, const char *text, bool *failed)
{
	char *copy = text ? gzs_arena_take(&fields->arena, strlen(text) + 1, 1) : NULL;
	*failed |= text && !copy;
	return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

/* Whether a timestamp is made from the row's time, because no column has it as it is. */
static bool makes_time(const struct gzs_schema *schema)
{
	const size_t count = schema->time_parts.count;
	if (!count || schema->columns[schema->time_column].declaration.bytes)
		return false;
	const struct gzs_column *first = &schema->columns[schema->time_column];
	if (schema->clock != GZS_TIMES_NUMBERS)
		return count > 1 || first->kind != GZS_CELL_TIME;
	if (!gzs_schema_is_text(schema))
		return first->is_datetime && schema->time_unit;
	/* Small numbers in a known unit are elapsed time, and stay numbers. */
	const bool is_epoch = schema->meaning.time_unit || gzs_time_unit_of_epoch(first->least, first->most);
	return schema->time_unit && is_epoch && !first->stated;
}

static void describe_time(const struct gzs_schema *schema, struct gzs_arrow_field *field)
{
	const bool numbers = schema->clock == GZS_TIMES_NUMBERS;
	const unsigned digits = (numbers ? gzs_time_unit_scale(schema->time_unit) : 0) + schema->time_digits;
	field->as = (struct gzs_array_type){GZS_CELL_TIME, GZS_I64,
					    .scale = GZS_MIN((digits + 2) / 3 * 3, GZS_TIME_MAX_SCALE)};
	field->is_row_time = true;
	field->checks_time = !numbers || schema->time_digits || schema->columns[schema->time_column].type != GZS_I64;
	field->has_date = schema->clock != GZS_TIMES_CLOCKS;
	field->has_zone = numbers ? gzs_schema_is_text(schema) : schema->time_has_zone;
	field->unit = NULL;
	/* A time that is joined from a year, a month and a day is not the year. */
	if (!numbers && schema->columns[schema->time_column].kind != GZS_CELL_TIME && schema->time_parts.count > 1)
		field->name = "time";
}

/* Columns without a name are called as gz-conv calls them: time, value, value2 ... Under a header they go by number. */
static const char *name_of(const struct gzs_schema *schema, size_t index, char room[32])
{
	const size_t number = index + (schema->time_column > index);
	if (schema->columns[index].name)
		return schema->columns[index].name;
	if (schema->has_header)
		snprintf(room, 32, "column%zu", index + 1);
	else
		snprintf(room, 32, number > 1 ? "value%zu" : "value", number);
	return index == schema->time_column && gzs_schema_find_column(schema, "time", 4) == NONE ? "time" : room;
}

static enum gzs_status add_field(struct gzs_arrow_fields *fields, const struct gzs_schema *schema, size_t index,
				 size_t item)
{
	const struct gzs_column *column = &schema->columns[index];
	struct gzs_span declaration = column->declaration;
	char room[32];
	bool failed = false;
	struct gzs_arrow_field field = {.name = keep(fields, name_of(schema, index, room), &failed),
					.unit = keep(fields, column->unit, &failed),
					.id = column->id,
					.item = item,
					.as = gzs_column_array_type(column),
					.has_date = column->has_date,
					.has_zone = column->has_zone,
					.is_stated = column->stated != GZS_STATED_NOTHING,
					.is_time = true,
					.is_blank = column->is_blank,
					.place = index};
	if (index == schema->time_column && makes_time(schema))
		describe_time(schema, &field);
	if (declaration.bytes) {
		GZS_TRY(gzs_declaration_read(&fields->arena, &declaration, &field.declared));
		field.name = column->name ? field.name : "";
		if (field.as.kind == GZS_CELL_TIME)
			field.as.scale = gzs_format_scale(field.declared.format);
	}
	gzs_buffer_put(&fields->list, &field, sizeof field);
	if (failed || fields->list.failed)
		return GZS_NO_MEMORY;
	size_t count;
	struct gzs_arrow_field *list = gzs_arrow_fields_of(fields, &count);
	for (size_t i = count - 1; i && list[i - 1].item > item; i--) {
		list[i] = list[i - 1];
		list[i - 1] = field;
	}
	fields->has_changed |= fields->tables > 1;
	return GZS_OK;
}

/* Sets each field's place, and marks the columns that have a field. Most tables keep the order of the last one. */
static void place_fields(struct gzs_arrow_fields *fields, const struct gzs_schema *schema, uint8_t *taken)
{
	size_t count;
	struct gzs_arrow_field *list = gzs_arrow_fields_of(fields, &count);
	for (struct gzs_arrow_field *field = list; field && field < list + count; field++) {
		size_t place = field->is_row_time ? schema->time_column : field->place;
		if (!field->is_row_time && (place >= schema->column_count || schema->columns[place].id != field->id))
			for (place = schema->column_count - 1; place != NONE && schema->columns[place].id != field->id;)
				place--;
		field->place = place;
		if (place != NONE)
			taken[place] = true;
	}
}

static enum gzs_status add_all(struct gzs_arrow_fields *fields, struct gzs_rows *rows, const struct gzs_schema *schema,
			       const uint8_t *taken)
{
	const bool joins = makes_time(schema);
	for (size_t i = 0; i < schema->column_count; i++) {
		char room[32];
		if (taken[i] || gzs_schema_is_border(schema, i) ||
		    (joins && i != schema->time_column && gzs_schema_is_time_part(schema, i)))
			continue;
		if (fields->is_settled)
			return gzs_rows_fail(
				rows, GZS_AMBIGUOUS,
				"a later table has the column '%s', which the first lacks: read from a file, "
				"or choose the columns",
				name_of(schema, i, room));
		GZS_TRY(add_field(fields, schema, i, 0));
	}
	return GZS_OK;
}

/* A name that only the stream has, such as "value2", stands for its column too. */
static enum gzs_status find_item(const struct gzs_schema *schema, const char *item, struct gzs_buffer *indexes)
{
	char message[GZS_SCHEMA_MESSAGE_BYTES];
	const enum gzs_status status = gzs_schema_find_columns(schema, item, indexes, message);
	if (status != GZS_BAD_ARGUMENT)
		return status;
	gzs_buffer_clear(indexes);
	for (uint32_t i = 0; i < schema->column_count; i++) {
		char room[32];
		if (!strcmp(item, name_of(schema, i, room)) || (i == schema->time_column && !strcmp(item, "time")))
			gzs_buffer_put(indexes, &i, sizeof i);
	}
	return gzs_buffer_status(indexes);
}

/* Each of the caller's columns is looked for in every table, until one has it. */
static enum gzs_status add_chosen(struct gzs_arrow_fields *fields, const struct gzs_schema *schema, uint8_t *taken,
				  struct gzs_buffer *indexes)
{
	const struct gzs_buffer *items = &fields->scan->columns;
	for (size_t at = 0, item = 0; at < items->size; at += strlen((const char *)items->data + at) + 1, item++) {
		if (item == fields->found.size)
			gzs_buffer_put_byte(&fields->found, false);
		GZS_TRY(gzs_buffer_status(&fields->found));
		if (fields->found.data[item])
			continue;
		GZS_TRY(find_item(schema, (const char *)items->data + at, indexes));
		fields->found.data[item] = indexes->size != 0;
		for (size_t i = 0; i < indexes->size / sizeof(uint32_t); i++) {
			const size_t index = (size_t)gzs_word_get(indexes->data, sizeof(uint32_t), i);
			if (!taken[index])
				GZS_TRY(add_field(fields, schema, index, item));
			taken[index] = true;
		}
	}
	return GZS_OK;
}

const char *gzs_arrow_fields_missing(const struct gzs_arrow_fields *fields)
{
	const char *item = (const char *)fields->scan->columns.data;
	for (size_t i = 0; i < fields->found.size; i++, item += strlen(item) + 1)
		if (!fields->found.data[i])
			return item;
	return NULL;
}

static bool is_number(struct gzs_array_type as)
{
	return as.kind != GZS_CELL_TIME && as.kind != GZS_CELL_TEXT;
}

/* Changes a field so that it suits a column of a later table. Its cells may yet widen it further. */
static enum gzs_status adapt(struct gzs_arrow_fields *fields, struct gzs_rows *rows, const struct gzs_schema *schema,
			     struct gzs_arrow_field *field)
{
	const struct gzs_column *column = &schema->columns[field->place];
	const struct gzs_array_type own = gzs_column_array_type(column);
	struct gzs_arrow_field wider = *field;
	struct gzs_declaration declared = {.format = ""};
	struct gzs_span declaration = column->declaration;
	const struct gzs_arena_mark mark = fields->arena.top;
	if (declaration.bytes)
		GZS_TRY(gzs_declaration_read(&fields->arena, &declaration, &declared));
	if (field->declared.format &&
	    (strcmp(field->declared.format, declared.format) != 0 || !declared.index != !field->declared.index))
		wider.declared = (struct gzs_declaration){0};
	gzs_arena_release(&fields->arena, mark);
	const bool has_date = field->is_row_time ? schema->clock == GZS_TIMES_DATES ||
							   (schema->clock == GZS_TIMES_NUMBERS && schema->time_unit)
						 : column->has_date;
	if (field->as.kind == GZS_CELL_TIME && (field->is_row_time || own.kind == GZS_CELL_TIME) &&
	    has_date != field->has_date)
		return gzs_rows_fail(rows, GZS_AMBIGUOUS,
				     "only some of the tables have dates in '%s': give --time-unit, or read them apart",
				     field->name);
	if (is_number(field->as) && gzs_type_width(field->as.type) < 8 &&
	    (gzs_schema_is_text(schema) || own.type != field->as.type))
		wider.as.type = gzs_type_is_float(field->as.type) ? GZS_F64 : GZS_I64;
	if (wider.as.type == field->as.type && wider.declared.format == field->declared.format)
		return GZS_OK;
	if (fields->is_settled)
		return gzs_rows_fail(rows, GZS_AMBIGUOUS, "a later table has another type for '%s': read from a file",
				     field->name);
	*field = wider;
	fields->has_changed = fields->needs_another_look = true;
	return GZS_OK;
}

static enum gzs_status match(struct gzs_arrow_fields *fields, struct gzs_rows *rows, const struct gzs_schema *schema,
			     struct gzs_buffer *taken, struct gzs_buffer *indexes)
{
	if (fields->is_provisional && !rows->is_bare && !fields->is_settled) {
		gzs_buffer_clear(&fields->list);
		gzs_buffer_clear(&fields->found);
	}
	size_t count;
	struct gzs_arrow_field *list = gzs_arrow_fields_of(fields, &count);
	fields->is_provisional = rows->is_bare && (fields->is_provisional || !count);
	if (rows->is_bare && !fields->is_provisional) {
		for (size_t i = 0; i < count; i++)
			list[i].place = NONE;
		return GZS_OK;
	}
	if (!gzs_buffer_reserve(taken, schema->column_count))
		return GZS_NO_MEMORY;
	place_fields(fields, schema, memset(taken->data, 0, schema->column_count));
	for (size_t i = 0; i < count; i++)
		if (list[i].place != NONE)
			GZS_TRY(adapt(fields, rows, schema, &list[i]));
	struct gzs_span declaration = schema->declaration;
	if (!count && declaration.bytes)
		GZS_TRY(gzs_declaration_read(&fields->arena, &declaration, &fields->declared));
	if (!fields->scan->columns.size)
		return add_all(fields, rows, schema, taken->data);
	return fields->is_settled ? GZS_OK : add_chosen(fields, schema, taken->data, indexes);
}

enum gzs_status gzs_arrow_fields_match(struct gzs_arrow_fields *fields, struct gzs_rows *rows,
				       const struct gzs_schema *schema, struct gzs_scan_plan *plan)
{
	struct gzs_buffer taken = {0};
	struct gzs_buffer indexes = {0};
	fields->tables++;
	const enum gzs_status status = match(fields, rows, schema, &taken, &indexes);
	gzs_buffer_free(&taken);
	gzs_buffer_free(&indexes);
	GZS_TRY(status);
	size_t count;
	struct gzs_arrow_field *list = gzs_arrow_fields_of(fields, &count);
	memset(plan->types, 0, schema->column_count * sizeof *plan->types);
	plan->with_time = false;
	for (size_t i = 0; i < count; i++) {
		plan->with_time |= list[i].is_row_time;
		if (list[i].is_row_time || list[i].place == NONE)
			continue;
		plan->types[list[i].place] = list[i].as;
		list[i].is_time &= list[i].place == schema->time_column && schema->time_parts.count == 1;
	}
	return GZS_OK;
}
