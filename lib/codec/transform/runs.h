/* Each run of equal words as its length and one word. */
#ifndef GZS_CODEC_TRANSFORM_RUNS_H
#define GZS_CODEC_TRANSFORM_RUNS_H

#include "base/step.h"

/* `changes` marks each word that differs from the next. `lengths` and `heads` have room for every run. */
void gzs_runs_forward(unsigned width, const void *words, size_t count, const uint64_t *changes, uint32_t *lengths,
		      void *heads);
/* The lengths and then the heads must follow. */
void gzs_runs_write(struct gzs_buffer *out, size_t run_count);
gzs_step_read gzs_runs_read;

#endif
