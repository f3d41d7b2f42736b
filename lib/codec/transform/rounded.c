#include "codec/transform/rounded.h"

#include "codec/transform/decimal.h"
#include "cpu/cpu.h"

/* Adding this to a number below LIMIT leaves no fraction. */
#define SHIFTER 0x1.8p52
#define LIMIT 0x1p51

GZS_INLINE void round_all_loop(const uint32_t *narrow, uint64_t *wide, size_t count, double power)
{
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		double scaled = gzs_f32_from_bits(narrow[i]) * power;
		scaled = __builtin_fabs(scaled) < LIMIT ? scaled : 0;
		wide[i] = gzs_f64_bits((scaled + SHIFTER - SHIFTER) / power);
	}
}
GZS_KERNEL_VOID(round_all, (const uint32_t *narrow, uint64_t *wide, size_t count, double power),
		(narrow, wide, count, power))

static void apply(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *narrow, void *words,
		  size_t count)
{
	round_all(kernels, narrow, words, count, gzs_decimal_scales[map->exponent]);
}

struct gzs_map gzs_rounded_map(unsigned places)
{
	return (struct gzs_map){.apply = apply, .from_width = 4, .to_width = 8, .exponent = places};
}

GZS_INLINE void nearest_loop(const uint64_t *wide, uint32_t *narrow, size_t count)
{
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		double value = gzs_f64_from_bits(wide[i]);
		narrow[i] = gzs_f32_bits((float)(__builtin_fabs(value) < LIMIT ? value : 0));
	}
}
GZS_KERNEL_VOID(nearest, (const uint64_t *wide, uint32_t *narrow, size_t count), (wide, narrow, count))

void gzs_rounded_forward(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *words, void *to,
			 size_t count)
{
	(void)map;
	nearest(kernels, words, to, count);
}

void gzs_rounded_write(struct gzs_buffer *out, const struct gzs_map *map)
{
	gzs_buffer_put_byte(out, GZS_STEP_ROUNDED);
	gzs_buffer_put_byte(out, map->exponent);
}

enum gzs_status gzs_rounded_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	struct gzs_map map = gzs_rounded_map(gzs_cursor_byte(reader->in));
	if (width != 8 || map.exponent > GZS_ROUNDED_MAX_PLACES)
		return GZS_CORRUPT;
	return gzs_read_mapped(reader, &map, words, count);
}
