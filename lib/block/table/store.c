#include "block/table/store.h"

#include "block/ranges.h"
#include "block/table/frame.h"
#include "block/table/range.h"
#include "block/table/relate.h"
#include "block/table/tokenize.h"
#include "cells/parse.h"
#include "cells/relation.h"
#include "codec/coder/lz.h"
#include "codec/transform/dictionary.h"
#include "codec/transform/plain.h"

/* Fewer rows cannot repay the descriptions of their columns. */
#define MIN_ROWS 3
/* Blocks this small are always tried as plain text too. */
#define SMALL_BYTES 8192
/* Whole rows that repeat suit zstd better than columns. In this many, some thousands of distinct ones show. */
#define TRIAL_ROWS 1024
/* zstd is tried on this much of a part of a stack. */
#define PROBE_BYTES ((size_t)128 << 10)
/* Up to this level the column coder looks for no dictionary. */
#define PLAIN_LEVEL 2

struct encoder {
	struct gzs_work *work;
	const struct gzs_table_options *options;
	struct gzs_table table;
	struct gzs_table_column *columns;
	const uint32_t *order; /* of grouped columns */
	size_t word_bytes;     /* of the text that no number or time stands for, counted wherever it occurs */
	bool rows_repeat;
};

/* A column's values as they would be stored. */
struct stored {
	const uint32_t *order; /* NULL for rows in turn */
	size_t count;
	enum gzs_type type;
	const void *values;
};

/* Of one word for each row, those that are stored. NULL if memory ran out. */
static void *items_of(struct encoder *encoder, const struct gzs_table_column *column, const struct stored *stored,
		      void *words, unsigned width)
{
	return gzs_table_items(&encoder->work->arena, column, words, width, stored->order, encoder->table.rows,
			       stored->count);
}

static enum gzs_status arrange(struct encoder *encoder, const struct gzs_table_column *column, struct stored *stored)
{
	struct gzs_work *work = encoder->work;
	const size_t rows = encoder->table.rows;
	stored->order = column->grouped ? encoder->order : NULL;
	stored->count = gzs_table_tally(work->kernels, column, 0, rows).items;
	void *values = column->values;
	if (column->relation.count && (values = gzs_arena_take(&work->arena, rows, column->width))) {
		memcpy(values, column->values, rows * column->width);
		gzs_relation_apply(work->kernels, encoder->columns, column, false, values, rows);
	}
	bool floats = column->notation.kind >= GZS_TABLE_F64 && !column->relation.count;
	stored->type = column->width == 8 ? (floats ? GZS_F64 : GZS_I64) : (floats ? GZS_F32 : GZS_I32);
	stored->values = items_of(encoder, column, stored, values, column->width);
	return stored->values ? GZS_OK : GZS_NO_MEMORY;
}

static uint64_t estimate(struct gzs_work *work, const struct stored *stored)
{
	return gzs_column_estimate_bits(work, stored->type, stored->values, stored->count);
}

/* Arranges the values, with the relation that was proposed only if it holds up. */
static enum gzs_status settle(struct encoder *encoder, struct gzs_table_column *column, struct stored *stored)
{
	GZS_TRY(arrange(encoder, column, stored));
	if (!column->relation.count)
		return GZS_OK;
	struct gzs_table_column alone = *column;
	struct stored other;
	alone.relation = (struct gzs_relation){0};
	GZS_TRY(arrange(encoder, &alone, &other));
	const uint64_t related = estimate(encoder->work, stored);
	if (related + related / 32 >= estimate(encoder->work, &other)) {
		*column = alone;
		*stored = other;
	}
	return GZS_OK;
}

/* A ramp is read without printing each row if it is level, and packing would not look for one. */
static enum gzs_status write_words(struct encoder *encoder, enum gzs_type type, const void *words, size_t count,
				   struct gzs_buffer *out)
{
	const int level = encoder->options->level;
	if (!words)
		return GZS_NO_MEMORY;
	if (level == GZS_LEVEL_MIN && gzs_ramp_write(out, encoder->work->kernels, gzs_type_width(type), words, count))
		return gzs_buffer_status(out);
	return gzs_column_encode(encoder->work, level, GZS_CODEC_AUTO, type, words, count, out);
}

