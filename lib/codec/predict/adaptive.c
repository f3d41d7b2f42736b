/*
 * Every operation on floats here is part of the format: each is rounded alone, in the order that gzs(5) gives. No
 * result can overflow, since a reflection coefficient is at most 1 and so a stage at most doubles its input.
 */
#include "codec/predict/adaptive.h"

#include "cpu/cpu.h"

#define LANES GZS_ADAPTIVE_LANES
#define LIMIT (1 << GZS_ADAPTIVE_INPUT_BITS)
#define LEAST_MEMORY 4
#define MOST_MEMORY 12
/* The words between two updates of the coefficients, which take a division each. */
#define UPDATE_EVERY 8

/* The words of each lane that are moved at once to where the lanes lie side by side. */
#define TILE 64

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

/* The stages of all lanes. Loops over the lanes become single vector instructions. */
struct lattice {
	float reflection[GZS_ADAPTIVE_MAX_ORDER][LANES];
	float backward[GZS_ADAPTIVE_MAX_ORDER][LANES]; /* the error of predicting backwards, one word ago */
	float correlation[GZS_ADAPTIVE_MAX_ORDER][LANES];
	float energy[GZS_ADAPTIVE_MAX_ORDER][LANES];
	float loudness[LANES];
};

/* Turns a word of each lane into its residual or, to `restore`, back. Then passes it through the stages. */
GZS_INLINE void advance(struct lattice *restrict lattice, struct gzs_adaptive filter, uint32_t *restrict words,
			bool restore, bool learns)
{
	/* Adding this leaves the nearest integer in the low bits. */
	const float shifter = 0x1.8p23F;
	BY_LANES
	for (size_t lane = 0; lane < LANES; lane++) {
		float guess = 0;
		UNROLLED
		for (size_t stage = 0; stage < filter.order; stage++)
			guess += lattice->reflection[stage][lane] * lattice->backward[stage][lane];
		guess = guess < (float)LIMIT ? guess : (float)LIMIT;
		guess = guess > (float)-LIMIT ? guess : (float)-LIMIT;
		uint32_t predicted = (gzs_f32_bits(guess + shifter) - gzs_f32_bits(shifter)) << filter.shift;
		uint32_t word = restore ? words[lane] + predicted : words[lane] - filter.centre;
		words[lane] = restore ? word + filter.centre : word - predicted;
		int32_t input = GZS_MIN((int32_t)word >> filter.shift, LIMIT);
		float forward = (float)GZS_MAX(input, -LIMIT), backward = forward;
		/* Bits grow with the logarithm of a miss, so loud stretches must not drown quiet ones. */
		float miss = forward - guess;
		lattice->loudness[lane] += (miss * miss + 1 - lattice->loudness[lane]) * 0.25F;
		float weight = 1 / lattice->loudness[lane];
		UNROLLED
		for (size_t stage = 0; stage < filter.order; stage++) {
			float old = lattice->backward[stage][lane], reflection = lattice->reflection[stage][lane];
			if (learns) {
				float weighted = weight * forward;
				lattice->correlation[stage][lane] += weighted * old;
				lattice->energy[stage][lane] += weighted * forward + weight * old * old;
			}
			lattice->backward[stage][lane] = backward;
			backward = old - reflection * forward;
			forward -= reflection * old;
		}
	}
}

/* The 16 keeps a young filter near zero. The tiny addends keep silence from ending in subnormals, which are slow. */
GZS_INLINE void update(struct lattice *lattice, unsigned order, float kept)
{
	float *reflections = *lattice->reflection, *correlations = *lattice->correlation, *energies = *lattice->energy;
	GZS_INDEPENDENT
	for (size_t i = 0; i < (size_t)order * LANES; i++) {
		reflections[i] = correlations[i] / (energies[i] * 0.5F + 16);
		correlations[i] = correlations[i] * kept + 0x1p-20F;
		energies[i] = energies[i] * kept + 0x1p-19F;
	}
}

/* `from` and `to` may be the same. */
GZS_INLINE void run_order(unsigned order, struct gzs_adaptive filter, const uint32_t *from, uint32_t *to, size_t length,
			  bool restore)
{
	struct lattice lattice = {.loudness = {1, 1, 1, 1, 1, 1, 1, 1}};
	float kept = 1 - (float)UPDATE_EVERY / (float)(1 << filter.memory);
	filter.order = order;
	for (size_t start = 0; start < length; start += TILE) {
		uint32_t tile[TILE][LANES];
		size_t count = GZS_MIN(TILE, length - start);
		for (size_t i = 0; i < count; i++)
			for (size_t lane = 0; lane < LANES; lane++)
				tile[i][lane] = from[lane * length + start + i];
		for (size_t i = 0; i < count; i++) {
			/* The shorter filter is the one for speed, and learns from every second word. */
			if (order == 8 && i % 2 == 0)
				advance(&lattice, filter, tile[i], restore, false);
			else
				advance(&lattice, filter, tile[i], restore, true);
			if (i % UPDATE_EVERY == UPDATE_EVERY - 1)
				update(&lattice, order, kept);
		}
		for (size_t lane = 0; lane < LANES; lane++)
			for (size_t i = 0; i < count; i++)
				to[lane * length + start + i] = tile[i][lane];
	}
}

GZS_INLINE void run_loop(struct gzs_adaptive filter, const uint32_t *from, uint32_t *to, size_t length, bool restore)
{
	if (filter.order == 8)
		run_order(8, filter, from, to, length, restore);
	else
		run_order(16, filter, from, to, length, restore);
}

GZS_INLINE void subtract_loop(const struct gzs_adaptive *filter, const uint32_t *words, uint32_t *residuals,
			      size_t length)
{
	run_loop(*filter, words, residuals, length, false);
}
GZS_KERNEL_VOID(subtract,
		(const struct gzs_adaptive *filter, const uint32_t *words, uint32_t *residuals, size_t length),
		(filter, words, residuals, length))

GZS_INLINE void add_loop(const struct gzs_adaptive *filter, uint32_t *words, size_t length)
{
	run_loop(*filter, words, words, length, true);
}
GZS_KERNEL_VOID(add, (const struct gzs_adaptive *filter, uint32_t *words, size_t length), (filter, words, length))

void gzs_adaptive_forward(const struct gzs_kernels *kernels, const struct gzs_adaptive *filter, const uint32_t *words,
			  size_t count, uint32_t *residuals)
{
	subtract(kernels, filter, words, residuals, count / LANES);
	for (size_t i = count - count % LANES; i < count; i++)
		residuals[i] = words[i] - filter->centre;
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
	if (width != 4 || filter.shift > GZS_ADAPTIVE_MAX_SHIFT || (filter.order != 8 && filter.order != 16) ||
	    filter.memory < LEAST_MEMORY || filter.memory > MOST_MEMORY)
		return GZS_CORRUPT;
	GZS_TRY(reader->read(reader, 4, values, count));
	uint32_t *words = values;
	add(reader->work->kernels, &filter, words, count / LANES);
	for (size_t i = count - count % LANES; i < count; i++)
		words[i] += filter.centre;
	return GZS_OK;
}
