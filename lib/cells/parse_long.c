#include "cells/parse_long.h"

#include "base/powers.h"
#include "cells/parse_slow.h"
#include "cpu/parse_model.h"
#include "text/double_quick.h"

#define BATCH GZS_LONG_BATCH
#define NO_EXPONENT INT16_MIN
/* In the list of rows that are left: one that has been taken since. */
#define TAKEN UINT32_MAX

static void parse_long(uint8_t mark, const uint8_t *text, struct gzs_long_batch *batch)
{
	for (size_t i = 0; i < batch->count; i++) {
		uint64_t value = 0;
		bool valid = true;
		batch->after_marks[i] = 0;
		for (uint8_t left = batch->lengths[i]; left; left--) {
			const uint8_t byte = text[batch->ends[i] - left];
			if (byte == mark && !batch->after_marks[i]) {
				batch->after_marks[i] = left;
				continue;
			}
			valid &= gzs_is_digit(byte) && value < UINT64_C(1000000000000000000);
			value = value * 10 + (byte & 15);
		}
		batch->digits[i] = value;
		batch->valid[i] = valid;
	}
}

/* Takes the exponent off the end of a field, if it has one as the shape writes it. */
GZS_INLINE int take_exponent(const struct gzs_shape *shape, const uint8_t *end, uint32_t *length)
{
	const uint64_t tail = __builtin_bswap64(gzs_load_le64(end - 8));
	const uint64_t letters = ((tail ^ GZS_EVERY_BYTE(shape->letter)) - GZS_EVERY_BYTE(1)) &
				 ~(tail ^ GZS_EVERY_BYTE(shape->letter)) & 0x8080808080;
	if (!letters)
		return NO_EXPONENT;
	/* The bytes after the letter, the last of them lowest. */
	const uint32_t bytes = (uint32_t)__builtin_ctzll(letters) / 8;
	const uint8_t sign = (end - bytes)[0];
	const uint32_t digits = bytes - (sign == '-' || sign == '+');
	if (bytes + 1 >= *length || digits - 1 >= 3)
		return NO_EXPONENT;
	const uint32_t places = ((uint32_t)tail ^ 0x30303030) & ((1U << 8 * digits) - 1);
	const int size = (int)((places & 0xff) + 10 * (places >> 8 & 0xff) + 100 * (places >> 16));
	const bool signed_so =
		sign == '-' ? size > 0 : (sign == '+') == ((shape->flags & GZS_SHAPE_EXPONENT_PLUS) != 0);
	if (gzs_bytes_over_nine(places) || !signed_so ||
	    digits != GZS_MAX(1U + (size > 9) + (size > 99), shape->exponent_digits))
		return NO_EXPONENT;
	*length -= bytes + 1;
	return sign == '-' ? -size : size;
}

/* Some of the fields that are left. Loops that the compiler vectorises go on to a whole multiple of 32. */
struct batch {
	struct gzs_long_batch mantissas;
	uint8_t entries[BATCH]; /* in the list */
	int16_t written[BATCH]; /* the exponent, or NO_EXPONENT */
	uint16_t heads[BATCH];  /* the first two bytes of the field */
	uint8_t signs[BATCH];   /* the first */
	uint8_t firsts[BATCH], lasts[BATCH];
	uint8_t decimals[BATCH];
	uint8_t counts[BATCH];    /* of the digits, without the zeros in front; 0 for zero */
	int16_t exponents[BATCH]; /* of the last digit */
};

GZS_INLINE size_t whole_count(const struct batch *batch)
{
	return (batch->mantissas.count + 31) / 32 * 32;
}

/* A field that is too long gets the length 0, which no shape has. */
GZS_INLINE void find_mantissas(const struct gzs_number_rules *rules, struct gzs_fields in, bool exponents,
			       struct batch *restrict batch)
{
	const struct gzs_shape shape = *rules->shape;
	const uint32_t plus = rules->plus;
	batch->mantissas.count = in.rows;
	for (size_t i = 0; i < in.rows; i++) {
		uint32_t length = in.lengths[i];
		if (exponents)
			batch->written[i] = (int16_t)take_exponent(&shape, in.text + in.starts[i] + length, &length);
		batch->mantissas.ends[i] = in.starts[i] + length;
		batch->mantissas.lengths[i] = (uint8_t)(length <= GZS_LONG_MAX_BYTES ? length : 0);
	}
#pragma GCC unroll 4
	for (size_t i = 0; i < in.rows; i++) {
		batch->heads[i] = gzs_load_le16(in.text + in.starts[i]);
		batch->lasts[i] = (in.text - 1)[batch->mantissas.ends[i]];
	}
	for (size_t i = 0, count = whole_count(batch); i < count; i++) {
		/* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): what lies past the count is never used. */
		batch->signs[i] = (uint8_t)batch->heads[i];
		const uint8_t sign = (uint8_t)((batch->signs[i] == '-') | plus);
		batch->firsts[i] = sign ? (uint8_t)(batch->heads[i] >> 8) : batch->signs[i];
		batch->mantissas.lengths[i] -= (uint8_t)(sign & (batch->mantissas.lengths[i] != 0));
	}
}

