/*
 * Each 32-bit word as its difference from the prediction of an adaptive lattice filter (Burg's method, updated as it
 * goes). The decoder learns the same filter from the words that it has decoded, so no weights are stored, and the
 * filter follows a signal whose spectrum changes, such as sound.
 */
#ifndef GZS_CODEC_PREDICT_ADAPTIVE_H
#define GZS_CODEC_PREDICT_ADAPTIVE_H

#include "base/step.h"

/* The column is cut into this many parts, each with a filter of its own, so that they decode side by side. */
#define GZS_ADAPTIVE_LANES 8
#define GZS_ADAPTIVE_MAX_ORDER 16
#define GZS_ADAPTIVE_MAX_SHIFT 16
/* The filter sees words clamped to this many bits and a sign, so that a float holds them and can round to them. */
#define GZS_ADAPTIVE_INPUT_BITS 22

struct gzs_adaptive {
	uint32_t centre;
	unsigned shift;  /* the filter sees (word - centre) >> shift */
	unsigned order;  /* 8 or 16 */
	unsigned memory; /* it forgets over 2^memory words: 4 to 12 */
};

void gzs_adaptive_forward(const struct gzs_kernels *kernels, const struct gzs_adaptive *filter, const uint32_t *words,
			  size_t count, uint32_t *residuals);
/* Writes the step. The residuals must follow. */
void gzs_adaptive_write(struct gzs_buffer *out, const struct gzs_adaptive *filter);
gzs_step_read gzs_adaptive_read;

#endif
