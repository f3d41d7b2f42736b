#include "cells/print_number.h"

#include "cpu/cpu.h"
#include "cpu/stencil_model.h"
#include "text/digits.h"
#include "text/double_quick.h"

#define SHORT_DIGITS 8
#define LONG_DIGITS 20
#define PART 100000000
/* A set is 36 KiB, and the list is searched for every column. Columns past this many sets print the slow way. */
#define MAX_SETS 256

struct gzs_stencils {
	struct gzs_stencil_set set;
	const struct gzs_number_printer *owner;
	struct gzs_stencils *next;
};

GZS_INLINE const struct gzs_shape *shape_of(const struct gzs_number_printer *printing)
{
	return &printing->column->shapes[printing->shape];
}

/* Stencils are found by exponent and digits. Those of other scales or lengths would only push one another out. */
static bool can_share(const struct gzs_number_printer *a, const struct gzs_number_printer *b)
{
	const struct gzs_notation *one = &a->column->notation;
	const struct gzs_notation *other = &b->column->notation;
	return one->kind == other->kind && one->precision == other->precision && a->column->width == b->column->width &&
	       (one->kind != GZS_TABLE_SCALED || one->scale == other->scale) && a->glue.bytes == b->glue.bytes &&
	       !memcmp(a->glue.text, b->glue.text, a->glue.bytes) &&
	       !memcmp(shape_of(a), shape_of(b), sizeof(struct gzs_shape));
}

enum gzs_status gzs_number_printer_prepare(struct gzs_work *work, struct gzs_number_printer *printing,
					   struct gzs_stencils **list)
{
	size_t sets = 0;
	for (; *list && !can_share(printing, (*list)->owner); list = &(*list)->next)
		sets++;
	if (!*list && work->kernels->stencil_print && sets < MAX_SETS) {
		if (!(*list = gzs_arena_take(&work->arena, 1, sizeof **list)))
			return GZS_NO_MEMORY;
		memset((*list)->set.keys, 0, sizeof(*list)->set.keys);
		(*list)->set.longest = 0;
		(*list)->owner = printing;
		(*list)->next = NULL;
	}
	printing->stencils = *list;
	return GZS_OK;
}

enum gzs_status gzs_print_number(struct gzs_work *work, const struct gzs_number_printer *printing, size_t shape,
				 int64_t value, struct gzs_slot *slot)
{
	uint8_t text[GZS_CELL_ROOM];
	const size_t bytes =
		gzs_notation_print(&printing->column->notation, &printing->column->shapes[shape], value, text);
	slot->bytes = GZS_CELL_UNPRINTABLE;
	return bytes ? gzs_slot_set(slot, (struct gzs_span){text, bytes}, &printing->glue, &work->arena) : GZS_OK;
}

GZS_INLINE uint32_t key_of(bool is_long, int exponent, bool negative)
{
	return (uint32_t)(exponent + (is_long ? GZS_STENCIL_LONG_BIAS : GZS_STENCIL_SHORT_BIAS)) << 1 | negative;
}

/*
 * Describes number i of the batch for gzs_shape_print, but with the index of each digit in place of the digit. Printing
 * that shows where in the text each digit goes.
 */
static void find_picks(const struct gzs_stencil_batch *batch, size_t i, struct gzs_figures *figures)
{
	const int places = batch->is_long ? LONG_DIGITS : SHORT_DIGITS;
	const int tops = batch->is_long ? LONG_DIGITS - 16 : 0;
	const uint8_t *digits = batch->digits + (size_t)(places - tops) * i;
	uint32_t used = 0;
	for (int place = 0; place < places; place++)
		used |= (uint32_t)((place < tops ? (uint8_t)(batch->tops[i] >> 8 * place) : digits[place - tops]) != 0)
			<< place;
	const int first = used ? __builtin_ctz(used) : 0;
	const uint32_t key = batch->keys[i] >> GZS_STENCIL_KEY_SHIFT;
	const int exponent = (int)(key >> 1) - (int)(key_of(batch->is_long, 0, false) >> 1);
	figures->negative = key & 1;
	figures->count = (int)gzs_bit_length(used) - first;
	figures->power = used ? exponent + places - 1 - first : 0;
	for (int place = first; place < places; place++)
		figures->digits[place - first] = (char)(place < tops ? GZS_STENCIL_TOP + place : place - tops);
}