/* The texts that the parser found make a dictionary for nothing. */
static enum gzs_status write_dictionary(struct encoder *encoder, const struct gzs_table_column *column,
					const struct stored *stored, struct gzs_buffer *out)
{
	const struct gzs_indexed *distinct = &column->distinct;
	gzs_dictionary_write(out, distinct->count);
	GZS_TRY(write_words(encoder, stored->type, distinct->values, distinct->count, out));
	return write_words(encoder, GZS_U32, items_of(encoder, column, stored, distinct->ranks, 4), stored->count, out);
}

/* A named codec is used wherever it can take the values. */
static enum gzs_codec codec_for(const struct encoder *encoder, const struct gzs_table_column *column,
				enum gzs_type type)
{
	const enum gzs_codec codec = encoder->options->codec;
	if (column->notation.kind == GZS_TABLE_WORDS || (codec == GZS_CODEC_GORILLA32 && column->width != 4) ||
	    (codec == GZS_CODEC_TRIPACK && gzs_type_is_float(type)))
		return GZS_CODEC_AUTO;
	return codec;
}

static enum gzs_status write_values(struct encoder *encoder, const struct gzs_table_column *column,
				    const struct stored *stored, struct gzs_buffer *out)
{
	const enum gzs_codec codec = codec_for(encoder, column, stored->type);
	const int level = encoder->options->level;
	if (codec != GZS_CODEC_AUTO)
		return gzs_column_encode(encoder->work, level, codec, stored->type, stored->values, stored->count, out);
	const bool few = level <= PLAIN_LEVEL && column->distinct.ranks && column->distinct.count <= stored->count &&
			 !column->relation.count;
	/* Floats that come many times each seldom pack better as they are. */
	if (few && level == GZS_LEVEL_MIN && gzs_type_is_float(stored->type) &&
	    column->distinct.count <= stored->count / 8)
		return write_dictionary(encoder, column, stored, out);
	const size_t start = out->size;
	GZS_TRY(write_words(encoder, stored->type, stored->values, stored->count, out));
	const size_t middle = out->size;
	if (few) {
		GZS_TRY(write_dictionary(encoder, column, stored, out));
		gzs_keep_smaller(out, start, middle);
	}
	return GZS_OK;
}

static enum gzs_status write_column(struct encoder *encoder, size_t index, struct gzs_buffer *out)
{
	struct gzs_table_column *column = &encoder->columns[index];
	const size_t rows = encoder->table.rows;
	struct stored stored;
	GZS_TRY(settle(encoder, column, &stored));
	gzs_table_column_write(column, index, out);
	GZS_TRY(gzs_texts_write(encoder->work, encoder->options->level, column->words, column->word_count, out));
	const struct stored all = {.order = stored.order, .count = rows};
	if (column->choices)
		GZS_TRY(write_words(encoder, GZS_U32, items_of(encoder, column, &all, column->choices, 4), rows, out));
	GZS_TRY(write_values(encoder, column, &stored, out));
	if (column->forms)
		return write_words(encoder, GZS_U32, items_of(encoder, column, &stored, column->forms, 4), stored.count,
				   out);
	if (column->notation.kind == GZS_TABLE_TIME)
		gzs_ramp_write(out, &gzs_kernels_portable, 4, &(uint32_t){0}, 1);
	return gzs_buffer_status(out);
}

static enum gzs_status relate(struct encoder *encoder)
{
	if (encoder->options->level == GZS_LEVEL_MIN || encoder->options->codec != GZS_CODEC_AUTO)
		return GZS_OK;
	return gzs_table_relate(encoder->work, &encoder->table, encoder->columns, &encoder->order);
}

static enum gzs_status write_each_column(struct encoder *encoder, struct gzs_buffer *out)
{
	struct gzs_work *work = encoder->work;
	const struct gzs_arena_mark mark = work->arena.top;
	for (size_t i = encoder->table.implied_count; i < encoder->table.plan.dialect.columns; i++) {
		const size_t start = out->size;
		GZS_TRY(write_column(encoder, i, out));
		GZS_TRY(gzs_put_size_before(out, start));
		gzs_arena_release(&work->arena, mark);
	}
	return GZS_OK;
}

