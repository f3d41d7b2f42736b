#include "container/res_csv.h"
#include "convert/csv_text.h"
#include "convert/res_csv.h"
#include "convert/spool.h"
#include "convert/value.h"
#include "convert/writers.h"
#include "text/double.h"

#include <math.h>

#define USUAL_MISSING (-9999)

/* The header gives the range of times, so the rows wait in the spool. */
struct range {
	int64_t first, last;
	bool has_clock;
	bool has_rows;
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

static enum gzs_status put_value(struct gzs_convert *convert, const struct gzs_array *array, size_t row)
{
	enum gzs_type type;
	uint64_t own;
	GZS_TRY(gzs_value_word(convert, array, row, &type, &own));
	uint64_t bits = own;
	GZS_TRY(gzs_word_cast(convert, type, GZS_F64, &bits));
	double number = gzs_f64_from_bits(bits);
	if (number == missing_value(convert))
		GZS_TRY(gzs_convert_loss(convert, "the value would be read as missing (see -p missing=)"));
	else if (isfinite(number))
		return gzs_word_print(convert, type, own, &convert->out);
	else if (!gzs_is_plain_nan(bits))
		GZS_TRY(gzs_convert_loss(convert, "an infinity or a NaN's payload is out of range in res.csv"));
	put_missing(convert, &convert->out);
	return GZS_OK;
}

/* If any time has a clock, midnight is given one too: readers take the spelling from the first row. */
static enum gzs_status put_row(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	const struct range *range = convert->state;
	struct gzs_instant time = gzs_batch_time(batch, row);
	if (time.nanos)
		GZS_TRY(gzs_convert_loss(convert, "the time is not a whole number of s"));
	if (!gzs_csv_put_time(&convert->out, (struct gzs_instant){time.seconds, 0}, range->has_clock, ' '))
		return gzs_convert_loss(convert, "the time is out of range for a date");
	for (size_t i = 0; i < batch->schema->column_count; i++) {
		gzs_buffer_put_byte(&convert->out, ',');
		GZS_TRY(put_value(convert, &batch->arrays[i], row));
	}
	gzs_buffer_put_byte(&convert->out, '\n');
	return GZS_OK;
}

static enum gzs_status keep_batch(struct gzs_convert *convert, const struct gzs_batch *batch)
{
	struct range *range = convert->state;
	for (size_t row = 0; row < batch->rows; row++) {
		int64_t time = gzs_batch_time(batch, row).seconds;
		if (!gzs_is_date(time))
			continue;
		range->first = range->has_rows ? GZS_MIN(range->first, time) : time;
		range->last = range->has_rows ? GZS_MAX(range->last, time) : time;
		range->has_clock |= time % GZS_DAY_SECONDS != 0;
		range->has_rows = true;
	}
	return gzs_spool_put(convert, &convert->spool, batch);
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
	gzs_column_put_name(&convert->schema, index, name);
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
	const struct gzs_schema *table = &convert->schema;
	struct gzs_buffer *out = &convert->out;
	gzs_buffer_put_text(out, "File version,3\nMissing data value,");
	put_missing(convert, out);
	gzs_buffer_put_text(out, "\nEOM\nProject name,gz-conv\nSource version,0.0.0.0\n"
				 "Latest result run time,1970-01-01 00:00:00\nSimulation time,");
	gzs_csv_put_day(out, range->first);
	gzs_buffer_put_text(out, " - ");
	gzs_csv_put_day(out, range->last);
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

static enum gzs_status end_results(struct gzs_convert *convert)
{
	if (convert->schema.column_count > GZS_RES_CSV_MAX_SERIES)
		gzs_convert_tell(convert, true, "gz reads no .res.csv of more than %d series back",
				 GZS_RES_CSV_MAX_SERIES);
	GZS_TRY(put_header(convert, convert->state));
	for (struct gzs_batch *batch;;) {
		GZS_TRY(gzs_spool_next(convert->spool, &convert->schema, &batch));
		if (!batch)
			return GZS_OK;
		GZS_TRY(gzs_convert_rows(convert, batch, put_row));
	}
}

const struct gzs_format gzs_format_res_csv = {"res.csv",
					      ".res.csv",
					      "results for eWater Source",
					      GZS_HOLDS_GRID,
					      GZS_FORMAT_DATES,
					      .text = true,
					      .keeps_spelling = true,
					      .state_bytes = sizeof(struct range),
					      .read = gzs_results_read,
					      .write = keep_batch,
					      .end = end_results};
