/* Bit streams whose bytes fill from the top bit, and whose fields go in from their top bit. */
#ifndef GZS_CODEC_GORILLA_BITS_H
#define GZS_CODEC_GORILLA_BITS_H

#include "base/buffer.h"

/* The widest field that one load or store holds at any bit offset. */
#define GZS_BITS_SHORT 56

/* Every bit put so far is in the buffer's memory, padded with zeros, so an unfinished stream can be read. */
struct gzs_bit_writer {
	uint8_t *at;      /* the byte being filled */
	uint64_t pending; /* that byte, in the top bits */
	unsigned used;    /* its bits: 0 to 7 */
};

/* Reads past the end give zeros. Ask gzs_bits_overrun before trusting what was read. */
struct gzs_bit_reader {
	const uint8_t *data;
	size_t size;
	uint64_t at; /* in bits */
};

GZS_INLINE uint64_t gzs_load_be64(const void *from)
{
	return __builtin_bswap64(gzs_load_le64(from));
}

/* Counts the finished bytes in out->size. */
GZS_INLINE void gzs_bits_commit(const struct gzs_bit_writer *writer, struct gzs_buffer *out)
{
	if (writer->at)
		out->size = (size_t)(writer->at - out->data);
}

/* Makes room for `bytes` more bytes of fields. A zeroed writer starts at the end of `out`. */
GZS_INLINE bool gzs_bits_reserve(struct gzs_bit_writer *writer, struct gzs_buffer *out, size_t bytes)
{
	gzs_bits_commit(writer, out);
	uint8_t *at = gzs_buffer_reserve(out, bytes + 2 * sizeof(uint64_t));
	if (at)
		writer->at = at;
	return at != NULL;
}

/* Pads the last byte, counts it in out->size and zeroes the writer. */
GZS_INLINE void gzs_bits_finish(struct gzs_bit_writer *writer, struct gzs_buffer *out)
{
	gzs_bits_commit(writer, out);
	out->size += writer->used > 0;
	*writer = (struct gzs_bit_writer){0};
}

/* For 1 to GZS_BITS_SHORT bits. Higher bits of `value` are dropped. */
GZS_INLINE void gzs_bits_put_short(struct gzs_bit_writer *writer, uint64_t value, unsigned bits)
{
	writer->pending |= value << (64 - bits) % 64 >> writer->used;
	writer->used += bits;
	gzs_store_le64(writer->at, __builtin_bswap64(writer->pending));
	writer->at += writer->used / 8;
	writer->pending <<= writer->used & ~7U;
	writer->used %= 8;
}

/* For 1 to 64 bits. */
GZS_INLINE void gzs_bits_put(struct gzs_bit_writer *writer, uint64_t value, unsigned bits)
{
	if (bits > GZS_BITS_SHORT) {
		gzs_bits_put_short(writer, value >> 32, bits - 32);
		bits = 32;
	}
	gzs_bits_put_short(writer, value, bits);
}

/* The 64 bits from bit `at` on. Nine bytes must be there. */
GZS_INLINE uint64_t gzs_bits_load(const uint8_t *data, uint64_t at)
{
	const uint8_t *from = data + at / 8;
	return gzs_load_be64(from) << (at % 8) | (uint64_t)from[8] << (at % 8) >> 8;
}

/* The next 64 bits. */
GZS_INLINE uint64_t gzs_bits_peek(const struct gzs_bit_reader *reader)
{
	uint64_t byte = reader->at / 8;
	uint8_t tail[9] = {0};
	if (byte + sizeof tail <= reader->size)
		return gzs_bits_load(reader->data, reader->at);
	if (byte < reader->size)
		memcpy(tail, reader->data + byte, reader->size - (size_t)byte);
	return gzs_bits_load(tail, reader->at % 8);
}

/* For 1 to 64 bits. */
GZS_INLINE uint64_t gzs_bits_get(struct gzs_bit_reader *reader, unsigned bits)
{
	uint64_t value = gzs_bits_peek(reader) >> (64 - bits);
	reader->at += bits;
	return value;
}

GZS_INLINE bool gzs_bits_overrun(const struct gzs_bit_reader *reader)
{
	return reader->at > (uint64_t)reader->size * 8;
}

#endif
