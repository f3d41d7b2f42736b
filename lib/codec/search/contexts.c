#include "codec/search/contexts.h"

#include "codec/coder/lanes.h"
#include "codec/coder/weights.h"
#include "codec/search/cost.h"
#include "cpu/cpu.h"

#define LEAST_COUNT 200
#define LEAST_COUNT_IN_HASTE 2000
#define MOST_GROUPS 48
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

static void count_symbols(struct grouping *grouping, const uint8_t *symbols, size_t count)
{
	uint32_t *row_of[GZS_CELLS];
	for (size_t cell = 0; cell < GZS_CELLS; cell++)
		row_of[cell] = grouping->counts + grouping->contexts.of_cell[cell] * grouping->stride;
	memset(grouping->counts, 0, grouping->contexts.count * grouping->stride * sizeof *grouping->counts);
	const uint8_t *cells = grouping->cells;
#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++)
		row_of[cells[i]][symbols[i]]++;
}

struct rivals {
	int64_t costs[MOST_GROUPS];
	int64_t losses[MOST_GROUPS][MOST_GROUPS]; /* what merging a group with an earlier one would add */
	uint32_t merged_into[MOST_GROUPS];
	unsigned reach; /* how far apart two groups may be and still merge */
};

static void weigh_pair(const struct gzs_kernels *kernels, const struct grouping *grouping, struct rivals *rivals,
		       unsigned earlier, unsigned later)
{
	uint64_t cost = joint_cost(kernels, grouping->counts + earlier * grouping->stride,
				   grouping->counts + later * grouping->stride, grouping->stride);
	rivals->losses[later][earlier] = (int64_t)cost - rivals->costs[earlier] - rivals->costs[later];
}

/* The pair of living groups that is cheapest to merge. Losses are worked out when first needed. */
static int64_t closest_pair(const struct gzs_kernels *kernels, const struct grouping *grouping, struct rivals *rivals,
			    const unsigned *living, unsigned count, unsigned pair[2])
{
	int64_t least = INT64_MAX;
	for (unsigned j = 1; j < count; j++) {
		for (unsigned i = j - GZS_MIN(j, rivals->reach); i < j; i++) {
			int64_t *loss = &rivals->losses[living[j]][living[i]];
			if (*loss == INT64_MAX)
				weigh_pair(kernels, grouping, rivals, living[i], living[j]);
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
static void merge_groups(const struct gzs_kernels *kernels, struct grouping *grouping, struct rivals *rivals,
			 int64_t toll)
{
	unsigned groups = grouping->contexts.count;
	size_t stride = grouping->stride;
	unsigned living[MOST_GROUPS];
	for (unsigned group = 0; group < groups; group++) {
		living[group] = rivals->merged_into[group] = group;
		rivals->costs[group] =
			(int64_t)joint_cost(kernels, grouping->counts + group * stride, no_counts, stride);
		for (unsigned earlier = 0; earlier < group; earlier++)
			rivals->losses[group][earlier] = INT64_MAX;
	}
	unsigned count = groups;
	for (unsigned pair[2] = {0}; count > 1; count--) {
		int64_t loss = closest_pair(kernels, grouping, rivals, living, count, pair);
		if (loss > toll && count <= GZS_MAX_CONTEXTS)
			break;
		unsigned kept = living[pair[0]];
		unsigned gone = living[pair[1]];
		for (size_t i = 0; i < stride; i++)
			grouping->counts[kept * stride + i] += grouping->counts[gone * stride + i];
		rivals->costs[kept] += rivals->costs[gone] + loss;
		for (unsigned group = 0; group < groups; group++) {
			rivals->losses[GZS_MAX(group, kept)][GZS_MIN(group, kept)] = INT64_MAX;
			rivals->merged_into[group] =
				rivals->merged_into[group] == gone ? kept : rivals->merged_into[group];
		}
		memmove(living + pair[1], living + pair[1] + 1, (count - pair[1] - 1) * sizeof *living);
	}
	uint8_t context_of[MOST_GROUPS];
	grouping->cost = 0;
	for (unsigned context = 0; context < count; context++) {
		context_of[living[context]] = (uint8_t)context;
		grouping->cost += (uint64_t)(rivals->costs[living[context]] + toll);
		memmove(grouping->counts + context * stride, grouping->counts + living[context] * stride,
			stride * sizeof *grouping->counts);
	}
	for (size_t cell = 0; cell < GZS_CELLS; cell++)
		grouping->contexts.of_cell[cell] = context_of[rivals->merged_into[grouping->contexts.of_cell[cell]]];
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

bool gzs_contexts_choose(struct gzs_search *search, struct gzs_binned *binned, const struct gzs_bin_census *census,
			 size_t steps)
{
	const struct gzs_kernels *kernels = search->work->kernels;
	bool thorough = search->effort->thorough;
	unsigned symbol_count = binned->bins.count;
	size_t count = steps * binned->code.lanes;
	size_t stride = ((size_t)symbol_count + 7) / 8 * 8;
	unsigned most_groups =
		GZS_MIN(1U << (gzs_bit_length(count) / 2) >> (thorough ? 2 : 3), thorough ? MOST_GROUPS : 24) +
		!thorough;
	struct grouping both[2];
	for (int i = 0; i < 2; i++) {
		both[i] = (struct grouping){
			.contexts.count = 1, .stride = stride, .cells = gzs_search_take(search, count, 1)};
		both[i].counts = gzs_search_take(search, MOST_GROUPS * stride, sizeof(uint32_t));
	}
	struct rivals *rivals = gzs_search_take(search, 1, sizeof *rivals);
	if (!rivals)
		return false;
	struct grouping *best = &both[0];
	memset(best->cells, 0, count);
	memcpy(best->counts, census->counts, stride * sizeof *best->counts);
	best->cost = joint_cost(kernels, best->counts, no_counts, stride);
	/* Contexts slow the decoder, so they must save more than a trifle. */
	best->cost -= GZS_MIN(best->cost, census->cost / (thorough ? 1024 : 56));
	size_t kind_count = count < (thorough ? LEAST_COUNT : LEAST_COUNT_IN_HASTE) ? 0 : search->effort->context_kinds;
	for (size_t kind = 0; kind < kind_count; kind++) {
		struct grouping *next = &both[best == both];
		aim(&next->contexts, kind, census->counts, symbol_count, count);
		gzs_lanes_cells(kernels, &next->contexts, binned->interleaved, steps, binned->code.lanes, next->cells);
		group_cells(next, count, most_groups);
		count_symbols(next, binned->interleaved, count);
		rivals->reach = thorough && !kinds[kind].by_spread ? MOST_GROUPS : 1;
		merge_groups(kernels, next, rivals, (int64_t)(census->cost / (thorough ? 8192 : 768)));
		best = next->cost < best->cost && next->contexts.count > 1 ? next : best;
	}
	binned->code.contexts = best->contexts;
	binned->code.precision = precision_for(best, census->cost / GZS_BIT / (thorough ? 4096 : 512));
	binned->cells = best->cells;
	for (size_t context = 0; context < best->contexts.count; context++)
		gzs_roots_from_counts(best->counts + context * stride, symbol_count, binned->code.roots[context]);
	return true;
}
