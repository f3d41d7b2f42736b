/* A column as parts of one length, each a column with its own recipe. The last may be shorter. Any width. */
#ifndef GZS_CODEC_TRANSFORM_SPLIT_H
#define GZS_CODEC_TRANSFORM_SPLIT_H

#include "base/step.h"

/* The parts must follow. */
void gzs_split_write(struct gzs_buffer *out, size_t part_count);
gzs_step_read gzs_split_read;

#endif
