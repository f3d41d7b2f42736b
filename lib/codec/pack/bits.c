#include "codec/pack/bits.h"

#include "base/bitstream.h"
#include "cpu/cpu.h"

/* Neighbours are joined into longer words first, which the compiler does many at a time; only the rest is serial. */
GZS_INLINE void write_words_loop(union gzs_lanes *numbers, unsigned lane, size_t count, unsigned bits, uint8_t *to)
{
	uint64_t mask = gzs_low_mask(bits), spare[GZS_VECTOR_VALUES / 2];
	uint64_t *words = numbers->wide, *other = spare;
	if (lane == 4) {
		count /= 2;
		for (size_t i = 0; i < count; i++) {
			uint64_t pair = GZS_BIG_ENDIAN ? words[i] << 32 | words[i] >> 32 : words[i];
			words[i] = (pair & mask) | (pair >> 32 & mask) << bits;
		}
		bits *= 2;
	} else {
		for (size_t i = 0; i < count; i++)
			words[i] &= mask;
	}
	for (; 2 * bits <= GZS_BITS_AT_ONCE && count % 2 == 0; bits *= 2) {
		count /= 2;
		const uint64_t *restrict from = words;
		uint64_t *restrict joined = other;
		for (size_t i = 0; i < count; i++)
			joined[i] = from[2 * i] | from[2 * i + 1] << bits;
		other = words;
		words = joined;
	}
	struct gzs_bit_sink sink = {to, 0, 0};
	for (size_t i = 0; bits <= GZS_BITS_AT_ONCE && i < count; i++)
		gzs_sink_put(&sink, words[i], bits);
	for (size_t i = 0; bits > GZS_BITS_AT_ONCE && i < count; i++)
		gzs_sink_put_wide(&sink, words[i], bits);
}
GZS_KERNEL_VOID(write_words, (union gzs_lanes * numbers, unsigned lane, size_t count, unsigned bits, uint8_t *to),
		(numbers, lane, count, bits, to))

uint8_t *gzs_bits_write(const struct gzs_kernels *kernels, union gzs_lanes *numbers, unsigned lane, size_t count,
			unsigned bits, uint8_t *to)
{
	if (bits == 0)
		return to;
	memset((uint8_t *)numbers + count * lane, 0, 8 * sizeof(uint64_t));
	write_words(kernels, numbers, lane, (count + 7) / 8 * 8, bits, to);
	return to + gzs_bits_bytes(count, bits);
}

uint8_t *gzs_list_write(const struct gzs_kernels *kernels, struct gzs_list *list, size_t values, uint8_t *to)
{
	if (list->count == 0)
		return to;
	*to++ = (uint8_t)(list->count - 1);
	*to++ = (uint8_t)list->bits;
	if (list->count < GZS_LIST_DENSE) {
		memcpy(to, list->positions, GZS_LIST_DENSE);
		to += list->count;
	} else {
		for (size_t i = 0; i < GZS_COUNT_OF(list->marks.words); i++)
			gzs_store_le64(to + 8 * i, list->marks.words[i]);
		to += (values + 7) / 8;
	}
	return gzs_bits_write(kernels, &list->numbers, list->lane, list->count, list->bits, to);
}
