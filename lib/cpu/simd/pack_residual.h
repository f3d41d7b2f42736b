/* The residuals of the pack codec, and their bit lengths. */
#ifndef GZS_CPU_SIMD_PACK_RESIDUAL_H
#define GZS_CPU_SIMD_PACK_RESIDUAL_H

#include "cpu/pack_model.h"
#include "cpu/simd/vector.h"

/* Calls `function` with a constant order as its first argument. */
#define WITH_ORDER(order, function, ...) \
	((order) == 0 ? function(0, __VA_ARGS__) : (order) == 1 ? function(1, __VA_ARGS__) : function(2, __VA_ARGS__))

V_INLINE vec differences_at(unsigned order, const uint8_t *at, unsigned lane)
{
	if (order == 0)
		return v_load(at);
	vec old = v_load(at - lane), step = V_BY_WIDTH(lane, v_sub, v_load(at), old);
	return order == 1 ? step : V_BY_WIDTH(lane, v_add, V_BY_WIDTH(lane, v_sub, step, old), v_load(at - 2 * lane));
}

V_INLINE vec lesser(vec a, vec b, unsigned lane)
{
	return lane == 4 ? v_min_i32(a, b) : v_select(v_gt64(a, b), b, a);
}

V_INLINE uint64_t least_of_order(unsigned order, const uint8_t *integers, size_t count, unsigned lane)
{
	vec ways[4];
	for (size_t way = 0; way < 4; way++)
		ways[way] = differences_at(order, integers + V_BYTES * way, lane);
	for (size_t at = sizeof ways; at < count * lane; at += sizeof ways)
		for (size_t way = 0; way < 4; way++)
			ways[way] = lesser(ways[way], differences_at(order, integers + at + V_BYTES * way, lane), lane);
	vec least = lesser(lesser(ways[0], ways[1], lane), lesser(ways[2], ways[3], lane), lane);
	least = lesser(least, v_of_each_half(v_half(least, V_HALVES - 1)), lane);
	least = lesser(least, v_zip(8, 1, least, least), lane);
	if (lane == 4)
		least = lesser(least, v_shr64(least, 32), lane);
	return (uint64_t)gzs_word_signed((uint64_t)least[0], lane);
}

V_KERNEL uint64_t least_difference(const void *integers, unsigned lane, unsigned order, size_t count)
{
	return lane == 4 ? WITH_ORDER(order, least_of_order, integers, count, 4)
			 : WITH_ORDER(order, least_of_order, integers, count, 8);
}

/* Returns the OR of all residuals. */
V_INLINE uint64_t make_residuals(unsigned order, bool zigzag, uint64_t base, const uint8_t *integers, size_t count,
				 vec *to, unsigned lane)
{
	vec bases = V_BY_WIDTH(lane, v_all, base), any = V_ZERO;
	for (const uint8_t *end = integers + count * lane; integers < end;)
		for (size_t i = 0; i < 4; i++, integers += V_BYTES) {
			vec residual = V_BY_WIDTH(lane, v_sub, differences_at(order, integers, lane), bases);
			if (zigzag)
				residual = V_BY_WIDTH(lane, v_add, residual, residual) ^
					   V_BY_WIDTH(lane, v_gt, V_ZERO, residual);
			any |= residual;
			*to++ = residual;
		}
	half both = v_half(any, 0) | v_half(any, V_HALVES - 1);
	uint64_t word = (uint64_t)(both[0] | both[1]);
	return lane == 4 ? (uint32_t)(word | word >> 32) : word;
}

/* The bit lengths of four vectors of narrow lanes, from their exponents as floats. */
V_INLINE vec narrow_lengths(const vec *numbers)
{
	vec exponents[4];
	/* Without the second bit, rounding cannot reach the next power. A top bit shows as the sign. */
	for (size_t i = 0; i < 4; i++)
		exponents[i] = v_shr32((vec)v_i32_to_f32(numbers[i] & ~v_shr32(numbers[i], 1)), 23);
	vec bytes = v_pack16_unsigned(v_pack32_unsigned(exponents[0], exponents[1]),
				      v_pack32_unsigned(exponents[2], exponents[3]));
	return v_order32(v_min_u8(v_sub_saturating_u8(bytes, v_all8(126)), v_all8(32)));
}

V_INLINE vec wide_lengths(const vec *numbers)
{
	vec parts[2][4];
	for (size_t i = 0; i < 8; i++)
		parts[i % 2][i / 2] = v_narrow64(i % 2, numbers[i / 2 * 2], numbers[i / 2 * 2 + 1]);
	vec high = narrow_lengths(parts[1]);
	return v_max_u8(narrow_lengths(parts[0]), v_add8(high, v_gt8(high, V_ZERO) & v_all8(32)));
}

V_INLINE uint64_t subtract_in(unsigned lane, struct gzs_prediction prediction, const void *integers, size_t count,
			      vec *to)
{
	return prediction.zigzag
		       ? WITH_ORDER(prediction.order, make_residuals, true, prediction.base, integers, count, to, lane)
		       : WITH_ORDER(prediction.order, make_residuals, false, prediction.base, integers, count, to,
				    lane);
}

V_KERNEL unsigned subtract(struct gzs_prediction prediction, const void *integers, unsigned lane, size_t count,
			   union gzs_lanes *numbers, uint8_t *lengths)
{
	vec *to = (vec *)numbers;
	unsigned bits = gzs_bit_length(GZS_BY_WIDTH(lane, subtract_in, prediction, integers, count, to));
	/* No caller looks at the lengths of zeros alone. */
	if (bits == 0)
		return 0;
	for (size_t i = 0; lane == 8 && bits <= 32 && i < count / V_LANES32; i++)
		to[i] = v_narrow64(0, to[2 * i], to[2 * i + 1]);
	for (size_t i = 0; i < count / V_BYTES; i++)
		v_store(lengths + V_BYTES * i, bits > 32 ? wide_lengths(to + 8 * i) : narrow_lengths(to + 4 * i));
	return bits;
}

#endif
