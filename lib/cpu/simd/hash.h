/* xxHash has its own code for 128-bit vectors. Built here it is unrolled, and so faster than in its library. */
#ifndef GZS_CPU_SIMD_HASH_H
#define GZS_CPU_SIMD_HASH_H

#include "cpu/simd/vector.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

V_KERNEL uint64_t hash(const void *data, size_t bytes)
{
	return XXH3_64bits(data, bytes);
}

#endif
