/* The operations of cpu/simd/vector.h in the NEON of little-endian AArch64. */
#ifndef GZS_CPU_NEON_VECTOR_H
#define GZS_CPU_NEON_VECTOR_H

#define V_BYTES 16
#define V_TARGET
#define V_HAS_FMA 1

#include "cpu/simd/one_half.h"

#include <arm_neon.h>

#define U8(a) ((uint8x16_t)(a))
#define U16(a) ((uint16x8_t)(a))
#define U32(a) ((uint32x4_t)(a))
#define U64(a) ((uint64x2_t)(a))
#define I8(a) ((int8x16_t)(a))
#define I16(a) ((int16x8_t)(a))
#define I32(a) ((int32x4_t)(a))
#define I64(a) ((int64x2_t)(a))

#define NEON_BINARY(name, expression)     \
	V_INLINE vec name(vec a, vec b)   \
	{                                 \
		return (vec)(expression); \
	}
NEON_BINARY(v_shuffle, vqtbl1q_u8(U8(a), U8(b)))
NEON_BINARY(half_shuffle, vqtbl1q_u8(U8(a), U8(b)))
NEON_BINARY(v_pack16_unsigned, vqmovun_high_s16(vqmovun_s16(I16(a)), I16(b)))
NEON_BINARY(v_pack16_signed, vqmovn_high_s16(vqmovn_s16(I16(a)), I16(b)))
NEON_BINARY(v_pack32_unsigned, vqmovun_high_s32(vqmovun_s32(I32(a)), I32(b)))
NEON_BINARY(v_pack32_signed, vqmovn_high_s32(vqmovn_s32(I32(a)), I32(b)))
NEON_BINARY(v_min_u8, vminq_u8(U8(a), U8(b)))
NEON_BINARY(v_min_u16, vminq_u16(U16(a), U16(b)))
NEON_BINARY(v_min_i32, vminq_s32(I32(a), I32(b)))
NEON_BINARY(v_max_u8, vmaxq_u8(U8(a), U8(b)))
NEON_BINARY(v_max_u32, vmaxq_u32(U32(a), U32(b)))
NEON_BINARY(v_max_i32, vmaxq_s32(I32(a), I32(b)))
NEON_BINARY(v_add_saturating_u8, vqaddq_u8(U8(a), U8(b)))
NEON_BINARY(v_sub_saturating_u8, vqsubq_u8(U8(a), U8(b)))
NEON_BINARY(v_sub_saturating_u16, vqsubq_u16(U16(a), U16(b)))
NEON_BINARY(v_mul_high_u16,
	    vuzp2q_u16(U16(vmull_u16(vget_low_u16(U16(a)), vget_low_u16(U16(b)))), U16(vmull_high_u16(U16(a), U16(b)))))
NEON_BINARY(v_mul_wide_u32, vmull_u32(vmovn_u64(U64(a)), vmovn_u64(U64(b))))
NEON_BINARY(v_mul_wide_i32, vmull_s32(vmovn_s64(I64(a)), vmovn_s64(I64(b))))
NEON_BINARY(v_dot_u8, vpaddq_u16(vmull_u8(vget_low_u8(U8(a)), vget_low_u8(U8(b))), vmull_high_u8(U8(a), U8(b))))
NEON_BINARY(v_dot_i16,
	    vpaddq_s32(vmull_s16(vget_low_s16(I16(a)), vget_low_s16(I16(b))), vmull_high_s16(I16(a), I16(b))))
NEON_BINARY(v_shr_each32, vshlq_u32(U32(a), vnegq_s32(I32(b))))
NEON_BINARY(v_shr_each64, vshlq_u64(U64(a), vnegq_s64(I64(b))))
NEON_BINARY(v_shl_each64, vshlq_u64(U64(a), I64(b)))
NEON_BINARY(v_keep_low32, vbicq_u32(U32(a), vshlq_u32(U32(~V_ZERO), I32(b))))

V_INLINE vec v_barrier(vec vector)
{
	__asm__("" : "+w"(vector));
	return vector;
}

V_INLINE half half_shift_in(half before, half now, size_t bytes)
{
	return (half)(bytes == 8 ? vextq_u8(U8(before), U8(now), 8) : vextq_u8(U8(before), U8(now), 12));
}

V_INLINE vec v_load_u8_as32(const void *from)
{
	return (vec)vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(gzs_load_le32(from)))));
}

V_INLINE vec v_load_u32_as64(const void *from)
{
	return (vec)vmovl_u32(vcreate_u32(gzs_load_le64(from)));
}

V_INLINE vec v_load_each64(const void *const *from)
{
	return (vec)vcombine_u8(vld1_u8(from[0]), vld1_u8(from[1]));
}

V_INLINE vec v_gather32(const uint32_t *table, const void *indices, unsigned index_width, size_t low, size_t high)
{
	(void)high;
	return (vec)(vec_u32){
		table[gzs_word_get(indices, index_width, low)], table[gzs_word_get(indices, index_width, low + 1)],
		table[gzs_word_get(indices, index_width, low + 2)], table[gzs_word_get(indices, index_width, low + 3)]};
}

V_INLINE vec v_zip(unsigned width, size_t part, vec a, vec b)
{
	if (width == 1)
		return (vec)(part ? vzip2q_u8(U8(a), U8(b)) : vzip1q_u8(U8(a), U8(b)));
	if (width == 2)
		return (vec)(part ? vzip2q_u16(U16(a), U16(b)) : vzip1q_u16(U16(a), U16(b)));
	if (width == 4)
		return (vec)(part ? vzip2q_u32(U32(a), U32(b)) : vzip1q_u32(U32(a), U32(b)));
	return (vec)(part ? vzip2q_u64(U64(a), U64(b)) : vzip1q_u64(U64(a), U64(b)));
}

