/*
 * The spans of records that hold a burst of samples of each channel, perhaps after a small header: the traces of SEG-Y,
 * the chunks of TDMS, the pages of many recorders. As one series they jump at the same places in every period.
 */
#include "codec/transform/floats.h"
#include "detect/structure.h"

/* Jumps are sought among so many values, and compared with so many after them. */
#define MOST_VALUES ((size_t)1 << 18)
#define MOST_JUMPS 2048
#define JUMP_REACH 48
#define LEAST_PERIOD 24
#define MOST_PERIOD 32768
#define LEAST_PERIODS 6
#define SAMPLED_PERIODS 48
/* A shorter stretch between jumps is part of a header. */
#define LEAST_BURST 16
/* A change of channel is a slight jump. The rows of a grid end in such jumps too, and only headers make sharp ones. */
#define SLIGHT_BITS 3
#define SHARP_BITS 10
#define MOST_SEGMENTS 256
#define MOST_CHANNELS 256

struct series {
	const uint8_t *at;
	struct gzs_field field;
	unsigned bytes; /* of a value */
	size_t count;
	unsigned margin; /* the bits by which a jump exceeds a usual step */
};

/* A stretch of the period. */
struct segment {
	size_t start, count;
	bool is_burst;
	size_t track;
};

struct cycle {
	size_t period;
	size_t first; /* the value at which a segment first starts */
	size_t segment_count;
	struct segment segments[MOST_SEGMENTS];
};

static uint64_t value_at(const struct series *series, size_t index)
{
	uint64_t bits = gzs_field_load(series->field, series->at + index * series->bytes);
	return gzs_type_is_float(series->field.type) ? gzs_order_word(bits, series->bytes) : bits;
}

static unsigned bits_apart(const struct series *series, uint64_t a, uint64_t b)
{
	return gzs_bit_length(gzs_zigzag((uint64_t)gzs_word_signed(a - b, gzs_type_width(series->field.type))));
}

static unsigned bits_between(const struct series *series, size_t a, size_t b)
{
	return bits_apart(series, value_at(series, a), value_at(series, b));
}

/* The places where a step exceeds each of the six before it by the margin. */
static size_t find_jumps(const struct series *series, uint32_t *jumps)
{
	size_t start = (series->count - GZS_MIN(series->count, MOST_VALUES)) / 2, end = series->count - start,
	       count = 0;
	uint64_t recent = UINT64_MAX, last = 0;
	for (size_t i = start; i < end && count < MOST_JUMPS; i++) {
		uint64_t value = value_at(series, i);
		unsigned bits = bits_apart(series, value, last), most = 0;
		for (unsigned back = 0; back < 6; back++)
			most = GZS_MAX(most, (uint8_t)(recent >> 8 * back));
		if (bits >= most + series->margin)
			jumps[count++] = (uint32_t)i;
		recent = recent << 8 | bits;
		last = value;
	}
	return count;
}

/* The shortest distance at which jumps recur about as often as at any, or 0. */
static size_t find_period(const uint32_t *jumps, size_t count, uint16_t *votes)
{
	size_t most = 0;
	for (size_t i = 0; i < count; i++)
		for (size_t j = i + 1; j < GZS_MIN(count, i + JUMP_REACH) && jumps[j] - jumps[i] < MOST_PERIOD; j++) {
			size_t distance = jumps[j] - jumps[i];
			votes[distance] = (uint16_t)(votes[distance] + (distance >= LEAST_PERIOD));
			most = GZS_MAX(most, votes[distance]);
		}
	/* Chance gives every short distance about the same number of votes. */
	size_t span = count ? jumps[count - 1] - jumps[0] + 1 : 1, chance = count * count / span;
	for (size_t period = LEAST_PERIOD; period < MOST_PERIOD && most >= LEAST_PERIODS + 4 * chance; period++)
		if ((size_t)votes[period] * 3 >= most * 2)
			return period;
	return 0;
}

/*
 * Sets bits[i] to what the value at i in the period takes after its neighbour, summed over some periods. Returns the
 * least sum that counts as a jump. A value that equals the one a period before is part of a header, and gets that too.
 */
