/* The steps that need no tables: the words as they are, an even ramp, and one varint a word. Any width. */
#ifndef GZS_CODEC_TRANSFORM_PLAIN_H
#define GZS_CODEC_TRANSFORM_PLAIN_H

#include "base/step.h"

void gzs_store_write(struct gzs_buffer *out, unsigned width, const void *words, size_t count);
gzs_step_read gzs_store_read;

/* Writes nothing, and is false, unless all neighbours differ by the same amount. */
bool gzs_ramp_write(struct gzs_buffer *out, const struct gzs_kernels *kernels, unsigned width, const void *words,
		    size_t count);
gzs_step_read gzs_ramp_read;
/* True if the next column is one value throughout. It reads nothing. */
bool gzs_ramp_is_constant(const struct gzs_cursor *in);

size_t gzs_varints_bytes(unsigned width, const void *words, size_t count);
void gzs_varints_write(struct gzs_buffer *out, unsigned width, const void *words, size_t count);
gzs_step_read gzs_varints_read;

#endif
