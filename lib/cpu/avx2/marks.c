#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

GZS_AVX2 void gzs_marks_init_avx2(struct gzs_marks *marks)
{
	memset(marks->set_bits[0], 0, sizeof marks->set_bits[0]);
	for (unsigned byte = 1; byte < 256; byte++) {
		const __m128i rest = _mm_loadu_si128((const __m128i *)marks->set_bits[byte & (byte - 1)]);
		_mm_storeu_si128((__m128i *)marks->set_bits[byte],
				 _mm_or_si128(_mm_slli_si128(rest, 2), _mm_cvtsi32_si128((int)_tzcnt_u32(byte))));
	}
}

GZS_AVX2 GZS_INLINE uint64_t find(__m256i low, __m256i high, uint8_t byte)
{
	const __m256i wanted = _mm256_set1_epi8((char)byte);
	return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(low, wanted)) |
	       (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(high, wanted)) << 32;
}

/* Bit i is the parity of bits 0 to i. */
GZS_INLINE uint64_t running_parity(uint64_t bits)
{
	for (unsigned shift = 1; shift < 64; shift *= 2)
		bits ^= bits << shift;
	return bits;
}

/* Both list the set bits, plus `base`, return their count, and may write 8 entries past it. This one takes up to 8. */
GZS_AVX2 GZS_INLINE size_t list_few(uint16_t *list, uint64_t bits, size_t base)
{
	const size_t count = (size_t)_mm_popcnt_u64(bits);
	for (unsigned i = 0; i < 8; i++, bits = _blsr_u64(bits)) {
		list[i] = (uint16_t)(base + _tzcnt_u64(bits));
		/* Gathering the eight into a vector, as compilers like to, takes longer than storing each. */
		__asm__("" : "+m"(list[i]));
	}
	return count;
}

GZS_AVX2 GZS_INLINE size_t list_many(const struct gzs_marks *marks, uint16_t *list, uint64_t bits, size_t base)
{
	__m128i offset = _mm_set1_epi16((short)base);
	size_t count = 0;
	for (unsigned i = 0; i < 8; i++, bits >>= 8) {
		const __m128i set = _mm_loadu_si128((const __m128i *)marks->set_bits[bits & 0xff]);
		_mm_storeu_si128((__m128i *)(list + count), _mm_add_epi16(set, offset));
		count += (size_t)_mm_popcnt_u64(bits & 0xff);
		offset = _mm_add_epi16(offset, _mm_set1_epi16(8));
	}
	return count;
}

GZS_AVX2 GZS_INLINE size_t find_marks(struct gzs_marks *marks, const uint8_t *text, size_t bytes, bool blanks,
				      uint8_t separator, uint8_t line)
{
	size_t field_count = 0;
	size_t line_count = 0;
	uint64_t quoted = 0;   /* all ones if an odd number of quotes came before */
	uint64_t in_token = 0; /* 1 if the byte before belongs to a field's own text */
	for (size_t at = 0; at < bytes; at += 64) {
		const __m256i low = _mm256_loadu_si256((const __m256i *)(text + at));
		const __m256i high = _mm256_loadu_si256((const __m256i *)(text + at + 32));
		uint64_t lines = find(low, high, line);
		uint64_t ends = find(low, high, separator);
		if (blanks) {
			ends |= find(low, high, '\t');
			uint64_t tokens = ~(ends | lines);
			ends &= tokens << 1 | in_token;
			in_token = tokens >> 63;
		}
		ends |= lines;
		const uint64_t quotes = find(low, high, '"');
		uint64_t inside = quoted;
		if (quotes) {
			inside ^= running_parity(quotes);
			quoted = 0 - (inside >> 63);
		}
		if (ends & inside || bytes - at < 64) {
			ends &= gzs_low_mask((unsigned)GZS_MIN(_tzcnt_u64(ends & inside), bytes - at));
			lines &= ends;
			bytes = at;
		}
		do {
			for (unsigned i = 0; i < 2; i++, lines = _blsr_u64(lines)) {
				marks->lines[line_count] =
					(uint16_t)(field_count + (size_t)_mm_popcnt_u64(ends & ~lines & (lines - 1)));
				line_count += lines != 0;
			}
		} while (lines);
		/* The choice goes by the text so far, as the count in one step would not be predictable. */
		const bool sparse = field_count * 9 < at && _mm_popcnt_u64(ends) <= 8;
		field_count += sparse ? list_few(marks->fields + field_count, ends, at)
				      : list_many(marks, marks->fields + field_count, ends, at);
	}
	return line_count;
}

GZS_AVX2 size_t gzs_marks_find_avx2(struct gzs_marks *marks, const uint8_t *text, size_t bytes, uint8_t separator,
				    uint8_t line)
{
	return separator == ' ' ? find_marks(marks, text, bytes, true, ' ', line)
				: find_marks(marks, text, bytes, false, separator, line);
}
#endif
