/*
 * The vector operations that the kernels of this folder are written in. An instruction set defines V_BYTES (16 or 32),
 * V_TARGET and V_HAS_FMA, includes this file, and then defines the functions that are only declared here. V_NARROWER
 * may name the table of a set with shorter vectors that its CPUs also run.
 *
 * A number in a name is the bits of a lane. A vector is one or two halves of 16 bytes, and shuffles, zips and packs
 * work within each half. Where a function takes something for a `high` half that the set lacks, it ignores that.
 */
#ifndef GZS_CPU_SIMD_VECTOR_H
#define GZS_CPU_SIMD_VECTOR_H

#include "cpu/simd/inline.h"

#define V_HALVES ((size_t)V_BYTES / 16)
#define V_LANES32 ((size_t)V_BYTES / 4)
#define V_LANES64 ((size_t)V_BYTES / 8)

/* The operators & | ^ ~ work on these, and + - * / on those of floats. */
typedef long long vec __attribute__((vector_size(V_BYTES)));
typedef float vec_f32 __attribute__((vector_size(V_BYTES)));
typedef double vec_f64 __attribute__((vector_size(V_BYTES)));
typedef long long half __attribute__((vector_size(16)));
typedef uint16_t half_u16 __attribute__((vector_size(16)));
typedef uint32_t half_u32 __attribute__((vector_size(16)));
typedef uint64_t half_u64 __attribute__((vector_size(16)));

/* Sums and products wrap. A comparison gives all ones or zero in each lane, and v_gt takes lanes as signed. */
#define V_OPERATOR(name, type, operator)                \
	V_INLINE vec name(vec a, vec b)                 \
	{                                               \
		return (vec)((type)a operator(type) b); \
	}
#define V_SHIFT(name, type, operator)                      \
	V_INLINE vec name(vec a, unsigned count)           \
	{                                                  \
		return (vec)((type)a operator(int) count); \
	}
