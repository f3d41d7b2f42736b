/* The move that codes ranks among the distinct words. */
#include "codec/transform/dictionary.h"

#include "codec/search/distinct.h"
#include "codec/search/estimate.h"
#include "cpu/bins_model.h"

#define LEAST_COUNT 24
#define TIERS 12
#define ENTRY_MOVES (GZS_MOVE_BIT(SCALE) | GZS_MOVE_BIT(QUANTUM) | GZS_MOVE_BIT(FLOATS) | GZS_MOVE_BIT(PREDICT))

/* Bins are exact near their centre, so residuals gain from ranks only if many lie far from it. */
static bool has_far_words(const struct gzs_kernels *kernels, const struct gzs_sequence *sequence)
{
	int64_t centre = gzs_sequence_centre(kernels, sequence);
	size_t far = 0;
	for (size_t i = 0; i < 128; i++)
		far += gzs_fold((int64_t)((uint64_t)gzs_sequence_get(sequence, i * sequence->count / 128) -
					  (uint64_t)centre)) > 256;
	return far > 3;
}

static unsigned tier_of(uint32_t uses, unsigned shift)
{
	return TIERS - 1 - GZS_MIN(gzs_bit_length(uses >> shift), TIERS - 1);
}

/*
 * Puts the entries in tiers by how often they are used, each tier still in order. Where neighbours are unrelated,
 * a bin then holds words that are equally likely, and its offsets waste nothing.
 */
static bool rank_by_use(struct gzs_search *search, const struct gzs_sequence *sequence, struct gzs_distinct *distinct)
{
	uint32_t *uses = gzs_search_take(search, distinct->count, sizeof *uses);
	void *entries = gzs_search_take(search, distinct->count, sequence->width);
	if (!entries)
		return false;
	memset(uses, 0, distinct->count * sizeof *uses);
	for (size_t i = 0; i < sequence->count; i++)
		uses[distinct->ranks[i]]++;
	/* Below a few uses, the differences are chance. */
	unsigned shift = 2;
	uint32_t starts[TIERS + 1] = {0};
	for (size_t rank = 0; rank < distinct->count; rank++)
		starts[tier_of(uses[rank], shift) + 1]++;
	for (unsigned tier = 0; tier < TIERS; tier++)
		starts[tier + 1] += starts[tier];
	for (size_t rank = 0; rank < distinct->count; rank++) {
		uses[rank] = starts[tier_of(uses[rank], shift)]++;
		gzs_word_set(entries, sequence->width, uses[rank],
			     gzs_word_get(distinct->entries, sequence->width, rank));
	}
	for (size_t i = 0; i < sequence->count; i++)
		distinct->ranks[i] = uses[distinct->ranks[i]];
	distinct->entries = entries;
	return true;
}

static bool pays(struct gzs_search *search, const struct gzs_sequence *sequence, const struct gzs_distinct *distinct)
{
	struct gzs_sequence entries = {.words = distinct->entries,
				       .count = distinct->count,
				       .width = sequence->width,
				       .floats = sequence->floats};
	struct gzs_sequence ranks = {.words = distinct->ranks, .count = sequence->count, .width = 4};
	struct gzs_windows sample = gzs_windows_of(sequence->count, search->effort->sample_shift);
	struct gzs_windows entry_sample = gzs_windows_of(entries.count, search->effort->sample_shift);
	uint64_t direct = gzs_estimate_sequence(search->work, sequence, &sample) * sequence->count;
	uint64_t ranked = gzs_estimate_sequence(search->work, &ranks, &sample) * sequence->count +
			  gzs_estimate_sequence(search->work, &entries, &entry_sample) * entries.count + 128 * GZS_BIT;
	/* Floats need some step back from integers anyway; for integers the look-up is extra work. */
	return sequence->floats ? ranked < direct + direct / 256
				: ranked < direct - direct / (sequence->differences ? 16 : 128);
}

/*
 * Whether neighbours say nothing about a rank, and close ranks are used so unevenly that bins would waste 2% on them.
 */
