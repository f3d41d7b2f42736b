/*
 * The spans of a file that holds arrays of several types among its headers, as NetCDF, HDF5, MATLAB and FITS files do.
 * Probes find the layouts that occur; each window gets the reading that makes the cheapest path through the block;
 * arrays of one reading are parted where their traits jump; and like pieces are joined.
 */
#include "detect/detect.h"
#include "detect/is_text.h"
#include "detect/reading.h"
#include "detect/structure.h"

#include <stdlib.h>

#define LEAST_BYTES 16384
#define MOST_WINDOWS 1024
#define LEAST_WINDOW_BYTES 1024
#define SAMPLE_BYTES 384
#define PROBE_BYTES 8192
#define EVEN_PROBES 24
#define FURTHER_PROBES 40
#define MOST_READINGS 32
#define MOST_TRACKS 64
/* In bytes: what a change of reading must save, and more for each field that then needs a column. */
#define SWITCH_BYTES 200
#define FIELD_BYTES 12
/* The windows on each side of a seam: few if the traits are steady, and more if they are noisy. */
#define SIDE 4
#define WIDE_SIDE 16
/* Arrays whose traits are closer than this are alike. */
#define LIKE (GZS_BIT_COST * 3 / 4)
/* Boundaries are sought in steps of this. */
#define STEP_BYTES 16

struct piece {
	size_t start; /* a window at first, and then a byte */
	size_t reading;
	struct gzs_traits traits;
	size_t track;
};

struct finder {
	struct gzs_work *work;
	const uint8_t *raw;
	size_t bytes;
	size_t window_bytes;
	size_t windows;
	size_t reading_count;
	struct gzs_reading readings[MOST_READINGS];
	int32_t usual_costs[MOST_READINGS]; /* where each was found */
	struct gzs_traits traits[MOST_READINGS][MOST_WINDOWS];
	uint8_t came_from[MOST_WINDOWS][MOST_READINGS];
	uint8_t path[MOST_WINDOWS];
	size_t piece_count;
	struct piece pieces[MOST_WINDOWS];
};

static void add_reading(struct finder *finder, const struct gzs_reading *reading, size_t window)
{
	size_t index = 0;
	while (index < finder->reading_count && !gzs_reading_equal(&finder->readings[index], reading))
		index++;
	if (index == MOST_READINGS)
		return;
	if (index == finder->reading_count) {
		finder->readings[finder->reading_count++] = *reading;
		for (size_t i = 0; i < finder->windows; i++) {
			size_t from = i * finder->window_bytes + (finder->window_bytes - SAMPLE_BYTES) / 2;
			finder->traits[index][i] =
				gzs_reading_traits(reading, finder->raw, finder->bytes, from, from + SAMPLE_BYTES);
		}
	}
	finder->usual_costs[index] = GZS_MAX(finder->usual_costs[index], finder->traits[index][window].cost);
}

static enum gzs_status add_layout(struct finder *finder, const struct gzs_layout *layout, size_t lead_bytes,
				  size_t window)
{
	struct gzs_reading reading;
	if (layout->kind != GZS_LAYOUT_RECORDS)
		return GZS_OK;
	if (!gzs_reading_init(&finder->work->arena, layout, lead_bytes, &reading))
		return GZS_NO_MEMORY;
	add_reading(finder, &reading, window);
	return GZS_OK;
}

static enum gzs_status probe(struct finder *finder, size_t window, size_t bytes)
{
	size_t at = GZS_MIN(window * finder->window_bytes, finder->bytes - bytes);
	struct gzs_guess guess;
	if (gzs_is_text(finder->raw + at, bytes) == GZS_IS_TEXT)
		return GZS_OK;
	gzs_detect_records(finder->work, finder->raw + at, bytes, false, false, &guess);
	return add_layout(finder, &guess.layout, at + guess.lead_bytes, window);
}

static bool is_explained(const struct finder *finder, size_t window)
{
	for (size_t i = 0; i < finder->reading_count; i++)
		if (finder->traits[i][window].cost <= finder->usual_costs[i] + GZS_BIT_COST / 2)
			return true;
	return false;
}

static enum gzs_status find_readings(struct finder *finder, const struct gzs_block_plan *plan)
{
	add_reading(finder, &(struct gzs_reading){0}, 0);
	finder->usual_costs[0] = 3 * GZS_BIT_COST;
	GZS_TRY(add_layout(finder, &plan->layout, plan->lead_bytes, finder->windows / 2));
	size_t probes = GZS_MIN(finder->bytes / PROBE_BYTES, EVEN_PROBES);
	for (size_t i = 0; i < probes; i++)
		GZS_TRY(probe(finder, finder->windows * (2 * i + 1) / (2 * probes), PROBE_BYTES));
	probes = 0;
	for (size_t window = 0; window + 1 < finder->windows && probes < FURTHER_PROBES; window++) {
		if (is_explained(finder, window) || is_explained(finder, window + 1))
			continue;
		GZS_TRY(probe(finder, window + 1, 2 * LEAST_WINDOW_BYTES));
		window += probes++;
	}
	return GZS_OK;
}

