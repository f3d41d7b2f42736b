/* Tables are read as bytes in which ASCII means itself: UTF-8 or any legacy code page. UTF-16 is converted first. */
#ifndef GZS_TEXT_ENCODING_H
#define GZS_TEXT_ENCODING_H

#include "base/bytes.h"

/* The numbers are stored in streams. */
enum gzs_encoding { GZS_ENCODING_BYTES = 0, GZS_ENCODING_UTF16LE = 1, GZS_ENCODING_UTF16BE = 2 };

/* From a byte-order mark, or from where the zero bytes are. */
enum gzs_encoding gzs_encoding_detect(const uint8_t *data, size_t bytes);

/* 3 if the text starts with a byte-order mark in UTF-8, as converted UTF-16 may too; else 0. */
GZS_INLINE size_t gzs_bom_bytes(const uint8_t *text, size_t bytes)
{
	return bytes >= 3 && text[0] == 0xef && text[1] == 0xbb && text[2] == 0xbf ? 3 : 0;
}

GZS_INLINE unsigned gzs_encoding_unit_bytes(enum gzs_encoding encoding)
{
	return encoding == GZS_ENCODING_BYTES ? 1 : 2;
}

/* Code unit `index` of the data. */
GZS_INLINE unsigned gzs_encoding_unit(enum gzs_encoding encoding, const uint8_t *data, size_t index)
{
	if (encoding == GZS_ENCODING_BYTES)
		return data[index];
	uint16_t unit = gzs_load_le16(data + 2 * index);
	return encoding == GZS_ENCODING_UTF16BE ? __builtin_bswap16(unit) : unit;
}

/*
 * Writes at most 3 bytes a unit and returns how many. A lone surrogate is coded like any other unit, so none is lost.
 */
size_t gzs_utf16_to_utf8(enum gzs_encoding encoding, const uint8_t *data, size_t units, uint8_t *text);

/* The reverse. Returns the bytes written, or SIZE_MAX if the text is malformed or needs more than `room`. */
size_t gzs_utf8_to_utf16(enum gzs_encoding encoding, const uint8_t *text, size_t bytes, uint8_t *data, size_t room);

#endif
