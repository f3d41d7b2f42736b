#include "table/stencil.h"

#include "cpu/stencil_avx2.h"
#include "text/digits.h"

#define WORTH_COUNT 192
#define LONG_DIGITS 17
/* Makes any exponent that a value can have positive. */
#define EXPONENT_BIAS 4096

enum gzs_status gzs_stencils_make(struct gzs_work *work, size_t count, struct gzs_stencils **stencils)
{
	*stencils = NULL;
	if (!GZS_HAVE_AVX2 || !work->avx2 || count < WORTH_COUNT)
		return GZS_OK;
	*stencils = gzs_arena_take(&work->arena, 1, sizeof **stencils);
	if (!*stencils)
		return GZS_NO_MEMORY;
	memset((*stencils)->keys, 0, sizeof(*stencils)->keys);
	return GZS_OK;
}

/* The numbers of one batch: sizes[i] * 10^exponents[i]. */
struct numbers {
	uint64_t sizes[GZS_STRIP_MAX_ROWS];
	int16_t exponents[GZS_STRIP_MAX_ROWS];
};

/* Cuts the stencil of a number whose size is given as `places` digits. */
static bool cut(const struct gzs_shape *shape, const struct gzs_glue *glue, bool negative, struct gzs_scientific number,
		int places, struct gzs_stencil *stencil)
{
	struct gzs_figures figures;
	uint8_t text[GZS_CELL_ROOM] = {0};
	uint8_t marked[GZS_CELL_ROOM] = {0};
	gzs_figures_set(&figures, negative, number);
	memset(figures.digits, '0', sizeof figures.digits);
	size_t bytes = gzs_shape_print(shape, &figures, text);
	if (!bytes || bytes + glue->bytes > GZS_SLOT_TEXT_BYTES)
		return false;
	/* Printed again with each digit's place instead of '0', the bytes that change are the digits. */
	int first = places - (int)gzs_digit_count(number.digits) - (places == LONG_DIGITS);
	for (int i = 0; i < LONG_DIGITS; i++)
		figures.digits[i] = (char)(first + i < 0 ? GZS_STENCIL_TOP_DIGIT : first + i);
	gzs_shape_print(shape, &figures, marked);
	for (size_t i = 0; i < GZS_STENCIL_BYTES; i++)
		stencil->picks[i] = i < bytes && marked[i] != text[i] ? marked[i] : GZS_STENCIL_NO_DIGIT;
	memcpy(text + bytes, glue->text, sizeof glue->text);
	text[GZS_SLOT_TEXT_BYTES] = (uint8_t)(bytes + glue->bytes);
	memcpy(stencil->text, text, GZS_STENCIL_BYTES);
	return true;
}

GZS_INLINE bool take_scaled(const void *values, unsigned width, int scale, size_t count, struct numbers *numbers,
			    uint32_t *keys)
{
	uint64_t most = 0;
	for (size_t i = 0; i < count; i++) {
		int64_t value = gzs_word_signed(gzs_word_get(values, width, i), width);
		numbers->sizes[i] = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
		numbers->exponents[i] = (int16_t)-scale;
		keys[i] = value < 0;
		most = GZS_MAX(most, numbers->sizes[i]);
	}
	return most < gzs_powers_of_ten[LONG_DIGITS];
}

/* As gzs_notation_read, without its division. */
GZS_INLINE bool take_digits(const struct gzs_notation *notation, const void *values, unsigned width, size_t count,
			    struct numbers *numbers, uint32_t *keys)
{
	const uint64_t least = gzs_powers_of_ten[notation->precision - 1];
	const uint64_t span = 9 * least;
	const double inverse = (1 - 1e-9) / (double)span;
	const int exponent = notation->scale - (int)notation->precision + 1;
	for (size_t i = 0; i < count; i++) {
		int64_t value = gzs_word_signed(gzs_word_get(values, width, i), width);
		uint64_t rank = (value < 0 ? 0 - (uint64_t)value : (uint64_t)value) - (value != 0);
		/* The quotient is right or one short. */
		uint64_t decade = (uint64_t)(int64_t)((double)(int64_t)rank * inverse);
		decade += rank - decade * span >= span;
		if (decade > GZS_MAX_SCALE)
			return false;
		numbers->sizes[i] = value ? rank - decade * span + least : 0;
		numbers->exponents[i] = (int16_t)(exponent + (int)decade);
		keys[i] = (uint32_t)decade << 1 | (value < 0);
	}
	return true;
}

