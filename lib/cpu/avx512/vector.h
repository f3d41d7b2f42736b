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
#define V_COUNTING32 _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)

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

V_INLINE vec v_load_u8_as32(const void *from)
{
	return _mm512_cvtepu8_epi32(_mm_loadu_si128(from));
}

/* The lanes of `a` and `b` in turns. */
V_INLINE void v_zip32(vec a, vec b, vec zipped[2])
{
	const vec in_turns = _mm512_srli_epi32(V_COUNTING32, 1) | _mm512_slli_epi32(V_COUNTING32 & v_all32(1), 4);
	zipped[0] = _mm512_permutex2var_epi32(a, in_turns, b);
	zipped[1] = _mm512_permutex2var_epi32(a, in_turns | v_all32(8), b);
}

/* Each lane with all those before it added. */
V_INLINE vec v_running64(vec a)
{
	a = _mm512_add_epi64(a, _mm512_bslli_epi128(a, 8));
	a = _mm512_mask_add_epi64(a, 0xcc, a, _mm512_permutex_epi64(a, 0x55));
	return _mm512_mask_add_epi64(a, 0xf0, a, _mm512_permutexvar_epi64(v_all64(3), a));
}

V_INLINE vec v_running32(vec a)
{
	a = _mm512_add_epi32(a, _mm512_slli_epi64(a, 32));
	a = _mm512_mask_add_epi32(a, 0xcccc, a, _mm512_shuffle_epi32(a, _MM_PERM_BBBB));
	a = _mm512_mask_add_epi32(a, 0xf0f0, a, _mm512_permutexvar_epi32((V_COUNTING32 & v_all32(8)) | v_all32(3), a));
	return _mm512_mask_add_epi32(a, 0xff00, a, _mm512_permutexvar_epi32(v_all32(7), a));
}

/* The last lane in every lane. */
V_INLINE vec v_last64(vec a)
{
	return _mm512_permutexvar_epi64(v_all64(7), a);
}

V_INLINE vec v_last32(vec a)
{
	return _mm512_permutexvar_epi32(v_all32(15), a);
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
