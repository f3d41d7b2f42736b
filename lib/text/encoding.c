#include "text/encoding.h"

#define SNIFF_UNITS 256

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

size_t gzs_utf16_to_utf8(enum gzs_encoding encoding, const uint8_t *data, size_t units, uint8_t *text)
{
	const unsigned shift = encoding == GZS_ENCODING_UTF16BE ? 8 : 0;
	const uint64_t ascii = UINT64_C(0x007f007f007f007f) << shift;
	uint8_t *to = text;
	for (size_t i = 0; i < units;) {
		uint64_t four = units - i >= 4 ? gzs_load_le64(data + 2 * i) : UINT64_MAX;
		if (!(four & ~ascii)) {
			four >>= shift;
			four |= four >> 8;
			gzs_store_le32(to, (uint32_t)((four & 0xffff) | (four >> 16 & 0xffff0000)));
			to += 4;
			i += 4;
			continue;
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
	for (size_t i = 0; i < bytes;) {
		uint64_t four = bytes - i >= 4 && room - written >= 8 ? gzs_load_le32(text + i) : UINT64_MAX;
		if (!(four & 0x80808080)) {
			four = (four | four << 16) & UINT64_C(0x0000ffff0000ffff);
			gzs_store_le64(data + written, ((four | four << 8) & UINT64_C(0x00ff00ff00ff00ff)) << shift);
			written += 8;
			i += 4;
			continue;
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
