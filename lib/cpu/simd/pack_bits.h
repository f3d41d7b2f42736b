/* The bit-packed numbers and the patches of the pack codec. */
#ifndef GZS_CPU_SIMD_PACK_BITS_H
#define GZS_CPU_SIMD_PACK_BITS_H

#include "cpu/pack_model.h"
#include "cpu/simd/vector.h"

/* How to get the numbers of one vector out of runs of 16 bytes, which start at `low` and `high`. */
struct picker {
	size_t low, high;
	vec bytes; /* to shuffle into each lane */
	vec shift;
};

/* For each number of bits, where each of 8 numbers starts, from the first byte of its four. */
#define NARROW_START(bits, i) ((i) % 4 * (bits) + (i) / 4 * 4 * (bits) % 8)
#define NARROW_BYTES(bits, i) (0x03020100U + 0x01010101U * (NARROW_START(bits, i) / 8))
#define NARROW_SHIFT(bits, i) (NARROW_START(bits, i) % 8)
#define EIGHT_OF(f, m) f(m, 0), f(m, 1), f(m, 2), f(m, 3), f(m, 4), f(m, 5), f(m, 6), f(m, 7)
#define NARROW_PICKER(bits)                                                \
	{                                                                  \
		EIGHT_OF(NARROW_BYTES, bits), EIGHT_OF(NARROW_SHIFT, bits) \
	}
static _Alignas(64) const uint32_t narrow_pickers[][16] = {V_SIXTEEN(NARROW_PICKER, 0U), V_SIXTEEN(NARROW_PICKER, 16U)};

/* For the numbers from `first` on, of a group of 8. A group takes whole bytes, so all groups are alike. */
V_INLINE struct picker picker_for(unsigned first, unsigned bits, unsigned lane)
{
	const unsigned low = first * bits, high = (first + 16 / lane) * bits;
	if (lane == 4)
		return (struct picker){low / 8, high / 8, v_load(narrow_pickers[bits] + first),
				       v_load(narrow_pickers[bits] + 8 + first)};
	const vec index = v_of_each_half((half)(half_u32){0, 0, 1, 1});
	const vec start = v_add32(v_mul16(index, v_all32(bits)),
				  v_of_halves((half)((half_u32){0} + low % 8), (half)((half_u32){0} + high % 8)));
	const vec spread = v_of_each_half((half)(half_u32){0, 0x04040404, 0x08080808, 0x0c0c0c0c});
	const vec within = v_all64(0x0706050403020100);
	return (struct picker){low / 8, high / 8, v_add8(v_shuffle(v_shr32(start, 3), spread), within),
			       start & v_all64(7)};
}

/* Whether the numbers for a whole vector lie within 16 bytes, so that one load can serve both halves. */
V_INLINE bool are_near(unsigned bits, unsigned lane)
{
	return V_HALVES > 1 && bits <= (lane == 4 ? 15 : 30);
}

V_INLINE struct picker near_picker(struct picker picker)
{
	picker.bytes = v_add8(picker.bytes, v_of_halves((half){0}, v_half(v_all8(picker.high - picker.low), 0)));
	return picker;
}

V_INLINE vec pick_near(const uint8_t *group, const struct picker *picker, unsigned lane)
{
	return V_BY_WIDTH(lane, v_shr_each, v_shuffle(v_load_each_half(group + picker->low), picker->bytes),
			  picker->shift);
}

/* A number that `straddles` may end in the byte after its wide lane's, which a second shuffle brings in. */
V_INLINE vec pick(const uint8_t *group, const struct picker *picker, unsigned lane, bool straddles)
{
	vec source = v_load_halves(group + picker->low, group + picker->high);
	vec words = V_BY_WIDTH(lane, v_shr_each, v_shuffle(source, picker->bytes), picker->shift);
	if (!straddles)
		return words;
	return words |
	       v_shl_each64(v_shuffle(source, v_add8(picker->bytes, v_all8(1))), v_sub64(v_all64(8), picker->shift));
}

