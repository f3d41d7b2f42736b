/* The kernels that map words to words. */
#ifndef GZS_CPU_SIMD_WORDS_H
#define GZS_CPU_SIMD_WORDS_H

#include "cpu/simd/decimals.h"
#include "cpu/simd/running.h"

/* Each half goes into the mantissa of a power of two, so that only the last addition rounds. */
V_INLINE vec_f64 i64_to_f64(vec n)
{
	vec low = (n & v_all64(UINT32_MAX)) | (vec)v_all_f64(0x1p52);
	vec high = v_shr64(n, 32) ^ (vec)v_all_f64(0x1p84 + 0x1p63);
	return ((vec_f64)high - (0x1p84 + 0x1p63 + 0x1p52)) + (vec_f64)low;
}

V_INLINE void divide_narrow(unsigned width, const int32_t *n, void *words, size_t end, struct reciprocal reciprocal)
{
	V_UNROLL(4)
	for (size_t i = 0; i < end; i += 4)
		store_four_quotients(words, i, half_load(n + i), reciprocal, width, false);
}

/* Integers under 2^51 are quicker to convert, and need no division. */
V_INLINE void divide_wide(const int64_t *n, double *words, size_t end, double power)
{
	const struct reciprocal reciprocal = reciprocal_of(power, 8);
	const vec_f64 rounder = v_all_f64(0x1.8p52);
	const bool can_multiply = !reciprocal.must_divide && power <= MOST_POWER_TO_MULTIPLY;
	V_UNROLL(2)
	for (size_t i = 0; i < end; i += V_LANES64) {
		const vec integers = v_load(n + i), biased = v_add64(integers, (vec)rounder);
		const bool are_small = can_multiply && v_is_zero((biased ^ (vec)rounder) & v_all64(~gzs_low_mask(52)));
		v_store(words + i, (vec)(are_small ? quotients((vec_f64)biased - rounder, reciprocal)
						   : i64_to_f64(integers) / power));
	}
}

V_KERNEL size_t divide(unsigned width, unsigned n_width, const void *n, void *words, size_t count, double power)
{
	const size_t end = n_width == 8 || power <= MOST_POWER_TO_MULTIPLY ? count / 4 * 4 : 0;
	if (n_width == 8)
		divide_wide(n, words, end, power);
	else
		GZS_BY_WIDTH(width, divide_narrow, n, words, end, reciprocal_of(power, 4));
	return end;
}

V_KERNEL size_t scale_up(const int32_t *n, uint64_t *words, size_t count, uint64_t base, int32_t factor)
{
	const size_t end = count - count % V_LANES64;
	V_UNROLL(4)
	for (size_t i = 0; i < end; i += V_LANES64)
		v_store(words + i,
			v_add64(v_mul_wide_i32(v_load_u32_as64(n + i), v_all32((uint32_t)factor)), v_all64(base)));
	return end;
}

V_INLINE size_t look_up_words(unsigned width, const void *entries, size_t entry_count, const uint32_t *ranks,
			      uint8_t *words, size_t count)
{
	const vec last = v_all32(entry_count - 1);
	size_t i = 0;
	for (; i + 16 <= count; i += 16) {
		vec most = last;
		for (size_t j = 0; j < 16; j += V_LANES32)
			most = v_max_u32(most, v_load(ranks + i + j));
		if (v_any(v_gt32(most ^ v_all32(1U << 31), last ^ v_all32(1U << 31))))
			break;
		/* Each store ends at or before the first rank that has not been read. */
		V_UNROLL(8)
		for (size_t j = i; j < i + 16; j += V_BYTES / width) {
			const void *wide[V_LANES64];
			/* Loads set the pace, so ranks are loaded two at a time. */
			for (size_t k = 0; width == 8 && k < V_LANES64; k += 2) {
				uint64_t two = gzs_load_le64((const uint8_t *)(ranks + j + k));
				__asm__("" : "+r"(two));
				wide[k] = (const uint64_t *)entries + (uint32_t)two;
				wide[k + 1] = (const uint64_t *)entries + (two >> 32);
			}
			v_store(words + j * width,
				width == 4 ? v_gather32(entries, ranks + j, 4, 0, 4) : v_load_each64(wide));
		}
	}
	return i;
}

V_KERNEL size_t look_up(unsigned width, const void *entries, size_t entry_count, const uint32_t *ranks, void *words,
			size_t count)
{
	return GZS_BY_WIDTH(width, look_up_words, entries, entry_count, ranks, words, count);
}

V_INLINE size_t sum_words(unsigned width, uint8_t *words, size_t count, uint64_t before)
{
	struct v_running running = v_running_from(width, before);
	const size_t step = 4 * (size_t)V_BYTES, end = count * width / step * step;
	for (uint8_t *at = words; at < words + end; at += step) {
		vec sums[4];
		V_UNROLL(4)
		for (size_t i = 0; i < 4; i++)
			sums[i] = v_barrier(v_sum_within_halves(width, v_load(at + i * V_BYTES)));
		V_UNROLL(4)
		for (size_t i = 0; i < 4; i++)
			v_store(at + i * V_BYTES, v_running_next(width, &running, sums[i]));
	}
	return end / width;
}

V_KERNEL size_t running_sum(unsigned width, void *words, size_t count, uint64_t before)
{
	return GZS_BY_WIDTH(width, sum_words, words, count, before);
}

/* Whether each of V_LANES32 words equals its other, as lanes of 32 bits. */
V_INLINE vec equal_words(unsigned width, const uint8_t *words, const uint8_t *others, size_t others_stride, vec first)
{
	vec equal[2];
	for (size_t i = 0; i < width / 4; i++)
		equal[i] = V_BY_WIDTH(width, v_eq, v_load(words + i * V_BYTES),
				      others_stride ? v_load(others + i * V_BYTES) : first);
	return width == 4 ? equal[0] : v_narrow64(0, equal[0], equal[1]);
}

V_INLINE void mark_differences(unsigned width, const uint8_t *words, const uint8_t *others, size_t others_stride,
			       size_t mask_count, uint64_t *mask)
{
	const vec first = V_BY_WIDTH(width, v_all, gzs_word_get(others, width, 0));
	for (size_t i = 0; i < mask_count; i++) {
		vec bytes[64 / V_BYTES];
		V_UNROLL(4)
		for (size_t part = 0; part < 64 / V_BYTES; part++) {
			vec equal[4];
			V_UNROLL(4)
			for (size_t j = 0; j < 4;
			     j++, words += V_LANES32 * width, others += others_stride * V_LANES32 * width)
				equal[j] = equal_words(width, words, others, others_stride, first);
			bytes[part] = v_order32(v_pack16_signed(v_pack32_signed(equal[0], equal[1]),
								v_pack32_signed(equal[2], equal[3])));
		}
		mask[i] = ~v_bits_of_64_bytes(bytes);
	}
}

V_KERNEL size_t differences(unsigned width, const void *words, const void *others, size_t others_stride, size_t count,
			    uint64_t *mask)
{
	if (count >= 64 && others_stride)
		GZS_BY_WIDTH(width, mark_differences, words, others, 1, count / 64, mask);
	else if (count >= 64)
		GZS_BY_WIDTH(width, mark_differences, words, others, 0, count / 64, mask);
	return count / 64 * 64;
}

#endif
