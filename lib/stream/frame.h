/* A stream is a run of frames. Each has a head under its own check, and perhaps a payload. See gzs(5). */
#ifndef GZS_STREAM_FRAME_H
#define GZS_STREAM_FRAME_H

#include "block/block.h"

#define GZS_FORMAT_VERSION 1
#define GZS_MARKER_FIRST 0xf9
/* Marker, tag, length, up to 255 bytes of fields, check. */
#define GZS_HEAD_MAX_BYTES 263
/* What this release's heads take at most. */
#define GZS_HEAD_BOUND_BYTES 80
#define GZS_PAYLOAD_MAX_BYTES (GZS_BLOCK_MAX_BYTES + 65536)

enum gzs_frame_kind {
	GZS_FRAME_NONE, /* the input has ended */
	GZS_FRAME_HEADER,
	GZS_FRAME_BLOCK,
	GZS_FRAME_END,
	GZS_FRAME_SKIPPABLE,
	GZS_FRAME_UNKNOWN
};

/* How much of a stream's data comes before a frame. */
struct gzs_position {
	uint64_t bytes;
	uint64_t rows;
};

struct gzs_frame {
	enum gzs_frame_kind kind;
	size_t head_bytes;
	size_t payload_bytes;
	bool masked;
	bool is_ranges; /* a skippable frame with the ranges of the next block's columns: see block/ranges.h */
	uint32_t head_check;
	uint32_t payload_check;
	struct gzs_position position; /* of a block; an end mark's is the totals */
	struct gzs_block_head block;  /* a block's facts */
	uint32_t raw_check;           /* a block's */
	uint32_t chain;               /* an end mark's */
};

/* The low 32 bits of XXH3. */
uint32_t gzs_check(const struct gzs_kernels *kernels, const void *data, size_t bytes);
uint32_t gzs_chain(uint32_t chain, uint32_t head_check);
struct gzs_position gzs_frame_position_after(const struct gzs_frame *frame);

/* Writes the head of a header, block, end mark or ranges frame, and sets its head_bytes and head_check. */
void gzs_frame_store(struct gzs_frame *frame, uint8_t head[GZS_HEAD_BOUND_BYTES]);
/*
 * Reads the head at `data`. Sets kind to GZS_FRAME_NONE unless the head's check holds: then the status is
 * GZS_TRUNCATED if head_bytes are needed to tell, or GZS_CORRUPT. Any other failure is about what the head says.
 */
enum gzs_status gzs_frame_load(struct gzs_frame *frame, const uint8_t *data, size_t bytes);
/* What the marker and tag alone say, for wording a message. */
enum gzs_frame_kind gzs_frame_kind_claimed(const uint8_t *data, size_t bytes);
/* Where the first head starts that is intact or is cut short by the end of `data`; `bytes` if none does. */
size_t gzs_frame_find(const uint8_t *data, size_t bytes);

/* Sets the frame's payload fields. If a head could be found in the payload, they say that the caller must mask it. */
void gzs_frame_seal(struct gzs_frame *frame, const struct gzs_kernels *kernels, const uint8_t *payload, size_t bytes);
/* Its own inverse. `to` may be `from`. */
void gzs_frame_mask(const struct gzs_frame *frame, uint8_t *to, const uint8_t *from);

/* Makes the frame and the sealed payload of one block. Any thread may do this. */
enum gzs_status gzs_frame_encode(struct gzs_work *work, const struct gzs_block_options *options,
				 const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_frame *frame,
				 struct gzs_buffer *payload);
/* Decodes a checked payload to frame->block.raw_bytes at `raw`, and checks those. */
enum gzs_status gzs_frame_decode(struct gzs_work *work, const struct gzs_frame *frame, const uint8_t *payload,
				 uint8_t *raw);

#endif
