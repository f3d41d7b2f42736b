/* Takes from a column's residuals what they share with those of earlier columns. */
#include "codec/search/blend.h"
#include "codec/search/estimate.h"
#include "cpu/cpu.h"

#define LEAST_FOR_DRIFTS (8 * GZS_MIX_STRETCH)
/* About what a drift takes to store. */
#define DRIFT_COST (6 * GZS_BIT)

static void fit(const struct gzs_siblings *siblings, const struct gzs_sequence *sequence, struct gzs_mix *mix)
{
	const int32_t *others[GZS_MIX_MAX_TAPS];
	int32_t weights[GZS_MIX_MAX_TAPS];
	for (size_t i = 0; i < siblings->candidate_count; i++)
		others[i] = *(siblings->residuals - siblings->candidates[i]) + mix->first_row;
	gzs_blend_fit(sequence->words, sequence->count, others, siblings->candidate_count, weights);
	for (size_t i = 0; i < siblings->candidate_count; i++) {
		mix->distances[mix->tap_count] = siblings->candidates[i];
		mix->weights[mix->tap_count] = weights[i];
		mix->tap_count += weights[i] != 0;
	}
}

/* For each stretch, the multiple of `other` that leaves the least of `words`, by least squares. */
GZS_INLINE void fit_drifts_loop(const int32_t *words, const int32_t *other, size_t count, uint32_t *drifts)
{
	for (size_t start = 0; start < count; start += GZS_MIX_STRETCH) {
		int64_t shared = 0, own = 1;
		/* The limit keeps the sums within 64 bits. */
		for (size_t i = start, end = GZS_MIN(start + GZS_MIX_STRETCH, count); i < end; i++) {
			const int32_t word = GZS_MAX(GZS_MIN(words[i], 1 << 23), -(1 << 23));
			const int32_t source = GZS_MAX(GZS_MIN(other[i], 1 << 23), -(1 << 23));
			shared += (int64_t)word * source;
			own += (int64_t)source * source;
		}
		const int64_t halves = 2 * (1 << GZS_MIX_WEIGHT_BITS) / GZS_MIX_DRIFT_UNIT * shared / own;
		*drifts++ = (uint32_t)GZS_MAX(GZS_MIN((halves + (halves < 0 ? -1 : 1)) / 2, INT16_MAX), INT16_MIN);
	}
}
GZS_KERNEL_VOID(fit_drifts, (const int32_t *words, const int32_t *other, size_t count, uint32_t *drifts),
		(words, other, count, drifts))

/* The best mix so far, what it leaves, and the cost of that. */
struct choice {
	struct gzs_mix mix;
	const uint32_t *rest;
	uint64_t cost;
};

/* Takes the mix if it saves more than a trifle. */
static void try_mix(struct gzs_search *search, const struct gzs_sequence *sequence, const struct gzs_mix *mix,
		    struct choice *best)
{
	uint32_t *words = gzs_search_take(search, sequence->count, sizeof *words);
	if (!words)
		return;
	gzs_mix_forward(search->work->kernels, mix, search->siblings, sequence->words, sequence->count, words);
	const struct gzs_windows sample = gzs_windows_of(sequence->count, 4);
	const struct gzs_sequence rest = {.words = words, .count = sequence->count, .width = 4};
	const uint64_t cost =
		gzs_estimate_lag(search->work, &rest, &sample, 0) + (mix->drifts ? DRIFT_COST / GZS_MIX_STRETCH : 0);
	if (cost + best->cost / 256 < best->cost)
		*best = (struct choice){*mix, words, cost};
}

/* The balance of two channels moves as the sources that they share grow loud and soft. */
static void try_drifts(struct gzs_search *search, const struct gzs_sequence *sequence, struct choice *best)
{
	struct gzs_mix mix = best->mix;
	if (!mix.tap_count) {
		mix.distances[mix.tap_count] = search->siblings->candidates[0];
		mix.weights[mix.tap_count++] = 0;
	}
	uint32_t *drifts = gzs_search_take(search, gzs_mix_stretches(sequence->count), sizeof *drifts);
	if (!drifts)
		return;
	fit_drifts(search->work->kernels, (const int32_t *)best->rest,
		   *(search->siblings->residuals - mix.distances[0]) + mix.first_row, sequence->count, drifts);
	mix.drifts = drifts;
	try_mix(search, sequence, &mix, best);
}

static struct choice choose_mix(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	/* Differences drop a word at the start, so the ends of two columns are what line up. */
	struct choice best = {.mix.first_row = search->segment_end - sequence->count, .rest = sequence->words};
	struct gzs_mix mix = best.mix;
	fit(search->siblings, sequence, &mix);
	const bool may_drift =
		search->effort->thorough && search->siblings->candidate_count && sequence->count >= LEAST_FOR_DRIFTS;
	const struct gzs_windows sample = gzs_windows_of(sequence->count, 4);
	if (mix.tap_count || may_drift)
		best.cost = gzs_estimate_lag(search->work, sequence, &sample, 0);
	if (mix.tap_count)
		try_mix(search, sequence, &mix, &best);
	if (may_drift)
		try_drifts(search, sequence, &best);
	return best;
}

bool gzs_search_siblings(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	const struct gzs_siblings *siblings = search->siblings;
	/* Shorter sequences are lengths, entries or words set aside, which line up with no rows. */
	if (!siblings || sequence->width != 4 || sequence->count <= search->segment_count / 2)
		return false;
	const struct choice best = choose_mix(search, sequence);
	struct gzs_sequence rest = gzs_sequence_below(search, sequence, best.rest, sequence->count);
	rest.moves = best.mix.tap_count ? GZS_MOVE_BIT(DOMINANT) : 0;
	gzs_mix_write(search->out, &best.mix);
	search->siblings = NULL;
	search->has_no_echo = true;
	if (best.mix.drifts)
		gzs_search_counts(search, sequence, best.mix.drifts, gzs_mix_stretches(sequence->count));
	gzs_search_sequence(search, &rest);
	search->siblings = siblings;
	return true;
}
