/* Stored numbers and times as the values that reading their text would give. */
#include "scan/stored.h"

#include "codec/transform/decimal.h"
#include "text/digits.h"

#include <math.h>
#include <stdlib.h>

/* Below this, every integer is a double. */
#define EXACT_LIMIT 0x1p53
#define EXACT_DIGITS 15
/* An int32_t with this many zeros behind it is still below that limit. */
#define EXACT_ZEROS 6
/* Every power of ten up to 10^19 is a double, and 17 digits give any double back. */
#define EXACT_SCALE 19
#define ROUND_TRIP_DIGITS 17

bool gzs_stored_number(const struct gzs_table_column *column, size_t shape, int64_t value, double *number)
{
	bool negative;
	struct gzs_scientific digits;
	if (!gzs_notation_read(&column->notation, &column->shapes[shape], value, &negative, &digits))
		return false;
	double size = (double)(int64_t)digits.digits;
	/* Both operands are exact, so the result is the nearest double. */
	if (digits.digits >> 53 || abs(digits.exponent) > GZS_DECIMAL_MAX_EXPONENT)
		size = gzs_f64_from_bits(gzs_f64_from_digits(digits.digits, digits.exponent));
	else if (digits.exponent < 0)
		size /= gzs_decimal_scales[-digits.exponent];
	else
		size *= gzs_decimal_scales[digits.exponent];
	*number = gzs_f64_from_bits(gzs_f64_bits(size) | (uint64_t)negative << 63);
	return true;
}

/* The probes show a sign, leading zeros, a thousands mark and a decimal mark. */
bool gzs_shape_is_plain(const struct gzs_schema *schema, size_t index, const struct gzs_table_column *column,
			size_t shape)
{
	static const int32_t probes[] = {1, -1234, 1234567};
	const enum gzs_table_kind kind = column->notation.kind;
	const struct gzs_shape *spelling = &column->shapes[shape];
	if (schema->columns[index].is_time || spelling->flags & GZS_SHAPE_UNSIGNED ||
	    (kind >= GZS_TABLE_F64 && spelling->precision != column->shapes->precision))
		return false;
	/* Only some values in such a shape are codes, as 0500 is and 0001.5 is not, so no probe can tell. */
	if (schema->columns[index].refuses_codes && (spelling->zeros > 1 || spelling->flags & GZS_SHAPE_PLUS))
		return false;
	for (size_t i = 0; i < GZS_COUNT_OF(probes); i++) {
		const double fraction = probes[i] + 0.125;
		const int64_t value = kind == GZS_TABLE_F64   ? (int64_t)gzs_f64_bits(fraction)
				      : kind == GZS_TABLE_F32 ? (int32_t)gzs_f32_bits((float)fraction)
							      : probes[i];
		uint8_t text[GZS_CELL_ROOM];
		const struct gzs_span field = {text, gzs_notation_print(&column->notation, spelling, value, text)};
		struct gzs_cell cell;
		double number;
		gzs_schema_read_cell(schema, index, field, &cell);
		if (!gzs_stored_number(column, shape, value, &number) || cell.number != number)
			return false;
	}
	return true;
}

GZS_INLINE void widen_loop(const int32_t *restrict values, size_t count, int32_t factor, int64_t *restrict to)
{
	for (size_t i = 0; i < count; i++)
		to[i] = (int64_t)values[i] * factor;
}
GZS_KERNEL_VOID(widen, (const int32_t *values, size_t count, int32_t factor, int64_t *to), (values, count, factor, to))

/*
 * Both operands are exact, so the quotient is the nearest double. Adding 1.5 * 2^52 turns integers below 2^51 into
 * doubles. Returns whether all were.
 */
GZS_INLINE bool divide_wide_loop(const uint64_t *restrict values, size_t count, double divisor, double *restrict to)
{
	uint64_t high = 0;
	for (size_t i = 0; i < count; i++) {
		high |= values[i] + (UINT64_C(1) << 51);
		to[i] = (gzs_f64_from_bits(values[i] + UINT64_C(0x4338000000000000)) - 0x1.8p52) / divisor;
	}
	return high >> 52 == 0;
}
GZS_KERNEL(bool, divide_wide, (const uint64_t *values, size_t count, double divisor, double *to),
	   (values, count, divisor, to))

