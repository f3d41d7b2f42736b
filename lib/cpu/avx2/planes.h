/* Reads the offsets of a few bins, 32 at a time, by byte shuffles. */
#ifndef GZS_CPU_AVX2_PLANES_H
#define GZS_CPU_AVX2_PLANES_H

#include "base/bitstream.h"
#include "cpu/avx2/vector.h"
#include "cpu/bins_model.h"

#if GZS_HAVE_AVX2

#define GZS_PLANES_GROUP 32

/* The bins as byte tables: their bits, and each byte of their lower bounds. */
struct gzs_planes {
	struct gzs_byte_table bits;
	struct gzs_byte_table lower[4];
	uint32_t base; /* of the lower bounds, where the range is short */
	bool short_range;
	bool two_rows;
};

/* False if there are too many bins. */
bool gzs_planes_of(const struct gzs_bins *bins, struct gzs_planes *planes);
/* Decodes groups until one has an offset of over 25 bits or the input nears its end, and returns how many words. */
size_t gzs_planes_take(const struct gzs_planes *planes, struct gzs_bit_source *source, const uint8_t *symbols,
		       uint32_t *words, size_t count);

#endif
#endif
