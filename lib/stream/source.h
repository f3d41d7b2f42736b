/* A window on input that is in memory, is pulled from a callback, or is pushed in pieces. */
#ifndef GZS_STREAM_SOURCE_H
#define GZS_STREAM_SOURCE_H

#include "base/buffer.h"
#include "gzs_scan.h"

/* How much unused buffer gzs_source_trim lets be. */
#define GZS_SOURCE_SPARE_BYTES ((size_t)1 << 20)
#define GZS_SOURCE_LONG_BYTES ((size_t)64 << 10)

/* A zeroed struct waits for pushed bytes. */
struct gzs_source {
	const uint8_t *at;
	size_t left;
	uint64_t offset; /* of `at` in the input */
	size_t wanted;   /* what `left` must reach before a starved reader can go on */
	bool ended;      /* nothing follows the window */
	bool in_pages;   /* the buffer may move to huge pages, once GZS_SOURCE_LONG_BYTES have come */
	gzs_read_fn *read;
	gzs_seek_fn *seek;
	void *context;
	struct gzs_buffer buffer;
};

/* Starts on a new input, of pushed bytes, keeping the buffer. */
void gzs_source_restart(struct gzs_source *source);
/* Makes `data`, which is not copied, the whole input. */
void gzs_source_borrow(struct gzs_source *source, const void *data, size_t bytes);
/* Room for `bytes` after the window, which may move, or NULL. gzs_source_commit adds what was put there. */
uint8_t *gzs_source_room(struct gzs_source *source, size_t bytes);
void gzs_source_commit(struct gzs_source *source, size_t bytes);
/* Gives `own` the buffer with all that was dropped from pushed input, and goes on in a copy of the window. */
enum gzs_status gzs_source_hand_over(struct gzs_source *source, struct gzs_buffer *own);
/*
 * Makes `own` keep the `bytes` at `*data`, which have just been dropped from pushed input, so that they stay put while
 * the input goes on. They are copied, unless they fill most of the buffer.
 */
enum gzs_status gzs_source_detach(struct gzs_source *source, const uint8_t **data, size_t bytes,
				  struct gzs_buffer *own);
/* Gives back the memory that an earlier, larger window took. The window may move. */
enum gzs_status gzs_source_trim(struct gzs_source *source);
/* Widens the window to `bytes`. GZS_TRUNCATED if the input has ended, or if more must be pushed. */
enum gzs_status gzs_source_want(struct gzs_source *source, size_t bytes);
/* Passes over `*bytes`, which may reach past the window, and lowers that count as it goes. */
enum gzs_status gzs_source_skip(struct gzs_source *source, size_t *bytes);
/* GZS_IO_FAILED unless the source can seek to `offset`. */
enum gzs_status gzs_source_seek(struct gzs_source *source, uint64_t offset);

GZS_INLINE void gzs_source_drop(struct gzs_source *source, size_t bytes)
{
	if (bytes == 0)
		return;
	source->at += bytes;
	source->left -= bytes;
	source->offset += bytes;
}

GZS_INLINE bool gzs_source_starved(const struct gzs_source *source)
{
	return !source->ended && source->left < source->wanted;
}

#endif
