/*
 * A sample of Prometheus: metric[{label="value",...}] value [time]. The metric may stand in the braces instead, in
 * quotes as version 3 allows, or as the label __name__, as `promtool tsdb dump` writes it. An exemplar is passed over.
 */
#include "text/line_parser.h"
#include "text/number.h"

/* The dot is in names from version 3 on, where writers should quote it and some do not. */
static bool read_name(struct gzs_line_parser *in, struct gzs_pair *pair)
{
	const uint8_t *start = in->at;
	for (unsigned byte; byte = gzs_line_peek(in), gzs_is_letter(byte) || byte == '_' || byte == ':' ||
							      (in->at > start && (gzs_is_digit(byte) || byte == '.'));)
		in->at++;
	pair->type = GZS_PAIR_STRING;
	pair->escapes = GZS_ESCAPES_NONE;
	pair->value = gzs_line_since(in, start);
	return in->at > start;
}

static bool take_metric(struct gzs_line_parser *in, struct gzs_pair *pair, unsigned *metrics)
{
	pair->role = GZS_PAIR_SERIES;
	pair->key = GZS_LITERAL("metric");
	return ++*metrics == 1 && in->take(in->context, pair);
}

static bool read_label(struct gzs_line_parser *in, unsigned *metrics)
{
	const uint8_t *start = in->at;
	struct gzs_pair name = {0};
	struct gzs_pair pair = {.role = GZS_PAIR_TAG};
	if (*start == '"' ? !gzs_line_string(in, GZS_ESCAPES_GO, &name) : !read_name(in, &name))
		return false;
	name.source = gzs_line_since(in, start);
	gzs_line_skip_blanks(in);
	if (!gzs_line_accept(in, '='))
		return *start == '"' && take_metric(in, &name, metrics);
	gzs_line_skip_blanks(in);
	if (!gzs_line_set_key(in, &name, &pair) || !gzs_line_string(in, GZS_ESCAPES_GO, &pair))
		return false;
	pair.source = gzs_line_since(in, start);
	if (gzs_span_equal(pair.key, GZS_LITERAL("__name__")))
		return take_metric(in, &pair, metrics);
	return in->take(in->context, &pair);
}

static bool read_labels(struct gzs_line_parser *in, unsigned *metrics)
{
	do {
		gzs_line_skip_blanks(in);
		if (in->at == in->end || *in->at == '}')
			break;
		if (!read_label(in, metrics))
			return false;
		gzs_line_skip_blanks(in);
	} while (gzs_line_accept(in, ','));
	return gzs_line_accept(in, '}');
}

static bool is_nan(struct gzs_span text)
{
	return text.bytes == 3 && gzs_to_lower(text.at[0]) == 'n' && gzs_to_lower(text.at[1]) == 'a' &&
	       gzs_to_lower(text.at[2]) == 'n';
}

static bool read_number(struct gzs_line_parser *in, struct gzs_pair pair)
{
	const uint8_t *start = in->at;
	while (in->at < in->end && !gzs_is_blank(*in->at))
		in->at++;
	const struct gzs_span text = pair.source = pair.value = gzs_line_since(in, start);
	gzs_line_skip_blanks(in);
	const bool is_special = pair.type == GZS_PAIR_FLOAT && (is_nan(text) || gzs_text_infinity(text));
	return text.bytes && (gzs_line_number_bytes(text) == text.bytes || is_special) && in->take(in->context, &pair);
}

bool gzs_parse_prometheus_line(struct gzs_line_parser *in)
{
	struct gzs_pair metric = {0};
	unsigned metrics = 0;
	if (read_name(in, &metric)) {
		metric.source = metric.value;
		if (!take_metric(in, &metric, &metrics))
			return false;
	}
	const bool is_apart = gzs_line_skip_blanks(in);
	if (gzs_line_accept(in, '{') ? !read_labels(in, &metrics) : !is_apart)
		return false;
	gzs_line_skip_blanks(in);
	const struct gzs_pair value = {.role = GZS_PAIR_FIELD, .type = GZS_PAIR_FLOAT, .key = GZS_LITERAL("value")};
	const struct gzs_pair time = {.role = GZS_PAIR_TIME, .type = GZS_PAIR_NUMBER, .key = GZS_LITERAL("time")};
	if (!metrics || !read_number(in, value) || (in->at < in->end && *in->at != '#' && !read_number(in, time)))
		return false;
	if (gzs_line_peek(in) == '#')
		in->at = in->end;
	return true;
}
