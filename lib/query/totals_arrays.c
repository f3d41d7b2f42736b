/* Adds whole arrays to totals, with a loop for each kind of value. Each gives what gzs_totals_add_value would. */
#include "query/totals_parts.h"

#include "cpu/cpu.h"
#include "query/batches.h"
#include "text/double.h"

#include <math.h>
#include <stdlib.h>

/* Rows are widened to 8 bytes this many at a time, which stay in the first-level cache. A multiple of 8. */
#define TILE_ROWS 1024
/* Rows that are used as they lie are taken this many at a time, so that fewer stretches are cut in two. */
#define LONG_TILE_ROWS 16384

GZS_INLINE bool lies_within(const struct gzs_scalar *extremes, double number)
{
	return extremes[0].kind == GZS_CELL_REAL && number >= extremes[0].as.real &&
	       extremes[1].kind == GZS_CELL_REAL && number <= extremes[1].as.real;
}

/* Whether none is huge, infinite or NaN. Without their signs, the bits of doubles rise as their sizes do. */
GZS_INLINE bool are_usual_loop(const double *values, size_t count)
{
	uint64_t usual = UINT64_MAX;
	for (size_t i = 0; i < count; i++)
		usual &= (gzs_f64_bits(values[i]) & INT64_MAX) - gzs_f64_bits(GZS_HUGE_NUMBER);
	return usual >> 63;
}
GZS_KERNEL(bool, are_usual, (const double *values, size_t count), (values, count))

static enum gzs_status add_reals(struct gzs_totals *totals, const double *values, size_t count, const uint32_t *slots)
{
	const struct gzs_kernels *kernels = gzs_kernels_select();
	const struct gzs_scalar *extremes = totals->parts[GZS_PART_EXTREMES];
	for (size_t i = 0; extremes && i < count; i++)
		if (!lies_within(extremes + 2 * (size_t)slots[i], values[i]) && !isnan(values[i]))
			gzs_totals_widen(totals, slots[i], gzs_scalar_of_real(values[i]));
	const struct gzs_sums sums = gzs_totals_sums(totals);
	if (are_usual(kernels, values, count)) {
		gzs_sums_add_reals(sums, values, count, slots);
		return GZS_OK;
	}
	for (size_t i = 0; i < count; i++) {
		if (fabs(values[i]) < GZS_HUGE_NUMBER)
			gzs_sums_add_real(sums, slots[i], values[i]);
		else if (!isnan(values[i]))
			GZS_TRY(gzs_totals_add_value(totals, slots[i], gzs_scalar_of_real(values[i])));
	}
	return GZS_OK;
}

/* Returns 1 for a number that it has added, 2^32 for one that is huge or infinite, and 0 for a NaN. */
GZS_INLINE uint64_t add_to_lane(struct gzs_sum_lanes *lanes, size_t lane, double number)
{
	const bool is_usual = fabs(number) < GZS_HUGE_NUMBER;
	gzs_sum_add(&lanes->real[lane], &lanes->error[lane], is_usual ? number : 0);
	lanes->least[lane] = number < lanes->least[lane] ? number : lanes->least[lane];
	lanes->most[lane] = number > lanes->most[lane] ? number : lanes->most[lane];
	return (is_usual ? 1 : 0) + (fabs(number) >= GZS_HUGE_NUMBER ? UINT64_C(1) << 32 : 0);
}

/* Returns the sum of what add_to_lane returns. */
GZS_INLINE uint64_t add_to_lanes_loop(struct gzs_sum_lanes *kept, const double *values, size_t count)
{
	uint64_t counts[GZS_SUM_LANES] = {0};
	uint64_t total = 0;
	size_t i = 0;
	for (; i < count && (kept->rows + i) % GZS_SUM_LANES; i++)
		total += add_to_lane(kept, (kept->rows + i) % GZS_SUM_LANES, values[i]);
	struct gzs_sum_lanes lanes = *kept;
	for (; i + GZS_SUM_LANES <= count; i += GZS_SUM_LANES)
		/* Unrolled first, this would be vectorised badly or not at all. */
		_Pragma("GCC unroll 1") for (size_t lane = 0; lane < GZS_SUM_LANES; lane++) counts[lane] +=
			add_to_lane(&lanes, lane, values[i + lane]);
	*kept = lanes;
	for (size_t lane = 0; lane < GZS_SUM_LANES; lane++)
		total += counts[lane] + (i + lane < count ? add_to_lane(kept, lane, values[i + lane]) : 0);
	kept->rows += count;
	return total;
}
GZS_WIDE_KERNEL(uint64_t, add_to_lanes, (struct gzs_sum_lanes * kept, const double *values, size_t count),
		(kept, values, count))

