#include "codec/transform/decimal.h"

#include "cpu/cpu.h"

GZS_INLINE void divide(unsigned width, unsigned n_width, const void *n, void *words, size_t start, size_t count,
		       double power)
{
	for (size_t i = start; i < count; i++)
		gzs_word_set(words, width, i,
			     gzs_decimal_value(gzs_word_signed(gzs_word_get(n, n_width, i), n_width), power, width));
}

static void apply(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *n, void *words,
		  size_t count)
{
	double power = gzs_decimal_scales[map->exponent];
	size_t done = kernels->divide ? kernels->divide(map->to_width, map->from_width, n, words, count, power) : 0;
	if (map->from_width == 8)
		divide(8, 8, n, words, done, count, power);
	else
		GZS_BY_WIDTH(map->to_width, divide, 4, n, words, done, count, power);
}

struct gzs_map gzs_decimal_map(unsigned width, unsigned n_width, unsigned exponent)
{
	return (struct gzs_map){.apply = apply, .from_width = n_width, .to_width = width, .exponent = exponent};
}

GZS_INLINE void round_scaled(unsigned width, unsigned n_width, const void *words, void *n, size_t count, double power)
{
	/* Adding this leaves the nearest integer in the low bits. */
	const double shifter = 0x1.8p52;
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		uint64_t word = gzs_word_get(words, width, i);
		double scaled = (width == 8 ? gzs_f64_from_bits(word) : gzs_f32_from_bits((uint32_t)word)) * power;
		/* Machines differ in what arithmetic leaves of a NaN. */
		scaled = __builtin_fabs(scaled) < 0x1p51 ? scaled : 0;
		gzs_word_set(n, n_width, i, gzs_f64_bits(scaled + shifter) - gzs_f64_bits(shifter));
	}
}

GZS_INLINE void multiply_loop(const struct gzs_map *map, const void *words, void *n, size_t count)
{
	double power = gzs_decimal_scales[map->exponent];
	if (map->from_width == 8)
		round_scaled(8, 8, words, n, count, power);
	else
		GZS_BY_WIDTH(map->to_width, round_scaled, 4, words, n, count, power);
}
GZS_WIDE_KERNEL_VOID(multiply, (const struct gzs_map *map, const void *words, void *n, size_t count),
		     (map, words, n, count))

void gzs_decimal_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *n,
			 size_t count)
{
	multiply(kernels, map, words, n, count);
}

void gzs_decimal_write(struct gzs_buffer *out, const struct gzs_map *map)
{
	gzs_buffer_put_byte(out, GZS_STEP_DECIMAL);
	gzs_buffer_put_byte(out, map->from_width);
	gzs_buffer_put_byte(out, map->exponent);
}

enum gzs_status gzs_decimal_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	unsigned n_width = gzs_cursor_byte(reader->in);
	unsigned exponent = gzs_cursor_byte(reader->in);
	if ((n_width != 4 && n_width != width) || exponent > GZS_DECIMAL_MAX_EXPONENT)
		return GZS_CORRUPT;
	struct gzs_map map = gzs_decimal_map(width, n_width, exponent);
	return gzs_read_mapped(reader, &map, words, count);
}
