#include "cells/field.h"

#include "cpu/cpu.h"
#include "text/digits.h"

/* Missing cells mostly come in runs, so this many rows in turn often all have an item, or none has. */
#define PICK_ROWS 16

enum { KIND_MASK = 7, WIDE = 8, GROUPED = 16, TERMS_SHIFT = 5, PRODUCT = 128 };

static bool read_float(const struct gzs_shape *shape, bool wide, uint64_t bits, struct gzs_scientific *number)
{
	if (wide ? (~bits >> 52 & 0x7ff) == 0 : (~bits >> 23 & 0xff) == 0)
		return false;
	if (shape->precision)
		*number = gzs_precision_round(shape->precision,
					      wide ? bits : gzs_f64_bits(gzs_f32_from_bits((uint32_t)bits)));
	else
		*number = wide ? gzs_f64_shortest(bits) : gzs_f32_shortest((uint32_t)bits);
	return true;
}

bool gzs_notation_read(const struct gzs_notation *notation, const struct gzs_shape *shape, int64_t value,
		       bool *negative, struct gzs_scientific *number)
{
	*negative = value < 0 && !(notation->kind == GZS_TABLE_SCALED && shape->flags & GZS_SHAPE_UNSIGNED);
	if (notation->kind >= GZS_TABLE_F64)
		return read_float(shape, notation->kind == GZS_TABLE_F64, (uint64_t)value, number);
	uint64_t size = *negative ? 0 - (uint64_t)value : (uint64_t)value;
	if (notation->kind == GZS_TABLE_SCALED || !size) {
		*number = (struct gzs_scientific){size, -notation->scale};
		return true;
	}
	uint64_t least = gzs_powers_of_ten[notation->precision - 1];
	uint64_t decade = (size - 1) / (9 * least);
	if (decade > GZS_MAX_SCALE)
		return false;
	*number = (struct gzs_scientific){size - 1 - decade * 9 * least + least,
					  notation->scale + (int)decade - (int)notation->precision + 1};
	return true;
}

size_t gzs_notation_print(const struct gzs_notation *notation, const struct gzs_shape *shape, int64_t value,
			  uint8_t text[GZS_CELL_ROOM])
{
	bool negative;
	struct gzs_scientific number;
	struct gzs_figures figures;
	if (!gzs_notation_read(notation, shape, value, &negative, &number))
		return 0;
	gzs_figures_set(&figures, negative, number);
	return gzs_shape_print(shape, &figures, text);
}

GZS_INLINE struct gzs_tally tally_loop(const uint32_t *choices, size_t rows, uint32_t shapes)
{
	struct gzs_tally tally = {0, 0, 0};
	for (size_t row = 0; row < rows; row++) {
		tally.usual += choices[row] == 0;
		tally.items += choices[row] < shapes;
		tally.most = GZS_MAX(tally.most, choices[row]);
	}
	return tally;
}
GZS_WIDE_KERNEL(struct gzs_tally, tally, (const uint32_t *choices, size_t rows, uint32_t shapes),
		(choices, rows, shapes))

struct gzs_tally gzs_table_tally(const struct gzs_kernels *kernels, const struct gzs_table_column *column, size_t first,
				 size_t rows)
{
	return column->choices ? tally(kernels, column->choices + first, rows, (uint32_t)column->shape_count)
			       : (struct gzs_tally){(uint32_t)rows, (uint32_t)rows, 0};
}

GZS_INLINE void look_up(unsigned width, void *restrict to, struct gzs_indexed indexed, size_t count)
{
	for (size_t i = 0; indexed.ranks && i < count; i++)
		gzs_word_set(to, width, i, gzs_word_get(indexed.values, width, indexed.ranks[i]));
	const uint64_t only = gzs_word_get(indexed.values, width, 0);
	for (size_t i = 0; !indexed.ranks && i < count; i++)
		gzs_word_set(to, width, i, only);
}

void *gzs_indexed_expand(struct gzs_arena *arena, const struct gzs_indexed *indexed, unsigned width, size_t count)
{
	if (!indexed->ranks && indexed->count == count)
		return indexed->values;
	void *to = gzs_arena_take(arena, count, width);
	if (to)
		GZS_BY_WIDTH(width, look_up, to, *indexed, count);
	return to;
}

/* It writes the word after the last item. */
GZS_INLINE void pick(unsigned width, void *restrict items, const struct gzs_table_column *column, const void *words,
		     const uint32_t *order, size_t rows, bool all)
{
	const uint32_t shapes = (uint32_t)column->shape_count;
	const uint32_t *choices = column->choices;
	for (size_t i = 0; all && i < rows; i++)
		gzs_word_set(items, width, i, gzs_word_get(words, width, order[i]));
	for (size_t i = 0, item = 0; !all && i < rows;) {
		const size_t end = GZS_MIN(i + PICK_ROWS, rows);
		const uint32_t count =
			order || end - i < PICK_ROWS ? 1 : tally_loop(choices + i, PICK_ROWS, shapes).items;
		if (count == PICK_ROWS) {
			memcpy((uint8_t *)items + item * width, (const uint8_t *)words + i * width,
			       (size_t)PICK_ROWS * width);
			item += PICK_ROWS;
		}
		for (; count % PICK_ROWS && i < end; i++) {
			const size_t row = order ? order[i] : i;
			gzs_word_set(items, width, item, gzs_word_get(words, width, row));
			item += choices[row] < shapes;
		}
		i = end;
	}
}

