/* The operations of vector.h on halves, for the sets whose vectors have only one. */
#ifndef GZS_CPU_SIMD_ONE_HALF_H
#define GZS_CPU_SIMD_ONE_HALF_H

#include "cpu/simd/vector.h"

V_INLINE vec v_of_halves(half low, half high)
{
	(void)high;
	return low;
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

V_INLINE vec v_order32(vec vector)
{
	return vector;
}

V_INLINE vec v_order64(vec vector)
{
	return vector;
}

#endif
