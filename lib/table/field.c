#include "table/field.h"

#include "cpu/cpu.h"
#include "text/digits.h"

enum { KIND_MASK = 7, WIDE = 8, GROUPED = 16, TERMS_SHIFT = 5 };

static bool read_float(const struct gzs_shape *shape, bool wide, uint64_t bits, struct gzs_scientific *number)
{
	if (wide ? (~bits >> 52 & 0x7ff) == 0 : (~bits >> 23 & 0xff) == 0)
		return false;
	if (shape->precision)
		*number = gzs_f64_round(wide ? bits : gzs_f64_bits(gzs_f32_from_bits((uint32_t)bits)), shape->precision);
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

void gzs_table_column_write(const struct gzs_table_column *column, size_t index, struct gzs_buffer *out)
{
	const struct gzs_relation *relation = &column->relation;
	const enum gzs_table_kind kind = column->notation.kind;
	gzs_buffer_put_byte(out, kind | (column->width == 8 ? WIDE : 0U) | (column->grouped ? GROUPED : 0U) |
					 relation->count << TERMS_SHIFT);
	if (relation->count)
		gzs_buffer_put_byte(out, relation->shift);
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
	relation->shift = relation->count ? gzs_cursor_byte(in) : 0;
	for (unsigned i = 0; i < relation->count; i++) {
		size_t back = gzs_cursor_count(in, index);
		if (!back)
			return GZS_CORRUPT;
		relation->columns[i] = (uint32_t)(index - back);
		relation->factors[i] = gzs_cursor_signed(in);
	}
	return relation->shift < 64 ? GZS_OK : GZS_CORRUPT;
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
	if (kind > GZS_TABLE_F32 || first >> TERMS_SHIFT > GZS_MAX_TERMS)
		return GZS_NEWER;
	*column = (struct gzs_table_column){.notation.kind = kind,
					    .width = first & WIDE ? 8 : 4,
					    .grouped = first & GROUPED,
					    .relation.count = first >> TERMS_SHIFT,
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

#define SUM_ROWS 256

GZS_INLINE void add_term(uint64_t *restrict sums, const void *values, unsigned width, uint64_t factor, size_t count)
{
	for (size_t i = 0; factor == 1 && i < count; i++)
		sums[i] += (uint64_t)gzs_word_signed(gzs_word_get(values, width, i), width);
	for (size_t i = 0; factor != 1 && i < count; i++)
		sums[i] += factor * (uint64_t)gzs_word_signed(gzs_word_get(values, width, i), width);
}

GZS_INLINE void add_sums(void *values, unsigned width, const uint64_t *restrict sums, unsigned shift, bool add,
			 size_t count)
{
	/* An arithmetic shift, made of logical ones. */
	const uint64_t top = UINT64_C(1) << 63;
	const uint64_t flip = add ? 0 : UINT64_MAX;
	for (size_t i = 0; i < count; i++) {
		uint64_t sum = ((sums[i] ^ top) >> shift) - (top >> shift);
		gzs_word_set(values, width, i, gzs_word_get(values, width, i) + ((sum ^ flip) - flip));
	}
}

GZS_INLINE void relate_loop(const struct gzs_table_column *columns, const struct gzs_table_column *column, bool add,
			    void *values, size_t rows)
{
	const struct gzs_relation *relation = &column->relation;
	for (size_t first = 0; first < rows; first += SUM_ROWS) {
		uint64_t sums[SUM_ROWS] = {0};
		size_t count = GZS_MIN(rows - first, SUM_ROWS);
		for (unsigned i = 0; i < relation->count; i++) {
			const struct gzs_table_column *other = &columns[relation->columns[i]];
			if (other->width == 8)
				add_term(sums, (int64_t *)other->values + first, 8, (uint64_t)relation->factors[i], count);
			else
				add_term(sums, (int32_t *)other->values + first, 4, (uint64_t)relation->factors[i], count);
		}
		if (column->width == 8)
			add_sums((int64_t *)values + first, 8, sums, relation->shift, add, count);
		else
			add_sums((int32_t *)values + first, 4, sums, relation->shift, add, count);
	}
}
GZS_KERNEL_VOID(relate,
		(const struct gzs_table_column *columns, const struct gzs_table_column *column, bool add, void *values,
		 size_t rows),
		(columns, column, add, values, rows))

void gzs_relation_apply(bool avx2, const struct gzs_table_column *columns, const struct gzs_table_column *column,
			bool add, void *values, size_t rows)
{
	if (column->relation.count)
		relate(avx2, columns, column, add, values, rows);
}

uint32_t *gzs_table_order(struct gzs_arena *arena, const struct gzs_table_column *columns, const uint32_t *keys,
			  size_t key_count, size_t rows)
{
	uint32_t *order = gzs_arena_take(arena, rows, sizeof *order);
	struct gzs_arena_mark mark = arena->top;
	uint32_t *before = gzs_arena_take(arena, rows, sizeof *before);
	uint32_t *next = gzs_arena_take(arena, UINT16_MAX + 2, sizeof *next);
	if (!order || !before || !next)
		return NULL;
	for (uint32_t row = 0; row < rows; row++)
		order[row] = row;
	for (size_t k = 0; k < key_count; k++) {
		const struct gzs_table_column *key = &columns[keys[k]];
		size_t most = 0;
		for (size_t row = 0; row < rows; row++)
			most |= (uint16_t)gzs_table_value(key, row);
		memset(next, 0, (most + 2) * sizeof *next);
		for (size_t row = 0; row < rows; row++)
			next[(uint16_t)gzs_table_value(key, row) + 1]++;
		for (size_t i = 0; i < most; i++)
			next[i + 1] += next[i];
		memcpy(before, order, rows * sizeof *order);
		for (size_t i = 0; i < rows; i++)
			order[next[(uint16_t)gzs_table_value(key, before[i])]++] = before[i];
	}
	gzs_arena_release(arena, mark);
	return order;
}
