/* Steps on the bits of floats: binary32 held as binary64, and integers that sort as the floats do. */
#ifndef GZS_CODEC_TRANSFORM_FLOATS_H
#define GZS_CODEC_TRANSFORM_FLOATS_H

#include "base/step.h"

struct gzs_map gzs_widen_map(void);
/* Cuts each binary64 to binary32. Only zeros, infinities, NaNs and normal numbers that lose nothing map back. */
void gzs_widen_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *to,
		       size_t count);
void gzs_widen_write(struct gzs_buffer *out, const struct gzs_map *map);
gzs_step_read gzs_widen_read;

/* Flips all bits but the sign of a negative word, which is its own inverse. */
GZS_INLINE uint64_t gzs_order_word(uint64_t word, unsigned width)
{
	return gzs_word_signed(word, width) < 0 ? word ^ gzs_low_mask(8 * width - 1) : word;
}

/* For widths 2, 4 and 8. */
struct gzs_map gzs_order_map(unsigned width);
void gzs_order_write(struct gzs_buffer *out, const struct gzs_map *map);
gzs_step_read gzs_order_read;

#endif
