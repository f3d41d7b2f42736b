/* Divides a record of a known size into the fields that code it best. */
#ifndef GZS_LAYOUT_FIELDS_H
#define GZS_LAYOUT_FIELDS_H

#include "layout/sample.h"

#define GZS_FIELDS_MAX_STRIDE 4096
/* Records may start this many bytes into the data at most; a longer header shows as fields in another order. */
#define GZS_FIELDS_MAX_LEAD 7

struct gzs_fields {
	struct gzs_layout layout; /* auto if the fields are too many for one */
	size_t lead_bytes;
	uint64_t cost; /* of the sampled rows, with each field's fixed cost spread over all rows */
	size_t rows;   /* sampled */
};

void gzs_fields_find(const struct gzs_sample *sample, size_t stride, struct gzs_fields *fields);

/*
 * Whether records of `fields` are better read as several of `shorter` bytes, which divides their size: because their
 * fields are no closer to the record before than to their neighbours, or are one curve with a season.
 */
bool gzs_fields_repeat(const struct gzs_sample *sample, const struct gzs_fields *fields, size_t shorter);

#endif
