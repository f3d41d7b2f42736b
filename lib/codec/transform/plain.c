#include "codec/transform/plain.h"

#include "cpu/cpu.h"

#define BY_ANY_WIDTH(width, function, ...)                           \
	((width) >= 4   ? GZS_BY_WIDTH(width, function, __VA_ARGS__) \
	 : (width) == 2 ? function(2, __VA_ARGS__)                   \
			: function(1, __VA_ARGS__))

/* Between the machine's order and little-endian, either way. */
static void copy_little_endian(uint8_t *to, const uint8_t *from, unsigned width, size_t count)
{
	if (!GZS_BIG_ENDIAN) {
		memcpy(to, from, count * width);
		return;
	}
	for (size_t i = 0; i < count * width; i++)
		to[i] = from[i ^ (width - 1)];
}

void gzs_store_write(struct gzs_buffer *out, unsigned width, const void *words, size_t count)
{
	gzs_buffer_put_byte(out, GZS_STEP_STORE);
	uint8_t *to = gzs_buffer_reserve(out, count * width);
	if (to) {
		copy_little_endian(to, words, width, count);
		out->size += count * width;
	}
}

enum gzs_status gzs_store_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	const uint8_t *from = gzs_cursor_take(reader->in, (uint64_t)count * width);
	if (from)
		copy_little_endian(words, from, width, count);
	return gzs_cursor_status(reader->in);
}

GZS_INLINE bool has_slope(unsigned width, const void *words, size_t count, uint64_t slope)
{
	/* Most columns fail within the first, short stretch. */
	for (size_t start = 1, end = 9; start < count; start = end, end += 512) {
		uint64_t off = 0;
		for (size_t i = start, stop = GZS_MIN(end, count); i < stop; i++)
			off |= gzs_word_get(words, width, i) - gzs_word_get(words, width, i - 1) - slope;
		if (off & gzs_low_mask(8 * width))
			return false;
	}
	return true;
}

GZS_INLINE bool is_ramp_loop(unsigned width, const void *words, size_t count, uint64_t slope)
{
	return BY_ANY_WIDTH(width, has_slope, words, count, slope);
}
GZS_WIDE_KERNEL(bool, is_ramp, (unsigned width, const void *words, size_t count, uint64_t slope),
		(width, words, count, slope))

bool gzs_ramp_write(struct gzs_buffer *out, const struct gzs_kernels *kernels, unsigned width, const void *words,
		    size_t count)
{
	uint64_t first = gzs_word_get(words, width, 0);
	uint64_t slope = count > 1 ? gzs_word_get(words, width, 1) - first : 0;
	if (!is_ramp(kernels, width, words, count, slope))
		return false;
	gzs_buffer_put_byte(out, GZS_STEP_RAMP);
	gzs_buffer_put_signed(out, gzs_word_signed(first, width));
	gzs_buffer_put_signed(out, gzs_word_signed(slope, width));
	return true;
}

GZS_INLINE void climb(unsigned width, void *words, size_t count, uint64_t value, uint64_t slope)
{
	/* A store that straddles two cache lines costs as much as two. */
	size_t i = 0;
	for (; i < GZS_MIN(count, (0 - (uintptr_t)words) % 64 / width); i++, value += slope)
		gzs_word_set(words, width, i, value);
#pragma GCC unroll 4
	for (; i < count; i++, value += slope)
		gzs_word_set(words, width, i, value);
}

GZS_INLINE void fill_ramp_loop(unsigned width, void *words, size_t count, uint64_t first, uint64_t slope)
{
	BY_ANY_WIDTH(width, climb, words, count, first, slope);
}
GZS_WIDE_KERNEL_VOID(fill_ramp, (unsigned width, void *words, size_t count, uint64_t first, uint64_t slope),
		     (width, words, count, first, slope))

enum gzs_status gzs_ramp_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	uint64_t first = (uint64_t)gzs_cursor_signed(reader->in);
	uint64_t slope = (uint64_t)gzs_cursor_signed(reader->in);
	fill_ramp(reader->work->kernels, width, words, count, first, slope);
	return gzs_cursor_status(reader->in);
}

bool gzs_ramp_is_constant(const struct gzs_cursor *in)
{
	struct gzs_cursor ahead = *in;
	if (gzs_cursor_byte(&ahead) != GZS_STEP_RAMP)
		return false;
	(void)gzs_cursor_signed(&ahead);
	return gzs_cursor_signed(&ahead) == 0 && !ahead.failed;
}

size_t gzs_varints_bytes(unsigned width, const void *words, size_t count)
{
	size_t bytes = 1;
	for (size_t i = 0; i < count; i++)
		bytes += gzs_varint_bytes(gzs_zigzag((uint64_t)gzs_word_signed(gzs_word_get(words, width, i), width)));
	return bytes;
}

void gzs_varints_write(struct gzs_buffer *out, unsigned width, const void *words, size_t count)
{
	gzs_buffer_put_byte(out, GZS_STEP_VARINTS);
	for (size_t i = 0; i < count; i++)
		gzs_buffer_put_signed(out, gzs_word_signed(gzs_word_get(words, width, i), width));
}

enum gzs_status gzs_varints_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	for (size_t i = 0; i < count && !reader->in->failed; i++)
		gzs_word_set(words, width, i, (uint64_t)gzs_cursor_signed(reader->in));
	return gzs_cursor_status(reader->in);
}
