#include "codec/predict/linear.h"

#include "cpu/cpu.h"

/* The last lane also takes what does not divide. */
static size_t lane_count(size_t count, unsigned lane)
{
	return count / GZS_LINEAR_LANES + (lane == GZS_LINEAR_LANES - 1 ? count % GZS_LINEAR_LANES : 0);
}

/* Room for one lane's memories, with zeros before it as far as the model reaches. */
static int16_t *take_memories(struct gzs_work *work, const struct gzs_linear *model, size_t count)
{
	size_t reach = gzs_linear_reach(model);
	int16_t *memories =
		gzs_arena_take(&work->arena, reach + lane_count(count, GZS_LINEAR_LANES - 1), sizeof *memories);
	return memories ? (int16_t *)memset(memories, 0, reach * sizeof *memories) + reach : NULL;
}

GZS_INLINE void remember_loop(const struct gzs_linear *model, const uint32_t *words, size_t count, int16_t *memories)
{
	uint32_t centre = model->centre;
	unsigned shift = model->memory_shift;
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++)
		memories[i] = gzs_linear_memory(words[i], centre, shift);
}
GZS_KERNEL_VOID(remember, (const struct gzs_linear *model, const uint32_t *words, size_t count, int16_t *memories),
		(model, words, count, memories))

/* `now` is where the predicted word's own memory goes. */
static uint32_t predict(const struct gzs_linear *model, const int16_t *now)
{
	uint32_t sum = (1U << model->weight_shift) >> 1;
	for (unsigned i = 0; i < model->pair_count; i++) {
		const struct gzs_tap_pair *pair = &model->pairs[i];
		const int16_t *then = now - pair->lag;
		sum += (uint32_t)(pair->weights[0] * then[0]) + (uint32_t)(pair->weights[1] * then[-1]);
	}
	return (uint32_t)((int32_t)sum >> model->weight_shift) << model->memory_shift;
}

static void write_model(struct gzs_buffer *out, const struct gzs_linear *model)
{
	gzs_buffer_put_byte(out, GZS_STEP_LINEAR);
	gzs_buffer_put_signed(out, (int32_t)model->centre);
	gzs_buffer_put_byte(out, model->memory_shift);
	gzs_buffer_put_byte(out, model->weight_shift);
	gzs_buffer_put_byte(out, model->pair_count);
	for (unsigned i = 0; i < model->pair_count; i++) {
		if (i)
			gzs_buffer_put_varint(out, (model->pairs[i].lag - model->pairs[i - 1].lag) / 2 - 1);
		gzs_buffer_put_signed(out, model->pairs[i].weights[0]);
		gzs_buffer_put_signed(out, model->pairs[i].weights[1]);
	}
}

static bool read_model(struct gzs_cursor *in, struct gzs_linear *model)
{
	model->centre = (uint32_t)gzs_cursor_signed(in);
	model->memory_shift = gzs_cursor_byte(in);
	model->weight_shift = gzs_cursor_byte(in);
	model->pair_count = gzs_cursor_byte(in);
	if (model->memory_shift > GZS_LINEAR_MAX_SHIFT || model->weight_shift > GZS_LINEAR_MAX_SHIFT ||
	    model->pair_count < 1 || model->pair_count > GZS_LINEAR_MAX_PAIRS)
		return false;
	uint32_t lag = 1;
	for (unsigned i = 0; i < model->pair_count; i++) {
		if (i)
			lag += 2 + 2 * (uint32_t)gzs_cursor_count(in, GZS_LINEAR_MAX_LAG);
		model->pairs[i].lag = lag;
		for (int j = 0; j < 2; j++)
			model->pairs[i].weights[j] = (int16_t)gzs_unzigzag(gzs_cursor_count(in, UINT16_MAX));
	}
	return lag <= GZS_LINEAR_MAX_LAG && !in->failed;
}

void gzs_linear_write(struct gzs_buffer *out, struct gzs_work *work, const struct gzs_linear *model,
		      const uint32_t *words, size_t count, uint32_t *residuals)
{
	write_model(out, model);
	int16_t *memories = take_memories(work, model, count);
	if (!memories) {
		out->failed = true;
		return;
	}
	for (unsigned lane = 0; lane < GZS_LINEAR_LANES; lane++) {
		size_t length = lane_count(count, lane);
		remember(work->kernels, model, words, length, memories);
		size_t done = work->kernels->linear_subtract
				      ? work->kernels->linear_subtract(model, memories, words, length, residuals)
				      : 0;
		for (size_t i = done; i < length; i++)
			residuals[i] = words[i] - predict(model, memories + i);
		words += length;
		residuals += length;
	}
}

enum gzs_status gzs_linear_read(struct gzs_recipe_reader *reader, unsigned width, void *values, size_t count)
{
	struct gzs_work *work = reader->work;
	struct gzs_linear model;
	if (width != 4 || !read_model(reader->in, &model))
		return GZS_CORRUPT;
	/* A model that looks further back than the column is long would only cost time. */
	size_t reach = gzs_linear_reach(&model);
	if (reach > count)
		return GZS_CORRUPT;
	GZS_TRY(reader->read(reader, 4, values, count));
	size_t ring_steps = (size_t)1 << gzs_bit_length(reach + 8);
	uint32_t *ring = gzs_arena_take_zeroed(&work->arena, ring_steps + 8, GZS_LINEAR_LANES * sizeof *ring);
	int16_t *memories = take_memories(work, &model, count);
	if (!ring || !memories)
		return GZS_NO_MEMORY;
	uint32_t *words = values;
	size_t done = work->kernels->linear_add
			      ? work->kernels->linear_add(&model, words, lane_count(count, 0), ring, ring_steps)
			      : 0;
	size_t recalled = GZS_MIN(done, reach);
	for (unsigned lane = 0; lane < GZS_LINEAR_LANES; lane++) {
		size_t length = lane_count(count, lane);
		remember(work->kernels, &model, words + done - recalled, recalled, memories + done - recalled);
		for (size_t i = done; i < length; i++) {
			words[i] += predict(&model, memories + i);
			memories[i] = gzs_linear_memory(words[i], model.centre, model.memory_shift);
		}
		words += length;
	}
	return GZS_OK;
}
