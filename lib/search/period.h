#ifndef GZS_SEARCH_PERIOD_H
#define GZS_SEARCH_PERIOD_H

#include "search/series.h"

/* The lag at which the changes of a series of integers best repeat: a season, or interleaved channels. 1 for none. */
size_t gzs_period_find(struct gzs_search *search, const struct gzs_series *series);

#endif
