/*
 * Each step alone, and in random trees that the search would never choose. A maker writes one step with random
 * fields, and works out its words in the plainest way.
 */
#include "codec/coder/bins.h"
#include "codec/coder/lanes.h"
#include "codec/coder/weights.h"
#include "codec/predict/linear.h"
#include "codec/transform/decimal.h"
#include "codec/transform/plain.h"
#include "columns.h"
#include "sets.h"

#include <math.h>

static struct gzs_work work;
static struct gzs_buffer out;
static uint64_t seed = 1;
static unsigned depth_left;

/* Words are held in 64 bits, and those above `width` mean nothing. */
typedef void maker(unsigned width, uint64_t *x, size_t count);
static maker make_column;

static size_t below(size_t limit)
{
	return random_below(&seed, limit);
}

static uint64_t any_size(void)
{
	uint64_t size = random_next(&seed);
	size >>= below(64);
	return below(2) ? size : ~size;
}

static uint64_t *inner(unsigned width, size_t count)
{
	uint64_t *x = must_allocate(count * sizeof *x);
	make_column(width, x, count);
	return x;
}

static void *packed(unsigned width, const uint64_t *x, size_t count)
{
	void *words = must_allocate(count * width);
	for (size_t i = 0; i < count; i++)
		gzs_word_set(words, width, i, x[i]);
	return words;
}

static void put_counts(const uint64_t *counts, size_t count)
{
	if (count)
		gzs_varints_write(&out, 8, counts, count);
}

/* `m` lengths, which take at most `*left` words. */
static uint64_t *make_lengths(size_t m, size_t longest, size_t *left, size_t *total)
{
	uint64_t *lengths = must_allocate(m * sizeof *lengths);
	*total = 0;
	for (size_t j = 0; j < m; j++) {
		size_t length = below(GZS_MIN(longest, *left) + 1);
		lengths[j] = length;
		*left -= length;
		*total += length;
	}
	return lengths;
}

static void make_store(unsigned width, uint64_t *x, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		x[i] = any_size();
		for (unsigned byte = 0; byte < width; byte++)
			gzs_buffer_put_byte(&out, (uint8_t)(x[i] >> 8 * byte));
	}
}

static uint64_t make_signed(void)
{
	uint64_t value = below(3) ? any_size() : 0;
	gzs_buffer_put_signed(&out, (int64_t)value);
	return value;
}

static void make_ramp(unsigned width, uint64_t *x, size_t count)
{
	(void)width;
	uint64_t first = make_signed();
	uint64_t slope = make_signed();
	for (size_t i = 0; i < count; i++)
		x[i] = first + i * slope;
}

static void make_varints(unsigned width, uint64_t *x, size_t count)
{
	(void)width;
	for (size_t i = 0; i < count; i++)
		x[i] = make_signed();
}

static void choose_bins(struct gzs_bins *bins, unsigned width)
{
	static const unsigned widest[] = {0, 3, 7, 9, 15, 17, 25, 32, 64};
	unsigned most = widest[below(GZS_COUNT_OF(widest))];
	bins->count = 1 + (unsigned)below((size_t)4 << below(7));
	bool scattered = below(2);
	uint64_t end = any_size();
	for (unsigned bin = 0; bin < bins->count; bin++) {
		bins->bits[bin] = (uint8_t)(most == 3 && below(40) ? 0 : below(GZS_MIN(most, 8 * width) + 1));
		bins->lower[bin] = scattered && below(4) == 0 ? any_size() : end;
		end = bins->lower[bin] + gzs_low_mask(bins->bits[bin]) + 1;
	}
}

static void choose_code(struct gzs_symbol_code *code, unsigned symbol_count)
{
	code->lanes = 1U << below(7);
	code->precision = GZS_ANS_MIN_PRECISION + (below(2) ? 0 : (unsigned)below(3));
	struct gzs_contexts *contexts = &code->contexts;
	contexts->count = below(3) ? 1 + (unsigned)below(GZS_MAX_CONTEXTS) : 1;
	contexts->rate = (unsigned)below(GZS_MAX_RATE + 1);
	contexts->pivot = (unsigned)below(256);
	contexts->cell_shift = GZS_MAX_CELL_SHIFT - (unsigned)below(8);
	for (size_t cell = 0; cell < GZS_CELLS; cell++)
		contexts->of_cell[cell] = (uint8_t)below(contexts->count);
	for (size_t i = 0; i < (size_t)contexts->count * symbol_count; i++)
		code->roots[i / symbol_count][i % symbol_count] = (uint16_t)(1 + below(GZS_MAX_ROOT >> below(10)));
}

