#include "cpu/sets.h"

#if defined(__x86_64__)

#include "cpu/sse4/vector.h"

#include "cpu/simd/kernels.h"

const struct gzs_kernels gzs_kernels_sse4 = {.set = GZS_SET_128, .name = "sse4", V_KERNELS};

#endif
