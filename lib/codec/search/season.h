#ifndef GZS_CODEC_SEARCH_SEASON_H
#define GZS_CODEC_SEARCH_SEASON_H

#include "codec/search/sequence.h"

/* The lag at which the changes of a sequence of integers best repeat: a season, or interleaved channels. 1 for none. */
size_t gzs_season_find(struct gzs_search *search, const struct gzs_sequence *sequence);

#endif
