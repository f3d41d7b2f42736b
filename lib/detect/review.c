#include "detect/review.h"

#include "block/records.h"
#include "codec/predict/adaptive.h"

#include <limits.h>
#include <math.h>

/* The adaptive filter can learn any shorter period, such as that of channels that each have a level of their own. */
#define TONE_MIN_PERIOD 16
/* The levels of fewer channels may lie on a sine wave by chance. */
#define SINE_MIN_PERIOD 6
#define TONE_MAX_CHANNELS 4
/* The long adaptive filter cuts so many words into just these lanes. */
#define TONE_LANES (GZS_ADAPTIVE_STAGES / GZS_ADAPTIVE_LONG)
#define TONE_LANE (15 * GZS_ADAPTIVE_TILE)
#define TONE_COUNT (TONE_LANES * TONE_LANE)
#define TONE_JUDGED (TONE_COUNT / 2)
#define REPEATS_MIN_BYTES 64
#define FIRST_TRIAL_BYTES 32768
#define FULL_TRIAL_ROWS 512

/* What the fields would cost with their suspicion. Gives up above `limit`. */
static int64_t score_of(const struct gzs_sample_rows *rows, const struct gzs_layout *layout, size_t lead, int64_t limit)
{
	int64_t score = 0;
	for (size_t i = 0; i < layout->field_count && score <= limit; i++) {
		struct gzs_field field = gzs_layout_field(layout, i);
		struct gzs_words words;
		gzs_words_gather(rows, lead + field.offset, rows->stride, field.big_endian, &words);
		struct gzs_field_cost rating = gzs_field_cost_of(rows->spots->kernels, &words, gzs_field_bytes(field));
		score += rating.cost + rating.suspicion + (int64_t)rows->count * GZS_BIT_COST / 2;
	}
	return score;
}

void gzs_review_packed(const struct gzs_spots *spots, struct gzs_division *division)
{
	size_t stride = division->layout.record_bytes;
	if (division->familiar || stride % 3 || division->clock < division->layout.field_count)
		return;
	struct gzs_sample_rows rows;
	gzs_sample_rows(spots, stride, &rows);
	int64_t least = score_of(&rows, &division->layout, division->lead_bytes, INT64_MAX);
	/* Fields of one width are far more common than a mixture. */
	least += division->layout.run_count > 1 ? least / 16 : -least / 16;
	for (size_t way = 0; way < 6; way++) {
		struct gzs_layout layout = {0};
		gzs_layout_add_field(&layout,
				     (struct gzs_field){.type = GZS_I32, .big_endian = way >= 3, .packed = true},
				     stride / 3);
		int64_t score = score_of(&rows, &layout, way % 3, least);
		if (score < least) {
			least = score;
			division->layout = layout;
			division->lead_bytes = way % 3;
			division->clock = layout.field_count;
		}
	}
}

static double value_at(struct gzs_field field, const uint8_t *at)
{
	uint64_t bits = gzs_field_load(field, at);
	if (field.type == GZS_F32 || field.type == GZS_F64) {
		double value = field.type == GZS_F64 ? gzs_f64_from_bits(bits) : gzs_f32_from_bits((uint32_t)bits);
		return fabs(value) < 0x1p100 ? value : 0;
	}
	return gzs_type_is_signed(field.type) ? (double)gzs_word_signed(bits, gzs_type_width(field.type))
					      : (double)bits;
}

/* The bits of the later half of each lane, by when the filter has learned. */
static unsigned bits_of(const uint32_t *words)
{
	unsigned bits = 0;
	for (size_t i = 0; i < TONE_COUNT; i++)
		bits += i % TONE_LANE >= TONE_LANE / 2 ? gzs_bit_length(gzs_zigzag((uint64_t)(int32_t)words[i])) : 0;
	return bits;
}

/*
 * What is left of the words as a sine wave, in which the two neighbours of a word add up to a fixed multiple of it,
 * plus a constant. The filter is slow to learn that from a wave with little noise.
 */
static void subtract_sine(const uint32_t *words, uint32_t *rest)
{
	double count = 0, sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0;
	for (size_t i = 0; i < TONE_COUNT; i++) {
		if (i % TONE_LANE < 2)
			continue;
		const double x = (int32_t)words[i - 1], y = (int32_t)(words[i - 2] + words[i]);
		count++;
		sum_x += x;
		sum_y += y;
		sum_xx += x * x;
		sum_xy += x * y;
	}
	/* The multiple is twice the cosine of the angle of one step, which is at most a sixth of a turn. */
	const double fitted = (sum_xy - sum_x * sum_y / count) / (fabs(sum_xx - sum_x * sum_x / count) + 1);
	const double multiple = GZS_MIN(GZS_MAX(fitted, 1), 2), constant = (sum_y - multiple * sum_x) / count;
	rest[0] = rest[1] = 0;
	for (size_t i = 2; i < TONE_COUNT; i++)
		rest[i] = words[i] + words[i - 2] - (uint32_t)(int32_t)(multiple * (int32_t)words[i - 1] + constant);
}

/*
 * How many more bits a channel takes when predicted from its last few values than from a period ago. INT_MAX unless
 * that prediction saves four bits a value, as it does not among channels whose levels are merely close.
 */
