#include "codec/search/regression.h"

#include "codec/search/estimate.h"
#include "cpu/cpu.h"

#include <math.h>

#define LEAST_COUNT 512
#define MOST_TAPS (2 * GZS_LINEAR_MAX_PAIRS)
#define MOST_ROWS 16384

/* Float sums are kept in eight parts on every machine, and each operation is rounded alone, so all agree. */
typedef float eight __attribute__((vector_size(32), aligned(4), may_alias));

/* One column of sampled memories for each tap, and last the words to predict. */
struct system {
	size_t rows;
	unsigned taps;
	float *columns;
	float *weighted;
	float *row_weights;
	float *misses;
	int64_t *residuals;
	double (*products)[MOST_TAPS + 1];
	double solution[MOST_TAPS];
};

static void add_pair(struct gzs_linear *model, size_t lag)
{
	if (model->pair_count < GZS_LINEAR_MAX_PAIRS && (!model->pair_count || lag > gzs_linear_reach(model)))
		model->pairs[model->pair_count++].lag = (uint32_t)lag;
}

static void place_taps(struct gzs_linear *model, const struct gzs_effort *effort, size_t count, size_t period)
{
	size_t sampled = count >> effort->sample_shift;
	size_t near_pairs = GZS_MIN(effort->near_pairs, GZS_MAX(GZS_MIN(sampled / 128, count / 2048), 2));
	model->pair_count = 0;
	for (size_t pair = 0; pair < near_pairs; pair++)
		add_pair(model, 2 * pair + 1);
	/* Each lane must run for a season before that season's taps see anything. */
	size_t longest = GZS_MIN(count / GZS_LINEAR_LANES / 3, GZS_LINEAR_MAX_LAG - 2);
	for (size_t season = 1; period > 1 && season <= effort->seasons && season * period <= longest; season++) {
		add_pair(model, (season * period - 2) | 1);
		add_pair(model, ((season * period - 2) | 1) + 2);
	}
}

/* The least shift that keeps all but the largest few words within 16 bits. */
static unsigned memory_shift_for(const struct gzs_sequence *sequence, uint32_t centre)
{
	const uint32_t *words = sequence->words;
	unsigned counts[33] = {0};
	for (size_t i = 0; i < 128; i++)
		counts[gzs_bit_length(gzs_fold((int32_t)(words[i * sequence->count / 128] - centre)))]++;
	unsigned bits = 32;
	for (unsigned above = 0; bits && (above += counts[bits]) < 4;)
		bits--;
	return GZS_MIN(GZS_MAX(bits, 13) - 13, GZS_LINEAR_MAX_SHIFT);
}

GZS_INLINE void sample_columns_loop(struct system *system, const struct gzs_linear *model, const uint32_t *words,
				    const struct gzs_windows *sample)
{
	uint32_t centre = model->centre;
	unsigned shift = model->memory_shift;
	float *to = system->columns;
	for (unsigned tap = 0; tap <= system->taps; tap++) {
		size_t lag = tap < system->taps ? model->pairs[tap / 2].lag + tap % 2 : 0;
		for (size_t window = 0; window < sample->windows; window++, to += GZS_WINDOW) {
			const uint32_t *from = words + window * sample->stride - lag;
			GZS_INDEPENDENT
			for (size_t i = 0; i < GZS_WINDOW; i++)
				to[i] = (float)GZS_MAX(GZS_MIN((int32_t)(from[i] - centre) >> shift, INT16_MAX),
						       INT16_MIN);
		}
	}
}
GZS_KERNEL_VOID(sample_columns,
		(struct system * system, const struct gzs_linear *model, const uint32_t *words,
		 const struct gzs_windows *sample),
		(system, model, words, sample))

GZS_INLINE double dot(const float *a, const float *b, size_t rows)
{
	eight sums[4] = {{0}};
	for (size_t row = 0; row < rows; row += GZS_WINDOW) {
		for (size_t part = 0; part < 4; part++) {
			eight product = ((const eight *)(a + row))[part] * ((const eight *)(b + row))[part];
			sums[part] += product;
		}
	}
	sums[0] += sums[1];
	sums[2] += sums[3];
	sums[0] += sums[2];
	double total = 0;
	for (int i = 0; i < 8; i++)
		total += sums[0][i];
	return total;
}

