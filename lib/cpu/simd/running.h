/* Running sums in lanes of 4 or 8 bytes. Moves across halves are slow, so each half is first summed by itself. */
#ifndef GZS_CPU_SIMD_RUNNING_H
#define GZS_CPU_SIMD_RUNNING_H

#include "cpu/simd/vector.h"

/* Each member has one number in all lanes of a half. */
struct v_running {
	vec ends;   /* the sum at the end of each half of the last vector */
	vec totals; /* of each of those halves alone */
};

V_INLINE struct v_running v_running_from(unsigned width, uint64_t before)
{
	return (struct v_running){V_BY_WIDTH(width, v_all, before), V_ZERO};
}

V_INLINE vec v_sum_within_halves(unsigned width, vec a)
{
	if (width == 8)
		return v_add64(a, v_zip(8, 0, V_ZERO, a));
	a = v_add32(a, v_shl64(a, 32));
	return v_add32(a, v_shuffle(a, V_BYTES_OF(FOUR_OF(128), FOUR_OF(128), 4, 5, 6, 7, 4, 5, 6, 7)));
}

/* The running sums of the next vector, from its sums within halves. */
V_INLINE vec v_running_next(unsigned width, struct v_running *running, vec sums)
{
	const vec totals = width == 8 ? v_zip(8, 1, sums, sums) : v_shuffle(sums, v_all32(0x0f0e0d0c));
	const vec starts = V_BY_WIDTH(width, v_add, running->ends, v_halves_between(running->totals, totals));
	*running = (struct v_running){v_barrier(V_BY_WIDTH(width, v_add, starts, totals)), totals};
	return V_BY_WIDTH(width, v_add, starts, sums);
}

#endif
