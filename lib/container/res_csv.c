#include "container/res_csv.h"

#include "text/double.h"
#include "text/look.h"

#include <strings.h>

#define NO_PLACE SIZE_MAX

struct parser {
	struct gzs_res_csv *header;
	struct gzs_span text;
	bool whole;
	struct gzs_row row; /* the present line */
	size_t start, end;  /* of that */
	size_t name_place, units_place;
};

bool gzs_res_csv_begins(struct gzs_span text)
{
	const size_t end = GZS_MIN(text.bytes, GZS_RES_CSV_SIGN_BYTES);
	for (size_t at = 2; at + 3 < end; at++) {
		const uint8_t *found = memchr(text.at + at, 'E', end - 3 - at);
		if (!found)
			break;
		at = (size_t)(found - text.at);
		const uint8_t before = found[found[-1] == '"' ? -2 : -1];
		if ((before == '\n' || before == '\r') && found[1] == 'O' && (found[2] == 'M' || found[2] == 'C') &&
		    found[3] && strchr("\"\r\n,;\t", found[3]))
			return true;
	}
	return false;
}

/* By the first line that shows each. */
static struct gzs_dialect find_dialect(struct gzs_span text)
{
	struct gzs_dialect dialect = {.separator = ',', .decimal = '.', .columns = 1};
	size_t at = 0;
	while (at < text.bytes && text.at[at] != ',' && text.at[at] != ';' && text.at[at] != '\t')
		at++;
	dialect.separator = at < text.bytes ? text.at[at] : ',';
	for (at = 0; at < text.bytes && text.at[at] != '\r' && text.at[at] != '\n';)
		at++;
	if (at < text.bytes && text.at[at] == '\r')
		dialect.line_end = at + 1 < text.bytes && text.at[at + 1] == '\n' ? GZS_LINE_CRLF : GZS_LINE_CR;
	return dialect;
}

static struct gzs_span cell_at(const struct parser *parser, size_t place)
{
	return place < parser->row.fields ? gzs_row_field(&parser->header->dialect, &parser->row, place)
					  : gzs_span_of("");
}

static bool cell_is(const struct parser *parser, size_t place, const char *text)
{
	const struct gzs_span cell = gzs_text_trim(cell_at(parser, place));
	return cell.bytes == strlen(text) && !strncasecmp((const char *)cell.at, text, cell.bytes);
}

/* Moves to the next line that has more than separators. */
static enum gzs_status next_line(struct parser *parser)
{
	const struct gzs_dialect *dialect = &parser->header->dialect;
	while (parser->end < parser->text.bytes) {
		parser->start = parser->end;
		parser->row = gzs_row_read(dialect, gzs_span_after(parser->text, parser->start), NULL, 0);
		parser->end += parser->row.bytes;
		parser->header->line++;
		if (parser->row.bytes == parser->row.text.bytes && !parser->whole)
			break;
		for (size_t i = 0; i < parser->row.text.bytes; i++)
			if (parser->row.text.at[i] != dialect->separator && !strchr(" \"\r", parser->row.text.at[i]))
				return GZS_OK;
	}
	return GZS_TRUNCATED;
}

static enum gzs_status refuse(const struct parser *parser, const char *expected)
{
	parser->header->expected = expected;
	return GZS_CORRUPT;
}

/* A whole number from 1, or 0 if the cell is none. */
static size_t read_number(struct gzs_span cell)
{
	struct gzs_number number;
	int64_t value;
	const bool valid = gzs_number_parse(gzs_text_trim(cell), '.', &number) && gzs_number_scaled(&number, 0, &value);
	return valid && value > 0 && value <= INT32_MAX ? (size_t)value : 0;
}

static enum gzs_status read_missing_value(struct parser *parser)
{
	const struct gzs_span cell = gzs_text_trim(cell_at(parser, 1));
	struct gzs_number number;
	if (gzs_text_is_missing(cell))
		return GZS_OK;
	if (!gzs_number_parse(cell, memchr(cell.at, ',', cell.bytes) ? ',' : '.', &number))
		return refuse(parser, "a number for missing data");
	parser->header->has_missing = true;
	parser->header->missing = gzs_f64_from_bits(gzs_number_f64(&number));
	return GZS_OK;
}

/* No real file has more than a few dozen attributes. */
static size_t place_of(const struct parser *parser, const char *name)
{
	for (size_t place = 0; place < GZS_MIN(parser->row.fields, 256); place++)
		if (cell_is(parser, place, name))
			return place;
	return NO_PLACE;
}

/* The names of the attributes are the last line before EOC. */
static enum gzs_status read_preamble(struct parser *parser)
{
	struct gzs_res_csv *header = parser->header;
	struct parser names = *parser;
	for (;; names = *parser) {
		GZS_TRY(next_line(parser));
		if (cell_is(parser, 0, "EOC"))
			break;
		if (cell_is(parser, 0, "Missing data value"))
			GZS_TRY(read_missing_value(parser));
	}
	header->field_place = place_of(&names, "Field");
	parser->name_place = place_of(&names, "Name");
	parser->units_place = place_of(&names, "Units");
	GZS_TRY(next_line(parser));
	header->count_start = parser->start;
	header->count = read_number(cell_at(parser, 0));
	return header->count && header->count <= GZS_RES_CSV_MAX_SERIES
		       ? GZS_OK
		       : refuse(parser, "a number of series from 1 to 65535");
}

/* Kalix writes None for an attribute that it does not know. */
static struct gzs_span attribute_at(const struct parser *parser, size_t place)
{
	return cell_is(parser, place, "None") || cell_is(parser, place, "") ? gzs_span_of("") : cell_at(parser, place);
}

