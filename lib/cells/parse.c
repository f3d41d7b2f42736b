#include "cells/parse.h"

#include "cells/parse_fast.h"
#include "cells/parse_slow.h"
#include "cpu/cpu.h"

/* Fields that are longer than this on average take less time to look up than to read. */
#define SHORT_BYTES 8
/* Unless some repeat within this many rows, they are read one by one. */
#define TRIAL_ROWS 64
/* Until the shapes are counted, a word's choice is its number plus this. */
#define FIRST_WORD GZS_MAX_SHAPES
/* So many shapes each get a fast pass over the texts that are left. Later ones are rare. */
#define FAST_SHAPES 4

/* One attempt at a column. */
struct attempt {
	struct gzs_parser *parser;
	const struct gzs_fields *fields;
	struct gzs_notation notation;
	struct gzs_shape shapes[GZS_MAX_SHAPES];
	size_t shape_count;
	size_t word_count;
	size_t left_count;
	size_t unusual; /* distinct texts in other shapes than the first */
};

enum gzs_status gzs_parser_init(struct gzs_parser *parser, size_t rows)
{
	struct gzs_arena *arena = &parser->work->arena;
	uint32_t **arrays[] = {&parser->lengths, &parser->choices, &parser->forms,
			       &parser->left,    &parser->ranks,   &parser->firsts};
	for (size_t i = 0; i < GZS_COUNT_OF(arrays); i++)
		if (!(*arrays[i] = gzs_arena_take(arena, rows + 4, sizeof(uint32_t))))
			return GZS_NO_MEMORY;
	parser->values = gzs_arena_take(arena, rows, sizeof *parser->values);
	return parser->values && gzs_interner_init(&parser->interner, parser->work, rows) ? GZS_OK : GZS_NO_MEMORY;
}

static bool prints_as(const struct attempt *attempt, const struct gzs_shape *shape, int64_t value,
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

static bool add_shape(struct attempt *attempt, const struct gzs_reading *reading, int64_t value)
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
static bool parse_number(struct attempt *attempt, struct gzs_span field, uint32_t *choice, int64_t *value)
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
static enum gzs_status take_alike(const struct attempt *attempt, const uint32_t *rows, size_t count)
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
static enum gzs_status parse_texts(struct attempt *attempt, const uint32_t *rows, size_t count)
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
			choices[row] = FIRST_WORD + (uint32_t)attempt->word_count++;
			values[row] = 0;
		}
		if (attempt->shape_count > shapes)
			GZS_TRY(take_alike(attempt, rows + i + 1, count - i - 1));
	}
	return GZS_OK;
}

/* Goes through the rows that are left, and keeps on the list those that turn out not to be in the usual shape. */
static enum gzs_status parse_left(struct attempt *attempt)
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
		words += choices[firsts[i]] >= FIRST_WORD;
	}
	return GZS_OK;
}

static void parse_times(struct attempt *attempt)
{
	struct gzs_parser *parser = attempt->parser;
	const struct gzs_fields *fields = attempt->fields;
	const struct gzs_time_fields times = {parser->text.at, parser->text.bytes + GZS_FIELDS_SLACK, fields->starts,
					      fields->lengths, fields->rows};
	if (!gzs_time_parse(&parser->inference.time.pattern, &times, parser->values, parser->forms))
		return;
	for (uint32_t row = 0; row < fields->rows; row++) {
		if (parser->forms[row] == GZS_TIME_REJECTED) {
			parser->forms[row] = 0;
			parser->left[attempt->left_count++] = row;
		}
	}
}

static enum gzs_status parse(struct attempt *attempt, enum gzs_table_kind kind)
{
	struct gzs_parser *parser = attempt->parser;
	attempt->notation = parser->inference.notation;
	attempt->notation.kind = kind;
	attempt->shapes[0] = parser->inference.shape;
	attempt->shape_count = kind != GZS_TABLE_WORDS;
	attempt->word_count = attempt->left_count = attempt->unusual = 0;
	if (kind == GZS_TABLE_WORDS)
		attempt->word_count = gzs_intern(&parser->interner, attempt->fields, NULL, attempt->fields->rows, 0,
						 parser->ranks, parser->firsts);
	else if (kind == GZS_TABLE_TIME)
		parse_times(attempt);
	else
		GZS_TRY(gzs_parse_fast(parser->work, &attempt->notation, attempt->shapes, attempt->fields,
				       parser->values, parser->left, &attempt->left_count));
	return attempt->left_count ? parse_left(attempt) : GZS_OK;
}

