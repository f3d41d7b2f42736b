/* Printing numbers through stencils. */
#ifndef GZS_CPU_SIMD_STENCIL_H
#define GZS_CPU_SIMD_STENCIL_H

#include "cpu/simd/vector.h"
#include "cpu/stencil_model.h"

/* Each 16-bit lane, below 100, to two digits. */
V_INLINE vec two_digits(vec x)
{
	return v_sub16(v_shl16(x, 8), v_mul16(v_mul_high_u16(x, v_all16(6554)), v_barrier(v_all16(10 * 256 - 1))));
}

/* V_LANES32 numbers below 10^8 to two numbers of four digits each, in the order in which spell_fours takes them. */
V_INLINE vec split_parts(vec parts)
{
	const vec x = v_order64(parts);
	/* A float quotient is right or one over. Its remainder fits 16 bits, and is negative in the second case. */
	vec high = v_f32_to_i32(v_i32_to_f32(x) * 1e-4F);
	vec low = v_sub16(x, v_mul16(high, v_barrier(v_all16(10000))));
	const vec guess = high | v_shl32(low, 16);
	return v_add32(guess, v_sar32(guess, 31) & v_all32((10000 << 16) - 1));
}

/* Each two of those to eight digits, and to a byte of `used` with a bit for each digit but 0. */
V_INLINE void spell_fours(vec fours, uint8_t *digits, uint8_t *used)
{
	const vec hundreds = v_shr16(v_mul_high_u16(fours, v_all16(5243)), 3);
	const vec units = v_sub16(fours, v_mul16(hundreds, v_barrier(v_all16(100))));
	for (size_t part = 0; part < 2; part++) {
		const vec some = two_digits(v_zip(2, part, hundreds, units));
		const uint32_t bits = v_bits8(v_gt8(some, V_ZERO));
		v_store(digits + V_BYTES * part, some);
		memcpy(used + V_LANES64 * part, &bits, V_LANES64);
	}
}

/* 127 more than the index of each lane's highest bit, or 0. */
V_INLINE vec highest_bits(vec x)
{
	return v_shr32((vec)v_i32_to_f32(x), 23);
}

/* A stencil's place follows from the power and count of the digits, so that those in use seldom collide. */
V_INLINE void finish_keys(uint32_t *keys, vec used)
{
	const vec key = v_load(keys);
	const vec exponent = v_shr32(key, 1);
	const vec first = highest_bits(used & v_sub32(V_ZERO, used));
	const vec last = highest_bits(used);
	/* An odd step from one power to the next, so that a column that spans hundreds of them uses every place. */
	vec place = v_mul16(v_sub32(exponent, first), v_barrier(v_all16(21)));
	place = v_add32(v_add32(place, v_sub32(last, first)), v_shl32(key, GZS_STENCIL_PLACE_BITS - 1));
	v_store(keys, v_shl32(key, GZS_STENCIL_KEY_SHIFT) |
			      v_shl32(v_sub_saturating_u16(first, v_all32(126)), GZS_STENCIL_FIRST_SHIFT) |
			      (v_shl32(place, 3) & v_all32(GZS_STENCIL_OFFSET_MASK)));
}

V_KERNEL void stencil_spell(struct gzs_stencil_batch *batch)
{
	const size_t count = batch->count;
	uint8_t used[2 * GZS_STENCIL_BATCH + V_BYTES];
	const size_t end = (count + 7) / 8 * (batch->is_long ? 16 : 8);
	/* As one loop, the chain of steps is too long for the processor to overlap enough of its rounds. */
	for (size_t i = 0; i < end; i += V_LANES32)
		v_store(batch->parts + i, split_parts(v_load(batch->parts + i)));
	for (size_t i = 0; i < end; i += V_LANES32)
		spell_fours(v_load(batch->parts + i), batch->digits + 8 * i, used + i);
	if (!batch->is_long) {
		for (size_t i = 0; i < count; i += V_LANES32)
			finish_keys(batch->keys + i, v_load_u8_as32(used + i));
		return;
	}
	for (size_t i = 0; i < count; i += V_LANES32) {
		const vec tops = v_narrow64(0, v_load(batch->tops + i), v_load(batch->tops + i + V_LANES64));
		const vec top_bits = v_dot_i16(v_dot_u8(v_min_u8(tops, v_all8(1)), v_all32(0x08040201)), v_all16(1));
		const vec low_bits = v_zip(2, 0, v_order64(v_load(used + 2 * i)), V_ZERO);
		finish_keys(batch->keys + i, top_bits | v_shl32(low_bits, 4));
	}
}

V_INLINE void print_narrow(const struct gzs_stencil *stencil, const uint8_t *digits, uint8_t *out)
{
	half_store(out, half_shuffle((half){(long long)gzs_load_le64(digits)}, half_load(stencil->picks)) |
				half_load(stencil->text));
}

V_INLINE void print_wide(const struct gzs_stencil *stencil, const uint8_t *digits, uint64_t tops, uint8_t *out)
{
	for (size_t at = 0; at < GZS_STENCIL_BYTES; at += V_BYTES) {
		const vec picks = v_load(stencil->picks + at);
		const vec top = v_shuffle(v_all64(tops), picks ^ v_all8(GZS_STENCIL_TOP));
		v_store(out + at, v_shuffle(v_load_each_half(digits), picks) | top | v_load(stencil->text + at));
	}
}

/* False if number i has no stencil. */
V_INLINE bool print_one(const struct gzs_stencil_set *set, const struct gzs_stencil_batch *batch, bool is_long,
			bool wide, size_t i, uint8_t *out)
{
	const uint64_t key = batch->keys[i];
	const size_t offset = key & GZS_STENCIL_OFFSET_MASK;
	if (__builtin_expect(*(const uint64_t *)((const uint8_t *)set->keys + offset) != key, 0))
		return false;
	const struct gzs_stencil *stencil = (const void *)((const uint8_t *)set->at + sizeof *stencil / 8 * offset);
	const uint8_t *digits = batch->digits + (is_long ? 16 : 8) * i;
	if (wide)
		print_wide(stencil, digits, is_long ? batch->tops[i] : 0, out);
	else
		print_narrow(stencil, digits, out);
	return true;
}

V_INLINE size_t print_stencils(const struct gzs_stencil_set *set, const struct gzs_stencil_batch *batch, bool is_long,
			       bool wide, size_t i, uint8_t *out, size_t stride)
{
	const size_t count = batch->count;
	for (out += stride * i; i + 8 <= count; i += 8) {
		V_UNROLL(8)
		for (size_t k = 0; k < 8; k++, out += stride)
			if (!print_one(set, batch, is_long, wide, i + k, out))
				return i + k;
	}
	for (; i < count && print_one(set, batch, is_long, wide, i, out); i++)
		out += stride;
	return i;
}

V_KERNEL size_t stencil_print(const struct gzs_stencil_set *set, const struct gzs_stencil_batch *batch, size_t first,
			      uint8_t *out, size_t stride)
{
	if (batch->is_long)
		return print_stencils(set, batch, true, true, first, out, stride);
	return set->longest >= GZS_STENCIL_BYTES / 2 ? print_stencils(set, batch, false, true, first, out, stride)
						     : print_stencils(set, batch, false, false, first, out, stride);
}

#endif
