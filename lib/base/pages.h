/*
 * Large pieces of memory that are filled once and given away, as the batches of a scan are. The system clears each
 * fresh page on its first touch, which takes longer than decoding its contents. So pieces are made of huge pages where
 * the system has them, and some that come back are kept for the next scan, marked so that the system may reclaim them.
 */
#ifndef GZS_BASE_PAGES_H
#define GZS_BASE_PAGES_H

#include <stddef.h>

#define GZS_PAGES_BYTES ((size_t)4 << 20)

/* One piece, or NULL. Any thread may call these. */
void *gzs_pages_take(void);
void gzs_pages_give_back(void *piece);

#endif
