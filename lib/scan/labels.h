/* Names and units of columns that a stream's metadata has, and its rows have not. */
#ifndef GZS_SCAN_LABELS_H
#define GZS_SCAN_LABELS_H

#include "schema/schema.h"

/* Of the one series in a stream of records. */
#define GZS_KEY_NAME "name"
#define GZS_KEY_UNIT "unit"
#define GZS_KEY_SERIES "series" /* its number, in a stream that is one of several */
/* Followed by the name of a column. */
#define GZS_KEY_UNIT_OF "unit:"
/* Of records that were cut from a .npy file: its descr, and its shape but for the first axis, as in "3, 4". */
#define GZS_KEY_NPY_TYPE "npy-descr"
#define GZS_KEY_NPY_SHAPE "npy-shape"

/* Gives them to the columns that have none of their own. */
enum gzs_status gzs_labels_apply(struct gzs_schema *schema, const struct gzs_buffer *metadata);

#endif
