/* The reading options that a stream stores must stay true of what is cut from it. */
#ifndef GZS_QUERY_HINTS_H
#define GZS_QUERY_HINTS_H

#include "query/columns.h"

/* Changes the metadata of a table's stream to suit its cut. `choice` is NULL if all columns and titles are kept. */
enum gzs_status gzs_hints_adapt(const struct gzs_schema *schema, const struct gzs_choice *choice,
				struct gzs_buffer *metadata);

#endif
