#include "codec/transform/affine.h"

#include "cpu/cpu.h"

static struct gzs_affine affine_of(const struct gzs_map *map)
{
	return (struct gzs_affine){map->exponent, gzs_f64_from_bits(map->factor), gzs_f64_from_bits(map->base)};
}

bool gzs_affine_is_valid(struct gzs_affine affine)
{
	return affine.exponent <= GZS_AFFINE_DIVIDE && affine.factor >= 0x1p-90 && affine.factor <= 0x1p90 &&
	       __builtin_fabs(affine.offset) <= 0x1p90;
}

GZS_INLINE void evaluate_words(unsigned width, bool divides, struct gzs_affine affine, const int32_t *n, void *words,
			       size_t count)
{
	bool by_factor = affine.exponent == GZS_AFFINE_DIVIDE;
	double divisor = by_factor ? affine.factor : gzs_decimal_scales[affine.exponent];
	double factor = by_factor ? 1 : affine.factor;
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		double value = (divides ? n[i] / divisor : n[i]) * factor + affine.offset;
		gzs_word_set(words, width, i, width == 8 ? gzs_f64_bits(value) : gzs_f32_bits((float)value));
	}
}

GZS_INLINE void evaluate_loop(const struct gzs_map *map, const void *n, void *words, size_t count)
{
	if (map->exponent)
		GZS_BY_WIDTH(map->to_width, evaluate_words, true, affine_of(map), n, words, count);
	else
		GZS_BY_WIDTH(map->to_width, evaluate_words, false, affine_of(map), n, words, count);
}
GZS_KERNEL_VOID(evaluate, (const struct gzs_map *map, const void *n, void *words, size_t count), (map, n, words, count))

static void apply(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *n, void *words,
		  size_t count)
{
	evaluate(kernels, map, n, words, count);
}

struct gzs_map gzs_affine_map(unsigned width, struct gzs_affine affine)
{
	return (struct gzs_map){.apply = apply,
				.from_width = 4,
				.to_width = width,
				.base = gzs_f64_bits(affine.offset),
				.factor = gzs_f64_bits(affine.factor),
				.exponent = affine.exponent};
}

GZS_INLINE void invert_words(unsigned width, struct gzs_affine affine, const void *words, uint32_t *n, size_t count)
{
	/* Adding this leaves the nearest integer in the low bits. */
	const double shifter = 0x1.8p52;
	double per_unit = affine.exponent == GZS_AFFINE_DIVIDE ? affine.factor
							       : gzs_decimal_scales[affine.exponent] / affine.factor;
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		uint64_t word = gzs_word_get(words, width, i);
		double value = width == 8 ? gzs_f64_from_bits(word) : gzs_f32_from_bits((uint32_t)word);
		double scaled = (value - affine.offset) * per_unit;
		/* Machines differ in what arithmetic leaves of a NaN. */
		scaled = __builtin_fabs(scaled) < 0x1p31 ? scaled : 0;
		n[i] = (uint32_t)gzs_f64_bits(scaled + shifter);
	}
}

GZS_INLINE void invert_loop(const struct gzs_map *map, const void *words, void *n, size_t count)
{
	GZS_BY_WIDTH(map->to_width, invert_words, affine_of(map), words, n, count);
}
GZS_KERNEL_VOID(invert, (const struct gzs_map *map, const void *words, void *n, size_t count), (map, words, n, count))

void gzs_affine_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *n,
			size_t count)
{
	invert(kernels, map, words, n, count);
}

void gzs_affine_write(struct gzs_buffer *out, const struct gzs_map *map)
{
	uint8_t numbers[16];
	gzs_store_le64(numbers, map->factor);
	gzs_store_le64(numbers + 8, map->base);
	gzs_buffer_put_byte(out, GZS_STEP_AFFINE);
	gzs_buffer_put_byte(out, map->exponent);
	gzs_buffer_put(out, numbers, sizeof numbers);
}

enum gzs_status gzs_affine_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	unsigned exponent = gzs_cursor_byte(reader->in);
	const uint8_t *numbers = gzs_cursor_take(reader->in, 16);
	if (!numbers)
		return GZS_CORRUPT;
	struct gzs_affine affine = {exponent, gzs_f64_from_bits(gzs_load_le64(numbers)),
				    gzs_f64_from_bits(gzs_load_le64(numbers + 8))};
	if (!gzs_affine_is_valid(affine))
		return GZS_CORRUPT;
	struct gzs_map map = gzs_affine_map(width, affine);
	return gzs_read_mapped(reader, &map, words, count);
}
