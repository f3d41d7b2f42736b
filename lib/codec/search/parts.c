/* The move that gives parts of a sequence their own recipes. */
#include "codec/search/sequence.h"
#include "codec/transform/split.h"

#include <math.h>

#define LEAST_HALF 4096
#define LEAST_CHANNEL 1024
#define MOST_CHANNELS 64
#define NEIGHBOURS 24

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
static size_t count_channels(const struct gzs_sequence *sequence)
{
	size_t best = 1;
	size_t most_seams = 0;
	for (size_t channels = 2; channels <= GZS_MIN(sequence->count / LEAST_CHANNEL, MOST_CHANNELS); channels++) {
		size_t seams = 0;
		for (size_t i = 1; i < channels && sequence->count % channels == 0; i++)
			seams += is_seam(sequence, i * (sequence->count / channels));
		if (seams > most_seams && 3 * seams >= channels) {
			most_seams = seams;
			best = channels;
		}
	}
	return best;
}

/* Variant 1 takes halves, which may be halved again. */
bool gzs_move_parts(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant)
{
	size_t parts = !variant ? count_channels(sequence) : sequence->count >= (size_t)2 * LEAST_HALF ? 2 : 1;
	if (parts == 1)
		return false;
	size_t length = (sequence->count - 1) / parts + 1;
	gzs_split_write(search->out, length);
	for (size_t start = 0; start < sequence->count; start += length) {
		struct gzs_sequence part = gzs_sequence_below(search, sequence, gzs_sequence_at(sequence, start),
							      GZS_MIN(length, sequence->count - start));
		part.moves |= variant ? GZS_MOVE_BIT(PARTS) : 0;
		gzs_search_sequence(search, &part);
	}
	/* Channels that are alike do better with one set of tables. */
	search->in_doubt = !variant;
	return true;
}
