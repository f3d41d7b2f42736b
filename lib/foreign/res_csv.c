/* The results files of eWater Source: lines about the run and about each series, and then a table. */
#include "foreign/csv_text.h"
#include "foreign/source.h"
#include "foreign/writers.h"
#include "text/double.h"

#include <inttypes.h>
#include <math.h>

#define USUAL_MISSING (-9999)
#define DATE_BYTES 10

/* Sets `line` to the next one that is not blank, and `key` to its first cell. */
static enum gzs_status next_line(struct gzs_convert *convert, struct gzs_span *line, struct gzs_span *key)
{
	do {
		if (!gzs_intake_line(&convert->intake, line))
			return gzs_convert_fail(convert, GZS_TRUNCATED,
						"no EOM, EOC and EOH lines: cut off, or not a Source results file");
		struct gzs_span rest = *line;
		*key = gzs_csv_bare(gzs_csv_next(&rest));
	} while (!key->bytes);
	return GZS_OK;
}

static struct gzs_span cell_at(struct gzs_span line, size_t index)
{
	while (index-- && line.bytes)
		gzs_csv_next(&line);
	return gzs_csv_next(&line);
}

static size_t place_of(struct gzs_span line, const char *name)
{
	for (size_t place = 0; line.bytes; place++)
		if (gzs_span_is(gzs_csv_bare(gzs_csv_next(&line)), name))
			return place;
	return SIZE_MAX;
}

/* Leaves `text` alone for an empty cell, and for Kalix's word for one. */
static enum gzs_status copy_cell(struct gzs_convert *convert, struct gzs_span cell, const char **text)
{
	if (!gzs_csv_bare(cell).bytes || gzs_span_is(cell, "None"))
		return GZS_OK;
	*text = gzs_csv_copy(&convert->arena, cell, true);
	return *text ? GZS_OK : GZS_NO_MEMORY;
}

static enum gzs_status fail_line(struct gzs_convert *convert, const char *what)
{
	return gzs_convert_fail(convert, GZS_CORRUPT, "line %" PRIu64 " is not %s", convert->intake.line, what);
}

/* The places of the attributes that are kept. */
struct attributes {
	size_t field, name, units;
};

static enum gzs_status read_preamble(struct gzs_convert *convert, struct gzs_source_header *header,
				     struct attributes *attributes)
{
	struct gzs_span line;
	struct gzs_span key;
	do {
		GZS_TRY(next_line(convert, &line, &key));
		if (gzs_span_is(key, "Missing data value"))
			header->has_missing = gzs_csv_double(gzs_csv_bare(cell_at(line, 1)), &header->missing);
		if (!gzs_span_is(key, "EOC"))
			*attributes = (struct attributes){place_of(line, "Field"), place_of(line, "Name"),
							  place_of(line, "Units")};
	} while (!gzs_span_is(key, "EOC"));
	int64_t count;
	GZS_TRY(next_line(convert, &line, &key));
	if (!gzs_csv_integer(key, &count) || count < 0 || count > GZS_LAYOUT_MAX_FIELDS)
		return fail_line(convert, "a number of series up to 16384");
	header->column_count = (size_t)count;
	return GZS_OK;
}

/* Fills described[0] to described[count - 1] by their field numbers. */
static enum gzs_status read_attributes(struct gzs_convert *convert, const struct attributes *attributes,
				       struct gzs_point_column *described, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct gzs_span line;
		struct gzs_span key;
		int64_t field;
		GZS_TRY(next_line(convert, &line, &key));
		if (!gzs_csv_integer(gzs_csv_bare(cell_at(line, attributes->field)), &field) || field < 1)
			return fail_line(convert, "the attributes of a series");
		if ((uint64_t)field > count)
			continue;
		GZS_TRY(copy_cell(convert, cell_at(line, attributes->name), &described[field - 1].name));
		GZS_TRY(copy_cell(convert, cell_at(line, attributes->units), &described[field - 1].unit));
	}
	return GZS_OK;
}

