/* Takes from a column's residuals what they share with those of earlier columns. */
#include "codec/search/blend.h"
#include "codec/search/estimate.h"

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

bool gzs_search_siblings(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	const struct gzs_siblings *siblings = search->siblings;
	/* Shorter sequences are lengths, entries or words set aside, which line up with no rows. */
	if (!siblings || sequence->width != 4 || sequence->count <= search->segment_count / 2)
		return false;
	/* Differences drop a word at the start, so the ends of two columns are what line up. */
	struct gzs_mix mix = {.first_row = search->segment_end - sequence->count};
	struct gzs_sequence rest = gzs_sequence_below(search, sequence, sequence->words, sequence->count);
	rest.moves = 0;
	fit(siblings, sequence, &mix);
	uint32_t *words = mix.tap_count ? gzs_search_take(search, sequence->count, sizeof *words) : NULL;
	if (words) {
		gzs_mix_forward(search->work->kernels, &mix, siblings, sequence->words, sequence->count, words);
		rest.words = words;
		struct gzs_windows sample = gzs_windows_of(sequence->count, 4);
		uint64_t plain = gzs_estimate_lag(search->work, sequence, &sample, 0);
		if (gzs_estimate_lag(search->work, &rest, &sample, 0) + plain / 256 < plain) {
			rest.moves = GZS_MOVE_BIT(DOMINANT);
		} else {
			rest.words = sequence->words;
			mix.tap_count = 0;
		}
	}
	gzs_mix_write(search->out, &mix);
	search->siblings = NULL;
	search->has_no_echo = true;
	gzs_search_sequence(search, &rest);
	search->siblings = siblings;
	return true;
}
