/* What the XOR and delta-of-delta columns share: runs of "no change", and the end of the bits. */
#ifndef GZS_CODEC_GORILLA_RUN_H
#define GZS_CODEC_GORILLA_RUN_H

#include "base/cursor.h"
#include "codec/gorilla/bits.h"

/* Encoders make room for this many codes at a time. A run costs no more a value than the longest code. */
#define GZS_RUN_BATCH 1024
#define GZS_RUN_MAX_BYTES 16

/* A 0 bit, then the length, at least 1, in Elias's gamma code. */
GZS_INLINE void gzs_run_put(struct gzs_bit_writer *out, size_t length)
{
	unsigned bits = gzs_bit_length(length);
	gzs_bits_put(out, 0, bits);
	gzs_bits_put(out, length, bits);
}

/* Reads what is next if that is a 0 bit: one point, or with `rle` a run. Gives 0 at a 1 bit, SIZE_MAX for too many. */
GZS_INLINE size_t gzs_run_get(struct gzs_bit_reader *in, bool rle, size_t most)
{
	unsigned zeros = 64 - gzs_bit_length(gzs_bits_peek(in));
	if (!rle || !zeros) {
		size_t points = GZS_MIN(zeros, most);
		in->at += points;
		return points;
	}
	in->at += zeros;
	uint64_t length = gzs_bits_get(in, zeros);
	return length && length <= most ? (size_t)length : SIZE_MAX;
}

/* Moves the cursor past the bits that were read from its position, and their padding. */
GZS_INLINE enum gzs_status gzs_run_leave(const struct gzs_bit_reader *bits, struct gzs_cursor *in)
{
	gzs_cursor_take(in, (bits->at + 7) / 8);
	return gzs_cursor_status(in);
}

#endif
