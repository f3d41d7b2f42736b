/* The type of each column, once the time is chosen: what the options say, identifiers, and units. */
#include "schema/sample.h"
#include "schema/value.h"

#include "text/dialect.h"
#include "text/words.h"

enum gzs_status gzs_schema_take_options(struct gzs_schema *schema)
{
	struct gzs_span value;
	for (const char *rest = schema->meaning.types; gzs_meaning_next(&rest, &value);) {
		const enum gzs_stated_type type = gzs_meaning_split_type(&value);
		const size_t index = gzs_schema_find_column(schema, (const char *)value.at, value.bytes);
		if (index != GZS_NO_COLUMN)
			schema->columns[index].stated = type;
		else
			gzs_schema_doubt(schema, GZS_NO_COLUMN, "--type: there is no column '%.*s'", (int)value.bytes,
					 (const char *)value.at);
	}
	if (!*schema->meaning.missing)
		return GZS_OK;
	double *sentinels = gzs_arena_take(&schema->arena, sizeof schema->meaning.missing, sizeof *sentinels);
	if (!(schema->sentinels = sentinels))
		return GZS_NO_MEMORY;
	for (const char *rest = schema->meaning.missing; gzs_meaning_next(&rest, &value);) {
		struct gzs_number number;
		const uint8_t mark = memchr(value.at, '.', value.bytes) ? '.' : schema->dialect.decimal;
		if (gzs_number_parse(value, mark, &number))
			sentinels[schema->sentinel_count++] = gzs_f64_from_bits(gzs_number_f64(&number));
	}
	return GZS_OK;
}

/* How the cells of a column are written, with either decimal mark and any unit. */
struct spellings {
	size_t filled;
	size_t numbers;         /* as the column would read them */
	size_t other_mark;      /* numbers only with the other decimal mark */
	size_t other_units;     /* numbers with a common unit that is not the column's */
	size_t bounds;          /* such as "<0.5" */
	bool has_quantity;      /* a number has a sign, a fraction or a unit, as no identifier does */
	struct gzs_span code;   /* the first with leading zeros or over 64 bits */
	struct gzs_span string; /* the first that is no number */
};

static void note_spelling(const struct gzs_column *column, struct gzs_span text, uint8_t decimal,
			  struct spellings *seen)
{
	struct gzs_number number;
	struct gzs_span unit;
	seen->filled++;
	if (gzs_column_read_number(column, text, decimal, &number)) {
		seen->numbers++;
		const bool is_code = gzs_number_is_code(&number, text);
		seen->has_quantity |= number.whole_digits != text.bytes && !is_code;
		if (!seen->code.bytes && is_code)
			seen->code = text;
		return;
	}
	if (!seen->string.bytes)
		seen->string = text;
	if (gzs_column_read_number(column, text, decimal ^ '.' ^ ',', &number))
		seen->other_mark++;
	else if (gzs_quantity_parse(text, decimal, &number, &unit))
		seen->other_units += number.has_mark ||
				     (gzs_unit_is_known(unit) && (unit.bytes > 1 || memchr(text.at, ' ', text.bytes)));
	else if (*text.at == '<' || *text.at == '>')
		seen->bounds += gzs_text_look(gzs_span_after(text, 1), decimal) == GZS_LOOK_NUMBER;
}

/* A quick look that spares most columns the closer one: whether any cell starts as a code or a number would. */
static bool is_worth_a_look(const struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	const struct gzs_column *column = &schema->columns[index];
	for (size_t row = 0; row < sample->rows && column->width < 20; row++) {
		const struct gzs_span text = gzs_sampled(sample, row, index);
		if (column->is_number ? text.bytes > 1 && (*text.at == '0' || *text.at == '+')
				      : text.bytes && !gzs_is_letter(*text.at))
			return true;
	}
	return column->width >= 20;
}

static struct spellings find_spellings(const struct gzs_schema *schema, const struct gzs_row_sample *sample,
				       size_t index)
{
	struct spellings seen = {0};
	for (size_t row = 0; row < sample->rows; row++) {
		const struct gzs_span text = gzs_sampled(sample, row, index);
		if (!gzs_schema_is_missing(schema, index, text))
			note_spelling(&schema->columns[index], text, gzs_schema_decimal(schema, index), &seen);
	}
	return seen;
}

/* The advice names the column by its number, which needs no quotes in any shell. */
static void doubt_text(struct gzs_schema *schema, size_t index, struct gzs_span example, const char *why,
		       const char *type, const char *effect)
{
	const char *name = schema->columns[index].name;
	gzs_schema_doubt(schema, index, "column %zu%s%.60s%s is read as text, as '%.*s' %s; --type=%zu=%s %s",
			 index + 1, name ? " (" : "", name ? name : "", name ? ")" : "",
			 (int)GZS_MIN(example.bytes, 40), (const char *)example.at, why, index + 1, type, effect);
}

