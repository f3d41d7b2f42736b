#include "cells/parse_fast.h"

#include "cells/parse_slow.h"
#include "codec/transform/decimal.h"
#include "cpu/cpu.h"
#include "cpu/parse_model.h"
#include "text/double_quick.h"

#define BATCH GZS_LONG_BATCH
#define PROBES 16
#define NO_EXPONENT INT16_MIN
/* In the list of rows that are left: one that has been taken since. */
#define TAKEN UINT32_MAX

/* What the loops need of a column. They take a copy, which stays in registers. */
struct rules {
	struct gzs_notation notation;
	const struct gzs_shape *shape;
	uint8_t mark;
	bool plus;
	unsigned whole;      /* at least */
	unsigned most_whole; /* more would need a thousands mark */
};

/* Whether the affix is at `at`, where 16 bytes can be read. */
GZS_INLINE bool has_affix(const uint8_t *at, const uint8_t *affix, unsigned bytes)
{
	if (bytes > 8)
		return !memcmp(at, affix, bytes);
	return !((gzs_load_le64(at) ^ gzs_load_le64(affix)) & gzs_low_mask(8 * bytes));
}

GZS_INLINE uint32_t spaces_before(const uint8_t *at, uint32_t most)
{
	uint32_t count = 0;
	uint64_t other;
	while (!(other = gzs_load_le64(at + count) ^ GZS_EVERY_BYTE(' ')) && count < most)
		count += 8;
	return GZS_MIN(count + (other ? (uint32_t)__builtin_ctzll(other) / 8 : 0), most);
}

GZS_INLINE void strip(bool before, bool affixed, const struct gzs_shape *from, struct gzs_fields fields,
		      uint32_t *restrict starts, uint32_t *restrict lengths)
{
	const struct gzs_shape shape = *from;
	const uint32_t affixes = affixed ? (uint32_t)shape.prefix_bytes + shape.suffix_bytes : 0;
	for (size_t row = 0; row < fields.rows; row++) {
		uint32_t start = fields.starts[row];
		uint32_t length = fields.lengths[row];
		bool fits = length - shape.width <= (uint32_t)GZS_CELL_MAX_BYTES - shape.width;
		if (length == shape.width && before) {
			const uint32_t padding = spaces_before(fields.text + start, length);
			start += padding;
			length -= padding;
		} else if (length == shape.width) {
			while (length > affixes && fields.text[start + length - 1] == ' ')
				length--;
		}
		if (affixed)
			fits = fits && length > affixes &&
			       has_affix(fields.text + start, shape.prefix, shape.prefix_bytes) &&
			       has_affix(fields.text + start + length - shape.suffix_bytes, shape.suffix,
					 shape.suffix_bytes);
		starts[row] = start + (affixed ? shape.prefix_bytes : 0U);
		lengths[row] = fits ? length - affixes : 0;
	}
}

/* Narrows each field to its number, or to nothing if its padding, prefix or suffix is not the shape's. */
GZS_INLINE void strip_affixes_loop(const struct gzs_shape *shape, const struct gzs_fields *fields, uint32_t *starts,
				   uint32_t *lengths)
{
	if (shape->flags & GZS_SHAPE_LEFT || shape->prefix_bytes || shape->suffix_bytes)
		strip(!(shape->flags & GZS_SHAPE_LEFT), true, shape, *fields, starts, lengths);
	else
		strip(true, false, shape, *fields, starts, lengths);
}
GZS_KERNEL_VOID(strip_affixes,
		(const struct gzs_shape *shape, const struct gzs_fields *fields, uint32_t *starts, uint32_t *lengths),
		(shape, fields, starts, lengths))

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

/* Some of the fields that are left, by their mantissas. */
struct batch {
	struct gzs_long_batch mantissas;
	uint8_t entries[BATCH]; /* in the list */
	int64_t values[BATCH];
	int16_t exponents[BATCH];
	uint8_t signs[BATCH]; /* the first byte of the field */
	uint8_t firsts[BATCH], lasts[BATCH];
	uint8_t decimals[BATCH];
};

/* Passes over empty fields. One that is too long gets the length 0, which no shape has. */
GZS_INLINE void find_mantissas(const struct rules *rules, struct gzs_fields in, uint32_t *rows, size_t count,
			       bool exponents, struct batch *restrict batch)
{
	const struct gzs_shape shape = *rules->shape;
	const uint32_t plus = rules->plus;
	size_t found = 0;
	for (size_t i = 0; i < count; i++) {
		const uint32_t start = in.starts[rows[i]];
		uint32_t length = in.lengths[rows[i]];
		if (!length)
			continue;
		const uint8_t *text = in.text + start;
		if (exponents)
			batch->exponents[found] = (int16_t)take_exponent(&shape, text + length, &length);
		batch->entries[found] = (uint8_t)i;
		batch->signs[found] = text[0];
		batch->firsts[found] = text[1];
		batch->lasts[found] = text[length - 1];
		batch->mantissas.ends[found] = start + length;
		batch->mantissas.lengths[found++] = (uint8_t)(length <= GZS_LONG_MAX_BYTES ? length : 0);
	}
	batch->mantissas.count = found;
	for (size_t i = 0; i < (found + 31) / 32 * 32; i++) {
		const uint8_t sign = (uint8_t)((batch->signs[i] == '-') | plus);
		const uint8_t second = batch->firsts[i];
		batch->firsts[i] = sign ? second : batch->signs[i];
		batch->mantissas.lengths[i] -= (uint8_t)(sign & (batch->mantissas.lengths[i] != 0));
	}
}