/* A heading is FIELD>SITE>STRUCTURE, and is the name of a series that has no other. */
static enum gzs_status read_headings(struct gzs_convert *convert, const struct gzs_point_column *described,
				     struct gzs_point_column *columns, size_t count)
{
	struct gzs_span line;
	struct gzs_span key;
	GZS_TRY(next_line(convert, &line, &key));
	gzs_csv_next(&line);
	for (size_t i = 0; i < count; i++) {
		const char *heading = "";
		int64_t field;
		GZS_TRY(copy_cell(convert, gzs_csv_next(&line), &heading));
		size_t digits = strcspn(heading, ">");
		if (!heading[digits] || !gzs_csv_integer((struct gzs_span){(const uint8_t *)heading, digits}, &field))
			return fail_line(convert, "a heading for each series");
		if (field >= 1 && (uint64_t)field <= count)
			columns[i] = described[field - 1];
		columns[i].name = columns[i].name ? columns[i].name : heading + digits + 1;
		columns[i].type = GZS_F64;
	}
	GZS_TRY(next_line(convert, &line, &key));
	return gzs_span_is(key, "EOH") ? GZS_OK : fail_line(convert, "EOH");
}

static enum gzs_status read_results(struct gzs_convert *convert)
{
	struct gzs_source_header header = {0};
	struct attributes attributes = {0};
	GZS_TRY(read_preamble(convert, &header, &attributes));
	size_t count = header.column_count;
	struct gzs_point_column *columns = gzs_arena_take_zeroed(&convert->arena, 2 * count + 1, sizeof *columns);
	if (!columns)
		return GZS_NO_MEMORY;
	GZS_TRY(read_attributes(convert, &attributes, columns + count, count));
	GZS_TRY(read_headings(convert, columns + count, columns, count));
	header.columns = columns;
	struct gzs_rows_options options = {
		GZS_ROWS_RAW, {.kind = GZS_LAYOUT_TEXT}, {"1", .decimal = '.'}, .on_frame = NULL};
	options.meaning.date_order = convert->options.meaning.date_order;
	return gzs_source_read(convert, &options, &header);
}

/* The header gives the range of times, so the rows wait in convert->kept. */
struct range {
	struct gzs_instant first, last;
	bool has_clock;
};

static double missing_value(const struct gzs_convert *convert)
{
	return convert->parameters->has_missing ? convert->parameters->missing : USUAL_MISSING;
}

static void put_missing(const struct gzs_convert *convert, struct gzs_buffer *out)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	gzs_buffer_put(out, text, gzs_format_rounded(text, missing_value(convert), 17));
}

static enum gzs_status put_value(struct gzs_convert *convert, const struct gzs_value *value)
{
	struct gzs_value wide = {.type = GZS_F64};
	GZS_TRY(gzs_value_as(convert, value, GZS_F64, &wide.bits));
	double number = gzs_f64_from_bits(wide.bits);
	if (number == missing_value(convert))
		GZS_TRY(gzs_convert_loss(convert, "the value would be read as missing (see -p missing=)"));
	else if (isfinite(number))
		return gzs_value_print(convert, value, &convert->kept);
	else if (!gzs_is_plain_nan(wide.bits))
		GZS_TRY(gzs_convert_loss(convert, "an infinity or a NaN's payload is out of range in res.csv"));
	put_missing(convert, &convert->kept);
	return GZS_OK;
}

static enum gzs_status keep_row(struct gzs_convert *convert, const struct gzs_point_row *row)
{
	struct range *range = convert->state;
	struct gzs_instant time = {row->time.seconds, 0};
	bool first = !convert->kept.size;
	if (row->time.nanos)
		GZS_TRY(gzs_convert_loss(convert, "the time is not a whole number of s"));
	if (!gzs_csv_put_time(&convert->kept, time, false, ' '))
		return gzs_convert_loss(convert, "the time is out of range for a date");
	if (first || time.seconds < range->first.seconds)
		range->first = time;
	if (first || time.seconds > range->last.seconds)
		range->last = time;
	range->has_clock |= time.seconds % GZS_DAY_SECONDS != 0;
	for (size_t i = 0; i < convert->table.column_count; i++) {
		gzs_buffer_put_byte(&convert->kept, ',');
		GZS_TRY(put_value(convert, &row->values[i]));
	}
	gzs_buffer_put_byte(&convert->kept, '\n');
	return gzs_buffer_status(&convert->kept);
}

