/* The move that predicts integers from earlier ones. */
#include "codec/predict/delta.h"
#include "codec/predict/linear.h"
#include "codec/search/estimate.h"
#include "codec/search/regression.h"
#include "codec/search/season.h"

#define MOST_DIFFERENCES 3
/* Below this the fixed cost of a second set of tables outweighs what a trial finds. */
#define LEAST_FOR_TRIAL 16384
#define RESIDUAL_MOVES (GZS_MOVE_BIT(DOMINANT) | GZS_MOVE_BIT(RUNS) | GZS_MOVE_BIT(SCALE) | GZS_MOVE_BIT(DICTIONARY))

enum predictor { JUDGED, DELTA, SEASONAL_DELTA, LINEAR, NONE };

static void write_delta(struct gzs_search *search, const struct gzs_sequence *sequence, size_t lag, size_t period)
{
	void *words = gzs_search_take(search, sequence->count, sequence->width);
	if (!words)
		return;
	gzs_delta_write(search->out, search->work->kernels, sequence->width, sequence->words, sequence->count, lag,
			words);
	struct gzs_sequence deltas = gzs_sequence_below(search, sequence, words, sequence->count - 1);
	deltas.period = period;
	deltas.moves = RESIDUAL_MOVES;
	if (++deltas.differences < MOST_DIFFERENCES)
		deltas.moves |= GZS_MOVE_BIT(PREDICT);
	if (deltas.differences == 1)
		deltas.moves |= search->effort->trial_moves & GZS_MOVE_BIT(REPEATS);
	gzs_search_sequence(search, &deltas);
}

static void write_linear(struct gzs_search *search, const struct gzs_sequence *sequence, const struct gzs_linear *model)
{
	uint32_t *words = gzs_search_take(search, sequence->count, sizeof *words);
	if (!words)
		return;
	gzs_linear_write(search->out, search->work, model, sequence->words, sequence->count, words);
	struct gzs_sequence residuals = gzs_sequence_below(search, sequence, words, sequence->count);
	gzs_search_sequence(search, &residuals);
}

static size_t period_of(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	return sequence->period ? sequence->period : gzs_season_find(search, sequence);
}

static enum predictor judge(struct gzs_search *search, const struct gzs_sequence *sequence, size_t period,
			    struct gzs_linear *model, bool *in_doubt)
{
	struct gzs_windows sample = gzs_windows_of(sequence->count, search->effort->sample_shift);
	int64_t plain = (int64_t)gzs_estimate_lag(search->work, sequence, &sample, 0);
	/* A step takes some bytes and some time. It also takes the first value out, which may be the one large one. */
	int64_t toll = plain / 128 + (int64_t)(16 * GZS_BIT / sequence->count);
	int64_t costs[] = {
		[DELTA] = (int64_t)gzs_estimate_lag(search->work, sequence, &sample, 1), [SEASONAL_DELTA] = INT64_MAX};
	if (period > 1)
		costs[SEASONAL_DELTA] = (int64_t)gzs_estimate_lag(search->work, sequence, &sample, period);
	enum predictor best = costs[SEASONAL_DELTA] < costs[DELTA] - toll ? SEASONAL_DELTA : DELTA;
	bool differenced = costs[best] + toll < plain;
	/* Contexts find a weak likeness of neighbours by themselves, and any difference but the first may hide it. */
	*in_doubt = differenced && (sequence->differences || best != DELTA) && costs[best] > plain - plain / 8;
	/* The first differences are predicted further in their turn; a second round must beat linear prediction. */
	if (differenced && !sequence->differences)
		return best;
	int64_t linear = plain - gzs_regression_fit(search, sequence, period, model);
	/*
	 * It slows the decoder by a third. On 4-byte values, where other codecs are at their fastest, that weighs most.
	 */
	if (!search->effort->thorough)
		toll += plain / (search->value_width == 4 ? 10 : 64);
	const int64_t otherwise = differenced ? costs[best] : plain;
	if (linear + toll < otherwise) {
		/* Among a few small values, contexts may find as much as this by themselves. */
		if (!search->effort->thorough)
			*in_doubt = otherwise < 3 * (int64_t)GZS_BIT && linear > otherwise - otherwise / 16;
		return LINEAR;
	}
	return differenced ? best : NONE;
}

/* The variants are those of `enum predictor`. */
bool gzs_move_predict(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	if (sequence->floats || sequence->count < 3)
		return false;
	size_t period = period_of(search, sequence);
	struct gzs_linear model;
	bool in_doubt = false;
	enum predictor choice =
		variant == JUDGED ? judge(search, sequence, period, &model, &in_doubt) : (enum predictor)variant;
	if (choice == NONE || (choice == SEASONAL_DELTA && period == 1) ||
	    (variant == LINEAR && gzs_regression_fit(search, sequence, period, &model) <= 0))
		return false;
	if (choice == LINEAR)
		write_linear(search, sequence, &model);
	else
		write_delta(search, sequence, choice == DELTA ? 1 : period, period);
	search->in_doubt = in_doubt && (search->effort->thorough || sequence->count >= LEAST_FOR_TRIAL);
	return true;
}
