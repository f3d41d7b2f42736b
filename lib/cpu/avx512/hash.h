/* The hash of simd/hash.h, with a whole stripe in a vector. These are the operations that it asks for. */
#ifndef GZS_CPU_AVX512_HASH_H
#define GZS_CPU_AVX512_HASH_H

#include "cpu/avx512/vector.h"

#define V_BYTES 64
#define v_add64 _mm512_add_epi64
#define v_shl64 _mm512_slli_epi64
#define v_shr64 _mm512_srli_epi64
#define v_mul_wide_u32 _mm512_mul_epu32

V_INLINE vec v_mul_halves_u32(vec a)
{
	return v_mul_wide_u32(a, v_shr64(a, 32));
}

V_INLINE vec v_swap64(vec a)
{
	return _mm512_shuffle_epi32(a, _MM_PERM_BADC);
}

#include "cpu/simd/hash.h"

#endif
