/* One bit for each word of a sequence, from the lowest of each uint64_t. Bits past the count are 0. */
#ifndef GZS_CODEC_SEARCH_MASK_H
#define GZS_CODEC_SEARCH_MASK_H

#include "codec/search/sequence.h"
#include "codec/transform/merge.h"

GZS_INLINE size_t gzs_mask_words(size_t count)
{
	return (count + 63) / 64;
}

/* Marks each i where words[i] differs from others[i * others_stride]. The stride is 0 or 1. */
void gzs_mask_differences(const struct gzs_kernels *kernels, unsigned width, const void *words, const void *others,
			  size_t others_stride, size_t count, uint64_t *mask);
/* Marks each word that differs from the next, in scratch memory. */
uint64_t *gzs_mask_changes(struct gzs_search *search, const struct gzs_sequence *sequence);
/* The marks from `start` up to `end`. */
size_t gzs_mask_count(const struct gzs_kernels *kernels, const uint64_t *mask, size_t start, size_t end);

/* The turns that set the marked words aside, or the unmarked ones. False if there would be more than `most`. */
bool gzs_mask_turns(struct gzs_search *search, const uint64_t *mask, size_t count, bool marked_aside, size_t most,
		    struct gzs_turns *turns);
/*
 * Writes a merge as far as its kept words, and returns those. Those set aside get `aside_moves`: none if they are all
 * one value.
 */
struct gzs_sequence gzs_search_merge(struct gzs_search *search, const struct gzs_sequence *sequence,
				     const struct gzs_turns *turns, unsigned aside_moves);

#endif
