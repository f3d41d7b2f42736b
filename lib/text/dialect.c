#include "text/dialect.h"

#include "cpu/match.h"
#include "text/separator.h"

/* Rows are sampled from this much text, and none longer is followed to its end. */
#define SAMPLE_BYTES ((size_t)4 << 20)
#define LINE_END_BYTES 4096

static enum gzs_line_end find_line_end(struct gzs_span text)
{
	size_t counts[3] = {0};
	const uint8_t *end = text.at + text.bytes;
	/* A title may end in another way than the rows, so the middle is asked first. */
	for (size_t from = text.bytes > LINE_END_BYTES ? text.bytes / 2 : 0;; from = 0) {
		size_t seen = 0;
		for (const uint8_t *at = text.at + from; at < end && seen < 16; at++) {
			while (end - at > GZS_MATCH_BYTES && !(gzs_match(at, '\n') | gzs_match(at, '\r')))
				at += GZS_MATCH_BYTES;
			if (*at != '\n' && *at != '\r')
				continue;
			bool pair = *at == '\r' && at + 1 < end && at[1] == '\n';
			counts[pair ? GZS_LINE_CRLF : *at == '\n' ? GZS_LINE_LF : GZS_LINE_CR]++;
			at += pair;
			seen++;
		}
		if (seen || !from)
			break;
	}
	/* A last CR may be the first half of a CRLF. */
	if (counts[GZS_LINE_CR] > 2 * (counts[GZS_LINE_LF] + counts[GZS_LINE_CRLF]) + (end[-1] == '\r'))
		return GZS_LINE_CR;
	return counts[GZS_LINE_CRLF] > counts[GZS_LINE_LF] ? GZS_LINE_CRLF : GZS_LINE_LF;
}

/* Rows such as "#1042,2024-03-10,7.5" are taken for data only where there are no others. */
static bool try_hash_rows(struct gzs_dialect start, struct gzs_span text, struct gzs_rating *best)
{
	start.hash_rows = GZS_HASH_ALL;
	if (!text.bytes || !memchr(text.at, '#', text.bytes))
		return false;
	const struct gzs_rating rating = gzs_dialect_best(start, text);
	if (!rating.has_values || !rating.dialect.key || gzs_preamble_bytes(&rating.dialect, text) > text.bytes / 2)
		return false;
	*best = rating;
	return true;
}

/* Programs leave out the empty cells at the end of a row, so a header may name columns that no sampled row has. */
static void widen_to_header(struct gzs_dialect *dialect, struct gzs_span text)
{
	const struct gzs_span preamble = {text.at, gzs_preamble_bytes(dialect, text)};
	struct gzs_row header;
	if (!gzs_separator_bytes(dialect) || dialect->header_line == GZS_HEADER_NONE)
		return;
	if (!gzs_header_find(dialect, preamble, &header)) {
		/* A title has a blank after its commas. */
		if (!gzs_preamble_last_names(dialect, preamble, &header) || header.fields < 2 ||
		    (header.text.at > text.at && header.text.at[-1] == '#') ||
		    *gzs_row_field(dialect, &header, 1).at == ' ')
			return;
	}
	if (header.fields > dialect->columns && header.fields <= GZS_TABLE_MAX_COLUMNS &&
	    gzs_text_look(gzs_row_field(dialect, &header, header.fields - 1), dialect->decimal) == GZS_LOOK_TEXT)
		dialect->columns = (uint32_t)header.fields;
}

/* Text that the options call a table has the columns of its first line, even if none holds values. */
static void take_as_keyless(struct gzs_dialect *dialect, struct gzs_span text, uint8_t separator)
{
	*dialect = (struct gzs_dialect){.line_end = dialect->line_end,
					.separator = separator,
					.decimal = dialect->decimal,
					.is_keyless = true,
					.header_line = dialect->header_line};
	const struct gzs_row first = gzs_row_read(dialect, text, NULL, 0);
	dialect->columns = (uint32_t)first.fields;
	if (!separator)
		gzs_dialect_from_header((struct gzs_span){text.at, first.bytes}, dialect);
	dialect->columns = GZS_MIN(dialect->columns, GZS_TABLE_MAX_COLUMNS);
}

