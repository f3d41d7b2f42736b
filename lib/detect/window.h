/* Where records cross from one window of time into another. */
#ifndef GZS_DETECT_WINDOW_H
#define GZS_DETECT_WINDOW_H

#include "block/block.h"

/* How many of the `count` records, which is not 0, lie in the first one's window. All do if they have no time. */
size_t gzs_window_records(const struct gzs_block_options *options, const struct gzs_layout *layout,
			  const uint8_t *records, size_t count);

#endif
