#include "foreign/intake.h"

#include "text/encoding.h"

#define READ_BYTES 65536

struct gzs_span gzs_intake_peek(struct gzs_intake *intake, size_t bytes)
{
	struct gzs_buffer *buffer = &intake->buffer;
	while (buffer->size - intake->at < bytes && !intake->ended) {
		if (intake->at) {
			memmove(buffer->data, buffer->data + intake->at, buffer->size - intake->at);
			buffer->size -= intake->at;
			intake->at = 0;
		}
		uint8_t *room = gzs_buffer_reserve(buffer, READ_BYTES);
		ptrdiff_t got = room ? intake->read(intake->context, room, READ_BYTES) : -1;
		if (got < 0)
			intake->status = room ? GZS_IO_FAILED : GZS_NO_MEMORY;
		else
			buffer->size += (size_t)got;
		intake->ended = got <= 0;
	}
	if (!buffer->data)
		return (struct gzs_span){(const uint8_t *)"", 0};
	return (struct gzs_span){buffer->data + intake->at, buffer->size - intake->at};
}

void gzs_intake_skip(struct gzs_intake *intake, size_t bytes)
{
	intake->at += bytes;
	intake->offset += bytes;
}

bool gzs_intake_line(struct gzs_intake *intake, struct gzs_span *line)
{
	size_t length = 0;
	struct gzs_span rest;
	/* One byte past the line's end is needed, to tell CR from CRLF. */
	do {
		rest = gzs_intake_peek(intake, length + 2);
		while (length < rest.bytes && rest.at[length] != '\n' && rest.at[length] != '\r')
			length++;
	} while (length + 1 >= rest.bytes && !intake->ended && length <= GZS_LINE_MAX_BYTES);
	if (!rest.bytes || length > GZS_LINE_MAX_BYTES)
		return false;
	size_t mark = intake->line++ ? 0 : gzs_bom_bytes(rest.at, length);
	bool pair = length + 1 < rest.bytes && rest.at[length] == '\r' && rest.at[length + 1] == '\n';
	*line = (struct gzs_span){rest.at + mark, length - mark};
	gzs_intake_skip(intake, GZS_MIN(length + 1 + pair, rest.bytes));
	return true;
}

void gzs_intake_bits(struct gzs_intake *intake, struct gzs_bit_reader *bits, size_t bytes)
{
	gzs_intake_skip(intake, (size_t)(bits->at / 8));
	struct gzs_span rest = gzs_intake_peek(intake, bytes);
	*bits = (struct gzs_bit_reader){rest.at, rest.bytes, bits->at % 8};
}

ptrdiff_t gzs_intake_read(void *intake, void *data, size_t capacity)
{
	struct gzs_intake *self = intake;
	struct gzs_span rest = gzs_intake_peek(self, 1);
	size_t bytes = GZS_MIN(rest.bytes, capacity);
	memcpy(data, rest.at, bytes);
	gzs_intake_skip(self, bytes);
	return self->status == GZS_OK ? (ptrdiff_t)bytes : -1;
}
