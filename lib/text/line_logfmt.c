/* logfmt: key=value key="a value" flag. A key alone is true, and a line has at least one '='. */
#include "text/line_parser.h"

static bool read_value(struct gzs_line_parser *in, struct gzs_pair *pair)
{
	if (gzs_line_peek(in) == '"')
		return gzs_line_string(in, GZS_ESCAPES_GO, pair);
	const uint8_t *start = in->at;
	while (gzs_line_peek(in) > ' ')
		in->at++;
	pair->type = in->at > start ? GZS_PAIR_UNTYPED : GZS_PAIR_NULL;
	pair->value = gzs_line_since(in, start);
	return true;
}

bool gzs_parse_logfmt_line(struct gzs_line_parser *in)
{
	bool has_value = false;
	do {
		const uint8_t *start = in->at;
		while (gzs_line_peek(in) > ' ' && *in->at != '=' && *in->at != '"')
			in->at++;
		struct gzs_pair pair = {.role = GZS_PAIR_FIELD,
					.type = GZS_PAIR_LITERAL,
					.key = gzs_line_since(in, start),
					.value = GZS_LITERAL("true")};
		if (!pair.key.bytes || pair.key.bytes > GZS_KEY_MAX_BYTES)
			return false;
		const bool is_assigned = gzs_line_accept(in, '=');
		if (is_assigned && !read_value(in, &pair))
			return false;
		has_value |= is_assigned;
		pair.source = gzs_line_since(in, start);
		if (!in->take(in->context, &pair))
			return false;
	} while (gzs_line_skip_blanks(in) && in->at < in->end);
	return has_value;
}
