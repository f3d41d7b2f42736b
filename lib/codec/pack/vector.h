/* A packed column is a row of vectors. This is what its encoder and decoder agree on. */
#ifndef GZS_CODEC_PACK_VECTOR_H
#define GZS_CODEC_PACK_VECTOR_H

#include "cpu/pack_model.h"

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
