#include "cells/parse_left.h"

#include "cells/parse_fast.h"
#include "cells/parse_slow.h"

/* So many shapes each get a fast pass over the texts that are left. Later ones are rare. */
#define FAST_SHAPES 4

static bool prints_as(const struct gzs_attempt *attempt, const struct gzs_shape *shape, int64_t value,
		      struct gzs_span field)
{
	uint8_t text[GZS_CELL_ROOM];
	return gzs_span_equal((struct gzs_span){text, gzs_notation_print(&attempt->notation, shape, value, text)},
			      field);
}

/* 0 and -9999 often stand for no value, and are then written in a way of their own. */
static bool may_be_sentinel(const struct gzs_reading *reading)
{
	const int count = reading->significant;
	return !count || (count >= 3 && count < 19 && reading->trimmed.digits + 1 == gzs_powers_of_ten[count]);
}

static bool add_shape(struct gzs_attempt *attempt, const struct gzs_reading *reading, int64_t value)
{
	struct gzs_shape *shape = &attempt->shapes[attempt->shape_count];
	*shape = attempt->shapes[0];
	bool before = shape->width ? !(shape->flags & GZS_SHAPE_LEFT) : reading->start > GZS_AFFIX_MAX_BYTES;
	gzs_reading_adapt(reading,
			  before         ? GZS_SPACES_BEFORE
			  : shape->width ? GZS_SPACES_AFTER
					 : GZS_SPACES_NONE,
			  shape);
	if (attempt->notation.kind == GZS_TABLE_SCALED && (value < 0 || reading->number.negative))
		shape->flags = (uint8_t)((shape->flags & ~GZS_SHAPE_UNSIGNED) |
					 (reading->number.negative ? 0 : GZS_SHAPE_UNSIGNED));
	const int precisions[] = {shape->precision, 0, GZS_MAX_PRECISION,
				  GZS_MIN(reading->significant, GZS_DIGITS_MAX)};
	for (size_t i = 0; i < (attempt->notation.kind >= GZS_TABLE_F64 ? GZS_COUNT_OF(precisions) : 1); i++) {
		shape->precision = (uint8_t)precisions[i];
		if (prints_as(attempt, shape, value, reading->field))
			return true;
	}
	return false;
}

/* Finds a shape and a value for a field. False if it has to be a word. */
static bool parse_number(struct gzs_attempt *attempt, struct gzs_span field, uint32_t *choice, int64_t *value)
{
	struct gzs_reading reading;
	if (!gzs_reading_make(field, attempt->shapes->flags & GZS_SHAPE_COMMA ? ',' : '.', &reading) ||
	    !gzs_reading_value(&reading, &attempt->notation, value))
		return false;
	for (*choice = 0; *choice < attempt->shape_count; ++*choice) {
		const struct gzs_shape *shape = &attempt->shapes[*choice];
		if ((!*choice || gzs_reading_fits(&reading, shape)) && prints_as(attempt, shape, *value, field))
			return true;
		if (may_be_sentinel(&reading))
			return false;
	}
	if (attempt->shape_count == GZS_MAX_SHAPES || !add_shape(attempt, &reading, *value))
		return false;
	attempt->shape_count++;
	return true;
}

/* Whether a field's first digit other than 0 and 9 comes before any letter, so that it is no sentinel. */
static bool is_plainly_a_value(struct gzs_span field)
{
	for (size_t i = 0; i < field.bytes && !gzs_is_letter(field.at[i]); i++)
		if (field.at[i] >= '1' && field.at[i] <= '8')
			return true;
	return false;
}

/*
 * Gives the newest shape to those of the `count` rows that have no choice yet and fit it, without printing each. That
 * leaves no row that an earlier shape would have taken, provided that the fast way knows all of those.
 */
