#include "cells/parse_slow.h"

/* Where the number starts whose first digit is at `digit`. */
static size_t number_start(struct gzs_span field, size_t digit, uint8_t decimal)
{
	size_t start = digit - (digit && field.at[digit - 1] == decimal);
	bool is_signed = start && (field.at[start - 1] == '-' || field.at[start - 1] == '+');
	/* The dash of "node-7" is no sign. */
	return start - (is_signed && !(start > 1 && gzs_is_letter(field.at[start - 2])));
}

bool gzs_reading_make(struct gzs_span field, uint8_t decimal, struct gzs_reading *reading)
{
	if (field.bytes > GZS_CELL_MAX_BYTES)
		return false;
	size_t first = 0;
	size_t end = field.bytes;
	while (first < end && !gzs_is_digit(field.at[first]))
		first++;
	while (end > first && !gzs_is_digit(field.at[end - 1]))
		end--;
	for (unsigned tries = 0; first < end && tries < 2; tries++, decimal ^= '.' ^ ',') {
		reading->start = number_start(field, first, decimal);
		reading->end = reading->start +
			       gzs_number_scan(gzs_span_after(field, reading->start), decimal, &reading->number);
		/* 6,123e+01 has no thousands. */
		if (reading->end < end || (reading->number.group.bytes && reading->number.exponent_letter))
			continue;
		const struct gzs_number *number = &reading->number;
		reading->field = field;
		reading->comma = decimal == ',';
		reading->trimmed = gzs_scientific_trim((struct gzs_scientific){number->digits, number->exponent});
		reading->significant = number->digits ? (int)gzs_digit_count(reading->trimmed.digits) : 0;
		reading->power = number->digits ? reading->trimmed.exponent + reading->significant - 1 : 0;
		return reading->power > -GZS_MAX_SCALE / 2 && reading->power < GZS_MAX_SCALE / 2;
	}
	return false;
}

bool gzs_reading_value(const struct gzs_reading *reading, const struct gzs_notation *notation, int64_t *value)
{
	const struct gzs_number *number = &reading->number;
	if (notation->kind >= GZS_TABLE_F64) {
		*value = notation->kind == GZS_TABLE_F64 ? (int64_t)gzs_number_f64(number)
							 : (int32_t)gzs_number_f32(number);
		return true;
	}
	uint64_t size;
	bool known = gzs_notation_size(notation, notation->kind == GZS_TABLE_SCALED, reading->trimmed.digits,
				       reading->trimmed.exponent, &size);
	*value = (int64_t)(number->negative ? 0 - size : size);
	return known;
}

bool gzs_float_gives(enum gzs_table_kind kind, unsigned precision, uint64_t bits, struct gzs_scientific number)
{
	bool negative;
	struct gzs_scientific back;
	struct gzs_shape shape;
	shape.flags = 0;
	shape.precision = (uint8_t)precision;
	if (!gzs_notation_read(&(struct gzs_notation){.kind = kind}, &shape, (int64_t)bits, &negative, &back))
		return false;
	if (back.digits != number.digits) {
		back = gzs_scientific_trim(back);
		number = gzs_scientific_trim(number);
	}
	return back.digits == number.digits && (back.exponent == number.exponent || !back.digits);
}

bool gzs_reading_fits(const struct gzs_reading *reading, const struct gzs_shape *shape)
{
	struct gzs_figures figures;
	uint8_t text[GZS_CELL_ROOM];
	gzs_figures_set(&figures, reading->number.negative, reading->trimmed);
	return gzs_span_equal((struct gzs_span){text, gzs_shape_print(shape, &figures, text)}, reading->field);
}

static void set_flag(struct gzs_shape *shape, unsigned flag, bool set)
{
	shape->flags = (uint8_t)(set ? shape->flags | flag : shape->flags & ~flag);
}

static uint8_t set_text(uint8_t *to, size_t most, struct gzs_span text)
{
	memset(to, 0, most);
	if (text.bytes)
		memcpy(to, text.at, GZS_MIN(text.bytes, most));
	return (uint8_t)GZS_MIN(text.bytes, most);
}

