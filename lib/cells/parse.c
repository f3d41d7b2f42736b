#include "cells/parse.h"

#include "cells/parse_fast.h"
#include "cells/parse_left.h"
#include "cells/parse_slow.h"
#include "cpu/cpu.h"

/* Fields that are longer than this on average take less time to look up than to read. */
#define SHORT_BYTES 8
/* Unless some repeat within this many rows, they are read one by one. */
#define TRIAL_ROWS 64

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

static void parse_times(struct gzs_attempt *attempt)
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

static enum gzs_status parse(struct gzs_attempt *attempt, enum gzs_table_kind kind)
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
	return attempt->left_count ? gzs_parse_left(attempt) : GZS_OK;
}

static bool same_pattern(const struct gzs_time_pattern *a, const struct gzs_time_pattern *b)
{
	return a->count == b->count && !memcmp(a->items, b->items, a->count) && a->scale == b->scale &&
	       a->least_digits == b->least_digits && a->digit_step == b->digit_step;
}

/* A sample can mislead. If much did not fit, the column's form is inferred again with those rows in the sample. */
static enum gzs_status try_again(struct gzs_attempt *attempt, struct gzs_sample *sample)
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
		kept[row] =
			choices[row] - (choices[row] >= GZS_FIRST_WORD ? GZS_FIRST_WORD - (uint32_t)shape_count : 0);
	return kept;
}

static enum gzs_status keep_column(const struct gzs_attempt *attempt, struct gzs_table_column *column)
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
static bool has_only_words(const struct gzs_attempt *attempt)
{
	const size_t rows = attempt->fields->rows;
	size_t row = 0;
	while (attempt->left_count == rows && row < rows && attempt->parser->choices[row] >= GZS_FIRST_WORD)
		row++;
	return row == rows;
}

static enum gzs_status parse_fields(struct gzs_parser *parser, const struct gzs_fields *fields,
				    struct gzs_sample *sample, struct gzs_table_column *column)
{
	struct gzs_attempt attempt;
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
		const size_t text_end = length ? end : from;
#pragma GCC unroll 8
		for (size_t row = from; row < text_end; row++)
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