/* Clears `valid` where the shape would not write the mantissa so. The compiler does 32 at a time. */
GZS_INLINE void check_mantissas(const struct rules *rules, struct batch *restrict batch)
{
	const uint8_t least_whole = (uint8_t)rules->whole;
	const uint8_t most_whole = (uint8_t)rules->most_whole;
	const uint8_t least_decimals = rules->shape->decimals;
	const uint8_t no_plus = !rules->plus;
	for (size_t i = 0, count = (batch->mantissas.count + 31) / 32 * 32; i < count; i++) {
		const uint8_t after_mark = batch->mantissas.after_marks[i];
		const uint8_t whole = (uint8_t)(batch->mantissas.lengths[i] - after_mark);
		const uint8_t decimals = (uint8_t)(after_mark - (after_mark != 0));
		batch->decimals[i] = decimals;
		/* A zero at either end is right only where the shape asks for that many digits. */
		batch->mantissas.valid[i] &=
			(uint8_t)((after_mark != 1) & (whole <= most_whole) & (whole >= least_whole) &
				  ((whole == least_whole) | (batch->firsts[i] != '0')) & (decimals >= least_decimals) &
				  ((decimals == least_decimals) | (batch->lasts[i] != '0')) &
				  (no_plus | (batch->signs[i] == '-') | (batch->signs[i] == '+')));
	}
}

/* Whether the shape would give a number of this size an exponent just when it has one, with one whole digit. */
GZS_INLINE bool exponent_fits(const struct gzs_shape *shape, uint64_t digits, unsigned decimals, unsigned whole,
			      int written)
{
	const int power = digits ? (int)gzs_digit_count(digits) - 1 - (int)decimals : 0;
	if (written == NO_EXPONENT)
		return power >= -shape->below && power < shape->above;
	if (power || whole != 1 || (written && !digits) || shape->flags & GZS_SHAPE_FRACTION)
		return false;
	return written < -shape->below || written >= shape->above;
}

GZS_INLINE bool float_value(const struct rules *rules, uint64_t digits, int exponent, uint64_t *bits)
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

GZS_INLINE int exponent_of(const struct batch *batch, bool exponents, size_t i)
{
	return (exponents && batch->exponents[i] != NO_EXPONENT ? batch->exponents[i] : 0) - batch->decimals[i];
}

/* Sets the sizes that a kernel can prove, and GZS_DOUBLE_LEFT for the others. False if no kernel applies. */
GZS_INLINE bool join_doubles(const struct gzs_kernels *kernels, const struct rules *rules, bool exponents,
			     struct batch *batch)
{
	const size_t count = batch->mantissas.count;
	uint8_t places[BATCH];
	if (!kernels->doubles_join || rules->notation.kind != GZS_TABLE_F64 ||
	    rules->shape->precision > GZS_MAX_PRECISION)
		return false;
	for (size_t i = 0; exponents && i < (count + 31) / 32 * 32; i++)
		places[i] = (uint8_t)GZS_MIN((unsigned)-exponent_of(batch, true, i), GZS_LONG_MAX_BYTES);
	kernels->doubles_join(rules->shape->precision, batch->mantissas.digits, exponents ? places : batch->decimals,
			      count, (uint64_t *)batch->values);
	return true;
}

/* Sets a value for each mantissa, or clears its `valid`. With `joined`, the batch has what join_doubles found. */
GZS_INLINE void take_values(const struct rules *from, enum gzs_table_kind kind, bool exponents, bool joined,
			    struct batch *batch, int64_t *values)
{
	const struct rules rules = *from;
	const struct gzs_shape shape = *rules.shape;
	for (size_t i = 0, count = batch->mantissas.count; i < count; i++) {
		const uint64_t digits = batch->mantissas.digits[i];
		const uint64_t negative = batch->signs[i] == '-';
		const int exponent = exponent_of(batch, exponents, i);
		const unsigned whole = (unsigned)batch->mantissas.lengths[i] - batch->mantissas.after_marks[i];
		uint64_t size = joined ? (uint64_t)batch->values[i] : 0;
		bool valid =
			batch->mantissas.valid[i] &&
			(!exponents || exponent_fits(&shape, digits, batch->decimals[i], whole, batch->exponents[i]));
		if (kind >= GZS_TABLE_F64) {
			valid = valid &&
				((joined && size != GZS_DOUBLE_LEFT) || float_value(&rules, digits, exponent, &size));
			size |= (0 - negative) << (rules.notation.kind == GZS_TABLE_F64 ? 63 : 31);
		} else {
			valid = valid &&
				gzs_notation_size(&rules.notation, kind == GZS_TABLE_SCALED, digits, exponent, &size) &&
				!(shape.flags & GZS_SHAPE_UNSIGNED ? negative : size - negative > INT64_MAX);
			size = (size ^ (0 - negative)) + negative;
		}
		values[i] = (int64_t)size;
		if (__builtin_expect(!valid, 0))
			batch->mantissas.valid[i] = 0;
	}
}

