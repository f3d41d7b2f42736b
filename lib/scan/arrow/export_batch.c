/* A batch as an ArrowArray. Numbers and times are handed over where they lie, and strings are spelled out. */
#include "scan/arrow/fields.h"

#include "base/budget.h"
#include "text/digits.h"
#include "text/double.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Strings up to this long are copied with one move of a fixed size. */
#define SHORT_BYTES 32

/* The memory of a batch lasts until each of its arrays has been released, which a consumer may do one by one. */
struct owner {
	atomic_size_t users;
	struct gzs_batch batch;
	struct gzs_array *nulls; /* for each field, in case the table lacks its column */
	size_t field_count;
};

struct column {
	struct gzs_arrow_field *field;
	struct gzs_pass *pass;
	struct owner *owner;
	struct gzs_batch *batch;
	struct gzs_array *array;
	struct ArrowArray *out;
};

static void release(struct ArrowArray *array)
{
	struct owner *owner = array->private_data;
	for (int64_t i = 0; i < array->n_children; i++)
		if (array->children[i]->release)
			array->children[i]->release(array->children[i]);
	if (array->dictionary && array->dictionary->release)
		array->dictionary->release(array->dictionary);
	array->release = NULL;
	if (atomic_fetch_sub(&owner->users, 1) == 1) {
		for (size_t i = 0; i < owner->field_count; i++)
			gzs_dictionary_free(&owner->nulls[i].dictionary);
		gzs_batch_free(&owner->batch);
		free(owner);
	}
}

static void *take(struct column *column, size_t count, size_t size)
{
	return gzs_arena_take(&column->batch->arena, count, size);
}

static enum gzs_status begin_array(struct owner *owner, struct ArrowArray *out, size_t length, int64_t buffers)
{
	*out = (struct ArrowArray){.length = (int64_t)length, .n_buffers = buffers, .private_data = owner};
	if (!(out->buffers = gzs_arena_take_zeroed(&owner->batch.arena, 3, sizeof *out->buffers)))
		return GZS_NO_MEMORY;
	atomic_fetch_add(&owner->users, 1);
	out->release = release;
	return GZS_OK;
}

/* `type` is one that would hold the cell. */
static enum gzs_status refuse_cell(struct column *column, size_t row, struct gzs_span text, const char *type)
{
	const struct gzs_arrow_field *field = column->field;
	const char *missing = "--missing if it means no value";
	char advice[GZS_SCHEMA_MESSAGE_BYTES];
	if (field->is_row_time && column->batch->schema->time_parts.count > 1)
		snprintf(advice, sizeof advice, "--time-column=none to read the parts of the time apart");
	else if (field->is_row_time)
		snprintf(advice, sizeof advice, "--time-column=none, or %s", missing);
	else if (field->is_stated)
		snprintf(advice, sizeof advice, "%s", missing);
	else
		snprintf(advice, sizeof advice, "--type=%.200s=%s, or %s", field->name, type, missing);
	return gzs_pass_fail(column->pass, GZS_AMBIGUOUS,
			     "row %" PRIu64 ": '%.*s' does not fit the type of '%s': give %s",
			     gzs_batch_row_number(column->batch, row), (int)GZS_MIN(text.bytes, 64),
			     (const char *)text.at, field->name, advice);
}

static enum gzs_status refuse_value(struct column *column, size_t row)
{
	return gzs_pass_fail(column->pass, GZS_AMBIGUOUS,
			     "row %" PRIu64
			     ": the value of '%s' is too large or too fine for its type: give --type=%s=text",
			     gzs_batch_row_number(column->batch, row), column->field->name, column->field->name);
}

/* What is left among the misfits of doubles is integers, which are rounded. */
static enum gzs_status take_misfits(struct column *column)
{
	struct gzs_array *array = column->array;
	const struct gzs_misfit *misfit = gzs_arrow_field_misfit(column->field, column->batch);
	char number[GZS_NUMBER_TEXT_BYTES];
	if (misfit && !misfit->cell.text_bytes)
		gzs_format_word(number, GZS_F64, gzs_f64_bits(misfit->cell.number));
	if (misfit)
		return refuse_cell(
			column, misfit->row,
			misfit->cell.text_bytes
				? (struct gzs_span){(const uint8_t *)misfit->cell.text, misfit->cell.text_bytes}
				: gzs_span_of(number),
			misfit->cell.kind == GZS_CELL_REAL && array->as.kind != GZS_CELL_TIME ? "float" : "text");
	size_t count;
	misfit = gzs_array_misfits(array, &count);
	for (size_t i = 0; i < count; i++) {
		((double *)array->values)[misfit[i].row] = misfit[i].cell.number;
		array->validity[misfit[i].row / 8] |= (uint8_t)(1U << misfit[i].row % 8);
	}
	array->null_count -= count;
	return GZS_OK;
}