/* Symbols that a context never has get no slots there, so that at times one has them all. */
static void drop_unused_symbols(struct gzs_binned *binned, size_t count)
{
	struct gzs_symbol_code *code = &binned->code;
	bool used[GZS_MAX_CONTEXTS][GZS_MAX_BINS] = {{false}};
	for (size_t i = 0; i < count; i++)
		used[code->contexts.count > 1 ? code->contexts.of_cell[binned->cells[i]] : 0][binned->interleaved[i]] =
			true;
	for (size_t context = 0; context < code->contexts.count; context++) {
		used[context][below(binned->bins.count)] = true;
		for (size_t symbol = 0; symbol < binned->bins.count; symbol++)
			code->roots[context][symbol] = used[context][symbol] ? code->roots[context][symbol] : 0;
	}
}

static void make_bins(unsigned width, uint64_t *x, size_t count)
{
	struct gzs_binned binned;
	choose_bins(&binned.bins, width);
	choose_code(&binned.code, binned.bins.count);
	unsigned lanes = binned.code.lanes;
	size_t steps = gzs_lane_steps(count, lanes);
	struct gzs_arena_mark mark = work.arena.top;
	binned.symbols = gzs_arena_take_zeroed(&work.arena, steps, lanes);
	binned.interleaved = gzs_arena_take(&work.arena, steps, lanes);
	binned.cells = gzs_arena_take(&work.arena, steps, lanes);
	CHECK(binned.symbols && binned.interleaved && binned.cells);
	size_t usual = 1 + below(binned.bins.count);
	for (size_t i = 0; i < count; i++) {
		size_t symbol = below(below(50) ? usual : binned.bins.count);
		binned.symbols[i] = (uint8_t)symbol;
		x[i] = binned.bins.lower[symbol] + (random_next(&seed) & gzs_low_mask(binned.bins.bits[symbol]));
	}
	gzs_lanes_transpose(work.kernels, binned.symbols, lanes, steps, binned.interleaved);
	gzs_lanes_cells(work.kernels, &binned.code.contexts, binned.interleaved, steps, lanes, binned.cells);
	if (below(2))
		drop_unused_symbols(&binned, steps * lanes);
	void *words = packed(width, x, count);
	out.size--; /* the writer puts the step's number itself */
	gzs_bins_write(&out, &work, &binned, width, words, count);
	gzs_arena_release(&work.arena, mark);
	free(words);
}

static void make_split(unsigned width, uint64_t *x, size_t count)
{
	size_t part = count - below(count - count / 4);
	gzs_buffer_put_varint(&out, part);
	for (size_t start = 0; start < count; start += part)
		make_column(width, x + start, GZS_MIN(part, count - start));
}

static unsigned make_inner_width(unsigned width)
{
	unsigned n_width = width == 8 && below(2) ? 8 : 4;
	gzs_buffer_put_byte(&out, n_width);
	return n_width;
}

static void make_scale(unsigned width, uint64_t *x, size_t count)
{
	unsigned n_width = make_inner_width(width);
	uint64_t base = make_signed();
	uint64_t factor = below(4) ? any_size() : 1;
	gzs_buffer_put_varint(&out, factor);
	make_column(n_width, x, count);
	for (size_t i = 0; i < count; i++)
		x[i] = base + factor * (uint64_t)gzs_word_signed(x[i], n_width);
}

static void make_decimal(unsigned width, uint64_t *x, size_t count)
{
	unsigned n_width = make_inner_width(width);
	unsigned exponent = (unsigned)below(GZS_DECIMAL_MAX_EXPONENT + 1);
	gzs_buffer_put_byte(&out, exponent);
	double power = 1;
	for (unsigned i = 0; i < exponent; i++)
		power *= 10;
	make_column(n_width, x, count);
	for (size_t i = 0; i < count; i++) {
		double value = (double)gzs_word_signed(x[i], n_width) / power;
		x[i] = width == 8 ? gzs_f64_bits(value) : gzs_f32_bits((float)value);
	}
}

static void make_widen(unsigned width, uint64_t *x, size_t count)
{
	(void)width;
	make_column(4, x, count);
	for (size_t i = 0; i < count; i++) {
		uint64_t exponent = x[i] >> 23 & 255;
		exponent = exponent == 255 ? 2047 : x[i] & 0x7fffffff ? exponent + 896 : 0;
		x[i] = x[i] >> 31 << 63 | exponent << 52 | (x[i] & 0x7fffff) << 29;
	}
}

