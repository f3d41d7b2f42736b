/* The operations of vector.h on halves, for the sets whose vectors have only one. */
#ifndef GZS_CPU_SIMD_ONE_HALF_H
#define GZS_CPU_SIMD_ONE_HALF_H

#include "cpu/simd/vector.h"

V_INLINE vec v_of_halves(half low, half high)
{
	(void)high;
	return low;
}

V_INLINE vec v_load_halves(const void *low, const void *high)
{
	(void)high;
	return v_load(low);
}

V_INLINE vec v_of_each_half(half part)
{
	return part;
}

V_INLINE half v_half(vec vector, size_t index)
{
	(void)index;
	return vector;
}

V_INLINE void v_swap_halves(vec pair[2])
{
	(void)pair;
}

V_INLINE vec v_shift_in(vec before, vec now, size_t bytes)
{
	return half_shift_in(before, now, bytes);
}

V_INLINE vec v_order32(vec vector)
{
	return vector;
}

V_INLINE vec v_order64(vec vector)
{
	return vector;
}

#endif
