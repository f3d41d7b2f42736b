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
				   const uint8_t *symbols, void *words, size_t start, size_t count,
				   struct gzs_follower *follower)
{
	const bool longest = width == 8 && most_bits(bins) > GZS_BITS_AT_ONCE;
	for (size_t end; start < count; start = end) {
		end = GZS_MIN(start + GZS_TILE_WORDS, count);
		if (longest)
			gzs_offsets_take_each(8, true, &source, bins, symbols, words, start, end);
		else
			GZS_BY_WIDTH(width, gzs_offsets_take_each, false, &source, bins, symbols, words, start, end);
		gzs_follow(follower, end);
	}
	return gzs_source_bytes(&source);
}
GZS_KERNEL(uint64_t, take_rest,
	   (unsigned width, struct gzs_bit_source source, const struct gzs_bins *bins, const uint8_t *symbols,
	    void *words, size_t start, size_t count, struct gzs_follower *follower),
	   (width, source, bins, symbols, words, start, count, follower))

enum gzs_status gzs_offsets_read(struct gzs_recipe_reader *reader, const struct gzs_bins *bins, const uint8_t *symbols,
				 unsigned width, void *words, size_t count)
{
	const struct gzs_kernels *kernels = reader->work->kernels;
	struct gzs_cursor *in = reader->in;
	struct gzs_bit_source source = {.data = in->at, .size = in->left};
	size_t done = 0;
	if (width == 4 && kernels->offsets_take)
		done = kernels->offsets_take(&source, bins, symbols, words, count, reader->follower);
	else if (width == 8 && kernels->long_offsets_take)
		done = kernels->long_offsets_take(&source, bins, symbols, words, count, reader->follower);
	gzs_cursor_take(in, take_rest(kernels, width, source, bins, symbols, words, done, count, reader->follower));
	return gzs_cursor_status(in);
}
