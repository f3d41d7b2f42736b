/* What some rows near the top show of each column. */
#include "schema/sample.h"

#include "schema/line.h"
#include "schema/value.h"
#include "text/time_items.h"
#include "text/time_plain.h"

#define SAMPLE_FIELDS ((size_t)1 << 17)
/*
 * After this many rows in a run, only one line in a stride is taken, and fewer still of a wide table. The strides are
 * primes, so that they seldom keep step with series that take turns.
 */
#define RUN_ROWS 32
#define STRIDE 19
#define WIDE_STRIDE 53
#define WIDE_COLUMNS 12
/* So many digits always fit in 64 bits. */
#define PLAIN_MAX_BYTES 19
/* This many numbers that show their decimal mark settle it. */
#define DECIMAL_VOTES 48

/* The range and the direction of a column's numbers. */
struct trend {
	size_t numbers;
	size_t count; /* of those that fit in 64 bits */
	size_t ones;  /* steps of exactly 1 */
	bool rose, fell;
	struct gzs_instant last;
};

static void note_count(struct gzs_column *column, struct trend *trend, struct gzs_instant count)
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

/* Only a line with an odd number of quotes is thought to go on past its line end. */
static size_t row_bytes(const struct gzs_dialect *dialect, struct gzs_span text, bool may_have_quotes)
{
	const uint8_t *end = memchr(text.at, gzs_line_byte(dialect), text.bytes);
	const size_t bytes = end ? (size_t)(end - text.at) + 1 : text.bytes;
	uint64_t quotes = 0;
	size_t at = may_have_quotes ? 0 : bytes;
	for (; at + 8 <= bytes; at += 8) {
		const uint64_t word = gzs_load_le64(text.at + at) ^ GZS_EVERY_BYTE('"');
		quotes ^= ~(((word & GZS_EVERY_BYTE(0x7f)) + GZS_EVERY_BYTE(0x7f)) | word) & GZS_EVERY_BYTE(0x80);
	}
	for (; at < bytes; at++)
		quotes ^= text.at[at] == '"';
	return __builtin_parityll(quotes) ? gzs_row_read(dialect, text, NULL, 0).bytes : bytes;
}

static bool starts_alike(struct gzs_span a, struct gzs_span b)
{
	return a.bytes >= 4 && b.bytes >= 4 && !memcmp(a.at, b.at, 4);
}

enum gzs_status gzs_sample_take(struct gzs_schema *schema, struct gzs_span text, size_t most_rows,
				struct gzs_row_sample *sample)
{
	const size_t columns = schema->column_count;
	const size_t most = GZS_MIN(most_rows, SAMPLE_FIELDS / columns);
	*sample = (struct gzs_row_sample){gzs_arena_take(&schema->arena, most * columns, sizeof *sample->fields), 0,
					  columns};
	if (!sample->fields)
		return GZS_NO_MEMORY;
	const struct gzs_dialect *dialect = &schema->dialect;
	const size_t stride = columns < WIDE_COLUMNS ? STRIDE : WIDE_STRIDE;
	const bool has_quotes = most > RUN_ROWS && text.bytes && memchr(text.at, '"', text.bytes);
	struct gzs_span last = {0};
	for (size_t wait = 0; text.bytes && sample->rows<most; wait -= wait> 0) {
		/* A line that starts with a digit, or as the last row did, is no header and need not be read. */
		if (wait && (gzs_is_digit(text.at[*text.at == '"' && text.bytes > 1]) || starts_alike(text, last))) {
			text = gzs_span_after(text, row_bytes(dialect, text, has_quotes));
			continue;
		}
		struct gzs_span *fields = sample->fields + sample->rows * columns;
		const struct gzs_row row = gzs_row_read(&schema->dialect, text, fields, columns);
		text = gzs_span_after(text, row.bytes);
		for (size_t i = row.fields; i < columns; i++)
			fields[i] = (struct gzs_span){text.at, 0};
		const bool is_data =
			(row.fields == columns && *row.text.at != '#' && gzs_key_is_plain(fields[dialect->key])) ||
			gzs_row_is_data(dialect, &row);
		if (!is_data && gzs_schema_line_kind(schema, &row, text) == GZS_LINE_IS_OTHER_HEADER)
			break;
		last = is_data ? row.text : last;
		if (is_data && !wait && ++sample->rows >= RUN_ROWS)
			wait = stride;
	}
	return GZS_OK;
}

struct gzs_span gzs_sample_first(const struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t column)
{
	for (size_t row = 0; row < sample->rows; row++)
		if (!gzs_schema_is_missing(schema, column, gzs_sampled(sample, row, column)))
			return gzs_sampled(sample, row, column);
	return gzs_span_of("");
}

