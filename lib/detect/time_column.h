/* The time column, as the splitter needs it: which it is, and where its times enter another window. */
#ifndef GZS_DETECT_TIME_COLUMN_H
#define GZS_DETECT_TIME_COLUMN_H

#include "block/table/table.h"

/* Sets the plan's time and clock columns, from the header and the first rows of text that starts with its preamble. */
enum gzs_status gzs_table_find_time(struct gzs_arena *arena, struct gzs_span text, const struct gzs_meaning *meaning,
				    struct gzs_table_plan *plan);

/* The length of the rows at the start of `text` that are in the same window as the first one with a time. */
size_t gzs_table_window_bytes(const struct gzs_table_plan *plan, struct gzs_span text,
			      const struct gzs_meaning *meaning, uint64_t window_nanos);

#endif
