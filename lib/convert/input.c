#include "convert/input.h"

#define ENCODING_SAMPLE_BYTES 256

void gzs_input_free(struct gzs_input *input)
{
	gzs_buffer_free(&input->source.buffer);
	gzs_buffer_free(&input->converted);
}

struct gzs_span gzs_input_peek(struct gzs_input *input, size_t bytes)
{
	struct gzs_source *source = &input->source;
	enum gzs_status status = source->left < bytes ? gzs_source_want(source, bytes) : GZS_OK;
	if (status != GZS_OK && status != GZS_TRUNCATED) {
		input->status = status;
		source->ended = true;
	}
	return (struct gzs_span){source->left ? source->at : (const uint8_t *)"", source->left};
}

static bool ends_line(const struct gzs_input *input, unsigned unit)
{
	return unit == '\n' || (unit == '\r' && !input->keeps_cr);
}

static bool convert_line(struct gzs_input *input, struct gzs_span *line)
{
	size_t units = line->bytes / 2;
	uint8_t *text = gzs_buffer_reserve(&input->converted, 3 * units + 1);
	if (!text || line->bytes % 2) {
		input->status = text ? GZS_TRUNCATED : GZS_NO_MEMORY;
		return false;
	}
	*line = (struct gzs_span){text, gzs_utf16_to_utf8(input->encoding, line->at, units, text)};
	return true;
}

bool gzs_input_line(struct gzs_input *input, struct gzs_span *line)
{
	struct gzs_span rest = gzs_input_peek(input, input->line ? 1 : ENCODING_SAMPLE_BYTES);
	if (!input->line)
		input->encoding = gzs_encoding_detect(rest.at, GZS_MIN(rest.bytes, ENCODING_SAMPLE_BYTES));
	enum gzs_encoding encoding = input->encoding;
	size_t width = gzs_encoding_unit_bytes(encoding);
	size_t length = 0;
	size_t units;
	/* One unit past the line's end is needed, to tell CR from CRLF. */
	do {
		rest = gzs_input_peek(input, (length + 2) * width);
		units = rest.bytes / width;
		while (length < units && !ends_line(input, gzs_encoding_unit(encoding, rest.at, length)))
			length++;
	} while (length + 1 >= units && !input->source.ended && length <= GZS_LINE_MAX_BYTES);
	if (!rest.bytes || length > GZS_LINE_MAX_BYTES)
		return false;
	bool crlf = length + 1 < units && gzs_encoding_unit(encoding, rest.at, length) == '\r' &&
		    gzs_encoding_unit(encoding, rest.at, length + 1) == '\n';
	*line = (struct gzs_span){rest.at, length < units ? length * width : rest.bytes};
	gzs_input_skip(input, GZS_MIN((length + 1 + crlf) * width, rest.bytes));
	if (encoding != GZS_ENCODING_BYTES && !convert_line(input, line))
		return false;
	if (!input->line++)
		*line = gzs_span_after(*line, gzs_bom_bytes(line->at, line->bytes));
	return true;
}

void gzs_input_bits(struct gzs_input *input, struct gzs_bit_reader *bits, size_t bytes)
{
	gzs_input_skip(input, (size_t)(bits->at / 8));
	struct gzs_span rest = gzs_input_peek(input, bytes);
	*bits = (struct gzs_bit_reader){rest.at, rest.bytes, bits->at % 8};
}

ptrdiff_t gzs_input_read(void *input, void *data, size_t capacity)
{
	struct gzs_input *self = input;
	struct gzs_span rest = gzs_input_peek(self, 1);
	size_t bytes = GZS_MIN(rest.bytes, capacity);
	memcpy(data, rest.at, bytes);
	gzs_input_skip(self, bytes);
	return self->status == GZS_OK ? (ptrdiff_t)bytes : -1;
}