static unsigned fold(const struct series *series, size_t period, uint16_t *bits)
{
	size_t periods = series->count / period - 1, sampled = GZS_MIN(periods, SAMPLED_PERIODS), counts[65] = {0};
	for (size_t at = 0; at < period; at++) {
		unsigned sum = 0, repeats = 0;
		for (size_t row = 0; row < sampled; row++) {
			size_t index = (1 + row * periods / sampled) * period + at;
			sum += bits_between(series, index, index - 1);
			repeats += value_at(series, index) == value_at(series, index - period);
		}
		bits[at] = (uint16_t)(repeats * 8 >= sampled * 7 && series->margin == SLIGHT_BITS ? 64 * sampled : sum);
		counts[sum / GZS_MAX(sampled, 1)]++;
	}
	unsigned median = 0;
	for (size_t below = counts[0]; below * 2 < period;)
		below += counts[++median];
	return (median + series->margin - 1) * (unsigned)sampled;
}

/* A burst starts at a jump and is followed by none for a while. All else is header. False if there is no burst. */
static bool find_segments(const uint16_t *bits, unsigned jump, struct cycle *cycle)
{
	size_t period = cycle->period, bursts = 0;
	cycle->first = 0;
	while (cycle->first < period &&
	       (bits[cycle->first] < jump || bits[(cycle->first + period - 1) % period] >= jump))
		cycle->first++;
	cycle->segment_count = 0;
	for (size_t start = 0, end; cycle->first < period && start < period; start = end) {
		for (end = start + 1; end < period && bits[(cycle->first + end) % period] < jump;)
			end++;
		bool is_burst = end - start >= LEAST_BURST;
		struct segment *last = cycle->segment_count ? &cycle->segments[cycle->segment_count - 1] : NULL;
		if (last && !last->is_burst && !is_burst)
			last->count += end - start;
		else if (cycle->segment_count < MOST_SEGMENTS)
			cycle->segments[cycle->segment_count++] = (struct segment){start, end - start, is_burst, 0};
		else
			return false;
		bursts += is_burst;
	}
	return bursts > 0;
}

/* Bursts may take turns among channels. Each then goes on from where the last of its channel ended. */
static size_t count_channels(const struct series *series, const struct cycle *cycle, const struct segment *burst)
{
	size_t periods = (series->count - cycle->first) / cycle->period, most = GZS_MIN(periods / 4, MOST_CHANNELS);
	size_t best = 1, sampled = GZS_MIN(periods - most, 128), least = SIZE_MAX;
	for (size_t channels = 1; channels <= most; channels++) {
		size_t sum = 0;
		for (size_t row = 0; row < sampled; row++) {
			size_t start = cycle->first + (periods - 1 - row) * cycle->period + burst->start;
			sum += bits_between(series, start, start - channels * cycle->period + burst->count - 1);
		}
		if (sum + sampled / 2 < least) {
			least = sum;
			best = channels;
		}
	}
	return best;
}

/* Repeats the segments, so that each channel has one of its own. */
static void unroll(struct cycle *cycle, size_t times)
{
	size_t count = cycle->segment_count;
	if (count * times > MOST_SEGMENTS)
		return;
	for (size_t i = count; i < count * times; i++) {
		cycle->segments[i] = cycle->segments[i - count];
		cycle->segments[i].start += cycle->period;
	}
	cycle->segment_count *= times;
	cycle->period *= times;
}