void *gzs_table_items(struct gzs_arena *arena, const struct gzs_table_column *column, void *words, unsigned width,
		      const uint32_t *order, size_t rows, size_t count)
{
	if (!words || (!order && count == rows))
		return words;
	void *items = gzs_arena_take(arena, count, width);
	if (items)
		GZS_BY_WIDTH(width, pick, items, column, words, order, rows, count == rows);
	return items;
}

void gzs_table_column_write(const struct gzs_table_column *column, size_t index, struct gzs_buffer *out)
{
	const struct gzs_relation *relation = &column->relation;
	const enum gzs_table_kind kind = column->notation.kind;
	gzs_buffer_put_byte(out, kind | (column->width == 8 ? WIDE : 0U) | (column->grouped ? GROUPED : 0U) |
					 relation->count << TERMS_SHIFT | (relation->product ? PRODUCT : 0U));
	for (unsigned i = 0; i < relation->count; i++) {
		gzs_buffer_put_varint(out, index - relation->columns[i]);
		gzs_buffer_put_signed(out, relation->factors[i]);
	}
	if (kind == GZS_TABLE_TIME)
		gzs_time_pattern_write(&column->pattern, out);
	if (kind == GZS_TABLE_SCALED || kind == GZS_TABLE_DIGITS)
		gzs_buffer_put_signed(out, column->notation.scale);
	if (kind == GZS_TABLE_DIGITS)
		gzs_buffer_put_byte(out, column->notation.precision);
	if (kind >= GZS_TABLE_SCALED) {
		gzs_buffer_put_byte(out, (unsigned)column->shape_count);
		for (size_t i = 0; i < column->shape_count; i++)
			gzs_shape_write(&column->shapes[i], out);
	}
	gzs_buffer_put_varint(out, column->word_count);
}

static enum gzs_status read_relation(struct gzs_cursor *in, size_t index, struct gzs_relation *relation)
{
	for (unsigned i = 0; i < relation->count; i++) {
		size_t back = gzs_cursor_count(in, index);
		if (!back)
			return GZS_CORRUPT;
		relation->columns[i] = (uint32_t)(index - back);
		relation->factors[i] = gzs_cursor_signed(in);
	}
	return GZS_OK;
}

static enum gzs_status read_numbers(struct gzs_arena *arena, struct gzs_cursor *in, struct gzs_table_column *column)
{
	struct gzs_notation *notation = &column->notation;
	int64_t scale = notation->kind <= GZS_TABLE_DIGITS ? gzs_cursor_signed(in) : 0;
	notation->precision = notation->kind == GZS_TABLE_DIGITS ? gzs_cursor_byte(in) : 1;
	column->shape_count = gzs_cursor_byte(in);
	if (scale < -GZS_MAX_SCALE || scale > GZS_MAX_SCALE || notation->precision - 1 >= GZS_MAX_PRECISION ||
	    column->shape_count - 1 >= GZS_MAX_SHAPES)
		return GZS_CORRUPT;
	notation->scale = (int)scale;
	column->shapes = gzs_arena_take(arena, column->shape_count, sizeof *column->shapes);
	if (!column->shapes)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < column->shape_count; i++)
		GZS_TRY(gzs_shape_read(in, &column->shapes[i]));
	return GZS_OK;
}

enum gzs_status gzs_table_column_read(struct gzs_arena *arena, struct gzs_cursor *in, size_t index, size_t rows,
				      struct gzs_table_column *column)
{
	unsigned first = gzs_cursor_byte(in);
	enum gzs_table_kind kind = first & KIND_MASK;
	if (kind > GZS_TABLE_F32)
		return GZS_NEWER;
	*column = (struct gzs_table_column){
		.notation.kind = kind,
		.width = first & WIDE ? 8 : 4,
		.grouped = first & GROUPED,
		.relation = {.count = first >> TERMS_SHIFT & GZS_MAX_TERMS, .product = first & PRODUCT},
		.shape_count = kind == GZS_TABLE_TIME};
	bool wide = kind == GZS_TABLE_TIME || kind == GZS_TABLE_F64;
	if (kind != GZS_TABLE_SCALED && kind != GZS_TABLE_DIGITS && wide != (column->width == 8))
		return GZS_CORRUPT;
	GZS_TRY(read_relation(in, index, &column->relation));
	if (kind == GZS_TABLE_TIME)
		GZS_TRY(gzs_time_pattern_read(in, &column->pattern));
	else if (kind != GZS_TABLE_WORDS)
		GZS_TRY(read_numbers(arena, in, column));
	column->word_count = gzs_cursor_count(in, rows);
	return gzs_cursor_status(in);
}
