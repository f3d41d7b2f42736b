/* From a block of text to a payload. */
#include "column/column.h"
#include "table/frame.h"
#include "table/parse.h"
#include "table/range.h"
#include "table/relate.h"
#include "table/relation.h"

/* Fewer rows cannot repay the descriptions of their columns. */
#define MIN_ROWS 3
/* Blocks this small are always tried as plain text too. */
#define SMALL_BYTES 8192

struct encoder {
	struct gzs_work *work;
	const struct gzs_table_options *options;
	struct gzs_table table;
	struct gzs_table_column *columns;
	const uint32_t *order; /* of grouped columns */
	size_t word_bytes;     /* of the text that no number or time stands for, counted wherever it occurs */
};

/* The rows of a column as they are stored: the row of each item, or NULL for all in turn. */
struct picking {
	const uint32_t *rows;
	size_t count;
};

/* NULL if memory ran out. */
static const void *pick(struct gzs_arena *arena, struct picking picking, const void *items, unsigned width)
{
	if (!picking.rows || !items)
		return items;
	void *picked = gzs_arena_take(arena, picking.count, width);
	for (size_t i = 0; picked && width == 8 && i < picking.count; i++)
		((uint64_t *)picked)[i] = ((const uint64_t *)items)[picking.rows[i]];
	for (size_t i = 0; picked && width == 4 && i < picking.count; i++)
		((uint32_t *)picked)[i] = ((const uint32_t *)items)[picking.rows[i]];
	return picked;
}

/* A column's values as they would be stored. */
struct stored {
	struct picking picking;
	enum gzs_type type;
	const void *values;
};

static enum gzs_status arrange(struct encoder *encoder, const struct gzs_table_column *column, struct stored *stored)
{
	struct gzs_arena *arena = &encoder->work->arena;
	const size_t rows = encoder->table.rows;
	const uint32_t *order = column->grouped ? encoder->order : NULL;
	stored->picking = (struct picking){order, rows};
	if (column->choices && column->word_count) {
		uint32_t *with_values = gzs_arena_take(arena, rows, sizeof *with_values);
		if (!with_values)
			return GZS_NO_MEMORY;
		size_t count = 0;
		for (uint32_t i = 0; i < rows; i++) {
			with_values[count] = order ? order[i] : i;
			count += column->choices[with_values[count]] < column->shape_count;
		}
		stored->picking = (struct picking){with_values, count};
	}
	void *values = column->values;
	if (column->relation.count && (values = gzs_arena_take(arena, rows, column->width))) {
		memcpy(values, column->values, rows * column->width);
		gzs_relation_apply(encoder->work->avx2, encoder->columns, column, false, values, rows);
	}
	bool floats = column->notation.kind >= GZS_TABLE_F64 && !column->relation.count;
	stored->type = column->width == 8 ? (floats ? GZS_F64 : GZS_I64) : (floats ? GZS_F32 : GZS_I32);
	stored->values = pick(arena, stored->picking, values, column->width);
	return stored->values ? GZS_OK : GZS_NO_MEMORY;
}

