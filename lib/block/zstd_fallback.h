/* libzstd as an alternative to columns, so that a wrong layout, or rows that repeat whole, cost little. */
#ifndef GZS_BLOCK_ZSTD_FALLBACK_H
#define GZS_BLOCK_ZSTD_FALLBACK_H

#include "base/work.h"

/*
 * `out` holds a coding of the raw bytes from `start` on. Puts their Zstandard frame in its place if that is smaller.
 * Unless the layout is `doubtful`, a sample must promise that first, and the fastest level does not look at all.
 */
enum gzs_status gzs_zstd_fallback(struct gzs_work *work, int level, bool doubtful, const uint8_t *raw, size_t raw_bytes,
				  struct gzs_buffer *out, size_t start, bool *replaced);

#endif
