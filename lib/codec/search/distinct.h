/* The distinct words of a sequence, in order of value, and each word's rank among them. */
#ifndef GZS_CODEC_SEARCH_DISTINCT_H
#define GZS_CODEC_SEARCH_DISTINCT_H

#include "codec/search/sequence.h"

struct gzs_distinct {
	void *entries;
	size_t count;
	uint32_t *ranks;
};

/*
 * In scratch memory. False, and soon, if there would be more than `most`, if they are integers that leave next to no
 * gaps, or if they defeat the hash.
 */
bool gzs_distinct_find(struct gzs_search *search, const struct gzs_sequence *sequence, size_t most,
		       struct gzs_distinct *distinct);

#endif
