/* The stream that a cut writes: rows to be encoded, and whole blocks between them. */
#ifndef GZS_QUERY_SINK_H
#define GZS_QUERY_SINK_H

#include "stream/writer.h"

struct gzs_sink {
	gzs_write_fn *write;
	void *context;
	struct gzs_writer writer;
	bool open;

	/* The rows' shape is known, and must agree with that of copied blocks, so it is not looked for again. */
	struct gzs_block_plan plan;
	struct gzs_block_options options;
	struct gzs_buffer pending;
	size_t block_bytes;       /* a block ends with the first put that makes it this long */
	size_t header_bytes;      /* at the front of what is pending, in UTF-8 */
	struct gzs_span line_end; /* that the last row lacks, and needs if more follows */
	struct gzs_work work;
};

void gzs_sink_init(struct gzs_sink *sink, gzs_write_fn *write, void *context);
/* Makes a new sink take its memory from `budget`, in blocks that leave most of that to others. */
void gzs_sink_limit(struct gzs_sink *sink, struct gzs_budget *budget);
void gzs_sink_free(struct gzs_sink *sink);

/* Begins a stream. Before rows are put, set the plan's layout and, for text, its table. */
enum gzs_status gzs_sink_begin(struct gzs_sink *sink, const struct gzs_buffer *metadata);
enum gzs_status gzs_sink_end(struct gzs_sink *sink);
/* Writes the rows that have been put, and leaves the stream open. */
enum gzs_status gzs_sink_flush(struct gzs_sink *sink);

/* These take whole rows, or what stands above the first. Text is in UTF-8 if it is to become UTF-16. */
enum gzs_status gzs_sink_put(struct gzs_sink *sink, const uint8_t *data, size_t bytes);
enum gzs_status gzs_sink_put_header(struct gzs_sink *sink, struct gzs_span header);
/* Puts the `line_end`, if any. */
enum gzs_status gzs_sink_end_line(struct gzs_sink *sink);
/* If nothing but this header has been put, takes it back, so that a block that has it can be copied. */
bool gzs_sink_forgo_header(struct gzs_sink *sink, struct gzs_span header);
/* `ranges` are those that came with the block, if it is as it was read; else empty. */
enum gzs_status gzs_sink_copy(struct gzs_sink *sink, const struct gzs_frame *frame, const uint8_t *payload,
			      struct gzs_span ranges);

#endif
