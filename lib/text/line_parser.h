/* What the parsers of the line formats share. */
#ifndef GZS_TEXT_LINE_PARSER_H
#define GZS_TEXT_LINE_PARSER_H

#include "text/line_format.h"

struct gzs_line_parser {
	const uint8_t *at, *end;
	gzs_pair_fn *take;
	void *context;
	uint8_t key[GZS_KEY_MAX_BYTES + 1]; /* with room for the dot after a path in JSON */
};

bool gzs_parse_json_line(struct gzs_line_parser *in);
bool gzs_parse_influx_line(struct gzs_line_parser *in);
bool gzs_parse_prometheus_line(struct gzs_line_parser *in);
bool gzs_parse_logfmt_line(struct gzs_line_parser *in);

#define GZS_LITERAL(text) ((struct gzs_span){(const uint8_t *)(text), sizeof(text) - 1})

/* The next byte, or 0 at the end. */
GZS_INLINE unsigned gzs_line_peek(const struct gzs_line_parser *in)
{
	return in->at < in->end ? *in->at : 0;
}

/* Passes `byte` if it is next. */
GZS_INLINE bool gzs_line_accept(struct gzs_line_parser *in, unsigned byte)
{
	const bool is_next = in->at < in->end && *in->at == byte;
	in->at += is_next;
	return is_next;
}

/* Returns whether there were any. */
GZS_INLINE bool gzs_line_skip_blanks(struct gzs_line_parser *in)
{
	const uint8_t *start = in->at;
	while (in->at < in->end && gzs_is_blank(*in->at))
		in->at++;
	return in->at > start;
}

GZS_INLINE struct gzs_span gzs_line_since(const struct gzs_line_parser *in, const uint8_t *start)
{
	return (struct gzs_span){start, (size_t)(in->at - start)};
}

/* Reads a string in double quotes as the value of `pair`. In it, a backslash hides the byte that follows. */
GZS_INLINE bool gzs_line_string(struct gzs_line_parser *in, enum gzs_escapes escapes, struct gzs_pair *pair)
{
	if (!gzs_line_accept(in, '"'))
		return false;
	const uint8_t *at = in->at;
	pair->type = GZS_PAIR_STRING;
	pair->escapes = GZS_ESCAPES_NONE;
	for (; at < in->end && *at != '"'; at++) {
		if (*at == '\\' && at + 1 < in->end) {
			pair->escapes = escapes;
			at++;
		}
	}
	pair->value = (struct gzs_span){in->at, (size_t)(at - in->at)};
	in->at = at;
	return gzs_line_accept(in, '"');
}

/* Makes the value of `name` the key of `pair`. False if it is too long. */
GZS_INLINE bool gzs_line_set_key(struct gzs_line_parser *in, const struct gzs_pair *name, struct gzs_pair *pair)
{
	if (name->value.bytes > GZS_KEY_MAX_BYTES)
		return false;
	pair->key = name->escapes ? (struct gzs_span){in->key, gzs_unescape(name->escapes, name->value, in->key)}
				  : name->value;
	return true;
}

#endif
