/* Kernels of codec/coder/ans.c, for 8 to 64 lanes. */
#ifndef GZS_CPU_X86_ANS_AVX2_H
#define GZS_CPU_X86_ANS_AVX2_H

#include "cpu/bins_model.h"

/* The bytes of words that one step may touch. */
#define GZS_ANS_REACH ((size_t)2 * GZS_MAX_LANES)

/* Writes words backwards from `words`, and returns their start. */
uint8_t *gzs_ans_encode_avx2(struct gzs_ans *ans, const uint8_t *symbols, const uint8_t *cells, size_t steps,
			     uint8_t *words);
/* Decodes steps while their words start at or before `last`, and returns how many. */
size_t gzs_ans_decode_avx2(struct gzs_ans *ans, const uint8_t **words, const uint8_t *last, uint8_t *symbols,
			   size_t steps);

#endif
