/* binary32 values that were rounded to some decimal places and are held as binary64, as text printed by %f gives. */
#ifndef GZS_CODEC_TRANSFORM_ROUNDED_H
#define GZS_CODEC_TRANSFORM_ROUNDED_H

#include "base/step.h"

/* The last power of ten whose product with any binary32 is exact in binary64. */
#define GZS_ROUNDED_MAX_PLACES 12

struct gzs_map gzs_rounded_map(unsigned places);
/* The nearest binary32 of each value, or 0 if that could not map back. */
void gzs_rounded_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *to,
			 size_t count);
void gzs_rounded_write(struct gzs_buffer *out, const struct gzs_map *map);
gzs_step_read gzs_rounded_read;

#endif
