/*
 * Words are counted in buckets of their distance from the centre: one value wide near it, and then a fixed number to
 * each doubling. Those nest by halves, so merging them bottom-up finds bins whose sizes are powers of two, which waste
 * no offset bits, in time that is linear in the buckets.
 */
#include "codec/search/binning.h"

#include "codec/search/estimate.h"
#include "cpu/cpu.h"

/* The lanes' states and the fields that one bin alone does without. */
#define CODER_COST (48 * GZS_BIT)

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
	/* gzs_log_bucket by way of a float's exponent. Clearing a middle bit keeps the conversion from rounding up. */
	for (size_t i = 0, end = sequence->width == 4 ? count : 0; i < end; i++) {
		int32_t distance = (int32_t)(narrow[i] - (uint32_t)centre);
		int32_t size = distance ^ distance >> 31;
		int32_t bucket = (int32_t)((gzs_f32_bits((float)(size & ~(size >> 12))) >> (23 - detail)) -
					   ((126 + detail) << detail));
		bucket_of[i] = (uint16_t)(side + ((size < 1 << detail ? size : bucket) ^ distance >> 31));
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
GZS_KERNEL_VOID(place_words, (struct histogram * histogram, const struct gzs_sequence *sequence), (histogram, sequence))

/* The lowest and highest word in each bucket, or with `far_only` in those that are more than one value wide. */
GZS_INLINE void bound_buckets(unsigned width, bool far_only, struct histogram histogram, const void *words,
			      size_t count)
{
	uint32_t exact = 2U << histogram.detail;
	for (size_t i = 0; i < count; i++) {
		uint32_t bucket = histogram.bucket_of[i];
		if (far_only && bucket - (histogram.side - exact) < 2 * exact)
			continue;
		int64_t distance = gzs_word_signed(gzs_word_get(words, width, i) - histogram.centre, width);
		int64_t *bounds = histogram.bounds[bucket];
		int64_t low = bounds[0];
		int64_t high = bounds[1];
		bounds[0] = GZS_MIN(low, distance);
		bounds[1] = GZS_MAX(high, distance);
	}
}

static void count_words(struct histogram *histogram, const struct gzs_sequence *sequence)
{
	/* Two tallies, so that a run of one bucket does not wait on its own count. */
	uint32_t *counts = histogram->counts;
	uint32_t *odd_counts = counts + 2 * (size_t)histogram->side + 8;
	size_t bytes = (histogram->last - histogram->first + 1) * sizeof *counts;
	memset(counts + histogram->first, 0, bytes);
	memset(odd_counts + histogram->first, 0, bytes);
	const uint16_t *bucket_of = histogram->bucket_of;
	size_t count = sequence->count;
	for (size_t i = 0; i + 1 < count; i += 2) {
		counts[bucket_of[i]]++;
		odd_counts[bucket_of[i + 1]]++;
	}
	counts[bucket_of[count - 1]] += count % 2;
	size_t far = 0;
	int64_t exact = 2 << histogram->detail;
	for (uint32_t bucket = histogram->first; bucket <= histogram->last; bucket++) {
		int64_t distance = (int64_t)bucket - histogram->side;
		bool near = distance >= -exact && distance < exact;
		counts[bucket] += odd_counts[bucket];
		far += near ? 0 : counts[bucket];
		histogram->bounds[bucket][0] = near ? distance : INT64_MAX;
		histogram->bounds[bucket][1] = near ? distance : INT64_MIN;
	}
	if (far > count / 16)
		GZS_BY_WIDTH(sequence->width, bound_buckets, false, *histogram, sequence->words, count);
	else if (far)
		GZS_BY_WIDTH(sequence->width, bound_buckets, true, *histogram, sequence->words, count);
}

static unsigned offset_bits(const struct range *range)
{
	return gzs_bit_length((uint64_t)range->high - (uint64_t)range->low);
}

/* A bin that is narrower than its buckets must spell out where it starts. */
static uint64_t cost_as_bin(const struct merger *merger, const struct range *range, uint64_t end_before)
{
	unsigned bits = offset_bits(range);
	unsigned gap_bits = gzs_bit_length((uint64_t)range->low - end_before);
	uint64_t place_cost = gap_bits > bits ? (gap_bits + 4) * GZS_BIT : 0;
	return merger->bin_cost + place_cost +
	       range->count * (merger->log_total - gzs_log2(range->count) + bits * GZS_BIT);
}

/* Appends the best bins for buckets `start` up to `end`, and returns their cost. `whole` is their union. */
static uint64_t merge_buckets(struct merger *merger, size_t start, size_t end, struct range *whole)
{
	const struct range *buckets = merger->buckets;
	size_t bins_before = merger->bin_count;
	uint64_t split_cost = UINT64_MAX;
	*whole = buckets[start];
	if (end - start > 1) {
		/* The halves part at the highest bit in which the buckets' numbers differ. */
		uint32_t boundary =
			buckets[end - 1].first &
			~(uint32_t)gzs_low_mask(gzs_bit_length(buckets[start].first ^ buckets[end - 1].first) - 1);
		size_t middle = start + GZS_MIN(boundary - buckets[start].first, end - start - 1);
		while (buckets[middle - 1].first >= boundary)
			middle--;
		struct range upper;
		split_cost = merge_buckets(merger, start, middle, whole);
		split_cost += merge_buckets(merger, middle, end, &upper);
		*whole = (struct range){whole->low, upper.high, whole->count + upper.count, whole->first, upper.last};
	}
	uint64_t cost =
		cost_as_bin(merger, whole, start ? (uint64_t)buckets[start - 1].high + 1 : (uint64_t)whole->low);
	if (cost > split_cost)
		return split_cost;
	merger->bins[bins_before] = *whole;
	merger->bin_count = bins_before + 1;
	return cost;
}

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
static uint64_t choose_ranges(struct merger *merger, size_t bucket_count, bool thorough)
{
	struct range whole;
	uint64_t cost;
	for (size_t most = 0; !most || merger->bin_count > most;) {
		if (most)
			merger->bin_cost =
				merger->bin_cost * merger->bin_count / most * merger->bin_count / most * 3 / 2;
		merger->bin_count = 0;
		cost = merge_buckets(merger, 0, bucket_count, &whole) + CODER_COST;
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
	histogram.counts = gzs_search_take(search, 2 * size + 8, sizeof *histogram.counts);
	histogram.bounds = gzs_search_take(search, size, sizeof *histogram.bounds);
	struct range *buckets = gzs_search_take(search, 2 * size, sizeof *buckets);
	uint8_t *symbol_of = gzs_search_take(search, size, 1);
	if (!symbol_of)
		return false;
	place_words(search->work->kernels, &histogram, sequence);
	count_words(&histogram, sequence);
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
	census->cost = choose_ranges(&merger, bucket_count, search->effort->thorough || sequence->width == 8);
	describe_bins(&merger, histogram.centre, bins, census->counts, symbol_of);
	const uint16_t *bucket_of = histogram.bucket_of;
#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++)
		symbols[i] = symbol_of[bucket_of[i]];
	gzs_arena_release(&search->work->arena, mark);
	return true;
}
