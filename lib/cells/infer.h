/* Choosing, from a sample of a column, what its values stand for and how they are usually printed. */
#ifndef GZS_CELLS_INFER_H
#define GZS_CELLS_INFER_H

#include "cells/field.h"

#define GZS_SAMPLE_MAX 128

struct gzs_sample {
	uint32_t starts[GZS_SAMPLE_MAX];
	uint32_t lengths[GZS_SAMPLE_MAX];
	uint32_t weights[GZS_SAMPLE_MAX]; /* the rows that each field stands for */
	size_t count;
};

/* Adds up to `most` fields that are not empty, spread over the `count` rows listed, or over all if `rows` is NULL. */
void gzs_sample_add(struct gzs_sample *sample, const struct gzs_fields *fields, const uint32_t *rows, size_t count,
		    size_t most);

struct gzs_inference {
	struct gzs_notation notation;
	struct gzs_shape shape;
	struct gzs_time_guess time;
};

void gzs_infer(const struct gzs_sample *sample, struct gzs_span text, uint8_t decimal, enum gzs_date_order order,
	       struct gzs_inference *inference);

#endif
