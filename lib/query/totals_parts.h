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

#endif
