#include "cpu/sets.h"

#if defined(__x86_64__)

#include "cpu/avx512/text.h"

void gzs_kernels_make_avx512(struct gzs_kernels *table)
{
	*table = gzs_kernels_avx2;
	table->set = GZS_SET_AVX512;
	table->name = "avx512";
	add_text_kernels(table);
}

#endif
