/* Where the shards of some decoded bytes meet. A cut and a scan must agree on this. */
#ifndef GZS_SCAN_SHARD_H
#define GZS_SCAN_SHARD_H

#include "base/buffer.h"

/* That of shard `index`, from 0: total * index / count, without the overflow. The last shard has no end. */
GZS_INLINE uint64_t gzs_shard_start(uint64_t total, uint64_t index, uint64_t count)
{
	return index == count ? UINT64_MAX : total / count * index + total % count * index / count;
}

#endif
