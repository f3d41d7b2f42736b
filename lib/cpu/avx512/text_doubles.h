/* Between doubles and their decimal digits. These kernels are built apart, with vector operations of their own. */
#ifndef GZS_CPU_AVX512_TEXT_DOUBLES_H
#define GZS_CPU_AVX512_TEXT_DOUBLES_H

#include "cpu/cpu.h"

void gzs_kernels_add_avx512_doubles(struct gzs_kernels *table);

#endif
