/* What some rows near the top show of each column. */
#include "schema/survey.h"
#include "schema/value.h"
#include "text/time_items.h"

#define SAMPLE_ROWS 192
#define SAMPLE_FIELDS ((size_t)1 << 17)
/* After this many rows in a run, only every STRIDE-th is taken. */
#define RUN_ROWS 64
#define STRIDE 7

struct sample {
	struct gzs_span text;
	struct gzs_span *fields; /* trimmed, row by row */
	size_t rows;
	size_t columns;
};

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
	size_t rows = GZS_MIN(records.bytes / schema->layout.record_bytes, GZS_SAMPLE_RECORDS);
	for (size_t i = 0; i < schema->column_count; i++) {
		struct gzs_column *column = &schema->columns[i];
		struct trend trend = {0};
		struct gzs_instant count;
		column->field = gzs_layout_field(&schema->layout, i);
		column->is_number = true;
		schema->columns[i].type = column->field.type;
		schema->columns[i].kind = gzs_type_is_float(column->field.type) ? GZS_CELL_REAL : GZS_CELL_INTEGER;
		for (size_t row = 0; row < rows; row++)
			if (gzs_count_from_bits(
				    column->type,
				    gzs_field_load(column->field, records.at + row * schema->layout.record_bytes),
				    &count))
				note_count(column, &trend, count);
	}
}

static void take_rows(const struct gzs_dialect *dialect, struct sample *sample, size_t most)
{
	struct gzs_span text = sample->text;
	for (size_t seen = 0; text.bytes && sample->rows < most;) {
		struct gzs_span *fields = sample->fields + sample->rows * sample->columns;
		struct gzs_row row = gzs_row_read(dialect, text, fields, sample->columns);
		text = gzs_span_after(text, row.bytes);
		if (!gzs_row_is_data(dialect, &row) || (seen++ >= RUN_ROWS && seen % STRIDE))
			continue;
		for (size_t i = 0; i < sample->columns; i++)
			fields[i] = i < row.fields ? gzs_text_trim(fields[i]) : (struct gzs_span){text.at, 0};
		sample->rows++;
	}
}

/* The mark that most numbers show, so that one stray field cannot turn a table around. */
static void find_decimal(struct gzs_schema *schema, const struct sample *sample)
{
	size_t points = 0;
	size_t commas = 0;
	for (size_t i = 0; i < sample->rows * sample->columns && points + commas < SAMPLE_ROWS; i++) {
		schema->decimal_doubted |= !gzs_decimal_infer(&schema->dialect, sample->fields[i], &schema->decimal);
		points += schema->decimal == '.';
		commas += schema->decimal == ',';
		schema->decimal = 0;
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
	column->same_width = !trend->count || (column->same_width && number->whole_digits == column->width);
	column->width = GZS_MAX(column->width, number->whole_digits);
	column->decimals = GZS_MAX(column->decimals, (unsigned)GZS_MAX(-number->exponent, 0));
	if (gzs_count_from_number(number, &count))
		note_count(column, trend, count);
}

static void sample_numbers(struct gzs_schema *schema, const struct sample *sample, size_t index)
{
	struct gzs_column *column = &schema->columns[index];
	struct trend trend = {0};
	size_t numbers = 0;
	size_t words = 0;
	column->type = GZS_I64;
	for (size_t row = 0; row < sample->rows; row++) {
		struct gzs_span field = sample->fields[row * sample->columns + index];
		struct gzs_number number;
		if (gzs_number_parse(field, schema->decimal ? schema->decimal : '.', &number)) {
			note_number(column, &trend, &number);
			numbers++;
		} else if (gzs_text_infinity(field)) {
			column->type = GZS_F64;
		} else {
			words += !gzs_text_is_missing(field);
		}
	}
	column->is_blank = !numbers && !words && column->type != GZS_F64;
	column->counts_rows = trend.ones >= RUN_ROWS - 1;
	column->is_number = numbers && numbers >= words;
	if (!column->is_number || (column->type == GZS_U64 && column->least < 0))
		column->type = GZS_F64;
	column->kind = words > numbers           ? GZS_CELL_TEXT
		       : column->type == GZS_F64 ? GZS_CELL_REAL
		       : column->type == GZS_U64 ? GZS_CELL_UNSIGNED
						 : GZS_CELL_INTEGER;
}

static void sample_times(struct gzs_column *column, const struct sample *sample, size_t index,
			 enum gzs_date_order order)
{
	uint32_t starts[SAMPLE_ROWS];
	uint32_t lengths[SAMPLE_ROWS];
	struct gzs_time_fields fields = {sample->text.at, sample->text.bytes, starts, lengths, 0};
	bool dashes = false;
	for (size_t row = 0; row < sample->rows; row++) {
		struct gzs_span field = sample->fields[row * sample->columns + index];
		if (gzs_text_is_missing(field))
			continue;
		dashes |= memchr(field.at, '-', GZS_MIN(field.bytes, 3)) != NULL;
		starts[fields.count] = (uint32_t)(field.at - sample->text.at);
		lengths[fields.count++] = (uint32_t)field.bytes;
	}
	struct gzs_time_guess guess;
	/* Dates that the given order cannot read are still dates, and are refused when they are read. */
	if (!gzs_time_guess(&fields, GZS_ORDER_UNKNOWN, &guess))
		return;
	column->may_be_date = guess.digits_only;
	column->is_time = !guess.digits_only;
	column->pattern = guess.pattern;
	column->order = order ? order : guess.order_is_guess ? GZS_ORDER_UNKNOWN : guess.pattern.order;
	if (guess.order_is_guess && !order) {
		bool year_first = dashes || guess.pattern.order == GZS_ORDER_YMD;
		column->open_orders = 1U << GZS_ORDER_DMY | 1U << GZS_ORDER_MDY | (unsigned)year_first << GZS_ORDER_YMD;
	}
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

enum gzs_status gzs_schema_sample_text(struct gzs_schema *schema, struct gzs_span text)
{
	struct gzs_arena_mark mark = schema->arena.top;
	struct sample sample = {.text = text, .columns = schema->column_count};
	size_t most = GZS_MIN(SAMPLE_ROWS, SAMPLE_FIELDS / sample.columns);
	sample.fields = gzs_arena_take(&schema->arena, most * sample.columns, sizeof *sample.fields);
	if (!sample.fields)
		return GZS_NO_MEMORY;
	take_rows(&schema->dialect, &sample, most);
	if (!schema->decimal)
		find_decimal(schema, &sample);
	for (size_t i = 0; i < sample.columns; i++) {
		sample_numbers(schema, &sample, i);
		sample_times(&schema->columns[i], &sample, i, schema->meaning.date_order);
		if (schema->columns[i].is_time)
			schema->columns[i].kind = GZS_CELL_TIME;
		schema->columns[i].has_date = schema->columns[i].pattern.has_date;
		schema->columns[i].has_zone = is_utc(&schema->columns[i].pattern);
	}
	gzs_arena_release(&schema->arena, mark);
	return GZS_OK;
}
