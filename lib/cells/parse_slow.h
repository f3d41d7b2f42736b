/* From one field to a value and a shape: the slow and general way, which proves each result by printing it. */
#ifndef GZS_CELLS_PARSE_SLOW_H
#define GZS_CELLS_PARSE_SLOW_H

#include "cells/field.h"
#include "text/digits.h"
#include "text/number.h"

/* A field that is one number, between texts that have no digits. */
struct gzs_reading {
	struct gzs_span field;
	size_t start, end; /* of the number in the field */
	struct gzs_number number;
	bool comma;
	struct gzs_scientific trimmed;
	int significant; /* digits; 0 for zero */
	int power;       /* of ten, of the first digit */
};

/* Tries `decimal` as the mark, then the other one. */
bool gzs_reading_make(struct gzs_span field, uint8_t decimal, struct gzs_reading *reading);

/* False if the notation has no value for it. */
bool gzs_reading_value(const struct gzs_reading *reading, const struct gzs_notation *notation, int64_t *value);

/* Whether a float reads back as the number, when printed with a shape's `precision`. */
bool gzs_float_gives(enum gzs_table_kind kind, unsigned precision, uint64_t bits, struct gzs_scientific number);

/* Whether the shape prints the number as the field has it. The value is not looked at. */
bool gzs_reading_fits(const struct gzs_reading *reading, const struct gzs_shape *shape);

/* What to make of spaces around a number. */
enum gzs_padding { GZS_SPACES_NONE, GZS_SPACES_BEFORE, GZS_SPACES_AFTER };

/* Changes what it must of a shape, so that it may fit. Precision and GZS_SHAPE_UNSIGNED are left alone. */
void gzs_reading_adapt(const struct gzs_reading *reading, enum gzs_padding padding, struct gzs_shape *shape);

/* The size of the value for digits * 10^exponent, in a notation that is scaled or of digits. False if there is none. */
GZS_INLINE bool gzs_notation_size(const struct gzs_notation *notation, bool scaled, uint64_t digits, int exponent,
				  uint64_t *size)
{
	const int count = scaled ? 0 : (int)gzs_digit_count(digits);
	const int shift = scaled ? exponent + notation->scale : (int)notation->precision - count;
	*size = 0;
	if (shift < -19 || shift > 19)
		return !digits;
	if (shift < 0 && digits % gzs_powers_of_ten[-shift])
		return false;
	if (shift < 0)
		*size = digits / gzs_powers_of_ten[-shift];
	else if (!scaled || !(digits >> 33 | (shift > 9)))
		*size = digits * gzs_powers_of_ten[shift];
	else if (__builtin_mul_overflow(digits, gzs_powers_of_ten[shift], size))
		return false;
	if (scaled || !digits)
		return true;
	const uint64_t least = gzs_powers_of_ten[notation->precision - 1];
	const unsigned decade = (unsigned)(exponent + count - 1 - notation->scale);
	*size += decade * 9 * least - least + 1;
	return decade <= (notation->precision == GZS_MAX_PRECISION ? 100 : GZS_MAX_SCALE);
}

#endif
