/* Reads what bits.h writes. */
#ifndef GZS_CODEC_PACK_UNPACK_H
#define GZS_CODEC_PACK_UNPACK_H

#include "base/cursor.h"
#include "codec/pack/bits.h"

/* Unpacking reads up to this far past the packed bytes: 47 more narrow numbers, and a load. */
#define GZS_UNPACK_SLACK 176

/* Packed numbers that have slack behind them, in the input or else in a copy. */
struct gzs_packed {
	const uint8_t *data;
	size_t count;
	unsigned bits;
	uint8_t copy[GZS_VECTOR_VALUES * sizeof(uint64_t) + GZS_UNPACK_SLACK];
};

/* `bits` is at most 64. False if the cursor fails. */
GZS_INLINE bool gzs_packed_take(struct gzs_cursor *in, size_t count, unsigned bits, struct gzs_packed *packed)
{
	size_t bytes = gzs_bits_bytes(count, bits);
	packed->data = gzs_cursor_take(in, bytes);
	packed->count = count;
	packed->bits = bits;
	if (!in->failed && in->left < GZS_UNPACK_SLACK) {
		memset(packed->copy + bytes, 0, GZS_UNPACK_SLACK);
		packed->data = memcpy(packed->copy, packed->data, bytes);
	}
	return !in->failed;
}

GZS_INLINE uint64_t gzs_packed_number(const uint8_t *data, unsigned bits, size_t index)
{
	size_t bit = index * bits;
	uint64_t word = gzs_load_le64(data + bit / 8) >> bit % 8;
	if (bits > 56)
		word |= (uint64_t)data[bit / 8 + 8] << (63 - bit % 8) << 1;
	return word & gzs_low_mask(bits);
}

/* The numbers fit the lane. */
void gzs_unpack(const struct gzs_kernels *kernels, const struct gzs_packed *packed, unsigned lane,
		union gzs_lanes *numbers);

struct gzs_stored_list {
	const uint8_t *positions; /* NULL if the list is dense */
	struct gzs_places marks;  /* only if it is */
	struct gzs_packed numbers;
};

/* For a vector of `values`. False if the list is damaged, or its numbers have more than `most_bits`. */
bool gzs_list_take(const struct gzs_kernels *kernels, struct gzs_cursor *in, size_t values, unsigned most_bits,
		   struct gzs_stored_list *list);

/* The positions of either kind of list. `room` holds a vector's. */
GZS_INLINE const uint8_t *gzs_list_positions(const struct gzs_stored_list *list, uint8_t *room)
{
	if (list->positions)
		return list->positions;
	gzs_places_list(&list->marks, room);
	return room;
}

#endif