#define V_LANES_OF(bits)                                                          \
	typedef uint##bits##_t vec_u##bits __attribute__((vector_size(V_BYTES))); \
	typedef int##bits##_t vec_i##bits __attribute__((vector_size(V_BYTES)));  \
	V_INLINE vec v_all##bits(uint64_t value)                                  \
	{                                                                         \
		return (vec)((vec_u##bits){0} + (uint##bits##_t)value);           \
	}                                                                         \
	V_OPERATOR(v_add##bits, vec_u##bits, +)                                   \
	V_OPERATOR(v_sub##bits, vec_u##bits, -)                                   \
	V_OPERATOR(v_eq##bits, vec_u##bits, ==)                                   \
	V_OPERATOR(v_gt##bits, vec_i##bits, >)
V_LANES_OF(8)
V_LANES_OF(16)
V_LANES_OF(32)
V_LANES_OF(64)
V_OPERATOR(v_mul16, vec_u16, *)
V_OPERATOR(v_mul32, vec_u32, *)
V_SHIFT(v_shl16, vec_u16, <<)
V_SHIFT(v_shl32, vec_u32, <<)
V_SHIFT(v_shl64, vec_u64, <<)
V_SHIFT(v_shr16, vec_u16, >>)
V_SHIFT(v_shr32, vec_u32, >>)
V_SHIFT(v_shr64, vec_u64, >>)
V_SHIFT(v_sar32, vec_i32, >>)

#define V_ZERO ((vec){0})
/* An operation on lanes of 4 or 8 bytes. With a constant `width`, only one side is compiled. */
#define V_BY_WIDTH(width, operation, ...) ((width) == 4 ? operation##32(__VA_ARGS__) : operation##64(__VA_ARGS__))

V_INLINE vec v_load(const void *from)
{
	vec vector;
	memcpy(&vector, from, sizeof vector);
	return vector;
}

V_INLINE void v_store(void *to, vec vector)
{
	memcpy(to, &vector, sizeof vector);
}

V_INLINE half half_load(const void *from)
{
	half part;
	memcpy(&part, from, sizeof part);
	return part;
}

V_INLINE void half_store(void *to, half part)
{
	memcpy(to, &part, sizeof part);
}

/* A store that the compiler must not turn into extractions, which are slower than loading the parts back. */
V_INLINE void v_spill(vec *to, vec vector)
{
	*to = vector;
	__asm__("" : "+m"(*to));
}

/* Keeps the compiler from moving arithmetic from one side of this to the other. */
V_INLINE vec v_barrier(vec vector);

/* Halves. */
V_INLINE vec v_of_halves(half low, half high);
V_INLINE vec v_of_each_half(half part);
V_INLINE half v_half(vec vector, size_t index);
/* Gives the low halves of both to the first vector, and the high ones to the second. */
V_INLINE void v_swap_halves(vec pair[2]);
/* These put lanes in order after a pack: they take those of the two halves in turns. */
V_INLINE vec v_order32(vec vector);
V_INLINE vec v_order64(vec vector);
/* The last `bytes` of `before`, which are 4 or 8, and then the first of `now`. */
V_INLINE half half_shift_in(half before, half now, size_t bytes);
V_INLINE vec v_shift_in(vec before, vec now, size_t bytes);
/* For each half of `now`, the half that lies between it and the same one of `before`, or 0 if there is none. */
V_INLINE vec v_halves_between(vec before, vec now);

/* Loads that widen each lane. */
V_INLINE vec v_load_u8_as32(const void *from);
V_INLINE vec v_load_u32_as64(const void *from);
/* Deals words of 4 bytes, in order, to the lanes that have their bit in the mask, and 0 to the others. */
V_INLINE vec v_load_expanded32(const void *from, size_t mask);
/* 8 bytes from each of V_LANES64 places. */
V_INLINE vec v_load_each64(const void *const *from);
/* table[index] for indices of `index_width` bytes: four from the one numbered `low`, and four from `high`. */
V_INLINE vec v_gather32(const uint32_t *table, const void *indices, unsigned index_width, size_t low, size_t high);

/* For each index, that byte of the table's half. An index from 128 up gives 0, and one from 16 to 127 any byte. */
V_INLINE vec v_shuffle(vec table, vec indices);
V_INLINE half half_shuffle(half table, half indices);
/* Lanes of `width` bytes from `a` and `b` in turns: `part` 0 takes the first of each half, and 1 the last. */
V_INLINE vec v_zip(unsigned width, size_t part, vec a, vec b);
/* Those of `a` and then those of `b`, from signed lanes of this size to ones half as wide, with saturation. */
V_INLINE vec v_pack16_unsigned(vec a, vec b);
V_INLINE vec v_pack16_signed(vec a, vec b);
V_INLINE vec v_pack32_unsigned(vec a, vec b);
V_INLINE vec v_pack32_signed(vec a, vec b);
/* The low (`part` 0) or high 32 bits of the 64-bit lanes of `a` and then of `b`, in order across the halves. */
V_INLINE vec v_narrow64(size_t part, vec a, vec b);

/* A table of up to 64 bytes. The indices must be below 16 * `rows`, which is 1 to 4. */
struct v_table {
	vec rows[4];
};
V_INLINE struct v_table v_table_of(const uint8_t bytes[64]);
V_INLINE vec v_table_find(const struct v_table *table, size_t rows, vec indices);

/* A mask is the result of a comparison. v_bits gives a bit for each of its lanes, the first lowest. */
V_INLINE vec v_select(vec mask, vec if_set, vec otherwise);
V_INLINE uint32_t v_bits8(vec mask);
V_INLINE unsigned v_bits32(vec mask);
V_INLINE unsigned v_bits64(vec mask);
/* A bit for each of 64 bytes of masks. */
V_INLINE uint64_t v_bits_of_64_bytes(const vec *masks);
V_INLINE bool v_any(vec mask);
V_INLINE bool v_is_zero(vec vector);
/* The index of the lowest bit that is set; any number if none is. */
V_INLINE size_t v_lowest_bit(uint64_t bits);
/* How many bits are set in a number below 256. */
V_INLINE size_t v_count_bits(unsigned byte);

/* Arithmetic. A `u` or an `i` says whether the lanes are unsigned or signed. */
V_INLINE vec v_min_u8(vec a, vec b);
V_INLINE vec v_min_u16(vec a, vec b);
V_INLINE vec v_min_i32(vec a, vec b);
V_INLINE vec v_max_u8(vec a, vec b);
V_INLINE vec v_max_u32(vec a, vec b);
V_INLINE vec v_max_i32(vec a, vec b);
/* For numbers, which a NaN is not. */
V_INLINE vec_f32 v_clamp_f32(vec_f32 a, vec_f32 least, vec_f32 most);
V_INLINE vec v_abs8(vec a);
V_INLINE vec v_abs16(vec a);
V_INLINE vec v_add_saturating_u8(vec a, vec b);
V_INLINE vec v_sub_saturating_u8(vec a, vec b);
V_INLINE vec v_sub_saturating_u16(vec a, vec b);
V_INLINE vec v_mul_high_u16(vec a, vec b);
/* The 64-bit products of the low 32 bits of each 64-bit lane. */
V_INLINE vec v_mul_wide_u32(vec a, vec b);
V_INLINE vec v_mul_wide_i32(vec a, vec b);
/* The product of the two halves of each 64-bit lane. */
V_INLINE vec v_mul_halves_u32(vec a);
/* The sum of each two neighbouring products, in a lane twice as wide. Weights of 8 bits are below 64. */
V_INLINE vec v_dot_u8(vec a, vec weights);
V_INLINE vec v_dot_i16(vec a, vec weights);
/* The sum of the bytes of each 64-bit lane. */
V_INLINE vec v_sum_bytes(vec a);

/* Shifts by a count for each lane, which is at most 8. v_shr_each32 takes up to 7, and keeps only 25 bits right. */
V_INLINE vec v_shr_each32(vec a, vec counts);
V_INLINE vec v_shr_each64(vec a, vec counts);
V_INLINE vec v_shl_each64(vec a, vec counts);
/* The low `bits` of each lane, which are at most 30. */
V_INLINE vec v_keep_low32(vec a, vec bits);

/* Conversions round to the nearest. */
V_INLINE vec v_f32_to_i32(vec_f32 a);
/* V_LANES64 of four integers, from the one numbered `first`. */
V_INLINE vec v_i32_to_i64(half four, size_t first);
V_INLINE vec_f64 v_i32_to_f64(half four, size_t first);
V_INLINE vec_f64 v_load_f32_as_f64(const void *from);
V_INLINE void v_store_f64_as_f32(void *to, vec_f64 a);
V_INLINE vec_f64 v_round_to_f32(vec_f64 a);
#if V_HAS_FMA
/* a * b + c, rounded once. */
V_INLINE vec_f64 v_fma(vec_f64 a, vec_f64 b, vec_f64 c);
#endif

/* The rest is built from the above. */

V_INLINE vec_f32 v_i32_to_f32(vec a)
{
	return __builtin_convertvector((vec_i32)a, vec_f32);
}

/* Swaps the two lanes of each half. */
V_INLINE vec v_swap64(vec a)
{
	return v_zip(8, 0, v_zip(8, 1, a, a), a);
}

V_INLINE size_t v_total64(vec a)
{
	half both = v_half(a, 0);
	if (V_HALVES > 1)
		both += v_half(a, 1);
	return (size_t)(both[0] + both[1]);
}

V_INLINE vec_f32 v_all_f32(float value)
{
	return (vec_f32)v_all32(gzs_f32_bits(value));
}

V_INLINE vec_f64 v_all_f64(double value)
{
	return (vec_f64)v_all64(gzs_f64_bits(value));
}

V_INLINE vec v_load_each_half(const void *from)
{
	return v_of_each_half(half_load(from));
}

/* Halves are loaded and stored apart wherever that spares a move across them, which is slow on early AMD CPUs. */
V_INLINE vec v_load_halves(const void *low, const void *high);

V_INLINE void v_store_halves(void *low, void *high, vec vector)
{
	half_store(low, v_half(vector, 0));
	if (V_HALVES > 1)
		half_store(high, v_half(vector, 1));
}

#define FOUR_OF(byte) byte, byte, byte, byte
/* The same bytes in each half: all 16 must be given. */
#if V_BYTES == 32
#define V_BYTES_OF(...) ((vec)(vec_u8){__VA_ARGS__, __VA_ARGS__})
#else
#define V_BYTES_OF(...) ((vec)(vec_u8){__VA_ARGS__})
#endif

/* These spell out tables that have an entry for each mask of 4 or 8 lanes. */
#define V_FOUR(f, m) f(m), f((m) + 1), f((m) + 2), f((m) + 3)
#define V_SIXTEEN(f, m) V_FOUR(f, m), V_FOUR(f, (m) + 4), V_FOUR(f, (m) + 8), V_FOUR(f, (m) + 12)
#define V_SIXTY_FOUR(f, m) V_SIXTEEN(f, m), V_SIXTEEN(f, (m) + 16), V_SIXTEEN(f, (m) + 32), V_SIXTEEN(f, (m) + 48)
#define V_EVERY_BYTE(f) V_SIXTY_FOUR(f, 0U), V_SIXTY_FOUR(f, 64U), V_SIXTY_FOUR(f, 128U), V_SIXTY_FOUR(f, 192U)
/* How many lanes before lane `j` are set in the mask `m`. */
#define V_RANK(m, j) ((unsigned)__builtin_popcount((m) & ((1U << (j)) - 1)))

#endif
