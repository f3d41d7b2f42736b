#include "scan/scalar.h"

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

struct gzs_scalar gzs_scalar_of_cell(const struct gzs_cell *cell)
{
	switch (cell->kind) {
	case GZS_CELL_INTEGER:
	case GZS_CELL_UNSIGNED:
		return (struct gzs_scalar){cell->kind, .as.large = cell->as.large};
	case GZS_CELL_REAL:
		return gzs_scalar_of_real(cell->as.real);
	case GZS_CELL_TIME:
		return gzs_scalar_of_time(cell->as.time);
	default:
		return (struct gzs_scalar){0};
	}
}

double gzs_scalar_to_double(struct gzs_scalar number)
{
	if (number.kind == GZS_CELL_REAL)
		return number.as.real;
	return number.kind == GZS_CELL_UNSIGNED ? (double)number.as.large : (double)number.as.integer;
}

/* If the integer rounds to the real, then that is a whole number, and can be compared as one. */
static int compare_with_real(struct gzs_scalar integer, double real)
{
	const double rounded = gzs_scalar_to_double(integer);
	if (rounded != real)
		return COMPARE(rounded, real);
	if (integer.kind == GZS_CELL_UNSIGNED)
		return real >= 0x1p64 ? -1 : COMPARE(integer.as.large, (uint64_t)real);
	return real >= 0x1p63 ? -1 : COMPARE(integer.as.integer, (int64_t)real);
}

int gzs_scalar_compare(struct gzs_scalar a, struct gzs_scalar b)
{
	if (a.kind == GZS_CELL_REAL)
		return b.kind == GZS_CELL_REAL ? COMPARE(a.as.real, b.as.real) : -compare_with_real(b, a.as.real);
	if (b.kind == GZS_CELL_REAL)
		return compare_with_real(a, b.as.real);
	if (a.kind != b.kind)
		return a.kind == GZS_CELL_UNSIGNED ? 1 : -1;
	if (a.kind == GZS_CELL_UNSIGNED)
		return COMPARE(a.as.large, b.as.large);
	return a.as.integer != b.as.integer ? COMPARE(a.as.integer, b.as.integer) : COMPARE(a.nanos, b.nanos);
}
