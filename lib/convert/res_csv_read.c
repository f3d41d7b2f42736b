#include "convert/csv_text.h"
#include "convert/res_csv.h"
#include "convert/scanned.h"

#include <inttypes.h>
#include <strings.h>

/* The first two lines and the first marker end within this. */
#define HEAD_BYTES 4096

/* The header, line by line. A spreadsheet may have saved it with another separator, and padded the lines with it. */
struct reading {
	struct gzs_convert *convert;
	uint8_t separator; /* 0 before the first line */
	struct gzs_span line;
	struct gzs_span key; /* its first cell */
	/* The places of the attributes that are kept. */
	size_t field, name, units;
	struct gzs_scanned_header header;
};

static struct gzs_span cell_at(const struct reading *reading, size_t index)
{
	struct gzs_span line = reading->line;
	while (index-- && line.bytes)
		gzs_csv_field(&line, reading->separator);
	return gzs_csv_field(&line, reading->separator);
}

/* Moves to the next line that has more than separators. */
static enum gzs_status next_line(struct reading *reading)
{
	struct gzs_span *line = &reading->line;
	for (;;) {
		if (!gzs_input_line(&reading->convert->in, line))
			return gzs_convert_fail(reading->convert, GZS_TRUNCATED,
						"no EOM, EOC and EOH lines: cut off, or not a Source results file");
		for (size_t i = 0; i < line->bytes && !reading->separator; i++)
			if (line->at[i] == ',' || line->at[i] == ';' || line->at[i] == '\t')
				reading->separator = line->at[i];
		reading->key = cell_at(reading, 0);
		for (struct gzs_span rest = *line; rest.bytes;)
			if (!gzs_span_is(gzs_csv_field(&rest, reading->separator), ""))
				return GZS_OK;
	}
}

static size_t place_of(const struct reading *reading, const char *name)
{
	struct gzs_span line = reading->line;
	for (size_t place = 0; line.bytes; place++) {
		struct gzs_span cell = gzs_text_trim(gzs_csv_field(&line, reading->separator));
		if (cell.bytes == strlen(name) && !strncasecmp((const char *)cell.at, name, cell.bytes))
			return place;
	}
	return SIZE_MAX;
}

/* Leaves `text` alone for an empty cell, and for Kalix's word for one. */
static enum gzs_status copy_cell(const struct reading *reading, struct gzs_span cell, const char **text)
{
	if (gzs_span_is(cell, "") || gzs_span_is(cell, "None"))
		return GZS_OK;
	*text = gzs_csv_copy_unguarded(&reading->convert->arena, cell);
	return *text ? GZS_OK : GZS_NO_MEMORY;
}

static enum gzs_status fail_line(const struct reading *reading, const char *what)
{
	return gzs_convert_fail(reading->convert, GZS_CORRUPT, "line %" PRIu64 " is not %s", reading->convert->in.line,
				what);
}

static enum gzs_status read_missing_value(struct reading *reading)
{
	struct gzs_span cell = gzs_text_trim(cell_at(reading, 1));
	struct gzs_number number;
	if (gzs_text_is_missing(cell))
		return GZS_OK;
	if (!gzs_number_parse(cell, memchr(cell.at, ',', cell.bytes) ? ',' : '.', &number))
		return fail_line(reading, "a number for missing data");
	reading->header.has_missing = true;
	reading->header.missing = gzs_f64_from_bits(gzs_number_f64(&number));
	return GZS_OK;
}

static enum gzs_status read_preamble(struct reading *reading)
{
	for (;;) {
		GZS_TRY(next_line(reading));
		if (gzs_span_is(reading->key, "EOC"))
			break;
		if (gzs_span_is(reading->key, "Missing data value"))
			GZS_TRY(read_missing_value(reading));
		reading->field = place_of(reading, "Field");
		reading->name = place_of(reading, "Name");
		reading->units = place_of(reading, "Units");
	}
	int64_t count;
	GZS_TRY(next_line(reading));
	if (!gzs_csv_integer(reading->key, &count) || count < 1 || count > GZS_LAYOUT_MAX_FIELDS)
		return fail_line(reading, "a number of series from 1 to 16384");
	reading->header.column_count = (size_t)count;
	return GZS_OK;
}

