/* The offsets of up to GZS_FEW_BINS bins, a group of V_BYTES at a time. Shuffles look the bins up, byte by byte. */
#ifndef GZS_CPU_SIMD_PLANES_H
#define GZS_CPU_SIMD_PLANES_H

#include "base/bitstream.h"
#include "cpu/bins_model.h"
#include "cpu/simd/vector.h"

/* Eight narrow offsets fit one 16-byte load, and so do four wide ones. */
#define NARROW_BITS 15
#define WIDE_BITS 25
#define GROUP_REACH (V_BYTES * 4 + 17)
/* Four such offsets fit one write to a sink. */
#define JOINED_BITS (GZS_BITS_AT_ONCE / 4)

#define FOUR_OF(byte) byte, byte, byte, byte

/* The bins as byte tables: their bits, and each byte of their lower bounds less `base`. */
struct planes {
	struct v_table bits;
	struct v_table lower[4];
	uint32_t base;
};

V_KERNEL void planes_of(const struct gzs_bins *bins, uint32_t base, struct planes *planes)
{
	uint8_t bytes[5][GZS_FEW_BINS] = {{0}};
	for (unsigned bin = 0; bin < bins->count; bin++) {
		for (unsigned i = 0; i < 4; i++)
			bytes[i][bin] = (uint8_t)((bins->lower[bin] - base) >> 8 * i);
		bytes[4][bin] = bins->bits[bin];
	}
	for (size_t i = 0; i < 4; i++)
		planes->lower[i] = v_table_of(bytes[i]);
	planes->bits = v_table_of(bytes[4]);
	planes->base = base;
}

V_INLINE bool any_over(vec bits, unsigned most)
{
	return v_any(v_gt8(bits, v_all8(most)));
}

/* Eight offsets number `part` of each half, joined in fours. Products by powers of two stand in for shifts. */
V_INLINE vec join_offsets(const uint32_t *words, size_t part, const vec lower[2], const vec powers[2])
{
	const uint32_t *low = words + 8 * part, *high = low + 16 * (V_HALVES - 1);
	vec offsets = v_pack32_unsigned(v_load_halves(low, high) & v_all32(0xffff),
					v_load_halves(low + 4, high + 4) & v_all32(0xffff));
	offsets = v_sub16(offsets, v_zip(1, part, lower[0], lower[1]));
	vec power = v_zip(1, part, powers[0], powers[1]);
	vec twos = v_dot_i16(offsets, v_shl32(power, 16) | v_all32(1));
	return (twos & v_all64(UINT32_MAX)) | v_mul_wide_u32(v_shr64(twos, 32), v_dot_i16(power, v_shr32(power, 16)));
}

/* Writes groups until one has an offset of over JOINED_BITS, and returns how many words. */
V_INLINE size_t put_groups(size_t rows, const struct planes *planes, struct gzs_bit_sink *sink, const uint8_t *symbols,
			   const uint32_t *words, size_t count)
{
	struct gzs_bit_sink to = *sink;
	size_t i = 0;
	for (; i + V_BYTES <= count; i += V_BYTES) {
		const vec symbol = v_load(symbols + i);
		const vec bits = v_table_find(&planes->bits, rows, symbol);
		if (any_over(bits, JOINED_BITS))
			break;
		const vec lower[2] = {v_table_find(&planes->lower[0], rows, symbol),
				      v_table_find(&planes->lower[1], rows, symbol)};
		const vec powers[2] = {v_shuffle(V_BYTES_OF(1, 2, 4, 8, 16, 32, 64, 128), bits),
				       v_shuffle(V_BYTES_OF(FOUR_OF(0), FOUR_OF(0), 1, 2, 4, 8, 16, 32, 64), bits)};
		vec fours[2], lengths;
		for (size_t part = 0; part < 2; part++)
			v_spill(&fours[part], join_offsets(words + i, part, lower, powers));
		v_spill(&lengths, v_dot_i16(v_dot_u8(bits, v_all8(1)), v_all16(1)));
		V_UNROLL(8)
		for (size_t k = 0; k < V_LANES32; k++)
			gzs_sink_put(&to, gzs_word_get(&fours[k / 2 % 2], 8, k / 4 * 2 + k % 2),
				     (unsigned)gzs_word_get(&lengths, 4, k));
	}
	*sink = to;
	return i;
}

/* Where the offsets of a group lie. Each half of a vector serves 16 of them. */
struct offset_group {
	vec bits;
	vec starts;             /* in bits, from the first byte of their eight */
	const uint8_t *data[4]; /* that byte */
};

/* Returns the position after the group. */
V_INLINE size_t locate(struct offset_group *group, const uint8_t *data, size_t position)
{
	vec ends = v_add8(group->bits, v_shl64(group->bits, 8));
	ends = v_add8(ends, v_shl64(ends, 16));
	ends = v_add8(ends, v_shl64(ends, 32));
	/* The bits before each eight matter only modulo 8 here, so bytes hold them. */
	vec before = v_shuffle(ends, V_BYTES_OF(FOUR_OF(128), FOUR_OF(128), FOUR_OF(7), FOUR_OF(7)));
	vec first_half = v_shuffle(v_add8(ends, before), v_all8(15));
	before = v_add8(before, v_of_halves((half){0}, v_half(first_half, 0)));
	group->starts = v_add8(v_sub8(ends, group->bits), v_add8(before, v_all8(position)) & v_all8(7));
	vec totals;
	v_spill(&totals, ends);
	for (size_t i = 0; i < V_LANES64; i++) {
		group->data[i] = data + position / 8;
		position += gzs_word_get(&totals, 1, 8 * i + 7);
	}
	return position;
}

