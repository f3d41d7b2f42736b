#include "codec/search/contexts.h"

#include "codec/coder/lanes.h"
#include "codec/coder/weights.h"
#include "codec/search/cost.h"
#include "codec/search/tally.h"
#include "cpu/cpu.h"

#define LEAST_COUNT 200
#define LEAST_COUNT_IN_HASTE 2000
#define MOST_GROUPS 48
#define CHUNK 2048
/*
 * A long column picks its kind of context by the start of each lane: this share of its symbols, but at least so many.
 */
#define SAMPLE_SHARE 8
#define LEAST_SAMPLE 3072
#define CONTEXT_COST (24 * GZS_BIT)

/* The ways to pick a table, most useful first. */
static const struct {
	unsigned rate;
	bool by_spread;
} kinds[] = {{2, true}, {0, false}, {3, true}, {1, false}, {4, true},
	     {1, true}, {2, false}, {5, true}, {3, false}, {4, false}};

/* Cells in groups, with a count of each symbol in each. Groups merge until every one is worth a table. */
struct grouping {
	struct gzs_contexts contexts;
	size_t stride; /* the symbols, rounded up to whole vectors */
	uint32_t *counts;
	uint8_t *cells;
	uint64_t cost;
};

/* Of coding the symbols of two groups with one table, the table included. */
GZS_INLINE uint64_t joint_cost_loop(const uint32_t *a, const uint32_t *b, size_t stride)
{
	uint64_t weighted_logs = 0;
	uint32_t table_cost = 0;
	uint32_t total = 0;
	for (size_t i = 0; i < stride; i++) {
		uint32_t count = a[i] + b[i];
		uint32_t log = gzs_log2(count | !count);
		weighted_logs += (uint64_t)count * log;
		table_cost += count ? (uint32_t)(GZS_BIT * 7 / 2) + log / 4 : (uint32_t)GZS_BIT;
		total += count;
	}
	return (uint64_t)total * gzs_log2(total | !total) - weighted_logs + table_cost + CONTEXT_COST;
}
GZS_KERNEL(uint64_t, joint_cost, (const uint32_t *a, const uint32_t *b, size_t stride), (a, b, stride))

static const uint32_t no_counts[GZS_MAX_BINS];

/* Gives neighbouring cells to `most` groups of about equal size, judged from some of them. */
static void group_cells(struct grouping *grouping, size_t count, unsigned most)
{
	uint32_t sizes[GZS_CELLS] = {0};
	uint32_t left = 0;
	for (size_t i = 0, stride = count / ((size_t)64 * most) | 1; i < count; i += stride, left++)
		sizes[grouping->cells[i]]++;
	unsigned group = 0;
	for (uint32_t cell = 0, size = 0; cell < GZS_CELLS; cell++) {
		if (size && sizes[cell] && group + 1 < most && (size + sizes[cell] / 2) * (most - group) > left) {
			group++;
			left -= size;
			size = 0;
		}
		size += sizes[cell];
		grouping->contexts.of_cell[cell] = (uint8_t)group;
	}
	grouping->contexts.count = group + 1;
}

/* Each symbol counts `weight` times. The counts have room for a second histogram. */
static void count_symbols(const struct gzs_kernels *kernels, struct grouping *grouping, const uint8_t *symbols,
			  size_t count, uint32_t weight)
{
	const uint8_t *of_cell = grouping->contexts.of_cell;
	const size_t stride = grouping->stride;
	const size_t size = grouping->contexts.count * stride;
	uint32_t *counts = memset(grouping->counts, 0, 2 * size * sizeof *counts);
	for (size_t start = 0; start < count; start += CHUNK) {
		uint16_t keys[CHUNK];
		const size_t some = GZS_MIN(count - start, CHUNK);
		const uint8_t *cells = grouping->cells + start;
		size_t i = kernels->context_keys
				   ? kernels->context_keys(of_cell, cells, symbols + start, some, stride, keys)
				   : 0;
		for (; i < some; i++)
			keys[i] = (uint16_t)(of_cell[cells[i]] * stride + symbols[start + i]);
		gzs_tally_keys(2, keys, some, counts, size);
	}
	gzs_tally_sum(2, counts, size, size);
	for (size_t i = 0; weight > 1 && i < size; i++)
		counts[i] *= weight;
}

