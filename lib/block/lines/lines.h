/*
 * The block codec for text whose records repeat a few shapes around numbers, times and tags: JSON, metrics, XML, logs.
 * It needs no grammar, and gives back any bytes; block/lines/format.h has the model. If the text is in one of the
 * formats of text/line_format.h, the block also counts its rows and has their range of time.
 */
#ifndef GZS_BLOCK_LINES_LINES_H
#define GZS_BLOCK_LINES_LINES_H

#include "block/block.h"

/* As a gzs_block_type's. It takes any plan with a line format, and other text where that pays. */
enum gzs_status gzs_lines_encode(struct gzs_work *work, const struct gzs_block_options *options,
				 const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				 struct gzs_buffer *out);
enum gzs_status gzs_lines_decode(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				 size_t payload_bytes, uint8_t *raw);

/* The numbers are stored in streams. */
enum gzs_lines_form { GZS_LINES_STORED = 0, GZS_LINES_ZSTD = 1, GZS_LINES_TEMPLATES = 2 };

/* An opened block. It points into the payload. */
struct gzs_lines {
	struct gzs_line_syntax syntax; /* under which the head's rows and times were found */
	enum gzs_lines_form form;
	struct gzs_span body;
};

enum gzs_status gzs_lines_open(struct gzs_span payload, struct gzs_lines *lines);

#endif
