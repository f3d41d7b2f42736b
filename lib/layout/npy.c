#include "layout/npy.h"

#include <stdio.h>

#define MAGIC "\x93NUMPY"
#define MAGIC_BYTES (sizeof MAGIC - 1)
#define MAX_DEPTH 8
#define MAX_ELEMENTS (UINT64_C(1) << 46)
#define NAME_MAX_BYTES 255

/* Reads the Python literal in a header. With `names`, the fields' names are kept too. */
struct parser {
	struct gzs_cursor in;
	struct gzs_layout *layout;
	struct gzs_arena *arena;
	const char **names;
	bool out_of_memory;
};

static unsigned peek(struct gzs_cursor *in)
{
	while (in->left && !in->failed && (*in->at == ' ' || *in->at == '\t' || *in->at == '\n'))
		gzs_cursor_byte(in);
	return in->left && !in->failed ? *in->at : 0;
}

static bool accept(struct gzs_cursor *in, const char *word)
{
	size_t bytes = strlen(word);
	return peek(in) && in->left >= bytes && memcmp(in->at, word, bytes) == 0 && gzs_cursor_take(in, bytes);
}

static void expect(struct gzs_cursor *in, const char *word)
{
	if (!accept(in, word))
		in->failed = true;
}

/* After an item of a list: whether another follows, with the list's end consumed if not. */
static bool has_next(struct gzs_cursor *in, const char *close)
{
	if (accept(in, ","))
		return !accept(in, close);
	expect(in, close);
	return false;
}

/* The text between the quotes, with any escapes as they are. */
static struct gzs_cursor parse_string(struct gzs_cursor *in)
{
	accept(in, "u");
	unsigned quote = peek(in);
	expect(in, quote == '"' ? "\"" : "'");
	const uint8_t *start = in->at;
	for (unsigned byte; (byte = gzs_cursor_byte(in)) != quote && !in->failed;)
		if (byte == '\\')
			gzs_cursor_byte(in);
	return (struct gzs_cursor){start, in->failed ? 0 : (size_t)(in->at - start) - 1, false};
}

static uint64_t parse_number(struct gzs_cursor *in)
{
	uint64_t number = 0;
	if (peek(in) - '0' > 9)
		in->failed = true;
	while (peek(in) - '0' <= 9 && number <= MAX_ELEMENTS)
		number = number * 10 + (gzs_cursor_byte(in) - '0');
	accept(in, "L");
	return number;
}

/* The number of elements, and in `row_elements` that number without the first axis. */
static uint64_t parse_shape(struct gzs_cursor *in, uint64_t *row_elements)
{
	uint64_t elements = *row_elements = 1;
	expect(in, "(");
	bool is_first = true;
	for (bool more = !accept(in, ")"); more; more = has_next(in, ")"), is_first = false) {
		uint64_t length = parse_number(in);
		if (__builtin_mul_overflow(elements, length, &elements) || elements > MAX_ELEMENTS)
			in->failed = true;
		*row_elements *= is_first ? 1 : length;
	}
	return elements;
}

static void add(struct parser *parser, enum gzs_type type, bool big_endian, uint64_t count)
{
	if (count > GZS_LAYOUT_MAX_FIELDS ||
	    (count && !gzs_layout_add(parser->layout, type, big_endian, (size_t)count)))
		parser->in.failed = true;
}

/* "<f8", "|S10", "<M8[ns]" ... */
static void parse_scalar(struct parser *parser)
{
	struct gzs_cursor text = parse_string(&parser->in);
	bool big_endian = accept(&text, ">");
	if (peek(&text) && strchr("<|=", *text.at))
		gzs_cursor_byte(&text);
	unsigned kind = gzs_cursor_byte(&text);
	uint64_t bytes = parse_number(&text), parts = kind == 'c' ? 2 : 1;
	bytes /= parts;
	unsigned width_code = gzs_bit_length(bytes) - 1;
	bool is_word = bytes == 1 || bytes == 2 || bytes == 4 || bytes == 8;
	if (text.failed || kind == 'O')
		parser->in.failed = true;
	else if (kind == 'U')
		add(parser, GZS_U32, big_endian, bytes);
	else if (is_word && bytes > 1 && (kind == 'f' || kind == 'c'))
		add(parser, GZS_F16 - 1 + width_code, big_endian, parts);
	else if (is_word && (kind == 'i' || kind == 'M' || kind == 'm'))
		add(parser, GZS_I8 + width_code, big_endian, 1);
	else if (is_word && kind == 'u')
		add(parser, GZS_U8 + width_code, big_endian, 1);
	else
		add(parser, GZS_U8, false, bytes * parts);
}