static void adapt_affixes(const struct gzs_reading *reading, enum gzs_padding padding, struct gzs_shape *shape)
{
	struct gzs_span prefix = {reading->field.at, reading->start};
	struct gzs_span suffix = gzs_span_after(reading->field, reading->end);
	while (padding == GZS_SPACES_BEFORE && prefix.bytes && *prefix.at == ' ')
		prefix = gzs_span_after(prefix, 1);
	while (padding == GZS_SPACES_AFTER && suffix.bytes && suffix.at[suffix.bytes - 1] == ' ')
		suffix.bytes--;
	size_t bytes = prefix.bytes + reading->end - reading->start + suffix.bytes;
	if (bytes < reading->field.bytes)
		shape->width = (uint8_t)reading->field.bytes;
	else if (padding == GZS_SPACES_NONE || shape->width > bytes)
		shape->width = 0;
	set_flag(shape, GZS_SHAPE_LEFT, padding == GZS_SPACES_AFTER && shape->width);
	shape->prefix_bytes = set_text(shape->prefix, GZS_AFFIX_MAX_BYTES, prefix);
	shape->suffix_bytes = set_text(shape->suffix, GZS_AFFIX_MAX_BYTES, suffix);
}

static void adapt_mantissa(const struct gzs_reading *reading, struct gzs_shape *shape)
{
	const struct gzs_number *number = &reading->number;
	const struct gzs_span mantissa = number->mantissa;
	if (!number->negative)
		set_flag(shape, GZS_SHAPE_PLUS, number->plus);
	if (number->has_mark)
		set_flag(shape, GZS_SHAPE_COMMA, reading->comma);
	if (!number->decimals)
		set_flag(shape, GZS_SHAPE_MARK, number->has_mark);
	if (number->decimals < shape->decimals || (number->decimals && mantissa.at[mantissa.bytes - 1] == '0'))
		shape->decimals = (uint8_t)number->decimals;
	bool leading_zero = *mantissa.at == '0';
	if (!number->whole_digits || leading_zero)
		set_flag(shape, GZS_SHAPE_BARE, !number->whole_digits);
	if (leading_zero && number->whole_digits > 1)
		shape->zeros = (uint8_t)number->whole_digits;
	else if (number->whole_digits < shape->zeros)
		shape->zeros = 0;
	if (number->whole_digits > 3)
		shape->group_bytes = set_text(shape->group, GZS_GROUP_MAX_BYTES, number->group);
}

static void adapt_exponent(const struct gzs_reading *reading, struct gzs_shape *shape)
{
	const struct gzs_number *number = &reading->number;
	const int power = reading->power;
	if (!number->exponent_letter) {
		if (shape->letter) {
			shape->below = (uint8_t)GZS_MAX(shape->below, -power);
			shape->above = (uint8_t)GZS_MAX(shape->above, power + 1);
		}
		return;
	}
	if (!shape->letter)
		shape->below = shape->above = UINT8_MAX;
	shape->letter = number->exponent_letter;
	if (power < 0)
		shape->below = (uint8_t)GZS_MIN(shape->below, -power - 1);
	else
		shape->above = (uint8_t)GZS_MIN(shape->above, power);
	const int written = number->written_exponent;
	if (written >= 0)
		set_flag(shape, GZS_SHAPE_EXPONENT_PLUS, number->exponent_plus);
	if (number->digits)
		set_flag(shape, GZS_SHAPE_FRACTION, written == power + 1);
	if (number->exponent_digits > gzs_digit_count((unsigned)(written < 0 ? -written : written)) ||
	    number->exponent_digits < shape->exponent_digits)
		shape->exponent_digits = (uint8_t)number->exponent_digits;
}

void gzs_reading_adapt(const struct gzs_reading *reading, enum gzs_padding padding, struct gzs_shape *shape)
{
	adapt_affixes(reading, padding, shape);
	adapt_mantissa(reading, shape);
	adapt_exponent(reading, shape);
}
