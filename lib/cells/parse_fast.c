#include "cells/parse_fast.h"

#include "base/powers.h"
#include "cells/affix.h"
#include "cells/parse_long.h"
#include "cpu/cpu.h"
#include "cpu/parse_model.h"

#define PROBES 16

/* The scale for the kernel for short numbers, or -1 unless it applies and is likely to take most rows. */
static int short_scale(const struct gzs_number_rules *rules, const struct gzs_fields *fields)
{
	const struct gzs_shape *shape = rules->shape;
	const bool floats = rules->notation.kind == GZS_TABLE_F64 && !shape->precision;
	size_t short_ones = 0;
	size_t most_whole = 1;
	for (size_t i = 0; i < PROBES; i++) {
		const struct gzs_span field = gzs_fields_at(fields, fields->rows * i / PROBES);
		const uint8_t *mark = floats && field.bytes <= 8 ? memchr(field.at, rules->mark, field.bytes) : NULL;
		short_ones += field.bytes <= 8;
		most_whole = mark ? GZS_MAX(most_whole, (size_t)(mark - field.at)) : most_whole;
	}
	const int scale = floats ? 7 - (int)most_whole : rules->notation.scale;
	if ((!floats && rules->notation.kind != GZS_TABLE_SCALED) || scale > 7 || rules->plus || shape->group_bytes ||
	    shape->flags & GZS_SHAPE_UNSIGNED || (shape->letter && (shape->below < scale || shape->above < 8)))
		return -1;
	return 2 * short_ones >= PROBES ? scale : -1;
}

/* Both operands are exact, so the quotient is the nearest double. */
GZS_INLINE void divide_loop(int64_t *values, size_t count, double power)
{
	for (size_t i = 0; i < count; i++)
		values[i] = (int64_t)gzs_f64_bits((int32_t)values[i] / power);
}
GZS_KERNEL_VOID(divide, (int64_t * values, size_t count, double power), (values, count, power))

static size_t list_all(uint32_t *rows, size_t count)
{
	for (uint32_t row = 0; row < (uint32_t)count; row++)
		rows[row] = row;
	return count;
}

static bool takes_none(const struct gzs_shape *shape)
{
	return shape->flags & (GZS_SHAPE_BARE | GZS_SHAPE_MARK) || (shape->letter && shape->zeros);
}

bool gzs_parse_fast_knows(const struct gzs_shape *shape)
{
	return !takes_none(shape) && !shape->group_bytes && !(shape->flags & GZS_SHAPE_FRACTION);
}

enum gzs_status gzs_parse_fast(struct gzs_work *work, const struct gzs_notation *notation,
			       const struct gzs_shape *shape, const struct gzs_fields *fields, int64_t *values,
			       uint32_t *left, size_t *left_count)
{
	const struct gzs_arena_mark mark = work->arena.top;
	struct gzs_number_rules rules = {.notation = *notation,
					 .shape = shape,
					 .mark = shape->flags & GZS_SHAPE_COMMA ? ',' : '.',
					 .plus = shape->flags & GZS_SHAPE_PLUS,
					 .whole = GZS_MAX(shape->zeros, 1U),
					 .most_whole = shape->group_bytes ? 3 : GZS_LONG_MAX_BYTES};
	struct gzs_fields numbers = *fields;
	if (takes_none(shape)) {
		*left_count = list_all(left, fields->rows);
		return GZS_OK;
	}
	if (shape->width || shape->prefix_bytes || shape->suffix_bytes) {
		uint32_t *starts = gzs_arena_take(&work->arena, 2 * fields->rows, sizeof *starts);
		if (!starts)
			return GZS_NO_MEMORY;
		gzs_affixes_strip(work->kernels, shape, fields, starts, starts + fields->rows);
		numbers = (struct gzs_fields){fields->text, starts, starts + fields->rows, fields->rows};
	}
	const int scale = work->kernels->parse_short ? short_scale(&rules, &numbers) : -1;
	const struct gzs_short_form form = {rules.mark, rules.whole, shape->decimals, (unsigned)scale};
	const size_t count = scale >= 0 ? work->kernels->parse_short(&form, numbers.text, numbers.starts,
								     numbers.lengths, numbers.rows, values, left)
					: list_all(left, fields->rows);
	if (scale >= 0 && notation->kind == GZS_TABLE_F64)
		divide(work->kernels, values, fields->rows, gzs_decimal_scales[scale]);
	*left_count = gzs_parse_long(work->kernels, &rules, &numbers, values, left, count);
	gzs_arena_release(&work->arena, mark);
	return GZS_OK;
}
