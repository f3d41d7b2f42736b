#include "base/buffer.h"

#include "base/budget.h"

#include <stdlib.h>

uint8_t *gzs_buffer_reserve(struct gzs_buffer *buffer, size_t bytes)
{
	if (buffer->failed)
		return NULL;
	if (buffer->data && bytes <= buffer->capacity - buffer->size)
		return buffer->data + buffer->size;
	size_t capacity = GZS_MAX(buffer->size + bytes, buffer->capacity + buffer->capacity / 2) + 64;
	size_t growth = capacity - buffer->capacity;
	bool allowed = bytes < SIZE_MAX / 2 - buffer->size && gzs_budget_take(buffer->budget, growth);
	uint8_t *data = allowed ? realloc(buffer->data, capacity) : NULL;
	if (!data) {
		gzs_budget_give_back(buffer->budget, allowed ? growth : 0);
		buffer->failed = true;
		return NULL;
	}
	buffer->data = data;
	buffer->capacity = capacity;
	return data + buffer->size;
}

void gzs_buffer_put(struct gzs_buffer *buffer, const void *data, size_t bytes)
{
	uint8_t *to = bytes ? gzs_buffer_reserve(buffer, bytes) : NULL;
	if (to) {
		memcpy(to, data, bytes);
		buffer->size += bytes;
	}
}

void gzs_buffer_put_byte(struct gzs_buffer *buffer, unsigned byte)
{
	uint8_t *to = gzs_buffer_reserve(buffer, 1);
	if (to) {
		*to = (uint8_t)byte;
		buffer->size++;
	}
}

void gzs_buffer_put_varint(struct gzs_buffer *buffer, uint64_t value)
{
	uint8_t *to = gzs_buffer_reserve(buffer, GZS_VARINT_MAX_BYTES);
	if (to)
		buffer->size += (size_t)(gzs_store_varint(to, value) - to);
}

void gzs_buffer_put_signed(struct gzs_buffer *buffer, int64_t value)
{
	gzs_buffer_put_varint(buffer, gzs_zigzag((uint64_t)value));
}

void gzs_buffer_clear(struct gzs_buffer *buffer)
{
	buffer->size = 0;
	buffer->failed = false;
}

void gzs_buffer_free(struct gzs_buffer *buffer)
{
	free(buffer->data);
	gzs_budget_give_back(buffer->budget, buffer->capacity);
	*buffer = (struct gzs_buffer){.budget = buffer->budget};
}