static void make_rounded(unsigned width, uint64_t *x, size_t count)
{
	(void)width;
	unsigned places = (unsigned)below(13);
	gzs_buffer_put_byte(&out, places);
	double power = 1;
	for (unsigned i = 0; i < places; i++)
		power *= 10;
	make_column(4, x, count);
	for (size_t i = 0; i < count; i++) {
		double product = gzs_f32_from_bits((uint32_t)x[i]) * power;
		x[i] = gzs_f64_bits((double)(fabs(product) < 0x1p51 ? llrint(product) : 0) / power);
	}
}

static void make_order(unsigned width, uint64_t *x, size_t count)
{
	make_column(width, x, count);
	for (size_t i = 0; i < count; i++)
		x[i] ^= x[i] >> (8 * width - 1) & 1 ? gzs_low_mask(8 * width - 1) : 0;
}

static size_t make_count(size_t least, size_t most)
{
	size_t count = least + below((most - least) / (1 + below(20)) + 1);
	gzs_buffer_put_varint(&out, count);
	return count;
}

static void make_dictionary(unsigned width, uint64_t *x, size_t count)
{
	size_t m = make_count(1, count);
	uint64_t *entries = inner(width, m);
	for (size_t i = 0; i < count; i++)
		x[i] = below(m);
	put_counts(x, count);
	for (size_t i = 0; i < count; i++)
		x[i] = entries[x[i]];
	free(entries);
}

static void make_patch(unsigned width, uint64_t *x, size_t count)
{
	size_t m = make_count(0, count);
	make_column(width, x, count);
	size_t left = count - m, skipped;
	uint64_t *skips = make_lengths(m, 9, &left, &skipped);
	put_counts(skips, m);
	uint64_t *corrections = inner(4, m);
	for (size_t j = 0; j < m; j++) {
		x += skips[j];
		*x++ += (uint64_t)(int32_t)corrections[j];
	}
	free(skips);
	free(corrections);
}

static uint64_t *append(uint64_t *x, const uint64_t **from, uint64_t count)
{
	for (uint64_t i = 0; i < count; i++)
		*x++ = *(*from)++;
	return x;
}

static void make_merge(unsigned width, uint64_t *x, size_t count)
{
	size_t m = make_count(0, count), left = count, a_total, b_total;
	uint64_t *a = make_lengths(m, count / (m + 1) + 1, &left, &a_total);
	uint64_t *b = make_lengths(m, count / (m + 1) + 1, &left, &b_total);
	put_counts(a, m);
	put_counts(b, m);
	uint64_t *aside = inner(width, b_total);
	uint64_t *kept = inner(width, count - b_total);
	const uint64_t *next_aside = aside, *next_kept = kept;
	for (size_t j = 0; j < m; j++)
		x = append(append(x, &next_kept, a[j]), &next_aside, b[j]);
	append(x, &next_kept, left);
	free(a);
	free(b);
	free(aside);
	free(kept);
}

static void make_runs(unsigned width, uint64_t *x, size_t count)
{
	size_t m = make_count(1, count), left = count, total;
	uint64_t *lengths = make_lengths(m, 2 * count / m, &left, &total);
	lengths[below(m)] += left;
	put_counts(lengths, m);
	uint64_t *heads = inner(width, m);
	for (size_t j = 0; j < m; j++)
		for (uint64_t i = 0; i < lengths[j]; i++)
			*x++ = heads[j];
	free(lengths);
	free(heads);
}

static void make_repeats(unsigned width, uint64_t *x, size_t count)
{
	size_t m = make_count(1, count), left = count - 1, a_total, b_total;
	uint64_t *a = make_lengths(m, count / m, &left, &a_total);
	uint64_t *b = make_lengths(m, count / m, &left, &b_total);
	uint64_t *distances = must_allocate(m * sizeof *distances);
	a[0]++;
	for (size_t j = 0, at = 0; j < m; at += (size_t)b[j++]) {
		at += (size_t)a[j];
		distances[j] = 1 + below(below(2) ? at : GZS_MIN(at, 12));
	}
	put_counts(a, m);
	put_counts(b, m);
	put_counts(distances, m);
	uint64_t *fresh = inner(width, count - b_total);
	const uint64_t *next = fresh;
	for (size_t j = 0; j < m; j++) {
		x = append(x, &next, a[j]);
		const uint64_t *earlier = x - distances[j];
		x = append(x, &earlier, b[j]);
	}
	append(x, &next, left);
	free(a);
	free(b);
	free(distances);
	free(fresh);
}

