/*
 * Running figures of one column, for any number of slots. A slot is whatever rows are gathered by: a series, a window
 * of time, or both. Integer sums are exact, and sums of reals are compensated. Rows are taken in their order, so no
 * figure depends on where batches end.
 */
#ifndef GZS_QUERY_TOTALS_H
#define GZS_QUERY_TOTALS_H

#include "scan/batch.h"
#include "scan/scalar.h"

/* Each part is an array with an item for each slot, and takes no memory until a cell needs it. */
enum gzs_totals_part {
	GZS_PART_FINITE, /* uint64_t: the count of finite numbers */
	GZS_PART_REAL,   /* double: the sum of the reals that are not huge */
	GZS_PART_ERROR,  /* double: what rounding has taken from that */
	GZS_PART_LOW,    /* uint64_t: the lower half of the sum of the integers, which has 128 bits */
	GZS_PART_HIGH,   /* int64_t: its upper half */
	GZS_PART_OTHERS,
	GZS_PART_EXTREMES,
	GZS_PART_ENDS,
	GZS_PART_SPREAD,
	GZS_PART_COUNT
};

/* Counts and sums are always kept. */
enum gzs_kept {
	GZS_KEEP_EXTREMES = 1 << GZS_PART_EXTREMES,
	GZS_KEEP_ENDS = 1 << GZS_PART_ENDS,
	GZS_KEEP_SPREAD = 1 << GZS_PART_SPREAD
};

/* Zero it, and set the first three. */
struct gzs_totals {
	unsigned kept;    /* of enum gzs_kept */
	bool of_times;    /* its values are times, and numbers count as missing; else it is the other way round */
	bool counts_text; /* otherwise text among values counts as missing */
	bool has_reals;   /* some number has been one, so sums are no integers */
	size_t slot_count;
	size_t capacity; /* in slots; those from slot_count on have not been cleared */
	void *parts[GZS_PART_COUNT];
	struct gzs_sum_lanes *lanes; /* for reals that all go to slot 0 */
};

/*
 * Adds a column of a batch. `slots` has a number below `slot_count` for each row, or is NULL for slot 0. The first and
 * last value of a slot go by the batch's time if it has that, and then by the order of rows.
 */
enum gzs_status gzs_totals_add(struct gzs_totals *totals, const struct gzs_batch *batch, const struct gzs_array *array,
			       const uint32_t *slots, size_t slot_count);
/* Call this once, after the last batch and before the functions below. */
void gzs_totals_finish(struct gzs_totals *totals);
void gzs_totals_free(struct gzs_totals *totals);

/* The cells that are not missing. */
uint64_t gzs_totals_count(const struct gzs_totals *totals, size_t slot);
/* These four are NaN where there are too few numbers. The deviation is that of a sample. */
double gzs_totals_sum(const struct gzs_totals *totals, size_t slot);
double gzs_totals_mean(const struct gzs_totals *totals, size_t slot);
double gzs_totals_finite_mean(const struct gzs_totals *totals, size_t slot);
double gzs_totals_deviation(const struct gzs_totals *totals, size_t slot);
/* Appends all digits of the sum of the integers. */
void gzs_totals_print_integer_sum(const struct gzs_totals *totals, size_t slot, struct gzs_buffer *out);
/* The least value or the greatest, and the first or the last; missing if there is none. */
struct gzs_scalar gzs_totals_extreme(const struct gzs_totals *totals, size_t slot, bool greatest);
struct gzs_scalar gzs_totals_end(const struct gzs_totals *totals, size_t slot, bool last);

#endif
