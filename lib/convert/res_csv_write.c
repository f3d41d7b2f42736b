#include "convert/csv_text.h"
#include "convert/res_csv.h"
#include "convert/writers.h"
#include "text/double.h"

#include <math.h>

#define USUAL_MISSING (-9999)
#define DATE_BYTES 10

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

/* Leaves the name of a series in convert->text. Readers take the header line by line, so it may hold no line break. */
static enum gzs_status compose_name(struct gzs_convert *convert, size_t index, bool heading)
{
	struct gzs_buffer *name = &convert->text;
	gzs_buffer_clear(name);
	if (heading) {
		gzs_buffer_put_decimal(name, (int64_t)index + 1);
		gzs_buffer_put_byte(name, '>');
	}
	gzs_column_put_name(&convert->table, index, name);
	gzs_buffer_put_byte(name, 0);
	GZS_TRY(gzs_buffer_status(name));
	return gzs_convert_fit_name(convert, (char *)name->data, "\r\n", ' ');
}

static void put_cell(struct gzs_buffer *out, struct gzs_span text)
{
	gzs_buffer_put_byte(out, ',');
	gzs_csv_put(out, text);
}

/* Takes what comes before the first `separator`, and that, off `name`. Empty if there is no separator. */
static struct gzs_span take_part(const char **name, const char *separator)
{
	const char *end = strstr(*name, separator);
	struct gzs_span part = {(const uint8_t *)*name, end ? (size_t)(end - *name) : 0};
	*name = end ? end + strlen(separator) : *name;
	return part;
}

/*
 * Appends the attributes from Name on. Source names a series "Gauge: Weir: Flow" after its WaterFeatureType, Site and
 * Structure, and veneer-py builds its column names from those three. So they are filled from the name, and no two
 * series get the same. Commas are left out of them, since veneer-py knows no quotes.
 */
static enum gzs_status put_attributes(struct gzs_convert *convert, size_t index)
{
	struct gzs_buffer *out = &convert->out;
	struct gzs_buffer *text = &convert->text;
	GZS_TRY(compose_name(convert, index, false));
	put_cell(out, gzs_span_of((char *)text->data));
	for (char *at = (char *)text->data; (at = strpbrk(at, ",\""));)
		*at = ' ';
	text->size--;
	GZS_TRY(gzs_names_claim(&convert->names, text));
	gzs_buffer_put_byte(text, 0);
	GZS_TRY(gzs_buffer_status(text));
	const char *rest = (char *)text->data;
	struct gzs_span feature = take_part(&rest, ": ");
	struct gzs_span site = take_part(&rest, feature.bytes ? ": " : ">");
	struct gzs_span structure = gzs_span_of(site.bytes ? rest : "Value");
	put_cell(out, site.bytes ? site : gzs_span_of(rest));
	put_cell(out, structure);
	put_cell(out, feature);
	put_cell(out, gzs_span_of(""));
	put_cell(out, structure);
	gzs_buffer_put_text(out, ",,");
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
		GZS_TRY(put_attributes(convert, i));
	}
	gzs_buffer_put_text(out, "\nDate");
	for (size_t i = 0; i < table->column_count; i++) {
		GZS_TRY(compose_name(convert, i, true));
		put_cell(out, gzs_span_of((char *)convert->text.data));
	}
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
	GZS_FORMAT_DATES, .text = true,      .state_bytes = sizeof(struct range), .read = gzs_res_csv_read,
	.row = keep_row,  .end = end_results};