static enum gzs_status write_columns(struct encoder *encoder, struct gzs_buffer *out)
{
	GZS_TRY(relate(encoder));
	GZS_TRY(gzs_table_write(encoder->work, encoder->options->level, &encoder->table, out));
	return write_each_column(encoder, out);
}

enum gzs_status gzs_table_store_columns(struct gzs_work *work, const struct gzs_table_options *options,
					const struct gzs_table *table, struct gzs_table_column *columns,
					struct gzs_buffer *out)
{
	struct encoder encoder = {.work = work, .options = options, .table = *table, .columns = columns};
	GZS_TRY(relate(&encoder));
	gzs_buffer_put_byte(out, (unsigned)encoder.table.key_count);
	for (size_t i = 0; i < encoder.table.key_count; i++)
		gzs_buffer_put_varint(out, encoder.table.keys[i]);
	return write_each_column(&encoder, out);
}

static size_t count_word_bytes(const struct gzs_table_column *column, const struct gzs_fields *fields)
{
	size_t bytes = 0;
	for (size_t i = 0; i < column->word_count; i++)
		bytes += column->words[i].bytes + 1;
	/* A few tags, however often they come, are no work for zstd. */
	bool many = column->notation.kind == GZS_TABLE_WORDS && column->word_count > 32;
	return many ? (size_t)((uint64_t)bytes * fields->rows / column->word_count) : bytes;
}

static bool only_rises_or_falls(const struct gzs_table_column *column, size_t rows)
{
	size_t rises = 0, falls = 0;
	for (size_t row = 1; row < rows && (rises + 1 == row || falls + 1 == row); row++) {
		rises += gzs_table_value(column, row) > gzs_table_value(column, row - 1);
		falls += gzs_table_value(column, row) < gzs_table_value(column, row - 1);
	}
	return rises + 1 == rows || falls + 1 == rows;
}

/* Whether whole rows come many times. Mostly a time or a count shows at once that they do not. */
static bool have_repeats(const struct encoder *encoder, const struct gzs_tokens *tokens, struct gzs_parser *parser)
{
	const struct gzs_table *table = &encoder->table;
	const size_t trial = TRIAL_ROWS / (parser->hurried ? 8U : 1U);
	if (only_rises_or_falls(&encoder->columns[GZS_MAX(table->plan.time_column, 1) - 1],
				GZS_MIN(trial, table->rows)))
		return false;
	const struct gzs_fields rows = gzs_tokens_columns(encoder->work->kernels, tokens, table, 0,
							  table->plan.dialect.columns, parser->lengths);
	return gzs_intern(&parser->interner, &rows, NULL, rows.rows, trial, parser->ranks, parser->firsts);
}

/* Parses every column, or only those that the range of times needs. */
static enum gzs_status parse_columns(struct encoder *encoder, const struct gzs_tokens *tokens, bool all,
				     struct gzs_table_summary *summary)
{
	struct gzs_work *work = encoder->work;
	const struct gzs_table *table = &encoder->table;
	const struct gzs_table_plan *plan = &table->plan;
	struct gzs_parser parser = {.work = work,
				    .text = {tokens->text, table->text_bytes},
				    .decimal = plan->dialect.decimal,
				    .order = encoder->options->date_order,
				    .hurried = encoder->options->level == GZS_LEVEL_MIN};
	GZS_TRY(gzs_parser_init(&parser, table->rows));
	encoder->columns = gzs_arena_take(&work->arena, plan->dialect.columns, sizeof *encoder->columns);
	if (!encoder->columns)
		return GZS_NO_MEMORY;
	bool order_is_guess = false;
	for (size_t i = 0; i < plan->dialect.columns; i++) {
		if (!all && i + 1 != plan->time_column && i + 1 != plan->clock_column)
			continue;
		const struct gzs_fields fields = gzs_tokens_columns(work->kernels, tokens, table, i, 1, parser.lengths);
		GZS_TRY(gzs_parse_column(&parser, &fields, &encoder->columns[i]));
		encoder->word_bytes += count_word_bytes(&encoder->columns[i], &fields);
		/* An order that the user gave holds for this run only, not for whoever cuts the stream. */
		if (i + 1 == plan->time_column)
			order_is_guess = encoder->columns[i].pattern.order != GZS_ORDER_UNKNOWN;
	}
	if (all && plan->dialect.columns > 1)
		encoder->rows_repeat = have_repeats(encoder, tokens, &parser);
	if (plan->time_column && tokens->data_rows == table->rows)
		gzs_table_find_range(work->kernels, table, encoder->columns, order_is_guess, summary);
	return GZS_OK;
}

