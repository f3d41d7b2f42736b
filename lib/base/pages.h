/*
 * The pieces of memory that arenas are made of. The system clears each fresh page on its first touch, which takes
 * longer than decoding its contents. So a piece that will be filled is made of huge pages where the system has them,
 * and some pieces that come back are kept for the next arena: a few of small pages, and more of huge pages, which are
 * marked so that the system may reclaim them.
 */
#ifndef GZS_BASE_PAGES_H
#define GZS_BASE_PAGES_H

#include "base/buffer.h"

#define GZS_PAGES_BYTES ((size_t)4 << 20)
/* A huge page takes about as long to get as this much of small pages. */
#define GZS_PAGES_WORTH_BYTES ((size_t)288 << 10)

/* One piece, or NULL. It goes back with the same `huge`. Any thread may call these. */
void *gzs_pages_take(bool huge);
void gzs_pages_give_back(void *piece, bool huge);

/* As gzs_buffer_reserve, for room that is likely to be filled: a buffer that grows large moves to huge pages. */
uint8_t *gzs_pages_reserve(struct gzs_buffer *buffer, size_t bytes);

#endif
