/* JSON Lines and InfluxDB's line protocol, in and out, and Prometheus text on the way in. */
#include "convert/csv_text.h"
#include "convert/scanned.h"
#include "convert/value.h"
#include "convert/writers.h"
#include "schema/keys.h"
#include "text/double.h"

#include <math.h>
#include <stdio.h>

static enum gzs_status read_lines(struct gzs_convert *convert)
{
	const enum gzs_line_format *format = convert->input->format->dialect;
	const struct gzs_rows_options options = {
		GZS_ROWS_RAW, {.kind = GZS_LAYOUT_TEXT}, .meaning = convert->options.meaning, .format = *format};
	return gzs_scanned_read(convert, &options);
}

/* One cell as a line has it. */
struct value {
	enum { ABSENT, STRING, BOOLEAN, NUMBER } kind;
	struct gzs_span string;
	enum gzs_type type;
	uint64_t bits;
};

/* Neither format has a NaN, for which a key is left out as for any missing cell, or an infinity. */
static enum gzs_status get_value(struct gzs_convert *convert, const struct gzs_batch *batch, size_t column, size_t row,
				 struct value *value)
{
	const struct gzs_array *array = &batch->arrays[column];
	if (gzs_value_text(batch, column, row, &value->string)) {
		value->kind = value->string.bytes || gzs_array_is_valid(array, row) ? STRING : ABSENT;
		/* Among numbers, true is a boolean unless a string has been seen to say so. */
		const struct gzs_column *about = &batch->schema->columns[column];
		if (gzs_text_is_boolean(value->string) && !about->has_boolean_strings &&
		    (about->has_booleans || !gzs_is_tag(about)))
			value->kind = BOOLEAN;
		return GZS_OK;
	}
	GZS_TRY(gzs_value_word(convert, array, row, &value->type, &value->bits));
	const double number = gzs_word_to_double(value->type, value->bits);
	uint64_t wide = value->bits;
	value->kind = isfinite(number) ? NUMBER : ABSENT;
	if (isnan(number))
		GZS_TRY(gzs_word_cast(convert, value->type, GZS_F64, &wide));
	if (isinf(number) || (isnan(number) && !gzs_is_plain_nan(wide)))
		return gzs_convert_loss(convert, "%s has no %s", convert->options.target->name,
					isinf(number) ? "infinity" : "NaN with a payload");
	return GZS_OK;
}

typedef enum gzs_status name_fn(struct gzs_convert *convert, struct gzs_span name, struct gzs_buffer *out);

static enum gzs_status keep_name(struct gzs_convert *convert, size_t column, name_fn *put, struct gzs_dictionary *names)
{
	gzs_buffer_clear(&convert->text);
	gzs_column_put_name(&convert->schema, column, &convert->text);
	const char *name = gzs_convert_take_text(convert);
	uint32_t number;
	if (!name)
		return GZS_NO_MEMORY;
	const struct gzs_column *about = &convert->schema.columns[column];
	if (about->has_booleans && about->has_boolean_strings)
		gzs_convert_tell(convert, true,
				 "'%.200s' has true or false both in quotes and without; all are written as strings",
				 name);
	const size_t known = names->count;
	GZS_TRY(gzs_dictionary_add(names, gzs_span_of(name), &number));
	/* The second would replace the first when a line is read. */
	if (number < known)
		GZS_TRY(gzs_convert_loss(convert, "two columns have the name '%s'", name));
	GZS_TRY(put(convert, gzs_span_of(name), &convert->kept));
	gzs_buffer_put_byte(&convert->kept, 0);
	return gzs_buffer_status(&convert->kept);
}

/* Puts each column's name, as `put` spells it and with a NUL after it, in convert->kept. */
static enum gzs_status keep_names(struct gzs_convert *convert, name_fn *put)
{
	struct gzs_dictionary names = {0};
	enum gzs_status status = GZS_OK;
	gzs_buffer_clear(&convert->kept);
	for (size_t i = 0; i < convert->schema.column_count && status == GZS_OK; i++)
		status = keep_name(convert, i, put, &names);
	gzs_dictionary_free(&names);
	return status;
}

static enum gzs_status put_json_string(struct gzs_convert *convert, struct gzs_span text, struct gzs_buffer *out)
{
	(void)convert;
	gzs_buffer_put_byte(out, '"');
	for (size_t i = 0; i < text.bytes; i++) {
		char escape[8];
		if (text.at[i] < ' ') {
			gzs_buffer_put(out, escape, (size_t)snprintf(escape, sizeof escape, "\\u%04x", text.at[i]));
			continue;
		}
		gzs_buffer_put(out, "\\", text.at[i] == '"' || text.at[i] == '\\');
		gzs_buffer_put_byte(out, text.at[i]);
	}
	gzs_buffer_put_byte(out, '"');
	return GZS_OK;
}

