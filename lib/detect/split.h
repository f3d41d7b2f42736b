/* The serial part of encoding: finds the layout of the input, and where each block ends. */
#ifndef GZS_DETECT_SPLIT_H
#define GZS_DETECT_SPLIT_H

#include "block/block.h"
#include "detect/detect.h"
#include "detect/lines_split.h"
#include "detect/table_split.h"

enum gzs_split_mode {
	GZS_SPLIT_MORE,  /* more input may follow, and a block can wait for it */
	GZS_SPLIT_FLUSH, /* more input may follow, but all that is here must go */
	GZS_SPLIT_END
};

#define GZS_SPLIT_HISTORY_BYTES 8192

/* Callers read `need` only. */
struct gzs_splitter {
	size_t need; /* with fewer bytes than this, GZS_SPLIT_MORE gives no block; any call may change it */
	const struct gzs_block_options *options;
	struct gzs_guess guess; /* its lead is what is still to come of it */
	bool in_row;            /* that lead is the rest of a record */
	uint64_t span;          /* the input that the guess is still good for */
	bool bounded;           /* no block reaches past the span */
	bool has_begun;
	bool in_file; /* a header has gone by, so arrays of any type may follow */
	bool in_archive;
	const struct gzs_container_format *format; /* of the file whose data the span is, or NULL */
	uint64_t trailer_bytes;                    /* of that file */
	struct gzs_signals signals;
	struct gzs_table_splitter table;
	struct gzs_lines_splitter lines;
	/* Flushes are often too short to show a layout, so they are looked at together. */
	bool settled; /* the guess rests on no less than a full history */
	size_t history_bytes;
	uint8_t history[GZS_SPLIT_HISTORY_BYTES];
};

/* Starts a stream. `options` must outlive the splitter, which owns no memory. */
void gzs_splitter_init(struct gzs_splitter *splitter, const struct gzs_block_options *options);

/* The most that `need` can become, which is also the size of the largest block. */
size_t gzs_split_most_bytes(const struct gzs_block_options *options);
/* Without a window or a flush, blocks hold at least this many bytes on average, the last one aside. */
size_t gzs_split_least_bytes(const struct gzs_block_options *options);

/*
 * Plans the next block from the `bytes` at `data`, which is all the input that is in no block yet. The caller drops
 * plan->bytes of it and calls again, until that is 0: more input is needed, or `bytes` was 0. Only the first `need`
 * bytes are looked at, so the plans do not depend on how the input arrived.
 */
enum gzs_status gzs_split(struct gzs_splitter *splitter, struct gzs_work *work, const uint8_t *data, size_t bytes,
			  enum gzs_split_mode mode, struct gzs_block_plan *plan);

#endif
