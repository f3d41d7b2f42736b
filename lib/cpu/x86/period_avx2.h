#ifndef GZS_CPU_X86_PERIOD_AVX2_H
#define GZS_CPU_X86_PERIOD_AVX2_H

#include "cpu/cpu.h"

#define GZS_PIECE_BYTES 32
#define GZS_DISTANCE_MAX 15

/*
 * Compares `count` pieces, a multiple of 8, with the bytes `lag` after each. Returns the sum of costs[d], where d is
 * the distance between two bytes modulo 256, up to GZS_DISTANCE_MAX. A cost is below 32.
 */
uint32_t gzs_period_distance_avx2(const uint8_t *const *pieces, size_t count, size_t lag, const uint8_t *costs);

#endif
