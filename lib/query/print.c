#include "query/print.h"

#include "schema/value.h"
#include "text/digits.h"
#include "text/double.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

/* One long name pushes its own line out, and not all the others. */
#define ALIGN_MAX_WIDTH 60

void gzs_print(struct gzs_buffer *out, const char *format, ...)
{
	for (size_t room = 128; gzs_buffer_reserve(out, room);) {
		va_list arguments;
		va_start(arguments, format);
		int length = vsnprintf((char *)out->data + out->size, room, format, arguments);
		va_end(arguments);
		size_t bytes = length < 0 ? 0 : (size_t)length;
		if (bytes < room) {
			out->size += bytes;
			return;
		}
		room = bytes + 1;
	}
}

void gzs_print_count(struct gzs_buffer *out, uint64_t count)
{
	char *room = (char *)gzs_buffer_reserve(out, GZS_NUMBER_TEXT_BYTES);
	if (room)
		out->size += (size_t)(gzs_put_unsigned(room, count) - room);
}

void gzs_print_fixed(struct gzs_buffer *out, double value, unsigned decimals)
{
	uint64_t unit = gzs_powers_of_ten[decimals];
	double scaled = value * (double)unit + 0.5;
	uint64_t digits = (uint64_t)GZS_MIN(scaled, 1e19);
	gzs_print(out, "%" PRIu64, digits / unit);
	if (decimals)
		gzs_print(out, ".%0*" PRIu64, (int)decimals, digits % unit);
}

void gzs_print_ratio(struct gzs_buffer *out, enum gzs_medium medium, double dividend, double divisor)
{
	if (divisor > 0)
		gzs_print_fixed(out, dividend / divisor, medium == GZS_FOR_JSON ? 3 : 2);
	else
		gzs_print_string(out, medium, NULL);
}

/* Controls, line and paragraph breaks, marks that turn the writing direction, and what XML forbids. */
static bool is_unsafe(uint32_t code)
{
	return code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0x61c || code == 0x200e || code == 0x200f ||
	       (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069) || code == 0xfffe ||
	       code == 0xffff;
}

void gzs_print_text(struct gzs_buffer *out, enum gzs_medium medium, const void *text, size_t bytes)
{
	bool json = medium == GZS_FOR_JSON;
	if (json)
		gzs_buffer_put_byte(out, '"');
	for (size_t at = 0; at < bytes;) {
		size_t start = at;
		uint32_t code = gzs_utf8_next(text, bytes, &at);
		if (is_unsafe(code))
			gzs_print(out, json || code > 0xff ? "\\u%04x" : "\\x%02x", (unsigned)code);
		else if (json && (code == '"' || code == '\\'))
			gzs_print(out, "\\%c", (int)code);
		else if (medium == GZS_FOR_SVG && code < 0x80 && strchr("<>&\"'", (int)code))
			gzs_print(out, "&#%u;", (unsigned)code);
		else if (code >= 0x80 && at - start == 1)
			gzs_print(out, "%c%c", (int)(0xc0 | code >> 6), (int)(0x80 | (code & 0x3f)));
		else
			gzs_buffer_put(out, (const uint8_t *)text + start, at - start);
	}
	if (json)
		gzs_buffer_put_byte(out, '"');
}

void gzs_print_string(struct gzs_buffer *out, enum gzs_medium medium, const char *text)
{
	if (text)
		gzs_print_text(out, medium, text, strlen(text));
	else
		gzs_print(out, "%s", medium == GZS_FOR_JSON ? "null" : "-");
}

/* Moves `*at` to the tab or line end that closes a cell, and returns the cell's width in characters. */
static size_t pass_cell(const struct gzs_buffer *text, size_t *at)
{
	size_t width = 0;
	for (; text->data[*at] != '\t' && text->data[*at] != '\n'; ++*at)
		width += text->data[*at] >> 6 != 2;
	return width;
}

void gzs_print_align(struct gzs_buffer *out, size_t start, const char *sides)
{
	if (out->failed)
		return;
	size_t widths[GZS_ALIGN_MAX_CELLS] = {0};
	for (size_t at = start, cell = 0; at < out->size; at++) {
		size_t width = pass_cell(out, &at);
		widths[cell] = GZS_MAX(widths[cell], GZS_MIN(width, ALIGN_MAX_WIDTH));
		cell = out->data[at] == '\t' ? cell + 1 : 0;
	}
	struct gzs_buffer lines = {0};
	for (size_t at = start, cell = 0; at < out->size; at++) {
		size_t from = at, width = pass_cell(out, &at);
		int padding = (int)(widths[cell] - GZS_MIN(width, widths[cell]));
		bool right = sides[cell] == 'r', last = out->data[at] == '\n';
		gzs_print(&lines, "%*s", right ? padding : 0, "");
		gzs_buffer_put(&lines, out->data + from, at - from);
		gzs_print(&lines, "%*s", last || right ? 2 - last : padding + 2, last ? "\n" : "");
		cell = last ? 0 : cell + 1;
	}
	out->size = start;
	gzs_buffer_put(out, lines.data, lines.size);
	out->failed |= lines.failed;
	gzs_buffer_free(&lines);
}

enum gzs_status gzs_print_flush(struct gzs_buffer *out, gzs_write_fn *write, void *context)
{
	GZS_TRY(gzs_buffer_status(out));
	size_t bytes = out->size;
	out->size = 0;
	return bytes == 0 || write(context, out->data, bytes) == 0 ? GZS_OK : GZS_IO_FAILED;
}
