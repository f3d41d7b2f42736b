/* What stands above the data: the preamble, and the header in it. */
#include "text/dialect.h"

#define JUDGED_FIELDS 64
/* A row is compared with this many of those below it. */
#define LATER_ROWS 8

struct looks {
	uint8_t of[JUDGED_FIELDS];
	size_t count;
	bool has_text;
	bool counts_up; /* its numbers are 0, 1, 2 ...: the names that a data frame has by default */
};

static struct gzs_row read_looks(const struct gzs_dialect *dialect, struct gzs_span text, struct looks *looks)
{
	struct gzs_span fields[JUDGED_FIELDS];
	struct gzs_row row = gzs_row_read(dialect, text, fields, JUDGED_FIELDS);
	*looks = (struct looks){.count = GZS_MIN(row.fields, JUDGED_FIELDS), .counts_up = !fields[0].bytes};
	for (size_t i = 0; i < looks->count; i++) {
		struct gzs_number number;
		looks->of[i] = (uint8_t)gzs_text_look(fields[i], dialect->decimal);
		looks->has_text |= looks->of[i] == GZS_LOOK_TEXT;
		if (i && looks->counts_up)
			looks->counts_up =
				gzs_number_parse(fields[i], '.', &number) && number.digits == i - 1 && !number.has_mark;
	}
	return row;
}

/* Whether a row with some values is a header all the same: "site,2019,2020" over rows that start with a number. */
static bool differs_from_later(const struct gzs_dialect *dialect, const struct looks *first, struct gzs_span later)
{
	size_t values[JUDGED_FIELDS] = {0};
	size_t rows = 0;
	for (size_t i = 0; i < LATER_ROWS && later.bytes; i++) {
		struct looks looks;
		struct gzs_row row = read_looks(dialect, later, &looks);
		later = gzs_span_after(later, row.bytes);
		if (row.fields != dialect->columns || !gzs_row_is_data(dialect, &row))
			continue;
		rows++;
		for (size_t j = 0; j < looks.count; j++)
			values[j] += looks.of[j] >= GZS_LOOK_NUMBER;
	}
	if (!rows)
		return false;
	size_t key = GZS_MIN(dialect->key, JUDGED_FIELDS - 1);
	return (first->of[key] == GZS_LOOK_TEXT && values[key] == rows) || (first->counts_up && values[0] == rows);
}

size_t gzs_preamble_bytes(const struct gzs_dialect *dialect, struct gzs_span text)
{
	size_t at = gzs_bom_bytes(text.at, text.bytes);
	size_t ragged = SIZE_MAX; /* where the present run of short or long rows of values began */
	while (at < text.bytes) {
		struct looks looks;
		struct gzs_span rest = gzs_span_after(text, at);
		struct gzs_row row = gzs_row_read(dialect, rest, NULL, 0);
		bool data = gzs_row_is_data(dialect, &row);
		if (data)
			read_looks(dialect, rest, &looks);
		/* Numbered lines that describe the columns may be as wide as the data. */
		data = data && !(dialect->key_is_time && looks.has_text && dialect->key < looks.count &&
				 looks.of[dialect->key] == GZS_LOOK_NUMBER);
		if (data && row.fields == dialect->columns &&
		    !((looks.has_text || looks.counts_up) &&
		      differs_from_later(dialect, &looks, gzs_span_after(rest, row.bytes))))
			break;
		bool values = data && row.fields != dialect->columns && (!looks.has_text || dialect->key_is_time);
		ragged = values ? GZS_MIN(ragged, at) : SIZE_MAX;
		at += row.bytes;
	}
	return GZS_MIN(ragged, at);
}

static bool has_names(const struct gzs_dialect *dialect, const struct gzs_row *row)
{
	for (size_t i = 0; i < row->text.bytes; i++) {
		uint8_t byte = row->text.at[i];
		if (byte != dialect->separator && !gzs_is_blank(byte) && !strchr("\"-=+|\r", byte))
			return true;
	}
	return false;
}

/* A title that a spreadsheet has filled out with separators has one field with anything in it. */
static bool is_padded_title(const struct gzs_dialect *dialect, const struct gzs_row *row)
{
	struct gzs_row rest = *row;
	rest.text = gzs_span_after(row->text, gzs_row_field(dialect, row, 0).bytes);
	return row->fields > 1 && !has_names(dialect, &rest);
}

