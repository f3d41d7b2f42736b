/* Histograms of 16-bit keys. */
#ifndef GZS_CODEC_SEARCH_TALLY_H
#define GZS_CODEC_SEARCH_TALLY_H

#include "base/bytes.h"

/*
 * Adds the keys to `ways` histograms (1, 2 or 4) that lie `stride` counts apart, in turns, so that a run of one key
 * does not wait on its own count. Their sum is the histogram. Four keys are loaded at once, since loads are the
 * bottleneck.
 */
GZS_INLINE void gzs_tally_keys(size_t ways, const uint16_t *keys, size_t count, uint32_t *counts, size_t stride)
{
	size_t i = 0;
#pragma GCC unroll 2
	for (; i + 4 <= count; i += 4) {
		uint64_t four;
		memcpy(&four, keys + i, sizeof four);
		for (size_t way = 0; way < 4; way++)
			(counts + way % ways * stride)[(uint16_t)(four >> 16 * way)]++;
	}
	for (; i < count; i++)
		counts[keys[i]]++;
}

/* Leaves the sum of the first `count` entries of the histograms in the first of them. */
GZS_INLINE void gzs_tally_sum(size_t ways, uint32_t *counts, size_t count, size_t stride)
{
	for (size_t way = 1; way < ways; way++)
		for (size_t i = 0; i < count; i++)
			counts[i] += counts[way * stride + i];
}

#endif
