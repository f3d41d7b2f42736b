/* Floats as offset + step * n: the counts of a converter times its gain, or a short decimal times a constant. */
#ifndef GZS_CODEC_TRANSFORM_AFFINE_H
#define GZS_CODEC_TRANSFORM_AFFINE_H

#include "codec/transform/decimal.h"

/* In place of an exponent: the value is offset + n / factor. */
#define GZS_AFFINE_DIVIDE (GZS_DECIMAL_MAX_EXPONENT + 1)

/*
 * The value is offset + n / 10^exponent * factor, in binary64. The forms differ only in how they round, and the one
 * that the data was made by gives it back to the last bit.
 */
struct gzs_affine {
	unsigned exponent;
	double factor;
	double offset;
};

/* Whether the factor and the offset are within the format's limits, which keep every value finite. */
bool gzs_affine_is_valid(struct gzs_affine affine);
/* To floats of `width` 4 or 8 bytes, from 32-bit integers. */
struct gzs_map gzs_affine_map(unsigned width, struct gzs_affine affine);
/* The nearest n of each float. Where there is none, any n. */
void gzs_affine_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *n,
			size_t count);
void gzs_affine_write(struct gzs_buffer *out, const struct gzs_map *map);
gzs_step_read gzs_affine_read;

#endif