/* Makes the stencil that prints number i and all that are like it. False if its text does not fit a slot. */
static bool cut(const struct gzs_number_printer *printing, const struct gzs_stencil_batch *batch, size_t i)
{
	struct gzs_figures figures;
	uint8_t text[1 + GZS_CELL_ROOM] = {0};
	uint8_t marked[1 + GZS_CELL_ROOM] = {0};
	find_picks(batch, i, &figures);
	const size_t bytes = gzs_shape_print(shape_of(printing), &figures, marked + 1);
	if (!bytes || bytes + printing->glue.bytes > GZS_SLOT_TEXT_BYTES)
		return false;
	/* Printed again with zeros, the bytes that change are the digits. */
	memset(figures.digits, '0', sizeof figures.digits);
	gzs_shape_print(shape_of(printing), &figures, text + 1);
	struct gzs_stencil_set *set = &printing->stencils->set;
	const size_t place = (batch->keys[i] & GZS_STENCIL_OFFSET_MASK) / 8;
	struct gzs_stencil *stencil = &set->at[place];
	for (size_t k = 0; k < GZS_STENCIL_BYTES; k++)
		stencil->picks[k] = marked[k] != text[k] ? marked[k] : GZS_STENCIL_NO_DIGIT;
	memcpy(text + 1 + bytes, printing->glue.text, sizeof printing->glue.text);
	text[0] = (uint8_t)(bytes + printing->glue.bytes);
	memcpy(stencil->text, text, GZS_STENCIL_BYTES);
	set->keys[place] = batch->keys[i];
	set->longest = GZS_MAX(set->longest, text[0]);
	return true;
}

GZS_INLINE void put_long(struct gzs_stencil_batch *batch, size_t i, uint64_t size, int exponent, bool negative)
{
	const uint64_t upper = size / PART;
	const uint64_t top = size / ((uint64_t)PART * PART);
	batch->parts[2 * i] = (uint32_t)(upper - top * PART);
	batch->parts[2 * i + 1] = (uint32_t)(size - upper * PART);
	batch->tops[i] = top << 24;
	if (top > 9)
		batch->tops[i] = (gzs_eight_digits((uint32_t)top) ^ GZS_EVERY_BYTE('0')) >> 32;
	batch->keys[i] = key_of(true, exponent, negative);
}

GZS_INLINE uint64_t size_of(int64_t value)
{
	return value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
}

GZS_INLINE bool take_short_scaled(int scale, const int32_t *values, struct gzs_stencil_batch *restrict batch)
{
	uint32_t most = 0;
	for (size_t i = 0; i < batch->count; i++) {
		batch->parts[i] = values[i] < 0 ? 0 - (uint32_t)values[i] : (uint32_t)values[i];
		batch->keys[i] = key_of(false, -scale, values[i] < 0);
		most = GZS_MAX(most, batch->parts[i]);
	}
	return most < PART;
}

/* As gzs_notation_read. With half a unit added, rounding cannot take the quotient to another integer. */
GZS_INLINE bool take_short_digits(const struct gzs_notation *notation, const int32_t *values,
				  struct gzs_stencil_batch *restrict batch)
{
	const uint32_t least = (uint32_t)gzs_powers_of_ten[notation->precision - 1];
	const double inverse = 1 / (9.0 * least);
	const int exponent = notation->scale - (int)notation->precision + 1;
	int32_t most = 0;
	for (size_t i = 0; i < batch->count; i++) {
		const uint32_t size = values[i] < 0 ? 0 - (uint32_t)values[i] : (uint32_t)values[i];
		const int32_t rank = (int32_t)(size - (size != 0));
		const int32_t decade = (int32_t)((rank + 0.5) * inverse);
		batch->parts[i] = size ? (uint32_t)rank - (uint32_t)decade * (9 * least) + least : 0;
		batch->keys[i] = key_of(false, exponent, values[i] < 0) + 2 * (uint32_t)decade;
		most = GZS_MAX(most, decade);
	}
	return most <= GZS_MAX_SCALE;
}

GZS_INLINE bool take_long_digits(unsigned width, const struct gzs_notation *notation, const void *values,
				 struct gzs_stencil_batch *restrict batch)
{
	const uint64_t least = gzs_powers_of_ten[notation->precision - 1];
	const uint64_t span = 9 * least;
	const uint64_t inverse = UINT64_MAX / span;
	const int exponent = notation->scale - (int)notation->precision + 1;
	for (size_t i = 0, count = batch->count; i < count; i++) {
		const int64_t value = gzs_word_signed(gzs_word_get(values, width, i), width);
		const uint64_t rank = size_of(value) - (value != 0);
		/* The quotient is right or one short. */
		uint64_t decade = gzs_multiply_wide(rank, inverse).high;
		decade += rank - decade * span >= span;
		if (decade > GZS_MAX_SCALE)
			return false;
		put_long(batch, i, value ? rank - decade * span + least : 0, exponent + (int)decade, value < 0);
	}
	return true;
}

GZS_INLINE bool take_long_scaled(unsigned width, int scale, const void *values,
				 struct gzs_stencil_batch *restrict batch)
{
	for (size_t i = 0, count = batch->count; i < count; i++) {
		const int64_t value = gzs_word_signed(gzs_word_get(values, width, i), width);
		put_long(batch, i, size_of(value), -scale, value < 0);
	}
	return true;
}

GZS_INLINE bool take_doubles(const struct gzs_kernels *kernels, unsigned precision, const uint64_t *values,
			     struct gzs_stencil_batch *restrict batch)
{
	const bool by_kernel = kernels->doubles_split && (!precision || precision == GZS_MAX_PRECISION);
	gzs_power_table_need();
	for (size_t i = by_kernel ? kernels->doubles_split(!precision, values, batch) : 0; i < batch->count; i++) {
		if (by_kernel && batch->keys[i])
			continue;
		if (!(~values[i] >> 52 & 0x7ff))
			return false;
		const struct gzs_scientific number =
			precision ? gzs_precision_round(precision, values[i]) : gzs_f64_shortest_padded(values[i]);
		put_long(batch, i, number.digits, number.exponent, values[i] >> 63);
	}
	return true;
}

