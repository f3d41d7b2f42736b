/* Reading numbers of up to 31 bytes, and with exponents, a batch at a time. */
#ifndef GZS_CELLS_PARSE_LONG_H
#define GZS_CELLS_PARSE_LONG_H

#include "cells/field.h"

/* How the numbers of a column must be written, once their affixes are off. */
struct gzs_number_rules {
	struct gzs_notation notation;
	const struct gzs_shape *shape;
	uint8_t mark;
	bool plus;
	unsigned whole;      /* at least */
	unsigned most_whole; /* more would need a thousands mark */
};

/* Sets the values of those of the `count` rising `rows` that it can, and takes them off. Returns how many are left. */
size_t gzs_parse_long(const struct gzs_kernels *kernels, const struct gzs_number_rules *rules,
		      const struct gzs_fields *fields, int64_t *values, uint32_t *rows, size_t count);

#endif
