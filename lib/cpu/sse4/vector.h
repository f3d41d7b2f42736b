/* The operations of cpu/simd/vector.h in SSE4. */
#ifndef GZS_CPU_SSE4_VECTOR_H
#define GZS_CPU_SSE4_VECTOR_H

#define V_BYTES 16
#define V_TARGET GZS_128
#define V_HAS_FMA 0
#define X86(name) _mm_##name

#include "cpu/simd/one_half.h"
#include "cpu/simd/x86.h"

/* SSE shifts all lanes by one count, so products by powers of two stand in. A float's exponent makes the power. */
V_INLINE vec power_of_two(vec exponents)
{
	return _mm_cvttps_epi32((vec_f32)v_add32(v_shl32(exponents, 23), v_all32(127 << 23)));
}

V_INLINE vec v_shr_each32(vec a, vec counts)
{
	return v_shr32(v_mul32(a, power_of_two(counts ^ v_all32(7))), 7);
}

V_INLINE vec v_keep_low32(vec a, vec bits)
{
	return a & v_sub32(power_of_two(bits), v_all32(1));
}

V_INLINE vec v_shr_each64(vec a, vec counts)
{
	return _mm_blend_epi16(_mm_srl_epi64(a, counts), _mm_srl_epi64(a, v_zip(8, 1, counts, counts)), 0xf0);
}

V_INLINE vec v_shl_each64(vec a, vec counts)
{
	return _mm_blend_epi16(_mm_sll_epi64(a, counts), _mm_sll_epi64(a, v_zip(8, 1, counts, counts)), 0xf0);
}

V_INLINE vec v_load_u8_as32(const void *from)
{
	return _mm_cvtepu8_epi32(_mm_cvtsi32_si128((int)gzs_load_le32(from)));
}

V_INLINE vec v_load_u32_as64(const void *from)
{
	return _mm_cvtepu32_epi64(_mm_loadl_epi64(from));
}

V_INLINE vec v_gather32(const uint32_t *table, const void *indices, unsigned index_width, size_t low, size_t high)
{
	(void)high;
	vec found = _mm_cvtsi32_si128((int)table[gzs_word_get(indices, index_width, low)]);
	found = _mm_insert_epi32(found, (int)table[gzs_word_get(indices, index_width, low + 1)], 1);
	found = _mm_insert_epi32(found, (int)table[gzs_word_get(indices, index_width, low + 2)], 2);
	return _mm_insert_epi32(found, (int)table[gzs_word_get(indices, index_width, low + 3)], 3);
}

V_INLINE vec v_load_each64(const void *const *from)
{
	return (vec){(long long)gzs_load_le64(from[0]), (long long)gzs_load_le64(from[1])};
}

V_INLINE bool v_is_zero(vec vector)
{
	return _mm_testz_si128(vector, vector);
}

V_INLINE size_t v_lowest_bit(uint64_t bits)
{
	return (size_t)__builtin_ctzll(bits | UINT64_C(1) << 63);
}

V_INLINE vec v_i32_to_i64(half four, size_t first)
{
	return _mm_cvtepi32_epi64(first ? (half)_mm_shuffle_epi32(four, 0xee) : four);
}

V_INLINE vec_f64 v_i32_to_f64(half four, size_t first)
{
	return _mm_cvtepi32_pd(first ? (half)_mm_shuffle_epi32(four, 0xee) : four);
}

V_INLINE vec_f64 v_load_f32_as_f64(const void *from)
{
	return _mm_cvtps_pd((vec_f32)_mm_loadl_epi64(from));
}

V_INLINE void v_store_f64_as_f32(void *to, vec_f64 a)
{
	_mm_storel_epi64(to, (vec)_mm_cvtpd_ps(a));
}

#endif