/* Clears `valid` where the shape would not write the mantissa so. */
GZS_INLINE void check_mantissas(const struct gzs_number_rules *rules, struct batch *restrict batch)
{
	const uint8_t least_whole = (uint8_t)rules->whole;
	const uint8_t most_whole = (uint8_t)rules->most_whole;
	const uint8_t least_decimals = rules->shape->decimals;
	const uint8_t no_plus = !rules->plus;
	for (size_t i = 0, count = whole_count(batch); i < count; i++) {
		const uint8_t after_mark = batch->mantissas.after_marks[i];
		const uint8_t whole = (uint8_t)(batch->mantissas.lengths[i] - after_mark);
		const uint8_t decimals = (uint8_t)(after_mark - (after_mark != 0));
		batch->decimals[i] = decimals;
		batch->exponents[i] = (int16_t)-decimals;
		/* A zero at either end is right only where the shape asks for that many digits. */
		batch->mantissas.valid[i] &=
			(uint8_t)((after_mark != 1) & (whole <= most_whole) & (whole >= least_whole) &
				  ((whole == least_whole) | (batch->firsts[i] != '0')) & (decimals >= least_decimals) &
				  ((decimals == least_decimals) | (batch->lasts[i] != '0')) &
				  (no_plus | (batch->signs[i] == '-') | (batch->signs[i] == '+')));
	}
}

GZS_INLINE void count_digits(struct batch *restrict batch)
{
#pragma GCC unroll 4
	for (size_t i = 0, count = batch->mantissas.count; i < count; i++) {
		/* As gzs_digit_count. */
		const uint64_t digits = batch->mantissas.digits[i];
		const unsigned guess = gzs_bit_length(digits) * 1233 >> 12;
		batch->counts[i] = (uint8_t)(guess + (digits >= gzs_powers_of_ten[guess]));
	}
}

/* Clears `valid` unless the shape gives a number of that size an exponent just when it has one, and one whole digit. */
GZS_INLINE void check_exponents(const struct gzs_shape *shape, struct batch *restrict batch)
{
	const int16_t least = (int16_t)-shape->below, above = shape->above;
	const int16_t as_fraction = shape->flags & GZS_SHAPE_FRACTION;
	for (size_t i = 0, count = whole_count(batch); i < count; i++) {
		/* Masks of all ones, with which the compiler vectorises this. */
		const int16_t is_nonzero = batch->counts[i] ? -1 : 0;
		const int16_t has_one = batch->written[i] != NO_EXPONENT ? -1 : 0;
		const int16_t written = (int16_t)(batch->written[i] & has_one);
		const int16_t own = (int16_t)((batch->counts[i] - 1 - batch->decimals[i]) & is_nonzero);
		const int16_t power = (int16_t)(own + written);
		const int16_t needs_one = (int16_t)((power < least ? -1 : 0) | (power >= above ? -1 : 0));
		const uint8_t whole = (uint8_t)(batch->mantissas.lengths[i] - batch->mantissas.after_marks[i]);
		const int16_t unusual = (int16_t)(own | (written & ~is_nonzero) | (whole ^ 1) | as_fraction);
		batch->mantissas.valid[i] &= (uint8_t)((int16_t)((has_one ^ needs_one) | (unusual & has_one)) == 0);
		batch->exponents[i] = (int16_t)(batch->exponents[i] + written);
	}
}

GZS_INLINE bool float_value(const struct gzs_number_rules *rules, uint64_t digits, int exponent, uint64_t *bits)
{
	const unsigned precision = rules->shape->precision;
	if (rules->notation.kind == GZS_TABLE_F32) {
		*bits = gzs_f32_from_digits(digits, exponent);
		return gzs_float_gives(GZS_TABLE_F32, precision, *bits, (struct gzs_scientific){digits, exponent});
	}
	if (digits >> 53 || exponent > 0 || exponent < -GZS_DECIMAL_MAX_EXPONENT)
		*bits = gzs_f64_from_digits(digits, exponent);
	else
		*bits = gzs_f64_bits((double)(int64_t)digits / gzs_decimal_scales[-exponent]);
	const int spare = (int)(precision ? precision : GZS_MAX_PRECISION) - (int)gzs_digit_count(digits);
	if (!digits || spare < 0 || precision >= GZS_PRECISION_PLACES || exponent < -290 || exponent > 280)
		return gzs_float_gives(GZS_TABLE_F64, precision, *bits, (struct gzs_scientific){digits, exponent});
	/* No other number of up to 15 digits has the same double, so these are its shortest. */
	if (!precision && spare >= 2)
		return true;
	const struct gzs_scientific back = precision ? gzs_f64_round(*bits, precision) : gzs_f64_shortest_padded(*bits);
	return back.digits == digits * gzs_powers_of_ten[spare] && back.exponent == exponent - spare;
}

