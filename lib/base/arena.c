#include "base/arena.h"

#include "base/budget.h"
#include "base/bytes.h"
#include "base/pages.h"

#include <stdlib.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define WITH_ASAN
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(WITH_ASAN)
#include <sanitizer/asan_interface.h>
#define GUARD_BYTES 64
/* Poisoning takes time for every byte of a chunk. */
#define CHUNK_MIN_BYTES ((size_t)64 << 10)
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, bytes) ((void)0)
#define GUARD_BYTES 0
#define CHUNK_MIN_BYTES ((size_t)4 << 20)
#endif
/* A budget counts the whole of a chunk, used or not. */
#define BUDGETED_CHUNK_MIN_BYTES ((size_t)64 << 10)

struct gzs_arena_chunk {
	struct gzs_arena_chunk *next;
	uint8_t *start;
	size_t bytes;
	bool in_pages; /* from base/pages.h, and not from malloc */
	bool is_huge;
	size_t used; /* the most in use since the last release that reached this chunk */
};

static void free_chunks(struct gzs_budget *budget, struct gzs_arena_chunk *chunk)
{
	while (chunk) {
		struct gzs_arena_chunk *next = chunk->next;
		size_t bytes = chunk->bytes;
		if (chunk->in_pages)
			gzs_pages_give_back(chunk, chunk->is_huge);
		else
			free(chunk);
		gzs_budget_give_back(budget, bytes);
		chunk = next;
	}
}

/* The chunk after the top one. Spare chunks that are too small go, so that memory follows the peak use. */
static struct gzs_arena_chunk *next_chunk(struct gzs_arena *arena, size_t bytes)
{
	struct gzs_arena_chunk **link = arena->top.chunk ? &arena->top.chunk->next : &arena->first;
	if (*link && (*link)->bytes >= bytes)
		return *link;
	free_chunks(arena->budget, *link);
	*link = NULL;
	size_t least = CHUNK_MIN_BYTES;
	if (arena->budget)
		least = BUDGETED_CHUNK_MIN_BYTES;
	const bool is_small = bytes + sizeof(struct gzs_arena_chunk) + GZS_ARENA_SLACK <= least;
	bytes = GZS_MAX(bytes, least);
	if (!gzs_budget_take(arena->budget, bytes))
		return NULL;
	const bool in_pages = is_small && bytes == GZS_PAGES_BYTES;
	bytes -= in_pages ? sizeof(struct gzs_arena_chunk) + GZS_ARENA_SLACK : 0;
	struct gzs_arena_chunk *chunk = *link =
		in_pages ? gzs_pages_take(arena->fills_chunks) : malloc(sizeof *chunk + GZS_ARENA_SLACK + bytes);
	if (!chunk) {
		gzs_budget_give_back(arena->budget, bytes);
		return NULL;
	}
	uint8_t *start = (uint8_t *)(chunk + 1);
	*chunk = (struct gzs_arena_chunk){.start = start + (0 - (uintptr_t)start) % GZS_ARENA_SLACK,
					  .bytes = bytes,
					  .in_pages = in_pages,
					  .is_huge = arena->fills_chunks};
	ASAN_POISON_MEMORY_REGION(chunk->start, bytes);
	return chunk;
}

void *gzs_arena_take(struct gzs_arena *arena, size_t count, size_t size)
{
	size_t asked;
	if (__builtin_mul_overflow(count, size, &asked) || asked > SIZE_MAX / 2)
		return NULL;
	size_t bytes =
		(asked + GZS_ARENA_SLACK - 1) / GZS_ARENA_SLACK * GZS_ARENA_SLACK + GZS_ARENA_SLACK + GUARD_BYTES;
	struct gzs_arena_mark top = arena->top;
	if (!top.chunk || bytes > top.chunk->bytes - top.used) {
		top = (struct gzs_arena_mark){next_chunk(arena, bytes), 0};
		if (!top.chunk)
			return NULL;
	}
	uint8_t *memory = top.chunk->start + top.used;
	top.chunk->used = top.used += bytes;
	arena->top = top;
	ASAN_UNPOISON_MEMORY_REGION(memory, asked + GZS_ARENA_SLACK);
	return memory;
}

void *gzs_arena_take_zeroed(struct gzs_arena *arena, size_t count, size_t size)
{
	void *memory = gzs_arena_take(arena, count, size);
	return memory ? memset(memory, 0, count * size) : NULL;
}

void gzs_arena_release(struct gzs_arena *arena, struct gzs_arena_mark mark)
{
#if GUARD_BYTES
	size_t kept = mark.used;
	for (struct gzs_arena_chunk *chunk = mark.chunk ? mark.chunk : arena->first; chunk; chunk = chunk->next) {
		ASAN_POISON_MEMORY_REGION(chunk->start + kept, chunk->used - kept);
		chunk->used = kept;
		kept = 0;
	}
#endif
	arena->top = mark;
}

void gzs_arena_free(struct gzs_arena *arena)
{
	free_chunks(arena->budget, arena->first);
	*arena = (struct gzs_arena){.budget = arena->budget};
}

void gzs_arena_leave_budget(struct gzs_arena *arena)
{
	for (const struct gzs_arena_chunk *chunk = arena->first; chunk; chunk = chunk->next)
		gzs_budget_give_back(arena->budget, chunk->bytes);
	arena->budget = NULL;
}
