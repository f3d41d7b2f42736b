/* What the kernels for text share. */
#ifndef GZS_CPU_AVX512_TEXT_LANES_H
#define GZS_CPU_AVX512_TEXT_LANES_H

#include "cpu/avx512/vector.h"

/* The first `count` of eight lanes, or all. */
V_INLINE __mmask8 first_of_eight(size_t count)
{
	return (__mmask8)_bzhi_u32(0xff, (uint32_t)GZS_MIN(count, 8));
}

#endif
