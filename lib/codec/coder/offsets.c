#include "codec/coder/offsets.h"

#include "base/bitstream.h"
#include "cpu/cpu.h"

#define GROUP ((size_t)8)

static unsigned most_bits(const struct gzs_bins *bins)
{
	unsigned most = 0;
	for (unsigned i = 0; i < bins->count; i++)
		most = GZS_MAX(most, bins->bits[i]);
	return most;
}

GZS_INLINE uint8_t *put_offsets(unsigned width, struct gzs_bit_sink sink, const struct gzs_bins *bins,
				const uint8_t *symbols, const void *words, size_t start, size_t count)
{
	for (size_t i = start; i < count; i++) {
		uint64_t offset = (gzs_word_get(words, width, i) - bins->lower[symbols[i]]) & gzs_low_mask(8 * width);
		gzs_sink_put_wide(&sink, offset, bins->bits[symbols[i]]);
	}
	return gzs_sink_end(&sink);
}

GZS_INLINE uint8_t *put_rest_loop(unsigned width, struct gzs_bit_sink sink, const struct gzs_bins *bins,
				  const uint8_t *symbols, const void *words, size_t start, size_t count)
{
	return GZS_BY_WIDTH(width, put_offsets, sink, bins, symbols, words, start, count);
}
GZS_KERNEL(uint8_t *, put_rest,
	   (unsigned width, struct gzs_bit_sink sink, const struct gzs_bins *bins, const uint8_t *symbols,
	    const void *words, size_t start, size_t count),
	   (width, sink, bins, symbols, words, start, count))

void gzs_offsets_write(struct gzs_buffer *out, const struct gzs_kernels *kernels, const struct gzs_bins *bins,
		       const uint8_t *symbols, unsigned width, const void *words, size_t count)
{
	unsigned most = most_bits(bins);
	struct gzs_bit_sink sink = {.at = most ? gzs_buffer_reserve(out, count * most / 8 + 16) : NULL};
	if (!sink.at)
		return;
	size_t done =
		kernels->offsets_put && width == 4 ? kernels->offsets_put(&sink, bins, most, symbols, words, count) : 0;
	out->size = (size_t)(put_rest(kernels, width, sink, bins, symbols, words, done, count) - out->data);
}

/* `longest` is whether an offset may have more than GZS_BITS_AT_ONCE bits. */
GZS_INLINE uint64_t take_offsets(unsigned width, bool longest, struct gzs_bit_source source,
				 const struct gzs_bins *bins, const uint8_t *symbols, void *words, size_t start,
				 size_t count)
{
	uint64_t masks[GZS_MAX_BINS];
	for (unsigned bin = 0; bin < bins->count; bin++)
		masks[bin] = gzs_low_mask(bins->bits[bin]);
	size_t i = start;
	/* No offset takes over 8 bytes, so one check of the input serves a group. */
	for (; i + GROUP <= count && source.position / 8 + 8 * GROUP + 1 <= source.size; i += GROUP) {
#pragma GCC unroll 8
		for (size_t j = 0; j < GROUP; j++) {
			size_t symbol = symbols[i + j];
			const uint8_t *at = source.data + source.position / 8;
			uint64_t offset = gzs_load_le64(at) >> source.position % 8;
			if (longest && __builtin_expect(bins->bits[symbol] > GZS_BITS_AT_ONCE, 0))
				offset |= (uint64_t)at[8] << 1 << (63 - source.position % 8);
			source.position += bins->bits[symbol];
			gzs_word_set(words, width, i + j, bins->lower[symbol] + (offset & masks[symbol]));
		}
	}
	for (; i < count; i++)
		gzs_word_set(words, width, i,
			     bins->lower[symbols[i]] + gzs_source_take_wide(&source, bins->bits[symbols[i]]));
	return gzs_source_bytes(&source);
}

GZS_INLINE uint64_t take_rest_loop(unsigned width, struct gzs_bit_source source, const struct gzs_bins *bins,
				   const uint8_t *symbols, void *words, size_t start, size_t count)
{
	if (most_bits(bins) > GZS_BITS_AT_ONCE)
		return take_offsets(8, true, source, bins, symbols, words, start, count);
	return GZS_BY_WIDTH(width, take_offsets, false, source, bins, symbols, words, start, count);
}
GZS_KERNEL(uint64_t, take_rest,
	   (unsigned width, struct gzs_bit_source source, const struct gzs_bins *bins, const uint8_t *symbols,
	    void *words, size_t start, size_t count),
	   (width, source, bins, symbols, words, start, count))

enum gzs_status gzs_offsets_read(struct gzs_cursor *in, const struct gzs_kernels *kernels, const struct gzs_bins *bins,
				 const uint8_t *symbols, unsigned width, void *words, size_t count)
{
	struct gzs_bit_source source = {.data = in->at, .size = in->left};
	size_t done =
		kernels->offsets_take && width == 4 ? kernels->offsets_take(&source, bins, symbols, words, count) : 0;
	gzs_cursor_take(in, take_rest(kernels, width, source, bins, symbols, words, done, count));
	return gzs_cursor_status(in);
}
