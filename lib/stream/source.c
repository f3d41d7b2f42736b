#include "stream/source.h"

#include "base/pages.h"

/* Where payloads can be skipped by a seek, reading far ahead of a head is wasted. */
#define AHEAD_SEEKABLE 4096
#define AHEAD 65536

void gzs_source_restart(struct gzs_source *source)
{
	gzs_buffer_clear(&source->buffer);
	*source = (struct gzs_source){.buffer = source->buffer};
}

void gzs_source_borrow(struct gzs_source *source, const void *data, size_t bytes)
{
	source->at = data;
	source->left = bytes;
	source->ended = true;
}

uint8_t *gzs_source_room(struct gzs_source *source, size_t bytes)
{
	struct gzs_buffer *buffer = &source->buffer;
	/* Moving no more than was dropped keeps the cost linear. */
	if (buffer->size - source->left >= source->left) {
		if (source->left)
			memcpy(buffer->data, source->at, source->left);
		buffer->size = source->left;
	}
	const bool in_pages = source->in_pages && source->offset + source->left >= GZS_SOURCE_LONG_BYTES;
	uint8_t *room = (in_pages ? gzs_pages_reserve : gzs_buffer_reserve)(buffer, bytes);
	if (buffer->data)
		source->at = buffer->data + buffer->size - source->left;
	return room;
}

void gzs_source_commit(struct gzs_source *source, size_t bytes)
{
	source->buffer.size += bytes;
	source->left += bytes;
}

enum gzs_status gzs_source_hand_over(struct gzs_source *source, struct gzs_buffer *own)
{
	gzs_buffer_clear(own);
	gzs_buffer_put(own, source->at, source->left);
	GZS_TRY(gzs_buffer_status(own));
	gzs_buffer_swap(own, &source->buffer);
	source->at = source->buffer.data;
	return GZS_OK;
}

enum gzs_status gzs_source_detach(struct gzs_source *source, const uint8_t **data, size_t bytes, struct gzs_buffer *own)
{
	if (bytes >= source->left && bytes >= source->buffer.capacity / 2)
		return gzs_source_hand_over(source, own);
	gzs_buffer_clear(own);
	gzs_buffer_put(own, *data, bytes);
	*data = own->data;
	return gzs_buffer_status(own);
}

enum gzs_status gzs_source_trim(struct gzs_source *source)
{
	bool borrowed = source->ended && !source->read && source->buffer.size == 0;
	if (borrowed || source->buffer.capacity <= 2 * source->left + GZS_SOURCE_SPARE_BYTES)
		return GZS_OK;
	struct gzs_buffer old = {0};
	enum gzs_status status = gzs_source_hand_over(source, &old);
	gzs_buffer_free(&old);
	return status;
}

enum gzs_status gzs_source_want(struct gzs_source *source, size_t bytes)
{
	while (source->left < bytes && source->read && !source->ended) {
		/* Memory grows with what has arrived, not with what a head claims. */
		size_t capacity = GZS_MIN(bytes - source->left, source->left + ((size_t)1 << 20));
		capacity += source->seek ? AHEAD_SEEKABLE : AHEAD;
		uint8_t *room = gzs_source_room(source, capacity);
		if (!room)
			return GZS_NO_MEMORY;
		ptrdiff_t got = source->read(source->context, room, capacity);
		if (got < 0)
			return GZS_IO_FAILED;
		gzs_source_commit(source, (size_t)got);
		source->ended = got == 0;
	}
	source->wanted = source->left < bytes ? bytes : 0;
	return source->wanted ? GZS_TRUNCATED : GZS_OK;
}

enum gzs_status gzs_source_seek(struct gzs_source *source, uint64_t offset)
{
	if (!source->seek || source->seek(source->context, offset) != 0)
		return GZS_IO_FAILED;
	source->offset = offset;
	source->left = 0;
	source->ended = false;
	return GZS_OK;
}

enum gzs_status gzs_source_skip(struct gzs_source *source, size_t *bytes)
{
	if (*bytes > source->left && gzs_source_seek(source, source->offset + *bytes) == GZS_OK)
		*bytes = 0;
	while (*bytes > 0) {
		GZS_TRY(gzs_source_want(source, 1));
		size_t step = GZS_MIN(*bytes, source->left);
		gzs_source_drop(source, step);
		*bytes -= step;
	}
	return GZS_OK;
}
