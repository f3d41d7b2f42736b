/* InfluxDB's line protocol: measurement[,tag=value...] field=value[,field=value...] [time] */
#include "text/line_parser.h"

/* Reads up to a comma or a space, or to `stop`, that no backslash comes before. False if that is nothing. */
static bool read_name(struct gzs_line_parser *in, unsigned stop, enum gzs_escapes escapes, struct gzs_pair *pair)
{
	const uint8_t *start = in->at;
	pair->type = GZS_PAIR_STRING;
	pair->escapes = GZS_ESCAPES_NONE;
	for (; in->at < in->end; in->at++) {
		if (*in->at != ',' && *in->at != ' ' && *in->at != stop && *in->at != '=')
			continue;
		if (in->at > start && in->at[-1] == '\\')
			pair->escapes = escapes;
		else if (*in->at != '=' || stop == '=')
			break;
	}
	pair->value = gzs_line_since(in, start);
	return in->at > start;
}

static bool is_one_of(struct gzs_span text, const char *const words[5])
{
	for (size_t i = 0; i < 5; i++)
		if (gzs_span_equal(text, (struct gzs_span){(const uint8_t *)words[i], strlen(words[i])}))
			return true;
	return false;
}

static bool is_integer(struct gzs_span text)
{
	size_t at = text.bytes > 1 && *text.at == '-';
	while (at < text.bytes && gzs_is_digit(text.at[at]))
		at++;
	return at && at == text.bytes;
}

static bool read_field_value(struct gzs_line_parser *in, struct gzs_pair *pair)
{
	static const char *const truths[] = {"t", "T", "true", "True", "TRUE"};
	static const char *const untruths[] = {"f", "F", "false", "False", "FALSE"};
	if (gzs_line_peek(in) == '"')
		return gzs_line_string(in, GZS_ESCAPES_INFLUX_STRING, pair);
	const uint8_t *start = in->at;
	while (in->at < in->end && *in->at != ',' && *in->at != ' ')
		in->at++;
	const struct gzs_span text = pair->value = gzs_line_since(in, start);
	if (text.bytes > 1 && (in->at[-1] == 'i' || (in->at[-1] == 'u' && *start != '-'))) {
		pair->type = GZS_PAIR_NUMBER;
		pair->value.bytes--;
		return is_integer(pair->value);
	}
	pair->type = GZS_PAIR_FLOAT;
	if (text.bytes && gzs_line_number_bytes(text) == text.bytes)
		return true;
	pair->type = GZS_PAIR_LITERAL;
	const bool is_true = is_one_of(text, truths);
	pair->value = is_true ? GZS_LITERAL("true") : GZS_LITERAL("false");
	return is_true || is_one_of(text, untruths);
}

static bool read_pair(struct gzs_line_parser *in, enum gzs_pair_role role)
{
	const uint8_t *start = in->at;
	struct gzs_pair name;
	struct gzs_pair pair = {.role = role};
	if (!read_name(in, '=', GZS_ESCAPES_INFLUX_NAME, &name) || !gzs_line_accept(in, '=') ||
	    !gzs_line_set_key(in, &name, &pair))
		return false;
	if (role == GZS_PAIR_TAG ? !read_name(in, ' ', GZS_ESCAPES_INFLUX_NAME, &pair) : !read_field_value(in, &pair))
		return false;
	pair.source = gzs_line_since(in, start);
	return in->take(in->context, &pair);
}

bool gzs_parse_influx_line(struct gzs_line_parser *in)
{
	struct gzs_pair pair = {.role = GZS_PAIR_SERIES, .key = GZS_LITERAL("measurement")};
	if (!read_name(in, ' ', GZS_ESCAPES_INFLUX_MEASUREMENT, &pair))
		return false;
	pair.source = pair.value;
	if (!in->take(in->context, &pair))
		return false;
	while (gzs_line_accept(in, ','))
		if (!read_pair(in, GZS_PAIR_TAG))
			return false;
	if (!gzs_line_skip_blanks(in))
		return false;
	do {
		if (!read_pair(in, GZS_PAIR_FIELD))
			return false;
	} while (gzs_line_accept(in, ','));
	if (!gzs_line_skip_blanks(in) || in->at == in->end)
		return true;
	const uint8_t *start = in->at;
	while (in->at < in->end && !gzs_is_blank(*in->at))
		in->at++;
	pair = (struct gzs_pair){.role = GZS_PAIR_TIME, .type = GZS_PAIR_NUMBER, .key = GZS_LITERAL("time")};
	pair.source = pair.value = gzs_line_since(in, start);
	return is_integer(pair.value) && in->take(in->context, &pair);
}
