#include "cpu/cpu.h"

#include <stdlib.h>

const struct gzs_kernels gzs_kernels_portable = {.vector = false};
static const struct gzs_kernels kernels_avx2 = {.vector = true};

static bool has_avx2(void)
{
#if GZS_HAVE_AVX2
	const char *choice = getenv("GZS_CPU");
	if (choice && strcmp(choice, "portable") == 0)
		return false;
	return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
	       __builtin_cpu_supports("fma");
#else
	return false;
#endif
}

const struct gzs_kernels *gzs_kernels_select(void)
{
	return has_avx2() ? &kernels_avx2 : &gzs_kernels_portable;
}
