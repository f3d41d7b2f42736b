/* Allocations and thread starts that fail on demand, for a program linked with --wrap for each function here. */
#ifndef GZS_TESTS_FAILING_H
#define GZS_TESTS_FAILING_H

#include "check.h"

#include "base/arena.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>
#include <zstd.h>

/* Calls left before the one that fails; negative when none is to. */
static atomic_long countdown = -1;
static atomic_bool no_threads;
static atomic_int threads_started;

/*
 * Scratch memory seldom comes from malloc, so each place that takes some has to fail by itself. A place counts once in
 * a run for each depth of the stack that it is reached at, which tells most of a helper's callers apart.
 */
static _Thread_local bool scratch_fails;
static uintptr_t places[1 << 13];

static bool strikes(void)
{
	return atomic_fetch_sub(&countdown, 1) == 0;
}

static bool strikes_place(const void *caller, const void *frame)
{
	if (!scratch_fails || countdown < 0)
		return false;
	uintptr_t place = (uintptr_t)caller * 65599 + (uintptr_t)frame;
	size_t slot = place % 8191;
	for (; places[slot]; slot = (slot + 1) % 8191)
		if (places[slot] == place)
			return false;
	places[slot] = place;
	return strikes();
}

static void fail_after(long calls)
{
	memset(places, 0, sizeof places);
	countdown = calls;
}

#define HERE strikes_place(__builtin_return_address(0), __builtin_frame_address(0))
#define WRAP(type, name, parameters, arguments, fails, failure)       \
	type __real_##name parameters;                                \
	type __wrap_##name parameters                                 \
	{                                                             \
		return (fails) ? (failure) : __real_##name arguments; \
	}

/* clang-format off */
WRAP(void *, malloc, (size_t bytes), (bytes), strikes(), NULL)
WRAP(void *, calloc, (size_t count, size_t size), (count, size), strikes(), NULL)
WRAP(void *, realloc, (void *memory, size_t bytes), (memory, bytes), strikes(), NULL)
WRAP(char *, strdup, (const char *text), (text), strikes(), NULL)
WRAP(ZSTD_CCtx *, ZSTD_createCCtx, (void), (), strikes(), NULL)
WRAP(ZSTD_DCtx *, ZSTD_createDCtx, (void), (), strikes(), NULL)
WRAP(void *, gzs_arena_take, (struct gzs_arena *arena, size_t count, size_t size), (arena, count, size), HERE, NULL)
WRAP(void *, gzs_arena_take_zeroed, (struct gzs_arena *arena, size_t count, size_t size), (arena, count, size),
     HERE, NULL)
WRAP(int, pthread_create, (pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *context),
     (thread, attributes, run, context), no_threads || strikes() || ++threads_started < 0, EAGAIN)
/* clang-format on */

#endif
