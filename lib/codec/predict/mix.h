/*
 * Residuals less a weighted sum of the residuals of earlier columns in the block. Each channel is first predicted from
 * its own past; what is left is often shared, as between the two sides of stereo sound or neighbouring electrodes.
 * Mixing the values instead would add rounding noise that prediction then amplifies.
 */
#ifndef GZS_CODEC_PREDICT_MIX_H
#define GZS_CODEC_PREDICT_MIX_H

#include "base/step.h"

#define GZS_MIX_MAX_TAPS 16
/* Weights count units of 2^-this. */
#define GZS_MIX_WEIGHT_BITS 12
/* The first weight may drift: from one stretch of so many words to the next, in steps of so many of its units. */
#define GZS_MIX_STRETCH 512
#define GZS_MIX_DRIFT_UNIT 128

/* The residuals that the columns of a block keep for one another. */
struct gzs_siblings {
	/* [0] is this column's array, and [-d] that of the column d before it, or NULL. Each starts as zeros. */
	int32_t *const *residuals;
	size_t earlier; /* how many columns come before this one */
	size_t rows;
	/* For the encoder: the distances of the columns that are worth a try. */
	size_t candidate_count;
	size_t candidates[GZS_MIX_MAX_TAPS];
};

struct gzs_mix {
	size_t first_row; /* with which the first word lines up */
	size_t tap_count;
	size_t distances[GZS_MIX_MAX_TAPS];
	int32_t weights[GZS_MIX_MAX_TAPS];
	const uint32_t *drifts; /* one for each stretch, of which the low 16 bits count; or NULL */
};

GZS_INLINE size_t gzs_mix_stretches(size_t count)
{
	return (count + GZS_MIX_STRETCH - 1) / GZS_MIX_STRETCH;
}

void gzs_mix_forward(const struct gzs_kernels *kernels, const struct gzs_mix *mix, const struct gzs_siblings *siblings,
		     const uint32_t *words, size_t count, uint32_t *rest);
/* Writes the step. The drifts, if any, and the rest must follow. */
void gzs_mix_write(struct gzs_buffer *out, const struct gzs_mix *mix);
/* One that is out of range fails the cursor. */
int32_t gzs_mix_read_weight(struct gzs_cursor *in);
/* Also keeps the words that it gives as its column's residuals. */
gzs_step_read gzs_mix_read;

#endif
