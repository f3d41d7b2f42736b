#include "cpu/sets.h"

#if defined(__x86_64__)

#include "cpu/avx2/vector.h"

#include "cpu/simd/kernels.h"

const struct gzs_kernels gzs_kernels_avx2 = {.set = GZS_SET_AVX2, .name = "avx2", V_KERNELS};

#endif
