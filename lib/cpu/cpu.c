#include "cpu/cpu.h"

#include "base/work.h"
#include "cpu/sets.h"

#include <pthread.h>
#include <stdlib.h>

const struct gzs_kernels gzs_kernels_portable = {.set = GZS_SET_PORTABLE, .name = "portable"};

static pthread_once_t once = PTHREAD_ONCE_INIT;
static const struct gzs_kernels *usable[4];
static const struct gzs_kernels *selected;

static void find_tables(void)
{
	size_t count = 0;
#if defined(__x86_64__)
	static struct gzs_kernels avx512;
	if (gzs_x86_has(GZS_AVX512_FEATURES)) {
		gzs_kernels_make_avx512(&avx512);
		usable[count++] = &avx512;
	}
	if (gzs_x86_has(GZS_AVX2_FEATURES))
		usable[count++] = &gzs_kernels_avx2;
	if (gzs_x86_has(GZS_128_FEATURES))
		usable[count++] = &gzs_kernels_sse4;
#elif defined(GZS_HAVE_NEON)
	usable[count++] = &gzs_kernels_neon;
#endif
	usable[count++] = &gzs_kernels_portable;

	const char *choice = getenv("GZS_CPU");
	selected = usable[0];
	for (size_t i = 0; choice && i < count; i++)
		if (strcmp(choice, usable[i]->name) == 0)
			selected = usable[i];
}

const struct gzs_kernels *gzs_kernels_usable(size_t index)
{
	pthread_once(&once, find_tables);
	return index < GZS_COUNT_OF(usable) ? usable[index] : NULL;
}

const struct gzs_kernels *gzs_kernels_select(void)
{
	pthread_once(&once, find_tables);
	return selected;
}

void gzs_work_init(struct gzs_work *work)
{
	*work = (struct gzs_work){.kernels = gzs_kernels_select()};
}
