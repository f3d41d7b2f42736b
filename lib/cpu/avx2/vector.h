/* The operations of cpu/simd/vector.h in AVX2. */
#ifndef GZS_CPU_AVX2_VECTOR_H
#define GZS_CPU_AVX2_VECTOR_H

#define V_BYTES 32
#define V_TARGET GZS_AVX2
#define V_HAS_FMA 1
#define V_NARROWER gzs_kernels_sse4
#define X86(name) _mm256_##name

#include "cpu/sets.h"
#include "cpu/simd/x86.h"

X86_BINARY(v_shr_each32, srlv_epi32)
X86_BINARY(v_shr_each64, srlv_epi64)
X86_BINARY(v_shl_each64, sllv_epi64)

V_INLINE vec v_keep_low32(vec a, vec bits)
{
	return a & ~_mm256_sllv_epi32(~V_ZERO, bits);
}

V_INLINE vec v_of_halves(half low, half high)
{
	return _mm256_set_m128i(high, low);
}

/* A blend can use any arithmetic unit, and an insertion only one. */
V_INLINE vec v_load_halves(const void *low, const void *high)
{
	return _mm256_blend_epi32(v_load_each_half(low), v_load_each_half(high), 0xf0);
}

V_INLINE vec v_of_each_half(half part)
{
	return _mm256_broadcastsi128_si256(part);
}

V_INLINE half v_half(vec vector, size_t index)
{
	return index ? _mm256_extracti128_si256(vector, 1) : _mm256_castsi256_si128(vector);
}

V_INLINE void v_swap_halves(vec pair[2])
{
	vec lows = _mm256_inserti128_si256(pair[0], v_half(pair[1], 0), 1);
	pair[1] = _mm256_permute2x128_si256(pair[0], pair[1], 0x31);
	pair[0] = lows;
}

V_INLINE vec v_halves_between(vec before, vec now)
{
	return _mm256_permute2x128_si256(before, now, 0x21);
}

V_INLINE vec v_shift_in(vec before, vec now, size_t bytes)
{
	const vec between = v_halves_between(before, now);
	return bytes == 8 ? _mm256_alignr_epi8(now, between, 8) : _mm256_alignr_epi8(now, between, 12);
}

V_INLINE vec v_order32(vec vector)
{
	return _mm256_permutevar8x32_epi32(vector, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

V_INLINE vec v_order64(vec vector)
{
	return _mm256_permute4x64_epi64(vector, 0xd8);
}

V_INLINE vec v_load_u8_as32(const void *from)
{
	return _mm256_cvtepu8_epi32(_mm_loadl_epi64(from));
}

V_INLINE vec v_load_u32_as64(const void *from)
{
	return _mm256_cvtepu32_epi64(half_load(from));
}

V_INLINE vec v_load_each64(const void *const *from)
{
	vec each[4];
	for (size_t i = 0; i < 4; i++)
		each[i] = v_all64(gzs_load_le64(from[i]));
	return _mm256_blend_epi32(_mm256_blend_epi32(each[0], each[1], 0x0c),
				  _mm256_blend_epi32(each[2], each[3], 0xc0), 0xf0);
}

/*
 * The gather instruction is no faster than this on AMD, and three times slower on Intel CPUs whose microcode guards
 * against Gather Data Sampling. A broadcast from memory needs no arithmetic unit, and a blend can use any.
 */
V_INLINE vec v_gather32(const uint32_t *table, const void *indices, unsigned index_width, size_t low, size_t high)
{
	vec each[8];
	V_UNROLL(8)
	for (size_t i = 0; i < 8; i++)
		each[i] = (vec)_mm256_broadcast_ss((const float *)table +
						   gzs_word_get(indices, index_width, (i < 4 ? low : high) + i % 4));
	const vec first = _mm256_blend_epi32(_mm256_blend_epi32(each[0], each[1], 0x02),
					     _mm256_blend_epi32(each[2], each[3], 0x08), 0x0c);
	const vec last = _mm256_blend_epi32(_mm256_blend_epi32(each[4], each[5], 0x20),
					    _mm256_blend_epi32(each[6], each[7], 0x80), 0xc0);
	return _mm256_blend_epi32(first, last, 0xf0);
}

#define PLACE_OF_LANE(m, j) ((uint64_t)((m) >> (j)&1 ? V_RANK(m, j) : 0x80) << 8 * (j))
#define PLACES_OF_FOUR(m, j) \
	(PLACE_OF_LANE(m, j) | PLACE_OF_LANE(m, (j) + 1) | PLACE_OF_LANE(m, (j) + 2) | PLACE_OF_LANE(m, (j) + 3))
#define PLACES_OF_LANES(m) (PLACES_OF_FOUR(m, 0) | PLACES_OF_FOUR(m, 4))

V_INLINE vec v_load_expanded32(const void *from, size_t mask)
{
	/* For each lane its place among the words, or a negative byte. */
	static const uint64_t all_places[] = {V_EVERY_BYTE(PLACES_OF_LANES)};
	const vec places = _mm256_cvtepi8_epi32(_mm_loadl_epi64((const half *)&all_places[mask]));
	return v_select(places, V_ZERO, _mm256_permutevar8x32_epi32(v_load(from), places));
}

V_INLINE bool v_is_zero(vec vector)
{
	return _mm256_testz_si256(vector, vector);
}

V_INLINE size_t v_lowest_bit(uint64_t bits)
{
	return (size_t)_tzcnt_u64(bits);
}

V_INLINE vec v_i32_to_i64(half four, size_t first)
{
	(void)first;
	return _mm256_cvtepi32_epi64(four);
}

V_INLINE vec_f64 v_i32_to_f64(half four, size_t first)
{
	(void)first;
	return _mm256_cvtepi32_pd(four);
}

V_INLINE vec_f64 v_load_f32_as_f64(const void *from)
{
	return _mm256_cvtps_pd(_mm_loadu_ps(from));
}

V_INLINE void v_store_f64_as_f32(void *to, vec_f64 a)
{
	_mm_storeu_ps(to, _mm256_cvtpd_ps(a));
}

V_INLINE vec_f64 v_fma(vec_f64 a, vec_f64 b, vec_f64 c)
{
	return _mm256_fmadd_pd(a, b, c);
}

#endif