static void settle_integers(struct gzs_schema *schema, size_t index, const struct spellings *seen)
{
	struct gzs_column *column = &schema->columns[index];
	/* A lone column is there for its values, and an hour or a month is padded like that in any date. */
	const bool is_value =
		seen->has_quantity || gzs_schema_is_time_part(schema, index) ||
		(schema->column_count == 1 && !schema->has_header) ||
		(column->width <= 2 && column->name &&
		 gzs_words_have(gzs_span_of(column->name), "yy mm dd hh ss month day hour minute second "));
	column->refuses_codes = !is_value && column->kind != GZS_CELL_REAL;
	if (is_value || !seen->code.bytes)
		return;
	column->kind = GZS_CELL_TEXT;
	column->type = GZS_F64;
	column->is_number = column->counts_rows = false;
	column->is_all_text = true;
	if (*seen->code.at == '0')
		doubt_text(schema, index, seen->code, "has a leading zero", "int", "reads numbers");
	else if (*seen->code.at == '+' && column->width < 20)
		doubt_text(schema, index, seen->code, "may be a telephone number", "int", "reads numbers");
	else
		doubt_text(schema, index, seen->code, "is too long for 64 bits", "float", "rounds it");
}

static void settle_text(struct gzs_schema *schema, size_t index, const struct spellings *seen)
{
	/* A tag or a label is text by its format, as is the le="0.5" of a histogram. */
	if (schema->syntax.format && schema->columns[index].role < GZS_PAIR_FIELD)
		return;
	if (seen->other_mark * 2 > seen->filled)
		doubt_text(schema, index, seen->string, "has another decimal mark than the table", "float", "reads it");
	else if (seen->other_units * 2 > seen->filled)
		doubt_text(schema, index, seen->string, "is one of its numbers in several units", "float",
			   "reads those in the first unit");
	else if (seen->filled && (seen->numbers + seen->bounds) * 4 >= seen->filled &&
		 (seen->has_quantity || seen->bounds))
		doubt_text(schema, index, seen->string, "and most other cells are no numbers", "float",
			   "reads those that are");
}

static void make_time(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	struct gzs_column *column = &schema->columns[index];
	if (gzs_schema_is_time_part(schema, index) && index != schema->time_column)
		return;
	const enum gzs_time_unit unit = schema->meaning.time_unit;
	if (!gzs_schema_take_as_time(schema, sample, index) && column->is_number) {
		column->epoch_unit = unit ? unit : gzs_time_unit_of_epoch(column->least, column->most);
		if (column->epoch_unit)
			gzs_column_set_time(column, GZS_SPELLED_AS_EPOCH,
					    gzs_time_unit_scale(column->epoch_unit) + column->decimals);
	}
	if (!column->is_time && !column->is_blank)
		gzs_schema_doubt(schema, index, "--type: column %zu holds no times that can be read without %s",
				 index + 1, column->is_number ? "--time-unit" : "--time-format");
}

static void settle_stated(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	struct gzs_column *column = &schema->columns[index];
	if (column->stated == GZS_STATED_TEXT) {
		column->is_all_text = true;
		return;
	}
	if (column->stated == GZS_STATED_TIME) {
		make_time(schema, sample, index);
		return;
	}
	const struct spellings seen = find_spellings(schema, sample, index);
	if (seen.other_mark > seen.numbers) {
		column->decimal = gzs_schema_decimal(schema, index) ^ '.' ^ ',';
		column->is_sampled = false;
		gzs_schema_sample_column(schema, sample, index);
	}
	column->is_number = true;
	column->is_blank = false;
	if (column->stated == GZS_STATED_FLOAT || column->kind != GZS_CELL_UNSIGNED) {
		column->kind = column->stated == GZS_STATED_FLOAT ? GZS_CELL_REAL : GZS_CELL_INTEGER;
		column->type = column->stated == GZS_STATED_FLOAT ? GZS_F64 : GZS_I64;
	}
}

/* Units that the cells do not show may stand in a line under the names. */
static enum gzs_status settle_units(struct gzs_schema *schema)
{
	struct gzs_span *units = gzs_arena_take_zeroed(&schema->arena, schema->column_count, sizeof *units);
	if (!units)
		return GZS_NO_MEMORY;
	gzs_header_units(&schema->dialect, schema->preamble, units);
	for (size_t i = 0; i < schema->column_count; i++) {
		struct gzs_column *column = &schema->columns[i];
		const struct gzs_span own = {column->unit_text, column->unit_bytes};
		if (column->kind != GZS_CELL_TEXT && column->kind != GZS_CELL_TIME)
			GZS_TRY(gzs_schema_keep_field(schema, own.bytes ? own : units[i], &column->unit));
	}
	return GZS_OK;
}

enum gzs_status gzs_schema_settle_types(struct gzs_schema *schema, const struct gzs_row_sample *sample)
{
	for (size_t i = 0; i < schema->column_count; i++) {
		const struct gzs_column *column = &schema->columns[i];
		if (column->declaration.bytes)
			continue;
		gzs_schema_sample_column(schema, sample, i);
		if (column->stated) {
			settle_stated(schema, sample, i);
		} else if (column->kind == GZS_CELL_TEXT ||
			   (column->is_number && !column->is_time && !column->decimals)) {
			const struct spellings seen =
				is_worth_a_look(schema, sample, i)
					? find_spellings(schema, sample, i)
					: (struct spellings){.has_quantity = column->least < 0 || column->unit_bytes};
			if (column->is_number)
				settle_integers(schema, i, &seen);
			else
				settle_text(schema, i, &seen);
		}
	}
	return settle_units(schema);
}
