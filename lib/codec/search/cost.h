/* Costs in fixed point. They are integers so that every machine makes the same choices. */
#ifndef GZS_CODEC_SEARCH_COST_H
#define GZS_CODEC_SEARCH_COST_H

#include "base/bytes.h"

#define GZS_BIT UINT64_C(65536)

/* log2 of 1 to 2^24, within 0.001, in units of 1 / GZS_BIT. Loops over it vectorise. */
GZS_INLINE uint32_t gzs_log2(uint32_t value)
{
	uint32_t bits = gzs_f32_bits((float)(int32_t)value) - (127U << 23);
	uint32_t fraction = bits >> 8 & 0x7fff;
	uint32_t bow = fraction * (0x8000 - fraction) >> 14;
	return (bits >> 7) + (bow * (27715 - (fraction * 10433 >> 15)) >> 16);
}

/* A value's place on a scale that is exact below 2^(detail + 1) and then has 2^detail marks to each doubling. */
GZS_INLINE unsigned gzs_log_bucket(uint64_t size, unsigned detail)
{
	unsigned coarse = 63 - (unsigned)__builtin_clzll(size | UINT64_C(1) << detail) - detail;
	return (coarse << detail) + (unsigned)(size >> coarse);
}

/*
 * The same for a size from 0 to INT32_MAX, by way of a float's exponent, so that loops over it vectorise. Clearing a
 * middle bit keeps the conversion from rounding up.
 */
GZS_INLINE int32_t gzs_log_bucket_narrow(int32_t size, unsigned detail)
{
	const uint32_t bucket =
		(gzs_f32_bits((float)(size & ~(size >> 12))) >> (23 - detail)) - ((126 + detail) << detail);
	return size < 1 << detail ? size : (int32_t)bucket;
}

/* A signed distance as a size, so that both sides of 0 split at powers of two: -1 is 0, -2 is 1. */
GZS_INLINE uint64_t gzs_fold(int64_t distance)
{
	return (uint64_t)(distance ^ distance >> 63);
}

#endif