/* Bursts of one length are the fields of one inner block. Headers of one length are its records. */
static enum gzs_status add_parts(struct gzs_work *work, const struct series *series, struct cycle *cycle,
				 struct gzs_structure *structure)
{
	gzs_structure_add_part(structure, (struct gzs_part){.track_count = 1, .coding = GZS_PART_BYTES});
	for (struct segment *first = cycle->segments, *end = first + cycle->segment_count; first < end; first++) {
		if (first->track)
			continue;
		struct gzs_part part = {
			.track_count = 1, .coding = GZS_PART_MESSAGES, .stride = first->count * series->bytes};
		size_t count = 0;
		for (struct segment *other = first; other < end; other++)
			if (other->count == first->count && other->is_burst == first->is_burst)
				other->track = structure->map.track_count + (first->is_burst ? count++ : 0);
		if (first->is_burst) {
			struct gzs_layout *layout = gzs_arena_take_zeroed(&work->arena, 1, sizeof *layout);
			if (!layout)
				return GZS_NO_MEMORY;
			gzs_layout_add_field(layout, series->field, count);
			part = (struct gzs_part){.track_count = count, .coding = GZS_PART_PLANES, .layout = layout};
		}
		gzs_structure_add_part(structure, part);
	}
	return GZS_OK;
}

/* A layout of few fields is true channels. One of many may be a whole period, whose longest run is then the samples. */
static bool find_series(const struct gzs_block_plan *plan, const uint8_t *raw, struct series *series)
{
	const struct gzs_layout *layout = &plan->layout;
	if (layout->kind != GZS_LAYOUT_RECORDS || (layout->field_count > 1 && layout->field_count < 2 * LEAST_PERIOD))
		return false;
	size_t longest = 0;
	for (size_t run = 0, index = 0; run < layout->run_count; index += layout->runs[run++].count)
		if (layout->runs[run].count > longest) {
			longest = layout->runs[run].count;
			series->field = gzs_layout_field(layout, index);
		}
	series->bytes = gzs_field_bytes(series->field);
	size_t start = GZS_MIN((plan->lead_bytes + series->field.offset) % series->bytes, plan->bytes);
	series->field.offset = 0;
	series->at = raw + start;
	series->count = (plan->bytes - start) / series->bytes;
	return series->count >= 4096;
}

static bool find_cycle(const struct series *series, uint32_t *jumps, uint16_t *sums, struct cycle *cycle)
{
	memset(sums, 0, MOST_PERIOD * sizeof *sums);
	cycle->period = find_period(jumps, find_jumps(series, jumps), sums);
	if (!cycle->period || series->count / cycle->period < LEAST_PERIODS ||
	    !find_segments(sums, fold(series, cycle->period, sums), cycle))
		return false;
	unroll(cycle, count_channels(series, cycle, &cycle->segments[!cycle->segments[0].is_burst]));
	return cycle->segment_count > 1;
}

enum gzs_status gzs_find_bursts(struct gzs_work *work, const struct gzs_block_plan *plan, const uint8_t *raw,
				struct gzs_structure *structure)
{
	struct series series = {.margin = SLIGHT_BITS};
	if (!find_series(plan, raw, &series))
		return GZS_OK;
	uint32_t *jumps = gzs_arena_take(&work->arena, MOST_JUMPS, sizeof *jumps);
	uint16_t *sums = gzs_arena_take(&work->arena, MOST_PERIOD, sizeof *sums);
	struct cycle *cycle = gzs_arena_take(&work->arena, 1, sizeof *cycle);
	if (!jumps || !sums || !cycle)
		return GZS_NO_MEMORY;
	if (!find_cycle(&series, jumps, sums, cycle)) {
		series.margin = SHARP_BITS;
		if (!find_cycle(&series, jumps, sums, cycle))
			return GZS_OK;
	}
	size_t periods = (series.count - cycle->first) / cycle->period;
	size_t lead = (size_t)(series.at - raw) + cycle->first * series.bytes;
	GZS_TRY(gzs_structure_init(work, periods * cycle->segment_count + 2, cycle->segment_count + 1, structure));
	GZS_TRY(add_parts(work, &series, cycle, structure));
	gzs_structure_add_span(structure, 0, lead);
	for (size_t i = 0; i < periods * cycle->segment_count; i++) {
		const struct segment *segment = &cycle->segments[i % cycle->segment_count];
		gzs_structure_add_span(structure, segment->track, segment->count * series.bytes);
	}
	gzs_structure_add_span(structure, 0, plan->bytes - lead - periods * cycle->period * series.bytes);
	return GZS_OK;
}
