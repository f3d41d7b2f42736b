/* The kernels of simd/doubles.h with vectors of 64 bytes, and those operations of simd/vector.h that they use. */
#include "cpu/avx512/text_doubles.h"

#if defined(__x86_64__)

#define V_BYTES 64
#define V_LANES64 ((size_t)8)
#define V_TARGET GZS_AVX512
#define V_HAS_FMA 1
#define V_DOUBLES_ONLY

#include "cpu/simd/inline.h"

#include <immintrin.h>

typedef __m512i vec;
typedef __m512d vec_f64;

#define V_ZERO _mm512_setzero_si512()
#define v_load _mm512_loadu_si512
#define v_store _mm512_storeu_si512
#define v_all64(value) _mm512_set1_epi64((long long)(value))
#define v_all_f64 _mm512_set1_pd
#define v_add64 _mm512_add_epi64
#define v_sub64 _mm512_sub_epi64
#define v_shl64 _mm512_slli_epi64
#define v_shr64 _mm512_srli_epi64
#define v_eq64(a, b) ((vec)((a) == (b)))
#define v_mul_wide_u32 _mm512_mul_epu32
#define v_fma _mm512_fmadd_pd

V_INLINE vec v_select(vec mask, vec if_set, vec otherwise)
{
	return _mm512_ternarylogic_epi64(mask, if_set, otherwise, 0xca);
}

V_INLINE vec v_narrow64(size_t part, vec a, vec b)
{
	const vec evens = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
	return _mm512_permutex2var_epi32(a, evens | _mm512_set1_epi32((int)part), b);
}

V_INLINE bool v_is_zero(vec vector)
{
	return !_mm512_test_epi64_mask(vector, vector);
}

#include "cpu/simd/doubles.h"

V_INLINE vec_f64 tens_of(vec places)
{
	const vec low = _mm512_permutex2var_epi64(v_load(exact_tens), places, v_load(exact_tens + 8));
	const vec high = _mm512_permutex2var_epi64(v_load(exact_tens + 16), places, V_ZERO);
	return (vec_f64)_mm512_mask_mov_epi64(low, _mm512_test_epi64_mask(places, v_all64(16)), high);
}

V_INLINE vec_f64 tens_at(const uint8_t *places)
{
	return tens_of(_mm512_cvtepu8_epi64(_mm_loadl_epi64((const void *)places)));
}

void gzs_kernels_add_avx512_doubles(struct gzs_kernels *table)
{
	table->doubles_join = doubles_join;
	table->doubles_split = doubles_split;
}

#endif
