/*
 * Walks the frames of joined streams, and checks their order:
 *
 *	gzs_reader_init(&reader, read, seek, context);
 *	while ((status = gzs_reader_next(&reader)) == GZS_OK && reader.frame.kind != GZS_FRAME_NONE)
 *		if (reader.frame.kind == GZS_FRAME_BLOCK && wanted(&reader.frame.block))
 *			... gzs_reader_payload(&reader) or gzs_reader_decode(&reader, &work, &raw) ...
 *	gzs_reader_free(&reader);
 *
 * Every failure is described in `fault`. If `resumable` is then set, an unfinished stream is followed by a new one:
 * a tool should warn, go on with gzs_reader_next, and fail at the end.
 */
#ifndef GZS_STREAM_READER_H
#define GZS_STREAM_READER_H

#include "stream/fault.h"
#include "stream/frame.h"
#include "stream/source.h"

struct gzs_reader {
	struct gzs_frame frame;     /* a header, a block or an end mark */
	uint64_t offset;            /* of the frame in the input */
	uint64_t blocks;            /* so far, this one included, across joined streams */
	uint64_t streams;           /* likewise */
	const uint8_t *payload;     /* checked and unmasked, once fetched; valid until the next frame */
	struct gzs_buffer metadata; /* of the current stream: see stream/metadata.h */
	struct gzs_fault_record fault;
	bool resumable;
	bool in_row; /* the stream's blocks before this frame end inside a row; at a header, those of the last stream do
		      */
	size_t memory_limit; /* 0 for none. The caller applies it to blocks, and the reader to skippable frames. */
	bool impatient;      /* while pushed bytes are awaited, look for a sign that they will never come */

	struct gzs_source source;
	struct gzs_buffer unmasked;
	struct gzs_buffer ranges; /* the payload of the latest ranges frame */
	uint64_t ranges_end;      /* the offset behind that frame, where its block is */
	struct gzs_position expected;
	uint32_t chain;
	size_t to_skip;  /* of the last frame */
	size_t searched; /* of this frame, for another that cuts it short */
	const struct gzs_kernels *kernels;
	bool open;      /* a header has had no end mark yet */
	bool resyncing; /* the next intact head is taken as it comes */
	bool accepted;  /* no fault has been found in this frame */
	bool chained;   /* every frame of this stream has been seen */
};

/* `seek` may be NULL. Allocates nothing. */
void gzs_reader_init(struct gzs_reader *reader, gzs_read_fn *read, gzs_seek_fn *seek, void *context);
void gzs_reader_init_memory(struct gzs_reader *reader, const void *data, size_t bytes);
/* Starts on a new input of pushed bytes, keeping the memory. */
void gzs_reader_restart(struct gzs_reader *reader);
void gzs_reader_free(struct gzs_reader *reader);

/* Reads the next head, passing over any payload that was not fetched. A header's metadata is read with it. */
enum gzs_status gzs_reader_next(struct gzs_reader *reader);
/* What the frame before this block says of its columns, as in block/ranges.h; empty if there is none. */
struct gzs_span gzs_reader_ranges(const struct gzs_reader *reader);
/* The memory that the block's payload takes once fetched: for gzs_pool_admit. */
size_t gzs_reader_payload_cost(const struct gzs_reader *reader);
/* Under a limit on memory, call this before a payload is fetched: it frees what earlier ones took. */
enum gzs_status gzs_reader_trim(struct gzs_reader *reader);
/* Fetches and checks the block's payload. */
enum gzs_status gzs_reader_payload(struct gzs_reader *reader);
/* Up to `bytes` from the start of the block's payload, perhaps unchecked. They last until the next call. */
enum gzs_status gzs_reader_peek(struct gzs_reader *reader, size_t bytes, struct gzs_span *start);
/* Gives up the block's payload, unchecked if a head follows it. If none does, its writer may have been killed. */
enum gzs_status gzs_reader_skip(struct gzs_reader *reader);
/* Makes `own` keep the fetched `*payload`, which must be masked or pushed, past the next frame. */
enum gzs_status gzs_reader_detach(struct gzs_reader *reader, const uint8_t **payload, struct gzs_buffer *own);
/* Replaces the contents of `raw` by the block's decoded and checked bytes. */
enum gzs_status gzs_reader_decode(struct gzs_reader *reader, struct gzs_work *work, struct gzs_buffer *raw);
/* Records a failure of the caller's own in the current frame, and returns it. `what` may be NULL. */
enum gzs_status gzs_reader_fail(struct gzs_reader *reader, enum gzs_status status, const char *what);
/* Goes back to the start of an input that can seek, for a second pass. */
enum gzs_status gzs_reader_rewind(struct gzs_reader *reader);
/* After a failure, makes gzs_reader_next search for the next intact head. */
void gzs_reader_resync(struct gzs_reader *reader);

#endif
