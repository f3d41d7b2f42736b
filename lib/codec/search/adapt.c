/* The move that predicts a signal by an adaptive filter. */
#include "codec/predict/adaptive.h"
#include "codec/predict/delta.h"
#include "codec/search/effort.h"
#include "codec/search/estimate.h"

/* Each lane takes some 50 words to learn. */
#define LEAST_COUNT 2048
/* A first look at this many words spares the filter a run over a sequence that is no signal. */
#define TRIAL_COUNT 8192
/* The default level settles the contest of a long sequence on this many words. */
#define CONTEST_COUNT 24576
/* The filters are compared on stretches of a long sequence, each of which fills one lane. */
#define STRETCHES ((size_t)GZS_ADAPTIVE_MAX_LANES)
#define STRETCH ((size_t)23 * GZS_ADAPTIVE_TILE)

/* A filter must save about 1%. */
static bool pays(uint64_t cost, uint64_t plain)
{
	return cost + plain / 128 < plain;
}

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

/* What a word costs after the filter, or without one, in two places. */
static uint64_t sampled_cost(struct gzs_search *search, const struct gzs_adaptive *filter,
			     const struct gzs_sequence *input, uint32_t *scratch)
{
	size_t tried = GZS_MIN(input->count, TRIAL_COUNT);
	uint64_t cost = 0;
	for (size_t third = 1; third <= (input->count > 2 * tried ? 2 : 1); third++) {
		const uint32_t *part = gzs_sequence_at(input, (input->count - tried) * third / 3);
		if (filter)
			gzs_adaptive_forward(search->work->kernels, filter, part, tried, scratch);
		cost += cost_of(search, filter ? scratch : part, tried);
	}
	return cost;
}

/* What a word costs in the later half of each of the stretches, by when a filter has learnt. It reorders them. */
static uint64_t settled_cost(struct gzs_search *search, uint32_t *stretches)
{
	for (size_t i = 0; i < STRETCHES; i++)
		memcpy(stretches + i * STRETCH / 2, stretches + i * STRETCH + STRETCH / 2,
		       STRETCH / 2 * sizeof *stretches);
	return cost_of(search, stretches, STRETCHES * STRETCH / 2);
}

/* Sets the order for a long sequence. The long filter takes three times as long, so it must save more. */
static bool choose_in_haste(struct gzs_search *search, const struct gzs_sequence *input, struct gzs_adaptive *filter,
			    uint32_t *scratch)
{
	const size_t count = STRETCHES * STRETCH;
	uint32_t *words = scratch, *by_short = scratch + count, *by_long = scratch + 2 * count;
	for (size_t i = 0; i < STRETCHES; i++)
		memcpy(words + i * STRETCH, gzs_sequence_at(input, input->count / STRETCHES * i),
		       STRETCH * sizeof *words);
	struct gzs_adaptive shorter = *filter;
	shorter.order = GZS_ADAPTIVE_SHORT;
	gzs_adaptive_forward(search->work->kernels, &shorter, words, count, by_short);
	for (size_t first = 0; first < count; first += count / 2)
		gzs_adaptive_forward(search->work->kernels, filter, words + first, count / 2, by_long + first);
	const uint64_t plain = settled_cost(search, words), short_cost = settled_cost(search, by_short),
		       long_cost = settled_cost(search, by_long);
	const bool is_short = short_cost <= long_cost + short_cost / 64;
	*filter = is_short ? shorter : *filter;
	return pays(is_short ? short_cost : long_cost, plain);
}

static void write_filtered(struct gzs_search *search, const struct gzs_sequence *input,
			   const struct gzs_adaptive *filter, bool in_haste, uint32_t *residuals)
{
	gzs_adaptive_forward(search->work->kernels, filter, input->words, input->count, residuals);
	gzs_adaptive_write(search->out, filter);
	struct gzs_sequence rest = gzs_sequence_below(search, input, residuals, input->count);
	/* A season or the rows of a grid lie beyond the filter's reach. */
	rest.moves = GZS_MOVE_BIT(DOMINANT) | (in_haste ? 0 : GZS_MOVE_BIT(PREDICT));
	rest.differences = 2;
	gzs_search_sequence(search, &rest);
}

/* Codes the middle of the sequence both ways, and drops what it wrote. */
static bool wins_on_sample(struct gzs_search *search, const struct gzs_sequence *sequence,
			   const struct gzs_sequence *input, const struct gzs_adaptive *filter, uint32_t *scratch)
{
	struct gzs_search trial = *search;
	struct gzs_sequence parts[2] = {*sequence, *input};
	size_t start = search->out->size;
	trial.siblings = NULL;
	trial.has_no_echo = true;
	for (size_t i = 0; i < 2; i++) {
		parts[i].words = gzs_sequence_at(&parts[i], (input->count - CONTEST_COUNT) / 2);
		parts[i].count = CONTEST_COUNT;
	}
	gzs_search_sequence(&trial, &parts[0]);
	size_t otherwise = search->out->size - start;
	search->out->size = start;
	write_filtered(&trial, &parts[1], filter, true, scratch);
	size_t filtered = search->out->size - start;
	search->out->size = start;
	/* Fixed weights do better on a short sample than they would on the whole, and the filter worse: the more so,
	 * the more lanes have to learn. */
	return filtered < otherwise + otherwise / 8 / filter->order;
}

/* Variant 1 has a longer memory, for a steady signal. */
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
	struct gzs_windows sample = gzs_windows_of(sequence->count, 6);
	/* Differences follow a level that drifts, and the filter can undo most of a needless one. */
	bool differenced = gzs_estimate_lag(search->work, sequence, &sample, 1) <
			   gzs_estimate_lag(search->work, sequence, &sample, 0) + GZS_BIT / 8;
	struct gzs_sequence input = *sequence;
	if (differenced) {
		gzs_delta_write(search->out, kernels, 4, sequence->words, sequence->count, 1, deltas);
		input.words = deltas;
		input.count--;
	}
	bool in_haste = search->effort == &gzs_effort_patient && input.count >= 3 * CONTEST_COUNT;
	struct gzs_adaptive filter = {.order = GZS_ADAPTIVE_LONG, .memory = variant ? 11 : 9};
	/* The centre of a few differences is only near 0, and the filter would have to learn the error. */
	filter.centre = differenced ? 0 : (uint32_t)gzs_sequence_centre(kernels, &input);
	filter.shift = shift_for(input.words, input.count, filter.centre);
	bool wins = in_haste ? choose_in_haste(search, &input, &filter, residuals)
			     : pays(sampled_cost(search, &filter, &input, residuals),
				    sampled_cost(search, NULL, &input, residuals));
	if (wins && in_haste) {
		search->is_sound = true;
		wins = wins_on_sample(search, sequence, &input, &filter, residuals);
		search->is_settled |= input.count > search->segment_count / 2;
	}
	if (!wins) {
		search->out->size = start;
		return false;
	}
	input = differenced ? gzs_sequence_below(search, sequence, deltas, input.count) : input;
	search->has_no_echo |= in_haste;
	write_filtered(search, &input, &filter, in_haste, residuals);
	/* Fixed weights have nothing to learn, and differences may have a divisor or few values. */
	search->in_doubt = !variant && !in_haste;
	return true;
}
