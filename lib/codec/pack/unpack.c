#include "codec/pack/unpack.h"

#include "cpu/cpu.h"

static void unpack(const uint8_t *from, size_t count, unsigned bits, unsigned lane, union gzs_lanes *numbers)
{
	for (size_t i = 0; i < count; i++)
		gzs_word_set(numbers, lane == 4 ? 4 : 8, i, gzs_packed_number(from, bits, i));
}

void gzs_unpack(const struct gzs_kernels *kernels, const struct gzs_packed *packed, unsigned lane,
		union gzs_lanes *numbers)
{
	/* Two numbers of 63 bits may not lie within the 16 bytes that the kernel shuffles. */
	if (kernels->unpack && packed->bits != 63)
		kernels->unpack(packed->data, packed->count, packed->bits, lane, numbers);
	else
		unpack(packed->data, packed->count, packed->bits, lane, numbers);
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

bool gzs_list_take(const struct gzs_kernels *kernels, struct gzs_cursor *in, size_t values, unsigned most_bits,
		   struct gzs_stored_list *list)
{
	size_t count = gzs_cursor_byte(in) + 1;
	unsigned bits = gzs_cursor_byte(in);
	bool is_dense = count >= GZS_LIST_DENSE;
	const uint8_t *places = gzs_cursor_take(in, is_dense ? (values + 7) / 8 : count);
	if (!places || bits > most_bits || (is_dense && !read_marks(kernels, places, values, count, &list->marks)))
		return false;
	for (size_t i = 0; !is_dense && values < GZS_VECTOR_VALUES && i < count; i++)
		if (places[i] >= values)
			return false;
	list->positions = is_dense ? NULL : places;
	return gzs_packed_take(in, count, bits, &list->numbers);
}
