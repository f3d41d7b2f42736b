/* A JSON object on one line, by RFC 8259. NaN and Infinity pass too, since Python writes them. */
#include "text/line_parser.h"

/* Of arrays and objects within a value. It bounds the stack. */
#define MAX_NESTING 256

struct object {
	struct gzs_line_parser *in;
	struct gzs_span parents[GZS_KEY_MAX_DEPTH];
};

static bool accept_word(struct gzs_line_parser *in, struct gzs_span word)
{
	const bool is_next = (size_t)(in->end - in->at) >= word.bytes && !memcmp(in->at, word.at, word.bytes);
	in->at += is_next ? word.bytes : 0;
	return is_next;
}

static bool read_scalar(struct gzs_line_parser *in, struct gzs_pair *pair)
{
	const uint8_t *start = in->at;
	if (gzs_line_peek(in) == '"')
		return gzs_line_string(in, GZS_ESCAPES_JSON, pair);
	pair->type = GZS_PAIR_NUMBER;
	in->at += gzs_line_number_bytes((struct gzs_span){start, (size_t)(in->end - start)});
	if (in->at == start) {
		if (accept_word(in, GZS_LITERAL("null")))
			pair->type = GZS_PAIR_NULL;
		else if (accept_word(in, GZS_LITERAL("true")) || accept_word(in, GZS_LITERAL("false")))
			pair->type = GZS_PAIR_LITERAL;
		else if (accept_word(in, GZS_LITERAL("NaN")) || accept_word(in, GZS_LITERAL("Infinity")) ||
			 accept_word(in, GZS_LITERAL("-Infinity")))
			pair->type = GZS_PAIR_FLOAT;
	}
	pair->value = gzs_line_since(in, start);
	return in->at > start;
}

static bool accept_between_blanks(struct gzs_line_parser *in, unsigned byte)
{
	gzs_line_skip_blanks(in);
	const bool is_next = gzs_line_accept(in, byte);
	gzs_line_skip_blanks(in);
	return is_next;
}

/* NOLINTNEXTLINE(misc-no-recursion): MAX_NESTING bounds it. */
static bool skip_value(struct gzs_line_parser *in, unsigned nesting)
{
	struct gzs_pair unused;
	const unsigned opening = gzs_line_peek(in);
	if (opening != '[' && opening != '{')
		return read_scalar(in, &unused);
	const unsigned closing = opening == '[' ? ']' : '}';
	accept_between_blanks(in, opening);
	if (gzs_line_accept(in, closing))
		return true;
	do {
		if (opening == '{' &&
		    !(gzs_line_string(in, GZS_ESCAPES_JSON, &unused) && accept_between_blanks(in, ':')))
			return false;
		if (nesting == MAX_NESTING || !skip_value(in, nesting + 1))
			return false;
	} while (accept_between_blanks(in, ','));
	return gzs_line_accept(in, closing);
}

static bool read_value(struct gzs_line_parser *in, struct gzs_pair *pair)
{
	const uint8_t *start = in->at;
	if (gzs_line_peek(in) != '[' && gzs_line_peek(in) != '{')
		return read_scalar(in, pair);
	pair->type = GZS_PAIR_LITERAL;
	const bool is_valid = skip_value(in, 0);
	pair->value = gzs_line_since(in, start);
	return is_valid;
}

/* The parser's key holds the path of the object, and its dot, in `path_bytes`. */
/* NOLINTNEXTLINE(misc-no-recursion): GZS_KEY_MAX_DEPTH bounds it. */
static bool read_object(struct object *object, size_t depth, size_t path_bytes)
{
	struct gzs_line_parser *in = object->in;
	if (!accept_between_blanks(in, '{'))
		return false;
	if (gzs_line_accept(in, '}'))
		return true;
	do {
		const uint8_t *start = in->at;
		struct gzs_pair name;
		if (!gzs_line_string(in, GZS_ESCAPES_JSON, &name) || path_bytes + name.value.bytes > GZS_KEY_MAX_BYTES)
			return false;
		const struct gzs_span quoted = gzs_line_since(in, start);
		const size_t key_bytes = path_bytes + gzs_unescape(name.escapes, name.value, in->key + path_bytes);
		if (!accept_between_blanks(in, ':'))
			return false;
		if (gzs_line_peek(in) == '{' && depth < GZS_KEY_MAX_DEPTH) {
			object->parents[depth] = quoted;
			in->key[key_bytes] = '.';
			if (!read_object(object, depth + 1, key_bytes + 1))
				return false;
			continue;
		}
		struct gzs_pair pair = {.role = GZS_PAIR_FIELD,
					.key = {in->key, key_bytes},
					.parents = object->parents,
					.depth = depth};
		if (!read_value(in, &pair))
			return false;
		pair.source = gzs_line_since(in, start);
		if (!in->take(in->context, &pair))
			return false;
	} while (accept_between_blanks(in, ','));
	return gzs_line_accept(in, '}');
}

bool gzs_parse_json_line(struct gzs_line_parser *in)
{
	struct object object;
	object.in = in;
	return read_object(&object, 0, 0);
}
