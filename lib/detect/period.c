#include "detect/period.h"

#include "cpu/cpu.h"
#include "cpu/records_model.h"
#include "detect/division.h"

#define PIECES_PER_SPOT 4
#define SHORTLIST 8
#define USUAL_MAX_BYTES 32

/* Roughly the half bits that a difference takes. The cap keeps bytes of noise from drowning the others. */
static const uint8_t distance_costs[GZS_DISTANCE_MAX + 1] = {0, 4, 6, 7, 8, 8, 9, 9, 10, 10, 10, 10, 11, 11, 11, 13};

struct pieces {
	const struct gzs_kernels *kernels;
	size_t count;
	const uint8_t *starts[GZS_SAMPLE_MAX_SPOTS * PIECES_PER_SPOT];
};

static uint32_t portable_distance(const struct pieces *pieces, size_t lag)
{
	uint32_t total = 0;
	for (size_t piece = 0; piece < pieces->count; piece++)
		for (size_t i = 0; i < GZS_PIECE_BYTES; i++) {
			unsigned step = (uint8_t)(pieces->starts[piece][i] - pieces->starts[piece][i + lag]);
			total += distance_costs[GZS_MIN(GZS_MIN(step, 256 - step), GZS_DISTANCE_MAX)];
		}
	return total;
}

static uint32_t distance(const struct pieces *pieces, size_t lag)
{
	return pieces->kernels->period_distance
		       ? pieces->kernels->period_distance(pieces->starts, pieces->count, lag, distance_costs)
		       : portable_distance(pieces, lag);
}

/* One piece at each spot, then a second behind each, and so on: any first few cover the whole sample. */
static void take_pieces(const struct gzs_spots *spots, size_t longest_lag, struct pieces *pieces)
{
	size_t places = spots->bytes - longest_lag - GZS_PIECE_BYTES + 1, count = spots->count;
	pieces->kernels = spots->kernels;
	pieces->count = count * PIECES_PER_SPOT;
	for (size_t i = 0; i < pieces->count; i++) {
		size_t at = spots->at[i * 5 % count] + i / count * GZS_PIECE_BYTES;
		pieces->starts[i] = spots->data + (at < places ? at : at % places);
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

/* The best lag that does not divide 8, if it is better than `to_beat`; else 0. */
static size_t find_best_lag(struct pieces *pieces, bool thorough, size_t longest, uint32_t to_beat)
{
	struct candidate list[SHORTLIST + 1], best = {0, to_beat};
	for (size_t i = 0; i < SHORTLIST; i++)
		list[i] = (struct candidate){8, UINT32_MAX};
	size_t all_pieces = pieces->count, fine = thorough ? 512 : 128;
	pieces->count = thorough ? 16 : 8;
	/* Long records are of wide fields: the step grows from 1 to 8. */
	for (size_t lag = 3, step = 1; lag <= longest; lag += step) {
		shortlist(list, (struct candidate){lag, distance(pieces, lag)});
		step *= lag == step * fine ? 2 : 1;
	}
	pieces->count = all_pieces;
	/* Runs of like bytes favour every short lag, so one below 8 has to beat those that divide 8. */
	uint32_t nearest = UINT32_MAX;
	for (size_t lag = 1; lag < 8; lag *= 2) {
		uint32_t found = distance(pieces, lag);
		nearest = GZS_MIN(nearest, found);
	}
	/* The first look was too short to trust, and the usual sizes get a second in any case. */
	for (size_t i = 0; i < SHORTLIST + USUAL_MAX_BYTES / 4; i++) {
		size_t lag = i < SHORTLIST ? list[i].lag : 4 * (i - SHORTLIST + 1);
		if (8 % lag == 0 || lag > longest)
			continue;
		/* Among so many, some lag wins by chance; and the longer the record, the dearer a closer look. */
		uint32_t found = distance(pieces, lag);
		found += found * gzs_bit_length(lag) * (lag > 64 ? gzs_bit_length(lag) : 2) / 512 + 1;
		if (found < best.distance && (lag > 8 || found < nearest))
			best = (struct candidate){lag, found};
	}
	return best.lag;
}

size_t gzs_periods_find(const struct gzs_spots *spots, size_t periods[GZS_PERIODS_MAX])
{
	size_t most = spots->thorough ? GZS_DIVISION_MAX_STRIDE : GZS_DIVISION_MAX_STRIDE / 4;
	size_t longest = GZS_MIN(most, spots->bytes / 6), count = 0;
	struct pieces pieces;
	take_pieces(spots, longest, &pieces);
	uint32_t least = distance(&pieces, 8);
	size_t best = find_best_lag(&pieces, spots->thorough, longest, least);
	for (size_t lag = 3; lag <= best / 2 && count + 1 < GZS_PERIODS_MAX; lag++) {
		uint32_t found = best % lag == 0 && 8 % lag ? distance(&pieces, lag) : UINT32_MAX;
		if (found < least - least / 64) {
			least = found;
			while (count > 0 && lag % periods[count - 1])
				count--;
			periods[count++] = lag;
		}
	}
	periods[count] = best;
	return count + (best != 0);
}
