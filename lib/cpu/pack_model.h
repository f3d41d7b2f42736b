/* The vectors of the pack codec, as its portable code and its kernels share them. */
#ifndef GZS_CPU_PACK_MODEL_H
#define GZS_CPU_PACK_MODEL_H

#include "base/bytes.h"

/* Values in every vector but a column's last. A position in one fits a byte. */
#define GZS_VECTOR_VALUES 256
/* Kernels work on whole groups of this many values, so their arrays have room for a full vector. */
#define GZS_GROUP_VALUES 32

/* A vector's integers, in lanes of 4 or 8 bytes. A kernel may write one group past those it is asked for. */
union gzs_lanes {
	_Alignas(32) uint32_t narrow[GZS_VECTOR_VALUES + GZS_GROUP_VALUES];
	uint64_t wide[GZS_VECTOR_VALUES + GZS_GROUP_VALUES];
};

/* Lanes with room before them, for kernels that look back. For a sum, that room holds zeros. */
struct gzs_terms {
	_Alignas(32) uint64_t before[4];
	union gzs_lanes lanes;
};

/* What a vector's differences start from: the integer before it, and the step that led to that. */
struct gzs_carry {
	uint64_t last;
	uint64_t step;
};

/* Where the terms of a sum are. Portable C takes only the first, and so do the kernels for terms of 8 bytes. */
enum gzs_term_source {
	GZS_TERMS_LANES,
	GZS_TERMS_NONE, /* all are 0 */
	GZS_TERMS_PACKED,
	GZS_TERMS_PATCHED /* packed, but for the high bits in the lanes, which are left as zeros */
};

/* The most bits that packed terms can have, so that each lies within 4 bytes. */
#define GZS_TERMS_MAX_PACKED_BITS 25
/* The same for lanes of 2 bytes, which only packed terms of such values can have. Their patches may add one more. */
#define GZS_TERMS_MAX_SHORT_BITS 15
/* The terms of 8-byte integers can have lanes of 4 up to here, where the sum of four of them still fits with a sign. */
#define GZS_TERMS_MAX_NARROW_BITS 29

/* Integers as terms plus a base, and if the sum `runs`, plus the integer before. */
struct gzs_sum {
	bool runs;
	uint64_t base;
	struct gzs_carry carry; /* into the first integer, and afterwards out of the last */
	unsigned lane;          /* of the terms */
	enum gzs_term_source source;
	/* The rest matters only for packed terms. */
	const uint8_t *packed;
	unsigned bits;
	bool zigzag;
};

/* Some of a vector's positions: bit i % 64 of word i / 64. */
struct gzs_places {
	uint64_t words[GZS_VECTOR_VALUES / 64];
};

/* How residuals stand for a vector's integers. All arithmetic wraps in the lane. */
struct gzs_prediction {
	unsigned order;
	bool zigzag;
	uint64_t base;
};

GZS_INLINE size_t gzs_whole_groups(size_t count)
{
	return (count + GZS_GROUP_VALUES - 1) / GZS_GROUP_VALUES * GZS_GROUP_VALUES;
}

/* Asks for the memory that the next vector will be written to. A wrong address does no harm. */
#define GZS_PREFETCH_NEXT_VECTOR(at, width) \
	__builtin_prefetch((const void *)((uintptr_t)(at) + GZS_VECTOR_VALUES * (width)), 1)

/* Up to here a quotient is far enough from a tie for the vector kernels to get it without dividing. */
#define GZS_FORM_MAX_EXPONENT 20

/* The numbers are stored in streams. */
enum gzs_form_kind {
	GZS_FORM_PLAIN = 0,
	GZS_FORM_ROTATED = 1,      /* the top bit moves to the bottom: for floats whose sign keeps changing */
	GZS_FORM_DECIMAL = 2,      /* 32-bit integers over a power of ten */
	GZS_FORM_LONG_DECIMAL = 3, /* 52-bit integers */
};

struct gzs_form {
	unsigned width; /* of the values */
	enum gzs_form_kind kind;
	bool narrow; /* f64 values that are f32 */
	unsigned exponent;
	bool product; /* an f64 decimal is its integer times 0.1, 0.01 ..., as scale factors make it */
};

/* The size from which a decimal's integer is out of range. */
GZS_INLINE double gzs_form_limit(struct gzs_form form)
{
	return form.kind == GZS_FORM_DECIMAL ? 0x1p31 - 1 : 0x1p51 - 1;
}

/* Adding this rounds a number within the limits to an integer, which the low 52 bits then hold, plus 2^51. */
#define GZS_FORM_ROUNDER 0x1.8p52
#define GZS_FORM_LOOSE_BITS 3

#endif
