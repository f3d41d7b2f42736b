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

void gzs_packed_pad(struct gzs_packed *packed, size_t bytes)
{
	static const uint8_t zeros[GZS_UNPACK_SLACK];
	if (!bytes) {
		packed->data = zeros;
		return;
	}
	memset(packed->copy + bytes, 0, GZS_UNPACK_SLACK);
	packed->data = memcpy(packed->copy, packed->data, bytes);
}

bool gzs_list_fits(const uint8_t *places, size_t values, size_t count, struct gzs_places *marks)
{
	if (count < GZS_LIST_DENSE) {
		for (size_t i = 0; i < count; i++)
			if (places[i] >= values)
				return false;
		return true;
	}
	uint8_t padded[sizeof marks->words] = {0};
	memcpy(padded, places, (values + 7) / 8);
	return gzs_list_read_marks(padded, marks) == count && padded[values / 8] >> values % 8 == 0;
}
