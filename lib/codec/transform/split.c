#include "codec/transform/split.h"

void gzs_split_write(struct gzs_buffer *out, size_t part_count)
{
	gzs_buffer_put_byte(out, GZS_STEP_SPLIT);
	gzs_buffer_put_varint(out, part_count);
}

enum gzs_status gzs_split_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	size_t part_count = gzs_cursor_count(reader->in, count);
	if (!part_count)
		return GZS_CORRUPT;
	for (size_t start = 0; start < count; start += part_count)
		GZS_TRY(reader->read(reader, width, (uint8_t *)words + start * width,
				     GZS_MIN(part_count, count - start)));
	return GZS_OK;
}