static bool take_floats(const struct gzs_table_column *column, const void *values, size_t count,
			struct numbers *numbers, uint32_t *keys)
{
	for (size_t i = 0; i < count; i++) {
		bool negative;
		struct gzs_scientific number;
		int64_t value = gzs_word_signed(gzs_word_get(values, column->width, i), column->width);
		if (!gzs_notation_read(&column->notation, column->shapes, value, &negative, &number))
			return false;
		/* With all their 17 places filled, only the exponents of the numbers vary. */
		int spare = LONG_DIGITS - (int)gzs_digit_count(number.digits);
		if (spare < 0)
			return false;
		numbers->sizes[i] = number.digits * gzs_powers_of_ten[spare];
		numbers->exponents[i] = (int16_t)(number.exponent - spare);
		keys[i] = (uint32_t)(number.exponent - spare + EXPONENT_BIAS) << 1 | negative;
	}
	return true;
}

static bool take(const struct gzs_table_column *column, const void *values, size_t count, struct numbers *numbers,
		 uint32_t *keys)
{
	const struct gzs_notation *notation = &column->notation;
	if (notation->kind == GZS_TABLE_SCALED)
		return column->width == 8 ? take_scaled(values, 8, notation->scale, count, numbers, keys)
					  : take_scaled(values, 4, notation->scale, count, numbers, keys);
	if (notation->kind == GZS_TABLE_DIGITS)
		return column->width == 8 ? take_digits(notation, values, 8, count, numbers, keys)
					  : take_digits(notation, values, 4, count, numbers, keys);
	return take_floats(column, values, count, numbers, keys);
}

bool gzs_stencils_print(struct gzs_stencils *stencils, const struct gzs_table_column *column,
			const struct gzs_glue *glue, const void *values, size_t count, struct gzs_slot *slots,
			size_t stride)
{
	_Alignas(32) uint8_t digits[16 * (GZS_STRIP_MAX_ROWS + 3)];
	uint8_t tops[GZS_STRIP_MAX_ROWS + 3];
	uint32_t keys[GZS_STRIP_MAX_ROWS + 3];
	const struct gzs_stencil_input input = {digits, tops, keys};
	struct numbers numbers;
	if (column->shapes->flags & GZS_SHAPE_UNSIGNED)
		return false;
	bool is_short = column->notation.kind == GZS_TABLE_SCALED && column->width == 4 &&
			GZS_PICK(true, gzs_stencil_short_avx2(values, count, &input), false);
	if (!is_short && !take(column, values, count, &numbers, keys))
		return false;
	if (!is_short)
		GZS_PICK(true, gzs_stencil_long_avx2(numbers.sizes, count, &input), (void)input);
	for (size_t i = 0;;) {
		i = GZS_PICK(true,
			     gzs_stencil_print_avx2(stencils, &input, !is_short, i, count, (uint8_t *)slots,
						    stride * sizeof *slots),
			     ((void)slots, (void)stride, count));
		if (i == count)
			return true;
		int64_t value = is_short ? ((const int32_t *)values)[i] : 0;
		struct gzs_scientific number = {(uint64_t)(value < 0 ? -value : value), -column->notation.scale};
		if (!is_short)
			number = (struct gzs_scientific){numbers.sizes[i], numbers.exponents[i]};
		if (!cut(column->shapes, glue, keys[i] & 1, number, is_short ? 8 : LONG_DIGITS,
			 &stencils->at[keys[i] % GZS_STENCILS]))
			return false;
		stencils->keys[keys[i] % GZS_STENCILS] = keys[i];
	}
}
