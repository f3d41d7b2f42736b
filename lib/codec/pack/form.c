#include "codec/pack/form.h"

#include "codec/pack/residual.h"
#include "codec/transform/decimal.h"
#include "cpu/cpu.h"

#define NUDGE_MAX_BITS 12
#define F32_NAN UINT32_C(0x7fc00000)
#define F64_NAN UINT64_C(0x7ff8000000000000)

enum gzs_status gzs_form_from_byte(unsigned byte, unsigned width, struct gzs_form *form)
{
	bool product = byte % 8 == GZS_FORM_PRODUCT;
	*form = (struct gzs_form){width, product ? GZS_FORM_DECIMAL : byte & 3, !product && byte & 4, byte >> 3,
				  product};
	bool is_decimal = form->kind >= GZS_FORM_DECIMAL, is_long = form->kind == GZS_FORM_LONG_DECIMAL;
	if (form->exponent > (is_decimal ? GZS_FORM_MAX_EXPONENT : 0))
		return GZS_NEWER;
	return width < (is_long || product || form->narrow ? 8U : is_decimal ? 4U : 1U) ? GZS_CORRUPT : GZS_OK;
}

/* Machines differ in what a conversion makes of a NaN, so none is left to them. */
GZS_INLINE uint64_t widen(uint32_t bits)
{
	double value = gzs_f32_from_bits(bits);
	return value != value ? F64_NAN : gzs_f64_bits(value);
}

GZS_INLINE uint32_t narrow(uint64_t bits)
{
	float value = (float)gzs_f64_from_bits(bits);
	return value != value ? F32_NAN : gzs_f32_bits(value);
}

GZS_INLINE uint64_t decimal_bits(struct gzs_form form, int64_t integer)
{
	if (form.product)
		return gzs_f64_bits((double)integer * (1 / gzs_decimal_scales[form.exponent]));
	uint64_t bits = gzs_decimal_value(integer, gzs_decimal_scales[form.exponent], form.narrow ? 4 : form.width);
	return form.narrow ? widen((uint32_t)bits) : bits;
}

/* False for a value that is out of the form's range. */
GZS_INLINE bool round_value(struct gzs_form form, uint64_t bits, int64_t *integer)
{
	double value = form.width == 8 ? gzs_f64_from_bits(bits) : gzs_f32_from_bits((uint32_t)bits);
	double scaled = value * gzs_decimal_scales[form.exponent];
	*integer = (int64_t)(gzs_f64_bits(scaled + GZS_FORM_ROUNDER) - gzs_f64_bits(GZS_FORM_ROUNDER));
	return __builtin_fabs(scaled) < gzs_form_limit(form);
}

static void form_round(struct gzs_form form, bool loosely, const void *values, size_t count, void *integers,
		       struct gzs_places *misses)
{
	uint64_t leeway = loosely ? gzs_low_mask(GZS_FORM_LOOSE_BITS) : 0;
	for (size_t i = 0; i < count; i++) {
		uint64_t bits = gzs_word_get(values, form.width, i);
		int64_t integer;
		bool hits =
			round_value(form, bits, &integer) && bits - decimal_bits(form, integer) + leeway / 2 <= leeway;
		gzs_word_set(integers, gzs_form_lane(form), i, (uint64_t)integer);
		misses->words[i / 64] |= (uint64_t)!hits << i % 64;
	}
}

void gzs_form_round(const struct gzs_kernels *kernels, struct gzs_form form, bool loosely, const void *values,
		    size_t count, void *integers, struct gzs_places *misses)
{
	*misses = (struct gzs_places){{0}};
	if (kernels->form_round)
		kernels->form_round(form, loosely, values, count, integers, misses);
	else
		form_round(form, loosely, values, count, integers, misses);
}

#define ROTATE_LEFT(type, value, by) \
	(type)((type)((value) << (by)) | (value) >> ((8 * sizeof(type) - (by)) % (8 * sizeof(type))))
