#include "codec/search/blend.h"

#include "codec/search/cost.h"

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

void gzs_blend_fit(const int32_t *words, size_t count, const int32_t *const *others, size_t other_count,
		   int32_t *weights)
{
	if (!other_count)
		return;
	struct system system = {.count = other_count, .rows = GZS_MIN(count, MOST_ROWS)};
	system.stride = count / system.rows;
	memcpy(system.series, others, other_count * sizeof *others);
	system.series[other_count] = words;
	multiply(&system);
	/* A tap must beat chance on the sample, and pay for its three bytes. */
	choose_all(&system, 6 / (double)system.rows + 40 / (double)count);
	for (size_t i = 0; i < other_count; i++) {
		double weight = system.products[i][other_count];
		weights[i] = system.chosen[i] && fabs(weight) < 1024 ? (int32_t)floor(weight * UNIT + 0.5) : 0;
	}
}
