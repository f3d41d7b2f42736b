/* Which line of a preamble is the header. */
#include "text/dialect.h"

#include "text/words.h"

#define JUDGED_FIELDS 64
#define JUDGED_UNITS 16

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

/* Takes the '#' off a comment, unless that is the name of a column. Returns whether there was one. */
static bool uncomment(const struct gzs_dialect *dialect, struct gzs_row *row)
{
	const bool comment = row->text.bytes && *row->text.at == '#';
	if (comment && (row->fields != dialect->columns || gzs_row_field(dialect, row, 0).bytes > 1))
		*row = gzs_row_read(dialect, (struct gzs_span){row->text.at + 1, row->bytes - 1}, NULL, 0);
	return comment;
}

bool gzs_preamble_last_names(const struct gzs_dialect *dialect, struct gzs_span preamble, struct gzs_row *row)
{
	bool found = false;
	while (preamble.bytes) {
		struct gzs_row next = gzs_row_read(dialect, preamble, NULL, 0);
		preamble = gzs_span_after(preamble, next.bytes);
		uncomment(dialect, &next);
		if (has_names(dialect, &next)) {
			*row = next;
			found = true;
		}
	}
	return found;
}

/* From 0 for a row that is no header to 3 for one with a name for each column. */
static unsigned header_merit(const struct gzs_dialect *dialect, struct gzs_row *row)
{
	const bool comment = uncomment(dialect, row);
	if (!has_names(dialect, row) || is_padded_title(dialect, row))
		return 0;
	if (row->fields == dialect->columns)
		return comment ? 2 : 3;
	/* Between blanks, one name may stand for a date, its clock and AM or PM. */
	const bool is_aligned_time = dialect->separator == GZS_SEPARATOR_BLANKS && dialect->key_is_time &&
				     gzs_words_have(gzs_row_field(dialect, row, dialect->key), GZS_TIME_WORDS);
	if (is_aligned_time && row->fields > 1 && row->fields < dialect->columns && row->fields + 2 >= dialect->columns)
		return 1;
	return !comment && row->fields > 1 && row->fields + 1 - dialect->columns <= 2;
}

/* Whether at least half of a row's fields are units, such as "m/s", "[K]" or "degC". */
static bool is_units(const struct gzs_dialect *dialect, const struct gzs_row *row)
{
	struct gzs_span fields[JUDGED_UNITS];
	const size_t count = GZS_MIN(gzs_row_read(dialect, row->text, fields, JUDGED_UNITS).fields, JUDGED_UNITS);
	size_t units = 0;
	size_t filled = 0;
	for (size_t i = 0; i < count; i++) {
		const struct gzs_span field = gzs_text_trim(fields[i]);
		filled += field.bytes > 0;
		units += gzs_unit_is_known(field);
	}
	return units * 2 >= filled && count > 1;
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
	if (dialect->header_line == GZS_HEADER_NONE)
		return false;
	if (gzs_header_find_stated(dialect, preamble, header)) {
		uncomment(dialect, header);
		return true;
	}
	if (!preamble.bytes)
		return false;
	preamble = gzs_span_after(preamble, gzs_bom_bytes(preamble.at, preamble.bytes));
	while (preamble.bytes) {
		struct gzs_row row = gzs_row_read(dialect, preamble, NULL, 0);
		preamble = gzs_span_after(preamble, row.bytes);
		unsigned merit = header_merit(dialect, &row);
		/* Behind '#' it is the last line that names the columns, unless that has their units. */
		if (merit && before && before + 1 >= merit && before == best && before < 3 && is_units(dialect, &row))
			continue;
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
	gzs_row_read(dialect, header.text, names, dialect->columns);
	return true;
}

void gzs_header_units(const struct gzs_dialect *dialect, struct gzs_span preamble, struct gzs_span *units)
{
	struct gzs_row row;
	if (!gzs_header_find(dialect, preamble, &row))
		return;
	preamble = gzs_span_after(preamble, (size_t)(row.text.at - preamble.at) + row.bytes);
	row = gzs_row_read(dialect, preamble, NULL, 0);
	uncomment(dialect, &row);
	if (!row.text.bytes || row.fields != dialect->columns || !is_units(dialect, &row))
		return;
	gzs_row_read(dialect, row.text, units, dialect->columns);
	for (size_t i = 0; i < dialect->columns; i++) {
		units[i] = gzs_text_trim(units[i]);
		if (units[i].bytes > 1 && strchr("[(", *units[i].at) && strchr("])", units[i].at[units[i].bytes - 1]))
			units[i] = (struct gzs_span){units[i].at + 1, units[i].bytes - 2};
	}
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
