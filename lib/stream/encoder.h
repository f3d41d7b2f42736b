/* The encoder's state, shared by its options and its work. */
#ifndef GZS_STREAM_ENCODER_H
#define GZS_STREAM_ENCODER_H

#include "detect/split.h"
#include "stream/pool.h"
#include "stream/source.h"
#include "stream/writer.h"

struct gzs_encoder {
	struct gzs_block_options options;
	unsigned threads;
	struct gzs_buffer metadata;
	const char *message;
	char composed[400]; /* a message that is not a constant */

	bool open;            /* between begin and end */
	bool borrowed;        /* `pending` is the caller's memory */
	bool timed;           /* a block has had a time range */
	bool in_row;          /* the last block ends inside a row */
	enum gzs_status stop; /* what ended the stream early */
	const uint8_t *room;
	struct gzs_source pending; /* the input that is in no block yet */
	struct gzs_splitter splitter;
	struct gzs_pool pool;
	struct gzs_writer writer;
};

/*
 * gzs_encoder_end for a live input, whose writer may have died in mid-row. Such a row is marked, and readers take it as
 * torn once another stream follows. If the log was `interrupted` that is certain, so an empty stream follows at once.
 */
enum gzs_status gzs_encoder_end_log(struct gzs_encoder *encoder, bool interrupted);
/* Returns `status`. With a null `message`, the status's own text is kept. */
enum gzs_status gzs_encoder_fail(struct gzs_encoder *encoder, enum gzs_status status, const char *message);

#endif
