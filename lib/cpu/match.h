/*
 * Finds a byte among 16, for loops that are too short to repay the call of a kernel. Every x86-64 CPU has SSE2, so
 * nothing is chosen at run time.
 */
#ifndef GZS_CPU_MATCH_H
#define GZS_CPU_MATCH_H

#include "base/bytes.h"

#define GZS_MATCH_BYTES 16

/* A bit for each of the bytes at `at` that is `byte`, the first lowest. */
GZS_INLINE uint32_t gzs_match_portable(const uint8_t *at, uint8_t byte)
{
	const uint64_t ones = UINT64_C(0x0101010101010101);
	uint32_t bits = 0;
	for (unsigned i = 0; i < GZS_MATCH_BYTES; i += 8) {
		const uint64_t word = gzs_load_le64(at + i) ^ ones * byte;
		const uint64_t zeros = ~(((word & ones * 0x7f) + ones * 0x7f) | word) & ones * 0x80;
		/* The product has the top bits of the eight bytes side by side in its last byte. */
		bits |= (uint32_t)(zeros * UINT64_C(0x0002040810204081) >> 56) << i;
	}
	return bits;
}

#if defined(__SSE2__)
#include <emmintrin.h>

GZS_INLINE uint32_t gzs_match(const uint8_t *at, uint8_t byte)
{
	return (uint32_t)_mm_movemask_epi8(
		_mm_cmpeq_epi8(_mm_loadu_si128((const void *)at), _mm_set1_epi8((char)byte)));
}
#else
#define gzs_match gzs_match_portable
#endif

#endif
