/* The numbers of a sampled column: their type, their range and their unit. */
#include "schema/sample.h"

#include "schema/value.h"

/* So many digits always fit in 64 bits. */
#define PLAIN_MAX_BYTES 19

/* The range and the direction of a column's numbers. */
struct trend {
	size_t numbers;
	size_t count; /* of those that fit in 64 bits */
	size_t ones;  /* steps of exactly 1 */
	bool rose, fell;
	struct gzs_instant last;
};

GZS_INLINE void note_count(struct gzs_column *column, struct trend *trend, struct gzs_instant count)
{
	if (trend->count++) {
		trend->ones += !count.nanos && (uint64_t)count.seconds - (uint64_t)trend->last.seconds == 1;
		trend->rose |= gzs_instant_before(trend->last, count);
		trend->fell |= gzs_instant_before(count, trend->last);
	} else {
		column->least = column->most = count.seconds;
	}
	trend->last = count;
	column->has_fractions |= count.nanos != 0;
	column->least = GZS_MIN(column->least, count.seconds);
	column->most = GZS_MAX(column->most, count.seconds);
	column->is_ordered = trend->rose != trend->fell;
}

void gzs_schema_sample_records(struct gzs_schema *schema, struct gzs_span records)
{
	const size_t stride = schema->layout.record_bytes;
	const size_t rows = GZS_MIN(records.bytes / stride, GZS_SAMPLE_RECORDS);
	for (size_t i = 0; i < schema->column_count; i++) {
		struct gzs_column *column = &schema->columns[i];
		struct trend trend = {0};
		struct gzs_instant count;
		column->field = gzs_layout_field(&schema->layout, i);
		column->is_number = column->is_sampled = true;
		column->type = column->field.type;
		column->kind = gzs_type_is_float(column->type) ? GZS_CELL_REAL : GZS_CELL_INTEGER;
		for (size_t row = 0; row < rows; row++)
			if (gzs_count_from_bits(column->type, gzs_field_load(column->field, records.at + row * stride),
						&count))
				note_count(column, &trend, count);
	}
}

static void note_number(struct gzs_column *column, struct trend *trend, const struct gzs_number *number)
{
	const bool is_whole = !number->has_mark && !number->exponent_letter && !number->too_long &&
			      (!number->negative || number->digits - 1 <= INT64_MAX);
	struct gzs_instant count;
	if (!is_whole || (!number->negative && number->digits > INT64_MAX && column->type == GZS_I64))
		column->type = is_whole ? GZS_U64 : GZS_F64;
	column->has_integers |= is_whole;
	column->same_width = !trend->count || (column->same_width && number->whole_digits == column->width);
	column->width = GZS_MAX(column->width, number->whole_digits);
	column->decimals = GZS_MAX(column->decimals, (unsigned)GZS_MAX(-number->exponent, 0));
	if (gzs_count_from_number(number, &count))
		note_count(column, trend, count);
}

/* A unit is the column's if most of its numbers have one, and all of those the same. "12B" is more likely a name. */
static struct gzs_span find_unit(const struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	const struct gzs_column *column = &schema->columns[index];
	const struct gzs_span none = gzs_span_of("");
	struct gzs_span found = none;
	size_t with = 0;
	size_t without = 0;
	bool is_plausible = column->stated;
	for (size_t row = 0; row < sample->rows && (without <= with + GZS_RUN_ROWS / 2 || column->stated); row++) {
		struct gzs_number number;
		struct gzs_span unit;
		const struct gzs_span text = gzs_sampled(sample, row, index);
		if (!text.bytes || (gzs_is_letter(*text.at) && !gzs_is_digit(text.at[text.bytes - 1])) ||
		    !gzs_quantity_parse(text, gzs_schema_decimal(schema, index), &number, &unit))
			continue;
		if (with && unit.bytes && !gzs_span_equal(unit, found) && !column->stated)
			return none;
		found = with ? found : unit;
		with += unit.bytes > 0;
		without += !unit.bytes;
		is_plausible |= unit.bytes && !is_plausible &&
				(number.has_mark || gzs_unit_is_known(unit) || !gzs_is_digit(unit.at[-1]));
	}
	return is_plausible && (with > without || column->stated) ? found : none;
}

