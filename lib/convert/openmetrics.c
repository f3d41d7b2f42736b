/* OpenMetrics text with timestamps, as promtool makes blocks from: SELECTOR VALUE SECONDS on each line. */
#include "convert/csv_text.h"
#include "convert/points.h"
#include "convert/selector.h"
#include "convert/value.h"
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
	struct gzs_dictionary spellings;
	struct gzs_buffer series_of_spelling; /* a uint32_t for each */
	struct gzs_dictionary keys;           /* one for each series */
	struct gzs_dictionary names;          /* likewise */
};

static enum gzs_status add_spelling(struct gzs_convert *convert, struct reading *reading, struct gzs_span selector)
{
	struct gzs_buffer *text = &convert->text;
	uint32_t series;
	bool is_new;
	GZS_TRY(gzs_selector_key(selector, text));
	GZS_TRY(gzs_names_add(&reading->keys, text, &is_new, &series));
	if (is_new) {
		gzs_buffer_clear(text);
		gzs_selector_put(text, selector);
		GZS_TRY(gzs_names_add(&reading->names, text, &is_new, &series));
	}
	gzs_buffer_put(&reading->series_of_spelling, &series, sizeof series);
	return gzs_buffer_status(&reading->series_of_spelling);
}

/* Replaces a selector by the name of its series. */
static enum gzs_status find_name(struct gzs_convert *convert, struct reading *reading, struct gzs_span *selector)
{
	size_t known = reading->spellings.count;
	uint32_t spelling;
	GZS_TRY(gzs_dictionary_add(&reading->spellings, *selector, &spelling));
	if (spelling == known)
		GZS_TRY(add_spelling(convert, reading, *selector));
	*selector = gzs_dictionary_at(
		&reading->names, (size_t)gzs_word_get(reading->series_of_spelling.data, sizeof spelling, spelling));
	return GZS_OK;
}

static enum gzs_status read_sample(struct gzs_convert *convert, struct reading *reading, struct gzs_span line)
{
	struct gzs_span selector = {line.at, gzs_selector_bytes(line)};
	struct gzs_instant time;
	uint64_t value;
	line = gzs_span_after(line, selector.bytes);
	bool valid = selector.bytes && line.bytes && gzs_is_blank(*line.at) && parse_value(next_word(&line), &value) &&
		     parse_time(next_word(&line), &time);
	/* An exemplar may follow. */
	struct gzs_span more = next_word(&line);
	if (!valid || (more.bytes && *more.at != '#'))
		return gzs_convert_fail(convert, GZS_CORRUPT,
					"line %" PRIu64 " is not a metric, a value and a time in seconds",
					convert->in.line);
	GZS_TRY(find_name(convert, reading, &selector));
	return gzs_points_add_named(convert, selector, time, value);
}

static enum gzs_status read_lines(struct gzs_convert *convert, struct reading *reading)
{
	struct gzs_series_head head = {.type = GZS_F64,
				       .named_by_point = true,
				       .clock = GZS_TIMES_NUMBERS,
				       .time_unit = GZS_UNIT_MS,
				       .origin.absolute = true};
	bool ended = false;
	GZS_TRY(gzs_points_begin(convert, &head));
	/* A label may hold a CR, for which there is no escape. */
	convert->in.keeps_cr = true;
	for (struct gzs_span line; gzs_input_line(&convert->in, &line);) {
		line.bytes -= line.bytes && line.at[line.bytes - 1] == '\r';
		line = gzs_text_trim(line);
		if (!line.bytes)
			continue;
		ended = gzs_span_is(line, "# EOF");
		if (*line.at != '#')
			GZS_TRY(read_sample(convert, reading, line));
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
	gzs_dictionary_free(&reading.spellings);
	gzs_dictionary_free(&reading.keys);
	gzs_buffer_free(&reading.series_of_spelling);
	gzs_dictionary_free(&reading.names);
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
	const char *name = convert->origin.selector ? convert->origin.selector : convert->schema.columns->name;
	struct gzs_buffer *selector = &convert->kept;
	writing->has_point = false;
	gzs_buffer_clear(selector);
	if (name && *name && gzs_selector_bytes(gzs_span_of(name)) == strlen(name))
		gzs_selector_put(selector, gzs_span_of(name));
	else
		gzs_selector_put_metric(selector, name ? name : "value");
	bool is_new;
	GZS_TRY(gzs_buffer_status(selector));
	GZS_TRY(gzs_selector_key((struct gzs_span){selector->data, selector->size}, &convert->text));
	GZS_TRY(gzs_names_add(&convert->names, &convert->text, &is_new, NULL));
	/* Two series under one selector would become one. */
	if (!is_new || (!name && convert->origin.one_of_many)) {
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

static enum gzs_status write_sample(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	struct writing *writing = convert->state;
	struct gzs_buffer *out = &convert->out;
	enum gzs_type type;
	uint64_t own;
	int64_t millis;
	if (!gzs_instant_to_ticks(gzs_get_instant(batch, row), 3, &millis))
		GZS_TRY(gzs_convert_loss(convert, "the time is not a whole number of ms, or is out of range"));
	if (writing->has_point && millis <= writing->last_millis)
		return gzs_convert_loss(convert, "the time repeats or goes backward, which Prometheus does not allow");
	if (millis < 0 && !writing->warned_of_1970)
		gzs_convert_tell(convert, true, "promtool drops samples from before 1970, such as row %" PRIu64,
				 convert->row);
	*writing = (struct writing){true, millis, writing->warned_of_1970 || millis < 0};
	GZS_TRY(gzs_value_word(convert, batch->arrays, row, &type, &own));
	uint64_t bits = own;
	GZS_TRY(gzs_word_cast(convert, type, GZS_F64, &bits));
	/* A stale marker is no sample. Written as NaN, it would become one, and spoil every sum that it is in. */
	if (bits == GZS_STALE_NAN)
		return GZS_OK;
	double number = gzs_f64_from_bits(bits);
	gzs_buffer_put(out, convert->kept.data, convert->kept.size);
	gzs_buffer_put_byte(out, ' ');
	size_t start = out->size;
	GZS_TRY(gzs_type_is_float(type) ? gzs_word_print(convert, type, own, out)
					: gzs_word_print(convert, GZS_F64, bits, out));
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