static bool same_pattern(const struct gzs_time_pattern *a, const struct gzs_time_pattern *b)
{
	return a->count == b->count && !memcmp(a->items, b->items, a->count) && a->scale == b->scale &&
	       a->least_digits == b->least_digits && a->digit_step == b->digit_step;
}

/* A sample can mislead. If much did not fit, the column's form is inferred again with those rows in the sample. */
static enum gzs_status try_again(struct attempt *attempt, struct gzs_sample *sample)
{
	struct gzs_parser *parser = attempt->parser;
	const size_t rows = attempt->fields->rows;
	const bool words = attempt->notation.kind == GZS_TABLE_WORDS;
	if (attempt->word_count + 4 * attempt->unusual <= 12 + rows / 256 && attempt->shape_count < 2)
		return GZS_OK;
	if (parser->hurried && !words && attempt->left_count <= rows / 64)
		return GZS_OK;
	const size_t count = words ? attempt->word_count : attempt->left_count;
	for (size_t i = 0; i < sample->count; i++)
		sample->weights[i] = (uint32_t)((uint64_t)sample->weights[i] * (rows - count) / rows + 1);
	gzs_sample_add(sample, attempt->fields, words ? parser->firsts : parser->left, count, GZS_SAMPLE_MAX / 4);
	const struct gzs_inference before = parser->inference;
	gzs_infer(sample, parser->text, parser->decimal, parser->order, &parser->inference);
	const struct gzs_notation *now = &parser->inference.notation;
	bool same =
		now->kind == before.notation.kind && now->precision == before.notation.precision &&
		(now->kind == GZS_TABLE_DIGITS || now->scale == before.notation.scale) &&
		!memcmp(&parser->inference.shape, &before.shape, sizeof before.shape) &&
		(now->kind != GZS_TABLE_TIME || same_pattern(&parser->inference.time.pattern, &before.time.pattern));
	return same ? GZS_OK : parse(attempt, now->kind);
}

/* Moves the values of digits down, so that the least of them is in the first decade. */
GZS_INLINE void close_gap_loop(struct gzs_notation *notation, int64_t *values, size_t rows)
{
	const uint64_t span = 9 * gzs_powers_of_ten[notation->precision - 1];
	int64_t least = INT64_MAX;
	for (size_t row = 0; row < rows; row++)
		least = GZS_MIN(least, ((values[row] < 0 ? -values[row] : values[row]) - 1) & INT64_MAX);
	const uint64_t decades = least == INT64_MAX ? 0 : (uint64_t)least / span;
	const int64_t gap = (int64_t)(decades * span);
	notation->scale += (int)decades;
	for (size_t row = 0; row < rows; row++)
		values[row] -= (values[row] > 0 ? gap : 0) - (values[row] < 0 ? gap : 0);
}
GZS_KERNEL_VOID(close_gap, (struct gzs_notation * notation, int64_t *values, size_t rows), (notation, values, rows))

/* Returns whether all fitted. */
GZS_INLINE bool narrow_loop(int32_t *restrict to, const int64_t *restrict values, size_t count)
{
	uint64_t high = 0;
	for (size_t i = 0; i < count; i++) {
		to[i] = (int32_t)values[i];
		high |= (uint64_t)values[i] + (UINT64_C(1) << 31);
	}
	return high >> 32 == 0;
}
GZS_KERNEL(bool, narrow, (int32_t *restrict to, const int64_t *restrict values, size_t count), (to, values, count))

static void *keep(struct gzs_arena *arena, const void *items, size_t count, size_t size)
{
	void *copy = gzs_arena_take(arena, count, size);
	return copy ? memcpy(copy, items, count * size) : NULL;
}

