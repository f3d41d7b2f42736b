/* Writes one stream, frame by frame: begin, any number of blocks, end. It may then begin another. */
#ifndef GZS_STREAM_WRITER_H
#define GZS_STREAM_WRITER_H

#include "stream/frame.h"

/* A zeroed struct is ready for gzs_writer_begin. */
struct gzs_writer {
	gzs_write_fn *write;
	void *context;
	struct gzs_position position;
	uint32_t chain;
	struct gzs_buffer payload;
};

/* `metadata` is as in stream/metadata.h, or NULL. */
enum gzs_status gzs_writer_begin(struct gzs_writer *writer, gzs_write_fn *write, void *context,
				 const struct gzs_buffer *metadata);
/* Encodes the plan's bytes, at `raw`, as one block. */
enum gzs_status gzs_writer_encode(struct gzs_writer *writer, struct gzs_work *work,
				  const struct gzs_block_options *options, const struct gzs_block_plan *plan,
				  const uint8_t *raw);
/*
 * Writes a block without encoding it, from a reader's frame and payload. For a payload of the caller's own making,
 * `frame` needs only block, payload_bytes and raw_check, which is the gzs_check of the decoded bytes.
 */
enum gzs_status gzs_writer_copy(struct gzs_writer *writer, const struct gzs_frame *frame, const uint8_t *payload);
/* Writes the ranges frame that goes before a sealed block, unless `ranges` are empty. See block/ranges.h. */
enum gzs_status gzs_writer_put_ranges(struct gzs_writer *writer, const struct gzs_frame *block, struct gzs_span ranges);
/* Writes a frame whose payload is sealed. */
enum gzs_status gzs_writer_put(struct gzs_writer *writer, struct gzs_frame *frame, const uint8_t *payload);
enum gzs_status gzs_writer_end(struct gzs_writer *writer);
void gzs_writer_free(struct gzs_writer *writer);

#endif
