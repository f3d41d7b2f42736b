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

/* Both list the set bits, plus `base`, return their count, and may write 8 entries past it. This one takes up to 8. */
V_INLINE size_t list_few(uint16_t *list, uint64_t bits, size_t base)
{
	const size_t count = (size_t)__builtin_popcountll(bits);
	for (unsigned i = 0; i < 8; i++, bits &= bits - 1) {
		list[i] = (uint16_t)(base + v_lowest_bit(bits));
		/* Gathering the eight into a vector, as compilers like to, takes longer than storing each. */
		__asm__("" : "+m"(list[i]));
	}
	return count;
}

V_INLINE size_t list_many(const struct gzs_marks *marks, uint16_t *list, uint64_t bits, size_t base)
{
	half_u16 offset = (half_u16){0} + (uint16_t)base;
	size_t count = 0;
	for (unsigned i = 0; i < 8; i++, bits >>= 8, offset += 8) {
		half_store(list + count, (half)((half_u16)half_load(marks->set_bits[bits & 0xff]) + offset));
		count += v_count_bits(bits & 0xff);
	}
	return count;
}

V_INLINE size_t find_marks(struct gzs_marks *marks, const uint8_t *text, size_t bytes, bool blanks, uint8_t separator,
			   uint8_t line)
{
	size_t field_count = 0;
	size_t line_count = 0;
	uint64_t quoted = 0;   /* all ones if an odd number of quotes came before */
	uint64_t in_token = 0; /* 1 if the byte before belongs to a field's own text */
	for (size_t at = 0; at < bytes; at += 64) {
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
		do {
			for (unsigned i = 0; i < 2; i++, lines &= lines - 1) {
				marks->lines[line_count] =
					(uint16_t)(field_count +
						   (size_t)__builtin_popcountll(ends & ~lines & (lines - 1)));
				line_count += lines != 0;
			}
		} while (lines);
		/* The choice goes by the text so far, as the count in one step would not be predictable. */
		const bool sparse = field_count * 9 < at && __builtin_popcountll(ends) <= 8;
		field_count += sparse ? list_few(marks->fields + field_count, ends, at)
				      : list_many(marks, marks->fields + field_count, ends, at);
	}
	return line_count;
}

V_KERNEL size_t marks_find(struct gzs_marks *marks, const uint8_t *text, size_t bytes, uint8_t separator, uint8_t line)
{
	return separator == ' ' ? find_marks(marks, text, bytes, true, ' ', line)
				: find_marks(marks, text, bytes, false, separator, line);
}

#endif