static enum gzs_status make_ticks(struct column *column)
{
	const struct gzs_batch *batch = column->batch;
	const struct gzs_schema *schema = batch->schema;
	const unsigned scale = schema->clock == GZS_TIMES_NUMBERS ? gzs_time_unit_scale(schema->time_unit) : 0;
	int64_t *ticks = batch->time.values;
	for (size_t row = 0; (batch->nanos || scale != column->field->as.scale) && row < batch->rows; row++)
		if (gzs_array_is_valid(&batch->time, row) &&
		    !gzs_arrow_field_ticks(column->field, batch, row, &ticks[row]))
			return refuse_value(column, row);
	return GZS_OK;
}

GZS_INLINE void copy_short(size_t move_bytes, const uint8_t *strings, const int32_t *starts, const uint32_t *codes,
			   size_t rows, int32_t *restrict offsets, uint8_t *restrict text)
{
	size_t end = 0;
#pragma GCC unroll 4
	for (size_t row = 0; row < rows; row++) {
		const size_t start = (uint32_t)starts[codes[row]];
		const size_t bytes = (uint32_t)starts[codes[row] + (size_t)1] - start;
		memcpy(text + end, strings + start, move_bytes);
		end += bytes;
		offsets[row + 1] = (int32_t)end;
	}
}

/* Spells out the `rows` strings that `codes` stand for. A null row has the code 0, and takes no room. */
static enum gzs_status put_strings(struct column *column, const uint32_t *codes, size_t rows)
{
	const struct gzs_array *array = column->array;
	const struct gzs_dictionary *dictionary = &array->dictionary;
	const int32_t *starts = (const int32_t *)(const void *)dictionary->offsets.data;
	int32_t *restrict offsets = take(column, rows + 1, sizeof *offsets);
	uint8_t *restrict padded = take(column, dictionary->text.size + SHORT_BYTES, 1);
	if (!offsets || !padded)
		return GZS_NO_MEMORY;
	size_t longest = 0;
	for (size_t i = 0; i < dictionary->count; i++)
		longest = GZS_MAX(longest, (size_t)(starts[i + 1] - starts[i]));
	uint64_t bytes = longest <= SHORT_BYTES ? rows * longest : 0;
	for (size_t row = 0; longest > SHORT_BYTES && row < rows; row++)
		bytes += gzs_array_is_valid(array, row) ? gzs_dictionary_at(dictionary, codes[row]).bytes : 0;
	uint8_t *restrict text = bytes <= INT32_MAX ? take(column, (size_t)bytes + SHORT_BYTES, 1) : NULL;
	if (!text)
		return GZS_NO_MEMORY;
	if (dictionary->text.size)
		memcpy(padded, dictionary->text.data, dictionary->text.size);
	int32_t end = offsets[0] = 0;
	const bool is_simple = longest <= SHORT_BYTES && !array->null_count;
	if (is_simple && longest <= SHORT_BYTES / 2)
		copy_short(SHORT_BYTES / 2, padded, starts, codes, rows, offsets, text);
	else if (is_simple)
		copy_short(SHORT_BYTES, padded, starts, codes, rows, offsets, text);
	for (size_t row = 0; !is_simple && row < rows; row++) {
		if (gzs_array_is_valid(array, row)) {
			const struct gzs_span string = gzs_dictionary_at(dictionary, codes[row]);
			memcpy(text + end, string.at, string.bytes);
			end += (int32_t)string.bytes;
		}
		offsets[row + 1] = end;
	}
	column->out->buffers[1] = offsets;
	column->out->buffers[2] = text;
	return GZS_OK;
}

