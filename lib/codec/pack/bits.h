/* Numbers of one bit length, packed from the lowest bit of each byte up, and lists of them: the writing side. */
#ifndef GZS_CODEC_PACK_BITS_H
#define GZS_CODEC_PACK_BITS_H

#include "codec/pack/vector.h"

/* Writers may touch this many bytes past the end that they return. */
#define GZS_BITS_SLACK 64
/* A list of this many or more has a bitmap in place of positions. */
#define GZS_LIST_DENSE 32

GZS_INLINE size_t gzs_bits_bytes(size_t count, unsigned bits)
{
	return (count * bits + 7) / 8;
}

/* Writes the low `bits` of each number, which it may overwrite. */
uint8_t *gzs_bits_write(const struct gzs_kernels *kernels, union gzs_lanes *numbers, unsigned lane, size_t count,
			unsigned bits, uint8_t *to);
/* A number for each of some positions in a vector. */
struct gzs_list {
	size_t count;
	unsigned bits;
	unsigned lane;
	struct gzs_places marks;
	uint8_t positions[GZS_VECTOR_VALUES];
	union gzs_lanes numbers;
};

/* For a vector of `values`. An empty list is not written. */
GZS_INLINE size_t gzs_list_bytes(size_t count, unsigned bits, size_t values)
{
	return count ? 2 + (count < GZS_LIST_DENSE ? count : (values + 7) / 8) + gzs_bits_bytes(count, bits) : 0;
}

uint8_t *gzs_list_write(const struct gzs_kernels *kernels, struct gzs_list *list, size_t values, uint8_t *to);

#endif
