#include "container/header.h"

#define LOOK_BYTES 1024
#define START_BYTES 24

static bool is_capital(uint8_t byte)
{
	return byte >= 'A' && byte <= 'Z';
}

/* The letters and blanks that follow five others. Chance gives about one in 1,024 bytes. */
static size_t count_text(const uint8_t *data)
{
	size_t count = 0;
	for (size_t i = 0, run = 0; i < LOOK_BYTES; i++) {
		run = is_capital(data[i] & 0xdf) || data[i] == ' ' || data[i] == '_' ? run + 1 : 0;
		/* Floats repeat letters too: the exponent in every fourth byte, and an f for each byte of 0.35. */
		count += run > 5 && (data[i] != data[i - 4] || memcmp(data + i - 3, "    ", 4) == 0);
		/* Blanks in EBCDIC, which SEG-Y starts with. */
		count += i >= 4 && memcmp(data + i - 4, "@@@@@", 5) == 0;
	}
	return count;
}

static size_t count_zeros(const uint8_t *data)
{
	size_t count = 0;
	for (size_t i = 0; i < LOOK_BYTES; i++)
		count += !data[i];
	return count;
}

/* The different 32-bit numbers from 1 to 255 at the start, in either byte order. */
static size_t count_small_numbers(const uint8_t *data)
{
	size_t count = 0;
	for (uint32_t at = 0, last = 0; at < START_BYTES; at += 4) {
		uint32_t word = gzs_load_le32(data + at);
		if (word && word != last && (word < 256 || __builtin_bswap32(word) < 256)) {
			count++;
			last = word;
		}
	}
	return count;
}

bool gzs_has_header(const uint8_t *data, size_t bytes)
{
	if (bytes < 4 * LOOK_BYTES)
		return false;
	if (is_capital(data[1]) && is_capital(data[2]) && (is_capital(data[0]) || is_capital(data[3])) &&
	    (data[0] != data[1] || data[1] != data[2]))
		return true;
	const uint8_t *middle = data + bytes / 2, *late = data + bytes / 4 * 3;
	if (count_text(data) >= 6 + 2 * (count_text(middle) + count_text(late)))
		return true;
	size_t usual = count_zeros(data + START_BYTES) + count_zeros(middle) + count_zeros(late);
	return count_small_numbers(data) >= 2 && usual < 3 * LOOK_BYTES / 6;
}