/* Fills `described` by field number. */
static enum gzs_status read_attributes(struct reading *reading, struct gzs_column *described)
{
	for (size_t i = 0; i < reading->header.column_count; i++) {
		int64_t field;
		GZS_TRY(next_line(reading));
		if (!gzs_csv_integer(cell_at(reading, reading->field), &field) || field < 1)
			return fail_line(reading, "the attributes of a series");
		if ((uint64_t)field > reading->header.column_count)
			continue;
		GZS_TRY(copy_cell(reading, cell_at(reading, reading->name), &described[field - 1].name));
		GZS_TRY(copy_cell(reading, cell_at(reading, reading->units), &described[field - 1].unit));
	}
	return GZS_OK;
}

/* A heading is FIELD>SITE>STRUCTURE, and is the name of a series that has no other. */
static enum gzs_status read_headings(struct reading *reading, const struct gzs_column *described,
				     struct gzs_column *columns)
{
	size_t count = reading->header.column_count;
	GZS_TRY(next_line(reading));
	gzs_csv_field(&reading->line, reading->separator);
	for (size_t i = 0; i < count; i++) {
		const char *heading = "";
		int64_t field;
		GZS_TRY(copy_cell(reading, gzs_csv_field(&reading->line, reading->separator), &heading));
		size_t digits = strcspn(heading, ">");
		if (!heading[digits] || !gzs_csv_integer((struct gzs_span){(const uint8_t *)heading, digits}, &field))
			return fail_line(reading, "a heading for each series");
		if (field >= 1 && (uint64_t)field <= count)
			columns[i] = described[field - 1];
		columns[i].name = columns[i].name ? columns[i].name : heading + digits + 1;
		columns[i].kind = GZS_CELL_REAL;
		columns[i].type = GZS_F64;
	}
	GZS_TRY(next_line(reading));
	return gzs_span_is(reading->key, "EOH") ? GZS_OK : fail_line(reading, "EOH");
}

enum gzs_status gzs_res_csv_read(struct gzs_convert *convert)
{
	struct reading reading = {.convert = convert};
	GZS_TRY(read_preamble(&reading));
	size_t count = reading.header.column_count;
	struct gzs_column *columns = gzs_arena_take_zeroed(&convert->arena, 2 * count, sizeof *columns);
	if (!columns)
		return GZS_NO_MEMORY;
	GZS_TRY(read_attributes(&reading, columns + count));
	GZS_TRY(read_headings(&reading, columns + count, columns));
	reading.header.columns = columns;
	struct gzs_rows_options options = {
		GZS_ROWS_RAW, {.kind = GZS_LAYOUT_TEXT}, .meaning = convert->options.meaning};
	memcpy(options.meaning.time_column, "1", sizeof "1");
	if (reading.separator == ',' && !options.meaning.decimal)
		options.meaning.decimal = '.';
	return gzs_scanned_read(convert, &options, &reading.header);
}

bool gzs_res_csv_is_next(struct gzs_input *input)
{
	static const char start[] = "File version,";
	struct gzs_span head = gzs_input_peek(input, HEAD_BYTES);
	head.bytes = GZS_MIN(head.bytes, HEAD_BYTES);
	head = gzs_span_after(head, gzs_bom_bytes(head.at, head.bytes));
	if (head.bytes < strlen(start) || memcmp(head.at, start, strlen(start)) != 0)
		return false;
	for (size_t at = 0; at + 4 <= head.bytes; at++)
		if (!memcmp(head.at + at, "\nEOM", 4))
			return true;
	return false;
}
