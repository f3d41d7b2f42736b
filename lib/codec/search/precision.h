/* How precise a sequence of floats really is, judged from a few of them. */
#ifndef GZS_CODEC_SEARCH_PRECISION_H
#define GZS_CODEC_SEARCH_PRECISION_H

#include "codec/search/sequence.h"

enum gzs_float_form { GZS_FORM_FULL, GZS_FORM_DECIMAL, GZS_FORM_NARROW, GZS_FORM_ROUNDED };

struct gzs_precision {
	enum gzs_float_form form;
	unsigned exponent;
	unsigned n_width;
	uint64_t misfit_cost; /* what the values that miss the decimal add, on average over all */
};

struct gzs_precision gzs_precision_of(const struct gzs_kernels *kernels, const struct gzs_sequence *sequence);

/* A float this near its decimal, in units of the last place, is corrected; one further off is set aside. */
GZS_INLINE uint64_t gzs_decimal_tolerance(unsigned width)
{
	return width == 8 ? 1U << 16 : 2;
}

#endif
