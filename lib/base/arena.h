/* Scratch memory, taken and released like a stack, and kept between blocks: fresh pages are slow. */
#ifndef GZS_BASE_ARENA_H
#define GZS_BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

/* Every allocation is aligned to this, and this many bytes past its end may be read and written. */
#define GZS_ARENA_SLACK 64

struct gzs_arena_chunk;
struct gzs_budget;

struct gzs_arena_mark {
	struct gzs_arena_chunk *chunk;
	size_t used;
};

/* A zeroed struct is an empty arena. `top` is the mark to release to. */
struct gzs_arena {
	struct gzs_arena_chunk *first;
	struct gzs_arena_mark top;
	bool fills_chunks;         /* it takes whole chunks from base/pages.h, which pays if they are used in full */
	struct gzs_budget *budget; /* if set, it limits the arena; change it only while the arena holds no memory */
};

/* Uninitialised room for `count` items of `size` bytes, or NULL. */
void *gzs_arena_take(struct gzs_arena *arena, size_t count, size_t size);
void *gzs_arena_take_zeroed(struct gzs_arena *arena, size_t count, size_t size);
/* Gives back all that was taken since `arena->top` was `mark`. */
void gzs_arena_release(struct gzs_arena *arena, struct gzs_arena_mark mark);
/* Keeps the budget, so the arena can be used again. */
void gzs_arena_free(struct gzs_arena *arena);

/* From here on its memory counts against no budget, so that it can outlive the one that it had. */
void gzs_arena_leave_budget(struct gzs_arena *arena);

#endif
