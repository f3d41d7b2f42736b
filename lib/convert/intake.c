#include "convert/intake.h"

#define READ_BYTES 65536
#define SAMPLE_BYTES 256

void gzs_intake_free(struct gzs_intake *intake)
{
	gzs_buffer_free(&intake->buffer);
	gzs_buffer_free(&intake->units);
}

/* Turns the UTF-16 from `start` on into UTF-8. Half a unit, or half a pair, waits for the rest. */
static void convert_units(struct gzs_intake *intake, size_t start)
{
	struct gzs_buffer *buffer = &intake->buffer;
	struct gzs_buffer *units = &intake->units;
	gzs_buffer_put(units, buffer->data + start, buffer->size - start);
	buffer->size = start;
	size_t count = units->size / 2;
	count -= count && gzs_encoding_unit(intake->encoding, units->data, count - 1) >> 10 == 0xd800 >> 10;
	uint8_t *room = units->failed ? NULL : gzs_buffer_reserve(buffer, 3 * count + 1);
	if (!room) {
		intake->status = GZS_NO_MEMORY;
		intake->ended = true;
	} else if (count) {
		buffer->size += gzs_utf16_to_utf8(intake->encoding, units->data, count, room);
		units->size -= 2 * count;
		memmove(units->data, units->data + 2 * count, units->size);
	}
}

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
		if (got > 0 && intake->encoding)
			convert_units(intake, buffer->size - (size_t)got);
		if (!got && intake->units.size)
			intake->status = GZS_TRUNCATED;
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

void gzs_intake_as_text(struct gzs_intake *intake)
{
	struct gzs_span head = gzs_intake_peek(intake, SAMPLE_BYTES);
	if (intake->encoding)
		return;
	intake->encoding = gzs_encoding_detect(head.at, GZS_MIN(head.bytes, SAMPLE_BYTES));
	if (intake->encoding)
		convert_units(intake, intake->at);
}

static bool ends_line(const struct gzs_intake *intake, uint8_t byte)
{
	return byte == '\n' || (byte == '\r' && !intake->keeps_cr);
}

bool gzs_intake_line(struct gzs_intake *intake, struct gzs_span *line)
{
	size_t length = 0;
	struct gzs_span rest;
	/* One byte past the line's end is needed, to tell CR from CRLF. */
	do {
		rest = gzs_intake_peek(intake, length + 2);
		while (length < rest.bytes && !ends_line(intake, rest.at[length]))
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
