/* Reading decimal numbers from fields of text. */
#ifndef GZS_CPU_SIMD_PARSE_H
#define GZS_CPU_SIMD_PARSE_H

#include "cpu/parse_model.h"
#include "cpu/simd/vector.h"

/* No digit is as great as this. */
#define NEVER 0x80

/* Each four digits to their value, in 32 bits. */
V_INLINE vec four_digit_values(vec digits)
{
	return v_dot_i16(v_dot_u8(digits, v_all16(1 << 8 | 10)), v_all32(1 << 16 | 100));
}

/* The form as tables. Shuffles do the work of shifts by a count, which are slow on some CPUs. */
struct short_tables {
	vec mark;
	vec least_first; /* by the count of whole digits: what the first must be at least */
	vec least_last;  /* by the bytes from the mark to the end: likewise for the last */
	vec sources;     /* where each digit of the scaled value is, plus the bytes from the mark to the end */
};

V_INLINE struct short_tables short_tables_of(const struct gzs_short_form *form)
{
	uint8_t first[16], last[16], sources[16];
	for (unsigned count = 0; count < 16; count++) {
		const unsigned decimals = count - (count != 0);
		first[count] = count < form->whole || count + form->scale > 8 ? NEVER : count > form->whole;
		last[count] = count == 1 || decimals < form->decimals || decimals > form->scale
				      ? NEVER
				      : decimals > form->decimals;
		sources[count] = (uint8_t)(count % 8 + form->scale + (count % 8 + form->scale > 7));
	}
	return (struct short_tables){v_all8(form->mark ^ '0'), v_load_each_half(first), v_load_each_half(last),
				     v_load_each_half(sources)};
}

/*
 * Reads the field at the end of each 64-bit lane, whose length is in every byte of that lane of `length`. Returns a bit
 * for each that has the form.
 */
V_INLINE unsigned parse_lanes(const struct short_tables *form, vec x, vec length, vec *values)
{
	const vec to_end = v_all64(0x0102030405060708);
	const vec second_lane = v_of_each_half((half){0, 0x0808080808080808});
	const vec minus = v_eq8(length, to_end) & v_eq8(x, v_all8('-' ^ '0'));
	const vec negative = ~v_eq64(minus, V_ZERO);
	length = v_add8(length, negative);
	x &= ~minus;

	/* Two marks add up to a place where neither is, so both count as digits that are too great. */
	const vec marks = v_eq8(x, form->mark) & to_end;
	const vec after = v_shuffle(v_sum_bytes(marks), second_lane);
	x &= ~(v_eq8(after, marks) & v_eq8(after, to_end));
	const vec least =
		(v_shuffle(form->least_first, v_sub8(length, after)) & (v_eq8(length, to_end) | v_all8(NEVER))) |
		(v_shuffle(form->least_last, after) & v_all64(UINT64_C(0xff) << 56));
	const vec wrong = v_sub_saturating_u8(least, x) | v_sub_saturating_u8(x, v_all8(9));
	const vec minus_zero = negative & v_eq64(x, V_ZERO);

	/* A source outside the lane gets its top bit set. */
	const vec sources = v_add_saturating_u8(v_sub8(form->sources, after), v_all8(0x78));
	const vec fours = four_digit_values(v_shuffle(x, sources ^ (second_lane ^ v_all8(0x78))));
	const vec value = v_add64(v_mul_wide_u32(fours, v_all64(10000)), v_shr64(fours, 32));
	*values = v_sub64(value ^ negative, negative);
	return v_bits64(v_eq64(wrong, V_ZERO) & ~minus_zero);
}

/* Four fields, each at the end of a 64-bit lane, as their XOR with '0'. One of over 8 bytes gets the length 0. */
struct four_fields {
	vec text[4 / V_LANES64];
	vec lengths[4 / V_LANES64]; /* in every byte of the lane */
};

V_INLINE struct four_fields load_fields(const uint8_t *text, const uint32_t *starts, const uint32_t *lengths)
{
	static const uint64_t spread[4] = {0, 0x0404040404040404, 0x0808080808080808, 0x0c0c0c0c0c0c0c0c};
	struct four_fields four;
	vec all = v_load_each_half(lengths);
	all &= v_gt32(v_all32(9), all);
	const void *ends[4];
	for (size_t i = 0; i < 4; i++)
		ends[i] = text + (starts[i] + lengths[i]) - 8;
	for (size_t part = 0; part < 4 / V_LANES64; part++) {
		four.lengths[part] = v_shuffle(all, v_load(spread + V_LANES64 * part));
		four.text[part] = v_gt8(four.lengths[part], v_all64(0x0001020304050607)) &
				  (v_load_each64(ends + V_LANES64 * part) ^ v_all8('0'));
	}
	return four;
}

