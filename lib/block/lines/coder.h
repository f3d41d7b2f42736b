/* Text to templates and columns, and back. The caller of each function releases the arena. */
#ifndef GZS_BLOCK_LINES_CODER_H
#define GZS_BLOCK_LINES_CODER_H

#include "block/table/table.h"

/* Whether a few samples of the text repeat enough fixed text for templates to be worth a try. */
enum gzs_status gzs_templates_promise(struct gzs_arena *arena, struct gzs_span raw, bool *promising);

/* Appends the coded text, or nothing if it has too little that repeats. */
enum gzs_status gzs_templates_encode(struct gzs_work *work, const struct gzs_table_options *options,
				     struct gzs_span raw, struct gzs_buffer *out);

/* Writes exactly `raw_bytes`. The coded text is untrusted. */
enum gzs_status gzs_templates_decode(struct gzs_work *work, struct gzs_span coded, uint8_t *raw, size_t raw_bytes);

#endif
