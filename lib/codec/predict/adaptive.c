/*
 * Every operation on floats here is part of the format: each is rounded alone, in the order that gzs(5) gives. No
 * result can overflow, since a reflection coefficient is at most 1 and so a stage at most doubles its input.
 */
#include "codec/predict/adaptive.h"

#include "cpu/cpu.h"

#define TILE GZS_ADAPTIVE_TILE
#define LIMIT (1 << GZS_ADAPTIVE_INPUT_BITS)
#define LEAST_MEMORY 6
#define MOST_MEMORY 12

/* Compilers vectorise across the lanes only if the stages are unrolled. With a sanitizer, that takes them minutes. */
#if !defined(__clang__)
#define BY_LANES _Pragma("GCC unroll 1")
#define UNROLLED _Pragma("GCC unroll 16")
#elif __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define BY_LANES
#define UNROLLED
#else
#pragma clang diagnostic ignored "-Wpass-failed"
#define BY_LANES _Pragma("clang loop vectorize_width(8)")
#define UNROLLED _Pragma("clang loop unroll(full) vectorize(disable)")
#endif

/* Turns a word of each lane into its residual or, to `restore`, back. Then passes it through the stages. */
GZS_INLINE void advance(struct gzs_lattice *restrict lattice, struct gzs_adaptive filter, uint32_t *restrict words,
			bool restore, bool learns)
{
	/* Adding this leaves the nearest integer in the low bits. */
	const float shifter = 0x1.8p23F;
	const size_t lanes = GZS_ADAPTIVE_STAGES / filter.order;
	BY_LANES
	for (size_t lane = 0; lane < lanes; lane++) {
		float guess = 0;
		UNROLLED
		for (size_t stage = 0; stage < filter.order; stage++)
			guess += lattice->reflection[stage * lanes + lane] * lattice->backward[stage * lanes + lane];
		guess = guess < (float)LIMIT ? guess : (float)LIMIT;
		guess = guess > (float)-LIMIT ? guess : (float)-LIMIT;
		uint32_t predicted = (gzs_f32_bits(guess + shifter) - gzs_f32_bits(shifter)) << filter.shift;
		uint32_t word = restore ? words[lane] + predicted : words[lane] - filter.centre;
		words[lane] = restore ? word + filter.centre : word - predicted;
		int32_t input = GZS_MIN((int32_t)word >> filter.shift, LIMIT);
		float forward = (float)GZS_MAX(input, -LIMIT), backward = forward;
		/* Bits grow with the logarithm of a miss, so loud stretches must not drown quiet ones. */
		float miss = forward - guess;
		lattice->loudness[lane] = lattice->loudness[lane] * 0.75F + 1 + miss * miss;
		float weight = 4 / lattice->loudness[lane];
		UNROLLED
		for (size_t stage = 0; stage < filter.order; stage++) {
			const size_t at = stage * lanes + lane;
			float old = lattice->backward[at], reflection = lattice->reflection[at];
			if (learns) {
				float weighted = weight * forward;
				lattice->correlation[at] += weighted * old;
				lattice->energy[at] += weighted * forward + weight * old * old;
			}
			lattice->backward[at] = backward;
			backward = old - reflection * forward;
			forward -= reflection * old;
		}
	}
}

GZS_INLINE void filter_tile_of(unsigned order, struct gzs_adaptive filter, struct gzs_lattice *lattice,
			       const uint32_t *from, uint32_t *to, size_t stride, bool restore)
{
	const size_t lanes = GZS_ADAPTIVE_STAGES / order;
	filter.order = order;
	uint32_t tile[TILE][GZS_ADAPTIVE_MAX_LANES];
	for (size_t lane = 0; lane < lanes; lane++)
		for (size_t i = 0; i < TILE; i++)
			tile[i][lane] = from[lane * stride + i];
	for (size_t i = 0; i < TILE; i++) {
		if (order == GZS_ADAPTIVE_SHORT && i % 2 == 0)
			advance(lattice, filter, tile[i], restore, false);
		else
			advance(lattice, filter, tile[i], restore, true);
		if ((i + 1) % gzs_adaptive_period(order) == 0)
			gzs_lattice_update(lattice, order, filter.memory);
	}
	for (size_t lane = 0; lane < lanes; lane++)
		for (size_t i = 0; i < TILE; i++)
			to[lane * stride + i] = tile[i][lane];
}

