/* Composes the header of a .npy file. */
#include "container/npy.h"

#include <inttypes.h>
#include <stdio.h>

#define HEADER_ALIGNMENT 64

static void put_text(struct gzs_buffer *out, const char *text)
{
	gzs_buffer_put(out, text, strlen(text));
}

static void put_escape(struct gzs_buffer *out, unsigned byte)
{
	char escape[8];
	gzs_buffer_put(out, escape, (size_t)snprintf(escape, sizeof escape, "\\x%02x", byte));
}

/* Before version 3 a header is in Latin-1, whose bytes are their own code points. */
void gzs_npy_put_type(struct gzs_buffer *out, const uint8_t *header, const struct gzs_npy *npy)
{
	for (size_t i = 0; i < npy->type.bytes; i++)
		if (npy->type.at[i] >= 0x80 && header[GZS_NPY_MAGIC_BYTES] < 3)
			put_escape(out, npy->type.at[i]);
		else
			gzs_buffer_put_byte(out, npy->type.at[i]);
}

void gzs_npy_put_name(struct gzs_buffer *out, struct gzs_span name)
{
	gzs_buffer_put_byte(out, '\'');
	for (size_t i = 0; i < name.bytes; i++)
		if (name.at[i] < ' ' || name.at[i] == '\'' || name.at[i] == '\\')
			put_escape(out, name.at[i]);
		else
			gzs_buffer_put_byte(out, name.at[i]);
	gzs_buffer_put_byte(out, '\'');
}

void gzs_npy_put_scalar(struct gzs_buffer *out, struct gzs_field field, const struct gzs_npy_field *about)
{
	const unsigned width = gzs_type_width(field.type);
	const int order = field.big_endian ? '>' : '<';
	int kind = (uint8_t)*gzs_type_name(field.type);
	char text[8 + sizeof about->unit];
	if (about && about->has_nat)
		kind = about->is_datetime ? 'M' : 'm';
	if (about && *about->unit)
		snprintf(text, sizeof text, "'%c%c8[%s]'", order, kind, about->unit);
	else
		snprintf(text, sizeof text, "'%c%c%u'", width > 1 ? order : '|', kind, width);
	put_text(out, text);
}

static void put_dictionary(struct gzs_buffer *out, struct gzs_span type, uint64_t rows, const char *shape)
{
	char count[24];
	snprintf(count, sizeof count, "%" PRIu64 ",%s", rows, *shape && *shape != ' ' ? " " : "");
	put_text(out, "{'descr': ");
	gzs_buffer_put(out, type.at, type.bytes);
	put_text(out, ", 'fortran_order': False, 'shape': (");
	put_text(out, count);
	put_text(out, shape);
	put_text(out, "), }");
}

/* Version 1 has a 16-bit length and Latin-1 text; version 3 has 32 bits and UTF-8. */
void gzs_npy_put_header(struct gzs_buffer *out, struct gzs_span type, uint64_t rows, const char *shape)
{
	struct gzs_buffer text = {0};
	put_dictionary(&text, type, rows, shape);
	bool first_version = text.size < UINT16_MAX - HEADER_ALIGNMENT;
	for (size_t i = 0; i < text.size; i++)
		first_version = first_version && text.data[i] < 0x80;
	uint8_t head[GZS_NPY_MAGIC_BYTES + 6] = GZS_NPY_MAGIC;
	const size_t head_bytes = sizeof head - (first_version ? 2 : 0);
	size_t padding = HEADER_ALIGNMENT - 1 - (head_bytes + text.size) % HEADER_ALIGNMENT;
	head[GZS_NPY_MAGIC_BYTES] = first_version ? 1 : 3;
	gzs_store_le32(head + GZS_NPY_MAGIC_BYTES + 2, (uint32_t)(text.size + padding + 1));
	gzs_buffer_put(out, head, head_bytes);
	gzs_buffer_put(out, text.data, text.size);
	while (padding--)
		gzs_buffer_put_byte(out, ' ');
	gzs_buffer_put_byte(out, '\n');
	out->failed |= text.failed;
	gzs_buffer_free(&text);
}
