/* What some rows near the top show of each column. */
#include "schema/sample.h"

#include "schema/value.h"
#include "text/time_items.h"
#include "text/time_plain.h"

#define SAMPLE_FIELDS ((size_t)1 << 17)
/* After this many rows in a run, only every STRIDE-th line is taken. */
#define RUN_ROWS 64
#define STRIDE 7

/* The range and the direction of a column's numbers. */
struct trend {
	size_t count;
	size_t ones; /* steps of exactly 1 */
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

/* Only a line with a quote in it can go on past its line end. */
static size_t row_bytes(const struct gzs_dialect *dialect, struct gzs_span text)
{
	const uint8_t *end = memchr(text.at, gzs_line_byte(dialect), text.bytes);
	const size_t bytes = end ? (size_t)(end - text.at) + 1 : text.bytes;
	return memchr(text.at, '"', bytes) ? gzs_row_read(dialect, text, NULL, 0).bytes : bytes;
}

enum gzs_status gzs_sample_take(struct gzs_schema *schema, struct gzs_span text, struct gzs_row_sample *sample)
{
	const size_t columns = schema->column_count;
	const size_t most = GZS_MIN(GZS_SAMPLE_ROWS, SAMPLE_FIELDS / columns);
	*sample = (struct gzs_row_sample){gzs_arena_take(&schema->arena, most * columns, sizeof *sample->fields), 0,
					  columns};
	if (!sample->fields)
		return GZS_NO_MEMORY;
	for (size_t lines = 0; text.bytes && sample->rows < most; lines++) {
		if (sample->rows >= RUN_ROWS && lines % STRIDE) {
			text = gzs_span_after(text, row_bytes(&schema->dialect, text));
			continue;
		}
		struct gzs_span *fields = sample->fields + sample->rows * columns;
		const struct gzs_row row = gzs_row_read(&schema->dialect, text, fields, columns);
		text = gzs_span_after(text, row.bytes);
		for (size_t i = row.fields; i < columns; i++)
			fields[i] = (struct gzs_span){text.at, 0};
		sample->rows += gzs_row_is_data(&schema->dialect, &row);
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
	for (size_t i = 0; i < sample->rows * sample->columns && points + commas < GZS_SAMPLE_ROWS; i++) {
		uint8_t decimal = 0;
		if (schema->columns[i % sample->columns].stated == GZS_STATED_TEXT)
			continue;
		schema->decimal_doubted |=
			!gzs_decimal_infer(&schema->dialect, gzs_text_trim(sample->fields[i]), &decimal);
		points += decimal == '.';
		commas += decimal == ',';
	}
	if (points || commas)
		schema->decimal = commas > points ? ',' : '.';
}

static void note_number(struct gzs_column *column, struct trend *trend, const struct gzs_number *number)
{
	struct gzs_cell cell;
	struct gzs_instant count;
	gzs_cell_from_number(number, &cell);
	if (cell.kind == GZS_CELL_REAL || (cell.kind == GZS_CELL_UNSIGNED && column->type == GZS_I64))
		column->type = cell.kind == GZS_CELL_REAL ? GZS_F64 : GZS_U64;
	column->has_integers |= cell.kind != GZS_CELL_REAL;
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
	for (size_t row = 0; row < sample->rows && (without <= with + RUN_ROWS / 4 || column->stated); row++) {
		struct gzs_number number;
		struct gzs_span unit;
		if (!gzs_quantity_parse(gzs_sampled(sample, row, index), gzs_schema_decimal(schema, index), &number,
					&unit))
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

static void sample_numbers(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	struct gzs_column *column = &schema->columns[index];
	struct trend trend = {0};
	size_t numbers = 0;
	size_t strings = 0;
	column->type = GZS_I64;
	column->is_empty = true;
	const struct gzs_span unit = find_unit(schema, sample, index);
	column->unit_bytes = (uint8_t)unit.bytes;
	memcpy(column->unit_text, unit.at, unit.bytes);
	for (size_t row = 0; row < sample->rows; row++) {
		const struct gzs_span field = gzs_sampled(sample, row, index);
		struct gzs_number number;
		column->is_empty &= !field.bytes;
		if (gzs_schema_is_missing(schema, index, field))
			continue;
		if (gzs_column_read_number(column, field, gzs_schema_decimal(schema, index), &number)) {
			note_number(column, &trend, &number);
			numbers++;
		} else if (gzs_text_infinity(field)) {
			column->type = GZS_F64;
		} else {
			strings++;
		}
	}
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

static void sample_times(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	struct gzs_column *column = &schema->columns[index];
	uint8_t text[GZS_SAMPLE_ROWS * GZS_TIME_MAX_BYTES + 1];
	uint32_t starts[GZS_SAMPLE_ROWS];
	uint32_t lengths[GZS_SAMPLE_ROWS];
	struct gzs_time_fields fields = {text, 0, starts, lengths, 0};
	bool dashes = false;
	for (size_t row = 0; row < sample->rows; row++) {
		uint8_t room[GZS_TIME_MAX_BYTES + 1];
		const struct gzs_span field = gzs_sampled(sample, row, index);
		if (gzs_schema_is_missing(schema, index, field))
			continue;
		struct gzs_span plain = column->is_number ? field : gzs_time_plain(field, room);
		column->is_respelled |= plain.at != field.at || plain.bytes != field.bytes;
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
	sample_numbers(schema, sample, index);
	/* No date in digits is shorter than 20200131. */
	const bool may_be_time = !column->is_number || column->width >= 8;
	if (may_be_time && column->stated != GZS_STATED_INT && column->stated != GZS_STATED_FLOAT)
		sample_times(schema, sample, index);
}
