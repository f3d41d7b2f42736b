/* Where the rows of a table begin, and which lines could be a header. */
#include "text/dialect.h"

#define JUDGED_FIELDS 64
/* A row is compared with this many of those below it. */
#define LATER_ROWS 8

/* Short rows of values that go on for this long are the table, and no preamble. */
#define RAGGED_MAX_BYTES 16384
#define FIRST_YEAR 1700
#define LAST_YEAR 2200
#define NOT_WHOLE (-1)

struct looks {
	uint8_t of[JUDGED_FIELDS];
	int64_t wholes[JUDGED_FIELDS]; /* numbers that are digits alone; else NOT_WHOLE */
	size_t count;
	bool has_text, has_values;
};

/* How many of the rows below show each thing, by column. */
struct later {
	size_t rows;
	uint8_t values[JUDGED_FIELDS], numbers[JUDGED_FIELDS], wholes[JUDGED_FIELDS], years[JUDGED_FIELDS];
};

static struct gzs_row read_looks(const struct gzs_dialect *dialect, struct gzs_span text, struct looks *looks)
{
	struct gzs_span fields[JUDGED_FIELDS];
	struct gzs_row row = gzs_row_read(dialect, text, fields, JUDGED_FIELDS);
	looks->count = GZS_MIN(row.fields, JUDGED_FIELDS);
	looks->has_text = looks->has_values = false;
	for (size_t i = 0; i < looks->count; i++) {
		struct gzs_number number;
		const struct gzs_span field = gzs_text_trim(fields[i]);
		const bool is_number = gzs_number_parse(field, dialect->decimal, &number);
		looks->of[i] = (uint8_t)(is_number ? GZS_LOOK_NUMBER : gzs_text_look(field, dialect->decimal));
		looks->has_text |= looks->of[i] == GZS_LOOK_TEXT;
		looks->has_values |= looks->of[i] >= GZS_LOOK_NUMBER;
		looks->wholes[i] = is_number && number.whole_digits == field.bytes && field.bytes < 10
					   ? (int64_t)number.digits
					   : NOT_WHOLE;
	}
	return row;
}

static bool is_year(int64_t whole)
{
	return whole >= FIRST_YEAR && whole <= LAST_YEAR;
}

static void look_below(const struct gzs_dialect *dialect, struct gzs_span text, struct later *later)
{
	*later = (struct later){0};
	for (size_t i = 0; i < LATER_ROWS && text.bytes; i++) {
		struct looks looks;
		struct gzs_row row = read_looks(dialect, text, &looks);
		text = gzs_span_after(text, row.bytes);
		if (row.fields != dialect->columns || !gzs_row_is_data(dialect, &row))
			continue;
		later->rows++;
		for (size_t j = 0; j < looks.count; j++) {
			later->values[j] = (uint8_t)(later->values[j] + (looks.of[j] >= GZS_LOOK_NUMBER));
			later->numbers[j] = (uint8_t)(later->numbers[j] + (looks.of[j] == GZS_LOOK_NUMBER));
			later->wholes[j] = (uint8_t)(later->wholes[j] + (looks.wholes[j] != NOT_WHOLE));
			later->years[j] = (uint8_t)(later->years[j] + is_year(looks.wholes[j]));
		}
	}
}

/* A run of fields that are whole numbers, each above the last or each below it. */
struct steps {
	size_t first, count;
	bool is_even; /* all steps are the same */
};

/* The row's numbers, if they all are in one such run; else a count of 0. */
static struct steps find_steps(const struct looks *looks)
{
	struct steps steps = {.is_even = true};
	for (size_t i = 0; i < looks->count; i++) {
		if (looks->of[i] != GZS_LOOK_NUMBER)
			continue;
		steps.first = steps.count ? steps.first : i;
		if (looks->wholes[i] == NOT_WHOLE || i != steps.first + steps.count++)
			return (struct steps){0};
		if (steps.count < 2)
			continue;
		const int64_t step = looks->wholes[i] - looks->wholes[i - 1];
		const int64_t first_step = looks->wholes[steps.first + 1] - looks->wholes[steps.first];
		if (step * first_step <= 0)
			return (struct steps){0};
		steps.is_even &= step == first_step;
	}
	return steps;
}

/*
 * Whether a row's numbers are names: years over numbers that are none, as in "region,2023,2024"; even steps over
 * decimals, as in "sample,400,410,420"; or ",0,1,2", which a data frame has by default.
 */
static bool numbers_are_names(const struct looks *first, struct steps steps, const struct later *later)
{
	size_t years = 0;
	size_t years_below = 0;
	size_t wholes_below = 0;
	size_t numbers_below = 0;
	for (size_t i = steps.first; i < steps.first + steps.count; i++) {
		years += is_year(first->wholes[i]);
		years_below += later->years[i];
		wholes_below += later->wholes[i];
		numbers_below += later->numbers[i];
	}
	if (steps.first == 1 && first->of[0] == GZS_LOOK_EMPTY && steps.is_even && !first->wholes[1] &&
	    first->wholes[steps.count] + 1 == (int64_t)steps.count && later->values[0] == later->rows)
		return true;
	const bool over_decimals = wholes_below * 2 < numbers_below;
	if (years == steps.count && years_below * 2 < numbers_below)
		return years > 1 || (over_decimals && first->has_text);
	return steps.count > 2 && steps.is_even && steps.first && !wholes_below && numbers_below;
}