/* From 0 for a row that is no header to 3 for one with a name for each column. */
static unsigned header_merit(const struct gzs_dialect *dialect, struct gzs_row *row)
{
	bool comment = row->text.bytes && *row->text.at == '#';
	if (comment && (row->fields != dialect->columns || gzs_row_field(dialect, row, 0).bytes > 1)) {
		struct gzs_span rest = {row->text.at + 1, row->bytes - 1};
		*row = gzs_row_read(dialect, rest, NULL, 0);
	}
	if (!has_names(dialect, row) || is_padded_title(dialect, row))
		return 0;
	if (row->fields == dialect->columns)
		return comment ? 2 : 3;
	return !comment && row->fields > 1 && row->fields + 1 - dialect->columns <= 2;
}

static bool says_time(struct gzs_span name)
{
	for (size_t i = 0; i + 4 <= name.bytes; i++) {
		uint32_t word = gzs_load_le32(name.at + i) | 0x20202020;
		if (word == gzs_load_le32((const uint8_t *)"time") || word == gzs_load_le32((const uint8_t *)"date"))
			return true;
	}
	return false;
}

/* Whether a row names groups of columns, and the row below it the columns. The first may have no name in any header. */
static bool names_groups(const struct gzs_dialect *dialect, const struct gzs_row *row, const struct gzs_row *below)
{
	struct gzs_span upper[JUDGED_FIELDS];
	struct gzs_span lower[JUDGED_FIELDS];
	gzs_row_read(dialect, row->text, upper, JUDGED_FIELDS);
	gzs_row_read(dialect, below->text, lower, JUDGED_FIELDS);
	int gain = 0;
	for (size_t i = 1; i < GZS_MIN(dialect->columns, JUDGED_FIELDS); i++)
		gain += !gzs_text_trim(upper[i]).bytes - !gzs_text_trim(lower[i]).bytes;
	return gain > 0 || (!gain && says_time(below->text) && !says_time(row->text));
}

bool gzs_header_find(const struct gzs_dialect *dialect, struct gzs_span preamble, struct gzs_row *header)
{
	unsigned best = 0;
	unsigned before = 0;
	preamble = gzs_span_after(preamble, gzs_bom_bytes(preamble.at, preamble.bytes));
	while (preamble.bytes) {
		struct gzs_row row = gzs_row_read(dialect, preamble, NULL, 0);
		preamble = gzs_span_after(preamble, row.bytes);
		unsigned merit = header_merit(dialect, &row);
		/* Units and types follow the names, so the first of the last run counts. One column has titles only. */
		if (merit && merit >= best &&
		    (merit != before || merit < 3 || dialect->columns == 1 || names_groups(dialect, header, &row))) {
			best = merit;
			*header = row;
		}
		before = merit;
	}
	return best > 0;
}

bool gzs_header_names(const struct gzs_dialect *dialect, struct gzs_span preamble, struct gzs_span *names)
{
	for (size_t i = 0; i < dialect->columns; i++)
		names[i] = (struct gzs_span){preamble.at, 0};
	struct gzs_row header;
	if (!gzs_header_find(dialect, preamble, &header))
		return false;
	/* R leaves out the name of the first column, which holds row names in quotes. */
	size_t unnamed = header.fields < dialect->columns && !dialect->key_is_time && *header.text.at == '"';
	gzs_row_read(dialect, header.text, names + unnamed, dialect->columns - unnamed);
	return true;
}

void gzs_dialect_from_header(struct gzs_span text, struct gzs_dialect *dialect)
{
	static const uint8_t separators[] = {'\t', ';', '|', ','};
	size_t end = gzs_rows_whole_bytes(dialect, text.at, text.bytes);
	text = gzs_span_after(text, end ? gzs_rows_whole_bytes(dialect, text.at, end - 1) : 0);
	struct gzs_dialect other = *dialect;
	for (size_t i = 0; i < GZS_COUNT_OF(separators); i++) {
		other.separator = separators[i];
		other.columns = (uint32_t)gzs_row_read(&other, text, NULL, 0).fields;
		if (other.columns > dialect->columns)
			*dialect = other;
	}
}
