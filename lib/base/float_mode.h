/*
 * The library's results hold only in C's default floating-point mode: round to nearest, subnormal numbers kept, and no
 * traps. A caller may be in another; merely linking with -Ofast turns on flush-to-zero. So public functions go
 *
 *	struct gzs_float_mode callers;
 *	gzs_float_mode_enter(&callers);
 *	status = compute(...);
 *	gzs_float_mode_leave(&callers);
 *
 * and the other way round (leave, call, enter) for a callback made in between. The pool does this for every job.
 * Compilers do not know that arithmetic depends on the mode, so `compute` must not be plain arithmetic on local values,
 * which they could move past these calls.
 */
#ifndef GZS_BASE_FLOAT_MODE_H
#define GZS_BASE_FLOAT_MODE_H

#include <fenv.h>
#include <stdbool.h>

struct gzs_float_mode {
	bool saved; /* false if the caller was in the default mode already */
	fenv_t environment;
};

/* Saves the thread's mode in `callers`, and sets the default one. Pairs may nest. */
void gzs_float_mode_enter(struct gzs_float_mode *callers);
void gzs_float_mode_leave(const struct gzs_float_mode *callers);

#endif
