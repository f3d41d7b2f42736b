/* OpenMetrics text with timestamps, as promtool makes blocks from: SELECTOR VALUE SECONDS on each line. */
#include "convert/openmetrics.h"

#include "convert/csv_text.h"
#include "convert/model.h"
#include "text/double.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static bool is_name_byte(unsigned byte, bool first, bool metric)
{
	return gzs_is_letter(byte) || byte == '_' || (metric && byte == ':') || (!first && gzs_is_digit(byte));
}

static size_t name_bytes(struct gzs_span text, bool metric)
{
	size_t at = 0;
	while (at < text.bytes && is_name_byte(text.at[at], !at, metric))
		at++;
	return at;
}

/* Of the name="value" that `text` starts with, or 0. */
static size_t label_bytes(struct gzs_span text)
{
	size_t at = name_bytes(text, false);
	if (!at || at + 2 >= text.bytes || text.at[at] != '=' || text.at[at + 1] != '"')
		return 0;
	for (at += 2; at < text.bytes && text.at[at] != '"'; at++)
		if (text.at[at] == '\n' ||
		    (text.at[at] == '\\' && (++at == text.bytes || !strchr("\\\"n", text.at[at]))))
			return 0;
	return at < text.bytes ? at + 1 : 0;
}

/* Of the metric and its labels that `text` starts with, or 0. */
static size_t selector_bytes(struct gzs_span text)
{
	size_t at = name_bytes(text, true);
	if (!at || at == text.bytes || text.at[at] != '{')
		return at;
	if (at + 1 < text.bytes && text.at[at + 1] == '}')
		return at + 2;
	do {
		size_t label = label_bytes(gzs_span_after(text, at + 1));
		at += 1 + label;
		if (!label || at == text.bytes)
			return 0;
	} while (text.at[at] == ',');
	return text.at[at] == '}' ? at + 1 : 0;
}

static struct gzs_span next_word(struct gzs_span *line)
{
	*line = gzs_text_trim(*line);
	struct gzs_span word = {line->at, 0};
	while (word.bytes < line->bytes && !gzs_is_blank(word.at[word.bytes]))
		word.bytes++;
	*line = gzs_span_after(*line, word.bytes);
	return word;
}

static bool parse_value(struct gzs_span word, uint64_t *bits)
{
	double number = gzs_text_infinity(word) < 0 ? -INFINITY : INFINITY;
	*bits = GZS_PLAIN_NAN + 1;
	if (gzs_span_is(word, "NaN") || gzs_span_is(word, "nan"))
		return true;
	if (!gzs_text_infinity(word) && !gzs_csv_double(word, &number))
		return false;
	*bits = gzs_f64_bits(number);
	return true;
}

/* To milliseconds. A fourth decimal of 5 is the writer's guard, which Prometheus drops too. */
static bool parse_time(struct gzs_span word, struct gzs_instant *time)
{
	struct gzs_number number;
	int64_t ticks;
	if (!gzs_number_parse(word, '.', &number) || number.group.bytes)
		return false;
	if (gzs_number_scaled(&number, 3, &ticks))
		*time = (struct gzs_instant){ticks, 0};
	else if (gzs_number_scaled(&number, 4, &ticks) && ticks % 5 == 0)
		*time = (struct gzs_instant){ticks / 10, 0};
	else if (gzs_number_scaled(&number, 9, &ticks))
		*time = gzs_instant_from_ticks(ticks, 6);
	else
		return false;
	return true;
}

static enum gzs_status read_sample(struct gzs_convert *convert, struct gzs_span line, uint64_t number)
{
	size_t bytes = selector_bytes(line);
	struct gzs_value values[] = {{GZS_VALUE_TEXT, GZS_F64, GZS_PLAIN_NAN, (const char *)line.at, bytes},
				     {.type = GZS_F64}};
	struct gzs_point_row row = {.number = number, .values = values};
	line = gzs_span_after(line, bytes);
	bool valid = bytes && line.bytes && gzs_is_blank(*line.at) && parse_value(next_word(&line), &values[1].bits) &&
		     parse_time(next_word(&line), &row.time);
	/* An exemplar may follow. */
	struct gzs_span more = next_word(&line);
	if (!valid || (more.bytes && *more.at != '#'))
		return gzs_convert_fail(convert, GZS_CORRUPT,
					"line %" PRIu64 " is not a metric, a value and a time in seconds",
					convert->in.line);
	return gzs_convert_row(convert, &row);
}

