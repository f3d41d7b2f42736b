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

#endif