static enum gzs_status take_alike(const struct gzs_attempt *attempt, const uint32_t *rows, size_t count)
{
	const struct gzs_parser *parser = attempt->parser;
	const uint32_t choice = (uint32_t)attempt->shape_count - 1;
	for (size_t i = 0; i <= choice; i++)
		if (i == FAST_SHAPES || !gzs_parse_fast_knows(&attempt->shapes[i]))
			return GZS_OK;
	struct gzs_arena *arena = &parser->work->arena;
	const struct gzs_arena_mark mark = arena->top;
	uint32_t *open = gzs_arena_take(arena, 4 * count + 4, sizeof *open);
	int64_t *values = gzs_arena_take(arena, count, sizeof *values);
	if (!open || !values)
		return GZS_NO_MEMORY;
	uint32_t *starts = open + count, *lengths = starts + count, *left = lengths + count;
	struct gzs_fields fields = {attempt->fields->text, starts, lengths, 0};
	for (size_t i = 0; i < count; i++) {
		if (parser->choices[rows[i]] || !is_plainly_a_value(gzs_fields_at(attempt->fields, rows[i])))
			continue;
		starts[fields.rows] = attempt->fields->starts[rows[i]];
		lengths[fields.rows] = attempt->fields->lengths[rows[i]];
		open[fields.rows++] = rows[i];
	}
	size_t left_count = 0;
	if (fields.rows)
		GZS_TRY(gzs_parse_fast(parser->work, &attempt->notation, &attempt->shapes[choice], &fields, values,
				       left, &left_count));
	for (size_t i = 0; i < fields.rows; i++) {
		parser->choices[open[i]] = choice;
		parser->values[open[i]] = values[i];
	}
	for (size_t i = 0; i < left_count; i++)
		parser->choices[open[left[i]]] = 0;
	gzs_arena_release(arena, mark);
	return GZS_OK;
}

/* Sets the choice and the value of each of these rows, whose texts differ. */
static enum gzs_status parse_texts(struct gzs_attempt *attempt, const uint32_t *rows, size_t count)
{
	uint32_t *choices = attempt->parser->choices;
	int64_t *values = attempt->parser->values;
	for (size_t i = 0; i < count; i++) {
		const uint32_t row = rows[i];
		const size_t shapes = attempt->shape_count;
		if (choices[row] ||
		    (attempt->notation.kind != GZS_TABLE_TIME &&
		     parse_number(attempt, gzs_fields_at(attempt->fields, row), &choices[row], &values[row]))) {
			attempt->unusual += choices[row] != 0;
		} else {
			choices[row] = GZS_FIRST_WORD + (uint32_t)attempt->word_count++;
			values[row] = 0;
		}
		if (attempt->shape_count > shapes)
			GZS_TRY(take_alike(attempt, rows + i + 1, count - i - 1));
	}
	return GZS_OK;
}

enum gzs_status gzs_parse_left(struct gzs_attempt *attempt)
{
	const struct gzs_parser *parser = attempt->parser;
	uint32_t *choices = parser->choices;
	int64_t *values = parser->values;
	uint32_t *restrict left = parser->left;
	const uint32_t *ranks = parser->ranks;
	uint32_t *firsts = parser->firsts;
	const size_t count = attempt->left_count;
	const size_t texts = gzs_intern(&parser->interner, attempt->fields, left, count, 0, parser->ranks, firsts);
	memset(choices, 0, attempt->fields->rows * sizeof *choices);
	GZS_TRY(parse_texts(attempt, firsts, texts));
	/* Rows with the same text often come in runs, as missing cells do. */
	size_t kept = 0;
	for (size_t i = 0; i < count;) {
		const uint32_t rank = ranks[i];
		const uint32_t choice = choices[firsts[rank]];
		const int64_t value = values[firsts[rank]];
		do {
			const uint32_t row = left[i];
			values[row] = value;
			choices[row] = choice;
			left[kept] = row;
			kept += choice != 0;
		} while (++i < count && ranks[i] == rank);
	}
	attempt->left_count = kept;
	for (size_t i = 0, words = 0; i < texts; i++) {
		firsts[words] = firsts[i];
		words += choices[firsts[i]] >= GZS_FIRST_WORD;
	}
	return GZS_OK;
}
