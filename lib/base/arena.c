/* For madvise, where there is one. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include "base/arena.h"

#include "base/budget.h"
#include "base/bytes.h"

#include <stdlib.h>
#include <sys/mman.h>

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

#define HUGE_PAGE_BYTES ((size_t)2 << 20)

struct gzs_arena_chunk {
	struct gzs_arena_chunk *next;
	uint8_t *start;
	size_t bytes;
	size_t used; /* the most in use since the last release that reached this chunk */
};

static void free_chunks(struct gzs_budget *budget, struct gzs_arena_chunk *chunk)
{
	while (chunk) {
		struct gzs_arena_chunk *next = chunk->next;
		size_t bytes = chunk->bytes;
		free(chunk);
		gzs_budget_give_back(budget, bytes);
		chunk = next;
	}
}

/* The first touch of each small page is a fault that costs more than filling it. The system may ignore the advice. */
static void *allocate(size_t bytes, bool in_huge_pages)
{
#ifdef MADV_HUGEPAGE
	void *memory;
	if (in_huge_pages && posix_memalign(&memory, HUGE_PAGE_BYTES, bytes) == 0) {
		madvise(memory, bytes, MADV_HUGEPAGE);
		return memory;
	}
#endif
	(void)in_huge_pages;
	return malloc(bytes);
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
	bytes = GZS_MAX(bytes, least);
	if (!gzs_budget_take(arena->budget, bytes))
		return NULL;
	struct gzs_arena_chunk *chunk = *link =
		allocate(sizeof *chunk + GZS_ARENA_SLACK + bytes, arena->fills_chunks && !arena->budget);
	if (!chunk) {
		gzs_budget_give_back(arena->budget, bytes);
		return NULL;
	}
	uint8_t *start = (uint8_t *)(chunk + 1);
	*chunk = (struct gzs_arena_chunk){.start = start + (0 - (uintptr_t)start) % GZS_ARENA_SLACK, .bytes = bytes};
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
