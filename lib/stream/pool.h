/*
 * Runs jobs on several threads and hands them back in the order given. The jobs are the slots of a ring, which the
 * caller keeps. The calling thread works too, so all is done even if no thread can be started. Jobs run in the default
 * floating-point mode, whatever the caller's is.
 *
 * Under a limit on memory (gzs_pool_limit), what a job takes has three parts:
 *
 *	input    the caller's to allocate, after gzs_pool_admit, and to free as soon as the job is collected
 *	scratch  from work->arena, which has the pool's budget
 *	result   allocated while the job runs, in arenas or buffers whose `budget` it sets to work->arena.budget
 *
 * If the budget refuses a job, the pool frees all scratch and all results, runs that job again alone, and goes on with
 * half as many jobs at a time. So a job must be able to run twice, and one that fits alone always succeeds.
 */
#ifndef GZS_STREAM_POOL_H
#define GZS_STREAM_POOL_H

#include "base/budget.h"
#include "base/work.h"

#include <pthread.h>

typedef void gzs_job_fn(void *job, struct gzs_work *work);

struct gzs_pool_slot;
struct gzs_pool_worker;

struct gzs_pool_event {
	pthread_cond_t condition;
	atomic_uint count; /* of times that it has happened */
	bool is_polled;
};

struct gzs_pool {
	gzs_job_fn *run;
	size_t job_bytes;
	unsigned threads;     /* the caller's included */
	unsigned slots;       /* 0 until gzs_pool_prepare */
	unsigned width;       /* how many jobs may be in hand: `slots`, or fewer to save memory */
	struct gzs_work work; /* the calling thread's */
	char *jobs;           /* zeroed at first */
	struct gzs_pool_slot *states;
	struct gzs_pool_worker *workers;
	unsigned worker_count;
	/* Job numbers: retired <= claimed <= submitted <= retired + slots. */
	uint64_t retired;
	uint64_t claimed;
	uint64_t submitted;
	bool stopping;
	pthread_mutex_t lock;
	struct gzs_pool_event job_waits;
	struct gzs_pool_event job_done;

	size_t limit;  /* 0 if there is none */
	size_t needed; /* if the limit refused the job last admitted or collected: no limit below this would do */
	void (*free_result)(void *job);
	struct gzs_budget budget; /* of scratch and results */
	size_t admitted;          /* the input of the job that is being filled */
	size_t inputs;            /* of the jobs in hand */
};

void gzs_pool_init(struct gzs_pool *pool, gzs_job_fn *run, size_t job_bytes);
/* Makes an idle pool ready for `threads`, or 0 for all cores. If that is a change, the old jobs go to `free_job`. */
enum gzs_status gzs_pool_prepare(struct gzs_pool *pool, unsigned threads, void (*free_job)(void *job));
void gzs_pool_free(struct gzs_pool *pool, void (*free_job)(void *job));

/*
 * Sets the limit of a pool that has just been prepared; 0 is none. `free_result` frees a job's result and keeps its
 * input. It is also called on slots that are not in use.
 */
void gzs_pool_limit(struct gzs_pool *pool, size_t bytes, void (*free_result)(void *job));
/*
 * Asks for room for the next job's input, before that is read. `result_bytes` is as much of its result as is known.
 * GZS_NO_ROOM: collect a job, waiting for it, and ask again. GZS_NO_MEMORY: the job cannot fit, and `needed` is set.
 */
enum gzs_status gzs_pool_admit(struct gzs_pool *pool, size_t input_bytes, size_t result_bytes);

/* Whether a job must be collected before the next is submitted. */
bool gzs_pool_full(const struct gzs_pool *pool);
/* The slot to fill before gzs_pool_submit. The pool must not be full. */
void *gzs_pool_vacant(const struct gzs_pool *pool);
void gzs_pool_submit(struct gzs_pool *pool);
/*
 * Retires the oldest job, whose slot is the caller's until the next submit; under a limit, its result lasts only until
 * the next admit or collect. Gives NULL if there is none, or if it is not done, the pool is not full and `wait` is
 * false.
 */
void *gzs_pool_collect(struct gzs_pool *pool, bool wait);
/* Forgets all jobs. No thread touches them afterwards. */
void gzs_pool_cancel(struct gzs_pool *pool);

#endif
