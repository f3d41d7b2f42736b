/*
 * A step that works on the words of its nested column can follow close behind the step that writes them, a tile at a
 * time, while they are still in the first-level cache. Followers form a chain from the innermost step outwards.
 */
#ifndef GZS_BASE_FOLLOWER_H
#define GZS_BASE_FOLLOWER_H

#include "base/bytes.h"

/* In words. With 4 bytes of input and 8 of output for each, a tile fills most of a cache of 32 KiB. */
#define GZS_TILE_WORDS ((size_t)2048)

struct gzs_follower {
	/* Works on the words from `done` up to `end`. It may overwrite them, so their writer must not look back. */
	void (*catch_up)(struct gzs_follower *follower, size_t end);
	size_t done;
	struct gzs_follower *next; /* that of this step's own words, or NULL */
};

/* Says that the words before `end` are written. `follower` may be NULL. */
GZS_INLINE void gzs_follow(struct gzs_follower *follower, size_t end)
{
	if (follower && end > follower->done) {
		follower->catch_up(follower, end);
		follower->done = end;
	}
}

#endif
