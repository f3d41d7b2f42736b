#ifndef GZS_CODEC_SEARCH_CONTEXTS_H
#define GZS_CODEC_SEARCH_CONTEXTS_H

#include "codec/coder/bins.h"
#include "codec/search/binning.h"

/*
 * Given the bins, the lanes and `steps` of interleaved symbols, chooses the contexts, their weights and the precision,
 * and fills in the cells. `census` counts the padding too. False on lack of memory.
 */
bool gzs_contexts_choose(struct gzs_search *search, struct gzs_binned *binned, const struct gzs_bin_census *census,
			 size_t steps);

#endif
