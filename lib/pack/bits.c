#include "pack/bits.h"

#include "cpu/pack_avx2.h"

/* With up to 7 bits pending, this many more still leave a whole word's shift undone. */
#define PUT_MAX_BITS 56

struct bit_writer {
	uint8_t *to;
	uint64_t pending;
	unsigned fill;
};

GZS_INLINE void put_bits(struct bit_writer *writer, uint64_t value, unsigned bits)
{
	writer->pending |= value << writer->fill;
	gzs_store_le64(writer->to, writer->pending);
	unsigned total = writer->fill + bits;
	writer->to += total / 8;
	writer->pending >>= total & PUT_MAX_BITS;
	writer->fill = total % 8;
}

/* Neighbours are joined into longer words first, which the compiler does many at a time; only the rest is serial. */
GZS_INLINE void write_words_loop(union gzs_lanes *numbers, unsigned lane, size_t count, unsigned bits, uint8_t *to)
{
	uint64_t mask = gzs_low_mask(bits), spare[GZS_VECTOR_VALUES / 2];
	uint64_t *words = numbers->wide, *other = spare;
	if (lane == 4) {
		count /= 2;
		for (size_t i = 0; i < count; i++) {
			uint64_t pair = GZS_BIG_ENDIAN ? words[i] << 32 | words[i] >> 32 : words[i];
			words[i] = (pair & mask) | (pair >> 32 & mask) << bits;
		}
		bits *= 2;
	} else {
		for (size_t i = 0; i < count; i++)
			words[i] &= mask;
	}
	for (; 2 * bits <= PUT_MAX_BITS && count % 2 == 0; bits *= 2) {
		count /= 2;
		const uint64_t *restrict from = words;
		uint64_t *restrict joined = other;
		for (size_t i = 0; i < count; i++)
			joined[i] = from[2 * i] | from[2 * i + 1] << bits;
		other = words;
		words = joined;
	}
	struct bit_writer writer = {to, 0, 0};
	for (size_t i = 0; bits <= PUT_MAX_BITS && i < count; i++)
		put_bits(&writer, words[i], bits);
	for (size_t i = 0; bits > PUT_MAX_BITS && i < count; i++) {
		put_bits(&writer, words[i] & UINT32_MAX, 32);
		put_bits(&writer, words[i] >> 32, bits - 32);
	}
}
GZS_KERNEL_VOID(write_words, (union gzs_lanes * numbers, unsigned lane, size_t count, unsigned bits, uint8_t *to),
		(numbers, lane, count, bits, to))

uint8_t *gzs_bits_write(bool avx2, union gzs_lanes *numbers, unsigned lane, size_t count, unsigned bits, uint8_t *to)
{
	if (bits == 0)
		return to;
	memset((uint8_t *)numbers + count * lane, 0, 8 * sizeof(uint64_t));
	write_words(avx2, numbers, lane, (count + 7) / 8 * 8, bits, to);
	return to + gzs_bits_bytes(count, bits);
}

static void unpack(const uint8_t *from, size_t count, unsigned bits, unsigned lane, union gzs_lanes *numbers)
{
	uint64_t mask = gzs_low_mask(bits);
	for (size_t i = 0, bit = 0; i < count; i++, bit += bits) {
		uint64_t word = gzs_load_le64(from + bit / 8) >> bit % 8;
		if (lane == 4)
			numbers->narrow[i] = (uint32_t)(word & mask);
		else
			numbers->wide[i] = (word | (uint64_t)from[bit / 8 + 8] << (63 - bit % 8) << 1) & mask;
	}
}

void gzs_bits_read(bool avx2, struct gzs_cursor *in, size_t count, unsigned bits, unsigned lane,
		   union gzs_lanes *numbers)
{
	size_t bytes = gzs_bits_bytes(count, bits);
	const uint8_t *from = gzs_cursor_take(in, bytes);
	uint8_t padded[GZS_VECTOR_VALUES * sizeof(uint64_t) + GZS_UNPACK_SLACK];
	if (in->failed)
		return;
	if (in->left < GZS_UNPACK_SLACK) {
		memset(padded + bytes, 0, GZS_UNPACK_SLACK);
		from = memcpy(padded, from, bytes);
	}
	/* Two numbers of 63 bits may not lie within the 16 bytes that the kernel shuffles. */
	GZS_PICK(avx2 && bits != 63, gzs_unpack_avx2(from, count, bits, lane, numbers),
		 unpack(from, count, bits, lane, numbers));
}

uint8_t *gzs_list_write(bool avx2, struct gzs_list *list, size_t values, uint8_t *to)
{
	if (list->count == 0)
		return to;
	*to++ = (uint8_t)(list->count - 1);
	*to++ = (uint8_t)list->bits;
	if (list->count < GZS_LIST_DENSE) {
		memcpy(to, list->positions, GZS_LIST_DENSE);
		to += list->count;
	} else {
		for (size_t i = 0; i < GZS_COUNT_OF(list->marks.words); i++)
			gzs_store_le64(to + 8 * i, list->marks.words[i]);
		to += (values + 7) / 8;
	}
	return gzs_bits_write(avx2, &list->numbers, list->lane, list->count, list->bits, to);
}

/* Whether the bitmap marks `count` positions, all below `values`. */
GZS_INLINE bool read_marks_loop(const uint8_t *bitmap, size_t values, size_t count, struct gzs_places *marks)
{
	uint8_t padded[sizeof marks->words] = {0};
	if (values < GZS_VECTOR_VALUES)
		bitmap = memcpy(padded, bitmap, (values + 7) / 8);
	for (size_t i = 0; i < GZS_COUNT_OF(marks->words); i++) {
		marks->words[i] = gzs_load_le64(bitmap + 8 * i);
		count -= (size_t)__builtin_popcountll(marks->words[i]);
	}
	return count == 0 && (values % 8 == 0 || bitmap[values / 8] >> values % 8 == 0);
}
GZS_KERNEL(bool, read_marks, (const uint8_t *bitmap, size_t values, size_t count, struct gzs_places *marks),
	   (bitmap, values, count, marks))

static bool read_positions(const uint8_t *from, size_t values, struct gzs_list *list)
{
	memcpy(list->positions, from, list->count);
	for (size_t i = 0; values < GZS_VECTOR_VALUES && i < list->count; i++)
		if (from[i] >= values)
			return false;
	return true;
}

enum gzs_status gzs_list_read(bool avx2, struct gzs_cursor *in, size_t values, unsigned most_bits,
			      struct gzs_list *list)
{
	list->count = gzs_cursor_byte(in) + 1;
	list->bits = gzs_cursor_byte(in);
	list->lane = gzs_lane_for(list->bits);
	bool is_dense = list->count >= GZS_LIST_DENSE;
	const uint8_t *places = gzs_cursor_take(in, is_dense ? (values + 7) / 8 : list->count);
	if (!places || list->bits > most_bits ||
	    !(is_dense ? read_marks(avx2, places, values, list->count, &list->marks)
		       : read_positions(places, values, list)))
		return GZS_CORRUPT;
	gzs_bits_read(avx2, in, list->count, list->bits, list->lane, &list->numbers);
	return gzs_cursor_status(in);
}
