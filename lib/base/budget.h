/*
 * A limit on the memory that some arenas and buffers take together. Each points to the budget, and asks it before it
 * grows. A refusal looks like any failed allocation, so code that uses them needs to know nothing about the limit.
 */
#ifndef GZS_BASE_BUDGET_H
#define GZS_BASE_BUDGET_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

/* Zeroed but for `limit`, it is ready. Threads may share it. */
struct gzs_budget {
	size_t limit;
	atomic_size_t used;
	atomic_size_t refusals;
	atomic_size_t wanted; /* what `used` would have become at the last refusal */
};

/* A null `budget` allows everything. */
bool gzs_budget_take(struct gzs_budget *budget, size_t bytes);
/*
 * For work that is about to take at least `bytes` in small parts: refuses at once if they can never fit, so that
 * `wanted` comes near the real need. It takes nothing.
 */
bool gzs_budget_expect(struct gzs_budget *budget, size_t bytes);
void gzs_budget_give_back(struct gzs_budget *budget, size_t bytes);

#endif
