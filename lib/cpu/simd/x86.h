/* The operations of vector.h that SSE4 and AVX2 spell alike. X86(name) is the intrinsic for the set's width. */
#ifndef GZS_CPU_SIMD_X86_H
#define GZS_CPU_SIMD_X86_H

#include "cpu/simd/vector.h"

#include <immintrin.h>

#define X86_BINARY(name, intrinsic)          \
	V_INLINE vec name(vec a, vec b)      \
	{                                    \
		return X86(intrinsic)(a, b); \
	}
X86_BINARY(v_shuffle, shuffle_epi8)
X86_BINARY(v_pack16_unsigned, packus_epi16)
X86_BINARY(v_pack16_signed, packs_epi16)
X86_BINARY(v_pack32_unsigned, packus_epi32)
X86_BINARY(v_pack32_signed, packs_epi32)
X86_BINARY(v_min_u8, min_epu8)
X86_BINARY(v_min_u16, min_epu16)
X86_BINARY(v_min_i32, min_epi32)
X86_BINARY(v_max_u8, max_epu8)
X86_BINARY(v_max_u32, max_epu32)
X86_BINARY(v_max_i32, max_epi32)
X86_BINARY(v_add_saturating_u8, adds_epu8)
X86_BINARY(v_sub_saturating_u8, subs_epu8)
X86_BINARY(v_sub_saturating_u16, subs_epu16)
X86_BINARY(v_mul_high_u16, mulhi_epu16)
X86_BINARY(v_mul_wide_u32, mul_epu32)
X86_BINARY(v_mul_wide_i32, mul_epi32)
X86_BINARY(v_dot_u8, maddubs_epi16)
X86_BINARY(v_dot_i16, madd_epi16)

V_INLINE vec_f32 v_clamp_f32(vec_f32 a, vec_f32 least, vec_f32 most)
{
	return X86(max_ps)(X86(min_ps)(a, most), least);
}

V_INLINE vec v_barrier(vec vector)
{
	__asm__ volatile("" : "+x"(vector));
	return vector;
}

V_INLINE half half_shift_in(half before, half now, size_t bytes)
{
	return bytes == 8 ? _mm_alignr_epi8(now, before, 8) : _mm_alignr_epi8(now, before, 12);
}

V_INLINE half half_shuffle(half table, half indices)
{
	return _mm_shuffle_epi8(table, indices);
}

V_INLINE vec v_zip(unsigned width, size_t part, vec a, vec b)
{
	if (width == 1)
		return part ? X86(unpackhi_epi8)(a, b) : X86(unpacklo_epi8)(a, b);
	if (width == 2)
		return part ? X86(unpackhi_epi16)(a, b) : X86(unpacklo_epi16)(a, b);
	if (width == 4)
		return part ? X86(unpackhi_epi32)(a, b) : X86(unpacklo_epi32)(a, b);
	return part ? X86(unpackhi_epi64)(a, b) : X86(unpacklo_epi64)(a, b);
}

V_INLINE vec v_narrow64(size_t part, vec a, vec b)
{
	return v_order64((vec)(part ? X86(shuffle_ps)((vec_f32)a, (vec_f32)b, 0xdd)
				    : X86(shuffle_ps)((vec_f32)a, (vec_f32)b, 0x88)));
}

/*
 * A shuffle gives 0 for a negative index, so as 16 is taken off the index for each row, all rows up to its own answer.
 * Each row therefore holds its XOR with the row before.
 */
V_INLINE struct v_table v_table_of(const uint8_t bytes[64])
{
	struct v_table table;
	for (size_t i = 0; i < 4; i++)
		table.rows[i] = v_load_each_half(bytes + 16 * i) ^ (i ? v_load_each_half(bytes + 16 * i - 16) : V_ZERO);
	return table;
}

V_INLINE vec v_table_find(const struct v_table *table, size_t rows, vec indices)
{
	vec found = v_shuffle(table->rows[0], indices);
	for (size_t i = 1; i < rows; i++) {
		indices = v_sub8(indices, v_all8(16));
		found ^= v_shuffle(table->rows[i], indices);
	}
	return found;
}

V_INLINE vec v_select(vec mask, vec if_set, vec otherwise)
{
	return X86(blendv_epi8)(otherwise, if_set, mask);
}

V_INLINE uint32_t v_bits8(vec mask)
{
	return (uint32_t)X86(movemask_epi8)(mask);
}

V_INLINE unsigned v_bits32(vec mask)
{
	return (unsigned)X86(movemask_ps)((vec_f32)mask);
}

V_INLINE unsigned v_bits64(vec mask)
{
	return (unsigned)X86(movemask_pd)((vec_f64)mask);
}

V_INLINE uint64_t v_bits_of_64_bytes(const vec *masks)
{
	uint64_t bits = 0;
	for (size_t i = 0; i < 64 / V_BYTES; i++)
		bits |= (uint64_t)v_bits8(masks[i]) << V_BYTES * i;
	return bits;
}

V_INLINE bool v_any(vec mask)
{
	return v_bits8(mask) != 0;
}

V_INLINE size_t v_count_bits(unsigned byte)
{
	return (size_t)__builtin_popcountll(byte);
}

V_INLINE vec v_mul_halves_u32(vec a)
{
	return v_mul_wide_u32(a, X86(shuffle_epi32)(a, 0xf5));
}

V_INLINE vec v_abs8(vec a)
{
	return X86(abs_epi8)(a);
}

V_INLINE vec v_abs16(vec a)
{
	return X86(abs_epi16)(a);
}

V_INLINE vec v_sum_bytes(vec a)
{
	return X86(sad_epu8)(a, V_ZERO);
}

V_INLINE vec v_f32_to_i32(vec_f32 a)
{
	return X86(cvtps_epi32)(a);
}

V_INLINE vec_f64 v_round_to_f32(vec_f64 a)
{
	return X86(cvtps_pd)(X86(cvtpd_ps)(a));
}

#endif
