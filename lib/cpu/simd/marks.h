/* Finding the ends of fields and rows, 64 bytes at a time. */
#ifndef GZS_CPU_SIMD_MARKS_H
#define GZS_CPU_SIMD_MARKS_H

#include "cpu/parse_model.h"
#include "cpu/simd/vector.h"

V_KERNEL void marks_init(struct gzs_marks *marks)
{
	memset(marks->set_bits[0], 0, sizeof marks->set_bits[0]);
	for (unsigned byte = 1; byte < 256; byte++) {
		const half rest = half_load(marks->set_bits[byte & (byte - 1)]);
		const half moved = half_shuffle(rest, (half){0x0504030201008080, 0x0d0c0b0a09080706});
		half_store(marks->set_bits[byte], moved | (half){__builtin_ctz(byte)});
	}
}

/* A bit for each of 64 bytes that is `a` or `b`. */
V_INLINE uint64_t find_bytes(const vec *text, uint8_t a, uint8_t b)
{
	vec found[64 / V_BYTES];
	for (size_t i = 0; i < 64 / V_BYTES; i++)
		found[i] = v_eq8(text[i], v_all8(a)) | v_eq8(text[i], v_all8(b));
	return v_bits_of_64_bytes(found);
}

V_INLINE bool has_byte(const vec *text, uint8_t byte)
{
	vec found = V_ZERO;
	for (size_t i = 0; i < 64 / V_BYTES; i++)
		found |= v_eq8(text[i], v_all8(byte));
	return v_any(found);
}

/* Bit i is the parity of bits 0 to i. */
GZS_INLINE uint64_t running_parity(uint64_t bits)
{
	for (unsigned shift = 1; shift < 64; shift *= 2)
		bits ^= bits << shift;
	return bits;
}

/*
 * Both list the set bits, plus `base`, return their count, and may write up to 12 entries past it. This one writes a
 * `group` at a time, and `least` in any case, so that the end of its loop can be predicted.
 */
V_INLINE size_t list_few(uint16_t *list, uint64_t bits, size_t base, unsigned group, size_t least)
{
	const size_t count = (size_t)__builtin_popcountll(bits);
	const uint16_t *end = list + GZS_MAX(count, least);
	do {
		V_UNROLL(3)
		for (unsigned i = 0; i < group; i++, bits &= bits - 1) {
			list[i] = (uint16_t)(base + v_lowest_bit(bits));
			/* Gathering them into a vector, as compilers like to, takes longer than storing each. */
			__asm__("" : "+m"(list[i]));
		}
		list += group;
	} while (list < end);
	return count;
}

V_INLINE size_t list_many(const struct gzs_marks *marks, uint16_t *list, uint64_t bits, size_t base)
{
	/* Without the barrier, the compiler makes each offset anew from a scalar. */
	half_u16 offset = (half_u16)v_half(v_barrier(v_all16(base)), 0);
	size_t count = 0;
	for (unsigned i = 0; i < 8; i++, bits >>= 8, offset += 8) {
		half_store(list + count, (half)((half_u16)half_load(marks->set_bits[bits & 0xff]) + offset));
		count += v_count_bits(bits & 0xff);
	}
	return count;
}

/* For 64 bytes of text, a bit for each that ends a field, and for those of them that end a line. */
struct mark_bits {
	uint64_t ends, lines;
};

