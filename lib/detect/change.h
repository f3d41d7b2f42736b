/* Where input turns into content of another layout. */
#ifndef GZS_DETECT_CHANGE_H
#define GZS_DETECT_CHANGE_H

#include "base/work.h"

#define GZS_CHANGE_MIN_BYTES 8192

/*
 * How many of the bytes are of one kind with the first: all, unless a clear change shows, GZS_CHANGE_MIN_BYTES or more
 * into them. Sets `patchy` if some of that many do not look like numbers.
 */
size_t gzs_change_find(struct gzs_work *work, const uint8_t *data, size_t bytes, bool *patchy);

#endif
