#include "container/npy.h"

#include "text/encoding.h"

#include <stdio.h>
#include <stdlib.h>

#define MAX_DEPTH 8
#define MAX_ELEMENTS (UINT64_C(1) << 46)
#define NAME_MAX_BYTES 255

/* Reads the Python literal in a header. With `fields`, each field is described too. */
struct parser {
	struct gzs_cursor in;
	struct gzs_npy *npy;
	struct gzs_layout *layout;
	bool is_utf8; /* and not Latin-1 */
	struct gzs_arena *arena;
	struct gzs_npy_field *fields;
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

struct shape {
	unsigned axes;
	uint64_t rows;
	uint64_t elements;
	uint64_t row_elements;
	struct gzs_span inner;
};

static struct shape parse_shape(struct gzs_cursor *in)
{
	struct shape shape = {.rows = 1, .elements = 1, .row_elements = 1};
	expect(in, "(");
	for (bool more = !accept(in, ")"); more; more = has_next(in, ")")) {
		shape.inner.at = shape.axes == 1 ? in->at : shape.inner.at;
		uint64_t length = parse_number(in);
		shape.inner.bytes = shape.axes ? (size_t)(in->at - shape.inner.at) : 0;
		if (__builtin_mul_overflow(shape.elements, length, &shape.elements) || shape.elements > MAX_ELEMENTS)
			in->failed = true;
		*(shape.axes++ ? &shape.row_elements : &shape.rows) *= length;
	}
	return shape;
}

static void add(struct parser *parser, enum gzs_type type, bool big_endian, uint64_t count)
{
	if (count > GZS_LAYOUT_MAX_FIELDS ||
	    (count && !gzs_layout_add(parser->layout, type, big_endian, (size_t)count)))
		parser->in.failed = true;
}

static const char *unreadable_kind(unsigned kind, bool is_word)
{
	if (kind == 'S' || kind == 'U' || kind == 'a')
		return "text";
	if (kind == 'f' || kind == 'c')
		return is_word ? NULL : "long doubles";
	return is_word && kind && strchr("iumMb", (int)kind) ? NULL : "raw bytes";
}

/* Describes the fields from `first` on, which are one scalar. `rest` follows the size in its type, as "[ns]". */
static void note_kind(struct parser *parser, size_t first, unsigned kind, bool is_word, struct gzs_cursor rest)
{
	struct gzs_npy_field field = {.unreadable = unreadable_kind(kind, is_word),
				      .is_datetime = kind == 'M',
				      .has_nat = kind == 'M' || kind == 'm'};
	parser->npy->only_numbers &= !field.unreadable && !field.is_datetime;
	if (field.has_nat && rest.left > 2 && rest.left - 2 < sizeof field.unit)
		memcpy(field.unit, rest.at + 1, rest.left - 2);
	for (size_t i = first; parser->fields && i < parser->layout->field_count; i++) {
		parser->fields[i] = field;
		field.is_filler = field.unreadable != NULL;
	}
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
	size_t first = parser->layout->field_count;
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
	note_kind(parser, first, kind, is_word, text);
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
			if (parser->fields && !parser->in.failed)
				parser->fields[parser->layout->field_count - 1] = parser->fields[i];
		}
}

/* The character of the Python escape that follows a backslash. */
static unsigned parse_escape(struct gzs_cursor *in)
{
	static const char letters[] = "n\nr\rt\t";
	unsigned letter = gzs_cursor_byte(in);
	char digits[5] = "";
	if (letter == 'n' || letter == 'r' || letter == 't')
		return (unsigned)strchr(letters, (int)letter)[1];
	if (letter != 'x' && letter != 'u')
		return letter;
	for (size_t i = 0; i < (letter == 'x' ? 2U : 4U); i++)
		digits[i] = (char)gzs_cursor_byte(in);
	return (unsigned)strtoul(digits, NULL, 16);
}

/* Writes the name in UTF-8 and returns its length. A character may end up to 2 bytes past NAME_MAX_BYTES. */
static int decode_name(const struct parser *parser, struct gzs_cursor name, uint8_t *text)
{
	size_t bytes = 0;
	while (name.left && bytes < NAME_MAX_BYTES) {
		unsigned byte = gzs_cursor_byte(&name);
		uint8_t unit[2];
		gzs_store_le16(unit, (uint16_t)(byte == '\\' ? parse_escape(&name) : byte));
		if (parser->is_utf8 && byte >= 0x80)
			text[bytes++] = (uint8_t)byte;
		else
			bytes += gzs_utf16_to_utf8(GZS_ENCODING_UTF16LE, unit, 1, text + bytes);
	}
	return (int)bytes;
}

/*
 * Puts `name` before the paths of the fields from `first` on, which are `elements` of one type. A field of raw bytes
 * without a name is padding.
 */
