#include "block/ranges.h"

#include "base/cursor.h"

#define PAYLOAD_SHARE 200
/* The head of a ranges frame, and the check in it that names its block. */
#define FRAME_BYTES 18

size_t gzs_ranges_room(size_t payload_bytes)
{
	const size_t bytes = payload_bytes / PAYLOAD_SHARE;
	return GZS_MIN(GZS_MAX(bytes, FRAME_BYTES) - FRAME_BYTES, GZS_RANGES_MAX_BYTES);
}

/* How words become keys, which sort as signed integers do. Each of the two steps is its own inverse. */
struct order {
	int64_t always;        /* XOR for every word: the sign bit, if they are unsigned */
	int64_t when_negative; /* XOR for a negative word: all other bits, if they are floats */
	int64_t largest;       /* of a word without its sign; any larger one is a NaN */
};

#define DEFINE_FIND(bits)                                                                                            \
	GZS_INLINE void find##bits##_rows(const struct gzs_ranged_column *column, const uint32_t *choices,           \
					  struct order order, int64_t *ends)                                         \
	{                                                                                                            \
		const int##bits##_t *words = column->values;                                                         \
		int##bits##_t least = INT##bits##_MAX, most = INT##bits##_MIN;                                       \
		for (size_t i = 0; i < column->rows; i++) {                                                          \
			const int##bits##_t key = words[i] ^ (int##bits##_t)order.always ^                           \
						  (words[i] >> ((bits)-1) & (int##bits##_t)order.when_negative);     \
			const int##bits##_t counts =                                                                 \
				-(((words[i] & INT##bits##_MAX) <= (int##bits##_t)order.largest) &                   \
				  (!choices || choices[i] < column->shape_count));                                   \
			const int##bits##_t low = (key & counts) | (INT##bits##_MAX & ~counts);                      \
			const int##bits##_t high = (key & counts) | (INT##bits##_MIN & ~counts);                     \
			least = GZS_MIN(least, low);                                                                 \
			most = GZS_MAX(most, high);                                                                  \
		}                                                                                                    \
		ends[0] = least;                                                                                     \
		ends[1] = most;                                                                                      \
	}                                                                                                            \
	GZS_INLINE void find##bits##_loop(const struct gzs_ranged_column *column, struct order order, int64_t *ends) \
	{                                                                                                            \
		if (column->choices)                                                                                 \
			find##bits##_rows(column, column->choices, order, ends);                                     \
		else                                                                                                 \
			find##bits##_rows(column, NULL, order, ends);                                                \
	}                                                                                                            \
	GZS_KERNEL_VOID(find##bits, (const struct gzs_ranged_column *column, struct order order, int64_t *ends),     \
			(column, order, ends))
DEFINE_FIND(32)
DEFINE_FIND(64)

static bool find_ends(const struct gzs_kernels *kernels, const struct gzs_ranged_column *column, int64_t ends[2])
{
	const bool wide = gzs_type_width(column->type) == 8;
	const int64_t top = wide ? INT64_MAX : INT32_MAX;
	struct order order = {gzs_type_is_signed(column->type) ? 0 : ~top, 0, top};
	if (gzs_type_is_float(column->type))
		order = (struct order){0, top, wide ? INT64_C(0x7ff0000000000000) : 0x7f800000};
	if (wide)
		find64(kernels, column, order, ends);
	else
		find32(kernels, column, order, ends);
	const bool found = ends[0] <= ends[1];
	for (size_t i = 0; i < 2; i++)
		ends[i] ^= order.always ^ (ends[i] < 0 ? order.when_negative : 0);
	return found;
}

bool gzs_ranges_add(struct gzs_work *work, const struct gzs_ranged_column *column, size_t room)
{
	uint8_t entry[1 + 2 * GZS_VARINT_MAX_BYTES];
	uint8_t *to = entry + 1;
	int64_t ends[2];
	if (work->ranges->size >= room)
		return false;
	entry[0] = column->values && gzs_type_width(column->type) >= 4 && find_ends(work->kernels, column, ends);
	if (entry[0]) {
		to = gzs_store_varint(to, gzs_zigzag((uint64_t)ends[0]));
		to = gzs_store_varint(to, gzs_zigzag((uint64_t)ends[1] - (uint64_t)ends[0]));
	}
	if (work->ranges->size + (size_t)(to - entry) > room)
		return false;
	gzs_buffer_put(work->ranges, entry, (size_t)(to - entry));
	return true;
}

bool gzs_ranges_are_void(const struct gzs_buffer *ranges)
{
	size_t zeros = 0;
	while (zeros < ranges->size && !ranges->data[zeros])
		zeros++;
	return zeros == ranges->size;
}

/* Reads the next column's entry, and returns its first byte. */
static unsigned read_entry(struct gzs_cursor *in, int64_t ends[2])
{
	const unsigned form = gzs_cursor_byte(in);
	if (form == 1) {
		ends[0] = gzs_cursor_signed(in);
		ends[1] = (int64_t)((uint64_t)ends[0] + (uint64_t)gzs_cursor_signed(in));
	}
	return form;
}

bool gzs_ranges_find(struct gzs_span ranges, size_t column, int64_t ends[2])
{
	struct gzs_cursor in = {ranges.at, ranges.bytes, false};
	for (size_t i = 0, form = 0; form <= 1 && in.left && !in.failed; i++) {
		form = read_entry(&in, ends);
		if (i == column)
			return form == 1 && !in.failed;
	}
	return false;
}

struct gzs_span gzs_ranges_outline(struct gzs_span ranges)
{
	struct gzs_cursor in = {ranges.at, ranges.bytes, false};
	int64_t ends[2];
	unsigned form = 0;
	while (form <= 1 && in.left && !in.failed)
		form = read_entry(&in, ends);
	return (struct gzs_span){in.at, form == GZS_RANGES_OUTLINE ? in.left : 0};
}
