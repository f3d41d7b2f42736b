#include "text/encoding.h"

#define SNIFF_UNITS 256
/* ASCII is converted this many characters at a time, in loops that the compiler vectorises. */
#define RUN 32

enum gzs_encoding gzs_encoding_detect(const uint8_t *data, size_t bytes)
{
	size_t units = GZS_MIN(bytes / 2, SNIFF_UNITS);
	if (units && gzs_load_le16(data) == 0xfeff)
		return GZS_ENCODING_UTF16LE;
	if (units && gzs_load_le16(data) == 0xfffe)
		return GZS_ENCODING_UTF16BE;
	size_t little = 0;
	size_t big = 0;
	for (size_t i = 0; i < units; i++) {
		little += data[2 * i] && !data[2 * i + 1];
		big += !data[2 * i] && data[2 * i + 1];
	}
	if (units < 2 || GZS_MAX(little, big) * 4 < units * 3)
		return GZS_ENCODING_BYTES;
	return little > big ? GZS_ENCODING_UTF16LE : GZS_ENCODING_UTF16BE;
}

static uint8_t *put_utf8(uint8_t *to, uint32_t code)
{
	static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
	unsigned more = (unsigned)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
	*to++ = (uint8_t)(leads[more] | code >> 6 * more);
	while (more--)
		*to++ = (uint8_t)(0x80 | (code >> 6 * more & 0x3f));
	return to;
}

/* Both write a whole run, and return whether it was all ASCII. */
GZS_INLINE bool narrow_run(const uint8_t *restrict data, bool big, uint8_t *restrict text)
{
	uint8_t over = 0;
	for (size_t i = 0; i < RUN; i++) {
		text[i] = big ? data[2 * i + 1] : data[2 * i];
		over |= (uint8_t)((text[i] & 0x80) | (big ? data[2 * i] : data[2 * i + 1]));
	}
	return !over;
}

GZS_INLINE bool widen_run(const uint8_t *restrict text, bool big, uint8_t *restrict data)
{
	uint8_t over = 0;
	for (size_t i = 0; i < RUN; i++) {
		data[2 * i] = big ? 0 : text[i];
		data[2 * i + 1] = big ? text[i] : 0;
		over |= text[i];
	}
	return over < 0x80;
}

size_t gzs_utf16_to_utf8(enum gzs_encoding encoding, const uint8_t *data, size_t units, uint8_t *text)
{
	const bool big = encoding == GZS_ENCODING_UTF16BE;
	uint8_t *to = text;
	for (size_t i = 0, next_run = 0; i < units;) {
		if (i >= next_run && units - i >= RUN) {
			next_run = i + RUN;
			if (big ? narrow_run(data + 2 * i, true, to) : narrow_run(data + 2 * i, false, to)) {
				to += RUN;
				i += RUN;
				continue;
			}
		}
		uint32_t code = gzs_encoding_unit(encoding, data, i++);
		if (code >> 10 == 0x36 && i < units && gzs_encoding_unit(encoding, data, i) >> 10 == 0x37)
			code = 0x10000 + ((code & 0x3ff) << 10 | (gzs_encoding_unit(encoding, data, i++) & 0x3ff));
		to = put_utf8(to, code);
	}
	return (size_t)(to - text);
}

/* Returns the length of the sequence, or 0 if it is not the shortest one for a code point. */
static size_t get_utf8(const uint8_t *text, size_t bytes, uint32_t *code)
{
	static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
	unsigned more = (unsigned)(*text >= 0xc0) + (*text >= 0xe0) + (*text >= 0xf0);
	if (more >= bytes || (!more && *text >= 0x80))
		return 0;
	*code = *text & (0x7fU >> more);
	for (unsigned i = 1; i <= more; i++) {
		if (text[i] >> 6 != 2)
			return 0;
		*code = *code << 6 | (text[i] & 0x3f);
	}
	return *code >= least[more] && *code <= 0x10ffff ? more + 1 : 0;
}

static void put_unit(uint8_t *to, unsigned shift, uint32_t unit)
{
	gzs_store_le16(to, shift ? __builtin_bswap16((uint16_t)unit) : (uint16_t)unit);
}

size_t gzs_utf8_to_utf16(enum gzs_encoding encoding, const uint8_t *text, size_t bytes, uint8_t *data, size_t room)
{
	const unsigned shift = encoding == GZS_ENCODING_UTF16BE ? 8 : 0;
	size_t written = 0;
	for (size_t i = 0, next_run = 0; i < bytes;) {
		if (i >= next_run && bytes - i >= RUN && room - written >= 2 * RUN) {
			next_run = i + RUN;
			if (shift ? widen_run(text + i, true, data + written)
				  : widen_run(text + i, false, data + written)) {
				written += 2 * RUN;
				i += RUN;
				continue;
			}
		}
		uint32_t code;
		size_t length = get_utf8(text + i, bytes - i, &code);
		if (!length || room - written < (length == 4 ? 4U : 2U))
			return SIZE_MAX;
		if (length == 4) {
			put_unit(data + written, shift, 0xd800 + ((code - 0x10000) >> 10));
			written += 2;
			code = 0xdc00 + (code & 0x3ff);
		}
		put_unit(data + written, shift, code);
		written += 2;
		i += length;
	}
	return written;
}