static int excess_as_curve(const struct gzs_spots *spots, const struct gzs_division *division, size_t channels)
{
	struct gzs_field field = gzs_layout_field(&division->layout, 0);
	size_t period = division->layout.record_bytes, step = channels * gzs_field_bytes(field);
	size_t records = (spots->bytes - division->lead_bytes - TONE_LANE * step) / period;
	double now[TONE_COUNT], before[TONE_COUNT], largest = 1e-30;
	for (size_t i = 0; i < TONE_COUNT; i++) {
		size_t lane = i / TONE_LANE, record = 1 + (records - 1) * (2 * lane + 1) / (2 * TONE_LANES);
		const uint8_t *at = spots->data + division->lead_bytes + record * period + i % TONE_LANE * step;
		now[i] = value_at(field, at);
		before[i] = value_at(field, at - period);
		largest = GZS_MAX(largest, GZS_MAX(fabs(now[i]), fabs(before[i])));
	}
	double scale = !gzs_type_is_float(field.type) && largest < 0x1p20 ? 1 : 0x1p20 / largest;
	uint32_t words[TONE_COUNT], changes[TONE_COUNT], swings[TONE_COUNT];
	for (size_t i = 0; i < TONE_COUNT; i++) {
		words[i] = (uint32_t)(int32_t)(now[i] * scale);
		changes[i] = words[i] - (uint32_t)(int32_t)(before[i] * scale);
	}
	for (size_t i = 0; i < TONE_COUNT; i++)
		swings[i] = words[i] - words[i - i % TONE_LANE + i * i % 251];
	const int swing_bits = (int)bits_of(swings);
	subtract_sine(words, swings);
	int bits = (int)bits_of(swings);
	if (period / step >= TONE_MIN_PERIOD) {
		const struct gzs_adaptive filter = {.order = GZS_ADAPTIVE_LONG, .memory = 8};
		gzs_adaptive_forward(spots->kernels, &filter, words, TONE_COUNT, words);
		bits = GZS_MIN(bits, (int)bits_of(words));
	}
	return bits + 4 * TONE_JUDGED < swing_bits ? bits - (int)bits_of(changes) : INT_MAX;
}

void gzs_review_tone(const struct gzs_spots *spots, struct gzs_division *division)
{
	const struct gzs_layout *layout = &division->layout;
	if (layout->run_count != 1 || spots->bytes < 4 * layout->record_bytes + 8 * TONE_LANE * TONE_MAX_CHANNELS)
		return;
	/* The filter has had little time to learn, and is allowed for that. */
	int least = TONE_JUDGED * 5 / 2;
	size_t best = 0;
	for (size_t channels = 1; channels <= TONE_MAX_CHANNELS; channels++) {
		if (layout->field_count % channels || layout->field_count / channels < SINE_MIN_PERIOD)
			continue;
		int excess = excess_as_curve(spots, division, channels);
		if (excess < least) {
			least = excess - TONE_JUDGED / 2;
			best = channels;
		}
	}
	if (!best)
		return;
	struct gzs_field field = gzs_layout_field(layout, 0);
	gzs_layout_reset(&division->layout, GZS_LAYOUT_RECORDS);
	gzs_layout_add_field(&division->layout, field, best);
	division->lead_bytes %= layout->record_bytes;
	division->clock = best;
}

/* What `bytes` in the middle take when coded, or SIZE_MAX. */
static size_t coded_bytes(struct gzs_work *work, const struct gzs_spots *spots, const struct gzs_division *division,
			  size_t bytes, struct gzs_buffer *out)
{
	size_t stride = division->layout.record_bytes, start = (spots->bytes - bytes) / 2;
	struct gzs_block_options options = {.level = GZS_LEVEL_DEFAULT};
	struct gzs_block_plan plan = {.bytes = bytes, .layout = division->layout, .doubtful = true};
	struct gzs_block_head head;
	start += (division->lead_bytes % stride + stride - start % stride) % stride;
	plan.bytes = GZS_MIN(bytes, spots->bytes - start) / stride * stride;
	struct gzs_arena_mark mark = work->arena.top;
	gzs_buffer_clear(out);
	enum gzs_status status = gzs_records_encode(work, &options, &plan, spots->data + start, &head, out);
	gzs_arena_release(&work->arena, mark);
	return status == GZS_OK ? out->size : SIZE_MAX;
}

/*
 * A series can be predicted from a record ago too, so true channels cost about the same either way. The series must do
 * far better, and on enough rows for the channels to have paid for their columns.
 */
void gzs_review_repeats(struct gzs_work *work, const struct gzs_spots *spots, const struct gzs_division *series,
			struct gzs_division *division)
{
	size_t stride = division->layout.record_bytes;
	if (stride <= REPEATS_MIN_BYTES || series->layout.field_count != 1)
		return;
	struct gzs_buffer out = {0};
	bool wins = true;
	for (size_t round = 0, last = 0; wins && round < 2 && last < spots->bytes; round++) {
		size_t bytes = last = GZS_MIN(spots->bytes, round ? GZS_MAX(FULL_TRIAL_ROWS * stride, 8 * last)
								  : GZS_MAX(FIRST_TRIAL_BYTES, 16 * stride));
		wins = coded_bytes(work, spots, series, bytes, &out) <
		       coded_bytes(work, spots, division, bytes, &out) / 4 * 3;
	}
	gzs_buffer_free(&out);
	if (wins)
		*division = *series;
}
