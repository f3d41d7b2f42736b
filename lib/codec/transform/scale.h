/* word = base + factor * n, wrapping, with n signed and 4 or 8 bytes wide: common divisors and changes of width. */
#ifndef GZS_CODEC_TRANSFORM_SCALE_H
#define GZS_CODEC_TRANSFORM_SCALE_H

#include "base/step.h"

struct gzs_map gzs_scale_map(unsigned width, unsigned n_width, uint64_t base, uint64_t factor);
/* The n of each word, for a factor above 0. A word that has none gets an n that does not map back to it. */
void gzs_scale_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *n,
		       size_t count);
void gzs_scale_write(struct gzs_buffer *out, const struct gzs_map *map);
gzs_step_read gzs_scale_read;

#endif
