#include "cpu/sets.h"

#if defined(__x86_64__)

#include <immintrin.h>

/* The switches that xxHash offers its own dispatcher: AVX2 code in a file that is not built with -mavx2. */
#define XXH_INLINE_ALL
#define XXH_X86DISPATCH
#define XXH_DISPATCH_AVX2 1
#define XXH_TARGET_AVX2 GZS_AVX2
#define XXH_VECTOR 2
#define XXH_ACC_ALIGN 64

#if defined(__clang__)
#pragma clang attribute push(GZS_AVX2, apply_to = function)
#else
#define PRAGMA(words) _Pragma(#words)
#define TARGET(features) PRAGMA(GCC target(features))
TARGET(GZS_AVX2_FEATURES)
/* gcc folds a plain load into both of its uses, and so pays twice for data that straddles lines of the cache. */
#define _mm256_loadu_si256 _mm256_lddqu_si256
#endif
#include <xxhash.h>
#if defined(__clang__)
#pragma clang attribute pop
#endif

GZS_AVX2 uint64_t gzs_hash_avx2(const void *data, size_t bytes)
{
	return XXH3_64bits(data, bytes);
}

#endif