static enum gzs_status begin_json(struct gzs_convert *convert)
{
	return keep_names(convert, put_json_string);
}

static bool has_time(const struct gzs_batch *batch, size_t row)
{
	return gzs_is_timed(batch->schema) && gzs_array_is_valid(&batch->time, row);
}

static enum gzs_status write_json(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	struct gzs_buffer *out = &convert->out;
	const size_t start = out->size;
	gzs_buffer_put_byte(out, '{');
	if (has_time(batch, row)) {
		const bool is_date = batch->schema->clock == GZS_TIMES_DATES;
		put_json_string(convert, gzs_span_of(gzs_time_name(&convert->origin)), out);
		gzs_buffer_put_text(out, is_date ? ":\"" : ":");
		if (!gzs_csv_put_row_time(out, batch, row)) {
			out->size = start;
			return gzs_convert_loss(convert, "the time is out of range for a date");
		}
		gzs_buffer_put(out, "\"", is_date);
	}
	const char *name = (const char *)convert->kept.data;
	for (size_t i = 0; i < batch->schema->column_count; i++, name += strlen(name) + 1) {
		struct value value;
		GZS_TRY(get_value(convert, batch, i, row, &value));
		if (value.kind == ABSENT)
			continue;
		gzs_buffer_put(out, ",", out->size > start + 1);
		gzs_buffer_put_text(out, name);
		gzs_buffer_put_byte(out, ':');
		if (value.kind == BOOLEAN)
			gzs_buffer_put(out, value.string.at, value.string.bytes);
		else
			GZS_TRY(value.kind == STRING ? put_json_string(convert, value.string, out)
						     : gzs_word_print(convert, value.type, value.bits, out));
	}
	gzs_buffer_put_text(out, "}\n");
	return GZS_OK;
}

/* No escape gives a line end, or a backslash at the end of a name. If the loss is allowed they become '_'. */
static enum gzs_status put_escaped(struct gzs_convert *convert, struct gzs_span name, bool is_measurement,
				   struct gzs_buffer *out)
{
	for (size_t i = 0; i < name.bytes; i++) {
		const uint8_t byte = name.at[i];
		const bool is_barred = byte == '\n' || byte == '\r' || !byte || (byte == '\\' && i + 1 == name.bytes) ||
				       (is_measurement && !i && (byte == '#' || byte == '\t'));
		if (is_barred)
			GZS_TRY(gzs_convert_loss(convert, "Influx cannot spell the name or tag '%.*s'",
						 (int)GZS_MIN(i, 60), (const char *)name.at));
		gzs_buffer_put(out, "\\", byte == ',' || byte == ' ' || (byte == '=' && !is_measurement));
		gzs_buffer_put_byte(out, is_barred ? '_' : byte);
	}
	return GZS_OK;
}

static enum gzs_status put_influx_name(struct gzs_convert *convert, struct gzs_span name, struct gzs_buffer *out)
{
	return put_escaped(convert, name, false, out);
}

struct influx_writing {
	size_t measurement; /* the column that has it, or GZS_NO_COLUMN */
};

static enum gzs_status begin_influx(struct gzs_convert *convert)
{
	const struct gzs_schema *table = &convert->schema;
	struct influx_writing *writing = convert->state;
	if (gzs_is_timed(table) && !table->time_unit)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
					"the unit of the times is not known: give -p unit=s, ms, us or ns");
	writing->measurement = GZS_NO_COLUMN;
	for (size_t i = table->column_count; i--;) {
		const char *name = table->columns[i].name;
		if (gzs_is_tag(&table->columns[i]) && name && (!strcmp(name, "measurement") || !strcmp(name, "metric")))
			writing->measurement = i;
	}
	return keep_names(convert, put_influx_name);
}

static enum gzs_status put_influx_field(struct gzs_convert *convert, const struct value *value)
{
	struct gzs_buffer *out = &convert->out;
	if (value->kind == NUMBER) {
		GZS_TRY(gzs_word_print(convert, value->type, value->bits, out));
		gzs_buffer_put(out, value->type == GZS_U64 ? "u" : "i", !gzs_type_is_float(value->type));
		return GZS_OK;
	}
	const struct gzs_span text = value->string;
	gzs_buffer_put(out, "\"", value->kind == STRING);
	for (size_t i = 0; i < text.bytes; i++) {
		gzs_buffer_put(out, "\\", text.at[i] == '"' || text.at[i] == '\\' || text.at[i] == '\n');
		gzs_buffer_put_byte(out, text.at[i] == '\n' ? 'n' : text.at[i]);
	}
	gzs_buffer_put(out, "\"", value->kind == STRING);
	return GZS_OK;
}

