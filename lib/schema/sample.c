/* Takes some rows from the top of a table, and finds what kind each column is. */
#include "schema/sample.h"

#include "cpu/match.h"
#include "schema/line.h"
#include "schema/value.h"

#define SAMPLE_FIELDS ((size_t)1 << 17)
/*
 * After the first run of rows, only one line in a stride is taken, and fewer still of a wide table. The strides are
 * primes, so that they seldom keep step with series that take turns.
 */
#define STRIDE 19
#define WIDE_STRIDE 53
#define WIDE_COLUMNS 12
/* This many numbers that show their decimal mark settle it. */
#define DECIMAL_VOTES 48

/* Only a line with an odd number of quotes is thought to go on past its line end. */
static size_t row_bytes(const struct gzs_dialect *dialect, struct gzs_span text, bool may_have_quotes)
{
	const uint8_t line = gzs_line_byte(dialect);
	uint32_t quotes = 0;
	size_t at = 0;
	for (uint32_t ends; text.bytes - at >= GZS_MATCH_BYTES; at += GZS_MATCH_BYTES) {
		ends = gzs_match(text.at + at, line);
		if (may_have_quotes)
			quotes ^= gzs_match(text.at + at, '"') & (ends ^ (ends - 1));
		if (ends && !__builtin_parity(quotes))
			return at + (size_t)__builtin_ctz(ends) + 1;
		if (ends)
			return gzs_row_read(dialect, text, NULL, 0).bytes;
	}
	for (; at < text.bytes && text.at[at] != line; at++)
		quotes ^= may_have_quotes && text.at[at] == '"';
	return __builtin_parity(quotes) ? gzs_row_read(dialect, text, NULL, 0).bytes : GZS_MIN(at + 1, text.bytes);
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
	const bool has_quotes = most > GZS_RUN_ROWS && text.bytes && memchr(text.at, '"', text.bytes);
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
		if (is_data && !wait && ++sample->rows >= GZS_RUN_ROWS)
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
		gzs_schema_sample_times(schema, sample, index);
	if (column->is_time)
		return;
	gzs_schema_sample_numbers(schema, sample, index);
	/* No date in digits is shorter than 20200131. */
	if (may_be_time && !looks_like_time && !column->is_blank &&
	    (column->is_number ? column->width >= 8 && column->least > 0 : has_later_time(sample, index)))
		gzs_schema_sample_times(schema, sample, index);
}