/* This and the next two set a value for each mantissa, or clear its `valid`. */
GZS_INLINE void take_floats(const struct gzs_kernels *kernels, const struct gzs_number_rules *rules,
			    struct batch *batch, int64_t *values)
{
	const size_t count = batch->mantissas.count;
	const bool wide = rules->notation.kind == GZS_TABLE_F64;
	const bool joined = kernels->doubles_join && wide && rules->shape->precision <= GZS_MAX_PRECISION;
	uint64_t sizes[BATCH];
	uint8_t places[BATCH];
	for (size_t i = 0; joined && i < whole_count(batch); i++)
		places[i] = (uint8_t)GZS_MIN((uint16_t)-batch->exponents[i], GZS_LONG_MAX_BYTES);
	if (joined)
		kernels->doubles_join(rules->shape->precision, batch->mantissas.digits, places, count, sizes);
	else
		memset(sizes, 0xff, count * sizeof *sizes);
	for (size_t i = 0; i < count; i++)
		if (sizes[i] == GZS_DOUBLE_LEFT && batch->mantissas.valid[i])
			batch->mantissas.valid[i] =
				float_value(rules, batch->mantissas.digits[i], batch->exponents[i], &sizes[i]);
	const uint64_t sign = wide ? UINT64_C(1) << 63 : ~gzs_low_mask(31);
	for (size_t i = 0; i < count; i++)
		values[i] = (int64_t)(sizes[i] | (batch->signs[i] == '-' ? sign : 0));
}

/* Any one of a notation that is scaled or of digits. */
GZS_INLINE void take_integer(const struct gzs_number_rules *rules, struct batch *batch, size_t i, int64_t *values)
{
	const uint64_t negative = batch->signs[i] == '-';
	uint64_t size = 0;
	batch->mantissas.valid[i] =
		batch->mantissas.valid[i] &&
		gzs_notation_size(&rules->notation, rules->notation.kind == GZS_TABLE_SCALED,
				  batch->mantissas.digits[i], batch->exponents[i], &size) &&
		!(rules->shape->flags & GZS_SHAPE_UNSIGNED ? negative : size - negative > INT64_MAX);
	values[i] = (int64_t)((size ^ (0 - negative)) + negative);
}

/* Most need only be multiplied by a power of ten, to at most 18 digits. The others go to take_integer. */
GZS_INLINE void take_integers(const struct gzs_number_rules *rules, bool scaled, struct batch *batch,
			      int64_t *restrict values)
{
	const int16_t scale = (int16_t)rules->notation.scale, precision = (int16_t)rules->notation.precision;
	const uint16_t most_decade = precision == GZS_MAX_PRECISION ? 100 : GZS_MAX_SCALE;
	const bool is_signed = !(rules->shape->flags & GZS_SHAPE_UNSIGNED);
	uint8_t shifts[BATCH], is_odd[BATCH];
	uint16_t decades[BATCH];
	for (size_t i = 0, count = whole_count(batch); i < count; i++) {
		const int16_t digits = batch->counts[i];
		const int16_t shift = (int16_t)(scaled ? batch->exponents[i] + scale : precision - digits);
		decades[i] = (uint16_t)(batch->exponents[i] + digits - 1 - scale);
		is_odd[i] =
			(uint8_t)((shift < 0) | ((int16_t)(shift + digits) > 18) | !is_signed |
				  (scaled ? !digits & (batch->signs[i] == '-') : !digits | (decades[i] > most_decade)));
		shifts[i] = is_odd[i] ? 0 : (uint8_t)shift;
	}
	const size_t count = batch->mantissas.count;
	const uint64_t least = scaled ? 0 : gzs_powers_of_ten[precision - 1];
#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++)
		/* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.ArraySubscript): whole_count is at least `count`. */
		values[i] = (int64_t)(batch->mantissas.digits[i] * gzs_powers_of_ten[shifts[i]] +
				      (scaled ? 0 : decades[i] * (9 * least) - least + 1));
	for (size_t i = 0; i < count; i++)
		values[i] = (int64_t)(batch->signs[i] == '-' ? 0 - (uint64_t)values[i] : (uint64_t)values[i]);
	const uint8_t *first_odd = memchr(is_odd, 1, count);
	for (size_t i = first_odd ? (size_t)(first_odd - is_odd) : count; i < count; i++)
		if (is_odd[i])
			take_integer(rules, batch, i, values);
}

