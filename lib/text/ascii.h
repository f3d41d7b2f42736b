/* Runs of bytes and classes of characters, which no locale changes. */
#ifndef GZS_TEXT_ASCII_H
#define GZS_TEXT_ASCII_H

#include "base/bytes.h"

struct gzs_span {
	const uint8_t *at;
	size_t bytes;
};

GZS_INLINE struct gzs_span gzs_span_of(const char *text)
{
	return (struct gzs_span){(const uint8_t *)text, strlen(text)};
}

/* An empty span may have a null pointer, to which C does not allow even 0 to be added. */
GZS_INLINE struct gzs_span gzs_span_after(struct gzs_span text, size_t bytes)
{
	return (struct gzs_span){bytes ? text.at + bytes : text.at, text.bytes - bytes};
}

GZS_INLINE bool gzs_span_equal(struct gzs_span a, struct gzs_span b)
{
	return a.bytes == b.bytes && (!a.bytes || !memcmp(a.at, b.at, a.bytes));
}

GZS_INLINE bool gzs_is_blank(unsigned byte)
{
	return byte == ' ' || byte == '\t';
}

GZS_INLINE bool gzs_is_digit(unsigned byte)
{
	return byte - '0' < 10;
}

GZS_INLINE bool gzs_has_digit(struct gzs_span text)
{
	for (size_t i = 0; i < text.bytes; i++)
		if (gzs_is_digit(text.at[i]))
			return true;
	return false;
}

GZS_INLINE bool gzs_is_letter(unsigned byte)
{
	return (byte | 0x20) - 'a' < 26;
}

GZS_INLINE unsigned gzs_to_lower(unsigned byte)
{
	return gzs_is_letter(byte) ? byte | 0x20 : byte;
}

/* The rest works on eight characters in one word, the first in the lowest byte. */
#define GZS_EVERY_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* Not 0 if a byte is over 9. The lowest bit that is set is in the first such byte. */
GZS_INLINE uint64_t gzs_bytes_over_nine(uint64_t word)
{
	return (word | (word + GZS_EVERY_BYTE(0x76))) & GZS_EVERY_BYTE(0x80);
}

/* The same characters, with '0' for every digit. */
GZS_INLINE uint64_t gzs_digits_zeroed(uint64_t word)
{
	const uint64_t values = word ^ GZS_EVERY_BYTE('0');
	const uint64_t others = ((values & GZS_EVERY_BYTE(0x7f)) + GZS_EVERY_BYTE(0x76)) | values;
	return word & ~((~others >> 7 & GZS_EVERY_BYTE(1)) * 15);
}

/* Whether two texts are the same but for the values of their digits. */
GZS_INLINE bool gzs_spelled_alike(struct gzs_span a, struct gzs_span b)
{
	bool alike = a.bytes == b.bytes;
	for (size_t i = 0; alike && a.bytes >= 8 && i < a.bytes; i += 8) {
		const size_t at = GZS_MIN(i, a.bytes - 8);
		alike = gzs_digits_zeroed(gzs_load_le64(a.at + at)) == gzs_digits_zeroed(gzs_load_le64(b.at + at));
	}
	for (size_t i = 0; alike && a.bytes < 8 && i < a.bytes; i++)
		alike = a.at[i] == b.at[i] || (gzs_is_digit(a.at[i]) && gzs_is_digit(b.at[i]));
	return alike;
}

/* The number whose digits, from 0 to 9, are the bytes. */
GZS_INLINE uint32_t gzs_eight_digits_value(uint64_t word)
{
	word = (word * (10 << 8 | 1)) >> 8 & UINT64_C(0x00ff00ff00ff00ff);
	word = (word * (100 << 16 | 1)) >> 16 & UINT64_C(0x0000ffff0000ffff);
	return (uint32_t)((word * (UINT64_C(10000) << 32 | 1)) >> 32);
}

#endif
