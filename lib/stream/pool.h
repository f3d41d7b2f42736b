/*
 * Runs jobs on several threads and hands them back in the order given. The jobs are the slots of a ring, which the
 * caller keeps. The calling thread works too, so all is done even if no thread can be started.
 */
#ifndef GZS_STREAM_POOL_H
#define GZS_STREAM_POOL_H

#include "base/work.h"

#include <pthread.h>

typedef void gzs_job_fn(void *job, struct gzs_work *work);

struct gzs_pool {
	gzs_job_fn *run;
	size_t job_bytes;
	unsigned threads;     /* the caller's included */
	unsigned slots;       /* 0 until gzs_pool_prepare */
	struct gzs_work work; /* the calling thread's */
	char *jobs;           /* zeroed at first */
	bool *done;
	pthread_t *workers;
	unsigned worker_count;
	/* Job numbers: retired <= claimed <= submitted <= retired + slots. */
	uint64_t retired;
	uint64_t claimed;
	uint64_t submitted;
	bool stopping;
	pthread_mutex_t lock;
	pthread_cond_t job_waits;
	pthread_cond_t job_done;
};

void gzs_pool_init(struct gzs_pool *pool, gzs_job_fn *run, size_t job_bytes);
/* Makes an idle pool ready for `threads`, or 0 for all cores. If that is a change, the old jobs go to `free_job`. */
enum gzs_status gzs_pool_prepare(struct gzs_pool *pool, unsigned threads, void (*free_job)(void *job));
void gzs_pool_free(struct gzs_pool *pool, void (*free_job)(void *job));

/* The slot to fill before gzs_pool_submit. The pool must not be full. */
void *gzs_pool_vacant(const struct gzs_pool *pool);
void gzs_pool_submit(struct gzs_pool *pool);
/*
 * Retires the oldest job, whose slot is the caller's until the next submit. Gives NULL if there is none, or if it is
 * not done, the pool is not full and `wait` is false.
 */
void *gzs_pool_collect(struct gzs_pool *pool, bool wait);
/* Forgets all jobs. No thread touches them afterwards. */
void gzs_pool_cancel(struct gzs_pool *pool);

#endif
