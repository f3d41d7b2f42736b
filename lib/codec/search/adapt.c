/* The move that predicts a signal by an adaptive filter. */
#include "codec/predict/adaptive.h"
#include "codec/predict/delta.h"
#include "codec/search/estimate.h"

/* Each lane takes some 50 words to learn. */
#define LEAST_COUNT 2048
/* A first look at this many words spares the filter a run over a sequence that is no signal. */
#define TRIAL_COUNT 8192
#define BELOW_MOVES (GZS_MOVE_BIT(DOMINANT) | GZS_MOVE_BIT(PREDICT))

/* The least shift that leaves the usual words well inside what the filter takes. */
static unsigned shift_for(const uint32_t *words, size_t count, uint32_t centre)
{
	unsigned counts[33] = {0};
	for (size_t i = 0; i < 128; i++)
		counts[gzs_bit_length(gzs_fold((int32_t)(words[i * count / 128] - centre)))]++;
	unsigned bits = 32;
	for (unsigned above = 0; bits && (above += counts[bits]) < 4;)
		bits--;
	return GZS_MAX(bits, GZS_ADAPTIVE_INPUT_BITS - 2) - (GZS_ADAPTIVE_INPUT_BITS - 2);
}

static uint64_t cost_of(struct gzs_search *search, const uint32_t *words, size_t count)
{
	struct gzs_windows sample = gzs_windows_of(count, 1);
	return gzs_estimate_lag(search->work, &(struct gzs_sequence){.words = words, .count = count, .width = 4},
				&sample, 0);
}

/* Whether the filter saves 1% or so, on the words in the middle. */
static bool promises(struct gzs_search *search, const struct gzs_adaptive *filter, const uint32_t *words, size_t count,
		     uint32_t *scratch)
{
	size_t tried = GZS_MIN(count, TRIAL_COUNT);
	for (size_t third = 1; third <= (tried < count ? 2 : 1); third++) {
		const uint32_t *part = words + (count - tried) * third / 3;
		gzs_adaptive_forward(search->work->kernels, filter, part, tried, scratch);
		uint64_t plain = cost_of(search, part, tried);
		if (cost_of(search, scratch, tried) + plain / 128 < plain)
			return true;
	}
	return false;
}

/* Variant 1 has a longer filter with a longer memory. */
bool gzs_move_adapt(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	if (search->work->compatible || sequence->floats || sequence->width != 4 || sequence->count < LEAST_COUNT)
		return false;
	const struct gzs_kernels *kernels = search->work->kernels;
	uint32_t *deltas = gzs_search_take(search, sequence->count, sizeof *deltas);
	uint32_t *residuals = gzs_search_take(search, sequence->count, sizeof *residuals);
	if (!residuals)
		return false;
	size_t start = search->out->size;
	struct gzs_windows sample = gzs_windows_of(sequence->count, 5);
	/* Differences follow a level that drifts, and the filter can undo most of a needless one. */
	bool differenced = gzs_estimate_lag(search->work, sequence, &sample, 1) <
			   gzs_estimate_lag(search->work, sequence, &sample, 0) + GZS_BIT / 8;
	struct gzs_sequence input = *sequence;
	if (differenced) {
		gzs_delta_write(search->out, kernels, 4, sequence->words, sequence->count, 1, deltas);
		input.words = deltas;
		input.count--;
	}
	struct gzs_adaptive filter = {.order = variant ? 32 : 16, .memory = variant ? 10 : 9};
	/* The centre of a few differences is only near 0, and the filter would have to learn the error. */
	filter.centre = differenced ? 0 : (uint32_t)gzs_sequence_centre(kernels, &input);
	filter.shift = shift_for(input.words, input.count, filter.centre);
	if (!promises(search, &filter, input.words, input.count, residuals)) {
		search->out->size = start;
		return false;
	}
	input = differenced ? gzs_sequence_below(search, sequence, deltas, input.count) : input;
	gzs_adaptive_forward(kernels, &filter, input.words, input.count, residuals);
	gzs_adaptive_write(search->out, &filter);
	struct gzs_sequence rest = gzs_sequence_below(search, &input, residuals, input.count);
	rest.moves = BELOW_MOVES;
	rest.differences = 2;
	gzs_search_sequence(search, &rest);
	/* Fixed weights have nothing to learn, and differences may have a divisor or few values. */
	search->in_doubt = !variant;
	return true;
}
