/*
 * Steps that may not give every word back, such as decimals for floats. Each word is mapped there and back, and those
 * that change are corrected by a patch or set aside by a merge, so nothing is lost.
 */
#ifndef GZS_CODEC_SEARCH_FIT_H
#define GZS_CODEC_SEARCH_FIT_H

#include "codec/search/sequence.h"

struct gzs_fit {
	struct gzs_map map;
	void (*forward)(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *n,
			size_t count);
	void (*write)(struct gzs_buffer *out, const struct gzs_map *map);
	bool gives_floats;
	uint64_t tolerance; /* a word that comes back this near is corrected; others are set aside */
	size_t most_turns;  /* of words set aside */
	unsigned aside_moves;
};

/* Writes the sequence through the step, or nothing if too much of it would be set aside. */
bool gzs_search_fit(struct gzs_search *search, const struct gzs_sequence *sequence, const struct gzs_fit *fit);

#endif