/* Whether zstd alone may do better than the `bytes` that the columns took. */
static bool may_be_text(const struct encoder *encoder, size_t bytes)
{
	const struct gzs_table *table = &encoder->table;
	size_t plain = encoder->word_bytes;
	for (size_t i = 0; i < table->edit_count; i++)
		plain += table->edits[i].text.bytes + 1;
	if (encoder->options->codec != GZS_CODEC_AUTO)
		return bytes > table->text_bytes;
	return table->text_bytes < SMALL_BYTES || encoder->rows_repeat || plain > table->text_bytes / 4 ||
	       bytes > table->text_bytes / 2;
}

/*
 * Runs of fields may repeat in a wide table, which nothing shows once it is stacked. The quickest zstd looks for them.
 */
static enum gzs_status probe_repeats(struct encoder *encoder, struct gzs_span text, size_t bytes,
				     struct gzs_buffer *out)
{
	const size_t start = out->size;
	const size_t probed = GZS_MIN(text.bytes, PROBE_BYTES);
	GZS_TRY(gzs_lz_encode(encoder->work, 1, text.at + (text.bytes - probed) / 2, probed, out));
	encoder->rows_repeat = (uint64_t)(out->size - start) * text.bytes < (uint64_t)(bytes + bytes / 3) * probed;
	out->size = start;
	return GZS_OK;
}

static void add_ranges(const struct encoder *encoder, size_t payload_bytes)
{
	for (size_t i = 0; i < encoder->table.plan.dialect.columns; i++) {
		const struct gzs_table_column *column = &encoder->columns[i];
		const enum gzs_table_kind kind = column->notation.kind;
		const bool wide = column->width == 8;
		const struct gzs_ranged_column ranged = {
			kind >= GZS_TABLE_F64 ? (wide ? GZS_F64 : GZS_F32) : (wide ? GZS_I64 : GZS_I32),
			kind >= GZS_TABLE_SCALED ? column->values : NULL, encoder->table.rows, column->choices,
			(uint32_t)column->shape_count};
		if (!gzs_ranges_add(encoder->work, &ranged, gzs_ranges_room(payload_bytes)))
			return;
	}
}

enum gzs_status gzs_table_store(struct gzs_work *work, const struct gzs_table_options *options, struct gzs_span raw,
				struct gzs_table_draft *draft, struct gzs_buffer *out)
{
	struct encoder encoder = {.work = work, .options = options, .table.plan = draft->table.plan};
	struct gzs_table *table = &encoder.table;
	struct gzs_tokens tokens;
	GZS_TRY(gzs_tokenize(work, raw, table, &tokens));
	draft->summary = (struct gzs_table_summary){.rows = tokens.data_rows + table->plan.completes_row};
	draft->table = *table;
	draft->table.rows = 0;
	draft->table.head = (struct gzs_span){tokens.text, table->text_bytes};
	const struct gzs_arena_mark mark = work->arena.top;
	const size_t start = out->size;
	const bool by_column = table->rows >= MIN_ROWS;
	if (table->rows)
		GZS_TRY(parse_columns(&encoder, &tokens, by_column, &draft->summary));
	if (by_column)
		GZS_TRY(write_columns(&encoder, out));
	const size_t middle = out->size;
	if (by_column && draft->wants_ranges)
		add_ranges(&encoder, middle - start);
	gzs_arena_release(&work->arena, mark);
	if (by_column && draft->is_part && options->level > GZS_LEVEL_MIN)
		GZS_TRY(probe_repeats(&encoder, draft->table.head, middle - start, out));
	if (by_column && !may_be_text(&encoder, middle - start))
		return GZS_OK;
	GZS_TRY(gzs_table_write(work, options->level, &draft->table, out));
	if (by_column)
		gzs_keep_smaller(out, start, middle);
	if (draft->wants_ranges && out->size != middle)
		work->ranges->size = 0;
	return GZS_OK;
}