GZS_INLINE bool take_any(const struct gzs_table_column *column, const struct gzs_shape *shape, const void *values,
			 struct gzs_stencil_batch *batch)
{
	for (size_t i = 0; i < batch->count; i++) {
		bool negative;
		struct gzs_scientific number;
		const int64_t value = gzs_word_signed(gzs_word_get(values, column->width, i), column->width);
		if (!gzs_notation_read(&column->notation, shape, value, &negative, &number))
			return false;
		/* With one length for all, fewer stencils serve. */
		const int spare = GZS_MAX(GZS_MAX_PRECISION - (int)gzs_digit_count(number.digits), 0);
		put_long(batch, i, number.digits * gzs_powers_of_ten[spare], number.exponent - spare, negative);
	}
	return true;
}

/* Fills a batch whose count is set. False if a value cannot be printed. */
GZS_INLINE bool take_loop(const struct gzs_kernels *chosen, const struct gzs_number_printer *printing,
			  const void *values, struct gzs_stencil_batch *batch)
{
	const struct gzs_table_column *column = printing->column;
	const struct gzs_shape *shape = shape_of(printing);
	const struct gzs_notation *notation = &column->notation;
	const bool scaled = notation->kind == GZS_TABLE_SCALED && !(shape->flags & GZS_SHAPE_UNSIGNED);
	const bool digits = notation->kind == GZS_TABLE_DIGITS;
	batch->is_long = false;
	if (column->width == 4 && scaled && take_short_scaled(notation->scale, values, batch))
		return true;
	if (column->width == 4 && digits && notation->precision <= SHORT_DIGITS)
		return take_short_digits(notation, values, batch);
	batch->is_long = true;
	if (scaled && chosen->integers_split)
		return !chosen->integers_split(column->width, values, 0, -notation->scale, batch);
	if (digits && chosen->integers_split)
		return chosen->integers_split(column->width, values, gzs_powers_of_ten[notation->precision - 1],
					      notation->scale - (int)notation->precision + 1, batch) <= GZS_MAX_SCALE;
	if (scaled)
		return GZS_BY_WIDTH(column->width, take_long_scaled, notation->scale, values, batch);
	if (digits)
		return GZS_BY_WIDTH(column->width, take_long_digits, notation, values, batch);
	if (notation->kind == GZS_TABLE_F64)
		return shape->precision ? take_doubles(chosen, shape->precision, values, batch)
					: take_doubles(chosen, 0, values, batch);
	return take_any(column, shape, values, batch);
}
GZS_WIDE_KERNEL(bool, take,
		(const struct gzs_kernels *chosen, const struct gzs_number_printer *printing, const void *values,
		 struct gzs_stencil_batch *batch),
		(chosen, printing, values, batch))

static enum gzs_status print_batch(struct gzs_work *work, const struct gzs_number_printer *printing, const void *values,
				   size_t count, uint8_t *cells, struct gzs_cell_sink *sink)
{
	const unsigned width = printing->column->width;
	_Alignas(64) struct gzs_stencil_batch batch;
	batch.count = count;
	const bool taken = printing->stencils && take(work->kernels, work->kernels, printing, values, &batch);
	if (taken)
		work->kernels->stencil_spell(&batch);
	for (size_t i = 0;;) {
		if (taken) {
			i = work->kernels->stencil_print(&printing->stencils->set, &batch, i, cells, sink->stride);
			sink->longest = GZS_MAX(sink->longest, printing->stencils->set.longest);
		}
		if (i == count)
			return GZS_OK;
		if (taken && cut(printing, &batch, i))
			continue;
		struct gzs_slot *slot = (struct gzs_slot *)(cells + i * sink->stride);
		GZS_TRY(gzs_print_number(work, printing, printing->shape,
					 gzs_word_signed(gzs_word_get(values, width, i), width), slot));
		sink->longest = GZS_MAX(sink->longest, slot->bytes);
		i++;
	}
}

enum gzs_status gzs_print_numbers_to(struct gzs_work *work, const struct gzs_number_printer *printing,
				     const void *values, size_t count, struct gzs_cell_sink *sink)
{
	for (size_t first = 0; first < count; first += GZS_STENCIL_BATCH)
		GZS_TRY(print_batch(work, printing, (const uint8_t *)values + first * printing->column->width,
				    GZS_MIN(count - first, GZS_STENCIL_BATCH), sink->at + first * sink->stride, sink));
	return GZS_OK;
}

enum gzs_status gzs_print_numbers(struct gzs_work *work, const struct gzs_number_printer *printing, const void *values,
				  size_t count, struct gzs_slot *slots)
{
	return gzs_print_numbers_to(work, printing, values, count,
				    &(struct gzs_cell_sink){(uint8_t *)slots, sizeof *slots, 0});
}