static enum gzs_status read_samples(struct gzs_convert *convert)
{
	struct gzs_point_table table = {gzs_long_columns, GZS_COUNT_OF(gzs_long_columns), .timed = true,
					.unit = GZS_UNIT_MS, .absolute = true};
	bool ended = false;
	uint64_t samples = 0;
	GZS_TRY(gzs_convert_table(convert, &table));
	/* A label may hold a CR, for which there is no escape. */
	convert->in.keeps_cr = true;
	for (struct gzs_span line; gzs_input_line(&convert->in, &line);) {
		line.bytes -= line.bytes && line.at[line.bytes - 1] == '\r';
		line = gzs_text_trim(line);
		if (!line.bytes)
			continue;
		ended = gzs_span_is(line, "# EOF");
		if (*line.at != '#')
			GZS_TRY(read_sample(convert, line, ++samples));
	}
	if (ended && !gzs_input_peek(&convert->in, 1).bytes)
		return GZS_OK;
	return gzs_convert_fail(convert, GZS_TRUNCATED, "no # EOF after line %" PRIu64 ": cut off, or not OpenMetrics",
				convert->in.line);
}

/* Each character that a name may not have becomes one _. Prometheus keeps labels that begin with two for itself. */
static void put_name(struct gzs_buffer *out, const char *name, bool metric)
{
	gzs_buffer_put(out, "x", !metric && !strncmp(name, "__", 2));
	gzs_buffer_put(out, "_", !*name || gzs_is_digit((uint8_t)*name));
	for (const uint8_t *at = (const uint8_t *)name; *at; at++)
		if (at == (const uint8_t *)name || *at >> 6 != 2)
			gzs_buffer_put_byte(out, is_name_byte(*at, false, metric) ? *at : '_');
}

/* Appends ="text". */
static void put_quoted(struct gzs_buffer *out, const char *text, size_t bytes)
{
	gzs_buffer_put_text(out, "=\"");
	for (size_t i = 0; i < bytes; i++) {
		gzs_buffer_put(out, "\\", text[i] == '\\' || text[i] == '"' || text[i] == '\n');
		gzs_buffer_put_byte(out, text[i] == '\n' ? 'n' : (uint8_t)text[i]);
	}
	gzs_buffer_put_byte(out, '"');
}

/* Starts a label at the end of a selector, whose closing brace the caller puts back. */
static void open_label(struct gzs_buffer *out)
{
	bool has_braces = out->size > 1 && out->data[out->size - 1] == '}';
	out->size -= has_braces;
	if (!has_braces || out->data[out->size - 1] != '{')
		gzs_buffer_put_byte(out, has_braces ? ',' : '{');
}

static void put_label(struct gzs_buffer *out, const char *name, const char *text, size_t bytes)
{
	open_label(out);
	put_name(out, name, false);
	put_quoted(out, text, bytes);
	gzs_buffer_put_byte(out, '}');
}

/* A name that cannot be a metric's is kept whole in a label, and then this returns true. */
static bool put_metric(struct gzs_buffer *out, const char *name)
{
	bool changed = !*name || name_bytes(gzs_span_of(name), true) != strlen(name);
	put_name(out, name, true);
	if (changed)
		put_label(out, "name", name, strlen(name));
	return changed;
}

enum gzs_status gzs_openmetrics_selector(const char *metric, const struct gzs_point_table *table,
					 const struct gzs_value *values, struct gzs_buffer *out)
{
	struct gzs_names taken = {0};
	struct gzs_buffer label = {0};
	size_t number;
	enum gzs_status status = put_metric(out, metric) ? gzs_names_add(&taken, "name", 4, &number) : GZS_OK;
	for (size_t i = 0; status == GZS_OK && i < table->column_count; i++) {
		if (!table->columns[i].tag)
			continue;
		gzs_buffer_clear(&label);
		put_name(&label, table->columns[i].name ? table->columns[i].name : "tag", false);
		status = gzs_names_claim(&taken, &label);
		gzs_buffer_put_byte(&label, 0);
		if (!label.failed)
			put_label(out, (const char *)label.data, values[i].text, values[i].text_bytes);
		out->failed |= label.failed;
	}
	gzs_names_free(&taken);
	gzs_buffer_free(&label);
	return status == GZS_OK ? gzs_buffer_status(out) : status;
}