static bool is_ragged(struct gzs_search *search, const struct gzs_sequence *sequence,
		      const struct gzs_distinct *distinct)
{
	/* Bins can follow a few entries closely enough for the quick levels. */
	if (!search->effort->thorough && distinct->count <= GZS_MAX_BINS)
		return false;
	struct gzs_sequence ranks = {.words = distinct->ranks, .count = sequence->count, .width = 4};
	struct gzs_windows sample = gzs_windows_of(sequence->count, search->effort->sample_shift);
	uint64_t in_order = gzs_estimate_lag(search->work, &ranks, &sample, 0);
	if (in_order + GZS_BIT / 4 >= gzs_estimate_lag(search->work, &ranks, &sample, 1))
		return false;
	uint32_t *uses = gzs_search_take(search, distinct->count, sizeof *uses);
	if (!uses)
		return false;
	memset(uses, 0, distinct->count * sizeof *uses);
	for (size_t i = 0; i < sequence->count; i++)
		uses[distinct->ranks[i]]++;
	/* Both costs come from the same sample, so that what it happens to hold cancels. */
	uint64_t cost = 0;
	for (size_t window = 0; window < sample.windows; window++)
		for (size_t i = window * sample.stride, end = i + sample.length; i < end; i++)
			cost += gzs_log2((uint32_t)sequence->count) - gzs_log2(uses[distinct->ranks[i]]);
	/* An entry that is out of order costs some bits more. */
	cost = cost / (sample.windows * sample.length) + 4 * GZS_BIT * distinct->count / sequence->count;
	return cost + cost / 50 < in_order;
}

/* Whether the least or the greatest integer lies far from the next, as a value that stands for "missing" does. */
static bool has_lone_end(const struct gzs_sequence *sequence, const struct gzs_distinct *distinct)
{
	if (sequence->floats || sequence->differences || distinct->count < 4)
		return false;
	uint64_t ends[4];
	for (size_t i = 0; i < 4; i++)
		ends[i] = gzs_word_get(distinct->entries, sequence->width, i < 2 ? i : distinct->count - 4 + i);
	const uint64_t mask = gzs_low_mask(8 * sequence->width), inner = (ends[2] - ends[1]) & mask;
	return GZS_MAX((ends[1] - ends[0]) & mask, (ends[3] - ends[2]) & mask) > inner / 8;
}

/* Variant 1 keeps the entries in order of value, and variant 2 in tiers of use. */
bool gzs_move_dictionary(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	if (sequence->count < LEAST_COUNT || (sequence->differences && !has_far_words(search->work->kernels, sequence)))
		return false;
	/* A recurring value of 8 bytes can save so much that a few of them pay for the ranks. */
	size_t most = sequence->count * (variant || sequence->width == 8 || search->effort->thorough ? 7 : 5) / 8;
	if (sequence->differences && !variant)
		most = GZS_MIN(sequence->count / 8, 2048);
	struct gzs_distinct distinct;
	if (!gzs_distinct_find(search, sequence, most, &distinct) || (!variant && !pays(search, sequence, &distinct)))
		return false;
	/* Ranks shorten the jumps to such a value, but setting it aside may save more. */
	const bool has_sentinel = has_lone_end(sequence, &distinct);
	bool by_use = variant == 2 || (!variant && is_ragged(search, sequence, &distinct));
	if (by_use && !rank_by_use(search, sequence, &distinct))
		return false;
	gzs_dictionary_write(search->out, distinct.count);
	struct gzs_sequence entries = gzs_sequence_below(search, sequence, distinct.entries, distinct.count);
	entries.moves = ENTRY_MOVES;
	entries.differences = 0;
	gzs_search_sequence(search, &entries);
	struct gzs_sequence ranks = gzs_sequence_below(search, sequence, distinct.ranks, sequence->count);
	ranks.width = 4;
	ranks.floats = false;
	gzs_search_sequence(search, &ranks);
	/* The estimate does not see a divisor of the differences, or what long prediction gains from even spacing. */
	search->in_doubt =
		!variant && (has_sentinel || (search->effort->thorough && distinct.count > sequence->count / 4));
	return true;
}