static enum gzs_status keep_values(struct gzs_parser *parser, size_t rows, struct gzs_table_column *column)
{
	struct gzs_arena *arena = &parser->work->arena;
	const struct gzs_arena_mark mark = arena->top;
	const enum gzs_table_kind kind = column->notation.kind;
	column->width = 4;
	if (kind == GZS_TABLE_WORDS) {
		column->values = keep(arena, parser->ranks, rows, 4);
		return column->values ? GZS_OK : GZS_NO_MEMORY;
	}
	if (kind == GZS_TABLE_DIGITS)
		close_gap(parser->work->kernels, &column->notation, parser->values, rows);
	if (kind != GZS_TABLE_TIME && kind != GZS_TABLE_F64) {
		column->values = gzs_arena_take(arena, rows, 4);
		if (!column->values || narrow(parser->work->kernels, column->values, parser->values, rows))
			return column->values ? GZS_OK : GZS_NO_MEMORY;
		gzs_arena_release(arena, mark);
	}
	column->width = 8;
	column->values = keep(arena, parser->values, rows, 8);
	uint32_t any_form = 0;
	for (size_t row = 0; kind == GZS_TABLE_TIME && row < rows; row++)
		any_form |= parser->forms[row];
	column->forms = any_form ? keep(arena, parser->forms, rows, 4) : NULL;
	return column->values && (column->forms || !any_form) ? GZS_OK : GZS_NO_MEMORY;
}

/* Numbers the words from the last shape on. NULL if memory ran out. */
static uint32_t *keep_choices(const struct gzs_parser *parser, size_t rows, size_t shape_count)
{
	uint32_t *restrict kept = gzs_arena_take(&parser->work->arena, rows, sizeof *kept);
	const uint32_t *choices = parser->choices;
	for (size_t row = 0; kept && row < rows; row++)
		kept[row] = choices[row] - (choices[row] >= FIRST_WORD ? FIRST_WORD - (uint32_t)shape_count : 0);
	return kept;
}

static enum gzs_status keep_column(const struct attempt *attempt, struct gzs_table_column *column)
{
	struct gzs_parser *parser = attempt->parser;
	struct gzs_arena *arena = &parser->work->arena;
	const size_t rows = attempt->fields->rows;
	*column = (struct gzs_table_column){
		.notation = attempt->notation,
		.pattern = parser->inference.time.pattern,
		.shapes = keep(arena, attempt->shapes, attempt->shape_count, sizeof *column->shapes),
		.shape_count = attempt->shape_count,
		.words = gzs_arena_take(arena, attempt->word_count, sizeof *column->words),
		.word_count = attempt->word_count};
	if (!column->shapes || !column->words)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < column->word_count; i++)
		column->words[i] = gzs_fields_at(attempt->fields, parser->firsts[i]);
	if (gzs_table_has_choices(column) && !(column->choices = keep_choices(parser, rows, column->shape_count)))
		return GZS_NO_MEMORY;
	return keep_values(parser, rows, column);
}

/* A column of numbers or times must have one. */
static bool has_only_words(const struct attempt *attempt)
{
	const size_t rows = attempt->fields->rows;
	size_t row = 0;
	while (attempt->left_count == rows && row < rows && attempt->parser->choices[row] >= FIRST_WORD)
		row++;
	return row == rows;
}

static enum gzs_status parse_fields(struct gzs_parser *parser, const struct gzs_fields *fields,
				    struct gzs_sample *sample, struct gzs_table_column *column)
{
	struct attempt attempt;
	attempt.parser = parser;
	attempt.fields = fields;
	GZS_TRY(parse(&attempt, parser->inference.notation.kind));
	GZS_TRY(try_again(&attempt, sample));
	if (has_only_words(&attempt))
		GZS_TRY(parse(&attempt, GZS_TABLE_WORDS));
	return keep_column(&attempt, column);
}

/* Gives each row the word of its rank. NULL `words` stay so. */
static bool spread(struct gzs_arena *arena, const struct gzs_indexed *texts, unsigned width, size_t rows, void *words)
{
	void **array = words;
	return !*array || (*array = gzs_indexed_expand(arena, &(struct gzs_indexed){*array, texts->count, texts->ranks},
						       width, rows));
}

static enum gzs_status spread_all(struct gzs_arena *arena, const struct gzs_indexed *texts, size_t rows,
				  struct gzs_table_column *column)
{
	const bool done = spread(arena, texts, column->width, rows, &column->values) &&
			  spread(arena, texts, 4, rows, &column->choices) &&
			  spread(arena, texts, 4, rows, &column->forms);
	return done ? GZS_OK : GZS_NO_MEMORY;
}

