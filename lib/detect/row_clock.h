/* Where the rows of a table cross from one window of time into another. */
#ifndef GZS_DETECT_ROW_CLOCK_H
#define GZS_DETECT_ROW_CLOCK_H

#include "schema/schema.h"

/* As much of a schema as it takes to read times. It owns no memory, so it can be kept from block to block. */
struct gzs_row_clock {
	struct gzs_schema schema; /* with only these columns */
	struct gzs_column columns[GZS_TIME_MAX_COLUMNS];
	size_t places[GZS_TIME_MAX_COLUMNS]; /* of those in the table */
};

void gzs_row_clock_set(struct gzs_row_clock *clock, const struct gzs_schema *schema);

/* The length of the rows at the start of `text` that are in the same window as the first one with a time. */
size_t gzs_row_clock_window_bytes(struct gzs_row_clock *clock, const struct gzs_dialect *dialect, struct gzs_span text,
				  uint64_t window_nanos);

#endif