struct merging {
	int64_t costs[MOST_GROUPS];
	int64_t losses[MOST_GROUPS][MOST_GROUPS]; /* what merging a group with an earlier one would add */
	uint32_t merged_into[MOST_GROUPS];
	unsigned reach; /* how far apart two groups may be and still merge */
};

static void weigh_pair(const struct gzs_kernels *kernels, const struct grouping *grouping, struct merging *merging,
		       unsigned earlier, unsigned later)
{
	uint64_t cost = joint_cost(kernels, grouping->counts + earlier * grouping->stride,
				   grouping->counts + later * grouping->stride, grouping->stride);
	merging->losses[later][earlier] = (int64_t)cost - merging->costs[earlier] - merging->costs[later];
}

/* The pair of living groups that is cheapest to merge. Losses are worked out when first needed. */
static int64_t closest_pair(const struct gzs_kernels *kernels, const struct grouping *grouping, struct merging *merging,
			    const unsigned *living, unsigned count, unsigned pair[2])
{
	int64_t least = INT64_MAX;
	for (unsigned j = 1; j < count; j++) {
		for (unsigned i = j - GZS_MIN(j, merging->reach); i < j; i++) {
			int64_t *loss = &merging->losses[living[j]][living[i]];
			if (*loss == INT64_MAX)
				weigh_pair(kernels, grouping, merging, living[i], living[j]);
			if (*loss < least) {
				least = *loss;
				pair[0] = i;
				pair[1] = j;
			}
		}
	}
	return least;
}

/* `toll` is what each table must save beyond its bytes, for the time that it costs. */
static void merge_groups(const struct gzs_kernels *kernels, struct grouping *grouping, struct merging *merging,
			 int64_t toll)
{
	unsigned groups = grouping->contexts.count;
	size_t stride = grouping->stride;
	unsigned living[MOST_GROUPS];
	for (unsigned group = 0; group < groups; group++) {
		living[group] = merging->merged_into[group] = group;
		merging->costs[group] =
			(int64_t)joint_cost(kernels, grouping->counts + group * stride, no_counts, stride);
		for (unsigned earlier = 0; earlier < group; earlier++)
			merging->losses[group][earlier] = INT64_MAX;
	}
	unsigned count = groups;
	for (unsigned pair[2] = {0}; count > 1; count--) {
		int64_t loss = closest_pair(kernels, grouping, merging, living, count, pair);
		if (loss > toll && count <= GZS_MAX_CONTEXTS)
			break;
		unsigned kept = living[pair[0]];
		unsigned gone = living[pair[1]];
		for (size_t i = 0; i < stride; i++)
			grouping->counts[kept * stride + i] += grouping->counts[gone * stride + i];
		merging->costs[kept] += merging->costs[gone] + loss;
		for (unsigned group = 0; group < groups; group++) {
			merging->losses[GZS_MAX(group, kept)][GZS_MIN(group, kept)] = INT64_MAX;
			merging->merged_into[group] =
				merging->merged_into[group] == gone ? kept : merging->merged_into[group];
		}
		memmove(living + pair[1], living + pair[1] + 1, (count - pair[1] - 1) * sizeof *living);
	}
	uint8_t context_of[MOST_GROUPS];
	grouping->cost = 0;
	for (unsigned context = 0; context < count; context++) {
		context_of[living[context]] = (uint8_t)context;
		grouping->cost += (uint64_t)(merging->costs[living[context]] + toll);
		memmove(grouping->counts + context * stride, grouping->counts + living[context] * stride,
			stride * sizeof *grouping->counts);
	}
	for (size_t cell = 0; cell < GZS_CELLS; cell++)
		grouping->contexts.of_cell[cell] = context_of[merging->merged_into[grouping->contexts.of_cell[cell]]];
	grouping->contexts.count = count;
}

