/*
 * Words are counted in buckets of their distance from the centre: one value wide near it, and then a fixed number to
 * each doubling. Those nest by halves, so merging them bottom-up finds bins whose sizes are powers of two, which waste
 * no offset bits, in time that is linear in the buckets.
 */
#include "codec/search/binning.h"

#include "codec/search/estimate.h"
#include "codec/search/tally.h"
#include "cpu/cpu.h"

/* The lanes' states and the fields that one bin alone does without. */
#define CODER_COST (48 * GZS_BIT)
#define TALLIES 4
/* In a sequence of at least this length, the bounds of busy buckets are judged from one word in so many. */
#define LEAST_TO_SAMPLE 4096
#define SAMPLE_STRIDE 13

/* A bucket that holds words, or a bin. Bounds are distances from the centre. */
struct range {
	int64_t low;
	int64_t high;
	uint32_t count;
	uint32_t first; /* bucket */
	uint32_t last;
};

struct histogram {
	uint64_t centre;
	unsigned detail;
	uint32_t side; /* the buckets on each side of the centre: a power of two */
	uint16_t *bucket_of;
	uint32_t first;
	uint32_t last;
	uint32_t *counts;
	int64_t (*bounds)[2];
};

struct merger {
	const struct range *buckets;
	struct range *bins;
	size_t bin_count;
	uint32_t log_total;
	uint64_t bin_cost;
};

GZS_INLINE void place_words_loop(struct histogram *histogram, const struct gzs_sequence *sequence)
{
	uint16_t *bucket_of = histogram->bucket_of;
	unsigned detail = histogram->detail;
	int32_t side = (int32_t)histogram->side;
	uint64_t centre = histogram->centre;
	size_t count = sequence->count;
	const uint64_t *wide = sequence->words;
	const uint32_t *narrow = sequence->words;
	for (size_t i = 0; sequence->width == 8 && i < count; i++) {
		int64_t distance = (int64_t)(wide[i] - centre);
		bucket_of[i] = (uint16_t)(side + ((int32_t)gzs_log_bucket(gzs_fold(distance), detail) ^
						  (int32_t)(distance >> 63)));
	}
	for (size_t i = 0, end = sequence->width == 4 ? count : 0; i < end; i++) {
		int32_t distance = (int32_t)(narrow[i] - (uint32_t)centre);
		bucket_of[i] =
			(uint16_t)(side + (gzs_log_bucket_narrow(distance ^ distance >> 31, detail) ^ distance >> 31));
	}
	uint16_t first = UINT16_MAX;
	uint16_t last = 0;
	for (size_t i = 0; i < count; i++) {
		first = GZS_MIN(first, bucket_of[i]);
		last = GZS_MAX(last, bucket_of[i]);
	}
	histogram->first = first;
	histogram->last = last;
}
GZS_WIDE_KERNEL_VOID(place_words, (struct histogram * histogram, const struct gzs_sequence *sequence),
		     (histogram, sequence))

GZS_INLINE void widen_bounds(unsigned width, const struct histogram *histogram, const void *words, size_t i)
{
	const int64_t distance = gzs_word_signed(gzs_word_get(words, width, i) - histogram->centre, width);
	int64_t *bounds = histogram->bounds[histogram->bucket_of[i]];
	const int64_t low = bounds[0], high = bounds[1];
	bounds[0] = GZS_MIN(low, distance);
	bounds[1] = GZS_MAX(high, distance);
}

GZS_INLINE void bound_every(unsigned width, struct histogram histogram, const void *words, size_t count, size_t stride)
{
	for (size_t i = 0; i < count; i += stride)
		widen_bounds(width, &histogram, words, i);
}

/* Buckets from `first` to `last`, both included. */
struct interval {
	uint16_t first, last;
};

/* Visits only the words outside the interval, which are few. The last round reads into the slack of scratch memory. */
GZS_INLINE void bound_outside(unsigned width, struct histogram histogram, const void *words, size_t count,
			      struct interval known)
{
	const uint16_t span = (uint16_t)(known.last - known.first);
	for (size_t start = 0; start < count; start += 32) {
		uint8_t outside[32];
		for (size_t i = 0; i < 32; i++)
			outside[i] = (uint16_t)(histogram.bucket_of[start + i] - known.first) > span;
		/* Bit 8 * j + k stands for word 8 * k + j. */
		uint64_t marks = 0;
		for (size_t k = 0; k < 4; k++)
			marks |= gzs_load_le64(outside + 8 * k) << k;
		for (; marks; marks &= marks - 1) {
			const size_t bit = (size_t)__builtin_ctzll(marks);
			const size_t i = start + bit % 8 * 8 + bit / 8;
			if (i < count)
				widen_bounds(width, &histogram, words, i);
		}
	}
}