V_INLINE vec v_narrow64(size_t part, vec a, vec b)
{
	return (vec)(part ? vuzp2q_u32(U32(a), U32(b)) : vuzp1q_u32(U32(a), U32(b)));
}

V_INLINE struct v_table v_table_of(const uint8_t bytes[64])
{
	return (struct v_table){{v_load(bytes), v_load(bytes + 16), v_load(bytes + 32), v_load(bytes + 48)}};
}

V_INLINE vec v_table_find(const struct v_table *table, size_t rows, vec indices)
{
	const vec *row = table->rows;
	if (rows == 1)
		return v_shuffle(row[0], indices);
	if (rows == 2)
		return (vec)vqtbl2q_u8((uint8x16x2_t){{U8(row[0]), U8(row[1])}}, U8(indices));
	return (vec)vqtbl4q_u8((uint8x16x4_t){{U8(row[0]), U8(row[1]), U8(row[2]), U8(row[3])}}, U8(indices));
}

V_INLINE vec v_select(vec mask, vec if_set, vec otherwise)
{
	return (vec)vbslq_u8(U8(mask), U8(if_set), U8(otherwise));
}

/* No instruction gathers a bit from each lane, so each lane keeps its own bit and the lanes are added up. */
V_INLINE uint8x16_t own_bits(vec mask)
{
	return U8(mask & v_all64(UINT64_C(0x8040201008040201)));
}

V_INLINE uint32_t v_bits8(vec mask)
{
	uint8x16_t bits = own_bits(mask);
	return vaddvq_u16(U16(vzip1q_u8(bits, vextq_u8(bits, bits, 8))));
}

V_INLINE unsigned v_bits32(vec mask)
{
	return vaddvq_u32((U32(mask) & (uint32x4_t){1, 2, 4, 8}));
}

V_INLINE unsigned v_bits64(vec mask)
{
	return (unsigned)vaddvq_u64((U64(mask) & (uint64x2_t){1, 2}));
}

V_INLINE uint64_t v_bits_of_64_bytes(const vec *masks)
{
	uint8x16_t fours = vpaddq_u8(vpaddq_u8(own_bits(masks[0]), own_bits(masks[1])),
				     vpaddq_u8(own_bits(masks[2]), own_bits(masks[3])));
	return vgetq_lane_u64(U64(vpaddq_u8(fours, fours)), 0);
}

V_INLINE bool v_any(vec mask)
{
	return vgetq_lane_u64(U64(vpmaxq_u32(U32(mask), U32(mask))), 0) != 0;
}

V_INLINE bool v_is_zero(vec vector)
{
	return !v_any(vector);
}

V_INLINE size_t v_lowest_bit(uint64_t bits)
{
	return bits ? (size_t)__builtin_ctzll(bits) : 64;
}

/* The instruction that counts bits works on vectors only, so a table is quicker. */
V_INLINE size_t v_count_bits(unsigned byte)
{
	static const uint8_t counts[256] = {V_EVERY_BYTE(__builtin_popcount)};
	return counts[byte];
}

V_INLINE vec v_mul_halves_u32(vec a)
{
	return (vec)vmull_u32(vmovn_u64(U64(a)), vshrn_n_u64(U64(a), 32));
}

V_INLINE vec v_abs8(vec a)
{
	return (vec)vabsq_s8(I8(a));
}

V_INLINE vec v_abs16(vec a)
{
	return (vec)vabsq_s16(I16(a));
}

V_INLINE vec v_sum_bytes(vec a)
{
	return (vec)vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(U8(a))));
}

V_INLINE vec_f32 v_clamp_f32(vec_f32 a, vec_f32 least, vec_f32 most)
{
	return (vec_f32)vmaxq_f32(vminq_f32((float32x4_t)a, (float32x4_t)most), (float32x4_t)least);
}

V_INLINE vec v_f32_to_i32(vec_f32 a)
{
	return (vec)vcvtnq_s32_f32((float32x4_t)a);
}

V_INLINE vec v_i32_to_i64(half four, size_t first)
{
	return (vec)(first ? vmovl_high_s32(I32(four)) : vmovl_s32(vget_low_s32(I32(four))));
}

V_INLINE vec_f64 v_i32_to_f64(half four, size_t first)
{
	return (vec_f64)vcvtq_f64_s64(I64(v_i32_to_i64(four, first)));
}

V_INLINE vec_f64 v_load_f32_as_f64(const void *from)
{
	return (vec_f64)vcvt_f64_f32((float32x2_t)vld1_u8(from));
}

V_INLINE void v_store_f64_as_f32(void *to, vec_f64 a)
{
	vst1_u8(to, (uint8x8_t)vcvt_f32_f64((float64x2_t)a));
}

V_INLINE vec_f64 v_round_to_f32(vec_f64 a)
{
	return (vec_f64)vcvt_f64_f32(vcvt_f32_f64((float64x2_t)a));
}

V_INLINE vec_f64 v_fma(vec_f64 a, vec_f64 b, vec_f64 c)
{
	return (vec_f64)vfmaq_f64((float64x2_t)c, (float64x2_t)a, (float64x2_t)b);
}

#endif