/*
 * Bits grow with the logarithm of a miss, not its square, so loud stretches must not drown quiet ones: each row is
 * weighed by the inverse of its own energy, or once there is a solution, of the misses around it.
 */
GZS_INLINE void weigh_rows_loop(struct system *system, bool by_misses)
{
	size_t rows = system->rows;
	for (size_t row = 0; row < rows; row += 8) {
		eight energy = {2, 2, 2, 2, 2, 2, 2, 2};
		for (unsigned tap = 0; tap <= system->taps && !by_misses; tap++) {
			eight word = *(const eight *)(system->columns + tap * rows + row);
			word *= word;
			energy += word;
		}
		for (size_t back = 0; back < 8 && by_misses; back++) {
			eight miss = *(const eight *)(system->misses + row - GZS_MIN(back, row));
			miss *= miss;
			miss *= back ? 1.0F : 3.0F;
			energy += miss;
		}
		*(eight *)(system->row_weights + row) = 1 / energy;
	}
}
GZS_KERNEL_VOID(weigh_rows, (struct system * system, bool by_misses), (system, by_misses))

GZS_INLINE void multiply_columns_loop(struct system *system)
{
	size_t rows = system->rows;
	for (unsigned tap = 0; tap <= system->taps; tap++) {
		for (size_t row = 0; row < rows; row += 8)
			*(eight *)(system->weighted + row) = *(const eight *)(system->columns + tap * rows + row) *
							     *(const eight *)(system->row_weights + row);
		for (unsigned other = tap; other <= system->taps; other++)
			system->products[tap][other] = dot(system->weighted, system->columns + other * rows, rows);
	}
}
GZS_KERNEL_VOID(multiply_columns, (struct system * system), (system))

/* Elimination on the upper half of a symmetric system. A slight ridge keeps it solvable and the weights small. */
static void eliminate(struct system *system)
{
	unsigned taps = system->taps;
	double(*products)[MOST_TAPS + 1] = system->products;
	for (unsigned tap = 0; tap < taps; tap++)
		products[tap][tap] += products[tap][tap] * 1e-6 + 1e-9;
	for (unsigned tap = 0; tap < taps; tap++) {
		double inverse = products[tap][tap] = products[tap][tap] > 1e-12 ? 1 / products[tap][tap] : 0;
		for (unsigned row = tap + 1; row < taps; row++) {
			double share = products[tap][row] * inverse;
			for (unsigned column = row; column <= taps; column++)
				products[row][column] -= share * products[tap][column];
		}
	}
}

/*
 * Each pair slows the decoder, so the last ones go unless they explain more than chance and `toll` of the energy.
 * Elimination has left what each tap explains beyond those before it.
 */
static void drop_weak_pairs(struct system *system, struct gzs_linear *model, double toll)
{
	unsigned taps = system->taps;
	double left = system->products[taps][taps];
	double best = INFINITY;
	double price = 1;
	for (unsigned tap = 0; tap < taps; tap++) {
		double shared = system->products[tap][taps];
		left -= shared * shared * system->products[tap][tap];
		price *= 1 + toll + 1.5 / (double)system->rows;
		if (tap % 2 && left * price < best) {
			best = left * price;
			model->pair_count = tap / 2 + 1;
		}
	}
}

/* Solves for the first `taps`, and drops the others. */
static void substitute(struct system *system, unsigned taps)
{
	double(*products)[MOST_TAPS + 1] = system->products;
	memmove(system->columns + taps * system->rows, system->columns + system->taps * system->rows,
		system->rows * sizeof *system->columns);
	for (unsigned tap = taps; tap-- > 0;) {
		double rest = products[tap][system->taps];
		for (unsigned later = tap + 1; later < taps; later++)
			rest -= products[tap][later] * system->solution[later];
		rest *= products[tap][tap];
		system->solution[tap] = fabs(rest) < 7.9 ? rest : 0;
	}
	system->taps = taps;
}

GZS_INLINE void find_misses_loop(struct system *system)
{
	size_t rows = system->rows;
	memcpy(system->misses, system->columns + system->taps * rows, rows * sizeof *system->misses);
	for (unsigned tap = 0; tap < system->taps; tap++) {
		float weight = (float)system->solution[tap];
		for (size_t row = 0; row < rows; row += 8) {
			eight part = *(const eight *)(system->columns + tap * rows + row) * weight;
			*(eight *)(system->misses + row) -= part;
		}
	}
}
GZS_KERNEL_VOID(find_misses, (struct system * system), (system))

