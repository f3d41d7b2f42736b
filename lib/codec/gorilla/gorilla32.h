/* Netdata's code for 32-bit words. Unlike the paper's it is written from the lowest bit, and keeps trailing zeros. */
#ifndef GZS_CODEC_GORILLA_GORILLA32_H
#define GZS_CODEC_GORILLA_GORILLA32_H

#include "base/bytes.h"

/* The flags, and the flags with a new count of leading zeros. */
#define GZS_GORILLA32_SHORT_HEAD 2U
#define GZS_GORILLA32_LONG_HEAD 7U
#define GZS_GORILLA32_MAX_BYTES 5 /* of one code */

/* Zeroed but for `previous`, it is the state after the first word. */
struct gzs_gorilla32_state {
	uint32_t previous;
	unsigned leading;
};

/* Sets `code` for the next word and returns its bits. */
GZS_INLINE unsigned gzs_gorilla32_code(struct gzs_gorilla32_state *state, uint32_t word, uint64_t *code)
{
	uint64_t change = word ^ state->previous;
	unsigned length = gzs_bit_length(change);
	state->previous = word;
	if (!change) {
		*code = 1;
		return 1;
	}
	if (32 - length == state->leading) {
		*code = change << GZS_GORILLA32_SHORT_HEAD | 2;
		return GZS_GORILLA32_SHORT_HEAD + length;
	}
	state->leading = 32 - length;
	*code = change << GZS_GORILLA32_LONG_HEAD | state->leading << GZS_GORILLA32_SHORT_HEAD;
	return GZS_GORILLA32_LONG_HEAD + length;
}

/* Reads the code in the low bits of `code` into state->previous, and returns its bits. */
GZS_INLINE unsigned gzs_gorilla32_apply(struct gzs_gorilla32_state *state, uint64_t code)
{
	if (code & 1)
		return 1;
	unsigned head = code & 2 ? GZS_GORILLA32_SHORT_HEAD : GZS_GORILLA32_LONG_HEAD;
	state->leading = code & 2 ? state->leading : (unsigned)(code >> GZS_GORILLA32_SHORT_HEAD) % 32;
	state->previous ^= (uint32_t)(code >> head) & UINT32_MAX >> state->leading;
	return head + 32 - state->leading;
}

/* At least 57 bits from bit `at` of `size` bytes, and zeros past their end. */
GZS_INLINE uint64_t gzs_gorilla32_peek(const uint8_t *data, size_t size, uint64_t at)
{
	uint8_t tail[8] = {0};
	if (at / 8 + sizeof tail <= size)
		return gzs_load_le64(data + at / 8) >> (at % 8);
	if (at / 8 < size)
		memcpy(tail, data + at / 8, size - (size_t)(at / 8));
	return gzs_load_le64(tail) >> (at % 8);
}

#endif
