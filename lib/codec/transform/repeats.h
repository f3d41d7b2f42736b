/* LZ77 over whole words: each turn is a span of new words, then a copy. Left-over new words come last. */
#ifndef GZS_CODEC_TRANSFORM_REPEATS_H
#define GZS_CODEC_TRANSFORM_REPEATS_H

#include "base/step.h"

/* The lengths of the new spans, the lengths of the copies, their distances and the new words must follow. */
void gzs_repeats_write(struct gzs_buffer *out, size_t turn_count);
gzs_step_read gzs_repeats_read;

#endif