static void make_delta(unsigned width, uint64_t *x, size_t count)
{
	size_t lag = make_count(1, below(2) ? count : GZS_MIN(count, 12));
	x[0] = make_signed();
	make_column(width, x + 1, count - 1);
	for (size_t i = 1; i < count; i++)
		x[i] += x[i - (i < lag ? 1 : lag)];
}

static void choose_model(struct gzs_linear *model, size_t count)
{
	*model = (struct gzs_linear){.centre = (uint32_t)make_signed()};
	model->memory_shift = below(2) ? (unsigned)below(GZS_LINEAR_MAX_SHIFT + 1) : 0;
	model->weight_shift = (unsigned)below(GZS_LINEAR_MAX_SHIFT + 1);
	size_t most = 1 + below(GZS_LINEAR_MAX_PAIRS);
	for (uint32_t lag = 1; lag < count && model->pair_count < most; lag += 2 + 2 * (uint32_t)(below(40) / 16)) {
		struct gzs_tap_pair *pair = &model->pairs[model->pair_count++];
		pair->lag = lag;
		for (size_t i = 0; i < 2; i++)
			pair->weights[i] = (int16_t)any_size();
	}
	gzs_buffer_put_byte(&out, model->memory_shift);
	gzs_buffer_put_byte(&out, model->weight_shift);
	gzs_buffer_put_byte(&out, model->pair_count);
	for (size_t i = 0; i < model->pair_count; i++) {
		if (i)
			gzs_buffer_put_varint(&out, (model->pairs[i].lag - model->pairs[i - 1].lag - 2) / 2);
		gzs_buffer_put_signed(&out, model->pairs[i].weights[0]);
		gzs_buffer_put_signed(&out, model->pairs[i].weights[1]);
	}
}

static void make_linear(unsigned width, uint64_t *x, size_t count)
{
	struct gzs_linear model;
	choose_model(&model, count);
	make_column(width, x, count);
	for (size_t i = 0; i < count; i++) {
		size_t start = count < 8 ? 0 : GZS_MIN(i / (count / 8), 7) * (count / 8);
		int64_t sum = (1 << model.weight_shift) / 2;
		for (size_t tap = 0; tap < 2 * (size_t)model.pair_count; tap++) {
			size_t lag = model.pairs[tap / 2].lag + tap % 2;
			if (lag <= i - start)
				sum += (int64_t)model.pairs[tap / 2].weights[tap % 2] *
				       gzs_linear_memory((uint32_t)x[i - lag], model.centre, model.memory_shift);
		}
		x[i] += (uint64_t)((int32_t)sum >> model.weight_shift) << model.memory_shift;
	}
}

static const struct {
	maker *make;
	unsigned widths;
} makers[] = {
	[GZS_STEP_STORE] = {make_store, 15},     [GZS_STEP_RAMP] = {make_ramp, 15},
	[GZS_STEP_VARINTS] = {make_varints, 15}, [GZS_STEP_BINS] = {make_bins, 12},
	[GZS_STEP_SPLIT] = {make_split, 15},     [GZS_STEP_SCALE] = {make_scale, 15},
	[GZS_STEP_DECIMAL] = {make_decimal, 12}, [GZS_STEP_WIDEN] = {make_widen, 8},
	[GZS_STEP_ORDER] = {make_order, 14},     [GZS_STEP_DICTIONARY] = {make_dictionary, 12},
	[GZS_STEP_PATCH] = {make_patch, 12},     [GZS_STEP_MERGE] = {make_merge, 12},
	[GZS_STEP_RUNS] = {make_runs, 12},       [GZS_STEP_REPEATS] = {make_repeats, 12},
	[GZS_STEP_DELTA] = {make_delta, 12},     [GZS_STEP_LINEAR] = {make_linear, 4},
	[GZS_STEP_ROUNDED] = {make_rounded, 8},
};

static bool takes(size_t step, unsigned width, size_t count)
{
	return makers[step].widths & width && (step != GZS_STEP_LINEAR || count > 1);
}

static void make_step(size_t step, unsigned width, uint64_t *x, size_t count)
{
	gzs_buffer_put_byte(&out, (unsigned)step);
	depth_left--;
	makers[step].make(width, x, count);
	depth_left++;
}

