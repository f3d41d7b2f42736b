#include "codec/transform/floats.h"

#include "cpu/cpu.h"

/* All by integer arithmetic: a hardware conversion alters NaNs, and denormals under some flags. */
#define MANTISSA_SHIFT 29
#define BIAS_GAP (1023U - 127U)
#define SIGN 0x80000000U
#define INFINITE 0x7f800000U

GZS_INLINE void widen_loop(const uint32_t *narrow, uint64_t *wide, size_t count)
{
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		int32_t size = (int32_t)(narrow[i] & ~SIGN);
		uint32_t bias = size >= (int32_t)INFINITE ? 2 * BIAS_GAP : size ? BIAS_GAP : 0;
		uint32_t high = (narrow[i] & SIGN) | (((uint32_t)size >> (32 - MANTISSA_SHIFT)) + (bias << 20));
		wide[i] = (uint64_t)high << 32 | (uint32_t)(narrow[i] << MANTISSA_SHIFT);
	}
}
GZS_KERNEL_VOID(widen, (const uint32_t *narrow, uint64_t *wide, size_t count), (narrow, wide, count))

static void apply_widen(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *narrow, void *words,
			size_t count)
{
	(void)map;
	widen(kernels, narrow, words, count);
}

struct gzs_map gzs_widen_map(void)
{
	return (struct gzs_map){.apply = apply_widen, .from_width = 4, .to_width = 8};
}

GZS_INLINE void narrow_loop(const uint64_t *wide, uint32_t *narrow, size_t count)
{
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		/* In range, an exponent keeps its top bit and its low seven. */
		uint32_t top = (uint32_t)(wide[i] >> 32) & 0xc0000000U;
		narrow[i] = top | ((uint32_t)(wide[i] >> MANTISSA_SHIFT) & 0x3fffffffU);
	}
}
GZS_KERNEL_VOID(narrow, (const uint64_t *wide, uint32_t *to, size_t count), (wide, to, count))

void gzs_widen_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *to,
		       size_t count)
{
	(void)map;
	narrow(kernels, words, to, count);
}

void gzs_widen_write(struct gzs_buffer *out, const struct gzs_map *map)
{
	(void)map;
	gzs_buffer_put_byte(out, GZS_STEP_WIDEN);
}

enum gzs_status gzs_widen_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	struct gzs_map map = gzs_widen_map();
	return width == 8 ? gzs_read_mapped(reader, &map, words, count) : GZS_CORRUPT;
}

GZS_INLINE void flip_words(unsigned width, const void *from, void *to, size_t count)
{
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++)
		gzs_word_set(to, width, i, gzs_order_word(gzs_word_get(from, width, i), width));
}

GZS_INLINE void flip_loop(unsigned width, const void *from, void *to, size_t count)
{
	if (width == 2)
		flip_words(2, from, to, count);
	else
		GZS_BY_WIDTH(width, flip_words, from, to, count);
}
GZS_WIDE_KERNEL_VOID(flip, (unsigned width, const void *from, void *to, size_t count), (width, from, to, count))

static void apply_order(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *from, void *to,
			size_t count)
{
	flip(kernels, map->to_width, from, to, count);
}

struct gzs_map gzs_order_map(unsigned width)
{
	return (struct gzs_map){.apply = apply_order, .from_width = width, .to_width = width};
}

void gzs_order_write(struct gzs_buffer *out, const struct gzs_map *map)
{
	(void)map;
	gzs_buffer_put_byte(out, GZS_STEP_ORDER);
}

enum gzs_status gzs_order_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	struct gzs_map map = gzs_order_map(width);
	return width > 1 ? gzs_read_mapped(reader, &map, words, count) : GZS_CORRUPT;
}
