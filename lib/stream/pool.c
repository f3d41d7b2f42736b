#include "stream/pool.h"

#include "base/float_mode.h"
#include "stream/cores.h"

#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

/* Some libcs give a thread only 128 KiB, and others as much address space as the main stack has. */
#define STACK_BYTES ((size_t)2 << 20)
/* What a thread takes outside the budget: the part of its stack that it touches, and libzstd's 160 KiB. */
#define THREAD_BYTES ((size_t)256 << 10)
/* One part in this many of a limit is kept for inputs and threads. The rest is the budget. */
#define RESERVE_SHARE 8
#define LOCK_TRIES 200
/* About as long as reading a block takes. */
#define POLL_NANOS 500000

struct gzs_pool_slot {
	size_t input_bytes;
	bool done;
	bool refused; /* the budget refused some job while this one ran */
};

struct gzs_pool_worker {
	struct gzs_pool *pool;
	pthread_t thread;
	struct gzs_work work;
};

static void *job_at(const struct gzs_pool *pool, uint64_t number)
{
	return pool->jobs + (size_t)(number % pool->slots) * pool->job_bytes;
}

static struct gzs_pool_slot *state_at(const struct gzs_pool *pool, uint64_t number)
{
	return &pool->states[number % pool->slots];
}

/* The lock is held only for moments, so a thread that finds it taken tries again before it sleeps. */
static void take_lock(struct gzs_pool *pool)
{
	for (unsigned i = 0; i < LOCK_TRIES; i++)
		if (pthread_mutex_trylock(&pool->lock) == 0)
			return;
	pthread_mutex_lock(&pool->lock);
}

static void announce(struct gzs_pool_event *event)
{
	atomic_fetch_add(&event->count, 1);
	pthread_cond_signal(&event->condition);
}

