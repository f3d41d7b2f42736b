/* Reading the many fields that are in a column's usual shape, by checking them instead of printing them. */
#ifndef GZS_CELLS_PARSE_FAST_H
#define GZS_CELLS_PARSE_FAST_H

#include "cells/field.h"

/* Whether it takes every number that the shape prints, but for those of more than 19 digits. */
bool gzs_parse_fast_knows(const struct gzs_shape *shape);

/*
 * Sets the values of the rows that it can, and lists the others in order. `left` has room for 4 more than the rows.
 * Whatever the CPU, it takes the same rows.
 */
enum gzs_status gzs_parse_fast(struct gzs_work *work, const struct gzs_notation *notation,
			       const struct gzs_shape *shape, const struct gzs_fields *fields, int64_t *values,
			       uint32_t *left, size_t *left_count);

#endif
