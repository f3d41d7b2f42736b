/*
 * What the AVX-512 kernels share. They are written in its intrinsics, since they gain by masks, by permutations across
 * the whole vector and by expanding and compressing, for which the narrower sets have no equal.
 */
#ifndef GZS_CPU_AVX512_VECTOR_H
#define GZS_CPU_AVX512_VECTOR_H

#include "cpu/sets.h"
#include "cpu/simd/inline.h"

#include <immintrin.h>

#define V_TARGET GZS_AVX512

typedef __m512i vec;

#define V_ZERO _mm512_setzero_si512()

V_INLINE vec v_load(const void *from)
{
	return _mm512_loadu_si512(from);
}

V_INLINE void v_store(void *to, vec vector)
{
	_mm512_storeu_si512(to, vector);
}

V_INLINE vec v_all8(uint64_t value)
{
	return _mm512_set1_epi8((char)value);
}

V_INLINE vec v_all16(uint64_t value)
{
	return _mm512_set1_epi16((short)value);
}

V_INLINE vec v_all32(uint64_t value)
{
	return _mm512_set1_epi32((int)value);
}

V_INLINE vec v_all64(uint64_t value)
{
	return _mm512_set1_epi64((long long)value);
}

/* Keeps the compiler from moving arithmetic from one side of this to the other. */
V_INLINE vec v_barrier(vec vector)
{
	__asm__ volatile("" : "+v"(vector));
	return vector;
}

/* A store that the compiler must not turn into extractions, which are slower than loading the parts back. */
V_INLINE void v_spill(vec *to, vec vector)
{
	*to = vector;
	__asm__("" : "+m"(*to));
}

#endif
