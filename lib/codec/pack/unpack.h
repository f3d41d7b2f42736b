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

/* Moves the data to where it has slack. */
void gzs_packed_pad(struct gzs_packed *packed, size_t bytes);

/* `bits` is at most 64. False if the cursor fails. */
GZS_INLINE bool gzs_packed_take(struct gzs_cursor *in, size_t count, unsigned bits, struct gzs_packed *packed)
{
	size_t bytes = gzs_bits_bytes(count, bits);
	packed->data = gzs_cursor_take(in, bytes);
	packed->count = count;
	packed->bits = bits;
	if (!in->failed && in->left < GZS_UNPACK_SLACK)
		gzs_packed_pad(packed, bytes);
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

/* Returns how many positions a full vector's bitmap marks. */
GZS_INLINE size_t gzs_list_read_marks(const uint8_t *bitmap, struct gzs_places *marks)
{
	size_t count = 0;
	for (size_t i = 0; i < GZS_COUNT_OF(marks->words); i++) {
		marks->words[i] = gzs_load_le64(bitmap + 8 * i);
		count += (size_t)__builtin_popcountll(marks->words[i]);
	}
	return count;
}

/* For a vector that is not full: whether `places` has `count` positions below `values`. Reads a dense list's marks. */
bool gzs_list_fits(const uint8_t *places, size_t values, size_t count, struct gzs_places *marks);

/* For a vector of `values`. False if the list is damaged, or its numbers have more than `most_bits`. */
GZS_INLINE bool gzs_list_take(struct gzs_cursor *in, size_t values, unsigned most_bits, struct gzs_stored_list *list)
{
	const uint8_t *head = gzs_cursor_take(in, 2);
	if (!head || head[1] > most_bits)
		return false;
	const size_t count = (size_t)head[0] + 1;
	const bool is_dense = count >= GZS_LIST_DENSE;
	const uint8_t *places = gzs_cursor_take(in, is_dense ? (values + 7) / 8 : count);
	if (!places || (values < GZS_VECTOR_VALUES ? !gzs_list_fits(places, values, count, &list->marks)
						   : is_dense && gzs_list_read_marks(places, &list->marks) != count))
		return false;
	list->positions = is_dense ? NULL : places;
	return gzs_packed_take(in, count, head[1], &list->numbers);
}

/* The positions of either kind of list. `room` holds a vector's. */
GZS_INLINE const uint8_t *gzs_list_positions(const struct gzs_stored_list *list, uint8_t *room)
{
	if (list->positions)
		return list->positions;
	gzs_places_list(&list->marks, room);
	return room;
}

#endif
