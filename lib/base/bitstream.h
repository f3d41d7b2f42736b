/* Bits packed from the lowest of each byte upwards, and the two codes for small numbers that tables are stored in. */
#ifndef GZS_BASE_BITSTREAM_H
#define GZS_BASE_BITSTREAM_H

#include "base/bytes.h"

/* With 7 bits pending, this many more still fit one 64-bit move. */
#define GZS_BITS_AT_ONCE 56

/* The caller provides the room, and 8 bytes more. */
struct gzs_bit_sink {
	uint8_t *at;
	uint64_t pending;
	unsigned pending_bits;
};

/* `value` has no bits above `bits`, which is at most GZS_BITS_AT_ONCE. */
GZS_INLINE void gzs_sink_put(struct gzs_bit_sink *sink, uint64_t value, unsigned bits)
{
	sink->pending |= value << sink->pending_bits;
	gzs_store_le64(sink->at, sink->pending);
	bits += sink->pending_bits;
	sink->at += bits / 8;
	sink->pending >>= bits & ~7U;
	sink->pending_bits = bits % 8;
}

GZS_INLINE void gzs_sink_put_wide(struct gzs_bit_sink *sink, uint64_t value, unsigned bits)
{
	if (bits > GZS_BITS_AT_ONCE) {
		gzs_sink_put(sink, (uint32_t)value, 32);
		value >>= 32;
		bits -= 32;
	}
	gzs_sink_put(sink, value, bits);
}

/* The end of what was written, after zeros up to a whole byte. */
GZS_INLINE uint8_t *gzs_sink_end(const struct gzs_bit_sink *sink)
{
	return sink->at + (sink->pending_bits != 0);
}

/* Exp-Golomb of order `order`: value + 2^order as its length in unary, then its bits under the top one. */
GZS_INLINE void gzs_sink_put_golomb(struct gzs_bit_sink *sink, uint32_t value, unsigned order)
{
	uint64_t raised = value + (UINT64_C(1) << order);
	unsigned zeros = gzs_bit_length(raised >> order >> 1);
	gzs_sink_put(sink, UINT64_C(1) << zeros, zeros + 1);
	gzs_sink_put(sink, raised & gzs_low_mask(zeros + order), zeros + order);
}

/* Any 64-bit number: its length by Exp-Golomb, then its bits under the top one. */
GZS_INLINE void gzs_sink_put_number(struct gzs_bit_sink *sink, uint64_t value)
{
	unsigned length = gzs_bit_length(value);
	gzs_sink_put_golomb(sink, length, 0);
	if (length)
		gzs_sink_put_wide(sink, value & gzs_low_mask(length - 1), length - 1);
}

/* Past its end it gives zeros; gzs_source_bytes then tells. */
struct gzs_bit_source {
	const uint8_t *data;
	size_t size;
	uint64_t position; /* in bits */
};

/* At least the next GZS_BITS_AT_ONCE bits. */
GZS_INLINE uint64_t gzs_source_peek(const struct gzs_bit_source *source)
{
	uint64_t byte = source->position / 8;
	uint64_t window = 0;
	if (byte + 8 <= source->size)
		window = gzs_load_le64(source->data + byte);
	else
		for (uint64_t i = byte; i < source->size; i++)
			window |= (uint64_t)source->data[i] << 8 * (i - byte);
	return window >> source->position % 8;
}

GZS_INLINE uint64_t gzs_source_take(struct gzs_bit_source *source, unsigned bits)
{
	uint64_t value = gzs_source_peek(source) & ((UINT64_C(1) << bits) - 1);
	source->position += bits;
	return value;
}

GZS_INLINE uint64_t gzs_source_take_wide(struct gzs_bit_source *source, unsigned bits)
{
	if (bits <= GZS_BITS_AT_ONCE)
		return gzs_source_take(source, bits);
	uint64_t low = gzs_source_take(source, 32);
	return low | gzs_source_take(source, bits - 32) << 32;
}

/* After 16 zeros it gives a number too large for any field. */
GZS_INLINE uint32_t gzs_source_take_golomb(struct gzs_bit_source *source, unsigned order)
{
	uint64_t window = gzs_source_peek(source);
	unsigned zeros = (unsigned)__builtin_ctzll(window | 1U << 16);
	unsigned bits = zeros + order;
	source->position += zeros + 1 + bits;
	return (uint32_t)((window >> (zeros + 1) & gzs_low_mask(bits)) + (UINT64_C(1) << bits) -
			  (UINT64_C(1) << order));
}

GZS_INLINE bool gzs_source_take_number(struct gzs_bit_source *source, uint64_t *value)
{
	unsigned length = gzs_source_take_golomb(source, 0);
	if (length > 64)
		return false;
	*value = length ? gzs_source_take_wide(source, length - 1) | UINT64_C(1) << (length - 1) : 0;
	return true;
}

/* The bytes begun so far, which may be more than there are. */
GZS_INLINE uint64_t gzs_source_bytes(const struct gzs_bit_source *source)
{
	return (source->position + 7) / 8;
}

#endif
