/* Each word but the first as its wrapping difference from the one `lag` before, or, until there is one, the last. */
#ifndef GZS_CODEC_PREDICT_DELTA_H
#define GZS_CODEC_PREDICT_DELTA_H

#include "base/step.h"

/* Writes the step and fills `deltas` with the count - 1 words that must follow. */
void gzs_delta_write(struct gzs_buffer *out, const struct gzs_kernels *kernels, unsigned width, const void *words,
		     size_t count, size_t lag, void *deltas);
gzs_step_read gzs_delta_read;

#endif
