#include "cpu/marks_avx2.h"

#if GZS_HAVE_AVX2
#include <immintrin.h>

GZS_AVX2 void gzs_marks_init_avx2(struct gzs_marks *marks)
{
	gzs_store_le64(marks->set_bits[0], 0);
	for (unsigned byte = 1; byte < 256; byte++)
		gzs_store_le64(marks->set_bits[byte],
			       gzs_load_le64(marks->set_bits[byte & (byte - 1)]) << 8 | _tzcnt_u32(byte));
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

GZS_AVX2 GZS_INLINE size_t find_marks(struct gzs_marks *marks, const uint8_t *text, size_t bytes, bool blanks,
				      uint8_t separator, uint8_t line)
{
	size_t field_count = 0;
	size_t line_count = 0;
	uint64_t quoted = 0;   /* all ones if an odd number of quotes came before */
	uint64_t in_token = 0; /* 1 if the byte before belongs to a field's own text */
	__m128i offset = _mm_setzero_si128();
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
		const uint64_t inside = running_parity(find(low, high, '"')) ^ quoted;
		quoted = 0 - (inside >> 63);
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
		for (unsigned i = 0; i < 8; i++, ends >>= 8) {
			__m128i set = _mm_cvtepu8_epi16(_mm_loadl_epi64((const __m128i *)marks->set_bits[ends & 0xff]));
			_mm_storeu_si128((__m128i *)(marks->fields + field_count), _mm_add_epi16(set, offset));
			field_count += (size_t)_mm_popcnt_u64(ends & 0xff);
			offset = _mm_add_epi16(offset, _mm_set1_epi16(8));
		}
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
