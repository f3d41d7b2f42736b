/* The offsets of up to GZS_FEW_BINS bins, a group of V_BYTES at a time. Shuffles look the bins up, byte by byte. */
#ifndef GZS_CPU_SIMD_PLANES_H
#define GZS_CPU_SIMD_PLANES_H

#include "cpu/offsets_model.h"
#include "cpu/simd/vector.h"

/* Eight narrow offsets fit one 16-byte load, and so do four wide ones. */
#define NARROW_BITS 15
#define WIDE_BITS 25
/* How far past the last offset the loads may go. */
#define OFFSETS_REACH 72
/* Four such offsets fit one write to a sink. */
#define JOINED_BITS (GZS_BITS_AT_ONCE / 4)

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
		const vec powers[2] = {v_shuffle(V_BYTES_OF(1, 2, 4, 8, 16, 32, 64, 128, FOUR_OF(0), FOUR_OF(0)), bits),
				       v_shuffle(V_BYTES_OF(FOUR_OF(0), FOUR_OF(0), 1, 2, 4, 8, 16, 32, 64, 0), bits)};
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

/*
 * The way from a symbol to its word is longer than a CPU looks ahead. So the offsets of a batch of words are first
 * located, and then read.
 */
#define BATCH_WORDS 512

struct offset_batch {
	vec bits[BATCH_WORDS / V_BYTES];
	vec starts[BATCH_WORDS / V_BYTES]; /* in bits, from the first of their eight */
	/* Of each eight, and after the last, in bits from the first byte of the batch. */
	_Alignas(V_BYTES) uint64_t positions[BATCH_WORDS / 8 + 1];
};

/* `count` is a multiple of V_BYTES. */
V_INLINE void locate_offsets(size_t rows, const struct planes *planes, const uint8_t *symbols, size_t count,
			     uint64_t position, struct offset_batch *batch)
{
	const struct v_table table = planes->bits;
	for (size_t i = 0; i < count / V_BYTES; i++) {
		const vec bits = batch->bits[i] = v_table_find(&table, rows, v_load(symbols + i * V_BYTES));
		vec starts = v_shl64(bits, 8);
		starts = v_add8(starts, v_shl64(starts, 8));
		starts = v_add8(starts, v_shl64(starts, 16));
		batch->starts[i] = v_add8(starts, v_shl64(starts, 32));
		v_store(batch->positions + i * V_LANES64, v_sum_bytes(bits));
	}
	for (size_t i = 0; i < count / 8; i += V_LANES64) {
		for (size_t eight = i; eight < i + V_LANES64; eight++) {
			const uint64_t length = batch->positions[eight];
			batch->positions[eight] = position;
			position += length;
		}
	}
	batch->positions[count / 8] = position;
}

/* Where the offsets of a group lie. Each half of a vector serves 16 of them. */
struct offset_group {
	vec bits;
	vec starts;             /* in bits, from the first byte of their eight */
	const uint8_t *data[4]; /* that byte */
};

V_INLINE struct offset_group group_of(const struct offset_batch *batch, size_t index, const uint8_t *data)
{
	const uint64_t *positions = batch->positions + index * V_LANES64;
	const vec phases = v_shuffle(v_load(positions), V_BYTES_OF(FOUR_OF(0), FOUR_OF(0), FOUR_OF(8), FOUR_OF(8)));
	struct offset_group group = {batch->bits[index], v_add8(batch->starts[index], phases & v_all8(7)), {0}};
	for (size_t i = 0; i < V_LANES64; i++)
		group.data[i] = data + positions[i] / 8;
	return group;
}

V_INLINE vec first_bytes(const struct offset_group *group)
{
	return v_shr16(group->starts, 3) & v_all8(31);
}