/* Fills `by_field`, in which a series is at its Field less 1. */
static enum gzs_status read_attributes(struct parser *parser, struct gzs_res_csv_series *by_field)
{
	for (size_t i = 0; i < parser->header->count; i++) {
		GZS_TRY(next_line(parser));
		const size_t field = read_number(cell_at(parser, parser->header->field_place));
		if (!field)
			return refuse(parser, "the attributes of a series");
		if (field <= parser->header->count)
			by_field[field - 1] =
				(struct gzs_res_csv_series){{parser->row.text.at, parser->row.bytes},
							    .name = attribute_at(parser, parser->name_place),
							    .unit = attribute_at(parser, parser->units_place)};
	}
	return GZS_OK;
}

static enum gzs_status read_headings(struct parser *parser, const struct gzs_res_csv_series *by_field,
				     struct gzs_span *cells)
{
	struct gzs_res_csv *header = parser->header;
	GZS_TRY(next_line(parser));
	header->heading_start = parser->start;
	header->heading_line = header->line;
	gzs_row_read(&header->dialect, parser->row.text, cells, header->count + 1);
	for (size_t i = 0; i < header->count; i++) {
		const struct gzs_span heading =
			i + 1 < parser->row.fields ? gzs_text_trim(cells[i + 1]) : gzs_span_of("");
		const uint8_t *mark = memchr(heading.at, '>', heading.bytes);
		const size_t field = mark ? read_number((struct gzs_span){heading.at, (size_t)(mark - heading.at)}) : 0;
		if (!field)
			return refuse(parser, "a heading for each series");
		struct gzs_res_csv_series *series = &header->series[i];
		if (field <= header->count)
			*series = by_field[field - 1];
		series->heading = gzs_span_after(heading, (size_t)(mark - heading.at));
		if (!series->name.bytes)
			series->name = gzs_span_after(series->heading, 1);
	}
	GZS_TRY(next_line(parser));
	header->bytes = parser->end;
	return cell_is(parser, 0, "EOH") ? GZS_OK : refuse(parser, "EOH");
}

enum gzs_status gzs_res_csv_read(struct gzs_arena *arena, struct gzs_span text, bool whole, struct gzs_res_csv *header)
{
	struct parser parser = {header, text, whole, .end = gzs_bom_bytes(text.at, text.bytes)};
	*header = (struct gzs_res_csv){.dialect = find_dialect(text)};
	GZS_TRY(read_preamble(&parser));
	/* Each series takes a line, so memory is not taken on the word of the count alone. */
	if (header->count > text.bytes - parser.end)
		return GZS_TRUNCATED;
	header->series = gzs_arena_take_zeroed(arena, 2 * header->count, sizeof *header->series);
	struct gzs_span *cells = gzs_arena_take(arena, header->count + 1, sizeof *cells);
	if (!header->series || !cells)
		return GZS_NO_MEMORY;
	GZS_TRY(read_attributes(&parser, header->series + header->count));
	return read_headings(&parser, header->series + header->count, cells);
}

static void put_span(struct gzs_buffer *out, struct gzs_span text)
{
	gzs_buffer_put(out, text.at, text.bytes);
}

static void put_number(struct gzs_buffer *out, size_t number)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	gzs_buffer_put(out, text, gzs_format_word(text, GZS_U64, number));
}

/* Appends a line of attributes with another Field. */
static void put_attributes(const struct gzs_res_csv *header, struct gzs_span line, size_t field, struct gzs_buffer *out)
{
	if (!line.bytes) {
		for (size_t place = 0; place < header->field_place; place++)
			gzs_buffer_put_byte(out, header->dialect.separator);
		put_number(out, field);
		put_span(out, gzs_line_text(&header->dialect));
		return;
	}
	const struct gzs_row row = gzs_row_read(&header->dialect, line, NULL, 0);
	const struct gzs_span cell = gzs_row_field(&header->dialect, &row, header->field_place);
	gzs_buffer_put(out, line.at, (size_t)(cell.at - line.at));
	put_number(out, field);
	put_span(out, gzs_span_after(line, (size_t)(cell.at - line.at) + cell.bytes));
}

void gzs_res_csv_put_header(const struct gzs_res_csv *header, struct gzs_span text, const uint32_t *chosen,
			    size_t count, struct gzs_buffer *out)
{
	const struct gzs_dialect *dialect = &header->dialect;
	const struct gzs_span line_end = gzs_line_text(dialect);
	gzs_buffer_put(out, text.at, header->count_start);
	put_number(out, count);
	put_span(out, line_end);
	for (size_t i = 0; i < count; i++)
		put_attributes(header, header->series[chosen[i] - 1].attributes, i + 1, out);
	struct gzs_span date;
	gzs_row_read(dialect, gzs_span_after(text, header->heading_start), &date, 1);
	put_span(out, date);
	for (size_t i = 0; i < count; i++) {
		const struct gzs_span heading = header->series[chosen[i] - 1].heading;
		const bool quoted =
			memchr(heading.at, dialect->separator, heading.bytes) || memchr(heading.at, '"', heading.bytes);
		gzs_buffer_put_byte(out, dialect->separator);
		gzs_buffer_put(out, "\"", quoted);
		put_number(out, i + 1);
		put_span(out, heading);
		gzs_buffer_put(out, "\"", quoted);
	}
	put_span(out, line_end);
	put_span(out, gzs_span_of("EOH"));
	put_span(out, line_end);
}
