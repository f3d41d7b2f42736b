/* Bytes that grow as they are written. A zeroed struct is an empty buffer. */
#ifndef GZS_BASE_BUFFER_H
#define GZS_BASE_BUFFER_H

#include "base/bytes.h"
#include "base/status.h"

#define GZS_VARINT_MAX_BYTES 10

struct gzs_budget;

struct gzs_buffer {
	uint8_t *data;
	size_t size;
	size_t capacity;
	bool failed;               /* an allocation failed; it stays set, so a run of writes needs one check */
	struct gzs_budget *budget; /* if set, it limits the capacity; change it only while there is none */
};

/* Room for `bytes` more, at data + size, or NULL. The caller adds what it wrote to `size`. */
uint8_t *gzs_buffer_reserve(struct gzs_buffer *buffer, size_t bytes);
void gzs_buffer_put(struct gzs_buffer *buffer, const void *data, size_t bytes);
void gzs_buffer_put_byte(struct gzs_buffer *buffer, unsigned byte);
/* Seven bits a byte, lowest first; the top bit says that more follow. */
void gzs_buffer_put_varint(struct gzs_buffer *buffer, uint64_t value);
/* The varint of the zigzag. */
void gzs_buffer_put_signed(struct gzs_buffer *buffer, int64_t value);
/* Empties the buffer and forgets a failure, but keeps its memory. */
void gzs_buffer_clear(struct gzs_buffer *buffer);
/* Keeps the budget, so the buffer can be used again. */
void gzs_buffer_free(struct gzs_buffer *buffer);

GZS_INLINE enum gzs_status gzs_buffer_status(const struct gzs_buffer *buffer)
{
	return buffer->failed ? GZS_NO_MEMORY : GZS_OK;
}

GZS_INLINE void gzs_buffer_swap(struct gzs_buffer *a, struct gzs_buffer *b)
{
	struct gzs_buffer first = *a;
	*a = *b;
	*b = first;
}

GZS_INLINE size_t gzs_varint_bytes(uint64_t value)
{
	return (gzs_bit_length(value | 1) + 6) / 7;
}

/* Writes at most GZS_VARINT_MAX_BYTES and returns their end. */
GZS_INLINE uint8_t *gzs_store_varint(uint8_t *to, uint64_t value)
{
	for (; value >= 0x80; value >>= 7)
		*to++ = (uint8_t)(value | 0x80);
	*to++ = (uint8_t)value;
	return to;
}

#endif