/* Eight number `part` of each half, as 16-bit numbers. Products by 2^(8 - phase) stand in for shifts. */
V_INLINE vec narrow_offsets(const struct offset_group *group, size_t part)
{
	vec low_powers = V_BYTES_OF(0, 128, 64, 32, 16, 8, 4, 2, FOUR_OF(0), FOUR_OF(0));
	vec low_masks = V_BYTES_OF(0, 1, 3, 7, 15, 31, 63, 127, FOUR_OF(255), FOUR_OF(255));
	vec high_masks = V_BYTES_OF(FOUR_OF(0), FOUR_OF(0), 0, 1, 3, 7, 15, 31, 63, 127);
	vec data = v_load_halves(group->data[part], group->data[part + 2 * (V_HALVES - 1)]);
	vec first = v_zip(1, part, first_bytes(group), first_bytes(group));
	vec phases = group->starts & v_all8(7);
	vec factor = v_zip(1, part, v_shuffle(low_powers, phases), v_sub_saturating_u8(v_all8(1), phases));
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

/* Stores eight number `eight` of each half, whose first four are in one vector and the rest in the other. */
V_INLINE void store_eights(uint32_t *words, size_t eight, vec pair[2])
{
	v_swap_halves(pair);
	v_store(words + 8 * eight, pair[0]);
	v_store(words + 8 * eight + (V_HALVES > 1 ? 16 : 4), pair[1]);
}

V_INLINE vec lowers_of(const vec lower[4], size_t part)
{
	return v_zip(2, part % 2, v_zip(1, part / 2, lower[0], lower[1]), v_zip(1, part / 2, lower[2], lower[3]));
}

/* For offsets of up to WIDE_BITS. With a `short_range`, every word is within 16 bits of the base. */
V_INLINE void take_group(size_t rows, bool short_range, bool wide, const struct planes *planes,
			 const struct offset_group *group, vec symbols, uint32_t *words)
{
	vec lower[4];
	for (size_t byte = 0; byte < (short_range ? 2 : 4); byte++)
		lower[byte] = v_barrier(v_table_find(&planes->lower[byte], rows, symbols));
	vec bytes;
	if (wide)
		v_spill(&bytes, first_bytes(group));
	V_UNROLL(2)
	for (size_t eight = 0; eight < 2; eight++) {
		vec offsets = wide ? V_ZERO : narrow_offsets(group, eight), pair[2];
		if (short_range) {
			offsets = v_order64(v_add16(offsets, v_zip(1, eight, lower[0], lower[1])));
			for (size_t i = 0; i < 2; i++)
				v_store(words + 8 * eight + i * (V_HALVES > 1 ? 16 : 4),
					v_add32(v_zip(2, i, offsets, V_ZERO), v_all32(planes->base)));
			continue;
		}
		V_UNROLL(2)
		for (size_t i = 0; i < 2; i++)
			pair[i] = v_add32(lowers_of(lower, 2 * eight + i),
					  wide ? wide_offsets(group, (const uint8_t *)&bytes, 2 * eight + i)
					       : v_zip(2, i, offsets, V_ZERO));
		store_eights(words, eight, pair);
	}
}

/* Reads groups from word number `i` on until one has an offset that is too wide, and returns where it stopped. */
V_INLINE size_t take_groups(size_t rows, bool short_range, const struct planes *planes,
			    const struct offset_batch *batch, const uint8_t *data, const uint8_t *symbols,
			    uint32_t *restrict words, size_t i, size_t count)
{
	for (; i < count; i += V_BYTES) {
		const struct offset_group group = group_of(batch, i / V_BYTES, data);
		const bool wide = !short_range && any_over(group.bits, NARROW_BITS);
		if (wide && any_over(group.bits, WIDE_BITS))
			break;
		for (size_t line = 0; line < V_BYTES; line += 16)
			__builtin_prefetch((const void *)((uintptr_t)(words + i + line) + 1024), 1);
		if (wide)
			take_group(rows, false, true, planes, &group, v_load(symbols + i), words + i);
		else
			take_group(rows, short_range, false, planes, &group, v_load(symbols + i), words + i);
	}
	return i;
}

#endif
