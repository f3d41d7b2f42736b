/* The table of each instruction set. Only those that the target machine may have are built. */
#ifndef GZS_CPU_SETS_H
#define GZS_CPU_SETS_H

#include "cpu/cpu.h"

#if defined(__x86_64__)
extern const struct gzs_kernels gzs_kernels_avx2, gzs_kernels_sse4;
/* The table of AVX2, with a kernel of AVX-512 wherever one measured faster. */
void gzs_kernels_make_avx512(struct gzs_kernels *table);
#endif

#if defined(__aarch64__) && defined(__ARM_NEON) && !GZS_BIG_ENDIAN
#define GZS_HAVE_NEON
extern const struct gzs_kernels gzs_kernels_neon;
#endif

#endif
