#ifndef GZS_CODEC_SEARCH_REGRESSION_H
#define GZS_CODEC_SEARCH_REGRESSION_H

#include "codec/search/sequence.h"
#include "cpu/linear_model.h"

/*
 * Fits linear prediction to a sample of 32-bit integers, with taps around the multiples of `period` unless that is 1.
 * Returns what it would save on each value, in units of 1 / GZS_BIT. The model is only of use if that is above 0.
 */
int64_t gzs_regression_fit(struct gzs_search *search, const struct gzs_sequence *sequence, size_t period,
			   struct gzs_linear *model);

#endif
