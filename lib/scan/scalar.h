/* One number or time, without its text: small enough to keep by the million, and compared exactly. */
#ifndef GZS_SCAN_SCALAR_H
#define GZS_SCAN_SCALAR_H

#include "schema/cell.h"

/* A zeroed struct is missing. */
struct gzs_scalar {
	enum gzs_cell_kind kind; /* never text */
	uint32_t nanos;          /* of a time, whose seconds are in `integer` */
	union {
		int64_t integer;
		uint64_t large;
		double real; /* never NaN */
	} as;
};

GZS_INLINE bool gzs_kind_is_number(enum gzs_cell_kind kind)
{
	return kind == GZS_CELL_INTEGER || kind == GZS_CELL_UNSIGNED || kind == GZS_CELL_REAL;
}

GZS_INLINE struct gzs_scalar gzs_scalar_of_integer(int64_t integer)
{
	return (struct gzs_scalar){GZS_CELL_INTEGER, .as.integer = integer};
}

GZS_INLINE struct gzs_scalar gzs_scalar_of_real(double real)
{
	return (struct gzs_scalar){real == real ? GZS_CELL_REAL : GZS_CELL_MISSING, .as.real = real};
}

GZS_INLINE struct gzs_scalar gzs_scalar_of_time(struct gzs_instant time)
{
	return (struct gzs_scalar){GZS_CELL_TIME, time.nanos, .as.integer = time.seconds};
}

/* Text gives a missing one. */
struct gzs_scalar gzs_scalar_of_cell(const struct gzs_cell *cell);
/* The nearest double to a number. */
double gzs_scalar_to_double(struct gzs_scalar number);
/* -1, 0 or 1, for two numbers or two times. No integer is rounded to compare it with a real. */
int gzs_scalar_compare(struct gzs_scalar a, struct gzs_scalar b);

#endif