V_KERNEL size_t parse_short(const struct gzs_short_form *form, const uint8_t *text, const uint32_t *starts,
			    const uint32_t *lengths, size_t count, int64_t *values, uint32_t *left)
{
	/* The indices of the bits that are set in each number below 16, a byte each. */
	static const uint64_t set_bits[16] = {0, 0,     1,     0x100,   2,     0x200,   0x201,   0x20100,
					      3, 0x300, 0x301, 0x30100, 0x302, 0x30200, 0x30201, 0x3020100};
	const struct short_tables tables = short_tables_of(form);
	size_t left_count = 0;
	size_t row = 0;
	for (; count - row >= 4; row += 4) {
		const struct four_fields four = load_fields(text, starts + row, lengths + row);
		unsigned bad = 15;
		V_UNROLL(2)
		for (size_t part = 0; part < 4 / V_LANES64; part++) {
			vec numbers;
			bad ^= parse_lanes(&tables, four.text[part], four.lengths[part], &numbers) << V_LANES64 * part;
			v_store(values + row + V_LANES64 * part, numbers);
		}
		if (bad) {
			half_store(left + left_count,
				   (half)((half_u32)v_half(v_load_u8_as32(&set_bits[bad]), 0) + (uint32_t)row));
			left_count += v_count_bits(bad);
		}
	}
	for (; row < count; row++)
		left[left_count++] = (uint32_t)row;
	return left_count;
}

/* The digits of run i, without the mark, at the end of 32 bytes, as eight numbers of four digits. */
V_INLINE void read_long(vec mark, const uint8_t *text, struct gzs_long_batch *batch, size_t i, vec *fours)
{
	/* At tails + n: a mask of the last n bytes of 32. */
	static const int64_t table[8] = {0, 0, 0, 0, -1, -1, -1, -1};
	/* Added to this, a byte above its limit gets its top bit set. Only the last 19 may be other than 0. */
	static const uint64_t slack[4] = {0x7f7f7f7f7f7f7f7f, 0x7676767f7f7f7f7f, 0x7676767676767676,
					  0x7676767676767676};
	const uint8_t *tails = (const uint8_t *)table;
	const uint8_t *start = text + batch->ends[i] - 32;
	const uint32_t length = batch->lengths[i];
	uint64_t marks = UINT64_C(1) << 31;
	for (size_t at = 0; at < 32; at += V_BYTES)
		marks |= (uint64_t)v_bits8(v_eq8(v_load(start + at), mark)) << (32 + at);
	const uint32_t decimals = (uint32_t)__builtin_clzll(marks);
	const uint32_t marked = decimals < length;
	vec over = V_ZERO;
	for (size_t at = 0; at < 32; at += V_BYTES) {
		/* The bytes before the mark move up over it. */
		vec digits = v_select(v_load(tails + decimals + at), v_load(start + at), v_load(start + at - 1));
		digits = (digits ^ v_all8('0')) & v_load(tails + length - marked + at);
		over |= v_add_saturating_u8(digits, v_load(slack + at / 8));
		*fours++ = four_digit_values(digits);
	}
	batch->after_marks[i] = (uint8_t)((decimals + 1) & (0 - marked));
	batch->valid[i] = !v_any(v_gt8(V_ZERO, over));
}

V_KERNEL void parse_long(uint8_t mark, const uint8_t *text, struct gzs_long_batch *batch)
{
	const size_t count = batch->count;
	for (size_t i = count; i % V_LANES64; i++) {
		batch->ends[i] = batch->ends[0];
		batch->lengths[i] = 0;
	}
	for (size_t i = 0; i < count; i += V_LANES64) {
		vec fours[2][2], eights[2];
		V_UNROLL(4)
		for (size_t k = 0; k < V_LANES64; k++)
			read_long(v_all8(mark), text, batch, i + k, &fours[k % 2][k / 2]);
		for (size_t k = 0; k < 2; k++)
			eights[k] = v_dot_i16(v_pack32_unsigned(fours[0][k], fours[1][k]), v_all32(1 << 16 | 10000));
		/* Each run now has a 64-bit lane in both: its first 16 digits in one, and its last 16 in the other. */
		v_swap_halves(eights);
		const vec top = v_shr64(eights[0], 32);
		const uint64_t unit = UINT64_C(10000000000000000);
		vec value = v_add64(v_mul_wide_u32(eights[1], v_all64(100000000)), v_shr64(eights[1], 32));
		value = v_add64(value, v_mul_wide_u32(top, v_all64(unit)));
		v_store(batch->digits + i, v_add64(value, v_shl64(v_mul_wide_u32(top, v_all64(unit >> 32)), 32)));
	}
}

#endif