/* Returns how many it filled. */
V_INLINE size_t find_bits(const uint8_t *text, size_t bytes, bool blanks, uint8_t separator, uint8_t line,
			  struct mark_bits *restrict bits)
{
	uint64_t quoted = 0;   /* all ones if an odd number of quotes came before */
	uint64_t in_token = 0; /* 1 if the byte before belongs to a field's own text */
	size_t at = 0;
	for (; at < bytes; at += 64) {
		vec some[64 / V_BYTES];
		for (size_t i = 0; i < 64 / V_BYTES; i++)
			some[i] = v_load(text + at + V_BYTES * i);
		uint64_t lines = find_bytes(some, line, line);
		uint64_t ends = find_bytes(some, separator, blanks ? '\t' : separator);
		if (blanks) {
			uint64_t tokens = ~(ends | lines);
			ends &= tokens << 1 | in_token;
			in_token = tokens >> 63;
		}
		ends |= lines;
		uint64_t inside = quoted;
		if (has_byte(some, '"')) {
			inside ^= running_parity(find_bytes(some, '"', '"'));
			quoted = 0 - (inside >> 63);
		}
		if (ends & inside || bytes - at < 64) {
			const uint64_t before_inside = ((ends & inside) - 1) & ~(ends & inside);
			ends &= before_inside & gzs_low_mask((unsigned)GZS_MIN(bytes - at, 64));
			lines &= ends;
			bytes = at;
		}
		bits[at / 64] = (struct mark_bits){ends, lines};
	}
	return at / 64;
}

/* A step seldom has more than `usual_ends` and `usual_lines`. */
V_INLINE size_t list_marks(struct gzs_marks *marks, const struct mark_bits *bits, size_t count, bool dense,
			   size_t usual_ends, unsigned line_group, size_t usual_lines)
{
	uint16_t *fields = marks->fields;
	uint16_t *lines = marks->lines;
	struct mark_bits next = bits[0];
	for (size_t at = 0; at < 64 * count; at += 64) {
		const struct mark_bits now = next;
		/* A load may have to wait until the places of all stores before it are known, so this one comes early.
		 */
		next = *++bits;
		fields +=
			dense ? list_many(marks, fields, now.ends, at) : list_few(fields, now.ends, at, 3, usual_ends);
		lines += list_few(lines, now.lines, at, line_group, usual_lines);
	}
	marks->field_count = (size_t)(fields - marks->fields);
	return (size_t)(lines - marks->lines);
}

V_KERNEL size_t marks_find(struct gzs_marks *marks, const uint8_t *text, size_t bytes, uint8_t separator, uint8_t line)
{
	struct mark_bits bits[GZS_MARKS_MAX_BYTES / 64 + 1];
	const size_t count = separator == ' ' ? find_bits(text, bytes, true, ' ', line, bits)
					      : find_bits(text, bytes, false, separator, line, bits);
	bits[count] = (struct mark_bits){0};
	size_t ends = 0, lines = 0;
	for (size_t step = 0; step < GZS_MIN(count, 8); step++) {
		ends = GZS_MAX(ends, (size_t)__builtin_popcountll(bits[step].ends));
		lines = GZS_MAX(lines, (size_t)__builtin_popcountll(bits[step].lines));
	}
	lines = GZS_MIN(lines, 12);
	if (lines <= 1)
		return ends > 9 ? list_marks(marks, bits, count, true, 0, 1, 0)
				: list_marks(marks, bits, count, false, ends, 1, 0);
	return ends > 9 ? list_marks(marks, bits, count, true, 0, 3, lines)
			: list_marks(marks, bits, count, false, ends, 3, lines);
}

V_KERNEL size_t marks_spread(const uint16_t *ends, size_t period, size_t rows, size_t columns, uint32_t offset,
			     uint32_t *bounds, size_t stride)
{
	const vec offsets = v_all32(offset);
	rows -= rows % V_LANES32;
	for (size_t column = 0; column < columns; column += 8) {
		for (size_t row = 0; row < rows; row += V_LANES32) {
			const uint16_t *from = ends + row * period + column;
			uint32_t *to = bounds + column * stride + row;
			vec four[4];
			for (size_t i = 0; i < 4; i++)
				four[i] = v_load_halves(from + i * period, from + (i + 4 * (V_HALVES - 1)) * period);
			V_UNROLL(8)
			for (size_t i = 0; i < 8; i++) {
				const vec two_columns = v_zip(4, i / 2 % 2, v_zip(2, i / 4, four[0], four[1]),
							      v_zip(2, i / 4, four[2], four[3]));
				if (column + i >= columns)
					break;
				v_store(to + i * stride, v_add32(v_zip(2, i % 2, two_columns, V_ZERO), offsets));
			}
		}
	}
	return rows;
}

#endif
