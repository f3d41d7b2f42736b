/*
 * Each 32-bit word as its difference from the prediction of an adaptive lattice filter (Burg's method, updated as it
 * goes). The decoder learns the same filter from the words that it has decoded, so no weights are stored, and the
 * filter follows a signal whose spectrum changes, such as sound. The column is cut into lanes, each with a
 * filter of its own, so that they decode side by side.
 */
#ifndef GZS_CODEC_PREDICT_ADAPTIVE_H
#define GZS_CODEC_PREDICT_ADAPTIVE_H

#include "base/step.h"
#include "cpu/adaptive_model.h"

void gzs_adaptive_forward(const struct gzs_kernels *kernels, const struct gzs_adaptive *filter, const uint32_t *words,
			  size_t count, uint32_t *residuals);
/* Writes the step. The residuals must follow. */
void gzs_adaptive_write(struct gzs_buffer *out, const struct gzs_adaptive *filter);
gzs_step_read gzs_adaptive_read;

#endif