static void make_column(unsigned width, uint64_t *x, size_t count)
{
	size_t step;
	do
		step = below(depth_left > 1 ? GZS_COUNT_OF(makers) : GZS_STEP_BINS + 1);
	while (!takes(step, width, count));
	if (count)
		make_step(step, width, x, count);
}

/* The tree is made twice from one seed, to show that both paths write the same bytes. */
static void check_tree(size_t step, unsigned width, size_t count, unsigned depth)
{
	uint64_t *x = must_allocate(count * sizeof *x);
	uint64_t start = seed;
	depth_left = depth;
	out.size = 0;
	for (int vector = 0; vector < 2; vector++) {
		seed = start;
		work.kernels = vector ? gzs_kernels_select() : &gzs_kernels_portable;
		make_step(step, width, x, count);
	}
	out.size /= 2;
	CHECK(!out.failed && memcmp(out.data, out.data + out.size, out.size) == 0);
	void *words = packed(width, x, count);
	check_decodes_to(&work, &out, width, words, count);
	check_damage(&work, &seed, &out, width, count);
	free(words);
	free(x);
}

static enum gzs_status status_of(unsigned width, size_t count)
{
	void *words = must_allocate(count * width);
	enum gzs_status status = decode_exactly(&work, true, &out, width, words, count);
	free(words);
	return status;
}

/* A ramp under `steps` of order. */
static enum gzs_status status_of_chain(unsigned steps, size_t count)
{
	out.size = 0;
	for (unsigned i = 0; i < steps; i++)
		gzs_buffer_put_byte(&out, GZS_STEP_ORDER);
	gzs_buffer_put(&out, (uint8_t[]){GZS_STEP_RAMP, 0, 2}, 3);
	return status_of(4, count);
}

/* Patches whose two columns of counts are again such patches, so that the work doubles with each level. */
static void put_doubling(unsigned levels)
{
	if (!levels) {
		gzs_buffer_put(&out, (uint8_t[]){GZS_STEP_RAMP, 0, 0}, 3);
		return;
	}
	gzs_buffer_put(&out, (uint8_t[]){GZS_STEP_PATCH, 100, GZS_STEP_RAMP, 0, 0}, 5);
	put_doubling(levels - 1);
	put_doubling(levels - 1);
}

static void check_limits(void)
{
	CHECK(status_of_chain(GZS_RECIPE_MAX_DEPTH - 1, 10) == GZS_OK);
	CHECK(status_of_chain(GZS_RECIPE_MAX_DEPTH, 10) == GZS_CORRUPT);
	CHECK(status_of_chain(1, GZS_STEP_MAX_COUNT) == GZS_OK);
	CHECK(status_of_chain(1, GZS_STEP_MAX_COUNT + 1) == GZS_CORRUPT);
	CHECK(status_of_chain(0, GZS_STEP_MAX_COUNT + 1) == GZS_OK);
	for (unsigned levels = 4; levels <= 5; levels++) {
		out.size = 0;
		put_doubling(levels);
		CHECK(status_of(4, 100) == (levels == 4 ? GZS_OK : GZS_CORRUPT));
	}
	out.data[0] = UINT8_MAX;
	CHECK(status_of(4, 100) == GZS_NEWER);
}

int main(void)
{
	repeat_for_each_set();
	gzs_work_init(&work);
	for (size_t round = 0; round < 120; round++) {
		for (size_t step = 0; step < GZS_COUNT_OF(makers); step++) {
			for (unsigned width = 1; width <= 8; width *= 2) {
				size_t count = 1 + below((size_t)2 << round % 11);
				if (takes(step, width, count))
					check_tree(step, width, count, 2 + (unsigned)(round % 4));
			}
		}
		/* Several tiles long, under each of the steps that follow their nested column. */
		static const size_t followers[] = {GZS_STEP_DELTA, GZS_STEP_MERGE, GZS_STEP_DICTIONARY, GZS_STEP_SCALE,
						   GZS_STEP_DECIMAL};
		check_tree(followers[round % GZS_COUNT_OF(followers)], round % 2 ? 4 : 8,
			   GZS_TILE_WORDS + below(3 * GZS_TILE_WORDS), 2 + (unsigned)(round % 3));
		check_tree(GZS_STEP_BINS, round % 3 ? 4 : 8, round % 8 ? 1 + below(5000) : 32768, 1);
	}
	check_limits();
	gzs_buffer_free(&out);
	gzs_work_free(&work);
	return 0;
}
