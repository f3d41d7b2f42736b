/* Floats as n / 10^exponent, by one IEEE division in binary64; binary32 values round that quotient once more. */
#ifndef GZS_CODEC_TRANSFORM_DECIMAL_H
#define GZS_CODEC_TRANSFORM_DECIMAL_H

#include "base/powers.h"
#include "base/step.h"

/* The bits of the float of `width` 4 or 8 bytes that `n` stands for, where `power` is one of gzs_decimal_scales. */
GZS_INLINE uint64_t gzs_decimal_value(int64_t n, double power, unsigned width)
{
	double value = (double)n / power;
	return width == 8 ? gzs_f64_bits(value) : gzs_f32_bits((float)value);
}

/* `n_width` is 4, or 8 with a `width` of 8. */
struct gzs_map gzs_decimal_map(unsigned width, unsigned n_width, unsigned exponent);
/* The nearest n of each float. Where there is none, any n. */
void gzs_decimal_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *n,
			 size_t count);
void gzs_decimal_write(struct gzs_buffer *out, const struct gzs_map *map);
gzs_step_read gzs_decimal_read;

#endif