/* Returns whether it took all. If not, those that it took are TAKEN in `rows`. */
GZS_INLINE bool take_batch(const struct gzs_kernels *kernels, const struct rules *rules, bool exponents,
			   const struct gzs_fields *fields, uint32_t *rows, size_t count, int64_t *values)
{
	struct batch batch;
	find_mantissas(rules, *fields, rows, count, exponents, &batch);
	const size_t found = batch.mantissas.count;
	if (kernels->parse_long)
		kernels->parse_long(rules->mark, fields->text, &batch.mantissas);
	else
		parse_long(rules->mark, fields->text, &batch.mantissas);
	check_mantissas(rules, &batch);
	const bool is_run = found == count && rows[count - 1] - rows[0] == count - 1;
	int64_t *to = is_run ? values + rows[0] : batch.values;
	if (rules->notation.kind == GZS_TABLE_SCALED)
		take_values(rules, GZS_TABLE_SCALED, exponents, false, &batch, to);
	else if (rules->notation.kind == GZS_TABLE_DIGITS)
		take_values(rules, GZS_TABLE_DIGITS, exponents, false, &batch, to);
	else if (join_doubles(kernels, rules, exponents, &batch))
		take_values(rules, GZS_TABLE_F64, exponents, true, &batch, to);
	else
		take_values(rules, GZS_TABLE_F64, exponents, false, &batch, to);
	for (size_t i = 0; !is_run && i < found; i++)
		values[rows[batch.entries[i]]] = batch.values[i];
	if (found == count && !memchr(batch.mantissas.valid, 0, found))
		return true;
	for (size_t i = 0; i < found; i++)
		rows[batch.entries[i]] |= batch.mantissas.valid[i] ? TAKEN : 0;
	return false;
}

/* Takes what it can off the list of `rows`, and returns how many are left. */
GZS_INLINE size_t take_long_loop(const struct gzs_kernels *chosen, const struct rules *rules,
				 const struct gzs_fields *fields, int64_t *values, uint32_t *rows, size_t count)
{
	size_t left = 0;
	if (rules->notation.kind == GZS_TABLE_F64)
		gzs_power_table_need();
	for (size_t first = 0; first < count; first += BATCH) {
		const size_t some = GZS_MIN(count - first, BATCH);
		const bool all = rules->shape->letter
					 ? take_batch(chosen, rules, true, fields, rows + first, some, values)
					 : take_batch(chosen, rules, false, fields, rows + first, some, values);
		for (size_t i = first; !all && i < first + some; i++) {
			if (rows[i] != TAKEN)
				rows[left++] = rows[i];
		}
	}
	return left;
}
GZS_KERNEL(size_t, take_long,
	   (const struct gzs_kernels *chosen, const struct rules *rules, const struct gzs_fields *fields,
	    int64_t *values, uint32_t *rows, size_t count),
	   (chosen, rules, fields, values, rows, count))

/* The scale for the kernel for short numbers, or -1 unless it applies and is likely to take most rows. */
static int short_scale(const struct rules *rules, const struct gzs_fields *fields)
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
	for (uint32_t row = 0; row < count; row++)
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
	struct rules rules = {.notation = *notation,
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
		strip_affixes(work->kernels, shape, fields, starts, starts + fields->rows);
		numbers = (struct gzs_fields){fields->text, starts, starts + fields->rows, fields->rows};
	}
	const int scale = work->kernels->parse_short ? short_scale(&rules, &numbers) : -1;
	const struct gzs_short_form form = {rules.mark, rules.whole, shape->decimals, (unsigned)scale};
	const size_t count = scale >= 0 ? work->kernels->parse_short(&form, numbers.text, numbers.starts,
								     numbers.lengths, numbers.rows, values, left)
					: list_all(left, fields->rows);
	if (scale >= 0 && notation->kind == GZS_TABLE_F64)
		divide(work->kernels, values, fields->rows, gzs_decimal_scales[scale]);
	*left_count = take_long(work->kernels, work->kernels, &rules, &numbers, values, left, count);
	gzs_arena_release(&work->arena, mark);
	return GZS_OK;
}