#define ROTATE_RIGHT(type, value, by) \
	(type)((value) >> (by) | (type)((value) << ((8 * sizeof(type) - (by)) % (8 * sizeof(type)))))

/* The forms that keep a value's bits. `turn` is 1 for a rotated form, else 0. */
GZS_INLINE void split_bits_loop(struct gzs_form form, bool is_signed, const void *restrict values, size_t count,
				void *restrict integers, uint8_t *restrict lost)
{
	unsigned turn = form.kind == GZS_FORM_ROTATED;
	uint32_t *to = integers, sign = is_signed ? 1U << (8 * GZS_MIN(form.width, 4) - 1) : 0;
	const uint64_t *longs = values;
	if (form.narrow)
		for (size_t i = 0; i < count; i++) {
			uint32_t single = narrow(longs[i]);
			to[i] = ROTATE_LEFT(uint32_t, single, turn);
			lost[i] = widen(single) != longs[i];
		}
	else if (form.width >= 4 && !turn)
		memcpy(integers, values, count * form.width);
	else if (form.width == 8)
		for (size_t i = 0; i < count; i++)
			((uint64_t *)integers)[i] = ROTATE_LEFT(uint64_t, longs[i], 1);
	else if (form.width == 4)
		for (size_t i = 0; i < count; i++)
			to[i] = ROTATE_LEFT(uint32_t, ((const uint32_t *)values)[i], 1);
	else if (form.width == 2 && turn)
		for (size_t i = 0; i < count; i++)
			to[i] = ROTATE_LEFT(uint16_t, ((const uint16_t *)values)[i], 1);
	else if (form.width == 2)
		for (size_t i = 0; i < count; i++)
			to[i] = (((const uint16_t *)values)[i] ^ sign) - sign;
	else
		for (size_t i = 0; i < count; i++)
			to[i] = (((const uint8_t *)values)[i] ^ sign) - sign;
}
GZS_KERNEL_VOID(split_bits,
		(struct gzs_form form, bool is_signed, const void *values, size_t count, void *integers, uint8_t *lost),
		(form, is_signed, values, count, integers, lost))

static void list_start(struct gzs_list *list, unsigned lane)
{
	list->count = 0;
	list->lane = lane;
	list->marks = (struct gzs_places){{0}};
}

GZS_INLINE void list_add(struct gzs_list *list, unsigned lane, size_t position, uint64_t number)
{
	list->marks.words[position / 64] |= UINT64_C(1) << position % 64;
	list->positions[list->count] = (uint8_t)position;
	gzs_word_set(&list->numbers, lane, list->count++, number);
}

/* Nudges the values that a decimal nearly gives. Any other is replaced, and its integer made like a neighbour's. */
static void list_exceptions(struct gzs_form form, const void *values, size_t count, const uint8_t *positions,
			    size_t misses, void *integers, struct gzs_exceptions *exceptions)
{
	struct gzs_list *replacements = &exceptions->replacements;
	unsigned lane = gzs_form_lane(form);
	uint64_t nudge_bits = 0, replacement_bits = 0;
	for (size_t i = 0; i < misses && positions[i] < count; i++) {
		uint64_t bits = gzs_word_get(values, form.width, positions[i]), nudge = UINT64_MAX;
		int64_t integer = 0;
		if (form.kind >= GZS_FORM_DECIMAL && round_value(form, bits, &integer))
			nudge = gzs_zigzag(bits - decimal_bits(form, integer));
		if (nudge >> NUDGE_MAX_BITS == 0) {
			gzs_word_set(integers, lane, positions[i], (uint64_t)integer);
			list_add(&exceptions->nudges, 4, positions[i], nudge);
			nudge_bits |= nudge;
			continue;
		}
		if (replacements->count == 0)
			exceptions->first_replacement = bits;
		list_add(replacements, 8, positions[i], bits ^ exceptions->first_replacement);
		replacement_bits |= bits ^ exceptions->first_replacement;
	}
	exceptions->nudges.bits = gzs_bit_length(nudge_bits);
	replacements->bits = gzs_bit_length(replacement_bits);
	size_t leading = 0;
	while (leading < replacements->count && replacements->positions[leading] == leading)
		leading++;
	uint64_t first_kept = leading < count ? gzs_word_get(integers, lane, leading) : 0;
	for (size_t i = 0; i < replacements->count; i++) {
		size_t at = replacements->positions[i];
		gzs_word_set(integers, lane, at, at ? gzs_word_get(integers, lane, at - 1) : first_kept);
	}
}

