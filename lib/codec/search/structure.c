/* The moves that take repeated words out of a sequence: one dominant value, runs, and a sentinel for missing values. */
#include "codec/search/estimate.h"
#include "codec/search/mask.h"
#include "codec/transform/runs.h"
#include "cpu/cpu.h"

#define LEAST_COUNT 16
#define VOTERS 61

/* Boyer and Moore's vote among a few words. Returns the index of the winner, and how many of them equal it. */
static size_t vote(const struct gzs_sequence *sequence, unsigned *votes)
{
	size_t stride = sequence->count / VOTERS;
	size_t voters = stride ? VOTERS : sequence->count;
	stride += !stride;
	size_t winner = 0;
	for (size_t i = 0, lead = 0; i < voters * stride; i += stride) {
		winner = lead ? winner : i;
		lead += gzs_sequence_get(sequence, i) == gzs_sequence_get(sequence, winner) ? 1 : SIZE_MAX;
	}
	size_t equal = 0;
	for (size_t i = 0; i < voters * stride; i += stride)
		equal += gzs_sequence_get(sequence, i) == gzs_sequence_get(sequence, winner);
	*votes = (unsigned)(100 * equal / voters);
	return winner;
}

/* Finds the turns that set every word equal to `value` aside. */
static bool find_value(struct gzs_search *search, const struct gzs_sequence *sequence, const void *value,
		       size_t most_turns, struct gzs_turns *turns)
{
	uint64_t *mask = gzs_search_take(search, gzs_mask_words(sequence->count), sizeof *mask);
	if (!mask)
		return false;
	gzs_mask_differences(search->work->kernels, sequence->width, sequence->words, value, 0, sequence->count, mask);
	return gzs_mask_turns(search, mask, sequence->count, false, most_turns, turns);
}

bool gzs_move_dominant(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	if (sequence->count < LEAST_COUNT)
		return false;
	unsigned percent;
	size_t index = vote(sequence, &percent);
	struct gzs_turns turns;
	if (percent < (variant ? 20 : 50) || !find_value(search, sequence, gzs_sequence_at(sequence, index),
							 sequence->count / (variant ? 4 : 12), &turns))
		return false;
	struct gzs_sequence kept = gzs_search_merge(search, sequence, &turns, 0);
	gzs_search_sequence(search, &kept);
	return true;
}

/* In percent, from a few neighbours: most sequences can be passed over without a look at every word. */
static size_t sampled_changes(const struct gzs_sequence *sequence)
{
	size_t changes = 0;
	for (size_t i = 0; i < 100; i++) {
		size_t at = (size_t)((uint64_t)i * (sequence->count - 1) / 100);
		changes += gzs_sequence_get(sequence, at) != gzs_sequence_get(sequence, at + 1);
	}
	return changes;
}

bool gzs_move_runs(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	size_t most_percent = variant ? 92 : sequence->differences ? 20 : 40;
	if (sequence->count < LEAST_COUNT || sampled_changes(sequence) > most_percent + 20)
		return false;
	uint64_t *changes = gzs_mask_changes(search, sequence);
	size_t run_count =
		changes ? gzs_mask_count(search->work->kernels, changes, 0, sequence->count) + 1 : sequence->count;
	if (100 * run_count > most_percent * sequence->count)
		return false;
	uint32_t *lengths = gzs_search_take(search, run_count, sizeof *lengths);
	void *words = gzs_search_take(search, run_count, sequence->width);
	if (!words)
		return false;
	gzs_runs_forward(sequence->width, sequence->words, sequence->count, changes, lengths, words);
	gzs_runs_write(search->out, run_count);
	gzs_search_counts(search, sequence, lengths, run_count);
	struct gzs_sequence heads = gzs_sequence_below(search, sequence, words, run_count);
	gzs_search_sequence(search, &heads);
	return true;
}

/* The bits that the sampled jumps to and from `value` take beyond those of a usual step. */
static int64_t excess_of_jumps(const struct gzs_sequence *sequence, const struct gzs_windows *sample, int32_t value)
{
	int64_t bits[2] = {0};
	int64_t counts[2] = {0};
	for (size_t window = 0; window < sample->windows; window++) {
		const int32_t *words = (const int32_t *)sequence->words + window * sample->stride;
		for (size_t i = 1; i < sample->length; i++) {
			bool jump = words[i] == value || words[i - 1] == value;
			int64_t step = (int64_t)words[i] - words[i - 1];
			bits[jump] += gzs_bit_length(gzs_zigzag((uint64_t)step));
			counts[jump] += !jump || step;
		}
	}
	return counts[0] && counts[1] > 2 ? bits[1] - counts[1] * bits[0] / counts[0] - 2 * counts[1] : 0;
}

/* The least and the greatest of the sampled words, and how often the sample has each. */
struct extremes {
	int32_t values[2];
	uint32_t counts[2];
};

GZS_INLINE struct extremes find_extremes_loop(const int32_t *words, const struct gzs_windows *sample)
{
	int32_t least = words[0], most = words[0];
	for (size_t window = 0; window < sample->windows; window++) {
		for (size_t i = window * sample->stride, end = i + sample->length; i < end; i++) {
			least = GZS_MIN(least, words[i]);
			most = GZS_MAX(most, words[i]);
		}
	}
	uint32_t lows = 0, highs = 0;
	for (size_t window = 0; window < sample->windows; window++) {
		for (size_t i = window * sample->stride, end = i + sample->length; i < end; i++) {
			lows += words[i] == least;
			highs += words[i] == most;
		}
	}
	return (struct extremes){{least, most}, {lows, highs}};
}
GZS_KERNEL(struct extremes, find_extremes, (const int32_t *words, const struct gzs_windows *sample), (words, sample))

/* A value that stands for "missing" lies at one end of the range, and spoils prediction on its way in and out. */
bool gzs_move_sentinel(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	if (sequence->floats || sequence->width != 4 || sequence->differences || sequence->count < 256)
		return false;
	struct gzs_windows sample = gzs_windows_of(sequence->count, GZS_MAX(search->effort->sample_shift, 2));
	const struct extremes ends = find_extremes(search->work->kernels, sequence->words, &sample);
	int64_t excess[2];
	/* A value that comes once makes too few jumps to count. */
	for (size_t i = 0; i < 2; i++)
		excess[i] = ends.counts[i] > 1 ? excess_of_jumps(sequence, &sample, ends.values[i]) : 0;
	int end = excess[1] > excess[0];
	int64_t enough = variant ? 0 : (int64_t)(sample.windows * sample.length / 100) + 8;
	if (excess[end] <= enough)
		return false;
	struct gzs_turns turns;
	if (!find_value(search, sequence, &ends.values[end], sequence->count / (variant ? 4 : 12), &turns))
		return false;
	struct gzs_sequence kept = gzs_search_merge(search, sequence, &turns, 0);
	gzs_search_sequence(search, &kept);
	return true;
}
