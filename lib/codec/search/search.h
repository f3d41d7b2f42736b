/* The encoder's search for a recipe. Nothing in this folder is part of the format. */
#ifndef GZS_CODEC_SEARCH_SEARCH_H
#define GZS_CODEC_SEARCH_SEARCH_H

#include "codec/column/column.h"

/* Appends a column of one value or more, at level 2 to 9. Lack of memory fails `out`. */
void gzs_search_column(struct gzs_work *work, const struct gzs_column_options *options, enum gzs_type type,
		       const void *values, size_t count, struct gzs_buffer *out);
uint64_t gzs_search_estimate_bits(struct gzs_work *work, enum gzs_type type, const void *values, size_t count);

#endif
