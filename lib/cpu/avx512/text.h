/* The kernels that read and print text. */
#ifndef GZS_CPU_AVX512_TEXT_H
#define GZS_CPU_AVX512_TEXT_H

#include "cpu/avx512/vector.h"

static void add_text_kernels(struct gzs_kernels *table)
{
	(void)table;
}

#endif
