/* What totals keep for each slot, shared by the loops that add cells and the functions that give figures. */
#ifndef GZS_QUERY_TOTALS_PARTS_H
#define GZS_QUERY_TOTALS_PARTS_H

#include "query/totals.h"

/* Neither 2^64 numbers below the first, nor as many larger ones times the second, can overflow a sum. */
#define GZS_HUGE_NUMBER 0x1p900
#define GZS_HUGE_SCALE 0x1p-128

/* The parts that most rows are added to. A column has those of reals, or of integers, only if it needs them. */
struct gzs_sums {
	uint64_t *finite;
	double *real, *error;
	uint64_t *low;
	int64_t *high;
};

GZS_INLINE struct gzs_sums gzs_totals_sums(const struct gzs_totals *totals)
{
	void *const *parts = totals->parts;
	return (struct gzs_sums){parts[GZS_PART_FINITE], parts[GZS_PART_REAL], parts[GZS_PART_ERROR],
				 parts[GZS_PART_LOW], parts[GZS_PART_HIGH]};
}

struct gzs_others {
	uint64_t count;    /* of values that are no finite numbers */
	double huge;       /* the sum of the huge numbers, scaled down */
	double infinities; /* their sum: 0, an infinity, or NaN if there are both */
};

struct gzs_end {
	struct gzs_instant time;
	struct gzs_scalar value;
};

/*
 * Welford's running mean, and sum of squared distances from it. Values count from the first, since a mean that is
 * large beside their differences would be rounded by as much as those.
 */
struct gzs_spread {
	struct gzs_scalar origin;
	double count, mean, squares;
};

/* Row n of the column goes to lane n % GZS_SUM_LANES, so that the additions of neighbouring rows need not wait. */
#define GZS_SUM_LANES 8
struct gzs_sum_lanes {
	double real[GZS_SUM_LANES], error[GZS_SUM_LANES], least[GZS_SUM_LANES], most[GZS_SUM_LANES];
	uint64_t rows;
};

/* Knuth's two-sum, which finds the rounding error of an addition exactly. */
GZS_INLINE void gzs_sum_add(double *real, double *error, double number)
{
	const double sum = *real + number;
	const double taken = sum - *real;
	*error += (*real - (sum - taken)) + (number - taken);
	*real = sum;
}

GZS_INLINE size_t gzs_slot_of(const uint32_t *slots, size_t row)
{
	return slots ? slots[row] : 0;
}

GZS_INLINE void gzs_integer_sum_add(uint64_t *sum_low, int64_t *sum_high, uint64_t low, int64_t high)
{
	const uint64_t total = *sum_low + low;
	*sum_high += high + (total < low);
	*sum_low = total;
}

/* For a number that is not huge, infinite or NaN. */
GZS_INLINE void gzs_sums_add_real(struct gzs_sums sums, size_t slot, double number)
{
	double real = sums.real[slot];
	double error = sums.error[slot];
	gzs_sum_add(&real, &error, number);
	sums.real[slot] = real;
	sums.error[slot] = error;
	sums.finite[slot]++;
}

GZS_INLINE void gzs_sums_add_integer(struct gzs_sums sums, size_t slot, int64_t number)
{
	gzs_integer_sum_add(&sums.low[slot], &sums.high[slot], (uint64_t)number, -(number < 0));
	sums.finite[slot]++;
}

/* Adds `count` integers whose sum is low + 2^32 * high. */
GZS_INLINE void gzs_sums_add_halves(struct gzs_sums sums, size_t slot, uint64_t low, int64_t high, size_t count)
{
	gzs_integer_sum_add(&sums.low[slot], &sums.high[slot], low, 0);
	gzs_integer_sum_add(&sums.low[slot], &sums.high[slot], (uint64_t)high << 32, high >> 32);
	sums.finite[slot] += count;
}

/* As gzs_sums_add_real and gzs_sums_add_integer for each of fewer than 2^31 values. */
void gzs_sums_add_reals(struct gzs_sums sums, const double *values, size_t count, const uint32_t *slots);
void gzs_sums_add_integers(struct gzs_sums sums, const int64_t *values, size_t count, const uint32_t *slots);

/* Makes a part, unless it is there. */
enum gzs_status gzs_totals_need(struct gzs_totals *totals, enum gzs_totals_part part);
/* Likewise the two parts of the sums of reals, or of integers. */
enum gzs_status gzs_totals_need_sums(struct gzs_totals *totals, bool of_reals);
void gzs_totals_widen(struct gzs_totals *totals, size_t slot, struct gzs_scalar value);
enum gzs_status gzs_totals_count_others(struct gzs_totals *totals, size_t slot, uint64_t count);
/* The general way, for any one value. */
enum gzs_status gzs_totals_add_value(struct gzs_totals *totals, size_t slot, struct gzs_scalar value);
/* Adds the rows that are not null. */
enum gzs_status gzs_totals_add_array(struct gzs_totals *totals, const struct gzs_array *array, size_t rows,
				     const uint32_t *slots);
struct gzs_scalar gzs_array_scalar(const struct gzs_array *array, size_t row);

#endif