/* Sets the pivot at the median symbol, and the cells so that they reach well past the mean activity. */
static void aim(struct gzs_contexts *contexts, size_t kind, const uint32_t *counts, unsigned symbol_count, size_t total)
{
	contexts->rate = kinds[kind].rate;
	contexts->pivot = 0;
	for (size_t below = counts[0]; kinds[kind].by_spread && 2 * below < total;)
		below += counts[++contexts->pivot];
	uint64_t distances = 0;
	for (unsigned symbol = 0; symbol < symbol_count; symbol++)
		distances += (uint64_t)counts[symbol] *
			     (GZS_MAX(symbol, contexts->pivot) - GZS_MIN(symbol, contexts->pivot));
	unsigned bits = gzs_bit_length(GZS_MIN((contexts->rate ? 4 : 8) * distances / total + 1, symbol_count - 1));
	contexts->cell_shift = GZS_MAX(bits + 2, contexts->rate ? 3 : 8);
}

/* The least precision at which the symbols that are rarer than one slot waste little. Small tables are faster. */
static unsigned precision_for(const struct grouping *grouping, uint64_t allowed_bits)
{
	uint64_t waste[GZS_ANS_MAX_PRECISION] = {0};
	for (size_t context = 0; context < grouping->contexts.count; context++) {
		const uint32_t *counts = grouping->counts + context * grouping->stride;
		uint32_t total = 0;
		for (size_t i = 0; i < grouping->stride; i++)
			total += counts[i];
		for (unsigned precision = GZS_ANS_MIN_PRECISION; precision < GZS_ANS_MAX_PRECISION; precision++) {
			uint32_t slot = total >> precision;
			for (size_t i = 0; i < grouping->stride; i++)
				waste[precision] += !counts[i]             ? 0
						    : counts[i] < slot     ? slot - counts[i]
						    : counts[i] < 4 * slot ? slot / 16
									   : 0;
		}
	}
	unsigned precision = GZS_ANS_MIN_PRECISION;
	while (precision < GZS_ANS_MAX_PRECISION && waste[precision] > allowed_bits)
		precision++;
	return precision;
}

/* One column's search for contexts. */
struct chooser {
	const struct gzs_kernels *kernels;
	const struct gzs_binned *binned;
	const struct gzs_bin_census *census;
	size_t steps;
	bool thorough;
	struct merging *merging;
};

/* Groups the cells of one kind of context, as one in `share` of the steps shows them.  */
static void try_kind(const struct chooser *chooser, size_t kind, uint32_t share, struct grouping *grouping)
{
	const struct gzs_binned *binned = chooser->binned;
	const bool thorough = chooser->thorough;
	const size_t count = chooser->steps * binned->code.lanes;
	const size_t steps = chooser->steps / share;
	const unsigned most_groups =
		GZS_MIN(1U << (gzs_bit_length(count / share) / 2) >> (thorough ? 2 : 3), thorough ? MOST_GROUPS : 24) +
		!thorough;
	aim(&grouping->contexts, kind, chooser->census->counts, binned->bins.count, count);
	gzs_lanes_cells(chooser->kernels, &grouping->contexts, binned->interleaved, steps, binned->code.lanes,
			grouping->cells);
	group_cells(grouping, steps * binned->code.lanes, most_groups);
	count_symbols(chooser->kernels, grouping, binned->interleaved, steps * binned->code.lanes, share);
	chooser->merging->reach = thorough && !kinds[kind].by_spread ? MOST_GROUPS : 1;
	merge_groups(chooser->kernels, grouping, chooser->merging,
		     (int64_t)(chooser->census->cost / (thorough ? 8192 : 768)));
}