/* Appends a comma and the name of a series. Readers take the header line by line, so it may hold no line break. */
static enum gzs_status put_name(struct gzs_convert *convert, size_t index, bool heading)
{
	struct gzs_buffer *name = &convert->index;
	gzs_buffer_clear(name);
	if (heading) {
		gzs_buffer_put_decimal(name, (int64_t)index + 1);
		gzs_buffer_put_byte(name, '>');
	}
	gzs_column_put_name(&convert->table, index, name);
	gzs_buffer_put_byte(name, 0);
	GZS_TRY(gzs_buffer_status(name));
	GZS_TRY(gzs_convert_fit_name(convert, (char *)name->data, "\r\n", ' '));
	gzs_buffer_put_byte(&convert->out, ',');
	gzs_csv_put(&convert->out, gzs_span_of((char *)name->data));
	return GZS_OK;
}

static enum gzs_status put_header(struct gzs_convert *convert, const struct range *range)
{
	const struct gzs_point_table *table = &convert->table;
	struct gzs_buffer *out = &convert->out;
	gzs_buffer_put_text(out, "File version,3\nMissing data value,");
	put_missing(convert, out);
	gzs_buffer_put_text(out, "\nEOM\nProject name,gz-conv\nSource version,0.0.0.0\n"
				 "Latest result run time,1970-01-01 00:00:00\nSimulation time,");
	gzs_csv_put_day(out, range->first.seconds);
	gzs_buffer_put_text(out, " - ");
	gzs_csv_put_day(out, range->last.seconds);
	gzs_buffer_put_text(out, "\nField,Units,RunName,ScenarioName,ScenarioInputSetName,Name,Site,ElementName,"
				 "WaterFeatureType,ElementType,Structure,Custom\nEOC\n");
	gzs_buffer_put_decimal(out, (int64_t)table->column_count);
	for (size_t i = 0; i < table->column_count; i++) {
		const char *unit = table->columns[i].unit;
		gzs_buffer_put_byte(out, '\n');
		gzs_buffer_put_decimal(out, (int64_t)i + 1);
		gzs_buffer_put_byte(out, ',');
		gzs_csv_put(out,
			    unit ? (struct gzs_span){(const uint8_t *)unit, strcspn(unit, "\r\n")} : gzs_span_of(""));
		gzs_buffer_put_text(out, ",,,");
		GZS_TRY(put_name(convert, i, false));
		gzs_buffer_put_text(out, ",,,,,,,");
	}
	gzs_buffer_put_text(out, "\nDate");
	for (size_t i = 0; i < table->column_count; i++)
		GZS_TRY(put_name(convert, i, true));
	gzs_buffer_put_text(out, "\nEOH\n");
	return GZS_OK;
}

/* If any time has a clock, midnight is given one too: readers take the spelling from the first row. */
static enum gzs_status end_results(struct gzs_convert *convert)
{
	const struct range *range = convert->state;
	GZS_TRY(put_header(convert, range));
	for (struct gzs_span rest = {convert->kept.data, convert->kept.size}; rest.bytes;) {
		size_t bytes = (size_t)((const uint8_t *)memchr(rest.at, '\n', rest.bytes) - rest.at) + 1;
		gzs_buffer_put(&convert->out, rest.at, DATE_BYTES);
		if (range->has_clock && rest.at[DATE_BYTES] != ' ')
			gzs_buffer_put_text(&convert->out, " 00:00:00");
		gzs_buffer_put(&convert->out, rest.at + DATE_BYTES, bytes - DATE_BYTES);
		GZS_TRY(gzs_convert_drain(convert));
		rest = gzs_span_after(rest, bytes);
	}
	return GZS_OK;
}

const struct gzs_format gzs_format_res_csv = {
	"res.csv",        ".res.csv",        "results for eWater Source",         GZS_HOLDS_GRID,
	GZS_FORMAT_DATES, .text = true,      .state_bytes = sizeof(struct range), .read = read_results,
	.row = keep_row,  .end = end_results};
