/* What totals keep for each slot, shared by the loops that add cells and the functions that give figures. */
#ifndef GZS_QUERY_TOTALS_PARTS_H
#define GZS_QUERY_TOTALS_PARTS_H

#include "query/totals.h"

/* Neither 2^64 numbers below the first, nor as many larger ones times the second, can overflow a sum. */
#define GZS_HUGE_NUMBER 0x1p900
#define GZS_HUGE_SCALE 0x1p-128

struct gzs_sum {
	double real;    /* the sum of the reals that are not huge */
	uint64_t count; /* of finite numbers. It parts the two doubles, which are slower as one vector. */
	double error;   /* what rounding has taken from `real` */
};

/* The sum of the integers, in 128 bits. */
struct gzs_integer_sum {
	uint64_t low;
	int64_t high;
};

struct gzs_others {
	uint64_t count;    /* of values that are no finite numbers */
	double huge;       /* the sum of the huge numbers, scaled down */
	double infinities; /* their sum: 0, an infinity, or NaN if there are both */
};

struct gzs_end {
	struct gzs_instant time;
	struct gzs_scalar value;
};

/* Welford's running mean, and sum of squared distances from it. */
struct gzs_spread {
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

GZS_INLINE void gzs_integer_sum_add(struct gzs_integer_sum *sum, uint64_t low, int64_t high)
{
	const uint64_t total = sum->low + low;
	sum->high += high + (total < low);
	sum->low = total;
}

/* Makes a part, unless it is there. */
enum gzs_status gzs_totals_need(struct gzs_totals *totals, enum gzs_totals_part part);
void gzs_totals_widen(struct gzs_totals *totals, size_t slot, struct gzs_scalar value);
enum gzs_status gzs_totals_count_others(struct gzs_totals *totals, size_t slot, uint64_t count);
/* The general way, for any one value. */
enum gzs_status gzs_totals_add_value(struct gzs_totals *totals, size_t slot, struct gzs_scalar value);
/* Adds the rows that are not null. */
enum gzs_status gzs_totals_add_array(struct gzs_totals *totals, const struct gzs_array *array, size_t rows,
				     const uint32_t *slots);
struct gzs_scalar gzs_array_scalar(const struct gzs_array *array, size_t row);

#endif
