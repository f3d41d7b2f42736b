#include "codec/coder/offsets.h"

#include "cpu/cpu.h"
#include "cpu/offsets_model.h"

static unsigned most_bits(const struct gzs_bins *bins)
{
	unsigned most = 0;
	for (unsigned i = 0; i < bins->count; i++)
		most = GZS_MAX(most, bins->bits[i]);
	return most;
}

GZS_INLINE uint8_t *put_rest_loop(unsigned width, struct gzs_bit_sink sink, const struct gzs_bins *bins,
				  const uint8_t *symbols, const void *words, size_t start, size_t count)
{
	GZS_BY_WIDTH(width, gzs_offsets_put_each, &sink, bins, symbols, words, start, count);
	return gzs_sink_end(&sink);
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
	size_t done = kernels->offsets_put && width == 4 ? kernels->offsets_put(&sink, bins, symbols, words, count) : 0;
	out->size = (size_t)(put_rest(kernels, width, sink, bins, symbols, words, done, count) - out->data);
}

GZS_INLINE uint64_t take_rest_loop(unsigned width, struct gzs_bit_source source, const struct gzs_bins *bins,
				   const uint8_t *symbols, void *words, size_t start, size_t count)
{
	uint64_t masks[GZS_MAX_BINS];
	for (unsigned bin = 0; start < count && bin < bins->count; bin++)
		masks[bin] = gzs_low_mask(bins->bits[bin]);
	if (width == 8 && most_bits(bins) > GZS_BITS_AT_ONCE)
		gzs_offsets_take_each(8, true, &source, bins, masks, symbols, words, start, count);
	else
		GZS_BY_WIDTH(width, gzs_offsets_take_each, false, &source, bins, masks, symbols, words, start, count);
	return gzs_source_bytes(&source);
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
