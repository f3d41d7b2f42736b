/* What a sequence would cost, judged from a sample. All results are for one value, in units of 1 / GZS_BIT. */
#ifndef GZS_CODEC_SEARCH_ESTIMATE_H
#define GZS_CODEC_SEARCH_ESTIMATE_H

#include "codec/search/cost.h"
#include "codec/search/sequence.h"

#define GZS_WINDOW 32

/* Windows of neighbouring values, spread evenly. */
struct gzs_windows {
	size_t windows;
	size_t length; /* GZS_WINDOW, unless the sequence is shorter */
	size_t stride;
	size_t count; /* of the sequence */
};

/* About one value in 2^shift, and more of a short sequence. */
struct gzs_windows gzs_windows_of(size_t count, unsigned shift);

/* The median of a few of the words, unless they show a spike elsewhere, such as the zeros of rainfall. */
int64_t gzs_sequence_centre(const struct gzs_kernels *kernels, const struct gzs_sequence *sequence);

/* Of coding `residuals`, a sample of `total` such values. */
uint64_t gzs_estimate_residuals(const struct gzs_kernels *kernels, const int64_t *residuals, size_t count,
				size_t total);
/* Of the differences at `lag`, or of the integers themselves if it is 0. */
uint64_t gzs_estimate_lag(struct gzs_work *work, const struct gzs_sequence *sequence, const struct gzs_windows *sample,
			  size_t lag);
/* Of the sequence by its best simple recipe. It takes any width, and floats. */
uint64_t gzs_estimate_sequence(struct gzs_work *work, const struct gzs_sequence *sequence,
			       const struct gzs_windows *sample);

#endif
