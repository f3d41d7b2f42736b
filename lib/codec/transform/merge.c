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

/* The kept words lie in the end of the output, and move down as the others are put between them. */
struct merger {
	struct gzs_follower follower; /* of the kept words */
	const struct gzs_kernels *kernels;
	unsigned width;
	uint8_t *words;
	const uint32_t *kept_lengths;
	const uint32_t *aside_lengths;
	size_t turn_count;
	size_t aside_total;
	bool constant; /* `aside` is one word that stands for all */
	/* How far it has come. */
	size_t turn;
	size_t kept_done;
	size_t gap; /* the words aside that are left, and so how far the kept ones must move */
	const uint8_t *aside;
};

/* Takes the turns whose kept words lie before number `end` of those, and returns how many words are then in place. */
GZS_INLINE size_t take_turns(unsigned width, struct merger *merger, size_t end)
{
	const struct merger from = *merger;
	const uint8_t *aside = from.aside;
	size_t turn = from.turn, gap = from.gap, kept_left = end - from.kept_done;
	uint8_t *to = from.words + (from.kept_done + from.aside_total - gap) * width;
	for (; turn < from.turn_count && from.kept_lengths[turn] <= kept_left; turn++) {
		size_t length = from.kept_lengths[turn];
		kept_left -= length;
		gzs_span_copy(width, to, to + gap * width, length, length + GZS_MIN(gap, kept_left));
		to += length * width;
		length = from.aside_lengths[turn];
		if (from.constant) {
			gzs_span_fill(width, to, gzs_word_get(aside, width, 0), length, gap);
		} else {
			gzs_span_copy(width, to, aside, length, gap);
			aside += length * width;
		}
		to += length * width;
		gap -= length;
	}
	merger->turn = turn;
	merger->kept_done = end - kept_left;
	merger->gap = gap;
	merger->aside = aside;
	return gap ? (size_t)(to - from.words) / width : from.aside_total + end;
}

GZS_INLINE size_t interleave_loop(struct merger *merger, size_t end)
{
	return GZS_BY_WIDTH(merger->width, take_turns, merger, end);
}
GZS_KERNEL(size_t, interleave, (struct merger * merger, size_t end), (merger, end))

static void merge_words(struct gzs_follower *follower, size_t end)
{
	struct merger *merger = (struct merger *)follower;
	/* Once nothing is left aside the kept words are in place, and may already have been overwritten. */
	gzs_follow(follower->next, merger->gap ? interleave(merger->kernels, merger, end) : merger->aside_total + end);
}

enum gzs_status gzs_merge_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	struct merger merger = {.follower = {merge_words, 0, reader->follower},
				.kernels = reader->work->kernels,
				.width = width,
				.words = words,
				.turn_count = gzs_cursor_count(reader->in, count)};
	GZS_TRY(gzs_read_counts(reader, merger.turn_count, &merger.kept_lengths));
	GZS_TRY(gzs_read_counts(reader, merger.turn_count, &merger.aside_lengths));
	const uint64_t aside_total = gzs_span_total(merger.aside_lengths, merger.turn_count);
	if (aside_total + gzs_span_total(merger.kept_lengths, merger.turn_count) > count)
		return GZS_CORRUPT;
	merger.gap = merger.aside_total = (size_t)aside_total;
	merger.constant = aside_total && gzs_ramp_is_constant(reader->in);
	void *aside;
	GZS_TRY(gzs_read_scratch(reader, width, merger.constant ? 1 : merger.aside_total, &aside));
	merger.aside = aside;
	/* Words aside may come before any kept one, and there may be no kept ones at all. */
	merge_words(&merger.follower, 0);
	return gzs_read_followed(reader, &merger.follower, width, merger.words + merger.aside_total * width,
				 count - merger.aside_total);
}
