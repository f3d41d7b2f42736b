/* Tests compare the selected kernels with portable C. This gives every instruction set of the CPU its turn. */
#ifndef GZS_TESTS_SETS_H
#define GZS_TESTS_SETS_H

#include "check.h"
#include "cpu/cpu.h"

#include <sys/wait.h>
#include <unistd.h>

/*
 * Call it first in main. For each set that the CPU has besides its best, a child process returns from it and so
 * runs the test; last the parent does, with the best set. GZS_CPU in the environment asks for one set alone.
 */
static inline void repeat_for_each_set(void)
{
	static const char *const lesser_sets[] = {"sse4", "avx2"};
	for (size_t i = 0; i < GZS_COUNT_OF(lesser_sets) && !getenv("GZS_CPU"); i++) {
		const pid_t child = fork();
		CHECK(child >= 0);
		if (child == 0) {
			CHECK(setenv("GZS_CPU", lesser_sets[i], 1) == 0);
			if (gzs_kernels_select() == gzs_kernels_usable(0))
				exit(0);
			return;
		}
		int status;
		CHECK(waitpid(child, &status, 0) == child);
		if (status != 0) {
			fprintf(stderr, "failed with GZS_CPU=%s\n", lesser_sets[i]);
			exit(1);
		}
	}
}

#endif