/* Makes `times` of the fields from `first` on. */
static void repeat_fields(struct parser *parser, size_t first, uint64_t times)
{
	size_t end = parser->layout->field_count;
	if (times == 0 || end == first)
		parser->in.failed = true;
	for (uint64_t time = 1; time < times && !parser->in.failed; time++)
		for (size_t i = first; i < end; i++) {
			struct gzs_field field = gzs_layout_field(parser->layout, i);
			add(parser, field.type, field.big_endian, 1);
		}
}

/* The fields from `first` on get `name`, with an index if they are several. Inner names stay. */
static void name_fields(struct parser *parser, size_t first, struct gzs_cursor name)
{
	size_t count = parser->layout->field_count - first;
	int bytes = (int)GZS_MIN(name.left, NAME_MAX_BYTES);
	size_t capacity = (size_t)bytes + sizeof "[16384]";
	for (size_t i = 0; parser->names && bytes && i < count; i++) {
		if (parser->names[first + i])
			continue;
		char *text = gzs_arena_take(parser->arena, capacity, 1);
		if (text)
			snprintf(text, capacity, count > 1 ? "%.*s[%zu]" : "%.*s", bytes, (const char *)name.at, i);
		parser->names[first + i] = text;
		parser->out_of_memory |= !text;
	}
}

/* A name, or a title and a name. */
static struct gzs_cursor parse_name(struct gzs_cursor *in)
{
	if (!accept(in, "("))
		return parse_string(in);
	parse_string(in);
	expect(in, ",");
	struct gzs_cursor name = parse_string(in);
	expect(in, ")");
	return name;
}

/* A scalar, or a list of (name, type) and (name, type, shape). */
static void parse_type(struct parser *parser, unsigned depth)
{
	struct gzs_cursor *in = &parser->in;
	if (depth == MAX_DEPTH || !accept(in, "[")) {
		parse_scalar(parser);
		return;
	}
	do {
		size_t first = parser->layout->field_count;
		expect(in, "(");
		struct gzs_cursor name = parse_name(in);
		expect(in, ",");
		parse_type(parser, depth + 1);
		if (has_next(in, ")")) {
			uint64_t row_elements;
			repeat_fields(parser, first, parse_shape(in, &row_elements));
			expect(in, ")");
		}
		name_fields(parser, first, name);
	} while (has_next(in, "]"));
}

static bool parse_dictionary(struct parser *parser, struct gzs_npy *npy)
{
	struct gzs_cursor *in = &parser->in;
	uint64_t elements = UINT64_MAX;
	bool is_fortran = false;
	expect(in, "{");
	do {
		struct gzs_cursor key = parse_string(in);
		expect(in, ":");
		if (accept(&key, "descr"))
			parse_type(parser, 0);
		else if (accept(&key, "shape"))
			elements = parse_shape(in, &npy->row_elements);
		else if (accept(in, "True"))
			is_fortran = true;
		else
			expect(in, "False");
	} while (has_next(in, "}"));
	if (is_fortran || elements == 0)
		npy->row_elements = 1;
	npy->array_bytes = elements * npy->element.record_bytes;
	return !in->failed && elements != UINT64_MAX && npy->element.field_count;
}

static bool parse_header(struct parser *parser, const uint8_t *data, size_t bytes, struct gzs_npy *npy)
{
	if (bytes < MAGIC_BYTES + 6 || memcmp(data, MAGIC, MAGIC_BYTES) != 0)
		return false;
	unsigned version = data[MAGIC_BYTES];
	size_t start = MAGIC_BYTES + (version == 1 ? 4 : 6);
	size_t length = version == 1 ? gzs_load_le16(data + MAGIC_BYTES + 2) : gzs_load_le32(data + MAGIC_BYTES + 2);
	if (version < 1 || version > 3 || length > bytes - start)
		return false;
	npy->header_bytes = start + length;
	gzs_layout_reset(&npy->element, GZS_LAYOUT_RECORDS);
	parser->in = (struct gzs_cursor){data + start, length, false};
	parser->layout = &npy->element;
	return parse_dictionary(parser, npy);
}

bool gzs_npy_read(const uint8_t *data, size_t bytes, struct gzs_npy *npy)
{
	struct parser parser = {0};
	return parse_header(&parser, data, bytes, npy);
}

enum gzs_status gzs_npy_names(struct gzs_arena *arena, const uint8_t *data, size_t bytes,
			      const struct gzs_layout *layout, const char **names)
{
	struct gzs_npy npy;
	struct parser parser = {.arena = arena, .names = names};
	/* The first reading shows that `names` is long enough for the second. */
	if (gzs_npy_read(data, bytes, &npy) && gzs_layout_equal(&npy.element, layout))
		parse_header(&parser, data, bytes, &npy);
	return parser.out_of_memory ? GZS_NO_MEMORY : GZS_OK;
}
