/* The stream that a cut writes: bytes to be encoded, and whole blocks between them. */
#ifndef GZS_CUT_SINK_H
#define GZS_CUT_SINK_H

#include "layout/split.h"
#include "stream/source.h"
#include "stream/writer.h"
#include "text/encoding.h"

/* A zeroed struct needs `write` and `context`, and gzs_work_init. */
struct gzs_sink {
	gzs_write_fn *write;
	void *context;
	struct gzs_writer writer;
	struct gzs_buffer metadata; /* of the open stream */
	bool open;

	struct gzs_block_options options;
	enum gzs_encoding encoding;
	struct gzs_splitter splitter;
	struct gzs_source pending;
	struct gzs_work work;
};

void gzs_sink_free(struct gzs_sink *sink);

/* Begins a stream, whose bytes are coded under `options`, and in `encoding` if they are text. */
enum gzs_status gzs_sink_begin(struct gzs_sink *sink, const struct gzs_buffer *metadata);
enum gzs_status gzs_sink_end(struct gzs_sink *sink);
bool gzs_sink_has_metadata(const struct gzs_sink *sink, const struct gzs_buffer *metadata);

/* Takes whole rows; text is in UTF-8 if it is to become UTF-16. */
enum gzs_status gzs_sink_put(struct gzs_sink *sink, const uint8_t *data, size_t bytes);
enum gzs_status gzs_sink_copy(struct gzs_sink *sink, const struct gzs_frame *frame, const uint8_t *payload);

#endif