/* Appends the row's tags, or else its fields, and counts them. Text is a tag, unless Influx had it as a field. */
static enum gzs_status put_influx_pairs(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row,
					bool tags, size_t *count)
{
	const struct influx_writing *writing = convert->state;
	const char *name = (const char *)convert->kept.data;
	*count = 0;
	for (size_t i = 0; i < batch->schema->column_count; i++, name += strlen(name) + 1) {
		const struct gzs_column *column = &batch->schema->columns[i];
		struct value value;
		if (i == writing->measurement || tags != (gzs_is_tag(column) && column->role != GZS_PAIR_FIELD))
			continue;
		GZS_TRY(get_value(convert, batch, i, row, &value));
		if (value.kind == ABSENT || (tags && !value.string.bytes))
			continue;
		gzs_buffer_put_byte(&convert->out, tags || *count ? ',' : ' ');
		gzs_buffer_put_text(&convert->out, name);
		gzs_buffer_put_byte(&convert->out, '=');
		GZS_TRY(tags ? put_influx_name(convert, value.string, &convert->out)
			     : put_influx_field(convert, &value));
		++*count;
	}
	return GZS_OK;
}

static bool get_nanos(const struct gzs_batch *batch, size_t row, int64_t *nanos)
{
	const struct gzs_instant count = gzs_batch_time(batch, row);
	const enum gzs_time_unit unit = batch->schema->time_unit;
	const uint32_t finest = unit == GZS_UNIT_NS   ? GZS_SECOND_NANOS
				: unit == GZS_UNIT_US ? 1000000
				: unit == GZS_UNIT_MS ? 1000
						      : 1;
	return gzs_instant_to_ticks(gzs_instant_from_count(count, unit), GZS_TIME_MAX_SCALE, nanos) &&
	       !(count.nanos % finest);
}

static enum gzs_status write_influx(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	const struct influx_writing *writing = convert->state;
	struct gzs_buffer *out = &convert->out;
	struct gzs_span measurement = {0};
	int64_t nanos = 0;
	size_t count;
	const size_t start = out->size;
	if (has_time(batch, row) && !get_nanos(batch, row, &nanos))
		GZS_TRY(gzs_convert_loss(convert, "the time is not a whole number of ns, or is out of range"));
	if (writing->measurement != GZS_NO_COLUMN)
		gzs_value_text(batch, writing->measurement, row, &measurement);
	if (!measurement.bytes)
		measurement = gzs_span_of(convert->parameters->measurement ? convert->parameters->measurement : "data");
	GZS_TRY(put_escaped(convert, measurement, true, out));
	GZS_TRY(put_influx_pairs(convert, batch, row, true, &count));
	GZS_TRY(put_influx_pairs(convert, batch, row, false, &count));
	if (!count) {
		out->size = start;
		return gzs_convert_loss(convert, "it has no value, and a line of Influx needs one");
	}
	if (has_time(batch, row)) {
		gzs_buffer_put_byte(out, ' ');
		gzs_buffer_put_decimal(out, nanos);
	}
	gzs_buffer_put_byte(out, '\n');
	return GZS_OK;
}

static const enum gzs_line_format json = GZS_FORMAT_JSON, influx = GZS_FORMAT_INFLUX,
				  prometheus = GZS_FORMAT_PROMETHEUS;

const struct gzs_format gzs_format_jsonl = {
	"jsonl",          ".jsonl .ndjson",       "JSON Lines",     GZS_HOLDS_ALL,      GZS_FORMAT_OPTIONAL,
	.text = true,     .keeps_spelling = true, .dialect = &json, .read = read_lines, .begin = begin_json,
	.row = write_json};

const struct gzs_format gzs_format_influx = {"influx",
					     ".lp",
					     "InfluxDB's line protocol",
					     GZS_HOLDS_ALL,
					     GZS_FORMAT_OPTIONAL,
					     .text = true,
					     .dialect = &influx,
					     .state_bytes = sizeof(struct influx_writing),
					     .read = read_lines,
					     .begin = begin_influx,
					     .row = write_influx};

const struct gzs_format gzs_format_prom = {"prom",
					   ".prom",
					   "Prometheus text, or what promtool tsdb dump prints",
					   GZS_HOLDS_ALL,
					   GZS_FORMAT_OPTIONAL,
					   .text = true,
					   .dialect = &prometheus,
					   .read = read_lines};