GZS_INLINE void read_batch(const struct gzs_kernels *kernels, const struct gzs_number_rules *rules,
			   struct gzs_fields fields, struct batch *batch, int64_t *values)
{
	const enum gzs_table_kind kind = rules->notation.kind;
	if (rules->shape->letter)
		find_mantissas(rules, fields, true, batch);
	else
		find_mantissas(rules, fields, false, batch);
	if (kernels->parse_long)
		kernels->parse_long(rules->mark, fields.text, &batch->mantissas);
	else
		parse_long(rules->mark, fields.text, &batch->mantissas);
	check_mantissas(rules, batch);
	if (rules->shape->letter || kind < GZS_TABLE_F64)
		count_digits(batch);
	if (rules->shape->letter)
		check_exponents(rules->shape, batch);
	if (kind == GZS_TABLE_SCALED)
		take_integers(rules, true, batch, values);
	else if (kind == GZS_TABLE_DIGITS)
		take_integers(rules, false, batch, values);
	else
		take_floats(kernels, rules, batch, values);
}

/* Returns whether it took all. If not, those that it took are TAKEN in `rows`. It passes over empty fields. */
GZS_INLINE bool take_batch(const struct gzs_kernels *kernels, const struct gzs_number_rules *rules,
			   const struct gzs_fields *fields, uint32_t *rows, size_t count, int64_t *values)
{
	struct batch batch;
	uint32_t starts[BATCH], lengths[BATCH], found_rows[BATCH];
	int64_t found_values[BATCH];
	struct gzs_fields found = {fields->text, fields->starts + rows[0], fields->lengths + rows[0], count};
	const bool in_turn = rows[count - 1] - rows[0] == count - 1;
	uint32_t empty = 0;
	for (size_t i = 0; in_turn && i < count; i++)
		empty += !found.lengths[i];
	const bool is_run = in_turn && !empty;
	if (empty == count)
		return false;
	for (size_t i = 0; is_run && i < count; i++)
		batch.entries[i] = (uint8_t)i;
	if (!is_run)
		found = (struct gzs_fields){fields->text, starts, lengths, 0};
	for (size_t i = 0; !is_run && i < count; i++) {
		if (!(lengths[found.rows] = fields->lengths[rows[i]]))
			continue;
		starts[found.rows] = fields->starts[rows[i]];
		found_rows[found.rows] = rows[i];
		batch.entries[found.rows++] = (uint8_t)i;
	}
	read_batch(kernels, rules, found, &batch, is_run ? values + rows[0] : found_values);
	for (size_t i = 0; !is_run && i < found.rows; i++)
		values[found_rows[i]] = found_values[i];
	if (found.rows == count && !memchr(batch.mantissas.valid, 0, count))
		return true;
	for (size_t i = 0; i < found.rows; i++)
		if (batch.mantissas.valid[i])
			rows[batch.entries[i]] = TAKEN;
	return false;
}

GZS_INLINE size_t take_long_loop(const struct gzs_kernels *chosen, const struct gzs_number_rules *rules,
				 const struct gzs_fields *fields, int64_t *values, uint32_t *rows, size_t count)
{
	size_t left = 0;
	if (rules->notation.kind == GZS_TABLE_F64)
		gzs_power_table_need();
	for (size_t first = 0; first < count; first += BATCH) {
		const size_t some = GZS_MIN(count - first, BATCH);
		const bool all = take_batch(chosen, rules, fields, rows + first, some, values);
		for (size_t i = first; !all && i < first + some; i++) {
			if (rows[i] != TAKEN)
				rows[left++] = rows[i];
		}
	}
	return left;
}
GZS_KERNEL(size_t, take_long,
	   (const struct gzs_kernels *chosen, const struct gzs_number_rules *rules, const struct gzs_fields *fields,
	    int64_t *values, uint32_t *rows, size_t count),
	   (chosen, rules, fields, values, rows, count))

size_t gzs_parse_long(const struct gzs_kernels *kernels, const struct gzs_number_rules *rules,
		      const struct gzs_fields *fields, int64_t *values, uint32_t *rows, size_t count)
{
	return take_long(kernels, kernels, rules, fields, values, rows, count);
}