/* Whether a row with some values is a header all the same. */
static bool differs_from_later(const struct gzs_dialect *dialect, const struct looks *first, struct gzs_span text)
{
	const size_t key = GZS_MIN(dialect->key, JUDGED_FIELDS - 1);
	const bool has_own_time = dialect->key_is_time && first->of[key] == GZS_LOOK_TIME;
	const struct steps steps = has_own_time ? (struct steps){0} : find_steps(first);
	struct later later;
	if (first->of[key] != GZS_LOOK_TEXT && !steps.count && (has_own_time || first->of[key] != GZS_LOOK_TIME))
		return false;
	look_below(dialect, text, &later);
	if (!later.rows)
		return false;
	if (first->of[key] == GZS_LOOK_TEXT && later.values[key] == later.rows)
		return true;
	if (first->of[key] == GZS_LOOK_TIME && later.numbers[key] == later.rows)
		return true;
	return steps.count && numbers_are_names(first, steps, &later);
}

size_t gzs_header_stated_start(const struct gzs_dialect *dialect, struct gzs_span text)
{
	size_t at = gzs_bom_bytes(text.at, text.bytes);
	for (uint32_t line = 1; line < dialect->header_line; line++) {
		const uint8_t *end = dialect->header_line == GZS_HEADER_NONE || at == text.bytes
					     ? NULL
					     : memchr(text.at + at, gzs_line_byte(dialect), text.bytes - at);
		if (!end)
			return 0;
		at = (size_t)(end - text.at) + 1;
	}
	return at;
}

bool gzs_header_find_stated(const struct gzs_dialect *dialect, struct gzs_span text, struct gzs_row *header)
{
	const size_t start = gzs_header_stated_start(dialect, text);
	if (!dialect->header_line || (!start && dialect->header_line != 1) || start == text.bytes)
		return false;
	*header = gzs_row_read(dialect, gzs_span_after(text, start), NULL, 0);
	return true;
}

size_t gzs_preamble_bytes(const struct gzs_dialect *dialect, struct gzs_span text)
{
	size_t at = gzs_bom_bytes(text.at, text.bytes);
	struct gzs_row header;
	bool has_header = gzs_header_find_stated(dialect, text, &header);
	if (has_header)
		at = (size_t)(header.text.at - text.at) + header.bytes;
	has_header |= dialect->header_line == GZS_HEADER_NONE;
	bool has_names_above = false;
	size_t ragged = SIZE_MAX; /* where the present run of short or long rows of values began */
	while (at < text.bytes) {
		struct looks looks;
		struct gzs_span rest = gzs_span_after(text, at);
		struct gzs_row row = gzs_row_read(dialect, rest, NULL, 0);
		bool data = gzs_row_is_data(dialect, &row);
		if (data && dialect->is_keyless)
			return has_header ? at : at + row.bytes;
		if (data)
			read_looks(dialect, rest, &looks);
		/* A title that a spreadsheet has filled out with separators looks like a row of tags without values. */
		data = data && (looks.has_values || has_names_above || has_header ||
				looks.of[GZS_MIN(dialect->key, JUDGED_FIELDS - 1)] != GZS_LOOK_EMPTY);
		/* Numbered lines that describe the columns may be as wide as the data. */
		data = data && !(dialect->key_is_time && looks.has_text && dialect->key < looks.count &&
				 looks.of[dialect->key] == GZS_LOOK_NUMBER);
		if (data && row.fields == dialect->columns &&
		    (has_header || !differs_from_later(dialect, &looks, gzs_span_after(rest, row.bytes))))
			break;
		has_names_above |= row.fields == dialect->columns &&
				   gzs_text_trim(gzs_row_field(dialect, &row, dialect->key)).bytes &&
				   gzs_text_trim(gzs_row_field(dialect, &row, row.fields - 1)).bytes;
		bool values = data && row.fields != dialect->columns && (!looks.has_text || dialect->key_is_time);
		/* Under a header that is wider than all rows, there is no full one to wait for. */
		if (values && ragged < at && at - ragged > RAGGED_MAX_BYTES)
			break;
		ragged = values ? GZS_MIN(ragged, at) : SIZE_MAX;
		at += row.bytes;
	}
	return GZS_MIN(ragged, at);
}

bool gzs_row_may_be_header(const struct gzs_dialect *dialect, const struct gzs_row *row, struct gzs_dialect *own)
{
	struct looks looks;
	*own = *dialect;
	own->columns = (uint32_t)GZS_MIN(row->fields, GZS_TABLE_MAX_COLUMNS);
	if (!row->text.bytes || *row->text.at == '#')
		return false;
	if (row->fields < 2)
		gzs_dialect_from_header(row->text, own);
	read_looks(own, row->text, &looks);
	size_t names = 0;
	for (size_t i = 0; i < looks.count; i++) {
		if (looks.of[i] >= GZS_LOOK_NUMBER)
			return false;
		names += looks.of[i] == GZS_LOOK_TEXT;
	}
	return names > 1;
}

uint32_t gzs_line_check(struct gzs_span line)
{
	uint32_t check = 0;
	for (size_t i = gzs_bom_bytes(line.at, line.bytes); i < line.bytes; i++)
		check = (check + line.at[i]) * 0x9e3779b1U ^ check >> 15;
	return check | 1;
}