static void name_fields(struct parser *parser, size_t first, uint64_t elements, struct gzs_cursor name)
{
	size_t count = parser->layout->field_count - first;
	uint8_t decoded[NAME_MAX_BYTES + 2];
	int bytes = decode_name(parser, name, decoded);
	for (size_t i = 0; parser->fields && i < count; i++) {
		struct gzs_npy_field *field = &parser->fields[first + i];
		const char *inner = field->name;
		field->is_filler |= !bytes && !inner && field->unreadable;
		if (!bytes || field->is_filler)
			continue;
		/* The two parts of a complex number are counted like elements. */
		size_t step = inner || field->unreadable ? count / (size_t)elements : 1;
		char index[24] = "";
		if (step < count)
			snprintf(index, sizeof index, "[%zu]", i / step);
		size_t capacity = (size_t)bytes + sizeof index + (inner ? strlen(inner) + 1 : 0);
		char *text = gzs_arena_take(parser->arena, capacity, 1);
		if (text)
			snprintf(text, capacity, "%.*s%s%s%s", bytes, (const char *)decoded, index, inner ? "." : "",
				 inner ? inner : "");
		field->name = text;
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
		uint64_t elements = 1;
		if (has_next(in, ")")) {
			elements = parse_shape(in).elements;
			repeat_fields(parser, first, elements);
			expect(in, ")");
		}
		if (!in->failed)
			name_fields(parser, first, elements, name);
	} while (has_next(in, "]"));
}

static void parse_descr(struct parser *parser)
{
	peek(&parser->in);
	const uint8_t *start = parser->in.at;
	parse_type(parser, 0);
	parser->npy->type = (struct gzs_span){start, (size_t)(parser->in.at - start)};
}

static bool parse_dictionary(struct parser *parser, struct gzs_npy *npy)
{
	struct gzs_cursor *in = &parser->in;
	struct shape shape = {.elements = UINT64_MAX};
	expect(in, "{");
	do {
		struct gzs_cursor key = parse_string(in);
		expect(in, ":");
		if (accept(&key, "descr"))
			parse_descr(parser);
		else if (accept(&key, "shape"))
			shape = parse_shape(in);
		else if (accept(in, "True"))
			npy->is_fortran = true;
		else
			expect(in, "False");
	} while (has_next(in, "}"));
	npy->axes = shape.axes;
	npy->rows = shape.rows;
	npy->shape = shape.inner;
	npy->row_elements = npy->is_fortran || shape.elements == 0 ? 1 : shape.row_elements;
	npy->array_bytes = shape.elements * npy->element.record_bytes;
	return !in->failed && shape.elements != UINT64_MAX && npy->element.field_count;
}

static bool parse_header(struct parser *parser, const uint8_t *data, size_t bytes, struct gzs_npy *npy)
{
	if (bytes < GZS_NPY_MAGIC_BYTES + 6 || !gzs_npy_begins(data, bytes))
		return false;
	unsigned version = data[GZS_NPY_MAGIC_BYTES];
	size_t start = GZS_NPY_MAGIC_BYTES + (version == 1 ? 4 : 6);
	size_t length = version == 1 ? gzs_load_le16(data + GZS_NPY_MAGIC_BYTES + 2)
				     : gzs_load_le32(data + GZS_NPY_MAGIC_BYTES + 2);
	if (version < 1 || version > 3 || length > bytes - start)
		return false;
	*npy = (struct gzs_npy){.header_bytes = start + length, .only_numbers = true};
	parser->npy = npy;
	parser->is_utf8 = version == 3;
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

bool gzs_npy_row(const struct gzs_npy *npy, struct gzs_layout *row)
{
	const struct gzs_field_run run = npy->element.runs[0];
	*row = npy->element;
	if (npy->is_fortran && npy->axes > 1 && npy->array_bytes)
		return false;
	if (npy->row_elements < 2 || row->run_count > 1)
		return true;
	return npy->row_elements <= GZS_LAYOUT_MAX_FIELDS &&
	       gzs_layout_add(row, run.type, run.big_endian, (size_t)(npy->row_elements - 1) * run.count);
}

enum gzs_status gzs_npy_fields(struct gzs_arena *arena, const uint8_t *data, size_t bytes, struct gzs_npy_field *fields)
{
	struct gzs_npy npy;
	struct parser parser = {.arena = arena, .fields = fields};
	parse_header(&parser, data, bytes, &npy);
	return parser.out_of_memory ? GZS_NO_MEMORY : GZS_OK;
}

enum gzs_status gzs_npy_names(struct gzs_arena *arena, const uint8_t *data, size_t bytes,
			      const struct gzs_layout *layout, const char **names)
{
	struct gzs_npy npy;
	if (!gzs_npy_read(data, bytes, &npy) || !gzs_layout_equal(&npy.element, layout))
		return GZS_OK;
	struct gzs_npy_field *fields = gzs_arena_take_zeroed(arena, layout->field_count, sizeof *fields);
	GZS_TRY(fields ? gzs_npy_fields(arena, data, bytes, fields) : GZS_NO_MEMORY);
	for (size_t i = 0; i < layout->field_count; i++)
		names[i] = fields[i].name;
	return GZS_OK;
}