/* Parses only the `count` texts that the parser has ranked. */
static enum gzs_status parse_distinct(struct gzs_parser *parser, const struct gzs_fields *fields, size_t count,
				      struct gzs_sample *sample, struct gzs_table_column *column)
{
	struct gzs_arena *arena = &parser->work->arena;
	struct gzs_indexed texts = {NULL, count, keep(arena, parser->ranks, fields->rows, sizeof *texts.ranks)};
	uint32_t *starts = gzs_arena_take(arena, 2 * count, sizeof *starts);
	if (!texts.ranks || !starts)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++) {
		starts[i] = fields->starts[parser->firsts[i]];
		starts[count + i] = fields->lengths[parser->firsts[i]];
	}
	for (size_t i = 0; i < sample->count; i++)
		sample->weights[i] = (uint32_t)((uint64_t)sample->weights[i] * count / fields->rows + 1);
	GZS_TRY(parse_fields(parser, &(struct gzs_fields){fields->text, starts, starts + count, count}, sample,
			     column));
	texts.values = column->values;
	column->distinct = texts;
	return spread_all(arena, &texts, fields->rows, column);
}

/* Whether every row has the same text, of at most 8 bytes. Most columns show within a few rows that they have not. */
GZS_INLINE bool is_constant_loop(const struct gzs_fields *fields)
{
	const uint32_t length = fields->lengths[0];
	const uint64_t first = gzs_load_le64(fields->text + fields->starts[0]);
	bool same = length <= 8;
	for (size_t from = 0; same && from < fields->rows; from += TRIAL_ROWS) {
		const size_t end = GZS_MIN(from + TRIAL_ROWS, fields->rows);
		uint32_t lengths = 0;
		uint64_t texts = 0;
		for (size_t row = from; row < end; row++)
			lengths |= fields->lengths[row] ^ length;
#pragma GCC unroll 8
		for (size_t row = from; length && row < end; row++)
			texts |= gzs_load_le64(fields->text + fields->starts[row]) ^ first;
		same = !lengths && !(texts & gzs_low_mask(8 * length));
	}
	return same;
}
GZS_KERNEL(bool, is_constant, (const struct gzs_fields *fields), (fields))

/* Parses the first row for all. */
static enum gzs_status parse_constant(struct gzs_parser *parser, const struct gzs_fields *fields,
				      struct gzs_table_column *column)
{
	const struct gzs_fields one = {fields->text, fields->starts, fields->lengths, 1};
	struct gzs_sample sample;
	sample.count = 0;
	gzs_sample_add(&sample, &one, NULL, 1, 1);
	gzs_infer(&sample, parser->text, parser->decimal, parser->order, &parser->inference);
	GZS_TRY(parse_fields(parser, &one, &sample, column));
	return spread_all(&parser->work->arena, &(struct gzs_indexed){.count = 1}, fields->rows, column);
}

static bool has_long_numbers(const struct gzs_inference *inference, const struct gzs_sample *sample)
{
	size_t bytes = 0;
	for (size_t i = 0; i < sample->count; i++)
		bytes += sample->lengths[i];
	const bool padded = inference->notation.kind == GZS_TABLE_SCALED && inference->shape.width;
	return inference->notation.kind >= GZS_TABLE_SCALED && !padded && bytes > SHORT_BYTES * sample->count;
}

enum gzs_status gzs_parse_column(struct gzs_parser *parser, const struct gzs_fields *fields,
				 struct gzs_table_column *column)
{
	if (fields->rows && is_constant(parser->work->kernels, fields))
		return parse_constant(parser, fields, column);
	struct gzs_sample sample;
	sample.count = 0;
	gzs_sample_add(&sample, fields, NULL, fields->rows,
		       GZS_MIN(12 + fields->rows / 128, GZS_SAMPLE_MAX / (parser->hurried ? 4U : 2U)));
	gzs_infer(&sample, parser->text, parser->decimal, parser->order, &parser->inference);
	const size_t texts = has_long_numbers(&parser->inference, &sample)
				     ? gzs_intern(&parser->interner, fields, NULL, fields->rows, TRIAL_ROWS,
						  parser->ranks, parser->firsts)
				     : 0;
	return texts ? parse_distinct(parser, fields, texts, &sample, column)
		     : parse_fields(parser, fields, &sample, column);
}
