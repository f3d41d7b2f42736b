#include "column/column.h"

enum gzs_status gzs_column_encode(struct gzs_work *work, int level, enum gzs_codec codec, enum gzs_type type,
				  const void *values, size_t count, struct gzs_buffer *out)
{
	(void)work, (void)level, (void)codec;
	gzs_buffer_put_byte(out, 0);
	gzs_buffer_put(out, values, count * gzs_type_width(type));
	return gzs_buffer_status(out);
}

uint64_t gzs_column_estimate_bits(struct gzs_work *work, enum gzs_type type, const void *values, size_t count)
{
	(void)work;
	uint64_t bits = 0;
	unsigned width = gzs_type_width(type);
	for (size_t i = 1; i < count; i++)
		bits += gzs_bit_length(gzs_zigzag((uint64_t)gzs_word_signed(
			gzs_word_get(values, width, i) - gzs_word_get(values, width, i - 1), width)));
	return bits;
}

enum gzs_status gzs_column_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				  size_t count)
{
	if (gzs_cursor_byte(in))
		return GZS_NEWER;
	if (work->trace)
		gzs_buffer_put(work->trace, "store", 5);
	const uint8_t *bytes = gzs_cursor_take(in, count * width);
	if (bytes && count)
		memcpy(values, bytes, count * width);
	return gzs_cursor_status(in);
}

enum gzs_status gzs_column_decode_indexed(struct gzs_work *work, struct gzs_cursor *in, unsigned width, size_t count,
					  struct gzs_indexed *column)
{
	*column = (struct gzs_indexed){gzs_arena_take(&work->arena, count, width), count, NULL};
	return column->values ? gzs_column_decode(work, in, width, column->values, count) : GZS_NO_MEMORY;
}
