#include "cpu/sets.h"

#if defined(GZS_HAVE_NEON)

#include "cpu/neon/vector.h"

#include "cpu/simd/kernels.h"

const struct gzs_kernels gzs_kernels_neon = {.set = GZS_SET_128, .name = "neon", V_KERNELS};

#endif
