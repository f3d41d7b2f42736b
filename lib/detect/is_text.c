#include "detect/is_text.h"

#define PIECES 8
#define PIECE_BYTES 128

struct census {
	size_t bytes, zeros, controls, high, spaces, digits, separators, slashes, markup;
};

/* One range at a time, since compilers vectorise that and not a loop that tells many apart. */
GZS_INLINE size_t count_range(const uint8_t piece[PIECE_BYTES], uint8_t first, uint8_t last)
{
	uint8_t count = 0;
	for (size_t i = 0; i < PIECE_BYTES; i++)
		count = (uint8_t)(count + ((uint8_t)(piece[i] - first) <= (uint8_t)(last - first)));
	return count;
}

GZS_INLINE size_t count_byte(const uint8_t piece[PIECE_BYTES], uint8_t byte)
{
	return count_range(piece, byte, byte);
}

static void count_bytes(const uint8_t *data, size_t bytes, struct census *census)
{
	/* Letters are not counted, so they can pad a short piece. */
	uint8_t piece[PIECE_BYTES];
	memset(piece, 'a', sizeof piece);
	memcpy(piece, data, bytes);
	size_t breaks = count_range(piece, '\t', '\n') + count_byte(piece, '\r');
	/* FIX ends each of its key=value fields with the byte 1. */
	const size_t ones = count_byte(piece, 1);
	breaks += ones > 2 && count_byte(piece, '=') + 1 >= ones ? ones : 0;
	census->bytes += bytes;
	census->zeros += count_byte(piece, 0);
	census->controls += count_range(piece, 0, ' ' - 1) - breaks - count_byte(piece, '\033');
	census->high += count_range(piece, 0x80, 0xff);
	census->spaces += count_byte(piece, ' ') + breaks;
	census->digits += count_range(piece, '0', '9');
	census->separators += count_byte(piece, ',') + count_byte(piece, ';') + count_byte(piece, '|');
	census->markup += count_byte(piece, '"') + count_byte(piece, '<') + count_byte(piece, '[');
	census->slashes += count_byte(piece, '/');
}

enum gzs_text_likeness gzs_is_text(const uint8_t *data, size_t bytes)
{
	struct census census = {0};
	size_t step = GZS_MAX(bytes / PIECES, PIECE_BYTES);
	for (size_t at = 0; at < bytes; at += step)
		count_bytes(data + at, GZS_MIN(bytes - at, PIECE_BYTES), &census);
	/* The middle of a long row of numbers. Bytes that wandered between ',' and '9' would often be '/' too. */
	bool is_row = census.digits * 3 >= census.bytes && census.separators * 32 >= census.bytes &&
		      census.slashes * 64 <= census.bytes;
	/* Minified JSON and XML need not have a single blank. */
	is_row |= !census.controls && !census.high && census.markup * 32 >= census.bytes &&
		  census.digits * 16 >= census.bytes;
	if (census.controls * 64 <= census.bytes)
		return census.high * 4 < census.bytes && (census.spaces || is_row) ? GZS_IS_TEXT : GZS_MAYBE_TEXT;
	bool has_mark = bytes >= 2 && (gzs_load_le16(data) == 0xfeff || gzs_load_le16(data) == 0xfffe);
	bool is_wide_ascii = (census.controls - census.zeros + census.high) * 32 <= census.bytes &&
			     census.zeros * 2 <= census.bytes + PIECES && census.zeros * 3 >= census.bytes;
	return has_mark || is_wide_ascii ? GZS_MAYBE_TEXT : GZS_NOT_TEXT;
}

bool gzs_is_prose(const uint8_t *data, size_t bytes)
{
	const size_t pieces = (size_t)4 * PIECES;
	if (bytes < 4 * pieces * PIECE_BYTES)
		return false;
	size_t digits = 0;
	size_t lines = 0;
	for (size_t i = 0; i < pieces; i++) {
		digits += count_range(data + bytes / pieces * i, '0', '9');
		lines += count_byte(data + bytes / pieces * i, '\n');
	}
	return digits * (digits < 2 * lines ? 20 : 50) < pieces * PIECE_BYTES;
}