static enum gzs_status add_reals_to_one(struct gzs_totals *totals, const double *values, size_t count)
{
	if (!totals->lanes) {
		if (!(totals->lanes = calloc(1, sizeof *totals->lanes)))
			return GZS_NO_MEMORY;
		for (size_t lane = 0; lane < GZS_SUM_LANES; lane++)
			totals->lanes->most[lane] = -(totals->lanes->least[lane] = INFINITY);
	}
	const uint64_t counts = add_to_lanes(gzs_kernels_select(), totals->lanes, values, count);
	*gzs_totals_sums(totals).finite += (uint32_t)counts;
	for (size_t i = 0; counts >> 32 && i < count; i++)
		if (fabs(values[i]) >= GZS_HUGE_NUMBER)
			GZS_TRY(gzs_totals_add_value(totals, 0, gzs_scalar_of_real(values[i])));
	return GZS_OK;
}

void gzs_totals_finish(struct gzs_totals *totals)
{
	const struct gzs_sum_lanes *lanes = totals->lanes;
	const struct gzs_sums sums = gzs_totals_sums(totals);
	for (size_t lane = 0; lanes && lane < GZS_SUM_LANES; lane++) {
		gzs_sum_add(sums.real, sums.error, lanes->real[lane]);
		*sums.error += lanes->error[lane];
		if (totals->kept & GZS_KEEP_EXTREMES && lanes->least[lane] <= lanes->most[lane]) {
			gzs_totals_widen(totals, 0, gzs_scalar_of_real(lanes->least[lane]));
			gzs_totals_widen(totals, 0, gzs_scalar_of_real(lanes->most[lane]));
		}
	}
}

/* The sum is low + 2^32 * high. Each value is raised by 2^63 on the way, since unsigned shifts vectorise. */
struct integer_tile {
	int64_t least, most, high;
	uint64_t low;
};

#define DEFINE_TILE(name, type, greatest)                                                               \
	GZS_INLINE struct integer_tile name##_loop(const type *values, size_t count)                    \
	{                                                                                               \
		type least = (greatest), most = -(greatest)-1;                                          \
		uint64_t low = 0, high = 0;                                                             \
		for (size_t i = 0; i < count; i++) {                                                    \
			const uint64_t raised = (uint64_t)values[i] ^ UINT64_C(1) << 63;                \
			least = GZS_MIN(least, values[i]);                                              \
			most = GZS_MAX(most, values[i]);                                                \
			low += (uint32_t)raised;                                                        \
			high += raised >> 32;                                                           \
		}                                                                                       \
		return (struct integer_tile){least, most, (int64_t)high - ((int64_t)count << 31), low}; \
	}                                                                                               \
	GZS_KERNEL(struct integer_tile, name, (const type *values, size_t count), (values, count))
DEFINE_TILE(total_wide, int64_t, INT64_MAX)
DEFINE_TILE(total_narrow, int32_t, INT32_MAX)

static struct gzs_scalar scalar_of_word(struct gzs_array_type as, int64_t word)
{
	return as.kind == GZS_CELL_TIME ? gzs_scalar_of_time(gzs_instant_from_ticks(word, as.scale))
					: gzs_scalar_of_integer(word);
}

static enum gzs_status add_integers_to_one(struct gzs_totals *totals, struct gzs_array_type as,
					   struct integer_tile tile, size_t count)
{
	if (totals->kept & GZS_KEEP_EXTREMES) {
		gzs_totals_widen(totals, 0, scalar_of_word(as, tile.least));
		gzs_totals_widen(totals, 0, scalar_of_word(as, tile.most));
	}
	if (as.kind == GZS_CELL_TIME)
		return gzs_totals_count_others(totals, 0, count);
	gzs_sums_add_halves(gzs_totals_sums(totals), 0, tile.low, tile.high, count);
	return GZS_OK;
}

static void add_integers(struct gzs_totals *totals, const struct gzs_array *tile, const int64_t *values, size_t count,
			 const uint32_t *slots)
{
	const struct gzs_sums sums = gzs_totals_sums(totals);
	const struct gzs_scalar *extremes = totals->parts[GZS_PART_EXTREMES];
	if (slots && !extremes && !tile->validity) {
		gzs_sums_add_integers(sums, values, count, slots);
		return;
	}
	for (size_t i = 0; i < count; i++) {
		const int64_t number = values[i];
		const size_t slot = gzs_slot_of(slots, i);
		if (!gzs_array_is_valid(tile, i))
			continue;
		gzs_sums_add_integer(sums, slot, number);
		if (extremes &&
		    !(extremes[2 * slot].kind == GZS_CELL_INTEGER && number >= extremes[2 * slot].as.integer &&
		      extremes[2 * slot + 1].kind == GZS_CELL_INTEGER && number <= extremes[2 * slot + 1].as.integer))
			gzs_totals_widen(totals, slot, gzs_scalar_of_integer(number));
	}
}

