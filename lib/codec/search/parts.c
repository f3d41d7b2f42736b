/* The move that gives parts of a sequence their own recipes. */
#include "codec/search/sequence.h"
#include "codec/transform/split.h"

#include <math.h>

#define LEAST_HALF 4096
#define LEAST_CHANNEL 1024
#define MOST_CHANNELS 64
#define NEIGHBOURS 24
/* A channel of this many bytes spends only a few percent of them on its tables. */
#define LARGE_CHANNEL_BYTES 3000
#define SPOTS 64
#define DRAWS 256

static double value_at(const struct gzs_sequence *sequence, size_t index)
{
	int64_t word = gzs_sequence_get(sequence, index);
	if (!sequence->floats)
		return (double)word;
	return sequence->width == 8 ? gzs_f64_from_bits((uint64_t)word) : gzs_f32_from_bits((uint32_t)word);
}

static double step_before(const struct gzs_sequence *sequence, size_t index)
{
	return fabs(value_at(sequence, index) - value_at(sequence, index - 1));
}

static bool is_seam(const struct gzs_sequence *sequence, size_t index)
{
	double jump = step_before(sequence, index);
	for (size_t i = 1; i <= NEIGHBOURS; i++)
		if (step_before(sequence, index - i) >= jump || step_before(sequence, index + i) >= jump)
			return false;
	return jump > 0;
}

/* How many channels of equal length lie one after another, as in an array in Fortran order. 1 if no seams show. */
static size_t count_channels(const struct gzs_sequence *sequence, size_t *most_seams)
{
	size_t best = 1;
	for (size_t channels = 2; channels <= GZS_MIN(sequence->count / LEAST_CHANNEL, MOST_CHANNELS); channels++) {
		size_t seams = 0;
		for (size_t i = 1; i < channels && sequence->count % channels == 0; i++)
			seams += is_seam(sequence, i * (sequence->count / channels));
		if (seams > *most_seams && 3 * seams >= channels) {
			*most_seams = seams;
			best = channels;
		}
	}
	return best;
}

/* Whether some channel often has the word that an earlier one has in the same row, where it changes. */
static bool has_copied_channel(const struct gzs_sequence *sequence, size_t length)
{
	for (size_t start = length; start < sequence->count; start += length) {
		for (size_t earlier = 0; earlier < start; earlier += length) {
			size_t copied = 0;
			for (size_t spot = 0; spot < SPOTS; spot++) {
				const size_t row = 1 + spot * (length - 1) / SPOTS;
				const int64_t word = gzs_sequence_get(sequence, start + row);
				copied += word == gzs_sequence_get(sequence, earlier + row) &&
					  word != gzs_sequence_get(sequence, start + row - 1);
			}
			if (copied >= SPOTS / 8)
				return true;
		}
	}
	return false;
}

/* Pairs of equal words between `DRAWS` from `a` on and as many from `b` on, spread over `length`. */
static size_t count_equal_pairs(const struct gzs_sequence *sequence, size_t a, size_t b, size_t length)
{
	uint32_t hashes[2][DRAWS];
	for (size_t i = 0; i < 2 * (size_t)DRAWS; i++) {
		const uint64_t word = (uint64_t)gzs_sequence_get(sequence, (i % 2 ? b : a) + i * length / DRAWS / 2);
		hashes[i % 2][i / 2] = (uint32_t)(word ^ word >> 32);
	}
	uint32_t equal = 0;
	for (size_t i = 0; i < DRAWS; i++)
		for (size_t j = 0; j < DRAWS; j++)
			equal += hashes[0][i] == hashes[1][j];
	return equal;
}

/*
 * Whether the first two channels draw on one set of values, so large that one dictionary might save `bytes` over two.
 * The set has about DRAWS^2 / `within` values.
 */
static bool share_many_values(const struct gzs_sequence *sequence, size_t length, size_t bytes)
{
	const size_t within = count_equal_pairs(sequence, 0, 0, length);
	const size_t across = count_equal_pairs(sequence, 0, length, length);
	return within < DRAWS && within * bytes < (size_t)DRAWS * DRAWS * sequence->width && across > within / 4;
}

/*
 * Whether channels that took from `least_bytes` to `most_bytes` each are sure to do better apart than together. Those
 * that are short or alike gain from one set of tables, and a single seam may be chance.
 */
static bool are_distinct(const struct gzs_sequence *sequence, size_t length, size_t seams, size_t least_bytes,
			 size_t most_bytes)
{
	return seams >= 2 && least_bytes + most_bytes >= 2 * LARGE_CHANNEL_BYTES &&
	       most_bytes - least_bytes > GZS_MIN(least_bytes / 8, LARGE_CHANNEL_BYTES) &&
	       !has_copied_channel(sequence, length) &&
	       !share_many_values(sequence, length, (most_bytes - least_bytes) / 4);
}

/* Variant 1 takes halves, which may be halved again. */
bool gzs_move_parts(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	size_t seams = 0;
	size_t parts = !variant ? count_channels(sequence, &seams) : sequence->count >= (size_t)2 * LEAST_HALF ? 2 : 1;
	if (parts == 1)
		return false;
	size_t length = (sequence->count - 1) / parts + 1;
	gzs_split_write(search->out, length);
	size_t least_bytes = SIZE_MAX, most_bytes = 0;
	for (size_t start = 0; start < sequence->count; start += length) {
		const size_t before = search->out->size;
		struct gzs_sequence part = gzs_sequence_below(search, sequence, gzs_sequence_at(sequence, start),
							      GZS_MIN(length, sequence->count - start));
		part.moves |= variant ? GZS_MOVE_BIT(PARTS) : 0;
		gzs_search_sequence(search, &part);
		least_bytes = GZS_MIN(least_bytes, search->out->size - before);
		most_bytes = GZS_MAX(most_bytes, search->out->size - before);
	}
	search->in_doubt = !variant && (search->effort->thorough ||
					!are_distinct(sequence, length, seams, least_bytes, most_bytes));
	return true;
}
