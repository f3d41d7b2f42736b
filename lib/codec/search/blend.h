/* Fits one series of residuals to a few others, by weighted least squares on a sample. */
#ifndef GZS_CODEC_SEARCH_BLEND_H
#define GZS_CODEC_SEARCH_BLEND_H

#include "codec/predict/mix.h"

/*
 * Sets a weight, in the units of the mix step, for each of up to GZS_MIX_MAX_TAPS `others`: 0 for one that does not
 * pay. All have `count` words.
 */
void gzs_blend_fit(const int32_t *words, size_t count, const int32_t *const *others, size_t other_count,
		   int32_t *weights);

#endif
