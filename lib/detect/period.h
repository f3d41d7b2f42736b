/* The distance at which bytes most resemble one another: a record's size, or a multiple of it. */
#ifndef GZS_DETECT_PERIOD_H
#define GZS_DETECT_PERIOD_H

#include "detect/sample.h"

#define GZS_PERIODS_MAX 6

/*
 * For a sample that is not short. Lists the divisors of that distance at which bytes are clearly more alike than at 8
 * and at shorter divisors, and last the distance itself. Each divides the next. Sizes that divide 8 are left out.
 * Returns their number.
 */
size_t gzs_periods_find(const struct gzs_spots *spots, size_t periods[GZS_PERIODS_MAX]);

#endif
