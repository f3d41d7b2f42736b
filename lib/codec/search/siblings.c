/* Fits a column's residuals to those of earlier columns, by weighted least squares on a sample. */
#include "codec/predict/mix.h"
#include "codec/search/estimate.h"

#include <math.h>

#define MOST_ROWS 1024
#define MOST GZS_MIX_MAX_TAPS
#define UNIT (1 << GZS_MIX_WEIGHT_BITS)

/* The candidates come first, and the words to predict are series number `count`. */
struct system {
	size_t count;
	const int32_t *series[MOST + 1];
	size_t rows;
	size_t stride;
	double products[MOST + 1][MOST + 1];
	bool chosen[MOST];
};

/* The mean size of a series, but for its outliers: a geometric mean. */
static double usual_size(const struct system *system, size_t index)
{
	unsigned bits = 0;
	for (size_t row = 0; row < system->rows; row++)
		bits += gzs_bit_length(gzs_fold(system->series[index][row * system->stride]));
	return (double)(UINT64_C(1) << bits / system->rows);
}

/* A row counts for less the larger its words are, so that no glitch can decide the fit. */
static void multiply(struct system *system)
{
	double scales[MOST + 1];
	for (size_t i = 0; i <= system->count; i++)
		scales[i] = 1 / usual_size(system, i);
	for (size_t row = 0; row < system->rows; row++) {
		double words[MOST + 1];
		double energy = 8 * (double)(system->count + 1);
		for (size_t i = 0; i <= system->count; i++) {
			words[i] = system->series[i][row * system->stride];
			energy += words[i] * scales[i] * words[i] * scales[i];
		}
		for (size_t i = 0; i <= system->count; i++) {
			double weighted = words[i] / energy;
			for (size_t j = 0; j <= system->count; j++)
				system->products[i][j] += weighted * words[j];
		}
	}
}

/* A step of Gauss-Jordan elimination. The last column then has the weights of the series chosen so far. */
static void choose(struct system *system, size_t pivot)
{
	double *row = system->products[pivot];
	double inverse = 1 / row[pivot];
	for (size_t j = 0; j <= system->count; j++)
		row[j] *= inverse;
	for (size_t i = 0; i <= system->count; i++) {
		double share = i == pivot ? 0 : system->products[i][pivot];
		for (size_t j = 0; j <= system->count; j++)
			system->products[i][j] -= share * row[j];
	}
	system->chosen[pivot] = true;
}

/* Takes the series that explains most of what is left, for as long as that is more than `least` of it. */
static void choose_all(struct system *system, double least)
{
	size_t target = system->count;
	double whole[MOST + 1];
	for (size_t i = 0; i <= target; i++)
		whole[i] = system->products[i][i];
	while (system->products[target][target] > whole[target] * 1e-12) {
		size_t best = target;
		double most = system->products[target][target] * least;
		for (size_t i = 0; i < target; i++) {
			double own = system->products[i][i], shared = system->products[i][target];
			/* A series that the chosen ones nearly make up would need huge weights. */
			if (!system->chosen[i] && own > whole[i] * 1e-6 && shared * shared / own > most) {
				most = shared * shared / own;
				best = i;
			}
		}
		if (best == target)
			return;
		choose(system, best);
	}
}

static void fit(const struct gzs_siblings *siblings, const struct gzs_sequence *sequence, struct gzs_mix *mix)
{
	struct system system = {.count = siblings->candidate_count, .rows = GZS_MIN(sequence->count, MOST_ROWS)};
	system.stride = sequence->count / system.rows;
	for (size_t i = 0; i < system.count; i++)
		system.series[i] = *(siblings->residuals - siblings->candidates[i]) + mix->first_row;
	system.series[system.count] = sequence->words;
	multiply(&system);
	/* A tap must beat chance on the sample, and pay for its three bytes. */
	choose_all(&system, 6 / (double)system.rows + 40 / (double)sequence->count);
	for (size_t i = 0; i < system.count; i++) {
		double weight = system.products[i][system.count];
		if (system.chosen[i] && fabs(weight) < 1024) {
			mix->distances[mix->tap_count] = siblings->candidates[i];
			mix->weights[mix->tap_count++] = (int32_t)floor(weight * UNIT + 0.5);
		}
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
	if (siblings->candidate_count)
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
	gzs_search_sequence(search, &rest);
	search->siblings = siblings;
	return true;
}