/* The mark that most numbers show, so that one stray field cannot turn a table around. */
void gzs_schema_sample_decimal(struct gzs_schema *schema, const struct gzs_row_sample *sample)
{
	size_t points = 0;
	size_t commas = 0;
	for (size_t row = 0; row < sample->rows && points + commas < DECIMAL_VOTES; row++) {
		for (size_t i = 0; i < sample->columns; i++) {
			uint8_t decimal = 0;
			if (schema->columns[i].stated != GZS_STATED_TEXT)
				schema->decimal_doubted |=
					!gzs_decimal_infer(&schema->dialect, gzs_sampled(sample, row, i), &decimal);
			points += decimal == '.';
			commas += decimal == ',';
		}
	}
	if (points || commas)
		schema->decimal = commas > points ? ',' : '.';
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
	for (size_t row = 0; row < sample->rows && (without <= with + RUN_ROWS / 2 || column->stated); row++) {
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

/* Returns how many cells are neither numbers nor missing. */
static size_t note_numbers(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index,
			   struct trend *trend)
{
	struct gzs_column *column = &schema->columns[index];
	const uint8_t decimal = gzs_schema_decimal(schema, index);
	struct gzs_span last_string = {0};
	size_t strings = 0;
	*trend = (struct trend){0};
	column->type = GZS_I64;
	column->is_empty = true;
	for (size_t row = 0; row < sample->rows; row++) {
		const struct gzs_span field = gzs_sampled(sample, row, index);
		struct gzs_number number;
		column->is_empty &= !field.bytes;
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
		} else if (gzs_text_infinity(field)) {
			column->type = GZS_F64;
		} else {
			last_string = field;
			strings++;
		}
	}
	return strings;
}

static void sample_numbers(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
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
	column->counts_rows = trend.ones >= RUN_ROWS - 1;
	column->is_number = numbers && numbers >= strings;
	if (!column->is_number || (column->type == GZS_U64 && column->least < 0))
		column->type = GZS_F64;
	column->kind = strings > numbers         ? GZS_CELL_TEXT
		       : column->type == GZS_F64 ? GZS_CELL_REAL
		       : column->type == GZS_U64 ? GZS_CELL_UNSIGNED
						 : GZS_CELL_INTEGER;
}

/* Whether times are in UTC once they are read. Those under a name such as EST are taken as written, and are not. */
static bool is_utc(const struct gzs_time_pattern *pattern)
{
	const uint32_t zone = pattern->usual_form >> GZS_FORM_ZONE_SHIFT;
	char name[5] = "";
	for (unsigned i = 0; i < 4 && zone >> 5 * i & 31; i++)
		name[i] = (char)('@' + (zone >> 5 * i & 31));
	return pattern->has_zone && (!(zone & GZS_ZONE_NAMED) || !strcmp(name, "Z") || !strcmp(name, "UTC") ||
				     !strcmp(name, "UT") || !strcmp(name, "GMT"));
}

/*
 * A pattern must print most fields back as they are. Where the spelling changes from row to row, as when seconds of
 * zero are left out, it is enough that most can be read.
 */
static bool read_loosely(const struct gzs_time_fields *fields, struct gzs_time_guess *guess)
{
	size_t read = 0;
	*guess = (struct gzs_time_guess){0};
	for (size_t i = 0; i < fields->count && i < 2 * read + 4; i++) {
		const struct gzs_span text = {fields->text + fields->starts[i], fields->lengths[i]};
		struct gzs_time_pattern pattern = guess->pattern;
		struct gzs_instant at;
		if (gzs_text_look(text, '.') != GZS_LOOK_TIME ||
		    !(gzs_time_read(&pattern, GZS_ORDER_DMY, text.at, text.bytes, &at) ||
		      gzs_time_read(&pattern, GZS_ORDER_MDY, text.at, text.bytes, &at)))
			continue;
		if (!read++ || pattern.count > guess->pattern.count)
			guess->pattern = pattern;
	}
	guess->order_is_guess = guess->pattern.order;
	return read * 2 > fields->count;
}

/* In "2024-03-11 06:00-07:00" the end is an offset, unless other rows start where one ends. */
static bool ends_in_clock(const struct gzs_row_sample *sample, size_t index)
{
	const size_t end = GZS_PERIOD_END_BYTES;
	size_t changes = 0;
	for (size_t row = 1; row < GZS_MIN(sample->rows, RUN_ROWS); row++) {
		const struct gzs_span last = gzs_sampled(sample, row - 1, index);
		const struct gzs_span text = gzs_sampled(sample, row, index);
		if (text.bytes <= 2 * end || last.bytes <= 2 * end)
			continue;
		const uint8_t *dash = text.at + text.bytes - end;
		if (*dash != '-' || dash[3] != ':' || dash[-3] != ':' || dash[-6] == ':')
			return false;
		changes += !memcmp(dash - (end - 1), last.at + last.bytes - (end - 1), end - 1) &&
			   memcmp(dash - (end - 1), dash + 1, end - 1) != 0;
	}
	return changes > 1 || (changes && sample->rows == 2);
}

static void sample_times(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	struct gzs_column *column = &schema->columns[index];
	uint8_t text[GZS_SAMPLE_ROWS * GZS_TIME_MAX_BYTES + 1];
	uint32_t starts[GZS_SAMPLE_ROWS];
	uint32_t lengths[GZS_SAMPLE_ROWS];
	struct gzs_time_fields fields = {text, 0, starts, lengths, 0};
	struct gzs_span last_plain = {0};
	bool dashes = false;
	column->ends_in_clock = !column->is_number && ends_in_clock(sample, index);
	for (size_t row = 0; row < sample->rows; row++) {
		uint8_t room[GZS_TIME_MAX_BYTES + 1];
		const struct gzs_span field = gzs_sampled(sample, row, index);
		if (gzs_schema_is_missing(schema, index, field))
			continue;
		/* What is spelled as the last plain field was, but for its digits, is plain too. */
		const bool is_plain = column->is_number || gzs_spelled_alike(field, last_plain);
		struct gzs_span plain = is_plain ? field : gzs_time_plain(gzs_column_period_start(column, field), room);
		if (plain.at == field.at && plain.bytes == field.bytes)
			last_plain = field;
		else
			column->is_respelled = true;
		plain.bytes = GZS_MIN(plain.bytes, GZS_TIME_MAX_BYTES);
		dashes |= memchr(plain.at, '-', GZS_MIN(plain.bytes, 3)) != NULL;
		memcpy(text + fields.text_bytes, plain.at, plain.bytes);
		starts[fields.count] = (uint32_t)fields.text_bytes;
		lengths[fields.count++] = (uint32_t)plain.bytes;
		fields.text_bytes += plain.bytes;
	}
	struct gzs_time_guess guess;
	/* Dates that the given order cannot read are still dates, and are refused when they are read. */
	if (!gzs_time_guess(&fields, GZS_ORDER_UNKNOWN, &guess) &&
	    (column->is_number || !read_loosely(&fields, &guess)))
		return;
	const enum gzs_date_order order = schema->meaning.date_order;
	column->may_be_date = guess.digits_only;
	column->is_time = !guess.digits_only;
	column->kind = column->is_time ? GZS_CELL_TIME : column->kind;
	column->pattern = guess.pattern;
	column->has_date = guess.pattern.has_date;
	column->has_zone = is_utc(&guess.pattern);
	column->order = order ? order : guess.order_is_guess ? GZS_ORDER_UNKNOWN : guess.pattern.order;
	if (guess.order_is_guess && !order) {
		bool year_first = dashes || guess.pattern.order == GZS_ORDER_YMD;
		column->open_orders = 1U << GZS_ORDER_DMY | 1U << GZS_ORDER_MDY | (unsigned)year_first << GZS_ORDER_YMD;
	}
}

/* The first cell of a column of times may be a word. */
static bool has_later_time(const struct gzs_row_sample *sample, size_t index)
{
	for (size_t quarter = 1; quarter < 4; quarter++)
		if (gzs_text_look(gzs_sampled(sample, sample->rows * quarter / 4, index), '.') == GZS_LOOK_TIME)
			return true;
	return false;
}

void gzs_schema_sample_column(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	struct gzs_column *column = &schema->columns[index];
	if (column->is_sampled)
		return;
	column->is_sampled = true;
	if (column->stated == GZS_STATED_TEXT) {
		column->kind = GZS_CELL_TEXT;
		column->type = GZS_F64;
		return;
	}
	const bool may_be_time = column->stated != GZS_STATED_INT && column->stated != GZS_STATED_FLOAT;
	const bool looks_like_time = gzs_text_look(gzs_sample_first(schema, sample, index),
						   gzs_schema_decimal(schema, index)) == GZS_LOOK_TIME;
	column->type = GZS_F64;
	if (may_be_time && looks_like_time)
		sample_times(schema, sample, index);
	if (column->is_time)
		return;
	sample_numbers(schema, sample, index);
	/* No date in digits is shorter than 20200131. */
	if (may_be_time && !looks_like_time && !column->is_blank &&
	    (column->is_number ? column->width >= 8 && column->least > 0 : has_later_time(sample, index)))
		sample_times(schema, sample, index);
}
