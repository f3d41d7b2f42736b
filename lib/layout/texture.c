#include "layout/texture.h"

#define TEXTURE_PIECES 8
#define TEXTURE_PIECE_BYTES 128

struct census {
	size_t bytes, zeros, controls, high, spaces, digits, separators, slashes;
};

static void count_bytes(const uint8_t *data, size_t bytes, struct census *census)
{
	uint8_t zeros = 0, controls = 0, high = 0, spaces = 0, digits = 0, separators = 0, slashes = 0;
	for (size_t i = 0; i < bytes; i++) {
		uint8_t byte = data[i];
		uint8_t is_space = (byte == ' ') | (byte == '\t') | (byte == '\n') | (byte == '\r');
		zeros = (uint8_t)(zeros + (byte == 0));
		spaces += is_space;
		controls = (uint8_t)(controls + ((byte < ' ') & !is_space & (byte != '\033')));
		high += byte >> 7;
		digits = (uint8_t)(digits + ((uint8_t)(byte - '0') < 10));
		separators = (uint8_t)(separators + ((byte == ',') | (byte == ';') | (byte == '|')));
		slashes = (uint8_t)(slashes + (byte == '/'));
	}
	*census = (struct census){census->bytes + bytes,           census->zeros + zeros,
				  census->controls + controls,     census->high + high,
				  census->spaces + spaces,         census->digits + digits,
				  census->separators + separators, census->slashes + slashes};
}

enum gzs_texture gzs_texture_of(const uint8_t *data, size_t bytes)
{
	struct census census = {0};
	size_t step = GZS_MAX(bytes / TEXTURE_PIECES, TEXTURE_PIECE_BYTES);
	for (size_t at = 0; at < bytes; at += step)
		count_bytes(data + at, GZS_MIN(bytes - at, TEXTURE_PIECE_BYTES), &census);
	/* The middle of a long row of numbers. Bytes that wandered between ',' and '9' would often be '/' too. */
	bool is_row = census.digits * 3 >= census.bytes && census.separators * 32 >= census.bytes &&
		      census.slashes * 64 <= census.bytes;
	if (census.controls * 64 <= census.bytes)
		return census.high * 4 < census.bytes && (census.spaces || is_row) ? GZS_TEXTURE_TEXT
										   : GZS_TEXTURE_MIXED;
	bool has_mark = bytes >= 2 && (gzs_load_le16(data) == 0xfeff || gzs_load_le16(data) == 0xfffe);
	bool is_wide_ascii = (census.controls - census.zeros + census.high) * 32 <= census.bytes &&
			     census.zeros * 2 <= census.bytes + TEXTURE_PIECES && census.zeros * 3 >= census.bytes;
	return has_mark || is_wide_ascii ? GZS_TEXTURE_MIXED : GZS_TEXTURE_BINARY;
}