/* The selector is in convert->kept. */
struct writing {
	bool has_point;
	int64_t last_millis;
};

static enum gzs_status begin_series(struct gzs_convert *convert)
{
	const struct gzs_point_column *column = convert->table.columns;
	const char *name = column->selector ? column->selector : column->name;
	struct gzs_buffer *selector = &convert->kept;
	*(struct writing *)convert->state = (struct writing){0};
	gzs_buffer_clear(selector);
	if (name && *name && selector_bytes(gzs_span_of(name)) == strlen(name))
		gzs_buffer_put_text(selector, name);
	else
		put_metric(selector, name ? name : "value");
	size_t known = convert->names.count;
	size_t number;
	GZS_TRY(gzs_buffer_status(selector));
	GZS_TRY(gzs_names_add(&convert->names, selector->data, selector->size, &number));
	/* Two series under one selector would become one. */
	if (number < known || (!name && convert->table.one_of_many)) {
		char text[GZS_NUMBER_TEXT_BYTES];
		put_label(selector, "series_number", text, gzs_format_word(text, GZS_U64, convert->tables));
	}
	return gzs_buffer_status(selector);
}

/* promtool multiplies the seconds by 1000 as a double and truncates. Where that would fall short, a 5 is added. */
static void put_time(struct gzs_buffer *out, int64_t millis)
{
	uint64_t size = millis < 0 ? 0 - (uint64_t)millis : (uint64_t)millis;
	bool falls_short = gzs_f64_from_bits(gzs_f64_from_digits(size, -3)) * 1000 < (double)size;
	char text[GZS_NUMBER_TEXT_BYTES];
	int bytes = snprintf(text, sizeof text, " %s%" PRIu64 ".%03u%s", millis < 0 ? "-" : "", size / 1000,
			     (unsigned)(size % 1000), falls_short && size < UINT64_C(1) << 50 ? "5" : "");
	gzs_buffer_put(out, text, (size_t)bytes - (size % 1000 || falls_short ? 0 : 4));
}

static enum gzs_status write_sample(struct gzs_convert *convert, const struct gzs_point_row *row)
{
	struct writing *writing = convert->state;
	struct gzs_buffer *out = &convert->out;
	struct gzs_value value = {.type = GZS_F64};
	int64_t millis;
	if (!gzs_instant_to_ticks(row->time, 3, &millis))
		GZS_TRY(gzs_convert_loss(convert, "the time is not a whole number of ms, or is out of range"));
	if (writing->has_point && millis <= writing->last_millis)
		return gzs_convert_loss(convert, "the time repeats or goes backward, which Prometheus does not allow");
	*writing = (struct writing){true, millis};
	GZS_TRY(gzs_value_as(convert, row->values, GZS_F64, &value.bits));
	double number = gzs_f64_from_bits(value.bits);
	gzs_buffer_put(out, convert->kept.data, convert->kept.size);
	gzs_buffer_put_byte(out, ' ');
	size_t start = out->size;
	GZS_TRY(gzs_value_print(convert, &value, out));
	if (!isfinite(number)) {
		out->size = start;
		gzs_buffer_put_text(out, isnan(number) ? "NaN" : (number < 0 ? "-Inf" : "+Inf"));
	}
	put_time(out, millis);
	gzs_buffer_put_byte(out, '\n');
	return GZS_OK;
}

static enum gzs_status finish_samples(struct gzs_convert *convert)
{
	gzs_buffer_put_text(&convert->out, "# EOF\n");
	return GZS_OK;
}

const struct gzs_format gzs_format_openmetrics = {"openmetrics",
						  ".om",
						  "text that promtool makes blocks from",
						  GZS_HOLDS_SERIES,
						  GZS_FORMAT_DATES,
						  .text = true,
						  .state_bytes = sizeof(struct writing),
						  .read = read_samples,
						  .begin = begin_series,
						  .row = write_sample,
						  .finish = finish_samples};
