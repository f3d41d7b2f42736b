#include "layout/period.h"

#include "cpu/period_avx2.h"
#include "layout/fields.h"

#define PIECES_PER_SPOT 4
#define SHORTLIST 8

/* Roughly the half bits that a difference takes. The cap keeps bytes of noise from drowning the others. */
static const uint8_t distance_costs[GZS_DISTANCE_MAX + 1] = {0, 4, 6, 7, 8, 8, 9, 9, 10, 10, 10, 10, 11, 11, 11, 13};

struct pieces {
	bool avx2;
	size_t count;
	const uint8_t *starts[GZS_SAMPLE_MAX_SPOTS * PIECES_PER_SPOT];
};

static uint32_t portable_distance(const struct pieces *pieces, size_t lag)
{
	uint32_t total = 0;
	for (size_t piece = 0; piece < pieces->count; piece++)
		for (size_t i = 0; i < GZS_PIECE_BYTES; i++) {
			int step = (int8_t)(pieces->starts[piece][i] - pieces->starts[piece][i + lag]);
			total += distance_costs[GZS_MIN(GZS_MAX(step, -step), GZS_DISTANCE_MAX)];
		}
	return total;
}

static uint32_t distance(const struct pieces *pieces, size_t lag)
{
	return GZS_PICK(pieces->avx2, gzs_period_distance_avx2(pieces->starts, pieces->count, lag, distance_costs),
			portable_distance(pieces, lag));
}

/* One piece at each spot, then a second behind each, and so on: any first few cover the whole sample. */
static void take_pieces(const struct gzs_sample *sample, size_t longest_lag, struct pieces *pieces)
{
	size_t places = sample->bytes - longest_lag - GZS_PIECE_BYTES + 1, spots = sample->spot_count;
	pieces->avx2 = sample->avx2;
	pieces->count = spots * PIECES_PER_SPOT;
	for (size_t i = 0; i < pieces->count; i++) {
		size_t at = sample->spots[i * 5 % spots] + i / spots * GZS_PIECE_BYTES;
		pieces->starts[i] = sample->data + (at < places ? at : at % places);
	}
}

struct candidate {
	size_t lag;
	uint32_t distance;
};

/* Keeps `list` in order of distance; of equals, the first to come stays ahead. */
static void shortlist(struct candidate *list, struct candidate candidate)
{
	size_t i = SHORTLIST;
	for (; i > 0 && candidate.distance < list[i - 1].distance; i--)
		list[i] = list[i - 1];
	list[i] = candidate;
}

size_t gzs_period_find(const struct gzs_sample *sample)
{
	size_t most = sample->thorough ? GZS_FIELDS_MAX_STRIDE : GZS_FIELDS_MAX_STRIDE / 4;
	size_t longest = GZS_MIN(most, sample->bytes / 4);
	struct pieces pieces;
	take_pieces(sample, longest, &pieces);
	size_t all_pieces = pieces.count;

	struct candidate list[SHORTLIST + 1];
	for (size_t i = 0; i < SHORTLIST; i++)
		list[i] = (struct candidate){8, UINT32_MAX};
	pieces.count = sample->thorough ? 16 : 8;
	/* Long records are of wide fields: the step grows from 1 to 8. */
	for (size_t lag = 3, step = 1; lag <= longest; lag += step) {
		shortlist(list, (struct candidate){lag, distance(&pieces, lag)});
		step *= lag == step * most / 8 ? 2 : 1;
	}

	pieces.count = all_pieces;
	struct candidate best = {8, UINT32_MAX};
	for (size_t lag = 1; lag <= 8; lag *= 2)
		best.distance = GZS_MIN(best.distance, distance(&pieces, lag));
	list[SHORTLIST].lag = 16;
	for (size_t i = 0; i <= SHORTLIST; i++) {
		/* Among so many, some lag wins by chance; and the longer the record, the dearer a closer look. */
		uint32_t found = distance(&pieces, list[i].lag);
		found += found * gzs_bit_length(list[i].lag) / 256 + 1;
		if (found < best.distance && 8 % list[i].lag)
			best = (struct candidate){list[i].lag, found};
	}
	return best.lag;
}
