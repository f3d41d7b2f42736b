#include "cpu/cpu.h"

#include <stdlib.h>

bool gzs_cpu_has_avx2(void)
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
