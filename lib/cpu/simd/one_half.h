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

V_INLINE vec v_halves_between(vec before, vec now)
{
	(void)before, (void)now;
	return V_ZERO;
}

V_INLINE vec v_shift_in(vec before, vec now, size_t bytes)
{
	return half_shift_in(before, now, bytes);
}

#define BYTES_OF_LANE(m, j) ((m) >> (j)&1 ? 0x03020100U + 0x04040404U * V_RANK(m, j) : 0x80808080U)
#define BYTES_OF_LANES(m) BYTES_OF_LANE(m, 0), BYTES_OF_LANE(m, 1), BYTES_OF_LANE(m, 2), BYTES_OF_LANE(m, 3)

V_INLINE vec v_load_expanded32(const void *from, size_t mask)
{
	static _Alignas(16) const uint32_t shuffles[] = {V_SIXTEEN(BYTES_OF_LANES, 0U)};
	return v_shuffle(v_load(from), ((const vec *)shuffles)[mask]);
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
