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

typedef float floats __attribute__((vector_size(4 * LANES)));

struct stage {
	floats reflection;
	floats backward; /* the error of predicting backwards, one word ago */
	floats correlation;
	floats energy;
};

/* Passes a word of each lane through the stages. `weight` is how much it counts in what they learn. */
GZS_INLINE void learn(struct stage *stages, unsigned order, const floats *input, const floats *weight)
{
	floats forward = *input;
	floats backward = *input;
	for (struct stage *stage = stages; stage < stages + order; stage++) {
		floats old = stage->backward;
		floats weighted = *weight * forward;
		stage->correlation += weighted * old;
		stage->energy += weighted * forward + *weight * old * old;
		stage->backward = backward;
		backward = old - stage->reflection * forward;
		forward -= stage->reflection * old;
	}
}

/* The 16 keeps a young filter near zero. The tiny addend keeps silence from ending in subnormals, which are slow. */
GZS_INLINE void update(struct stage *stages, unsigned order, float kept)
{
	for (struct stage *stage = stages; stage < stages + order; stage++) {
		stage->reflection = stage->correlation / (stage->energy * 0.5F + 16);
		stage->correlation = stage->correlation * kept + 0x1p-20F;
		stage->energy = stage->energy * kept + 0x1p-19F;
	}
}

/* The prediction as a word. Leaves `guess` clamped. */
GZS_INLINE void round_guess(const struct gzs_adaptive *filter, float *guess, uint32_t *words)
{
	/* Adding this leaves the nearest integer in the low bits. */
	const float shifter = 0x1.8p23F;
#pragma GCC unroll 1
	for (size_t lane = 0; lane < LANES; lane++) {
		guess[lane] = GZS_MAX(GZS_MIN(guess[lane], (float)LIMIT), (float)-LIMIT);
		words[lane] = filter->centre +
			      ((gzs_f32_bits(guess[lane] + shifter) - gzs_f32_bits(shifter)) << filter->shift);
	}
}

GZS_INLINE void to_input(const struct gzs_adaptive *filter, const uint32_t *words, float *input)
{
#pragma GCC unroll 1
	for (size_t lane = 0; lane < LANES; lane++) {
		int32_t word = (int32_t)(words[lane] - filter->centre) >> filter->shift;
		input[lane] = (float)GZS_MAX(GZS_MIN(word, LIMIT), -LIMIT);
	}
}

/* Turns words into residuals or, to `restore`, residuals into words. `from` and `to` may be the same. */
GZS_INLINE void run_loop(struct gzs_adaptive filter, const uint32_t *from, uint32_t *to, size_t length, bool restore)
{
	struct stage stages[GZS_ADAPTIVE_MAX_ORDER] = {0};
	floats loudness = (floats){0} + 1;
	float kept = 1 - (float)UPDATE_EVERY / (float)(1 << filter.memory);
	for (size_t i = 0; i < length; i++) {
		floats guess = {0};
		for (unsigned stage = 0; stage < filter.order; stage++)
			guess += stages[stage].reflection * stages[stage].backward;
		uint32_t predicted[LANES], given[LANES], results[LANES];
		round_guess(&filter, (float *)&guess, predicted);
		for (size_t lane = 0; lane < LANES; lane++)
			given[lane] = from[lane * length + i];
		for (size_t lane = 0; lane < LANES; lane++)
			results[lane] = given[lane] + (restore ? predicted[lane] : 0 - predicted[lane]);
		for (size_t lane = 0; lane < LANES; lane++)
			to[lane * length + i] = results[lane];
		floats input;
		to_input(&filter, restore ? results : given, (float *)&input);
		/* Bits grow with the logarithm of a miss, so loud stretches must not drown quiet ones. */
		floats miss = input - guess;
		loudness += (miss * miss + 1 - loudness) * 0.25F;
		floats weight = 1 / loudness;
		learn(stages, filter.order, &input, &weight);
		if (i % UPDATE_EVERY == UPDATE_EVERY - 1)
			update(stages, filter.order, kept);
	}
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
	if (width != 4 || filter.shift > GZS_ADAPTIVE_MAX_SHIFT || filter.order > GZS_ADAPTIVE_MAX_ORDER ||
	    filter.memory < LEAST_MEMORY || filter.memory > MOST_MEMORY)
		return GZS_CORRUPT;
	GZS_TRY(reader->read(reader, 4, values, count));
	uint32_t *words = values;
	add(reader->work->kernels, &filter, words, count / LANES);
	for (size_t i = count - count % LANES; i < count; i++)
		words[i] += filter.centre;
	return GZS_OK;
}