/* As the kernel adaptive_tile. */
GZS_INLINE void filter_tile(const struct gzs_kernels *kernels, const struct gzs_adaptive *filter,
			    struct gzs_lattice *lattice, const uint32_t *from, uint32_t *to, size_t stride,
			    bool restore)
{
	if (kernels->adaptive_tile)
		kernels->adaptive_tile(filter, lattice, from, to, stride, restore);
	else if (filter->order == GZS_ADAPTIVE_SHORT)
		filter_tile_of(GZS_ADAPTIVE_SHORT, *filter, lattice, from, to, stride, restore);
	else
		filter_tile_of(GZS_ADAPTIVE_LONG, *filter, lattice, from, to, stride, restore);
}

/* `from` and `to` may be the same. */
GZS_INLINE void filter_column(const struct gzs_kernels *kernels, const struct gzs_adaptive *filter,
			      const uint32_t *from, uint32_t *to, size_t count, bool restore)
{
	const size_t lanes = GZS_ADAPTIVE_STAGES / filter->order;
	/* An odd number of tiles keeps the lanes out of one another's sets in the cache. */
	const size_t length = TILE * (((count + TILE * lanes - 1) / (TILE * lanes)) | 1);
	struct gzs_lattice lattice = {0};
	for (size_t start = 0; start < GZS_MIN(length, count); start += TILE) {
		/* Where the column ends before the last lane's tile does, the filter works on a padded copy. */
		uint32_t padded[GZS_ADAPTIVE_MAX_LANES][TILE];
		const bool is_whole = (lanes - 1) * length + start + TILE <= count;
		if (!is_whole)
			memset(padded, 0, sizeof padded);
		for (size_t lane = 0, at = start; !is_whole && at < count; lane++, at += length)
			memcpy(padded[lane], from + at, GZS_MIN(TILE, count - at) * sizeof *from);
		filter_tile(kernels, filter, &lattice, is_whole ? from + start : (uint32_t *)padded,
			    is_whole ? to + start : (uint32_t *)padded, is_whole ? length : TILE, restore);
		for (size_t lane = 0, at = start; !is_whole && at < count; lane++, at += length)
			memcpy(to + at, padded[lane], GZS_MIN(TILE, count - at) * sizeof *to);
	}
}

void gzs_adaptive_forward(const struct gzs_kernels *kernels, const struct gzs_adaptive *filter, const uint32_t *words,
			  size_t count, uint32_t *residuals)
{
	filter_column(kernels, filter, words, residuals, count, false);
}

void gzs_adaptive_write(struct gzs_buffer *out, const struct gzs_adaptive *filter)
{
	gzs_buffer_put_byte(out, GZS_STEP_ADAPTIVE);
	gzs_buffer_put_signed(out, (int32_t)filter->centre);
	gzs_buffer_put_byte(out, filter->shift);
	gzs_buffer_put_byte(out, filter->order);
	gzs_buffer_put_byte(out, filter->memory);
}

enum gzs_status gzs_adaptive_read(struct gzs_recipe_reader *reader, unsigned width, void *values, size_t count)
{
	struct gzs_adaptive filter;
	filter.centre = (uint32_t)gzs_cursor_signed(reader->in);
	filter.shift = gzs_cursor_byte(reader->in);
	filter.order = gzs_cursor_byte(reader->in);
	filter.memory = gzs_cursor_byte(reader->in);
	if (width != 4 || filter.shift > GZS_ADAPTIVE_MAX_SHIFT ||
	    (filter.order != GZS_ADAPTIVE_SHORT && filter.order != GZS_ADAPTIVE_LONG) || filter.memory < LEAST_MEMORY ||
	    filter.memory > MOST_MEMORY)
		return GZS_CORRUPT;
	GZS_TRY(reader->read(reader, 4, values, count));
	filter_column(reader->work->kernels, &filter, values, values, count, true);
	return GZS_OK;
}