/* Rounds the solution to the model's weights, and leaves it as they have it. */
static void round_weights(struct system *system, struct gzs_linear *model, size_t count)
{
	double largest = 0;
	for (unsigned tap = 0; tap < system->taps; tap++)
		largest = GZS_MAX(largest, fabs(system->solution[tap]));
	/* Large weights cancel one another and need the finer steps; small ones then fit a byte each. */
	model->weight_shift = largest > 1 ? 12 : count > 16384 ? 10 : 7;
	double unit = 1 << model->weight_shift;
	for (unsigned tap = 0; tap < system->taps; tap++) {
		double weight = floor(system->solution[tap] * unit + 0.5);
		model->pairs[tap / 2].weights[tap % 2] = (int16_t)weight;
		system->solution[tap] = weight / unit;
	}
}

static uint64_t cost_of(struct gzs_search *search, struct system *system, const float *words, size_t total)
{
	for (size_t row = 0; row < system->rows; row++)
		system->residuals[row] = (int64_t)gzs_f64_bits((double)words[row] + 0x1.8p52);
	return gzs_estimate_residuals(search->work->kernels, system->residuals, system->rows, total);
}

int64_t gzs_regression_fit(struct gzs_search *search, const struct gzs_sequence *sequence, size_t period,
			   struct gzs_linear *model)
{
	const struct gzs_effort *effort = search->effort;
	const struct gzs_kernels *kernels = search->work->kernels;
	size_t count = sequence->count;
	if (sequence->width != 4 || count < LEAST_COUNT || !effort->near_pairs)
		return 0;
	place_taps(model, effort, count, period);
	model->centre = (uint32_t)gzs_sequence_centre(kernels, sequence);
	model->memory_shift = memory_shift_for(sequence, model->centre);
	size_t reach = gzs_linear_reach(model);
	struct gzs_windows sample =
		gzs_windows_of(count - reach, GZS_MAX(effort->sample_shift, gzs_bit_length(count / MOST_ROWS / 2)));
	struct system system = {.rows = sample.windows * GZS_WINDOW, .taps = 2 * model->pair_count};
	struct gzs_arena_mark mark = search->work->arena.top;
	system.columns = gzs_search_take(search, system.rows, (system.taps + 4) * sizeof(float));
	system.residuals = gzs_search_take(search, system.rows, sizeof *system.residuals);
	system.products = gzs_search_take(search, system.taps + 1, sizeof *system.products);
	if (!system.products)
		return 0;
	const float *targets = system.columns + system.taps * system.rows;
	system.weighted = system.columns + (system.taps + 1) * system.rows;
	system.row_weights = system.weighted + system.rows;
	system.misses = system.row_weights + system.rows;
	sample_columns(kernels, &system, model, (const uint32_t *)sequence->words + reach, &sample);
	int64_t plain = (int64_t)cost_of(search, &system, targets, count);
	int64_t gain = 0;
	/* A fit that gains much is worth a second round, which a glitch in the sample cannot lead astray. */
	for (unsigned round = 0; round < (effort->thorough || gain > (int64_t)GZS_BIT / 2 ? 2 : 1); round++) {
		weigh_rows(kernels, &system, round > 0);
		multiply_columns(kernels, &system);
		eliminate(&system);
		drop_weak_pairs(&system, model, effort->thorough ? 0 : 0.004);
		substitute(&system, 2 * model->pair_count);
		round_weights(&system, model, count);
		find_misses(kernels, &system);
		gain = plain - (int64_t)cost_of(search, &system, system.misses, count);
	}
	gzs_arena_release(&search->work->arena, mark);
	/* Less what the fit owes to this sample alone, what the weights take, and the start of each lane. */
	gain -= (int64_t)(system.taps * GZS_BIT * 3 / 2 / system.rows +
			  (12 * (uint64_t)system.taps + 64) * GZS_BIT / count);
	return gain - gain * (int64_t)(gzs_linear_reach(model) * GZS_LINEAR_LANES / 2) / (int64_t)count;
}