/* The dictionary begins with the declared categories, in their order, and goes on with any others of this batch. */
static enum gzs_status put_dictionary(struct column *column, unsigned width, bool is_signed)
{
	const struct gzs_declaration *declared = &column->field->declared;
	struct gzs_array *array = column->array;
	struct gzs_dictionary own = array->dictionary;
	const size_t rows = column->batch->rows;
	uint32_t *codes = take(column, own.count + 1, sizeof *codes);
	void *indexes = take(column, rows, width);
	struct ArrowArray *values = take(column, 1, sizeof *values);
	if (!codes || !indexes || !values)
		return GZS_NO_MEMORY;
	array->dictionary = (struct gzs_dictionary){0};
	enum gzs_status status = GZS_OK;
	for (size_t i = 0; status == GZS_OK && i < declared->category_count; i++)
		status = gzs_dictionary_add(&array->dictionary, declared->categories[i], codes);
	for (size_t i = *codes = 0; status == GZS_OK && i < own.count; i++)
		status = gzs_dictionary_add(&array->dictionary, gzs_dictionary_at(&own, i), &codes[i]);
	gzs_dictionary_free(&own);
	GZS_TRY(status);
	if (width < 4 && array->dictionary.count > (size_t)1 << (8 * width - is_signed))
		return refuse_value(column, 0);
	for (size_t row = 0; row < rows; row++)
		gzs_word_set(indexes, width, row, codes[((const uint32_t *)array->values)[row]]);
	column->out->buffers[1] = indexes;
	GZS_TRY(begin_array(column->owner, values, array->dictionary.count, 3));
	column->out->dictionary = values;
	static const int64_t none[1];
	values->buffers[1] = array->dictionary.count ? (const void *)array->dictionary.offsets.data : none;
	values->buffers[2] = array->dictionary.count ? (const void *)array->dictionary.text.data : none;
	return GZS_OK;
}

static enum gzs_status put_booleans(struct column *column)
{
	const struct gzs_array *array = column->array;
	const uint32_t *codes = array->values;
	uint8_t *bits = gzs_arena_take_zeroed(&column->batch->arena, column->batch->rows / 8 + 1, 1);
	uint32_t yes;
	uint32_t no;
	if (!(column->out->buffers[1] = bits))
		return GZS_NO_MEMORY;
	gzs_dictionary_find(&array->dictionary, gzs_span_of("true"), &yes);
	gzs_dictionary_find(&array->dictionary, gzs_span_of("false"), &no);
	for (size_t row = 0; row < column->batch->rows; row++) {
		if (codes[row] != yes && codes[row] != no && gzs_array_is_valid(array, row))
			return refuse_value(column, row);
		bits[row / 8] |= (uint8_t)((codes[row] == yes) << row % 8);
	}
	return GZS_OK;
}

/* Values only move towards the front, so this works in place. */
static enum gzs_status narrow(struct column *column, enum gzs_type type)
{
	const unsigned width = gzs_type_width(type);
	void *values = column->array->values;
	for (size_t row = 0; row < column->batch->rows; row++) {
		uint64_t bits = gzs_word_get(values, 8, row);
		if (gzs_type_is_float(type))
			bits = type == GZS_F32 ? gzs_f32_bits((float)gzs_f64_from_bits(bits))
					       : gzs_f16_from_double(gzs_f64_from_bits(bits));
		else if (gzs_type_is_signed(type) ? gzs_word_signed(bits, width) != (int64_t)bits
						  : bits >> 8 * width != 0)
			return refuse_value(column, row);
		gzs_word_set(values, width, row, bits);
	}
	return GZS_OK;
}

/* Arrow's times of day end before 24:00, which is taken for the midnight that it is. */
static void fit_clocks(struct column *column, unsigned scale)
{
	struct gzs_arrow_field *field = column->field;
	const int64_t factor = (int64_t)gzs_powers_of_ten[scale - field->as.scale];
	const int64_t day = GZS_DAY_SECONDS * (int64_t)gzs_powers_of_ten[field->as.scale];
	int64_t *ticks = column->array->values;
	bool wrapped = false;
	for (size_t row = 0; row < column->batch->rows; row++) {
		const bool wraps = ticks[row] < 0 || ticks[row] >= day;
		wrapped |= wraps;
		ticks[row] = (wraps ? (ticks[row] % day + day) % day : ticks[row]) * factor;
	}
	if (wrapped && !field->has_warned)
		gzs_pass_warn(column->pass, "times of day in '%s' that reach past a midnight start again from it",
			      field->name);
	field->has_warned |= wrapped;
}

static enum gzs_status put_values(struct column *column, const char *format)
{
	const struct gzs_arrow_field *field = column->field;
	int64_t *values = column->array->values;
	enum gzs_type type = field->as.type;
	gzs_format_type(format, &type);
	if (!strncmp(format, "tt", 2))
		fit_clocks(column, gzs_format_scale(format));
	for (size_t row = 0; !strcmp(format, "tdD") && row < column->batch->rows; row++)
		values[row] /= GZS_DAY_SECONDS;
	column->out->buffers[1] = values;
	return gzs_type_width(type) < gzs_array_width(field->as) ? narrow(column, type) : GZS_OK;
}

