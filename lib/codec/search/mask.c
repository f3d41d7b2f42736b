#include "codec/search/mask.h"

#include "codec/transform/plain.h"
#include "cpu/cpu.h"

GZS_INLINE void mark_differences(unsigned width, const void *words, const void *others, size_t others_stride,
				 size_t start, size_t count, uint64_t *mask)
{
	for (; start < count; start += 64) {
		uint64_t bits = 0;
		for (size_t i = start; i < GZS_MIN(start + 64, count); i++)
			bits |= (uint64_t)(gzs_word_get(words, width, i) !=
					   gzs_word_get(others, width, i * others_stride))
				<< i % 64;
		mask[start / 64] = bits;
	}
}

void gzs_mask_differences(const struct gzs_kernels *kernels, unsigned width, const void *words, const void *others,
			  size_t others_stride, size_t count, uint64_t *mask)
{
	size_t done = kernels->differences ? kernels->differences(width, words, others, others_stride, count, mask) : 0;
	GZS_BY_WIDTH(width, mark_differences, words, others, others_stride, done, count, mask);
}

uint64_t *gzs_mask_changes(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	uint64_t *mask = gzs_search_take(search, gzs_mask_words(sequence->count), sizeof *mask);
	if (mask) {
		mask[gzs_mask_words(sequence->count) - 1] = 0;
		gzs_mask_differences(search->work->kernels, sequence->width, sequence->words,
				     gzs_sequence_at(sequence, 1), 1, sequence->count - 1, mask);
	}
	return mask;
}

GZS_INLINE size_t count_marks_loop(const uint64_t *mask, size_t start, size_t end)
{
	size_t marks = 0;
	for (size_t i = start / 64; i < end / 64; i++)
		marks += (size_t)__builtin_popcountll(mask[i]);
	if (end % 64)
		marks += (size_t)__builtin_popcountll(mask[end / 64] & gzs_low_mask(end % 64));
	if (start % 64)
		marks -= (size_t)__builtin_popcountll(mask[start / 64] & gzs_low_mask(start % 64));
	return marks;
}
GZS_KERNEL(size_t, count_marks, (const uint64_t *mask, size_t start, size_t end), (mask, start, end))

size_t gzs_mask_count(const struct gzs_kernels *kernels, const uint64_t *mask, size_t start, size_t end)
{
	return count_marks(kernels, mask, start, end);
}

bool gzs_mask_turns(struct gzs_search *search, const uint64_t *mask, size_t count, bool marked_aside, size_t most,
		    struct gzs_turns *turns)
{
	/* Kept lengths and the others lie in two halves of one array, so that an edge needs no branch. */
	size_t room = most + 34;
	uint32_t *lengths = gzs_search_take(search, 2 * room, sizeof *lengths);
	if (!lengths)
		return false;
	size_t edge_count = 0;
	size_t last_edge = 0;
	uint64_t carry = 0;
	for (size_t base = 0; base < count && edge_count <= 2 * most; base += 64) {
		uint64_t aside = marked_aside ? mask[base / 64] : ~mask[base / 64];
		uint64_t edges = (aside ^ (aside << 1 | carry)) & gzs_low_mask((unsigned)GZS_MIN(count - base, 64));
		for (carry = aside >> 63; edges; edges &= edges - 1, edge_count++) {
			size_t edge = base + (size_t)__builtin_ctzll(edges);
			lengths[edge_count % 2 * room + edge_count / 2] = (uint32_t)(edge - last_edge);
			last_edge = edge;
		}
	}
	if (edge_count > 2 * most)
		return false;
	lengths[room + edge_count / 2] = (uint32_t)(count - last_edge);
	*turns = (struct gzs_turns){.kept = lengths, .aside = lengths + room, .count = (edge_count + 1) / 2};
	for (size_t i = 0; i < turns->count; i++)
		turns->aside_total += turns->aside[i];
	return true;
}

struct gzs_sequence gzs_search_merge(struct gzs_search *search, const struct gzs_sequence *sequence,
				     const struct gzs_turns *turns, unsigned aside_moves)
{
	gzs_merge_write(search->out, turns);
	gzs_search_counts(search, sequence, turns->kept, turns->count);
	gzs_search_counts(search, sequence, turns->aside, turns->count);
	size_t kept_count = sequence->count - turns->aside_total;
	void *words =
		gzs_search_take(search, GZS_MAX(kept_count, aside_moves ? turns->aside_total : 0), sequence->width);
	if (!words)
		return gzs_sequence_below(search, sequence, sequence->words, 0);
	struct gzs_sequence aside = gzs_sequence_below(search, sequence, words, turns->aside_total);
	aside.moves = aside_moves;
	if (aside_moves) {
		gzs_merge_take_aside(turns, sequence->width, sequence->words, words);
		gzs_search_sequence(search, &aside);
	} else {
		gzs_ramp_write(search->out, &gzs_kernels_portable, sequence->width,
			       gzs_sequence_at(sequence, turns->kept[0]), 1);
	}
	gzs_merge_take_kept(turns, sequence->width, sequence->words, sequence->count, words);
	return gzs_sequence_below(search, sequence, words, kept_count);
}