GZS_INLINE void bound_few_loop(const struct histogram *histogram, const struct gzs_sequence *sequence,
			       struct interval known)
{
	GZS_BY_WIDTH(sequence->width, bound_outside, *histogram, sequence->words, sequence->count, known);
}
GZS_KERNEL_VOID(bound_few,
		(const struct histogram *histogram, const struct gzs_sequence *sequence, struct interval known),
		(histogram, sequence, known))

/* A bucket is 2^this wide. `size` is its number on its own side of the centre. */
static unsigned bucket_bits(const struct histogram *histogram, uint32_t size)
{
	return GZS_MAX(size >> histogram->detail, 1) - 1;
}

/* How many buckets on one side, from the centre out, are busy and show in the sample that their words fill them. */
static uint32_t count_filled(const struct histogram *histogram, bool negative, uint32_t exact)
{
	const uint32_t flip = negative ? UINT32_MAX : 0;
	uint32_t filled = exact;
	for (uint32_t size = exact; size < histogram->side; size++) {
		const uint32_t bucket = histogram->side + (size ^ flip);
		if (bucket - histogram->first > histogram->last - histogram->first)
			break;
		const int64_t *bounds = histogram->bounds[bucket];
		const uint32_t sampled = histogram->counts[bucket] / SAMPLE_STRIDE;
		if (sampled < 2 || bounds[0] > bounds[1])
			continue;
		/* Each further word that falls in a range narrower by one bit does so by chance half the time. */
		const unsigned spare_bits =
			bucket_bits(histogram, size) - gzs_bit_length((uint64_t)bounds[1] - (uint64_t)bounds[0]);
		if (spare_bits * GZS_MIN(sampled - 1, 64) >= 24)
			break;
		filled = size + 1;
	}
	return filled;
}

static size_t count_outside(const struct histogram *histogram, struct interval known)
{
	size_t outside = 0;
	for (uint32_t bucket = histogram->first; bucket <= histogram->last; bucket++)
		outside += bucket < known.first || bucket > known.last ? histogram->counts[bucket] : 0;
	return outside;
}

static bool is_thorough(const struct gzs_search *search)
{
	return search->effort->thorough && !search->is_sound;
}

/* Finds the lowest and highest word in each bucket. One that its words fill is given its own ends instead. */
static void bound_buckets(const struct gzs_search *search, struct histogram *histogram,
			  const struct gzs_sequence *sequence)
{
	const uint32_t side = histogram->side;
	const uint32_t exact = 2U << histogram->detail;
	const size_t count = sequence->count;
	for (uint32_t bucket = histogram->first; bucket <= histogram->last; bucket++) {
		histogram->bounds[bucket][0] = INT64_MAX;
		histogram->bounds[bucket][1] = INT64_MIN;
	}
	struct interval known = {(uint16_t)(side - exact), (uint16_t)(side + exact - 1)};
	size_t outside = count_outside(histogram, known);
	if (outside > count / 16 && count >= LEAST_TO_SAMPLE && !is_thorough(search)) {
		GZS_BY_WIDTH(sequence->width, bound_every, *histogram, sequence->words, count, SAMPLE_STRIDE);
		known = (struct interval){(uint16_t)(side - count_filled(histogram, true, exact)),
					  (uint16_t)(side + count_filled(histogram, false, exact) - 1)};
		outside = count_outside(histogram, known);
	}
	if (outside > count / 5) {
		GZS_BY_WIDTH(sequence->width, bound_every, *histogram, sequence->words, count, 1);
		return;
	}
	if (outside)
		bound_few(search->work->kernels, histogram, sequence, known);
	for (uint32_t bucket = GZS_MAX(known.first, histogram->first); bucket <= GZS_MIN(known.last, histogram->last);
	     bucket++) {
		const bool negative = bucket < side;
		const uint32_t size = negative ? side - 1 - bucket : bucket - side;
		const unsigned bits = bucket_bits(histogram, size);
		const uint64_t inner = (uint64_t)(size - (bits << histogram->detail)) << bits;
		const uint64_t outer = inner + gzs_low_mask(bits);
		histogram->bounds[bucket][0] = (int64_t)(negative ? ~outer : inner);
		histogram->bounds[bucket][1] = (int64_t)(negative ? ~inner : outer);
	}
}

