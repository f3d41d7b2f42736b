/* For sched_getaffinity, where there is one. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#include "stream/pool.h"

#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* Some libcs give a thread only 128 KiB, and others as much address space as the main stack has. */
#define STACK_BYTES ((size_t)2 << 20)

static unsigned count_cores(void)
{
	long cores = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef CPU_COUNT
	cpu_set_t allowed;
	if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
		cores = CPU_COUNT(&allowed);
#endif
	return cores < 1 ? 1 : (unsigned)GZS_MIN(cores, GZS_THREADS_MAX);
}

static void *job_at(const struct gzs_pool *pool, uint64_t number)
{
	return pool->jobs + (size_t)(number % pool->slots) * pool->job_bytes;
}

/* The lock is held before and after. */
static void run_next(struct gzs_pool *pool, struct gzs_work *work)
{
	uint64_t number = pool->claimed++;
	pthread_mutex_unlock(&pool->lock);
	pool->run(job_at(pool, number), work);
	pthread_mutex_lock(&pool->lock);
	pool->done[number % pool->slots] = true;
	pthread_cond_signal(&pool->job_done);
}

static void *serve(void *context)
{
	struct gzs_pool *pool = context;
	struct gzs_work work;
	gzs_work_init(&work);
	pthread_mutex_lock(&pool->lock);
	while (!pool->stopping) {
		if (pool->claimed < pool->submitted)
			run_next(pool, &work);
		else
			pthread_cond_wait(&pool->job_waits, &pool->lock);
	}
	pthread_mutex_unlock(&pool->lock);
	gzs_work_free(&work);
	return NULL;
}

/* Signals are blocked in the new thread, so that they reach the program's own. */
static void start_worker(struct gzs_pool *pool)
{
	pthread_attr_t attributes;
	if (pthread_attr_init(&attributes) != 0)
		return;
	sigset_t all;
	sigset_t before;
	sigfillset(&all);
	pthread_attr_setstacksize(&attributes, STACK_BYTES);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	if (pthread_create(&pool->workers[pool->worker_count], &attributes, serve, pool) == 0)
		pool->worker_count++;
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	pthread_attr_destroy(&attributes);
}

void gzs_pool_init(struct gzs_pool *pool, gzs_job_fn *run, size_t job_bytes)
{
	*pool = (struct gzs_pool){
		.run = run,
		.job_bytes = job_bytes,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.job_waits = PTHREAD_COND_INITIALIZER,
		.job_done = PTHREAD_COND_INITIALIZER,
	};
	gzs_work_init(&pool->work);
}

static void dismantle(struct gzs_pool *pool, void (*free_job)(void *job))
{
	pthread_mutex_lock(&pool->lock);
	pool->stopping = true;
	pthread_cond_broadcast(&pool->job_waits);
	pthread_mutex_unlock(&pool->lock);
	while (pool->worker_count > 0)
		pthread_join(pool->workers[--pool->worker_count], NULL);
	for (unsigned i = 0; i < pool->slots; i++)
		free_job(job_at(pool, i));
	free(pool->jobs);
	free(pool->done);
	free(pool->workers);
	pool->jobs = NULL;
	pool->done = NULL;
	pool->workers = NULL;
	pool->stopping = false;
	pool->slots = 0;
}

enum gzs_status gzs_pool_prepare(struct gzs_pool *pool, unsigned threads, void (*free_job)(void *job))
{
	if (threads == 0)
		threads = count_cores();
	/* A new stream starts at the first slot, whose memory is warm. */
	pthread_mutex_lock(&pool->lock);
	pool->retired = pool->claimed = pool->submitted = 0;
	pthread_mutex_unlock(&pool->lock);
	if (pool->slots && threads == pool->threads)
		return GZS_OK;
	dismantle(pool, free_job);
	/* Each worker has a job in hand and more waiting, while the caller is busy with one of its own. */
	unsigned slots = threads == 1 ? 1 : 2 * threads + 1;
	pool->jobs = calloc(slots, pool->job_bytes);
	pool->done = calloc(slots, sizeof *pool->done);
	pool->workers = calloc(threads, sizeof *pool->workers);
	if (!pool->jobs || !pool->done || !pool->workers)
		return GZS_NO_MEMORY;
	pool->threads = threads;
	pool->slots = slots;
	return GZS_OK;
}

void gzs_pool_free(struct gzs_pool *pool, void (*free_job)(void *job))
{
	dismantle(pool, free_job);
	gzs_work_free(&pool->work);
	pthread_cond_destroy(&pool->job_done);
	pthread_cond_destroy(&pool->job_waits);
	pthread_mutex_destroy(&pool->lock);
}

void *gzs_pool_vacant(const struct gzs_pool *pool)
{
	return job_at(pool, pool->submitted);
}

void gzs_pool_submit(struct gzs_pool *pool)
{
	pthread_mutex_lock(&pool->lock);
	pool->done[pool->submitted++ % pool->slots] = false;
	/* A lone job is left for the caller, so one block starts no thread. */
	bool backlog = pool->submitted - pool->claimed > 1;
	pthread_cond_signal(&pool->job_waits);
	pthread_mutex_unlock(&pool->lock);
	if (backlog && pool->worker_count + 1 < pool->threads)
		start_worker(pool);
}

void *gzs_pool_collect(struct gzs_pool *pool, bool wait)
{
	if (pool->retired == pool->submitted)
		return NULL;
	wait = wait || pool->submitted - pool->retired == pool->slots;
	const bool *done = &pool->done[pool->retired % pool->slots];
	pthread_mutex_lock(&pool->lock);
	while (wait && !*done) {
		if (pool->claimed < pool->submitted)
			run_next(pool, &pool->work);
		else
			pthread_cond_wait(&pool->job_done, &pool->lock);
	}
	void *job = *done ? job_at(pool, pool->retired++) : NULL;
	pthread_mutex_unlock(&pool->lock);
	return job;
}

void gzs_pool_cancel(struct gzs_pool *pool)
{
	pthread_mutex_lock(&pool->lock);
	pool->submitted = pool->claimed;
	pthread_mutex_unlock(&pool->lock);
	while (gzs_pool_collect(pool, true))
		continue;
}
