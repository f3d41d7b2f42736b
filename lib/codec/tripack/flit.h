/* FLIT64: an integer in 1 to 9 bytes, whose first byte gives the length by its trailing zeros. */
#ifndef GZS_CODEC_TRIPACK_FLIT_H
#define GZS_CODEC_TRIPACK_FLIT_H

#include "base/cursor.h"

#define GZS_FLIT_MAX_BYTES 9

/* May touch GZS_FLIT_MAX_BYTES. Returns the end of the number. */
GZS_INLINE uint8_t *gzs_flit_store(uint8_t *to, uint64_t value)
{
	unsigned bytes = (gzs_bit_length(value | 1) + 6) / 7;
	if (bytes < GZS_FLIT_MAX_BYTES) {
		gzs_store_le64(to, (2 * value + 1) << (bytes - 1));
		return to + bytes;
	}
	*to = 0;
	gzs_store_le64(to + 1, value);
	return to + GZS_FLIT_MAX_BYTES;
}

GZS_INLINE uint64_t gzs_flit_read(struct gzs_cursor *in)
{
	unsigned first = gzs_cursor_byte(in);
	unsigned more = (unsigned)__builtin_ctz(first | 0x100);
	const uint8_t *rest = gzs_cursor_take(in, more);
	uint64_t value = 0;
	for (unsigned i = 0; rest && i < more; i++)
		value |= (uint64_t)rest[i] << (8 * i);
	return first ? value << (7 - more) | first >> (more + 1) : value;
}

#endif