void gzs_form_split(const struct gzs_kernels *kernels, struct gzs_form form, bool is_signed, const void *values,
		    size_t count, void *integers, struct gzs_exceptions *exceptions)
{
	struct gzs_places misses = {{0}};
	_Alignas(32) uint8_t bytes[GZS_VECTOR_VALUES];
	size_t padded = gzs_whole_groups(count);
	if (form.kind >= GZS_FORM_DECIMAL)
		gzs_form_round(kernels, form, false, values, padded, integers, &misses);
	else
		split_bits(kernels, form, is_signed, values, padded, integers, bytes);
	if (form.narrow && form.kind < GZS_FORM_DECIMAL)
		gzs_places_above(kernels, bytes, padded, 0, &misses);
	list_start(&exceptions->nudges, 4);
	list_start(&exceptions->replacements, 8);
	list_exceptions(form, values, count, bytes, gzs_places_list(&misses, bytes), integers, exceptions);
}

GZS_INLINE void join_turned(struct gzs_form form, const union gzs_lanes *restrict integers, size_t count,
			    void *restrict values, unsigned turn)
{
	const uint32_t *from = integers->narrow;
	if (form.narrow)
		for (size_t i = 0; i < count; i++)
			((uint64_t *)values)[i] = widen(ROTATE_RIGHT(uint32_t, from[i], turn));
	else if (form.width == 8)
		for (size_t i = 0; i < count; i++)
			((uint64_t *)values)[i] = ROTATE_RIGHT(uint64_t, integers->wide[i], turn);
	else if (form.width == 4)
		for (size_t i = 0; i < count; i++)
			((uint32_t *)values)[i] = ROTATE_RIGHT(uint32_t, from[i], turn);
	else if (form.width == 2)
		for (size_t i = 0; i < count; i++)
			((uint16_t *)values)[i] = ROTATE_RIGHT(uint16_t, (uint16_t)from[i], turn);
	else
		for (size_t i = 0; i < count; i++)
			((uint8_t *)values)[i] = ROTATE_RIGHT(uint8_t, (uint8_t)from[i], turn);
}

GZS_INLINE void join_bits_loop(struct gzs_form form, const union gzs_lanes *integers, size_t count, void *values)
{
	if (form.kind == GZS_FORM_ROTATED)
		join_turned(form, integers, count, values, 1);
	else
		join_turned(form, integers, count, values, 0);
}
GZS_KERNEL_VOID(join_bits, (struct gzs_form form, const union gzs_lanes *integers, size_t count, void *values),
		(form, integers, count, values))

static void join_decimals(struct gzs_form form, const union gzs_lanes *integers, size_t count, void *values)
{
	uint64_t sign = UINT64_C(1) << 51;
	for (size_t i = 0; i < count; i++) {
		int64_t integer = form.kind == GZS_FORM_DECIMAL
					  ? (int32_t)integers->narrow[i]
					  : (int64_t)((integers->wide[i] + sign) % (2 * sign)) - (int64_t)sign;
		gzs_word_set(values, form.width, i, decimal_bits(form, integer));
	}
}

void gzs_form_join(const struct gzs_kernels *kernels, struct gzs_form form, struct gzs_terms *integers, size_t count,
		   void *values)
{
	if (form.kind < GZS_FORM_DECIMAL)
		join_bits(kernels, form, &integers->lanes, count, values);
	else if (kernels->add_up_decimals)
		kernels->add_up_decimals(&(struct gzs_sum){.lane = gzs_form_lane(form)}, integers, &form, count,
					 values);
	else
		join_decimals(form, &integers->lanes, count, values);
}
