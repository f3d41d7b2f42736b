#include "codec/transform/scale.h"

#include "cpu/cpu.h"

#define BY_WIDTHS(map, function, ...)                                            \
	do {                                                                     \
		if ((map)->from_width == 8)                                      \
			function(8, 8, __VA_ARGS__);                             \
		else if ((map)->to_width >= 4)                                   \
			GZS_BY_WIDTH((map)->to_width, function, 4, __VA_ARGS__); \
		else if ((map)->to_width == 2)                                   \
			function(2, 4, __VA_ARGS__);                             \
		else                                                             \
			function(1, 4, __VA_ARGS__);                             \
	} while (0)

GZS_INLINE void multiply_add(unsigned width, unsigned n_width, const void *n, void *words, size_t count, uint64_t base,
			     uint64_t factor)
{
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++)
		gzs_word_set(words, width, i,
			     base + factor * (uint64_t)gzs_word_signed(gzs_word_get(n, n_width, i), n_width));
}

GZS_INLINE void multiply_loop(const struct gzs_map *map, const void *n, void *words, size_t count)
{
	if (map->factor == 1)
		BY_WIDTHS(map, multiply_add, n, words, count, map->base, 1);
	else
		BY_WIDTHS(map, multiply_add, n, words, count, map->base, map->factor);
}
GZS_WIDE_KERNEL_VOID(multiply, (const struct gzs_map *map, const void *n, void *words, size_t count),
		     (map, n, words, count))

static void apply(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *n, void *words,
		  size_t count)
{
	bool up = map->to_width > map->from_width && map->factor <= INT32_MAX;
	size_t done = kernels->scale_up && up ? kernels->scale_up(n, words, count, map->base, (int32_t)map->factor) : 0;
	multiply(kernels, map, (const uint8_t *)n + done * map->from_width, (uint8_t *)words + done * map->to_width,
		 count - done);
}

struct gzs_map gzs_scale_map(unsigned width, unsigned n_width, uint64_t base, uint64_t factor)
{
	return (struct gzs_map){
		.apply = apply, .from_width = n_width, .to_width = width, .base = base, .factor = factor};
}

GZS_INLINE void subtract(unsigned width, unsigned n_width, const void *words, void *n, size_t count, uint64_t base)
{
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++)
		gzs_word_set(n, n_width, i, (uint64_t)gzs_word_signed(gzs_word_get(words, width, i) - base, width));
}

/*
 * A multiple of an odd number is divided by multiplying with its inverse modulo 2^64. Any other word gives a quotient
 * that would map back only by wrapping, and is so large that it must be caught here.
 */
GZS_INLINE void divide_exactly(unsigned width, unsigned n_width, const void *words, void *n, size_t count,
			       uint64_t base, uint64_t factor)
{
	unsigned twos = (unsigned)__builtin_ctzll(factor);
	uint64_t odd = factor >> twos;
	uint64_t inverse = odd;
	for (int round = 0; round < 5; round++) /* Newton's method doubles the good bits, from 3 */
		inverse *= 2 - odd * inverse;
	int64_t most = (int64_t)(gzs_low_mask(8 * width - 1) / factor);
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		int64_t quotient = gzs_word_signed((gzs_word_get(words, width, i) - base) * inverse, width) >> twos;
		gzs_word_set(n, n_width, i, quotient >= -most && quotient <= most ? (uint64_t)quotient : 0);
	}
}

GZS_INLINE void divide_loop(const struct gzs_map *map, const void *words, void *n, size_t count)
{
	if (map->factor == 1)
		BY_WIDTHS(map, subtract, words, n, count, map->base);
	else
		BY_WIDTHS(map, divide_exactly, words, n, count, map->base, map->factor);
}
GZS_WIDE_KERNEL_VOID(divide, (const struct gzs_map *map, const void *words, void *n, size_t count),
		     (map, words, n, count))

void gzs_scale_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *n,
		       size_t count)
{
	divide(kernels, map, words, n, count);
}

void gzs_scale_write(struct gzs_buffer *out, const struct gzs_map *map)
{
	gzs_buffer_put_byte(out, GZS_STEP_SCALE);
	gzs_buffer_put_byte(out, map->from_width);
	gzs_buffer_put_signed(out, gzs_word_signed(map->base, map->to_width));
	gzs_buffer_put_varint(out, map->factor);
}

enum gzs_status gzs_scale_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	unsigned n_width = gzs_cursor_byte(reader->in);
	uint64_t base = (uint64_t)gzs_cursor_signed(reader->in);
	uint64_t factor = gzs_cursor_varint(reader->in);
	if (n_width != 4 && (n_width != 8 || width != 8))
		return GZS_CORRUPT;
	struct gzs_map map = gzs_scale_map(width, n_width, base, factor);
	return gzs_read_mapped(reader, &map, words, count);
}