/* Reads a number such as -12.5, as most cells are, and much faster than a reader of all spellings does. */
GZS_INLINE bool read_plain_number(struct gzs_span text, uint8_t decimal, struct gzs_number *number)
{
	const size_t first = text.bytes && *text.at == '-';
	size_t mark = text.bytes;
	uint64_t digits = 0;
	if (text.bytes - first - 1 >= PLAIN_MAX_BYTES || !gzs_is_digit(text.at[first]))
		return false;
	for (size_t i = first; i < text.bytes; i++) {
		if (gzs_is_digit(text.at[i]))
			digits = 10 * digits + (text.at[i] & 15U);
		else if (text.at[i] == decimal && mark == text.bytes)
			mark = i;
		else
			return false;
	}
	const unsigned decimals = (unsigned)(text.bytes - GZS_MIN(text.bytes, mark + 1));
	*number = (struct gzs_number){.digits = digits,
				      .exponent = -(int)decimals,
				      .negative = first,
				      .has_mark = mark < text.bytes,
				      .whole_digits = (unsigned)(mark - first),
				      .decimals = decimals};
	return true;
}

/* Fields that differ mostly do so in their last digit. */
GZS_INLINE bool is_same_number(struct gzs_span a, struct gzs_span b)
{
	return a.bytes == b.bytes && a.bytes && a.at[a.bytes - 1] == b.at[a.bytes - 1] &&
	       (a.bytes == 1 || gzs_span_equal(a, b));
}

/* Returns how many cells are neither numbers nor missing. */
static size_t note_numbers(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index,
			   struct trend *trend)
{
	struct gzs_column *column = &schema->columns[index];
	const uint8_t decimal = gzs_schema_decimal(schema, index);
	struct gzs_span last_string = {0};
	struct gzs_span last_number = {0};
	size_t strings = 0;
	size_t repeats = 0;
	*trend = (struct trend){0};
	column->type = GZS_I64;
	column->is_empty = true;
	for (size_t row = 0; row < sample->rows; row++) {
		const struct gzs_span field = gzs_sampled(sample, row, index);
		struct gzs_number number;
		column->is_empty &= !field.bytes;
		/* From its third time in a row, a number says nothing new. */
		repeats = is_same_number(field, last_number) ? repeats + 1 : 0;
		if (repeats > 1) {
			trend->numbers++;
			continue;
		}
		last_number.bytes = 0;
		bool is_number = !*schema->meaning.missing && read_plain_number(field, decimal, &number);
		if (!is_number && field.bytes && gzs_span_equal(field, last_string)) {
			strings++;
			continue;
		}
		if (!is_number && (!field.bytes || gzs_schema_is_missing(schema, index, field)))
			continue;
		if (is_number || gzs_column_read_number(column, field, decimal, &number)) {
			note_number(column, trend, &number);
			trend->numbers++;
			last_number = field;
		} else if (gzs_text_infinity(field)) {
			column->type = GZS_F64;
		} else {
			last_string = field;
			strings++;
		}
	}
	return strings;
}

void gzs_schema_sample_numbers(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	struct gzs_column *column = &schema->columns[index];
	struct trend trend;
	size_t strings = note_numbers(schema, sample, index, &trend);
	const struct gzs_span unit = strings ? find_unit(schema, sample, index) : (struct gzs_span){0};
	if (unit.bytes) {
		column->unit_bytes = (uint8_t)unit.bytes;
		memcpy(column->unit_text, unit.at, unit.bytes);
		strings = note_numbers(schema, sample, index, &trend);
	}
	const size_t numbers = trend.numbers;
	column->is_blank = !numbers && !strings && column->type != GZS_F64;
	column->counts_rows = trend.ones >= GZS_RUN_ROWS - 1;
	column->is_number = numbers && numbers >= strings;
	if (!column->is_number || (column->type == GZS_U64 && column->least < 0))
		column->type = GZS_F64;
	column->kind = strings > numbers         ? GZS_CELL_TEXT
		       : column->type == GZS_F64 ? GZS_CELL_REAL
		       : column->type == GZS_U64 ? GZS_CELL_UNSIGNED
						 : GZS_CELL_INTEGER;
}
