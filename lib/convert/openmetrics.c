/* OpenMetrics text with timestamps, as promtool makes blocks from: SELECTOR VALUE SECONDS on each line. */
#include "convert/csv_text.h"
#include "convert/model.h"
#include "convert/selector.h"
#include "text/double.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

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
	if (word.bytes == 3 && !strncasecmp((const char *)word.at, "nan", 3))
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

/* A series may be spelled in several ways. Its name is the first of them. */
struct reading {
	struct gzs_names spellings;
	struct gzs_buffer name_of_spelling; /* of const char * */
	struct gzs_names keys;
	struct gzs_buffer name_of_key;
};

static const char *name_at(const struct gzs_buffer *names, size_t number)
{
	return ((const char *const *)(const void *)names->data)[number];
}

static enum gzs_status add_spelling(struct gzs_convert *convert, struct reading *reading, struct gzs_span selector)
{
	struct gzs_buffer *text = &convert->text;
	size_t known = reading->keys.count;
	size_t number;
	GZS_TRY(gzs_selector_key(selector, text));
	GZS_TRY(gzs_names_add(&reading->keys, text->data, text->size, &number));
	if (number == known) {
		if (memchr(selector.at, 0, selector.bytes))
			GZS_TRY(gzs_convert_loss(convert, "a name cannot hold the NUL in this label"));
		gzs_buffer_clear(text);
		gzs_selector_put(text, selector);
		const char *name = gzs_convert_take_text(convert);
		gzs_buffer_put(&reading->name_of_key, (const void *)&name, sizeof name);
		if (!name || reading->name_of_key.failed)
			return GZS_NO_MEMORY;
	}
	const char *name = name_at(&reading->name_of_key, number);
	gzs_buffer_put(&reading->name_of_spelling, (const void *)&name, sizeof name);
	return gzs_buffer_status(&reading->name_of_spelling);
}

static enum gzs_status find_name(struct gzs_convert *convert, struct reading *reading, struct gzs_span selector,
				 const char **name)
{
	size_t known = reading->spellings.count;
	size_t number;
	GZS_TRY(gzs_names_add(&reading->spellings, selector.at, selector.bytes, &number));
	if (number == known)
		GZS_TRY(add_spelling(convert, reading, selector));
	*name = name_at(&reading->name_of_spelling, number);
	return GZS_OK;
}

static enum gzs_status read_sample(struct gzs_convert *convert, struct reading *reading, struct gzs_span line,
				   uint64_t number)
{
	size_t bytes = gzs_selector_bytes(line);
	struct gzs_span selector = {line.at, bytes};
	struct gzs_value values[] = {{GZS_VALUE_TEXT, GZS_F64, GZS_PLAIN_NAN, NULL, 0}, {.type = GZS_F64}};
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
	convert->row = number;
	GZS_TRY(find_name(convert, reading, selector, &values->text));
	values->text_bytes = strlen(values->text);
	return gzs_convert_row(convert, &row);
}

static enum gzs_status read_lines(struct gzs_convert *convert, struct reading *reading)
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
			GZS_TRY(read_sample(convert, reading, line, ++samples));
	}
	if (ended && !gzs_input_peek(&convert->in, 1).bytes)
		return GZS_OK;
	return gzs_convert_fail(convert, GZS_TRUNCATED, "no # EOF after line %" PRIu64 ": cut off, or not OpenMetrics",
				convert->in.line);
}

static enum gzs_status read_samples(struct gzs_convert *convert)
{
	struct reading reading = {0};
	enum gzs_status status = read_lines(convert, &reading);
	gzs_names_free(&reading.spellings);
	gzs_names_free(&reading.keys);
	gzs_buffer_free(&reading.name_of_spelling);
	gzs_buffer_free(&reading.name_of_key);
	return status;
}

/* The selector is in convert->kept. */
struct writing {
	bool has_point;
	int64_t last_millis;
	bool warned_of_1970;
};

static enum gzs_status begin_series(struct gzs_convert *convert)
{
	struct writing *writing = convert->state;
	const struct gzs_point_column *column = convert->table.columns;
	const char *name = column->selector ? column->selector : column->name;
	struct gzs_buffer *selector = &convert->kept;
	writing->has_point = false;
	gzs_buffer_clear(selector);
	if (name && *name && gzs_selector_bytes(gzs_span_of(name)) == strlen(name))
		gzs_selector_put(selector, gzs_span_of(name));
	else
		gzs_selector_put_metric(selector, name ? name : "value");
	size_t known = convert->names.count;
	size_t number;
	GZS_TRY(gzs_buffer_status(selector));
	GZS_TRY(gzs_selector_key((struct gzs_span){selector->data, selector->size}, &convert->text));
	GZS_TRY(gzs_names_add(&convert->names, convert->text.data, convert->text.size, &number));
	/* Two series under one selector would become one. */
	if (number < known || (!name && convert->table.one_of_many)) {
		char text[GZS_NUMBER_TEXT_BYTES];
		gzs_format_word(text, GZS_U64, convert->tables);
		gzs_selector_add_label(selector, "series_number", gzs_span_of(text));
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
	if (millis < 0 && !writing->warned_of_1970)
		gzs_convert_tell(convert, true, "promtool drops samples from before 1970, such as row %" PRIu64,
				 row->number);
	*writing = (struct writing){true, millis, writing->warned_of_1970 || millis < 0};
	GZS_TRY(gzs_value_as(convert, row->values, GZS_F64, &value.bits));
	/* A stale marker is no sample. Written as NaN, it would become one, and spoil every sum that it is in. */
	if (value.bits == GZS_STALE_NAN)
		return GZS_OK;
	double number = gzs_f64_from_bits(value.bits);
	gzs_buffer_put(out, convert->kept.data, convert->kept.size);
	gzs_buffer_put_byte(out, ' ');
	size_t start = out->size;
	GZS_TRY(gzs_value_print(convert, gzs_type_is_float(row->values->type) ? row->values : &value, out));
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
