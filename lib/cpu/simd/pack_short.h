/* The pack codec's sums for values of 2 bytes, in lanes of that size: twice as many to a vector as pack_sum.h has. */
#ifndef GZS_CPU_SIMD_PACK_SHORT_H
#define GZS_CPU_SIMD_PACK_SHORT_H

#include "cpu/simd/pack_bits.h"

/* For each number of bits, the first byte of each of 8 numbers, and 2^8 over the power of two at which it starts. */
#define SHORT_BYTE(bits, i) (0x0101U * ((i) * (bits) / 8))
#define SHORT_FACTOR(bits, i) (256U >> (i) * (bits) % 8)
#define SHORT_PICKER(bits)                                               \
	{                                                                \
		EIGHT_OF(SHORT_BYTE, bits), EIGHT_OF(SHORT_FACTOR, bits) \
	}
static _Alignas(32) const uint16_t short_pickers[][16] = {V_SIXTEEN(SHORT_PICKER, 0U)};

/* Eight numbers for each half. Products by powers of two stand in for shifts. */
V_INLINE vec pick_short(const uint8_t *packed, size_t bits, vec bytes, vec factors)
{
	const vec data = v_load_halves(packed, packed + bits);
	const vec head = v_mul_high_u16(v_shuffle(data, bytes), factors);
	const vec tail = v_mul16(v_shuffle(data, v_add16(bytes, v_all16(0x0201))), factors);
	return (head | tail) & v_all16((1U << bits) - 1);
}

V_INLINE vec sum_short_halves(vec terms)
{
	terms = v_add16(terms, v_shl64(terms, 16));
	terms = v_add16(terms, v_shl64(terms, 32));
	return v_add16(terms, v_shuffle(terms, V_BYTES_OF(FOUR_OF(128), FOUR_OF(128), 6, 7, 6, 7, 6, 7, 6, 7)));
}

/* Unpacking comes first for all terms, since one pass would be longer than a CPU looks ahead. */
V_INLINE void unpack_short(bool zigzag, const struct gzs_sum *sum, uint8_t *patches, size_t count, uint8_t *terms)
{
	const size_t bits = sum->bits;
	const vec bytes = v_load_each_half(short_pickers[bits]), factors = v_load_each_half(short_pickers[bits] + 8);
	const vec bases = v_all16(sum->base);
	const uint8_t *packed = sum->packed;
	V_UNROLL(2)
	for (size_t at = 0; at < 2 * count; at += V_BYTES, packed += V_HALVES * bits) {
		vec some = pick_short(packed, bits, bytes, factors) | v_load(patches + at);
		v_store(patches + at, V_ZERO);
		if (zigzag)
			some = v_shr16(some, 1) ^ v_sub16(V_ZERO, some & v_all16(1));
		v_store(terms + at, v_add16(some, bases));
	}
}

/* The terms are packed, and may be patched. Only the low 16 bits of the carry are right, and no more are needed. */
V_INLINE void sum_short(struct gzs_sum *sum, struct gzs_terms *patches, size_t count, uint16_t *values)
{
	if (sum->zigzag)
		unpack_short(true, sum, (uint8_t *)&patches->lanes, count, (uint8_t *)values);
	else
		unpack_short(false, sum, (uint8_t *)&patches->lanes, count, (uint8_t *)values);
	vec ends = v_all16(sum->carry.last), last_totals = V_ZERO;
	for (size_t i = 0, end = sum->runs ? count : 0; i < end; i += V_BYTES / 2) {
		const vec sums = sum_short_halves(v_load(values + i)), totals = v_shuffle(sums, v_all16(0x0f0e));
		const vec starts = v_add16(ends, v_halves_between(last_totals, totals));
		v_store(values + i, v_add16(starts, sums));
		ends = v_add16(starts, totals);
		last_totals = totals;
	}
	sum->carry = (struct gzs_carry){values[count - 1], (uint64_t)values[count - 1] - values[count - 2]};
}

#endif
