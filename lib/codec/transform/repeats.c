#include "codec/transform/repeats.h"

#include "codec/transform/span.h"
#include "cpu/cpu.h"

void gzs_repeats_write(struct gzs_buffer *out, size_t turn_count)
{
	gzs_buffer_put_byte(out, GZS_STEP_REPEATS);
	gzs_buffer_put_varint(out, turn_count);
}

struct sources {
	const uint32_t *new_lengths;
	const uint32_t *copy_lengths;
	const uint32_t *distances;
	size_t turn_count;
	void *new_words;
};

GZS_INLINE void copy_earlier(unsigned width, uint8_t *to, size_t distance, size_t length, size_t room)
{
	const uint8_t *from = to - distance * width;
	/* A copy that overlaps its source repeats it, and is made in parts that double. */
	for (; length > distance; distance *= 2) {
		memcpy(to, from, distance * width);
		to += distance * width;
		length -= distance;
		room -= distance;
	}
	gzs_span_copy(width, to, from, length, room);
}

GZS_INLINE bool take_turns(unsigned width, struct sources from, uint8_t *words, size_t count)
{
	const uint8_t *fresh = from.new_words;
	size_t at = 0;
	for (size_t i = 0; i < from.turn_count; i++) {
		size_t length = from.new_lengths[i];
		gzs_span_copy(width, words + at * width, fresh, length, count - at);
		fresh += length * width;
		at += length;
		if (from.distances[i] == 0 || from.distances[i] > at)
			return false;
		copy_earlier(width, words + at * width, from.distances[i], from.copy_lengths[i], count - at);
		at += from.copy_lengths[i];
	}
	memcpy(words + at * width, fresh, (count - at) * width);
	return true;
}

GZS_INLINE bool replay_loop(unsigned width, const struct sources *from, void *words, size_t count)
{
	return GZS_BY_WIDTH(width, take_turns, *from, words, count);
}
GZS_KERNEL(bool, replay, (unsigned width, const struct sources *from, void *words, size_t count),
	   (width, from, words, count))

enum gzs_status gzs_repeats_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	struct sources from = {.turn_count = gzs_cursor_count(reader->in, count)};
	GZS_TRY(gzs_read_counts(reader, from.turn_count, &from.new_lengths));
	GZS_TRY(gzs_read_counts(reader, from.turn_count, &from.copy_lengths));
	GZS_TRY(gzs_read_counts(reader, from.turn_count, &from.distances));
	uint64_t copied = gzs_span_total(from.copy_lengths, from.turn_count);
	if (copied + gzs_span_total(from.new_lengths, from.turn_count) > count)
		return GZS_CORRUPT;
	GZS_TRY(gzs_read_scratch(reader, width, count - (size_t)copied, &from.new_words));
	return replay(reader->work->kernels, width, &from, words, count) ? GZS_OK : GZS_CORRUPT;
}
