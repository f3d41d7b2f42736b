/* Finding the ends of fields and rows, 64 bytes at a time. */
#ifndef GZS_CPU_AVX512_TEXT_MARKS_H
#define GZS_CPU_AVX512_TEXT_MARKS_H

#include "cpu/avx512/vector.h"
#include "cpu/parse_model.h"

/* Bit i is the parity of bits 0 to i. */
GZS_INLINE uint64_t quote_parity(uint64_t bits)
{
	for (unsigned shift = 1; shift < 64; shift *= 2)
		bits ^= bits << shift;
	return bits;
}

/* Lists the set bits, plus `base`, and returns the end. What it writes past that lies within 64 entries of the start.
 */
V_INLINE uint16_t *list_mark_bits(uint16_t *list, uint64_t bits, vec base)
{
	const vec all = _mm512_add_epi8(v_all64(0x0706050403020100),
					_mm512_setr_epi64(0, 0x0808080808080808, 0x1010101010101010, 0x1818181818181818,
							  0x2020202020202020, 0x2828282828282828, 0x3030303030303030,
							  0x3838383838383838));
	const vec places = _mm512_mask_compress_epi8(all, bits, all);
	const size_t count = (size_t)__builtin_popcountll(bits);
	v_store(list, _mm512_cvtepu8_epi16(_mm512_castsi512_si256(places)) | base);
	if (__builtin_expect(count > 32, 0))
		v_store(list + 32, _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(places, 1)) | base);
	return list + count;
}

V_INLINE size_t find_marks(struct gzs_marks *marks, const uint8_t *text, size_t bytes, bool blanks, uint8_t separator,
			   uint8_t line)
{
	uint16_t *field_list = marks->fields, *line_list = marks->lines;
	uint64_t quoted = 0;   /* all ones if an odd number of quotes came before */
	uint64_t in_token = 0; /* 1 if the byte before belongs to a field's own text */
	vec base = V_ZERO;
	for (size_t at = 0; at < bytes; at += 64, base = _mm512_add_epi16(base, v_all16(64))) {
		const vec some = v_load(text + at);
		const uint64_t quotes = _mm512_cmpeq_epi8_mask(some, v_all8('"'));
		uint64_t lines = _mm512_cmpeq_epi8_mask(some, v_all8(line));
		uint64_t ends = _mm512_cmpeq_epi8_mask(some, v_all8(separator));
		if (blanks) {
			ends |= _mm512_cmpeq_epi8_mask(some, v_all8('\t'));
			const uint64_t tokens = ~(ends | lines);
			ends &= tokens << 1 | in_token;
			in_token = tokens >> 63;
		}
		ends |= lines;
		uint64_t inside = quoted;
		if (quotes) {
			inside ^= quote_parity(quotes);
			quoted = 0 - (inside >> 63);
		}
		if (__builtin_expect(ends & inside || bytes - at < 64, 0)) {
			const uint64_t before_inside = ((ends & inside) - 1) & ~(ends & inside);
			ends &= before_inside & gzs_low_mask((unsigned)GZS_MIN(bytes - at, 64));
			lines &= ends;
			bytes = at;
		}
		field_list = list_mark_bits(field_list, ends, base);
		line_list = list_mark_bits(line_list, lines, base);
	}
	marks->field_count = (size_t)(field_list - marks->fields);
	return (size_t)(line_list - marks->lines);
}

V_KERNEL size_t marks_find(struct gzs_marks *marks, const uint8_t *text, size_t bytes, uint8_t separator, uint8_t line)
{
	return separator == ' ' ? find_marks(marks, text, bytes, true, ' ', line)
				: find_marks(marks, text, bytes, false, separator, line);
}

#endif
