#include "codec/predict/delta.h"

#include "cpu/cpu.h"

GZS_INLINE void subtract_words(unsigned width, const void *words, size_t start, size_t end, size_t lag, void *deltas)
{
	GZS_INDEPENDENT
	for (size_t i = start; i < end; i++)
		gzs_word_set(deltas, width, i - 1, gzs_word_get(words, width, i) - gzs_word_get(words, width, i - lag));
}

GZS_INLINE void subtract_loop(unsigned width, const void *words, size_t start, size_t end, size_t lag, void *deltas)
{
	GZS_BY_WIDTH(width, subtract_words, words, start, end, lag, deltas);
}
GZS_KERNEL_VOID(subtract, (unsigned width, const void *words, size_t start, size_t end, size_t lag, void *deltas),
		(width, words, start, end, lag, deltas))

void gzs_delta_write(struct gzs_buffer *out, const struct gzs_kernels *kernels, unsigned width, const void *words,
		     size_t count, size_t lag, void *deltas)
{
	gzs_buffer_put_byte(out, GZS_STEP_DELTA);
	gzs_buffer_put_varint(out, lag);
	gzs_buffer_put_signed(out, gzs_word_signed(gzs_word_get(words, width, 0), width));
	subtract(kernels, width, words, 1, lag, 1, deltas);
	subtract(kernels, width, words, lag, count, lag, deltas);
}

GZS_INLINE void add_last(unsigned width, void *words, size_t start, size_t end, uint64_t sum)
{
	for (size_t i = start; i < end; i++)
		gzs_word_set(words, width, i, sum += gzs_word_get(words, width, i));
}

struct summer {
	struct gzs_follower follower;
	const struct gzs_kernels *kernels;
	unsigned width;
	uint8_t *deltas;
	uint64_t sum; /* of all before, which the next follower may have overwritten */
};

static void sum_deltas(struct gzs_follower *follower, size_t end)
{
	struct summer *summer = (struct summer *)follower;
	const unsigned width = summer->width;
	for (size_t start = follower->done, count; start < end; start += count) {
		uint8_t *words = summer->deltas + start * width;
		count = GZS_MIN(end - start, GZS_TILE_WORDS);
		const size_t done = summer->kernels->running_sum
					    ? summer->kernels->running_sum(width, words, count, summer->sum)
					    : 0;
		GZS_BY_WIDTH(width, add_last, words, done, count,
			     done ? gzs_word_get(words, width, done - 1) : summer->sum);
		summer->sum = gzs_word_get(words, width, count - 1);
		gzs_follow(follower->next, 1 + start + count);
	}
}

GZS_INLINE void add_earlier(unsigned width, void *words, size_t count, size_t lag)
{
	for (size_t i = lag; i < count; i++)
		gzs_word_set(words, width, i, gzs_word_get(words, width, i) + gzs_word_get(words, width, i - lag));
}

GZS_INLINE void add_lagged_loop(unsigned width, void *words, size_t count, size_t lag)
{
	GZS_BY_WIDTH(width, add_earlier, words, count, lag);
}
GZS_KERNEL_VOID(add_lagged, (unsigned width, void *words, size_t count, size_t lag), (width, words, count, lag))

enum gzs_status gzs_delta_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	const struct gzs_kernels *kernels = reader->work->kernels;
	size_t lag = gzs_cursor_count(reader->in, count);
	const uint64_t first = (uint64_t)gzs_cursor_signed(reader->in);
	if (!lag)
		return GZS_CORRUPT;
	gzs_word_set(words, width, 0, first);
	struct summer summer = {
		{sum_deltas, 0, lag == 1 ? reader->follower : NULL}, kernels, width, (uint8_t *)words + width, first};
	if (lag == 1)
		return gzs_read_followed(reader, &summer.follower, width, summer.deltas, count - 1);
	GZS_TRY(reader->read(reader, width, summer.deltas, count - 1));
	gzs_follow(&summer.follower, lag - 1);
	add_lagged(kernels, width, words, count, lag);
	return GZS_OK;
}