/* The numbers are picked into lanes of `pick_lane` bytes, and stored in lanes of `lane`. */
V_INLINE void unpack_groups(const uint8_t *from, size_t count, unsigned bits, unsigned pick_lane, unsigned lane,
			    bool is_near, bool straddles, vec *to)
{
	const size_t parts = 8 * pick_lane / V_BYTES;
	struct picker pickers[4];
	for (unsigned part = 0; part < parts; part++) {
		pickers[part] = picker_for(part * V_BYTES / pick_lane, bits, pick_lane);
		pickers[part] = is_near ? near_picker(pickers[part]) : pickers[part];
	}
	const vec mask = V_BY_WIDTH(lane, v_all, gzs_low_mask(bits));
	V_UNROLL(4)
	for (size_t group = 0; group < (count + 7) / 8; group++, from += bits) {
		for (size_t part = 0; part < parts; part += pick_lane / lane) {
			vec numbers = is_near ? pick_near(from, &pickers[part], pick_lane)
					      : pick(from, &pickers[part], pick_lane, straddles);
			if (pick_lane > lane)
				numbers = v_narrow64(0, numbers, pick(from, &pickers[part + 1], pick_lane, straddles));
			*to++ = numbers & mask;
		}
	}
}

V_KERNEL void unpack(const uint8_t *from, size_t count, unsigned bits, unsigned lane, union gzs_lanes *numbers)
{
	vec *to = (vec *)numbers;
	if (bits == 0)
		memset(to, 0, gzs_whole_groups(count) * lane);
	else if (are_near(bits, lane))
		lane == 4 ? unpack_groups(from, count, bits, 4, 4, true, false, to)
			  : unpack_groups(from, count, bits, 8, 8, true, false, to);
	else if (lane == 4 && bits <= 25)
		unpack_groups(from, count, bits, 4, 4, false, false, to);
	else if (lane == 4)
		unpack_groups(from, count, bits, 8, 4, false, false, to);
	else if (bits <= 57)
		unpack_groups(from, count, bits, 8, 8, false, false, to);
	else
		unpack_groups(from, count, bits, 8, 8, false, true, to);
}

/* Without `bits` there is nothing to keep. */
V_INLINE void deal_patches(const struct gzs_places *marks, const uint8_t *next, unsigned patch_lane, unsigned bits,
			   vec *to, unsigned lane)
{
	/* For each mask of four wide lanes, that of their low halves. */
	static const uint8_t low_halves[16] = {0, 1, 4, 5, 16, 17, 20, 21, 64, 65, 68, 69, 80, 81, 84, 85};
	const unsigned lanes = V_BYTES / lane;
	for (size_t byte = 0; byte < sizeof marks->words; byte += 2) {
		const unsigned sixteen = gzs_load_le16((const uint8_t *)marks->words + byte);
		V_UNROLL(8)
		for (unsigned i = 0; i < 16; i += lanes, to++) {
			const size_t mask = sixteen >> i & gzs_low_mask(lanes);
			const vec patches = v_load_expanded32(
				next, lane == 4 ? mask : low_halves[mask] * (size_t)(patch_lane == 8 ? 3 : 1));
			next += patch_lane * v_count_bits((unsigned)mask);
			*to = bits ? *to | V_BY_WIDTH(lane, v_shl, patches, bits) : patches;
		}
	}
}

V_INLINE void patch_lanes(const struct gzs_places *marks, const void *patches, unsigned patch_lane, unsigned bits,
			  void *numbers, unsigned lane)
{
	if (patch_lane == 8)
		deal_patches(marks, patches, 8, bits, numbers, 8);
	else if (lane == 4)
		deal_patches(marks, patches, 4, bits, numbers, 4);
	else
		deal_patches(marks, patches, 4, bits, numbers, 8);
}

V_KERNEL void patch(const struct gzs_places *marks, const union gzs_lanes *patches, unsigned patch_lane, unsigned bits,
		    union gzs_lanes *numbers, unsigned lane)
{
	if (bits == 0)
		patch_lanes(marks, patches, patch_lane, 0, numbers, lane);
	else
		patch_lanes(marks, patches, patch_lane, bits, numbers, lane);
}

V_KERNEL void places_above(const uint8_t *bytes, size_t count, unsigned limit, struct gzs_places *marks)
{
	for (size_t i = 0; i < count; i += V_BYTES) {
		const uint32_t above = v_bits8(v_gt8(v_load(bytes + i), v_all8(limit)));
		memcpy((uint8_t *)marks->words + i / 8, &above, V_BYTES / 8);
	}
}

V_KERNEL size_t count_above(const uint8_t *lengths, unsigned limit)
{
	vec counts = V_ZERO;
	for (size_t i = 0; i < GZS_VECTOR_VALUES; i += V_BYTES)
		counts = v_sub8(counts, v_gt8(v_load(lengths + i), v_all8(limit)));
	return v_total64(v_sum_bytes(counts));
}

#endif
