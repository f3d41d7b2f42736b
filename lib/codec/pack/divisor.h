/* A vector's integers as start + divisor * quotient, in the wrapping arithmetic of their lane. */
#ifndef GZS_CODEC_PACK_DIVISOR_H
#define GZS_CODEC_PACK_DIVISOR_H

#include "codec/pack/vector.h"

struct gzs_scale {
	uint64_t start;
	uint64_t divisor;
};

/* The common divisor of the steps between the integers, or 1 if dividing by it would not pay. */
uint64_t gzs_divisor_find(const void *integers, unsigned lane, size_t count);

/*
 * Turns integers into quotients. One that is no multiple gets a large quotient that still multiplies back, unless it
 * lacks a factor of two: then the result is false, and the integers are lost.
 */
bool gzs_divisor_divide(const struct gzs_kernels *kernels, struct gzs_scale scale, void *integers, unsigned lane,
			size_t count);

void gzs_divisor_multiply(const struct gzs_kernels *kernels, struct gzs_scale scale, void *quotients, unsigned lane,
			  size_t count);

#endif