/* Viterbi's algorithm. */
static void find_path(struct finder *finder)
{
	int64_t totals[MOST_READINGS] = {0};
	size_t best = 0;
	for (size_t window = 0; window < finder->windows; window++) {
		int64_t least = totals[best];
		size_t before = best;
		for (size_t i = 0; i < finder->reading_count; i++) {
			int64_t entered =
				least + (SWITCH_BYTES + FIELD_BYTES * (int64_t)finder->readings[i].field_count) * 8 *
						GZS_BIT_COST;
			bool enters = window == 0 || entered < totals[i];
			finder->came_from[window][i] = (uint8_t)(enters ? before : i);
			/* Noise costs the same in any number of channels, and is more likely one. */
			int32_t cost = finder->traits[i][window].cost + (finder->readings[i].field_count > 1);
			totals[i] = (enters ? entered : totals[i]) + cost * (int64_t)finder->window_bytes;
		}
		for (size_t i = 0; i < finder->reading_count; i++)
			best = totals[i] < totals[best] ? i : best;
	}
	for (size_t window = finder->windows; window-- > 0; best = finder->came_from[window][best])
		finder->path[window] = (uint8_t)best;
}

/*
 * In sixteenths: from about 16 on, two arrays are unlike. That is a size twice as large, or a bit more for each byte.
 */
static int32_t distance(struct gzs_traits a, struct gzs_traits b)
{
	bool has_sizes = a.size != GZS_NO_SIZE && b.size != GZS_NO_SIZE;
	return abs(a.cost - b.cost) + (has_sizes ? GZS_MIN(abs(a.size - b.size), 4 * GZS_BIT_COST) : 0);
}

static struct gzs_traits mean_of(const struct gzs_traits *traits, size_t count)
{
	int32_t cost = 0, size = 0, sized = 0;
	for (size_t i = 0; i < count; i++) {
		cost += traits[i].cost;
		size += GZS_MAX(traits[i].size, 0);
		sized += traits[i].size != GZS_NO_SIZE;
	}
	return (struct gzs_traits){cost / (int32_t)GZS_MAX(count, 1), sized ? size / sized : GZS_NO_SIZE};
}

static int32_t jump_at(const struct gzs_traits *at, size_t side)
{
	return distance(mean_of(at - side, side), mean_of(at + 1, side));
}

/*
 * Whether the traits jump at a window by far more than they stray on both sides, and by more than at the next window.
 * That window itself may hold the seam.
 */
static bool is_seam(const struct gzs_traits *at, size_t side)
{
	struct gzs_traits before = mean_of(at - side, side), after = mean_of(at + 1, side);
	int32_t jump = distance(before, after), most = 0, total = 0;
	for (size_t i = 1; i <= side && jump >= LIKE; i++) {
		int32_t left = distance(*(at - i), before), right = distance(at[i], after);
		most = GZS_MAX(most, GZS_MAX(left, right));
		total += left + right;
	}
	if (jump < LIKE || side == SIDE)
		return jump >= LIKE && jump > 3 * most;
	return jump * (int32_t)side > total && jump > jump_at(at + 1, side) && jump >= jump_at(at + 2, side);
}

static bool has_seam(const struct finder *finder, size_t start, size_t window, size_t side)
{
	size_t reading = finder->path[start], last = window + side + (side == SIDE ? 0 : 2);
	return window >= start + side && last < finder->windows && finder->path[last] == reading &&
	       is_seam(&finder->traits[reading][window], side);
}

/* A window's sample has enough records for its traits to be steady. */
static bool is_narrow(const struct gzs_reading *reading)
{
	return reading->stride && reading->stride <= SAMPLE_BYTES / 16;
}

static void find_pieces(struct finder *finder)
{
	size_t start = 0;
	for (size_t window = 1; window <= finder->windows; window++) {
		size_t reading = finder->path[start];
		bool ends = window == finder->windows || finder->path[window] != reading;
		if (!ends && is_narrow(&finder->readings[reading]))
			ends = has_seam(finder, start, window, SIDE) || has_seam(finder, start, window, WIDE_SIDE);
		if (!ends)
			continue;
		/* The windows at its ends may hold some of its neighbours. */
		size_t margin = window - start > 2;
		finder->pieces[finder->piece_count++] = (struct piece){
			start, reading, mean_of(&finder->traits[reading][start + margin], window - start - 2 * margin),
			0};
		start = window;
	}
}