/* A larger number may be printed as an integer that no double holds, and the rest cannot be printed at all. */
GZS_INLINE bool copy_doubles_loop(const double *restrict values, size_t count, uint64_t *restrict to)
{
	uint64_t left = 0;
	for (size_t i = 0; i < count; i++) {
		to[i] = fabs(values[i]) < EXACT_LIMIT ? gzs_f64_bits(values[i]) : GZS_UNCONVERTED;
		left |= to[i] == GZS_UNCONVERTED;
	}
	return left;
}
GZS_KERNEL(bool, copy_doubles, (const double *values, size_t count, uint64_t *to), (values, count, to))

GZS_INLINE bool copy_integers_loop(const uint64_t *restrict values, size_t count, uint64_t *restrict to)
{
	uint64_t left = 0;
	for (size_t i = 0; i < count; i++) {
		to[i] = values[i];
		left |= values[i] == GZS_UNCONVERTED;
	}
	return left;
}
GZS_KERNEL(bool, copy_integers, (const uint64_t *values, size_t count, uint64_t *to), (values, count, to))

/*
 * For the digits notation, in which a value counts numbers of `precision` digits upwards, decade by decade. Returns
 * false unless every number is the exact quotient of its digits and a power of ten, and so its nearest double.
 */
GZS_INLINE bool divide_digits_loop(const struct gzs_notation *notation, const int32_t *restrict values, size_t count,
				   double *restrict to)
{
	const double least = (double)gzs_powers_of_ten[notation->precision - 1];
	const double per_decade = 1 / (9 * least);
	const int first_decimals = (int)notation->precision - 1 - notation->scale;
	uint32_t most_decimals = 0;
	for (size_t i = 0; i < count; i++) {
		const double size = fabs((double)values[i]);
		/* The half keeps the product away from a whole number, where its rounding would matter. */
		const int decade = (int)((size - 0.5) * per_decade);
		const uint32_t decimals = values[i] ? (uint32_t)(first_decimals - decade) : 0;
		const double digits = values[i] ? size - 1 + least * (1 - 9 * (double)decade) : 0;
		most_decimals = GZS_MAX(most_decimals, decimals);
		to[i] = copysign(digits, values[i]) / gzs_decimal_scales[GZS_MIN(decimals, GZS_DECIMAL_MAX_EXPONENT)];
	}
	return most_decimals <= GZS_DECIMAL_MAX_EXPONENT && first_decimals <= GZS_MAX_SCALE;
}
GZS_KERNEL(bool, divide_digits, (const struct gzs_notation *notation, const int32_t *values, size_t count, double *to),
	   (notation, values, count, to))

static bool to_doubles(const struct gzs_kernels *kernels, const struct gzs_table_column *column, const void *values,
		       size_t count, uint64_t *to)
{
	const struct gzs_notation *notation = &column->notation;
	const unsigned precision = column->shapes->precision;
	if (notation->kind == GZS_TABLE_F64 &&
	    (!precision || (precision >= ROUND_TRIP_DIGITS && precision < GZS_PRECISION_PLACES)))
		return copy_doubles(kernels, values, count, to);
	if (notation->kind == GZS_TABLE_SCALED && (unsigned)notation->scale <= EXACT_SCALE) {
		const double divisor = (double)gzs_powers_of_ten[notation->scale];
		const struct gzs_map map = gzs_decimal_map(sizeof *to, 4, (unsigned)notation->scale);
		if (column->width == 4)
			map.apply(&map, kernels, values, to, count);
		if (column->width == 4 || divide_wide(kernels, values, count, divisor, (double *)to))
			return false;
	}
	if (notation->kind == GZS_TABLE_DIGITS && column->width == 4 && notation->precision <= EXACT_DIGITS &&
	    divide_digits(kernels, notation, values, count, (double *)to))
		return false;
	/* Scaled values are the same in every shape but one that is unsigned, which is never plain. */
	const bool is_unsigned = column->shapes->flags & GZS_SHAPE_UNSIGNED;
	bool left = false;
	for (size_t i = 0; i < count; i++) {
		const int64_t value = gzs_word_signed(gzs_word_get(values, column->width, i), column->width);
		double number;
		const bool known =
			!is_unsigned && gzs_stored_number(column, 0, value, &number) && fabs(number) < EXACT_LIMIT;
		to[i] = known ? gzs_f64_bits(number) : GZS_UNCONVERTED;
		left |= to[i] == GZS_UNCONVERTED;
	}
	return left;
}