static void count_words(struct histogram *histogram, size_t count)
{
	/* The odd distance keeps the same count of each tally out of the same set of the cache. */
	const size_t stride = 2 * (size_t)histogram->side + 24;
	const size_t used = histogram->last - histogram->first + 1;
	const size_t ways = count > 8 * used ? TALLIES : 1;
	for (size_t way = 0; way < ways; way++)
		memset(histogram->counts + way * stride + histogram->first, 0, used * sizeof *histogram->counts);
	if (ways == 1)
		gzs_tally_keys(1, histogram->bucket_of, count, histogram->counts, stride);
	else
		gzs_tally_keys(TALLIES, histogram->bucket_of, count, histogram->counts, stride);
	gzs_tally_sum(ways, histogram->counts + histogram->first, used, stride);
}

GZS_INLINE unsigned offset_bits(const struct range *range)
{
	return gzs_bit_length((uint64_t)range->high - (uint64_t)range->low);
}

/* A bin that is narrower than its buckets must spell out where it starts. */
GZS_INLINE uint64_t cost_as_bin(const struct merger *merger, const struct range *range, uint64_t end_before)
{
	unsigned bits = offset_bits(range);
	unsigned gap_bits = gzs_bit_length((uint64_t)range->low - end_before);
	uint64_t place_cost = gap_bits > bits ? (gap_bits + 4) * GZS_BIT : 0;
	return merger->bin_cost + place_cost +
	       range->count * (merger->log_total - gzs_log2(range->count) + bits * GZS_BIT);
}

/* Neighbouring buckets whose best bins have been found. */
struct subtree {
	struct range whole;
	uint64_t cost;
	uint64_t end_before; /* of the bucket before them */
	size_t bins_before;
	unsigned level; /* the highest bit in which that bucket's number differs from their first */
};

/* Puts one bin in place of the subtree's bins, unless that costs more. */
GZS_INLINE void try_as_bin(struct merger *merger, struct subtree *subtree)
{
	const uint64_t cost = cost_as_bin(merger, &subtree->whole, subtree->end_before);
	if (cost > subtree->cost)
		return;
	subtree->cost = cost;
	merger->bins[subtree->bins_before] = subtree->whole;
	merger->bin_count = subtree->bins_before + 1;
}

/* Finds the best bins, and returns their cost. `whole` is the union of the buckets, which are at least one. */
GZS_INLINE uint64_t merge_buckets_loop(struct merger *shared, size_t count, struct range *whole)
{
	struct merger merger = *shared;
	/* Levels fall from the bottom to the top, and a bucket's number has 16 bits. */
	struct subtree stack[18], *top = stack;
	merger.bin_count = 0;
	*top = (struct subtree){merger.buckets[0], UINT64_MAX, (uint64_t)merger.buckets[0].low, 0, UINT32_MAX};
	try_as_bin(&merger, top);
	for (const struct range *next = merger.buckets + 1;; next++) {
		const bool is_last = next == merger.buckets + count;
		const unsigned level = is_last ? UINT32_MAX : gzs_bit_length(next[-1].first ^ next->first);
		for (; top->level < level; top--) {
			top[-1].whole.high = top->whole.high;
			top[-1].whole.count += top->whole.count;
			top[-1].whole.last = top->whole.last;
			top[-1].cost += top->cost;
			try_as_bin(&merger, top - 1);
		}
		if (is_last)
			break;
		*++top = (struct subtree){*next, UINT64_MAX, (uint64_t)next[-1].high + 1, merger.bin_count, level};
		try_as_bin(&merger, top);
	}
	shared->bin_count = merger.bin_count;
	*whole = top->whole;
	return top->cost;
}
GZS_KERNEL(uint64_t, merge_buckets, (struct merger * shared, size_t count, struct range *whole), (shared, count, whole))

/* Any start that covers the range will do. The end of the last bin costs one bit, and a round one helps the next. */
static int64_t cheapest_start(const struct range *range, const int64_t *end_before)
{
	uint64_t span = gzs_low_mask(offset_bits(range));
	if (end_before && *end_before <= range->low && (uint64_t)range->high - (uint64_t)*end_before <= span)
		return *end_before;
	int64_t round = (int64_t)((uint64_t)range->low & ~span);
	return (uint64_t)range->high - (uint64_t)round <= span ? round : range->low;
}

