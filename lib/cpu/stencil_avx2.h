/*
 * Printing numbers with one shuffle each. Numbers that differ only in the values of their digits share a stencil,
 * which says where each digit goes and what stands around them.
 */
#ifndef GZS_CPU_STENCIL_AVX2_H
#define GZS_CPU_STENCIL_AVX2_H

#include "cpu/cpu.h"

#define GZS_STENCIL_BYTES 32
#define GZS_STENCILS 256
#define GZS_STENCIL_NO_DIGIT 0x80
#define GZS_STENCIL_TOP_DIGIT 0xc0

struct gzs_stencil {
	uint8_t picks[GZS_STENCIL_BYTES]; /* which of the low digits, counted from the left; or one of the above */
	uint8_t text[GZS_STENCIL_BYTES];  /* with '0' where a digit goes */
};

/* A number's key has the place of its stencil in its low byte, and is never 0. */
struct gzs_stencils {
	struct gzs_stencil at[GZS_STENCILS];
	uint32_t keys[GZS_STENCILS];
};

/* Each array has room for three more numbers than there are. */
struct gzs_stencil_input {
	uint8_t *digits; /* 8 or 16 for each number, from 0 to 9 */
	uint8_t *tops;   /* the digit before the 16 */
	uint32_t *keys;
};

/* Takes numbers as 8 digits. False if one needs more. Up to three values past the last are read. */
bool gzs_stencil_short_avx2(const int32_t *values, size_t count, const struct gzs_stencil_input *input);

/*
 * Takes sizes below 10^17 as 17 digits. On entry keys[i] holds the sign in bit 0, and from bit 1 up anything else
 * below 2^16 that the stencil depends on. Either that or the length of the number may vary much, but not both.
 */
void gzs_stencil_long_avx2(const uint64_t *sizes, size_t count, const struct gzs_stencil_input *input);

/* Writes number i to out + i * stride, from `first` on. Returns `count`, or the first that has no stencil yet. */
size_t gzs_stencil_print_avx2(const struct gzs_stencils *stencils, const struct gzs_stencil_input *input, bool is_long,
			      size_t first, size_t count, uint8_t *out, size_t stride);

#endif
