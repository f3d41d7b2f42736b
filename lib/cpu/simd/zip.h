/* Transposing in registers. */
#ifndef GZS_CPU_SIMD_ZIP_H
#define GZS_CPU_SIMD_ZIP_H

#include "cpu/simd/vector.h"

/*
 * Zips the first half of `count` vectors with the second, `rounds` times. Number the words of the same half of all
 * vectors in turn: each round rotates the bits of that number left by one. So log2(side) rounds transpose a square.
 */
V_INLINE void zip_rounds(vec *vectors, size_t count, size_t rounds, unsigned width)
{
	V_UNROLL(4)
	for (size_t round = 0; round < rounds; round++) {
		vec next[16];
		V_UNROLL(16)
		for (size_t i = 0; i < count; i++)
			next[i] = v_zip(width, i % 2, vectors[i / 2], vectors[i / 2 + count / 2]);
		V_UNROLL(16)
		for (size_t i = 0; i < count; i++)
			vectors[i] = next[i];
	}
}

/* Moves 8 words of each lane to a vector for each step, or back. The lanes lie `lane_count` words apart. */
V_INLINE void move_steps(bool back, uint32_t *words, size_t lane_count, vec tile[8])
{
	for (size_t first = 0; first < 8; first += 4) {
		uint32_t *low = words + first;
		uint32_t *high = low + (V_HALVES - 1) * 4 * lane_count;
		for (size_t i = 0; i < 4 && !back; i++)
			tile[first + i] = v_load_halves(low + i * lane_count, high + i * lane_count);
		zip_rounds(tile + first, 4, 2, 4);
		for (size_t i = 0; i < 4 && back; i++)
			v_store_halves(low + i * lane_count, high + i * lane_count, tile[first + i]);
	}
}

#endif