static int64_t now_nanos(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/*
 * Waits for the event, with the lock held before and after; it may return early. Waking a thread can take longer than a
 * job does, and the system may wake it on the core of the thread that woke it. So one thread polls for a while first.
 */
static void await(struct gzs_pool *pool, struct gzs_pool_event *event)
{
	const unsigned count = atomic_load(&event->count);
	if (!event->is_polled) {
		event->is_polled = true;
		pthread_mutex_unlock(&pool->lock);
		const int64_t end = now_nanos() + POLL_NANOS;
		while (atomic_load(&event->count) == count && now_nanos() < end)
			sched_yield();
		take_lock(pool);
		event->is_polled = false;
	}
	if (atomic_load(&event->count) == count)
		pthread_cond_wait(&event->condition, &pool->lock);
}

/* The lock is held before and after. */
static void run_next(struct gzs_pool *pool, struct gzs_work *work)
{
	uint64_t number = pool->claimed++;
	size_t refusals = atomic_load(&pool->budget.refusals);
	pthread_mutex_unlock(&pool->lock);
	struct gzs_float_mode callers;
	gzs_float_mode_enter(&callers);
	pool->run(job_at(pool, number), work);
	gzs_float_mode_leave(&callers);
	take_lock(pool);
	state_at(pool, number)->refused = refusals != atomic_load(&pool->budget.refusals);
	state_at(pool, number)->done = true;
	announce(&pool->job_done);
}

static void *serve(void *context)
{
	struct gzs_pool_worker *worker = context;
	struct gzs_pool *pool = worker->pool;
	take_lock(pool);
	while (!pool->stopping) {
		if (pool->claimed < pool->submitted)
			run_next(pool, &worker->work);
		else
			await(pool, &pool->job_waits);
	}
	pthread_mutex_unlock(&pool->lock);
	return NULL;
}

/* Signals are blocked in the new thread, so that they reach the program's own. */
static void start_worker(struct gzs_pool *pool)
{
	pthread_attr_t attributes;
	if (pthread_attr_init(&attributes) != 0)
		return;
	struct gzs_pool_worker *worker = &pool->workers[pool->worker_count];
	worker->pool = pool;
	gzs_work_init(&worker->work);
	worker->work.arena.budget = pool->work.arena.budget;
	sigset_t all;
	sigset_t before;
	sigfillset(&all);
	pthread_attr_setstacksize(&attributes, STACK_BYTES);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	if (pthread_create(&worker->thread, &attributes, serve, worker) == 0) {
		pool->worker_count++;
		gzs_cores_move_away(worker->thread);
	}
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	pthread_attr_destroy(&attributes);
}

void gzs_pool_init(struct gzs_pool *pool, gzs_job_fn *run, size_t job_bytes)
{
	*pool = (struct gzs_pool){
		.run = run,
		.job_bytes = job_bytes,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.job_waits.condition = PTHREAD_COND_INITIALIZER,
		.job_done.condition = PTHREAD_COND_INITIALIZER,
	};
	gzs_work_init(&pool->work);
}

static void stop_workers(struct gzs_pool *pool)
{
	take_lock(pool);
	pool->stopping = true;
	atomic_fetch_add(&pool->job_waits.count, 1);
	pthread_cond_broadcast(&pool->job_waits.condition);
	pthread_mutex_unlock(&pool->lock);
	while (pool->worker_count > 0) {
		struct gzs_pool_worker *worker = &pool->workers[--pool->worker_count];
		pthread_join(worker->thread, NULL);
		gzs_work_free(&worker->work);
	}
	pool->stopping = false;
}

static void dismantle(struct gzs_pool *pool, void (*free_job)(void *job))
{
	stop_workers(pool);
	for (unsigned i = 0; i < pool->slots; i++)
		free_job(job_at(pool, i));
	free(pool->jobs);
	free(pool->states);
	free(pool->workers);
	pool->jobs = NULL;
	pool->states = NULL;
	pool->workers = NULL;
	pool->slots = 0;
}

enum gzs_status gzs_pool_prepare(struct gzs_pool *pool, unsigned threads, void (*free_job)(void *job))
{
	if (threads == 0)
		threads = gzs_cores_count();
	/* A new stream starts at the first slot, whose memory is warm. */
	take_lock(pool);
	pool->retired = pool->claimed = pool->submitted = 0;
	pthread_mutex_unlock(&pool->lock);
	pool->width = pool->slots;
	if (pool->slots && threads == pool->threads)
		return GZS_OK;
	dismantle(pool, free_job);
	/* Each worker has a job in hand and more waiting, while the caller is busy with one of its own. */
	unsigned slots = threads == 1 ? 1 : 2 * threads + 1;
	pool->jobs = calloc(slots, pool->job_bytes);
	pool->states = calloc(slots, sizeof *pool->states);
	pool->workers = calloc(threads, sizeof *pool->workers);
	if (!pool->jobs || !pool->states || !pool->workers)
		return GZS_NO_MEMORY;
	pool->threads = threads;
	pool->width = pool->slots = slots;
	return GZS_OK;
}

void gzs_pool_free(struct gzs_pool *pool, void (*free_job)(void *job))
{
	dismantle(pool, free_job);
	gzs_work_free(&pool->work);
	pthread_cond_destroy(&pool->job_done.condition);
	pthread_cond_destroy(&pool->job_waits.condition);
	pthread_mutex_destroy(&pool->lock);
}

/* Gives back all that the budget has counted, and the threads. Jobs that have been run will be run again. */
static void shed(struct gzs_pool *pool)
{
	stop_workers(pool);
	gzs_arena_free(&pool->work.arena);
	for (unsigned i = 0; i < pool->slots; i++) {
		pool->free_result(job_at(pool, i));
		pool->states[i].done = false;
	}
	pool->claimed = pool->retired;
}

void gzs_pool_limit(struct gzs_pool *pool, size_t bytes, void (*free_result)(void *job))
{
	pool->free_result = free_result;
	if (bytes == pool->limit)
		return;
	shed(pool);
	pool->limit = bytes;
	pool->budget.limit = bytes - bytes / RESERVE_SHARE;
	pool->work.arena.budget = bytes ? &pool->budget : NULL;
}

/* The least limit that leaves a budget of `budget_bytes` to a job with this input. */
static size_t limit_for(size_t input_bytes, size_t budget_bytes)
{
	size_t reserve = GZS_MAX(input_bytes, budget_bytes / (RESERVE_SHARE - 1) + 1);
	return budget_bytes <= SIZE_MAX - reserve ? budget_bytes + reserve : SIZE_MAX;
}

/*
 * Inputs cannot be freed and read again, so they have a reserve of their own, half of which threads may take. A job
 * whose input is larger has the pool to itself. Either way its budget does not depend on its neighbours.
 */
enum gzs_status gzs_pool_admit(struct gzs_pool *pool, size_t input_bytes, size_t result_bytes)
{
	pool->needed = 0;
	if (!pool->limit)
		return GZS_OK;
	size_t reserve = pool->limit / RESERVE_SHARE;
	bool fits = limit_for(input_bytes, result_bytes) <= pool->limit;
	if (!fits || pool->inputs + input_bytes + pool->worker_count * THREAD_BYTES > reserve) {
		if (pool->retired < pool->submitted)
			return GZS_NO_ROOM;
		if (input_bytes + pool->worker_count * THREAD_BYTES > reserve)
			shed(pool);
	}
	if (!fits) {
		pool->needed = limit_for(input_bytes, result_bytes);
		return GZS_NO_MEMORY;
	}
	if (pool->retired == pool->submitted)
		pool->budget.limit = pool->limit - GZS_MAX(reserve, input_bytes);
	pool->admitted = input_bytes;
	return GZS_OK;
}

bool gzs_pool_full(const struct gzs_pool *pool)
{
	return pool->submitted - pool->retired >= pool->width;
}

void *gzs_pool_vacant(const struct gzs_pool *pool)
{
	return job_at(pool, pool->submitted);
}

static bool has_room_for_worker(const struct gzs_pool *pool)
{
	unsigned count = pool->worker_count + 1;
	size_t reserve = pool->limit / RESERVE_SHARE;
	return count < GZS_MIN(pool->threads, pool->width) &&
	       (!pool->limit || count * THREAD_BYTES + GZS_MAX(pool->inputs, reserve / 2) <= reserve);
}

void gzs_pool_submit(struct gzs_pool *pool)
{
	take_lock(pool);
	*state_at(pool, pool->submitted++) = (struct gzs_pool_slot){.input_bytes = pool->admitted};
	pool->inputs += pool->admitted;
	pool->admitted = 0;
	/* A lone job is left for the caller, so one block starts no thread. */
	bool backlog = pool->submitted - pool->claimed > 1;
	announce(&pool->job_waits);
	pthread_mutex_unlock(&pool->lock);
	if (backlog && has_room_for_worker(pool))
		start_worker(pool);
}

/* Whether the oldest job is done. */
static bool await_oldest(struct gzs_pool *pool, bool wait)
{
	const struct gzs_pool_slot *state = state_at(pool, pool->retired);
	take_lock(pool);
	while (wait && !state->done) {
		if (pool->claimed < pool->submitted)
			run_next(pool, &pool->work);
		else
			await(pool, &pool->job_done);
	}
	bool done = state->done;
	pthread_mutex_unlock(&pool->lock);
	return done;
}

/* Workers start again only at a submit, and that waits until fewer jobs are in hand than the new width. */
static void run_oldest_alone(struct gzs_pool *pool)
{
	const struct gzs_pool_slot *state = state_at(pool, pool->retired);
	shed(pool);
	pool->width = GZS_MAX(pool->width / 2, 1);
	await_oldest(pool, true);
	if (state->refused)
		pool->needed = limit_for(state->input_bytes, atomic_load(&pool->budget.wanted));
}

void *gzs_pool_collect(struct gzs_pool *pool, bool wait)
{
	if (pool->retired == pool->submitted || !await_oldest(pool, wait || gzs_pool_full(pool)))
		return NULL;
	pool->needed = 0;
	/* The slots take turns, so in a narrow pool those that wait for theirs would hold most of the results. */
	if (pool->width < pool->slots && pool->retired > 0 && pool->submitted - pool->retired < pool->slots)
		pool->free_result(job_at(pool, pool->retired - 1));
	if (state_at(pool, pool->retired)->refused)
		run_oldest_alone(pool);
	pool->inputs -= state_at(pool, pool->retired)->input_bytes;
	return job_at(pool, pool->retired++);
}

void gzs_pool_cancel(struct gzs_pool *pool)
{
	take_lock(pool);
	pool->submitted = pool->claimed;
	pthread_mutex_unlock(&pool->lock);
	for (; pool->retired < pool->submitted; pool->retired++)
		await_oldest(pool, true);
	pool->inputs = pool->admitted = 0;
}