static uint64_t estimate(struct gzs_work *work, const struct stored *stored)
{
	return gzs_column_estimate_bits(work, stored->type, stored->values, stored->picking.count);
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

/* Items of 32 bits, or zeros if there are none. */
static enum gzs_status write_words(struct encoder *encoder, struct picking picking, const uint32_t *items,
				   struct gzs_buffer *out)
{
	struct gzs_work *work = encoder->work;
	const void *picked = items ? pick(&work->arena, picking, items, sizeof *items)
				   : gzs_arena_take_zeroed(&work->arena, picking.count, sizeof *items);
	if (!picked)
		return GZS_NO_MEMORY;
	return gzs_column_encode(work, encoder->options->level, GZS_CODEC_AUTO, GZS_U32, picked, picking.count, out);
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

static enum gzs_status write_column(struct encoder *encoder, size_t index, struct gzs_buffer *out)
{
	struct gzs_work *work = encoder->work;
	struct gzs_table_column *column = &encoder->columns[index];
	const int level = encoder->options->level;
	struct stored stored;
	GZS_TRY(settle(encoder, column, &stored));
	gzs_table_column_write(column, index, out);
	GZS_TRY(gzs_texts_write(work, level, column->words, column->word_count, out));
	if (column->choices)
		GZS_TRY(write_words(encoder,
				    (struct picking){column->grouped ? encoder->order : NULL, encoder->table.rows},
				    column->choices, out));
	GZS_TRY(gzs_column_encode(work, level, codec_for(encoder, column, stored.type), stored.type, stored.values,
				  stored.picking.count, out));
	return column->notation.kind == GZS_TABLE_TIME ? write_words(encoder, stored.picking, column->forms, out)
						       : GZS_OK;
}

static enum gzs_status write_columns(struct encoder *encoder, struct gzs_buffer *out)
{
	struct gzs_work *work = encoder->work;
	const struct gzs_table_options *options = encoder->options;
	if (options->level > GZS_LEVEL_MIN && options->codec == GZS_CODEC_AUTO)
		GZS_TRY(gzs_table_relate(work, &encoder->table, encoder->columns, &encoder->order));
	GZS_TRY(gzs_table_write(work, options->level, &encoder->table, out));
	const struct gzs_arena_mark mark = work->arena.top;
	for (size_t i = 0; i < encoder->table.plan.dialect.columns; i++) {
		const size_t start = out->size;
		GZS_TRY(write_column(encoder, i, out));
		GZS_TRY(gzs_put_size_before(out, start));
		gzs_arena_release(&work->arena, mark);
	}
	return GZS_OK;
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

/* Parses every column, or only those that the range of times needs. */
static enum gzs_status parse_columns(struct encoder *encoder, const struct gzs_grid *grid, bool all,
				     struct gzs_table_summary *summary)
{
	struct gzs_work *work = encoder->work;
	const struct gzs_table *table = &encoder->table;
	const struct gzs_table_plan *plan = &table->plan;
	struct gzs_parser parser = {.work = work,
				    .text = {grid->text, table->text_bytes},
				    .decimal = plan->dialect.decimal,
				    .order = encoder->options->date_order};
	GZS_TRY(gzs_parser_init(&parser, table->rows));
	encoder->columns = gzs_arena_take(&work->arena, plan->dialect.columns, sizeof *encoder->columns);
	if (!encoder->columns)
		return GZS_NO_MEMORY;
	bool order_is_guess = false;
	for (size_t i = 0; i < plan->dialect.columns; i++) {
		if (!all && i + 1 != plan->time_column && i + 1 != plan->clock_column)
			continue;
		const struct gzs_fields fields = gzs_grid_column(work->avx2, grid, table, i, parser.lengths);
		GZS_TRY(gzs_parse_column(&parser, &fields, &encoder->columns[i]));
		encoder->word_bytes += count_word_bytes(&encoder->columns[i], &fields);
		/* An order that the user gave holds for this run only, not for whoever cuts the stream. */
		if (i + 1 == plan->time_column)
			order_is_guess = encoder->columns[i].pattern.order != GZS_ORDER_UNKNOWN;
	}
	if (plan->time_column && grid->data_rows == table->rows)
		gzs_table_find_range(work->avx2, table, encoder->columns, order_is_guess, summary);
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
	return table->text_bytes < SMALL_BYTES || plain > table->text_bytes / 4 || bytes > table->text_bytes / 2;
}

static enum gzs_status encode(struct encoder *encoder, struct gzs_span raw, struct gzs_table_summary *summary,
			      struct gzs_buffer *out)
{
	struct gzs_table *table = &encoder->table;
	struct gzs_grid grid;
	GZS_TRY(gzs_grid_build(encoder->work, raw, table, &grid));
	*summary = (struct gzs_table_summary){.rows = grid.data_rows + table->plan.completes_row};
	const size_t start = out->size;
	const bool by_column = table->rows >= MIN_ROWS;
	if (table->rows)
		GZS_TRY(parse_columns(encoder, &grid, by_column, summary));
	if (by_column)
		GZS_TRY(write_columns(encoder, out));
	const size_t middle = out->size;
	if (by_column && !may_be_text(encoder, middle - start))
		return GZS_OK;
	table->rows = 0;
	table->head = (struct gzs_span){grid.text, table->text_bytes};
	GZS_TRY(gzs_table_write(encoder->work, encoder->options->level, table, out));
	const size_t plain = out->size - middle;
	if (by_column && plain < middle - start)
		memmove(out->data + start, out->data + middle, plain);
	out->size = start + (by_column ? GZS_MIN(plain, middle - start) : plain);
	return GZS_OK;
}

enum gzs_status gzs_table_encode(struct gzs_work *work, const struct gzs_table_options *options,
				 const struct gzs_table_plan *plan, struct gzs_span raw,
				 struct gzs_table_summary *summary, struct gzs_buffer *out)
{
	const struct gzs_arena_mark mark = work->arena.top;
	struct encoder encoder = {.work = work, .options = options, .table.plan = *plan};
	enum gzs_status status = encode(&encoder, raw, summary, out);
	gzs_arena_release(&work->arena, mark);
	return status;
}
