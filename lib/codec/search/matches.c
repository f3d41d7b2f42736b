/* The move that finds long repeats. */
#include "codec/search/estimate.h"
#include "codec/search/mask.h"
#include "codec/transform/repeats.h"
#include "cpu/cpu.h"

#define LEAST_COUNT 256
#define WIDEST_WINDOW 32
#define CHUNK 1024
#define BATCH 12

/* What a copy takes to store, beyond the bits of its distance. */
#define COPY_BITS 22

struct finder {
	const struct gzs_sequence *sequence;
	const uint64_t *changes;
	const struct gzs_kernels *kernels;
	unsigned window;      /* the words that a hash covers: a power of two */
	size_t least_changes; /* in a copy that is worth its place */
	uint32_t *table;
	unsigned table_bits;
	struct gzs_turns turns; /* new words are kept, copies set aside */
	uint32_t *distances;
	size_t covered; /* the end of the last copy */
	size_t saved_changes;
};

GZS_INLINE void hash_words(unsigned width, const void *words, size_t count, uint32_t *hashes)
{
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		uint64_t word = gzs_word_get(words, width, i);
		uint32_t mixed = ((uint32_t)word + (uint32_t)(word >> 32) * 5 + 1) * 0x9e3779b1U;
		hashes[i] = mixed ^ mixed >> 15;
	}
}

/* Hashes the `count` windows from `words`, by doubling their length. Returns which array holds them. */
GZS_INLINE uint32_t *hash_windows_loop(unsigned width, const void *words, size_t count, unsigned window,
				       uint32_t *hashes, uint32_t *spare)
{
	count += window - 1;
	GZS_BY_WIDTH(width, hash_words, words, count, hashes);
	for (unsigned length = 1; length < window; length *= 2) {
		count -= length;
		uint32_t multiplier = 0x85ebca6bU + 0x2545f492U * length;
		GZS_INDEPENDENT
#pragma GCC unroll 4
		for (size_t i = 0; i < count; i++)
			spare[i] = hashes[i] * multiplier + hashes[i + length];
		uint32_t *doubled = spare;
		spare = hashes;
		hashes = doubled;
	}
	return hashes;
}
GZS_WIDE_KERNEL(uint32_t *, hash_windows,
		(unsigned width, const void *words, size_t count, unsigned window, uint32_t *hashes, uint32_t *spare),
		(width, words, count, window, hashes, spare))

/* Grows a match between `at` and `earlier` both ways and takes it if it pays. Returns where the search may go on. */
GZS_INLINE size_t try_match(unsigned width, struct finder *finder, size_t at, size_t earlier)
{
	const void *words = finder->sequence->words;
	size_t distance = at - earlier;
	size_t end = at;
	while (end < finder->sequence->count &&
	       gzs_word_get(words, width, end) == gzs_word_get(words, width, end - distance))
		end++;
	if (end - at < finder->window)
		return at;
	size_t start = at;
	/* The reach back is bounded, or matches that do not pay could be walked again and again. */
	size_t first = GZS_MAX(GZS_MAX(finder->covered, distance), at - GZS_MIN(at, 256));
	while (start > first &&
	       gzs_word_get(words, width, start - 1) == gzs_word_get(words, width, start - 1 - distance))
		start--;
	size_t changes = end - start < finder->least_changes
				 ? 0
				 : gzs_mask_count(finder->kernels, finder->changes, start, end - 1) + 1;
	if (changes < finder->least_changes)
		return end - finder->window;
	size_t turn = finder->turns.count++;
	finder->turns.kept[turn] = (uint32_t)(start - finder->covered);
	finder->turns.aside[turn] = (uint32_t)(end - start);
	finder->turns.aside_total += end - start;
	finder->distances[turn] = (uint32_t)distance;
	finder->saved_changes += changes;
	return finder->covered = end;
}

/* The places whose hash has its top `shift` bits clear. Equal windows agree on that, wherever they lie. */
GZS_INLINE size_t pick_anchors_loop(const struct gzs_kernels *set, const uint32_t *restrict hashes, size_t count,
				    unsigned shift, uint32_t *restrict spare, uint16_t *restrict anchors)
{
	uint64_t others[CHUNK / 64];
	uint32_t top = ~(UINT32_MAX >> shift);
	uint32_t zero = 0;
#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++)
		spare[i] = hashes[i] & top;
	gzs_mask_differences(set, 4, spare, &zero, 0, count, others);
	size_t found = 0;
	for (size_t base = 0; base < count; base += 64) {
		uint64_t bits = ~others[base / 64] & gzs_low_mask((unsigned)GZS_MIN(count - base, 64));
		uint16_t *next = anchors + found;
		found += (size_t)__builtin_popcountll(bits);
		/* How many there are cannot be predicted, so they are listed in batches, whose excess is overwritten.
		 */
		do {
			for (size_t i = 0; i < BATCH; i++, bits &= bits - 1)
				*next++ = (uint16_t)(base + (size_t)__builtin_ctzll(bits | UINT64_C(1) << 63));
		} while (bits);
	}
	return found;
}
GZS_KERNEL(size_t, pick_anchors,
	   (const struct gzs_kernels *set, const uint32_t *hashes, size_t count, unsigned shift, uint32_t *spare,
	    uint16_t *anchors),
	   (set, hashes, count, shift, spare, anchors))