/*
 * What one table for these counts costs, less a margin: contexts slow the decoder, so they must save more than a
 * trifle.
 */
static uint64_t cost_to_beat(const struct chooser *chooser, const uint32_t *counts, size_t stride)
{
	const uint64_t cost = joint_cost(chooser->kernels, counts, no_counts, stride);
	return cost - GZS_MIN(cost, chooser->census->cost / (chooser->thorough ? 1024 : 56));
}

/*
 * A bit for each kind that a sample leaves in the running. A sample flatters contexts, so it seldom drops one that
 * pays.
 */
static unsigned promising_kinds(const struct chooser *chooser, size_t kind_count, uint32_t share,
				struct grouping *scratch)
{
	uint64_t costs[GZS_COUNT_OF(kinds)];
	uint64_t least = UINT64_MAX;
	for (size_t kind = 0; kind < kind_count; kind++) {
		try_kind(chooser, kind, share, scratch);
		costs[kind] = scratch->cost;
		least = GZS_MIN(least, costs[kind]);
	}
	for (size_t context = 1; context < scratch->contexts.count; context++)
		for (size_t i = 0; i < scratch->stride; i++)
			scratch->counts[i] += scratch->counts[context * scratch->stride + i];
	const uint64_t bar =
		GZS_MIN(least + chooser->census->cost / 256,
			cost_to_beat(chooser, scratch->counts, scratch->stride) + chooser->census->cost / 128);
	unsigned promising = 0;
	for (size_t kind = 0; kind < kind_count; kind++)
		promising |= (unsigned)(costs[kind] <= bar) << kind;
	return promising;
}

bool gzs_contexts_choose(struct gzs_search *search, struct gzs_binned *binned, const struct gzs_bin_census *census,
			 size_t steps)
{
	const bool thorough = search->effort->thorough;
	const size_t count = steps * binned->code.lanes;
	const size_t stride = ((size_t)binned->bins.count + 7) / 8 * 8;
	struct grouping both[2];
	for (int i = 0; i < 2; i++) {
		both[i] = (struct grouping){
			.contexts.count = 1, .stride = stride, .cells = gzs_search_take(search, count, 1)};
		both[i].counts = gzs_search_take(search, MOST_GROUPS * stride, 2 * sizeof(uint32_t));
	}
	const struct chooser chooser = {search->work->kernels,
					binned,
					census,
					steps,
					thorough,
					gzs_search_take(search, 1, sizeof(struct merging))};
	if (!chooser.merging)
		return false;
	struct grouping *best = &both[0];
	memcpy(best->counts, census->counts, stride * sizeof *best->counts);
	best->cost = cost_to_beat(&chooser, best->counts, stride);
	const size_t kind_count =
		count < (thorough ? LEAST_COUNT : LEAST_COUNT_IN_HASTE) ? 0 : search->effort->context_kinds;
	const uint32_t share = thorough || !kind_count ? 1 : (uint32_t)GZS_MIN(count / LEAST_SAMPLE, SAMPLE_SHARE);
	const unsigned promising = share >= 4 ? promising_kinds(&chooser, kind_count, share, &both[1]) : ~0U;
	for (size_t kind = 0; kind < kind_count; kind++) {
		if (!(promising >> kind & 1))
			continue;
		struct grouping *next = &both[best == both];
		try_kind(&chooser, kind, 1, next);
		best = next->cost < best->cost && next->contexts.count > 1 ? next : best;
	}
	if (best->contexts.count == 1)
		memset(best->cells, 0, count);
	binned->code.contexts = best->contexts;
	binned->code.precision = precision_for(best, census->cost / GZS_BIT / (thorough ? 4096 : 512));
	binned->cells = best->cells;
	for (size_t context = 0; context < best->contexts.count; context++)
		gzs_roots_from_counts(best->counts + context * stride, binned->bins.count, binned->code.roots[context]);
	return true;
}
