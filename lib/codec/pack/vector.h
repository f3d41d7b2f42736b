/* A packed column is a row of vectors. This is what its encoder and decoder agree on. */
#ifndef GZS_CODEC_PACK_VECTOR_H
#define GZS_CODEC_PACK_VECTOR_H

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

/* Lanes with room before them, for kernels that look back. */
struct gzs_terms {
	_Alignas(32) uint64_t before[4];
	union gzs_lanes lanes;
};

/* Integers as terms plus a base, and if the sum `runs`, plus the integer before, which for the first is `first`. */
struct gzs_sum {
	bool runs;
	uint64_t base;
	uint64_t first;
};

/* Some of a vector's positions: bit i % 64 of word i / 64. */
struct gzs_places {
	uint64_t words[GZS_VECTOR_VALUES / 64];
};

/* The first byte of a vector. */
enum {
	GZS_VECTOR_ORDER = 3, /* 0 to 2 differences, or GZS_VECTOR_CONSTANT */
	GZS_VECTOR_CONSTANT = 3,
	GZS_VECTOR_LITERAL = 4, /* of a constant vector: its value follows */
	GZS_VECTOR_ZIGZAG = 4,
	GZS_VECTOR_RESTARTS = 8,
	GZS_VECTOR_REBASES = 16,
	GZS_VECTOR_PATCHES = 32,
	GZS_VECTOR_NUDGES = 64,
	GZS_VECTOR_REPLACES = 128
};

/* How residuals stand for a vector's integers. All arithmetic wraps in the lane. */
struct gzs_prediction {
	unsigned order;
	bool zigzag;
	uint64_t base;
};

/* What a vector's differences start from: the integer before it, and the step that led to that. */
struct gzs_carry {
	uint64_t last;
	uint64_t step;
};

GZS_INLINE size_t gzs_whole_groups(size_t count)
{
	return (count + GZS_GROUP_VALUES - 1) / GZS_GROUP_VALUES * GZS_GROUP_VALUES;
}

/* Asks for the memory that the next vector will be written to. A wrong address does no harm. */
#define GZS_PREFETCH_NEXT_VECTOR(at, width) \
	__builtin_prefetch((const void *)((uintptr_t)(at) + GZS_VECTOR_VALUES * (width)), 1)

/* The carry out of a full vector. */
GZS_INLINE struct gzs_carry gzs_carry_after(const void *integers, unsigned lane)
{
	uint64_t last = gzs_word_get(integers, lane, GZS_VECTOR_VALUES - 1);
	return (struct gzs_carry){last, last - gzs_word_get(integers, lane, GZS_VECTOR_VALUES - 2)};
}

/* The lane that holds numbers of this many bits. */
GZS_INLINE unsigned gzs_lane_for(unsigned bits)
{
	return bits > 32 ? 8 : 4;
}

/* Lists the marked positions in order, and returns how many they are. */
GZS_INLINE size_t gzs_places_list(const struct gzs_places *marks, uint8_t *positions)
{
	size_t count = 0;
	for (unsigned word = 0; word < GZS_COUNT_OF(marks->words); word++)
		for (uint64_t left = marks->words[word]; left; left &= left - 1)
			positions[count++] = (uint8_t)(64 * word + (unsigned)__builtin_ctzll(left));
	return count;
}

#endif
