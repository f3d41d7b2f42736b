/*
 * The stage for a target that wants series in another order than they are read in. It splits tables into series, one
 * for each column of values and each distinct row of tags, and keeps them in memory until the input ends.
 */
#ifndef GZS_CONVERT_PIVOT_H
#define GZS_CONVERT_PIVOT_H

#include "convert/model.h"

/* `input` counts the inputs from 1. A series may go on in another input, but not in another table of the same. */
enum gzs_status gzs_pivot_table(struct gzs_convert *convert, const struct gzs_schema *schema,
				const struct gzs_origin *origin, uint64_t input);
enum gzs_status gzs_pivot_batch(struct gzs_convert *convert, struct gzs_batch *batch);
/* Gives the wanted series to the writer, one by one or in one table. */
enum gzs_status gzs_pivot_finish(struct gzs_convert *convert);
void gzs_pivot_free(struct gzs_pivot *pivot);

#endif
