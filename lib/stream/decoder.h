/* The decoder's state, shared by its options and its work. */
#ifndef GZS_STREAM_DECODER_H
#define GZS_STREAM_DECODER_H

#include "stream/loss.h"
#include "stream/pool.h"
#include "stream/reader.h"

/* Where one input's decoding stands. */
struct gzs_decoder_run {
	bool open;
	bool in_block;         /* a head has been read, and its payload is awaited */
	enum gzs_status stop;  /* what ended the run early */
	enum gzs_status first; /* the first fault that it went on after */
	bool described;        /* the decoder's fault has more to say on `stop` than its status does */
	bool in_records;       /* the last block has binary records */
	uint64_t torn_at;      /* the end mark of a stream that ended inside a row, or else 0 */
	const uint8_t *room;
	gzs_write_fn *write;
	void *context;
	bool direct; /* the input is borrowed, and the output goes straight to `out` */
	uint8_t *out;
	size_t capacity;
	size_t assigned; /* of `out`, to jobs */
	size_t written;
};

struct gzs_decoder {
	unsigned threads;
	bool recover;
	gzs_fault_fn *report;
	gzs_fault_fn *warn;
	void *report_context;
	struct gzs_decoder_run run;
	struct gzs_reader reader;
	struct gzs_pool pool;
	struct gzs_loss loss;
	struct gzs_fault_record fault;
};

/*
 * `warn` hears of each torn row in a stream that is otherwise whole, with a fault whose status is GZS_OK. It has the
 * context of gzs_decoder_set_report.
 */
void gzs_decoder_set_warning(struct gzs_decoder *decoder, gzs_fault_fn *warn);

#endif