V_INLINE vec first_bytes(const struct offset_group *group)
{
	return v_shr16(group->starts, 3) & v_all8(31);
}

/* Eight number `part` of each half, as 16-bit numbers. Products by 2^(8 - phase) stand in for shifts. */
V_INLINE vec narrow_offsets(const struct offset_group *group, size_t part)
{
	vec powers = V_BYTES_OF(128, 64, 32, 16, 8, 4, 2, 1);
	vec low_masks = V_BYTES_OF(0, 1, 3, 7, 15, 31, 63, 127, FOUR_OF(255), FOUR_OF(255));
	vec high_masks = V_BYTES_OF(FOUR_OF(0), FOUR_OF(0), 0, 1, 3, 7, 15, 31, 63, 127);
	vec data = v_load_halves(group->data[part], group->data[part + 2 * (V_HALVES - 1)]);
	vec first = v_zip(1, part, first_bytes(group), first_bytes(group));
	vec factor = v_zip(1, part, v_shuffle(powers, group->starts & v_all8(7)), V_ZERO);
	factor = v_add16(factor, factor);
	vec head = v_mul_high_u16(v_shuffle(data, first), factor);
	vec tail = v_shuffle(data, v_add16(first, v_all16(0x0201)));
	return (head | v_mul16(tail, factor)) &
	       v_zip(1, part, v_shuffle(low_masks, group->bits), v_shuffle(high_masks, group->bits));
}

/* Four number `part` of each half, as 32-bit numbers. `bytes` is first_bytes, in memory. */
V_INLINE vec wide_offsets(const struct offset_group *group, const uint8_t *bytes, size_t part)
{
	const size_t high = V_HALVES - 1;
	vec data = v_load_halves(group->data[part / 2] + bytes[4 * part],
				 group->data[part / 2 + 2 * high] + bytes[4 * part + 16 * high]);
	vec first = first_bytes(group);
	first = v_sub8(first, v_shuffle(first, V_BYTES_OF(FOUR_OF(0), FOUR_OF(4), FOUR_OF(8), FOUR_OF(12))));
	vec spread = v_add8(V_BYTES_OF(FOUR_OF(0), FOUR_OF(1), FOUR_OF(2), FOUR_OF(3)), v_all8(4 * part));
	vec widen = spread | v_all32(0xffffff00);
	data = v_shuffle(data, v_add8(v_shuffle(first, spread), v_all32(0x03020100)));
	return v_keep_low32(v_shr_each32(data, v_shuffle(group->starts & v_all8(7), widen)),
			    v_shuffle(group->bits, widen));
}

/* Stores four number `part` of each half. */
V_INLINE void store_sum(uint32_t *words, size_t part, vec a, vec b)
{
	v_store_halves(words + 4 * part, words + 4 * part + 16 * (V_HALVES - 1), v_add32(a, b));
}

V_INLINE vec lowers_of(const vec lower[4], size_t part)
{
	return v_zip(2, part % 2, v_zip(1, part / 2, lower[0], lower[1]), v_zip(1, part / 2, lower[2], lower[3]));
}

/*
 * Reads groups until one has an offset of over WIDE_BITS or the input nears its end, and returns how many words. With a
 * `short_range`, every word is within 16 bits of the base.
 */
V_INLINE size_t take_groups(size_t rows, bool short_range, const struct planes *planes, struct gzs_bit_source *source,
			    const uint8_t *symbols, uint32_t *words, size_t count)
{
	const uint8_t *data = source->data;
	const size_t size = source->size;
	const vec base = v_all32(planes->base);
	size_t position = (size_t)source->position;
	size_t i = 0;
	for (; i + V_BYTES <= count && position / 8 + GROUP_REACH <= size; i += V_BYTES) {
		const vec symbol = v_load(symbols + i);
		struct offset_group group = {.bits = v_table_find(&planes->bits, rows, symbol)};
		const bool wide = any_over(group.bits, NARROW_BITS);
		if (wide && (short_range || any_over(group.bits, WIDE_BITS)))
			break;
		position = locate(&group, data, position);
		vec lower[4];
		for (size_t byte = 0; byte < (short_range ? 2 : 4); byte++)
			lower[byte] = v_table_find(&planes->lower[byte], rows, symbol);
		if (wide) {
			vec bytes;
			v_spill(&bytes, first_bytes(&group));
			V_UNROLL(4)
			for (size_t part = 0; part < 4; part++)
				store_sum(words + i, part, lowers_of(lower, part),
					  wide_offsets(&group, (const uint8_t *)&bytes, part));
			continue;
		}
		V_UNROLL(2)
		for (size_t eight = 0; eight < 2; eight++) {
			vec offsets = narrow_offsets(&group, eight);
			if (short_range)
				offsets = v_add16(offsets, v_zip(1, eight, lower[0], lower[1]));
			for (size_t part = 2 * eight; part < 2 * eight + 2; part++)
				store_sum(words + i, part, short_range ? base : lowers_of(lower, part),
					  v_zip(2, part % 2, offsets, V_ZERO));
		}
	}
	source->position = position;
	return i;
}

#endif