/* For a table that lacks the field's column. */
static enum gzs_status make_nulls(struct column *column, struct gzs_array *array)
{
	const size_t rows = column->batch->rows;
	*array = (struct gzs_array){.as = column->field->as, .null_count = rows};
	array->values = gzs_arena_take_zeroed(&column->batch->arena, rows, sizeof(uint64_t));
	array->validity = gzs_arena_take_zeroed(&column->batch->arena, rows / 8 + 1, 1);
	column->array = array;
	return array->values && array->validity ? GZS_OK : GZS_NO_MEMORY;
}

static enum gzs_status put_column(struct column *column, struct gzs_array *spare)
{
	const struct gzs_arrow_field *field = column->field;
	const char *format = gzs_arrow_field_format(field);
	const size_t rows = column->batch->rows;
	const bool is_string = *format == 'u';
	enum gzs_type index;
	if (field->place == GZS_NO_COLUMN) {
		GZS_TRY(make_nulls(column, spare));
	} else {
		column->array = field->is_row_time ? &column->batch->time : &column->batch->arrays[field->place];
		GZS_TRY(take_misfits(column));
		GZS_TRY(field->is_row_time ? make_ticks(column) : GZS_OK);
	}
	GZS_TRY(begin_array(column->owner, column->out, rows,
			    *format == 'n' ? 0 : 2 + (is_string && !field->declared.index)));
	column->out->null_count = (int64_t)column->array->null_count;
	column->out->buffers[0] = column->array->null_count ? column->array->validity : NULL;
	if (*format == 'n')
		return column->array->null_count == rows ? GZS_OK : refuse_value(column, 0);
	if (is_string && gzs_format_type((char[]){field->declared.index, '\0'}, &index))
		return put_dictionary(column, gzs_type_width(index), gzs_type_is_signed(index));
	if (is_string)
		return put_strings(column, column->array->values, rows);
	return *format == 'b' ? put_booleans(column) : put_values(column, format);
}

static enum gzs_status put_columns(struct gzs_arrow_fields *fields, struct gzs_pass *pass, struct owner *owner,
				   struct ArrowArray *out)
{
	size_t count;
	struct gzs_arrow_field *list = gzs_arrow_fields_of(fields, &count);
	struct gzs_batch *batch = &owner->batch;
	struct ArrowArray *children = gzs_arena_take_zeroed(&batch->arena, count, sizeof *children);
	owner->nulls = gzs_arena_take_zeroed(&batch->arena, count, sizeof *owner->nulls);
	if (!children || !owner->nulls || !(out->children = gzs_arena_take(&batch->arena, count, sizeof(void *))))
		return GZS_NO_MEMORY;
	owner->field_count = count;
	for (size_t i = 0; i < count; i++) {
		struct column column = {&list[i], pass, owner, batch, NULL, &children[i]};
		out->children[out->n_children++] = column.out;
		GZS_TRY(put_column(&column, &owner->nulls[i]));
	}
	return GZS_OK;
}

static void leave_budget(struct gzs_array *array)
{
	struct gzs_buffer *buffers[] = {&array->misfits, &array->dictionary.text, &array->dictionary.offsets,
					&array->dictionary.slots};
	for (size_t i = 0; i < GZS_COUNT_OF(buffers); i++) {
		gzs_budget_give_back(buffers[i]->budget, buffers[i]->capacity);
		buffers[i]->budget = NULL;
	}
}

/* A batch that is given out may outlive its scanner, and so that one's limit on memory. */
static void take_memory(struct gzs_batch *from, struct gzs_batch *to)
{
	*to = *from;
	*from = (struct gzs_batch){.arena.budget = from->arena.budget};
	gzs_arena_leave_budget(&to->arena);
	leave_budget(&to->time);
	for (size_t i = 0; i < to->array_count; i++)
		leave_budget(&to->arrays[i]);
}

enum gzs_status gzs_arrow_export_batch(struct gzs_arrow_fields *fields, struct gzs_pass *pass, struct gzs_batch *batch,
				       struct ArrowArray *out)
{
	struct owner *owner = calloc(1, sizeof *owner);
	if (!owner)
		return GZS_NO_MEMORY;
	atomic_init(&owner->users, 0);
	take_memory(batch, &owner->batch);
	if (begin_array(owner, out, owner->batch.rows, 1) != GZS_OK) {
		gzs_batch_free(&owner->batch);
		free(owner);
		return GZS_NO_MEMORY;
	}
	const enum gzs_status status = put_columns(fields, pass, owner, out);
	if (status != GZS_OK)
		release(out);
	return status;
}
