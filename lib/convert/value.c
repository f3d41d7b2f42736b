/* Changing the type of a value, and noticing when that changes the value. */
#include "convert/model.h"
#include "text/double.h"

#include <inttypes.h>
#include <math.h>

#define F64_FRACTION_BITS 52
#define SIGN (UINT64_C(1) << 63)

static unsigned fraction_bits(enum gzs_type type)
{
	return type == GZS_F32 ? 23 : 10;
}

static uint64_t infinity_of(enum gzs_type type)
{
	return gzs_low_mask(gzs_type_width(type) * 8 - 1) & ~gzs_low_mask(fraction_bits(type));
}

/* A NaN's payload moves by a shift: the FPU would make it quiet. */
static uint64_t widen(enum gzs_type type, uint64_t bits)
{
	if (type == GZS_F64)
		return bits;
	double number = gzs_word_to_double(type, bits);
	if (!isnan(number))
		return gzs_f64_bits(number);
	uint64_t payload = (bits & gzs_low_mask(fraction_bits(type))) << (F64_FRACTION_BITS - fraction_bits(type));
	return bits >> (gzs_type_width(type) * 8 - 1) << 63 | gzs_f64_bits(INFINITY) | payload;
}

/* Rounds to nearest, ties to even. */
static uint64_t narrow(enum gzs_type type, uint64_t bits)
{
	if (type == GZS_F64)
		return bits;
	unsigned fraction = fraction_bits(type);
	uint64_t sign = bits >> 63 << (gzs_type_width(type) * 8 - 1);
	double size = gzs_f64_from_bits(bits & ~SIGN);
	if (isnan(size)) {
		uint64_t payload = (bits & gzs_low_mask(F64_FRACTION_BITS)) >> (F64_FRACTION_BITS - fraction);
		return sign | infinity_of(type) | (payload ? payload : UINT64_C(1) << (fraction - 1));
	}
	/* Subnormals share the lowest exponent. A carry out of the fraction raises the exponent, as it should. */
	int lowest = type == GZS_F32 ? -126 : -14;
	int exponent = GZS_MAX((int)((bits & ~SIGN) >> F64_FRACTION_BITS) - 1023, lowest);
	if (exponent > 1 - lowest)
		return sign | infinity_of(type);
	return sign |
	       (((uint64_t)(exponent - lowest) << fraction) + (uint64_t)rint(ldexp(size, (int)fraction - exponent)));
}

double gzs_value_double(const struct gzs_value *value)
{
	return gzs_word_to_double(value->type, value->bits);
}

/* A whole number of any type. */
struct integer {
	bool negative;
	uint64_t size;
};

/* False unless it is exact. The nearest is set all the same. */
static bool integer_of(enum gzs_type type, uint64_t bits, struct integer *integer)
{
	if (!gzs_type_is_float(type)) {
		int64_t number = gzs_word_signed(bits, gzs_type_width(type));
		integer->negative = gzs_type_is_signed(type) && number < 0;
		integer->size = integer->negative ? 0 - (uint64_t)number : bits;
		return true;
	}
	double number = gzs_word_to_double(type, bits);
	double size = isnan(number) ? 0 : rint(fabs(number));
	*integer = (struct integer){number < 0, size < 0x1p64 ? (uint64_t)size : UINT64_MAX};
	return size == fabs(number) && size < 0x1p64 && (size > 0 || !signbit(number));
}

static bool to_integer(const struct gzs_value *value, enum gzs_type type, uint64_t *bits)
{
	struct integer integer;
	bool exact = integer_of(value->type, value->bits, &integer);
	unsigned width_bits = gzs_type_width(type) * 8;
	uint64_t most = integer.negative ? 0 : gzs_low_mask(width_bits);
	if (gzs_type_is_signed(type))
		most = gzs_low_mask(width_bits - 1) + integer.negative;
	uint64_t size = GZS_MIN(integer.size, most);
	*bits = (integer.negative ? 0 - size : size) & gzs_low_mask(width_bits);
	return exact && size == integer.size;
}

static bool to_float(const struct gzs_value *value, enum gzs_type type, uint64_t *bits)
{
	uint64_t wide = widen(value->type, value->bits);
	*bits = narrow(type, wide);
	if (gzs_type_is_float(value->type))
		return widen(type, *bits) == wide || gzs_is_plain_nan(wide);
	struct integer before;
	struct integer after;
	return integer_of(value->type, value->bits, &before) && integer_of(type, *bits, &after) &&
	       before.size == after.size;
}

enum gzs_status gzs_value_as(struct gzs_convert *convert, const struct gzs_value *value, enum gzs_type type,
			     uint64_t *bits)
{
	*bits = value->bits;
	bool exact = value->type == type || (gzs_type_is_float(type) ? to_float : to_integer)(value, type, bits);
	if (value->kind == GZS_VALUE_TEXT)
		return gzs_convert_loss(convert, "\"%.*s\" is not a number", (int)GZS_MIN(value->text_bytes, 60),
					value->text);
	if (exact)
		return GZS_OK;
	char text[GZS_NUMBER_TEXT_BYTES];
	gzs_format_word(text, value->type, value->bits);
	return gzs_convert_loss(convert, "%s would have to change to fit %s", text, gzs_type_name(type));
}

enum gzs_status gzs_value_print(struct gzs_convert *convert, const struct gzs_value *value, struct gzs_buffer *out)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	enum gzs_type type = gzs_type_is_float(value->type) ? GZS_F64 : value->type;
	uint64_t bits = type == GZS_F64 ? widen(value->type, value->bits) : value->bits;
	if (type == GZS_F64 && isnan(gzs_f64_from_bits(bits)) && !gzs_is_plain_nan(bits))
		GZS_TRY(gzs_convert_loss(convert, "text cannot hold the payload of the NaN 0x%" PRIx64, value->bits));
	bool own_width = convert->parameters->shortest;
	gzs_buffer_put(out, text,
		       gzs_format_word(text, own_width ? value->type : type, own_width ? value->bits : bits));
	return GZS_OK;
}

enum gzs_type gzs_value_float_type(const struct gzs_convert *convert, unsigned least_bits)
{
	unsigned bits = convert->parameters->width;
	if (!bits && convert->table.column_count && gzs_type_is_float(convert->table.columns->type))
		bits = gzs_type_width(convert->table.columns->type) * 8;
	return gzs_float_of_width(bits ? GZS_MAX(bits, least_bits) : 64);
}