static int32_t misfit(const struct finder *finder, const struct piece *piece, size_t at)
{
	const struct gzs_reading *reading = &finder->readings[piece->reading];
	struct gzs_traits here = gzs_reading_traits(reading, finder->raw, finder->bytes, at, at + STEP_BYTES);
	return here.cost + (reading->field_count == 1 ? distance(here, piece->traits) / 2 : 0);
}

/* Moves the start of each piece from a window to the byte where it starts to suit better than the piece before. */
static void place_pieces(struct finder *finder)
{
	for (struct piece *piece = finder->pieces + 1; piece < finder->pieces + finder->piece_count; piece++) {
		size_t rough = piece->start * finder->window_bytes, reach = finder->window_bytes * 3 / 2;
		size_t from = GZS_MAX(rough - GZS_MIN(rough, reach), piece[-1].start);
		int64_t total = 0, least = 0;
		piece->start = from;
		for (size_t at = from; at + STEP_BYTES <= GZS_MIN(rough + reach, finder->bytes); at += STEP_BYTES) {
			total += misfit(finder, piece - 1, at) - misfit(finder, piece, at);
			piece->start = total < least ? at + STEP_BYTES : piece->start;
			least = GZS_MIN(least, total);
		}
	}
}

static bool can_join(const struct finder *finder, const struct piece *a, const struct piece *b)
{
	const struct gzs_reading *first = &finder->readings[a->reading], *second = &finder->readings[b->reading];
	if (first->field_count != 1 || second->field_count != 1)
		return a->reading == b->reading && (!is_narrow(first) || distance(a->traits, b->traits) < LIKE);
	return first->stride == second->stride && first->big_endian == second->big_endian &&
	       distance(a->traits, b->traits) < LIKE;
}

/* Track 0 has all that is no array. A piece gives its array only whole records. */
static void add_spans(struct finder *finder, struct gzs_structure *structure)
{
	gzs_structure_add_part(structure, (struct gzs_part){.track_count = 1, .coding = GZS_PART_BYTES});
	size_t done = 0;
	for (struct piece *piece = finder->pieces, *last = piece + finder->piece_count - 1; piece <= last; piece++) {
		const struct gzs_reading *reading = &finder->readings[piece->reading];
		size_t stride = reading->stride, end = piece < last ? piece[1].start : finder->bytes;
		size_t start = stride ? piece->start + (reading->phase + stride - piece->start % stride) % stride : end;
		if (start + stride >= end)
			continue;
		for (const struct piece *other = finder->pieces; other < piece && !piece->track; other++)
			piece->track = other->track && can_join(finder, other, piece) ? other->track : 0;
		if (!piece->track && structure->part_count == MOST_TRACKS)
			continue;
		if (!piece->track)
			piece->track = gzs_structure_add_part(
				structure, (struct gzs_part){.track_count = 1, .coding = GZS_PART_ARRAY});
		gzs_structure_add_span(structure, 0, start - done);
		done = end - (end - start) % stride;
		gzs_structure_add_span(structure, piece->track, done - start);
	}
	gzs_structure_add_span(structure, 0, finder->bytes - done);
}

enum gzs_status gzs_find_regions(struct gzs_work *work, const struct gzs_block_plan *plan, const uint8_t *raw,
				 struct gzs_structure *structure)
{
	if (plan->bytes < LEAST_BYTES)
		return GZS_OK;
	struct finder *finder = gzs_arena_take(&work->arena, 1, sizeof *finder);
	if (!finder)
		return GZS_NO_MEMORY;
	memset(finder, 0, offsetof(struct finder, traits));
	finder->work = work;
	finder->raw = raw;
	finder->bytes = plan->bytes;
	finder->window_bytes = GZS_MAX(LEAST_WINDOW_BYTES, (plan->bytes + MOST_WINDOWS - 1) / MOST_WINDOWS);
	finder->windows = plan->bytes / finder->window_bytes;
	finder->piece_count = 0;
	GZS_TRY(find_readings(finder, plan));
	find_path(finder);
	find_pieces(finder);
	if (finder->piece_count == 1)
		return GZS_OK;
	place_pieces(finder);
	GZS_TRY(gzs_structure_init(work, 2 * finder->piece_count + 1, MOST_TRACKS, structure));
	add_spans(finder, structure);
	return GZS_OK;
}
