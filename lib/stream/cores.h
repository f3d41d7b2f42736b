/* How many threads are worth starting, and where. */
#ifndef GZS_STREAM_CORES_H
#define GZS_STREAM_CORES_H

#include <pthread.h>

/* From 1 to GZS_THREADS_MAX: the cores that this process may run on, or fewer if its cgroup has a CPU quota. */
unsigned gzs_cores_count(void);
/*
 * The tightest CPU quota of a cgroup and its ancestors, rounded up to whole cores, or 0 if there is none. `membership`
 * is a file like /proc/self/cgroup, and `mount` a folder like /sys/fs/cgroup.
 */
unsigned gzs_cores_quota(const char *membership, const char *mount);

/* Moves a new thread off the caller's core, where the system may leave it for many milliseconds. It is not pinned. */
void gzs_cores_move_away(pthread_t thread);

#endif
