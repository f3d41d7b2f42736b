#include "codec/coder/weights.h"

#include <math.h>

void gzs_roots_from_counts(const uint32_t *counts, unsigned symbol_count, uint16_t *roots)
{
	uint32_t total = 0;
	for (unsigned i = 0; i < symbol_count; i++)
		total += counts[i];
	/* Three counts to a unit of weight is where a coarser step starts to lose more than its table saves. */
	double scale = total > 1024 ? 1.0 / 3 : 1.0 / 2;
	for (unsigned i = 0; i < symbol_count; i++)
		roots[i] = (uint16_t)(sqrt(counts[i] * scale) + 0.5);
}

/* Larger roots differ more from their neighbours. */
GZS_INLINE unsigned order_after(unsigned root)
{
	return gzs_bit_length(2 * (uint64_t)root + 1) / 2;
}

void gzs_roots_write(struct gzs_bit_sink *sink, const uint16_t *roots, unsigned symbol_count)
{
	unsigned last = 0;
	for (unsigned i = 0; i < symbol_count; last = roots[i++]) {
		/* Above twice the last root a fall of the same size is impossible, so no code is kept for it. */
		uint32_t code = roots[i] > 2 * last ? roots[i] : (uint32_t)gzs_zigzag((uint64_t)roots[i] - last);
		gzs_sink_put_golomb(sink, code, order_after(last));
	}
}

GZS_INLINE bool read_roots_loop(struct gzs_bit_source *from, uint16_t *restrict roots, unsigned symbol_count)
{
	struct gzs_bit_source source = *from;
	unsigned last = 0;
	unsigned any = 0;
	for (unsigned i = 0; i < symbol_count; i++) {
		const uint32_t code = gzs_source_take_golomb(&source, order_after(last));
		uint32_t near = last + (uint32_t)gzs_unzigzag(code);
		/* Which of the two it is cannot be predicted, and the compiler must not try. */
		__asm__("" : "+r"(near));
		last = code > 2 * last ? code : near;
		if (last > GZS_MAX_ROOT)
			return false;
		roots[i] = (uint16_t)last;
		any |= last;
	}
	from->position = source.position;
	return any != 0;
}
GZS_KERNEL(bool, read_roots, (struct gzs_bit_source * from, uint16_t *roots, unsigned symbol_count),
	   (from, roots, symbol_count))

bool gzs_roots_read(const struct gzs_kernels *kernels, struct gzs_bit_source *source, uint16_t *roots,
		    unsigned symbol_count)
{
	return read_roots(kernels, source, roots, symbol_count);
}

void gzs_roots_to_frequencies(const uint16_t *roots, unsigned symbol_count, unsigned precision, uint16_t *frequencies)
{
	/* Symbols that would get less than one slot take one each, which leaves less for the others, and so on. */
	uint64_t slots = 0;
	uint64_t total = 0;
	uint32_t least = 1;
	for (uint32_t settled = 0; settled != least;) {
		settled = least;
		uint32_t rare = 0;
		uint32_t sum = 0;
		for (unsigned i = 0; i < symbol_count; i++) {
			uint32_t weight = (uint32_t)roots[i] * roots[i];
			rare += weight != 0 && weight < least;
			sum += weight < least ? 0 : weight;
		}
		slots = (1U << precision) - rare;
		total = sum;
		least = GZS_MAX(least, (uint32_t)((total + slots - 1) / slots));
	}
	/* Rounded up, so that the last end is `slots` exactly. */
	uint64_t share = ((slots << 32) + total - 1) / GZS_MAX(total, 1);
	uint64_t running = 0;
	uint32_t start = 0;
	for (unsigned i = 0; i < symbol_count; i++) {
		uint32_t weight = (uint32_t)roots[i] * roots[i];
		running += weight < least ? 0 : weight;
		uint32_t end = (uint32_t)(running * share >> 32);
		frequencies[i] = (uint16_t)(weight < least ? weight != 0 : end - start);
		start = end;
	}
}