GZS_INLINE const int32_t *widen_words(unsigned width, bool is_signed, const void *words, size_t count,
				      int32_t *restrict to)
{
	for (size_t i = 0; i < count; i++) {
		const uint64_t word = gzs_word_get(words, width, i);
		to[i] = (int32_t)(is_signed ? gzs_word_signed(word, width) : (int64_t)word);
	}
	return to;
}

/* For integers of any type but U64, and for times. */
static enum gzs_status add_words(struct gzs_totals *totals, const struct gzs_array *tile, size_t count,
				 const uint32_t *slots)
{
	const struct gzs_kernels *kernels = gzs_kernels_select();
	const enum gzs_type type = tile->as.type;
	const unsigned width = gzs_type_width(type);
	const bool is_whole = !slots && !tile->validity;
	int32_t narrow[TILE_ROWS];
	int64_t wide[TILE_ROWS];
	if (is_whole && width < 8 && type != GZS_U32) {
		const int32_t *values = width == 4   ? tile->values
					: width == 2 ? widen_words(2, type == GZS_I16, tile->values, count, narrow)
						     : widen_words(1, type == GZS_I8, tile->values, count, narrow);
		return add_integers_to_one(totals, tile->as, total_narrow(kernels, values, count), count);
	}
	for (size_t i = 0; width != 8 && i < count; i++) {
		const uint64_t word = gzs_word_get(tile->values, width, i);
		wide[i] = gzs_type_is_signed(type) ? gzs_word_signed(word, width) : (int64_t)word;
	}
	const int64_t *values = width == 8 ? tile->values : wide;
	if (is_whole)
		return add_integers_to_one(totals, tile->as, total_wide(kernels, values, count), count);
	if (tile->as.kind != GZS_CELL_TIME)
		add_integers(totals, tile, values, count, slots);
	for (size_t i = 0; tile->as.kind == GZS_CELL_TIME && i < count; i++)
		if (gzs_array_is_valid(tile, i))
			GZS_TRY(gzs_totals_add_value(totals, gzs_slot_of(slots, i),
						     scalar_of_word(tile->as, values[i])));
	return GZS_OK;
}

/* Adds the valid rows of a part of an array. */
static enum gzs_status add_tile(struct gzs_totals *totals, const struct gzs_array *tile, size_t count,
				const uint32_t *slots)
{
	double room[TILE_ROWS];
	if (tile->as.kind == GZS_CELL_TEXT) {
		for (size_t i = 0; i < count; i++)
			GZS_TRY(gzs_totals_count_others(totals, gzs_slot_of(slots, i), gzs_array_is_valid(tile, i)));
	} else if (tile->as.kind == GZS_CELL_REAL) {
		const double *values = gzs_array_doubles(tile, count, room);
		GZS_TRY(gzs_totals_need_sums(totals, true));
		return slots ? add_reals(totals, values, count, slots) : add_reals_to_one(totals, values, count);
	} else if (tile->as.type == GZS_U64) {
		for (size_t i = 0; i < count; i++)
			GZS_TRY(gzs_totals_add_value(totals, gzs_slot_of(slots, i), gzs_array_scalar(tile, i)));
	} else {
		GZS_TRY(gzs_totals_need_sums(totals, false));
		return add_words(totals, tile, count, slots);
	}
	return GZS_OK;
}

enum gzs_status gzs_totals_add_array(struct gzs_totals *totals, const struct gzs_array *array, size_t rows,
				     const uint32_t *slots)
{
	if (array->as.kind == GZS_CELL_TEXT && !slots)
		return gzs_totals_count_others(totals, 0, rows - array->null_count);
	const bool is_plain = array->as.kind == GZS_CELL_REAL
				      ? array->as.type == GZS_F64 && !array->null_count
				      : array->as.kind == GZS_CELL_INTEGER && array->as.type == GZS_I64;
	const size_t step = is_plain && slots ? LONG_TILE_ROWS : TILE_ROWS;
	for (size_t first = 0; first < rows; first += step) {
		const struct gzs_array tile = gzs_array_from(array, first);
		GZS_TRY(add_tile(totals, &tile, GZS_MIN(rows - first, step), slots ? slots + first : NULL));
	}
	return GZS_OK;
}
