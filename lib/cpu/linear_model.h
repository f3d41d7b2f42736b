/*
 * Linear prediction of 32-bit words, in integers so that every machine agrees. A word is remembered as a saturated
 * 16-bit number, which bounds the harm of an outlier and lets one instruction weigh two neighbouring words.
 */
#ifndef GZS_CPU_LINEAR_MODEL_H
#define GZS_CPU_LINEAR_MODEL_H

#include "base/bytes.h"

/* The column is cut into this many parts, each predicted from its own past, so that they decode side by side. */
#define GZS_LINEAR_LANES 8
#define GZS_LINEAR_MAX_PAIRS 32
#define GZS_LINEAR_MAX_LAG 32768
#define GZS_LINEAR_MAX_SHIFT 16

/* Weights for the words `lag` and `lag` + 1 back. */
struct gzs_tap_pair {
	uint32_t lag;
	int16_t weights[2];
};

struct gzs_linear {
	uint32_t centre;
	unsigned memory_shift;
	unsigned weight_shift;
	unsigned pair_count;
	struct gzs_tap_pair pairs[GZS_LINEAR_MAX_PAIRS]; /* the lags are odd, and rise from 1 */
};

GZS_INLINE int16_t gzs_linear_memory(uint32_t word, uint32_t centre, unsigned memory_shift)
{
	int32_t memory = (int32_t)(word - centre) >> memory_shift;
	return (int16_t)GZS_MAX(GZS_MIN(memory, INT16_MAX), INT16_MIN);
}

/* How far back the model looks. */
GZS_INLINE size_t gzs_linear_reach(const struct gzs_linear *model)
{
	return model->pairs[model->pair_count - 1].lag + 1;
}

#endif
