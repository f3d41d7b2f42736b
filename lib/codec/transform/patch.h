/* Small corrections added to a few words of a column, such as floats that miss their decimal in the last place. */
#ifndef GZS_CODEC_TRANSFORM_PATCH_H
#define GZS_CODEC_TRANSFORM_PATCH_H

#include "base/step.h"

/* The words, the number skipped before each correction, and the corrections must follow. */
void gzs_patch_write(struct gzs_buffer *out, size_t patch_count);
gzs_step_read gzs_patch_read;

#endif
