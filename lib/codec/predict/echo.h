/*
 * Residuals less a weighted sum of residuals far back in the same column. In a stack of grids, each point is first
 * predicted from its neighbours in its own grid; what is left often resembles what was left one grid earlier.
 */
#ifndef GZS_CODEC_PREDICT_ECHO_H
#define GZS_CODEC_PREDICT_ECHO_H

#include "base/step.h"

#define GZS_ECHO_MAX_TAPS 8
/* So many words never depend on one another, and decode side by side. */
#define GZS_ECHO_MIN_LAG 256

/* The weights are in the units of the mix step. */
struct gzs_echo {
	size_t tap_count;
	size_t lags[GZS_ECHO_MAX_TAPS];
	int32_t weights[GZS_ECHO_MAX_TAPS];
};

void gzs_echo_forward(const struct gzs_kernels *kernels, const struct gzs_echo *echo, const uint32_t *words,
		      size_t count, uint32_t *rest);
/* Writes the step. The rest must follow. */
void gzs_echo_write(struct gzs_buffer *out, const struct gzs_echo *echo);
gzs_step_read gzs_echo_read;

#endif
