/* Buffered input for the readers. A failed read or allocation looks like the end, and is kept in `status`. */
#ifndef GZS_CONVERT_INTAKE_H
#define GZS_CONVERT_INTAKE_H

#include "codec/gorilla/bits.h"
#include "stream/source.h"
#include "text/ascii.h"
#include "text/encoding.h"

#define GZS_LINE_MAX_BYTES (1 << 24)

/* Zeroed but for `read` and `context`, it is ready. */
struct gzs_intake {
	gzs_read_fn *read;
	void *context;
	struct gzs_buffer buffer;
	size_t at;
	uint64_t offset; /* of `at` in the input */
	uint64_t line;   /* the last one given, from 1 */
	enum gzs_encoding encoding;
	struct gzs_buffer units; /* UTF-16 that is not converted yet */
	bool keeps_cr;           /* only LF ends a line */
	bool ended;
	enum gzs_status status;
};

void gzs_intake_free(struct gzs_intake *intake);
/* Before the first line: if the input is UTF-16, it is given as UTF-8 from here on. */
void gzs_intake_as_text(struct gzs_intake *intake);
/* All that is buffered: at least `bytes`, unless the input ends first. Valid until the next call that reads. */
struct gzs_span gzs_intake_peek(struct gzs_intake *intake, size_t bytes);
void gzs_intake_skip(struct gzs_intake *intake, size_t bytes);
/* The next line without its end, or a byte-order mark. False at the end, and at a line that is too long. */
bool gzs_intake_line(struct gzs_intake *intake, struct gzs_span *line);
/* Drops the whole bytes that `bits` has read, and points it at no fewer than `bytes` of what follows. */
void gzs_intake_bits(struct gzs_intake *intake, struct gzs_bit_reader *bits, size_t bytes);
/* A gzs_read_fn on what is left. */
ptrdiff_t gzs_intake_read(void *intake, void *data, size_t capacity);

#endif
