#ifndef GZS_CODEC_SEARCH_BINNING_H
#define GZS_CODEC_SEARCH_BINNING_H

#include "codec/search/sequence.h"
#include "cpu/bins_model.h"

struct gzs_bin_census {
	uint32_t counts[GZS_MAX_BINS];
	uint64_t cost; /* of the whole sequence without contexts, in units of 1 / GZS_BIT */
};

/* Chooses bins from a histogram and gives each word its symbol. False on lack of memory. */
bool gzs_binning_choose(struct gzs_search *search, const struct gzs_sequence *sequence, struct gzs_bins *bins,
			struct gzs_bin_census *census, uint8_t *symbols);

#endif