static void describe_bins(const struct merger *merger, uint64_t centre, struct gzs_bins *bins, uint32_t *counts,
			  uint8_t *symbol_of)
{
	int64_t end = 0;
	bins->count = (unsigned)merger->bin_count;
	for (unsigned bin = 0; bin < bins->count; bin++) {
		const struct range *range = &merger->bins[bin];
		int64_t start = cheapest_start(range, bin ? &end : NULL);
		bins->lower[bin] = centre + (uint64_t)start;
		bins->bits[bin] = (uint8_t)offset_bits(range);
		end = (int64_t)((uint64_t)start + gzs_low_mask(bins->bits[bin]) + 1);
		counts[bin] = range->count;
		memset(symbol_of + range->first, (int)bin, range->last - range->first + 1);
	}
}

/* Whether nearly all words are in bins of one value near the centre, which decode fast however many they are. */
static bool is_mostly_plain(const struct merger *merger, const struct range *whole)
{
	uint64_t longest = 0;
	uint64_t run = 0;
	for (const struct range *bin = merger->bins; bin < merger->bins + merger->bin_count; bin++) {
		run = bin->low != bin->high ? 0 : (run && bin[-1].high + 1 == bin->low ? run : 0) + bin->count;
		longest = GZS_MAX(longest, run);
	}
	return 6 * longest > 5 * (uint64_t)whole->count;
}

/* Bins are made dearer until they are few enough. */
static uint64_t choose_ranges(const struct gzs_kernels *kernels, struct merger *merger, size_t bucket_count,
			      bool thorough)
{
	struct range whole;
	uint64_t cost;
	for (size_t most = 0; !most || merger->bin_count > most;) {
		if (most)
			merger->bin_cost =
				merger->bin_cost * merger->bin_count / most * merger->bin_count / most * 3 / 2;
		cost = merge_buckets(kernels, merger, bucket_count, &whole) + CODER_COST;
		most = thorough || is_mostly_plain(merger, &whole) ? GZS_MAX_BINS : GZS_FEW_BINS;
	}
	uint64_t flat_cost = (16 + (uint64_t)whole.count * offset_bits(&whole)) * GZS_BIT;
	if (cost < flat_cost)
		return cost;
	merger->bins[0] = whole;
	merger->bin_count = 1;
	return flat_cost;
}

bool gzs_binning_choose(struct gzs_search *search, const struct gzs_sequence *sequence, struct gzs_bins *bins,
			struct gzs_bin_census *census, uint8_t *symbols)
{
	size_t count = sequence->count;
	struct histogram histogram = {.centre = (uint64_t)gzs_sequence_centre(search->work->kernels, sequence),
				      .detail = GZS_MIN(GZS_MAX(gzs_bit_length(count), 7) / 2 - 2, 6)};
	histogram.side = 8 * sequence->width << histogram.detail;
	size_t size = 2 * (size_t)histogram.side;
	struct gzs_arena_mark mark = search->work->arena.top;
	histogram.bucket_of = gzs_search_take(search, count, sizeof *histogram.bucket_of);
	histogram.counts = gzs_search_take(search, size + 24, TALLIES * sizeof *histogram.counts);
	histogram.bounds = gzs_search_take(search, size, sizeof *histogram.bounds);
	struct range *buckets = gzs_search_take(search, 2 * size, sizeof *buckets);
	uint8_t *symbol_of = gzs_search_take(search, size, 1);
	if (!symbol_of)
		return false;
	place_words(search->work->kernels, &histogram, sequence);
	count_words(&histogram, count);
	bound_buckets(search, &histogram, sequence);
	size_t bucket_count = 0;
	for (uint32_t bucket = histogram.first; bucket <= histogram.last; bucket++) {
		buckets[bucket_count] = (struct range){histogram.bounds[bucket][0], histogram.bounds[bucket][1],
						       histogram.counts[bucket], bucket, bucket};
		bucket_count += histogram.counts[bucket] != 0;
	}
	struct merger merger = {.buckets = buckets,
				.bins = buckets + bucket_count,
				.log_total = gzs_log2((uint32_t)count),
				.bin_cost = (count > 2048 ? 12 : 7) * GZS_BIT};
	census->cost = choose_ranges(search->work->kernels, &merger, bucket_count,
				     is_thorough(search) || sequence->width == 8);
	describe_bins(&merger, histogram.centre, bins, census->counts, symbol_of);
	const uint16_t *bucket_of = histogram.bucket_of;
#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++)
		symbols[i] = symbol_of[bucket_of[i]];
	gzs_arena_release(&search->work->arena, mark);
	return true;
}
