#ifndef GZS_CPU_X86_HASH_AVX2_H
#define GZS_CPU_X86_HASH_AVX2_H

#include "cpu/cpu.h"

/* XXH3_64bits. */
uint64_t gzs_hash_avx2(const void *data, size_t bytes);

#endif
