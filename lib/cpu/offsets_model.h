/* The offsets of words in their bins, one word at a time. The kernels use these loops too, for what they leave. */
#ifndef GZS_CPU_OFFSETS_MODEL_H
#define GZS_CPU_OFFSETS_MODEL_H

#include "base/bitstream.h"
#include "cpu/bins_model.h"

GZS_INLINE uint64_t gzs_offset_of(unsigned width, const struct gzs_bins *bins, const uint8_t *symbols,
				  const void *words, size_t i)
{
	return (gzs_word_get(words, width, i) - bins->lower[symbols[i]]) & gzs_low_mask(8 * width);
}

/* Writes the offsets of the words from `start` up to `end`. */
GZS_INLINE void gzs_offsets_put_each(unsigned width, struct gzs_bit_sink *sink, const struct gzs_bins *bins,
				     const uint8_t *symbols, const void *words, size_t start, size_t end)
{
	struct gzs_bit_sink to = *sink;
	size_t i = start;
	/* Each write waits for the one before, so two offsets share one where they fit. */
	for (; i + 2 <= end; i += 2) {
		const uint64_t first = gzs_offset_of(width, bins, symbols, words, i);
		const uint64_t second = gzs_offset_of(width, bins, symbols, words, i + 1);
		const unsigned first_bits = bins->bits[symbols[i]];
		const unsigned bits = first_bits + bins->bits[symbols[i + 1]];
		if (bits <= GZS_BITS_AT_ONCE) {
			gzs_sink_put(&to, first | second << first_bits, bits);
		} else {
			gzs_sink_put_wide(&to, first, first_bits);
			gzs_sink_put_wide(&to, second, bits - first_bits);
		}
	}
	if (i < end)
		gzs_sink_put_wide(&to, gzs_offset_of(width, bins, symbols, words, i), bins->bits[symbols[i]]);
	*sink = to;
}

/* Reads the words from `start` up to `end`. `longest` is whether an offset may have more than GZS_BITS_AT_ONCE. */
GZS_INLINE void gzs_offsets_take_each(unsigned width, bool longest, struct gzs_bit_source *from,
				      const struct gzs_bins *bins, const uint8_t *symbols, void *words, size_t start,
				      size_t end)
{
	const size_t group = 8;
	struct gzs_bit_source source = *from;
	size_t i = start;
	/* No offset takes over 8 bytes, so one check of the input serves a group. */
	for (; i + group <= end && source.position / 8 + 8 * group + 1 <= source.size; i += group) {
#pragma GCC unroll 8
		for (size_t j = 0; j < group; j++) {
			const size_t symbol = symbols[i + j];
			const unsigned bits = bins->bits[symbol];
			const uint8_t *at = source.data + source.position / 8;
			uint64_t offset = gzs_load_le64(at) >> source.position % 8;
			if (longest && __builtin_expect(bits > GZS_BITS_AT_ONCE, 0))
				offset |= (uint64_t)at[8] << 1 << (63 - source.position % 8);
			source.position += bits;
			gzs_word_set(words, width, i + j,
				     bins->lower[symbol] +
					     (offset & (longest ? gzs_low_mask(bits) : (UINT64_C(1) << bits) - 1)));
		}
	}
	for (; i < end; i++)
		gzs_word_set(words, width, i,
			     bins->lower[symbols[i]] + gzs_source_take_wide(&source, bins->bits[symbols[i]]));
	from->position = source.position;
}

#endif