/*
 * Whether names without digits stand over rows that a separator parts alike, though no cell is a bare value: as in
 * "1.5 kg,3 m", which blanks would tear apart. Unless blanks have made a table of it, some cell must have a unit.
 */
static bool try_keyless(struct gzs_span text, struct gzs_rating *best)
{
	struct gzs_dialect dialect = best->dialect;
	struct gzs_dialect own;
	struct gzs_line_sample sample;
	if (!text.bytes || (best->has_values && dialect.separator != GZS_SEPARATOR_BLANKS))
		return false;
	take_as_keyless(&dialect, text, 0);
	const struct gzs_row header = gzs_row_read(&dialect, text, NULL, 0);
	if (dialect.columns < 2 || gzs_has_digit(header.text) || !gzs_row_may_be_header(&dialect, &header, &own))
		return false;
	gzs_lines_sample(&dialect, text, 0, &sample);
	bool has_numbers = best->has_values;
	for (size_t i = 0; i < sample.count; i++) {
		const struct gzs_row row = gzs_row_read(&dialect, sample.rows[i], NULL, 0);
		if (row.fields != dialect.columns)
			return false;
		for (size_t k = 0; k < GZS_MIN(row.fields, GZS_RATED_FIELDS) && !has_numbers; k++)
			has_numbers = gzs_field_has_unit(gzs_row_field(&dialect, &row, k), '.') ||
				      gzs_field_has_unit(gzs_row_field(&dialect, &row, k), ',');
	}
	if (has_numbers)
		best->dialect = dialect;
	return has_numbers;
}

bool gzs_dialect_detect(struct gzs_span text, bool whole, const struct gzs_meaning *meaning,
			struct gzs_dialect *dialect)
{
	struct gzs_dialect start = {.separator = (uint8_t)meaning->separator,
				    .decimal = (uint8_t)meaning->decimal,
				    .columns = 1,
				    .header_line = meaning->header_line};
	text = gzs_span_after(text, gzs_bom_bytes(text.at, text.bytes));
	whole &= text.bytes <= SAMPLE_BYTES;
	text.bytes = GZS_MIN(text.bytes, SAMPLE_BYTES);
	if (text.bytes)
		start.line_end = find_line_end(text);
	size_t whole_bytes = whole ? 0 : gzs_rows_whole_bytes(&start, text.at, text.bytes);
	text.bytes = whole_bytes ? whole_bytes : text.bytes;
	/* Lines above a stated header have no say. */
	text = gzs_span_after(text, gzs_header_stated_start(&start, text));
	if (start.header_line && start.header_line != GZS_HEADER_NONE)
		start.header_line = 1;

	struct gzs_rating best = gzs_dialect_best(start, text);
	const bool is_keyless = !start.separator && try_keyless(text, &best);
	const bool has_values = is_keyless || best.has_values || try_hash_rows(start, text, &best);
	const bool is_stated = text.bytes && (meaning->separator || meaning->header_line || *meaning->time_format);
	*dialect = best.dialect;
	dialect->decimal = dialect->decimal ? dialect->decimal : '.';
	if (has_values)
		widen_to_header(dialect, text);
	else if (is_stated)
		take_as_keyless(dialect, text, start.separator);
	dialect->header_line = meaning->header_line;
	return has_values || is_stated;
}

bool gzs_dialect_fits(const struct gzs_dialect *dialect, struct gzs_span text)
{
	struct gzs_line_sample sample;
	gzs_lines_sample(dialect, text, text.bytes / 8 + 1, &sample);
	size_t fit = 0;
	for (size_t i = 0; i < sample.count; i++) {
		struct gzs_row row = gzs_row_read(dialect, sample.rows[i], NULL, 0);
		/* Rows that lack their last cells are still this table's, so that its blocks agree on its columns. */
		const bool is_short = gzs_separator_bytes(dialect) && row.fields < dialect->columns &&
				      2 * row.fields > dialect->columns;
		fit += (row.fields == dialect->columns || is_short) && gzs_row_is_data(dialect, &row);
	}
	/* A few rows say too little to give up a dialect that has served. */
	return fit * 2 > sample.count || (sample.count < 4 && text.bytes < GZS_QUOTE_MAX_BYTES);
}
