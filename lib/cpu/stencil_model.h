/*
 * Printing numbers with a shuffle or two each. Numbers that differ only in the values of their digits share a stencil,
 * which says where each digit goes and what stands around them.
 */
#ifndef GZS_CPU_STENCIL_MODEL_H
#define GZS_CPU_STENCIL_MODEL_H

#include "base/bytes.h"

#define GZS_STENCIL_BYTES 32
#define GZS_STENCIL_BATCH 256
#define GZS_STENCIL_PLACE_BITS 9
#define GZS_STENCILS (1 << GZS_STENCIL_PLACE_BITS)
/* Picks from here on name the four top digits, and after those none. */
#define GZS_STENCIL_TOP 0x80
#define GZS_STENCIL_NO_DIGIT (GZS_STENCIL_TOP + 4)
/*
 * These make any exponent that a value can have positive. Long and short batches number their digits differently, so
 * they get different ones and never share a key.
 */
#define GZS_STENCIL_SHORT_BIAS 4096
#define GZS_STENCIL_LONG_BIAS 8192

struct gzs_stencil {
	uint8_t picks[GZS_STENCIL_BYTES]; /* which digit, counted from the left */
	uint8_t text[GZS_STENCIL_BYTES];  /* with '0' where a digit goes */
};

struct gzs_stencil_set {
	struct gzs_stencil at[GZS_STENCILS];
	uint64_t keys[GZS_STENCILS]; /* 0 for none */
	uint8_t longest;             /* the greatest length byte, with which the text of a stencil starts */
};

/* Each array has room to round the count up to 16. */
struct gzs_stencil_batch {
	/* Short numbers have 8 digits, in one part. Long ones have 4 top digits, and 16 in two parts. */
	uint32_t parts[2 * GZS_STENCIL_BATCH];
	uint64_t tops[GZS_STENCIL_BATCH]; /* a digit in each of the low four bytes, the first lowest */
	uint32_t keys[GZS_STENCIL_BATCH]; /* at first twice the biased exponent, plus 1 if the number is negative */
	uint8_t digits[16 * GZS_STENCIL_BATCH];
	size_t count;
	bool is_long;
};

/*
 * From its low end, a finished key has 8 times the place of its stencil, which is an offset into `keys` as it stands;
 * five bits for its first digit that is not 0; and what it was at first.
 */
#define GZS_STENCIL_OFFSET_MASK (8 * GZS_STENCILS - 8)
#define GZS_STENCIL_FIRST_SHIFT (3 + GZS_STENCIL_PLACE_BITS)
#define GZS_STENCIL_KEY_SHIFT (GZS_STENCIL_FIRST_SHIFT + 5)

#endif