static bool doubles_to_integers(uint64_t *values, size_t count)
{
	bool left = false;
	for (size_t i = 0; i < count; i++) {
		const double number = gzs_f64_from_bits(values[i]);
		/* The mark is tested by itself: gcc may turn the two casts into a truncation, which keeps -0. */
		const bool is_whole = values[i] != GZS_UNCONVERTED && (double)(int64_t)number == number;
		values[i] = is_whole ? (uint64_t)(int64_t)number : GZS_UNCONVERTED;
		left |= values[i] == GZS_UNCONVERTED;
	}
	return left;
}

static bool to_ticks(const struct gzs_kernels *kernels, const int64_t *values, size_t count, unsigned from,
		     unsigned scale, uint64_t *to)
{
	if (from == scale)
		return copy_integers(kernels, (const uint64_t *)values, count, to);
	const int64_t factor = (int64_t)gzs_powers_of_ten[from < scale ? scale - from : from - scale];
	bool left = false;
	for (size_t i = 0; i < count; i++) {
		int64_t ticks = from < scale ? 0 : values[i] / factor;
		const bool fits =
			from < scale ? !__builtin_mul_overflow(values[i], factor, &ticks) : ticks * factor == values[i];
		to[i] = fits ? (uint64_t)ticks : GZS_UNCONVERTED;
		left |= to[i] == GZS_UNCONVERTED;
	}
	return left;
}

/* A sentinel is missing or not by its spelling, and a negative number is no U64. */
static bool leave_suspects(const struct gzs_schema *schema, struct gzs_array_type as, uint64_t *values, size_t count)
{
	bool left = false;
	for (size_t i = 0; i < count; i++) {
		const double number = as.type == GZS_F64 ? gzs_f64_from_bits(values[i]) : (double)(int64_t)values[i];
		bool suspect = as.type == GZS_U64 && number < 0;
		for (size_t k = 0; k < schema->sentinel_count; k++)
			suspect |= number == schema->sentinels[k];
		values[i] = suspect ? GZS_UNCONVERTED : values[i];
		left |= suspect;
	}
	return left;
}

bool gzs_stored_has_integers(const struct gzs_table_column *column)
{
	const int zeros = -column->notation.scale;
	return column->notation.kind == GZS_TABLE_SCALED && zeros >= 0 &&
	       zeros <= (column->width == 4 ? EXACT_ZEROS : 0);
}

bool gzs_stored_convert(const struct gzs_kernels *kernels, const struct gzs_schema *schema,
			const struct gzs_table_column *column, const void *values, size_t count,
			struct gzs_array_type as, uint64_t *to)
{
	bool left = false;
	if (as.kind == GZS_CELL_TIME)
		return to_ticks(kernels, values, count, column->pattern.scale, as.scale, to);
	const bool are_integers = as.type != GZS_F64 && gzs_stored_has_integers(column);
	if (are_integers && column->width == 4) {
		widen(kernels, values, count, (int32_t)gzs_powers_of_ten[-column->notation.scale], (int64_t *)to);
	} else if (are_integers) {
		left = copy_integers(kernels, values, count, to);
	} else {
		left = to_doubles(kernels, column, values, count, to);
		left = as.type == GZS_F64 ? left : doubles_to_integers(to, count);
	}
	if (schema->sentinel_count || as.type == GZS_U64)
		left |= leave_suspects(schema, as, to, count);
	return left;
}
