/* Changing the type of a value, and noticing when that changes the value. */
#include "convert/value.h"

#include "convert/csv_text.h"
#include "text/double.h"

#include <inttypes.h>
#include <math.h>

#define F64_FRACTION_BITS 52
/* Every integer smaller than this is a double. */
#define EXACT_INTEGERS (UINT64_C(1) << 53)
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

static bool to_integer(enum gzs_type from, uint64_t word, enum gzs_type type, uint64_t *bits)
{
	struct integer integer;
	bool exact = integer_of(from, word, &integer);
	unsigned width_bits = gzs_type_width(type) * 8;
	uint64_t most = integer.negative ? 0 : gzs_low_mask(width_bits);
	if (gzs_type_is_signed(type))
		most = gzs_low_mask(width_bits - 1) + integer.negative;
	uint64_t size = GZS_MIN(integer.size, most);
	*bits = (integer.negative ? 0 - size : size) & gzs_low_mask(width_bits);
	return exact && size == integer.size;
}

static bool to_float(enum gzs_type from, uint64_t word, enum gzs_type type, uint64_t *bits)
{
	uint64_t wide = widen(from, word);
	*bits = narrow(type, wide);
	if (gzs_type_is_float(from))
		return widen(type, *bits) == wide || gzs_is_plain_nan(wide);
	struct integer before;
	struct integer after;
	return integer_of(from, word, &before) && integer_of(type, *bits, &after) && before.size == after.size;
}

enum gzs_status gzs_word_cast(struct gzs_convert *convert, enum gzs_type from, enum gzs_type to, uint64_t *bits)
{
	uint64_t word = *bits;
	if (from == to)
		return GZS_OK;
	/* The usual change, of a small integer in text, needs no check. */
	if (from == GZS_I64 && to == GZS_F64 && (word + EXACT_INTEGERS) < 2 * EXACT_INTEGERS) {
		*bits = gzs_f64_bits((double)(int64_t)word);
		return GZS_OK;
	}
	if ((gzs_type_is_float(to) ? to_float : to_integer)(from, word, to, bits))
		return GZS_OK;
	char text[GZS_NUMBER_TEXT_BYTES];
	gzs_format_word(text, from, word);
	return gzs_convert_loss(convert, "%s would have to change to fit %s", text, gzs_type_name(to));
}

enum gzs_status gzs_null_word(struct gzs_convert *convert, const struct gzs_array *array, size_t row,
			      enum gzs_type *type, uint64_t *bits)
{
	struct gzs_cell cell;
	gzs_array_cell(array, row, &cell);
	*type = gzs_cell_type(&cell);
	*bits = cell.kind == GZS_CELL_MISSING || cell.kind >= GZS_CELL_TIME ? GZS_PLAIN_NAN : cell.as.large;
	if (cell.kind < GZS_CELL_TIME)
		return GZS_OK;
	return gzs_convert_loss(convert, "\"%.*s\" is not a number", (int)GZS_MIN(cell.text_bytes, 60), cell.text);
}

enum gzs_status gzs_put_misfit_word(struct gzs_batch *batch, struct gzs_array *array, size_t row, enum gzs_type type,
				    uint64_t bits)
{
	struct gzs_misfit misfit = {
		row, {.kind = gzs_kind_of_type(type), .number = gzs_word_to_double(type, bits), .text = ""}};
	misfit.cell.as.large = gzs_type_is_signed(type) ? (uint64_t)gzs_word_signed(bits, gzs_type_width(type)) : bits;
	if (gzs_type_is_float(type))
		misfit.cell.as.large = widen(type, bits);
	gzs_buffer_put(&array->misfits, &misfit, sizeof misfit);
	GZS_TRY(gzs_buffer_status(&array->misfits));
	return gzs_batch_put_null(batch, array, row);
}

enum gzs_status gzs_value_as(struct gzs_convert *convert, const struct gzs_array *array, size_t row, enum gzs_type type,
			     uint64_t *bits)
{
	enum gzs_type own;
	uint64_t losses = convert->losses;
	GZS_TRY(gzs_value_word(convert, array, row, &own, bits));
	if (losses == convert->losses)
		return gzs_word_cast(convert, own, type, bits);
	/* Text has been counted as a loss, and stands for NaN. */
	*bits = gzs_type_is_float(type) ? narrow(type, *bits) : 0;
	return GZS_OK;
}

enum gzs_status gzs_word_print(struct gzs_convert *convert, enum gzs_type type, uint64_t bits, struct gzs_buffer *out)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	if (gzs_type_is_float(type)) {
		uint64_t wide = widen(type, bits);
		if (isnan(gzs_f64_from_bits(wide)) && !gzs_is_plain_nan(wide))
			GZS_TRY(gzs_convert_loss(convert, "text cannot hold the payload of the NaN 0x%" PRIx64, bits));
		if (!convert->parameters->shortest) {
			type = GZS_F64;
			bits = wide;
		}
	}
	gzs_buffer_put(out, text, gzs_format_word(text, type, bits));
	return GZS_OK;
}

bool gzs_value_text(const struct gzs_batch *batch, size_t column, size_t row, struct gzs_span *text)
{
	const struct gzs_array *array = &batch->arrays[column];
	struct gzs_cell cell;
	if (array->as.kind != GZS_CELL_TEXT && gzs_array_is_valid(array, row))
		return false;
	gzs_array_cell(array, row, &cell);
	*text = cell.text_bytes ? (struct gzs_span){(const uint8_t *)cell.text, cell.text_bytes} : gzs_span_of("");
	if (gzs_schema_is_text(batch->schema) && !batch->schema->columns[column].is_verbatim)
		*text = gzs_csv_unguard(*text);
	return array->as.kind == GZS_CELL_TEXT || cell.kind >= GZS_CELL_TIME;
}

enum gzs_type gzs_type_widen(enum gzs_type a, enum gzs_type b)
{
	if (a == b)
		return a;
	if (gzs_type_is_float(a) || gzs_type_is_float(b))
		return GZS_F64;
	return a == GZS_U64 || b == GZS_U64 ? GZS_U64 : GZS_I64;
}

enum gzs_type gzs_value_float_type(const struct gzs_convert *convert, unsigned least_bits)
{
	unsigned bits = convert->parameters->width;
	if (!bits && convert->schema.column_count && gzs_type_is_float(convert->schema.columns->type))
		bits = gzs_type_width(convert->schema.columns->type) * 8;
	return gzs_float_of_width(bits ? GZS_MAX(bits, least_bits) : 64);
}
