#ifndef GZS_CONVERT_OPENMETRICS_H
#define GZS_CONVERT_OPENMETRICS_H

#include "convert/model.h"

/* Appends metric{tag="value",...} for the tags of a row. */
enum gzs_status gzs_openmetrics_selector(const char *metric, const struct gzs_point_table *table,
					 const struct gzs_value *values, struct gzs_buffer *out);

#endif
