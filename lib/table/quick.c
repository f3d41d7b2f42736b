#include "table/quick.h"

#include "cpu/parse_avx2.h"
#include "table/reading.h"

#define BATCH 256
#define MEMO_BITS 12
#define NO_EXPONENT INT16_MIN

/* Floats that were proven before: their digits and exponent, and their bits. */
struct memo {
	uint64_t digits;
	uint64_t bits;
	int exponent;
};

/* What the loops need of a column. They take a copy, which stays in registers. */
struct rules {
	struct gzs_notation notation;
	const struct gzs_shape *shape;
	uint8_t mark;
	bool plus;
	unsigned whole;      /* at least */
	unsigned most_whole; /* more would need a thousands mark */
	struct memo *memo;
	unsigned memo_shift;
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

/* Narrows each field to its number, or to nothing if its padding, prefix or suffix is not the shape's. */
static void strip_affixes(const struct gzs_shape *from, const struct gzs_fields *fields, uint32_t *restrict starts,
			  uint32_t *restrict lengths)
{
	const struct gzs_shape shape = *from;
	const uint32_t affixes = (uint32_t)shape.prefix_bytes + shape.suffix_bytes;
	const uint32_t most = GZS_CELL_MAX_BYTES;
	for (size_t row = 0, rows = fields->rows; row < rows; row++) {
		uint32_t start = fields->starts[row];
		uint32_t length = fields->lengths[row];
		bool fits = length >= shape.width && length <= most;
		if (length == shape.width && shape.flags & GZS_SHAPE_LEFT) {
			while (length > affixes && fields->text[start + length - 1] == ' ')
				length--;
		} else if (length == shape.width) {
			uint32_t padding = spaces_before(fields->text + start, length);
			start += padding;
			length -= padding;
		}
		if (affixes)
			fits &= length > affixes && has_affix(fields->text + start, shape.prefix, shape.prefix_bytes) &&
				has_affix(fields->text + start + length - shape.suffix_bytes, shape.suffix,
					  shape.suffix_bytes);
		starts[row] = start + shape.prefix_bytes;
		lengths[row] = fits ? length - affixes : 0;
	}
}

static void parse_long(uint8_t mark, const uint8_t *text, const uint32_t *ends, const uint8_t *lengths, size_t count,
		       struct gzs_long_digits *numbers)
{
	for (size_t i = 0; i < count; i++) {
		struct gzs_long_digits number = {0, 0, true};
		for (uint32_t left = lengths[i]; left; left--) {
			const uint8_t byte = text[ends[i] - left];
			if (byte == mark && !number.after_mark) {
				number.after_mark = left;
				continue;
			}
			number.valid &= gzs_is_digit(byte) && number.value < UINT64_C(1000000000000000000);
			number.value = number.value * 10 + (byte & 15);
		}
		numbers[i] = number;
	}
}

/* Takes the exponent off the end of a field, if it has one as the shape writes it. */
GZS_INLINE int take_exponent(const struct gzs_shape *shape, const uint8_t *end, uint32_t *length)
{
	uint32_t digits = 0;
	int size = 0;
	for (int place = 1; digits < 3 && gzs_is_digit(end[-1 - (int)digits]); place *= 10)
		size += place * (end[-1 - (int)digits++] - '0');
	const uint8_t sign = end[-1 - (int)digits];
	const uint32_t bytes = digits + 1 + (sign == '-' || sign == '+');
	if (bytes >= *length || *(end - bytes) != shape->letter)
		return NO_EXPONENT;
	bool signed_so = sign == '-' ? size > 0 : (sign == '+') == ((shape->flags & GZS_SHAPE_EXPONENT_PLUS) != 0);
	if (!signed_so || digits != GZS_MAX(gzs_digit_count((unsigned)size), shape->exponent_digits))
		return NO_EXPONENT;
	*length -= bytes;
	return sign == '-' ? -size : size;
}

/* The mantissas of some fields. */
struct batch {
	uint32_t ends[BATCH];
	uint8_t lengths[BATCH];
	int16_t exponents[BATCH];
	struct gzs_long_digits numbers[BATCH];
};

GZS_INLINE void find_mantissas(const struct rules *rules, const struct gzs_fields *fields, const uint32_t *rows,
			       size_t count, bool exponents, struct batch *restrict batch)
{
	const struct gzs_fields in = *fields;
	for (size_t i = 0; i < count; i++) {
		const uint32_t start = in.starts[rows[i]];
		uint32_t length = in.lengths[rows[i]];
		if (exponents)
			batch->exponents[i] = (int16_t)take_exponent(rules->shape, in.text + start + length, &length);
		batch->ends[i] = start + length;
		const uint32_t sign = in.text[start] == '-' || rules->plus;
		length -= sign;
		bool fits = length <= GZS_LONG_MAX_BYTES &&
			    (!rules->plus || in.text[start] == '-' || in.text[start] == '+');
		batch->lengths[i] = (uint8_t)(fits ? length : 0);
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
	struct memo *memo = &rules->memo[digits * UINT64_C(0x9e3779b97f4a7c15) >> rules->memo_shift];
	if (memo->digits != digits || memo->exponent != exponent) {
		const bool wide = rules->notation.kind == GZS_TABLE_F64;
		const uint64_t found =
			wide ? gzs_f64_from_digits(digits, exponent) : gzs_f32_from_digits(digits, exponent);
		/* No other number of up to 15 digits has the same double, so these are its shortest. */
		bool sure = wide && !rules->shape->precision && digits < UINT64_C(1000000000000000) &&
			    exponent > -290 && exponent < 290;
		if (!sure && !gzs_float_gives(rules->notation.kind, rules->shape->precision, found,
					      (struct gzs_scientific){digits, exponent}))
			return false;
		*memo = (struct memo){digits, found, exponent};
	}
	*bits = memo->bits;
	return true;
}

/* Returns how many rows it could not take, having added them to `left`, which may be `rows`. */
GZS_INLINE size_t take_values(const struct rules *from, enum gzs_table_kind kind, bool exponents,
			      const struct gzs_fields *fields, const struct batch *batch, const uint32_t *rows,
			      size_t count, int64_t *restrict values, uint32_t *left)
{
	const struct rules rules = *from;
	const struct gzs_fields in = *fields;
	const unsigned least_decimals = rules.shape->decimals;
	const bool is_unsigned = rules.shape->flags & GZS_SHAPE_UNSIGNED;
	size_t left_count = 0;
	for (size_t i = 0; i < count; i++) {
		const uint32_t row = rows[i];
		const struct gzs_long_digits number = batch->numbers[i];
		const uint8_t *end = in.text + batch->ends[i];
		const unsigned whole = batch->lengths[i] - number.after_mark;
		const unsigned decimals = number.after_mark - (number.after_mark != 0);
		const bool negative = in.text[in.starts[row]] == '-';
		const int written = exponents ? batch->exponents[i] : NO_EXPONENT;
		const int exponent = (written == NO_EXPONENT ? 0 : written) - (int)decimals;
		/* A zero at either end is right only where the shape asks for that many digits. */
		bool fits = number.valid & (number.after_mark != 1) & (whole <= rules.most_whole) &
			    (whole >= rules.whole) & ((whole == rules.whole) | (*(end - batch->lengths[i]) != '0')) &
			    (decimals >= least_decimals) & ((decimals == least_decimals) | (end[-1] != '0'));
		if (exponents)
			fits = fits && exponent_fits(rules.shape, number.value, decimals, whole, written);
		uint64_t size = 0;
		if (kind >= GZS_TABLE_F64) {
			fits = fits && float_value(&rules, number.value, exponent, &size);
			size |= (0 - (uint64_t)negative) << (rules.notation.kind == GZS_TABLE_F64 ? 63 : 31);
		} else {
			fits = fits && gzs_notation_size(&rules.notation, kind == GZS_TABLE_SCALED, number.value,
							 exponent, &size);
			fits &= is_unsigned ? !negative : (size <= INT64_MAX) & !(negative & !size);
			size = (size ^ (0 - (uint64_t)negative)) + negative;
		}
		values[row] = (int64_t)size;
		if (!fits)
			left[left_count++] = row;
	}
	return left_count;
}

GZS_INLINE size_t take_batch(bool avx2, const struct rules *rules, bool exponents, const struct gzs_fields *fields,
			     const uint32_t *rows, size_t count, int64_t *values, uint32_t *left)
{
	struct batch batch;
	find_mantissas(rules, fields, rows, count, exponents, &batch);
	GZS_PICK(avx2, gzs_parse_long_avx2(rules->mark, fields->text, batch.ends, batch.lengths, count, batch.numbers),
		 parse_long(rules->mark, fields->text, batch.ends, batch.lengths, count, batch.numbers));
	if (rules->notation.kind == GZS_TABLE_SCALED)
		return take_values(rules, GZS_TABLE_SCALED, exponents, fields, &batch, rows, count, values, left);
	if (rules->notation.kind == GZS_TABLE_DIGITS)
		return take_values(rules, GZS_TABLE_DIGITS, exponents, fields, &batch, rows, count, values, left);
	return take_values(rules, GZS_TABLE_F64, exponents, fields, &batch, rows, count, values, left);
}

GZS_INLINE size_t take_long_loop(bool vector, const struct rules *rules, const struct gzs_fields *fields,
				 int64_t *values, uint32_t *rows, size_t count)
{
	size_t left = 0;
	for (size_t first = 0; first < count; first += BATCH) {
		const size_t some = GZS_MIN(count - first, BATCH);
		left += rules->shape->letter
				? take_batch(vector, rules, true, fields, rows + first, some, values, rows + left)
				: take_batch(vector, rules, false, fields, rows + first, some, values, rows + left);
	}
	return left;
}
GZS_KERNEL(size_t, take_long,
	   (bool vector, const struct rules *rules, const struct gzs_fields *fields, int64_t *values, uint32_t *rows,
	    size_t count),
	   (vector, rules, fields, values, rows, count))

/* Whether the kernel for short numbers applies, and is likely to take most rows. */
static bool suits_short(const struct rules *rules, const struct gzs_fields *fields)
{
	const struct gzs_shape *shape = rules->shape;
	if (rules->notation.kind != GZS_TABLE_SCALED || rules->notation.scale > 7 || rules->plus ||
	    shape->group_bytes || shape->flags & GZS_SHAPE_UNSIGNED ||
	    (shape->letter && (shape->below < rules->notation.scale || shape->above < 8)))
		return false;
	size_t short_ones = 0;
	for (size_t i = 0; i < 8; i++)
		short_ones += fields->lengths[fields->rows * i / 8] <= 8;
	return short_ones >= 4;
}

static size_t list_all(uint32_t *rows, size_t count)
{
	for (uint32_t row = 0; row < count; row++)
		rows[row] = row;
	return count;
}

static enum gzs_status make_memo(struct gzs_arena *arena, size_t rows, struct rules *rules)
{
	const unsigned bits = GZS_MIN(gzs_bit_length(rows), MEMO_BITS);
	/* Zeroed entries are true: no digits are the float 0. */
	rules->memo = gzs_arena_take_zeroed(arena, (size_t)1 << bits, sizeof *rules->memo);
	rules->memo_shift = 64 - bits;
	return rules->memo ? GZS_OK : GZS_NO_MEMORY;
}

enum gzs_status gzs_quick_parse(struct gzs_work *work, const struct gzs_notation *notation,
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
	if (shape->flags & (GZS_SHAPE_BARE | GZS_SHAPE_MARK) || (shape->letter && shape->zeros)) {
		*left_count = list_all(left, fields->rows);
		return GZS_OK;
	}
	if (shape->width || shape->prefix_bytes || shape->suffix_bytes) {
		uint32_t *starts = gzs_arena_take(&work->arena, 2 * fields->rows, sizeof *starts);
		if (!starts)
			return GZS_NO_MEMORY;
		strip_affixes(shape, fields, starts, starts + fields->rows);
		numbers = (struct gzs_fields){fields->text, starts, starts + fields->rows, fields->rows};
	}
	if (notation->kind >= GZS_TABLE_F64)
		GZS_TRY(make_memo(&work->arena, fields->rows, &rules));
	const struct gzs_short_form form = {rules.mark, rules.whole, shape->decimals, (unsigned)notation->scale};
	size_t count = GZS_PICK(
		work->avx2 && suits_short(&rules, &numbers),
		gzs_parse_short_avx2(&form, numbers.text, numbers.starts, numbers.lengths, numbers.rows, values, left),
		((void)form, list_all(left, fields->rows)));
	*left_count = take_long(work->avx2, work->avx2, &rules, &numbers, values, left, count);
	gzs_arena_release(&work->arena, mark);
	return GZS_OK;
}
