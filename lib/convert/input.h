/*
 * Bytes, bits and lines from a source, for the readers of foreign formats. A failed read or allocation looks like the
 * end of the input and is kept in `status`, so a reader needs no check of its own for either.
 */
#ifndef GZS_CONVERT_INPUT_H
#define GZS_CONVERT_INPUT_H

#include "codec/gorilla/bits.h"
#include "stream/source.h"
#include "text/ascii.h"
#include "text/encoding.h"

#define GZS_LINE_MAX_BYTES (1 << 24)

/* Zeroed but for the source's callbacks, it is ready. */
struct gzs_input {
	struct gzs_source source;
	enum gzs_status status;
	uint64_t line;               /* the last one given, from 1 */
	enum gzs_encoding encoding;  /* found at the first line */
	struct gzs_buffer converted; /* a line of UTF-16, as UTF-8 */
	bool keeps_cr;               /* only LF ends a line */
};

void gzs_input_free(struct gzs_input *input);
/* All that is buffered: at least `bytes`, unless the input ends first. Valid until the next call that reads. */
struct gzs_span gzs_input_peek(struct gzs_input *input, size_t bytes);
/* The next line, without its end or a byte-order mark, and with UTF-16 as UTF-8. False at the end, or if too long. */
bool gzs_input_line(struct gzs_input *input, struct gzs_span *line);
/* Drops the whole bytes that `bits` has read, and points it at no fewer than `bytes` of what follows. */
void gzs_input_bits(struct gzs_input *input, struct gzs_bit_reader *bits, size_t bytes);
/* A gzs_read_fn on what is left. */
ptrdiff_t gzs_input_read(void *input, void *data, size_t capacity);

/* `bytes` must have been peeked at. */
GZS_INLINE void gzs_input_skip(struct gzs_input *input, size_t bytes)
{
	gzs_source_drop(&input->source, bytes);
}

#endif