/* A slot holds a place, under some bits of its hash that spare most false matches a look at the words. */
#define PLACE_BITS 19
#define PLACE_MASK ((1U << PLACE_BITS) - 1)

static void find_copies(struct finder *finder, unsigned anchor_shift)
{
	const struct gzs_sequence *sequence = finder->sequence;
	unsigned bits = finder->table_bits - GZS_MIN(anchor_shift, 3);
	memset(finder->table, 0, sizeof *finder->table << bits);
	finder->turns.count = finder->turns.aside_total = finder->covered = finder->saved_changes = 0;
	size_t resume = 1;
	for (size_t base = 0, places = sequence->count - finder->window + 1; base < places; base += CHUNK) {
		uint32_t room[2][CHUNK + WIDEST_WINDOW];
		uint16_t anchors[CHUNK + BATCH];
		size_t count = GZS_MIN(CHUNK, places - base);
		uint32_t *hashes = hash_windows(finder->kernels, sequence->width, gzs_sequence_at(sequence, base),
						count, finder->window, room[0], room[1]);
		size_t anchor_count = pick_anchors(finder->kernels, finder->kernels, hashes, count, anchor_shift,
						   room[hashes == room[0]], anchors);
		for (size_t i = 0; i < anchor_count; i++) {
			size_t at = base + anchors[i];
			uint32_t hash = hashes[anchors[i]];
			uint32_t *slot = &finder->table[hash * 0x9e3779b1U >> (32 - bits)];
			uint32_t earlier = *slot;
			*slot = hash << PLACE_BITS | (uint32_t)at;
			if ((earlier ^ *slot) <= PLACE_MASK && at >= resume)
				resume = GZS_BY_WIDTH(sequence->width, try_match, finder, at, earlier & PLACE_MASK);
		}
	}
}

/* Matches are valued at the mean cost of a word that differs from the last, and must beat their own by a margin. */
bool gzs_move_repeats(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	static const unsigned margin_in_halves[] = {4, 4, 2, 12};
	if (sequence->count < LEAST_COUNT)
		return false;
	struct finder finder = {
		.sequence = sequence, .changes = gzs_mask_changes(search, sequence), .kernels = search->work->kernels};
	if (!finder.changes)
		return false;
	size_t change_count = gzs_mask_count(finder.kernels, finder.changes, 0, sequence->count) + 1;
	struct gzs_windows sample = gzs_windows_of(sequence->count, 8);
	uint64_t change_cost = gzs_estimate_sequence(search->work, sequence, &sample) * sequence->count / change_count;
	/* Words that come again could be in a dictionary, so none is worth more than its place there. */
	change_cost = GZS_MIN(GZS_MAX(change_cost, GZS_BIT), gzs_log2((uint32_t)sequence->count));
	uint64_t copy_cost = COPY_BITS * GZS_BIT + gzs_log2((uint32_t)sequence->count);
	finder.least_changes = (size_t)(copy_cost * margin_in_halves[variant] / 2 / change_cost) + 1;
	finder.window = GZS_MIN(1U << gzs_bit_length(finder.least_changes >> 1), WIDEST_WINDOW);
	finder.table_bits = GZS_MIN(gzs_bit_length(sequence->count), 18);
	size_t most_turns = sequence->count / finder.least_changes + 1;
	finder.turns.kept = gzs_search_take(search, most_turns, sizeof(uint32_t));
	finder.turns.aside = gzs_search_take(search, most_turns, sizeof(uint32_t));
	finder.distances = gzs_search_take(search, most_turns, sizeof(uint32_t));
	finder.table = gzs_search_take(search, (size_t)1 << finder.table_bits, sizeof *finder.table);
	if (!finder.table)
		return false;
	find_copies(&finder, variant ? 0 : search->effort->anchor_shift);
	uint64_t saved = finder.saved_changes * change_cost - finder.turns.count * copy_cost;
	if (!finder.turns.count || saved < change_count * change_cost / (variant ? 400 : 32) + 128 * GZS_BIT)
		return false;
	void *fresh = gzs_search_take(search, sequence->count - finder.turns.aside_total, sequence->width);
	if (!fresh)
		return false;
	gzs_merge_take_kept(&finder.turns, sequence->width, sequence->words, sequence->count, fresh);
	gzs_repeats_write(search->out, finder.turns.count);
	gzs_search_counts(search, sequence, finder.turns.kept, finder.turns.count);
	gzs_search_counts(search, sequence, finder.turns.aside, finder.turns.count);
	gzs_search_counts(search, sequence, finder.distances, finder.turns.count);
	struct gzs_sequence rest =
		gzs_sequence_below(search, sequence, fresh, sequence->count - finder.turns.aside_total);
	gzs_search_sequence(search, &rest);
	/* Many short copies are the mark of a season or of few values, which a later move may catch for less. */
	search->in_doubt = !variant && finder.turns.count > sequence->count / 256;
	return true;
}
