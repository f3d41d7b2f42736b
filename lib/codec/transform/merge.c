#include "codec/transform/merge.h"

#include "codec/transform/plain.h"
#include "codec/transform/span.h"
#include "cpu/cpu.h"

void gzs_merge_take_kept(const struct gzs_turns *turns, unsigned width, const void *words, size_t count, void *to)
{
	size_t at = 0;
	uint8_t *end = to;
	for (size_t i = 0; i < turns->count; i++) {
		memmove(end, (const uint8_t *)words + at * width, (size_t)turns->kept[i] * width);
		end += (size_t)turns->kept[i] * width;
		at += turns->kept[i] + turns->aside[i];
	}
	memmove(end, (const uint8_t *)words + at * width, (count - at) * width);
}

void gzs_merge_take_aside(const struct gzs_turns *turns, unsigned width, const void *words, void *to)
{
	const uint8_t *from = words;
	uint8_t *end = to;
	for (size_t i = 0; i < turns->count; i++) {
		size_t bytes = (size_t)turns->aside[i] * width;
		from += (size_t)turns->kept[i] * width;
		memmove(end, from, bytes);
		from += bytes;
		end += bytes;
	}
}

void gzs_merge_write(struct gzs_buffer *out, const struct gzs_turns *turns)
{
	gzs_buffer_put_byte(out, GZS_STEP_MERGE);
	gzs_buffer_put_varint(out, turns->count);
}

struct sources {
	const uint32_t *kept_lengths;
	const uint32_t *aside_lengths;
	size_t turn_count;
	size_t aside_total;
	void *aside;
	bool constant; /* `aside` is one word that stands for all */
};

/* The kept words lie in the end of the output, `gap` words on, and move down as the others are put between them. */
GZS_INLINE void take_turns(unsigned width, struct sources from, uint8_t *to, size_t count)
{
	const uint8_t *aside = from.aside;
	size_t gap = from.aside_total;
	size_t kept_left = count - gap;
	for (size_t i = 0; i < from.turn_count; i++) {
		size_t length = from.kept_lengths[i];
		kept_left -= length;
		gzs_span_copy(width, to, to + gap * width, length, length + GZS_MIN(gap, kept_left));
		to += length * width;
		length = from.aside_lengths[i];
		if (from.constant) {
			gzs_span_fill(width, to, gzs_word_get(aside, width, 0), length, gap);
		} else {
			gzs_span_copy(width, to, aside, length, gap);
			aside += length * width;
		}
		to += length * width;
		gap -= length;
	}
}

GZS_INLINE void interleave_loop(unsigned width, const struct sources *from, void *words, size_t count)
{
	GZS_BY_WIDTH(width, take_turns, *from, words, count);
}
GZS_KERNEL_VOID(interleave, (unsigned width, const struct sources *from, void *words, size_t count),
		(width, from, words, count))

enum gzs_status gzs_merge_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	struct sources from = {.turn_count = gzs_cursor_count(reader->in, count)};
	GZS_TRY(gzs_read_counts(reader, from.turn_count, &from.kept_lengths));
	GZS_TRY(gzs_read_counts(reader, from.turn_count, &from.aside_lengths));
	uint64_t aside_total = gzs_span_total(from.aside_lengths, from.turn_count);
	if (aside_total + gzs_span_total(from.kept_lengths, from.turn_count) > count)
		return GZS_CORRUPT;
	from.aside_total = (size_t)aside_total;
	from.constant = aside_total && gzs_ramp_is_constant(reader->in);
	GZS_TRY(gzs_read_scratch(reader, width, from.constant ? 1 : from.aside_total, &from.aside));
	GZS_TRY(reader->read(reader, width, (uint8_t *)words + from.aside_total * width, count - from.aside_total));
	interleave(reader->work->kernels, width, &from, words, count);
	return GZS_OK;
}
