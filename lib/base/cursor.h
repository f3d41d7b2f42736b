/* Bounded reading of untrusted bytes. A read that cannot be met gives zero and sets `failed`, which stays set. */
#ifndef GZS_BASE_CURSOR_H
#define GZS_BASE_CURSOR_H

#include "base/bytes.h"
#include "base/status.h"

struct gzs_cursor {
	const uint8_t *at;
	size_t left;
	bool failed;
};

/* The next `bytes` bytes, or NULL. */
GZS_INLINE const uint8_t *gzs_cursor_take(struct gzs_cursor *in, uint64_t bytes)
{
	if (in->failed || bytes > in->left) {
		in->failed = true;
		return NULL;
	}
	const uint8_t *start = in->at;
	in->at += bytes;
	in->left -= (size_t)bytes;
	return start;
}

GZS_INLINE unsigned gzs_cursor_byte(struct gzs_cursor *in)
{
	const uint8_t *byte = gzs_cursor_take(in, 1);
	return byte ? *byte : 0;
}

/* Fails on more than 64 bits. */
GZS_INLINE uint64_t gzs_cursor_varint(struct gzs_cursor *in)
{
	uint64_t value = 0;
	for (unsigned shift = 0; shift < 64; shift += 7) {
		uint64_t byte = gzs_cursor_byte(in);
		if (shift == 63 && byte > 1)
			break;
		value |= (byte & 0x7f) << shift;
		if (byte < 0x80)
			return in->failed ? 0 : value;
	}
	in->failed = true;
	return 0;
}

GZS_INLINE int64_t gzs_cursor_signed(struct gzs_cursor *in)
{
	return (int64_t)gzs_unzigzag(gzs_cursor_varint(in));
}

/* A varint that may not exceed `most`. */
GZS_INLINE size_t gzs_cursor_count(struct gzs_cursor *in, size_t most)
{
	uint64_t value = gzs_cursor_varint(in);
	if (value <= most)
		return (size_t)value;
	in->failed = true;
	return 0;
}

GZS_INLINE enum gzs_status gzs_cursor_status(const struct gzs_cursor *in)
{
	return in->failed ? GZS_CORRUPT : GZS_OK;
}

#endif
