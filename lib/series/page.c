#include "series/page.h"

#include <stdlib.h>

/* A buffer is a link to the next, a count of words, a count of bits, and the bits. */
enum { NEXT_AT = 0, WORDS_AT = 8, BITS_AT = 12, DATA_AT = 16, DATA_BYTES = GZS_PAGE_BUFFER_BYTES - DATA_AT };
/* Netdata leaves the last bit unused. */
#define MAX_BITS (DATA_BYTES * 8U - 1)

struct gzs_page *gzs_page_new(void)
{
	return calloc(1, sizeof(struct gzs_page));
}

void gzs_page_free(struct gzs_page *page)
{
	if (page)
		gzs_buffer_free(&page->buffers);
	free(page);
}

const void *gzs_page_data(const struct gzs_page *page, size_t *bytes)
{
	if (bytes)
		*bytes = page ? page->buffers.size : 0;
	if (!page || !bytes)
		return NULL;
	return page->buffers.data ? (const void *)page->buffers.data : "";
}

static void put_bits(uint8_t *buffer, uint64_t code, unsigned bits, unsigned words)
{
	uint32_t used = gzs_load_le32(buffer + BITS_AT);
	uint8_t *to = buffer + DATA_AT + used / 8;
	for (code = (code & gzs_low_mask(bits)) << (used % 8); code; code >>= 8)
		*to++ |= (uint8_t)code;
	gzs_store_le32(buffer + BITS_AT, used + bits);
	gzs_store_le32(buffer + WORDS_AT, gzs_load_le32(buffer + WORDS_AT) + words);
}

/* Netdata writes a code field by field, and those that fitted stay behind when one does not. */
static unsigned dead_bits(uint64_t code, unsigned room)
{
	bool has_count = (code & 3) == 0;
	return has_count && room >= GZS_GORILLA32_LONG_HEAD ? GZS_GORILLA32_LONG_HEAD
							    : GZS_MIN(room, GZS_GORILLA32_SHORT_HEAD);
}

enum gzs_status gzs_page_append(struct gzs_page *page, uint32_t word)
{
	if (!page)
		return GZS_BAD_ARGUMENT;
	struct gzs_buffer *buffers = &page->buffers;
	struct gzs_gorilla32_state state = page->state;
	uint64_t code;
	unsigned bits = gzs_gorilla32_code(&state, word, &code);
	unsigned room = 0;
	if (page->count == GZS_PAGE_MAX_WORDS)
		return GZS_OVER_LIMIT;
	if (page->count)
		room = MAX_BITS - gzs_load_le32(buffers->data + buffers->size - GZS_PAGE_BUFFER_BYTES + BITS_AT);
	if (bits > room) {
		buffers->failed = false;
		uint8_t *fresh = gzs_buffer_reserve(buffers, GZS_PAGE_BUFFER_BYTES);
		if (!fresh)
			return GZS_NO_MEMORY;
		memset(fresh, 0, GZS_PAGE_BUFFER_BYTES);
		if (page->count) {
			put_bits(fresh - GZS_PAGE_BUFFER_BYTES, code, dead_bits(code, room), 0);
			gzs_store_le64(fresh - GZS_PAGE_BUFFER_BYTES + NEXT_AT, 1);
		}
		buffers->size += GZS_PAGE_BUFFER_BYTES;
		state = (struct gzs_gorilla32_state){.previous = word};
		code = word;
		bits = 32;
	}
	put_bits(buffers->data + buffers->size - GZS_PAGE_BUFFER_BYTES, code, bits, 1);
	page->state = state;
	page->count++;
	return GZS_OK;
}

/* With no checksum, all that shows damage is that the words end where the bits do, and that zeros follow. */
static enum gzs_status read_buffer(const uint8_t *buffer, uint32_t *words, size_t *count)
{
	const uint8_t *data = buffer + DATA_AT;
	uint32_t entries = gzs_load_le32(buffer + WORDS_AT);
	uint32_t bits = gzs_load_le32(buffer + BITS_AT);
	if (entries > GZS_PAGE_MAX_WORDS - *count || bits > MAX_BITS)
		return GZS_CORRUPT;
	struct gzs_gorilla32_state state = {.previous = gzs_load_le32(data)};
	uint64_t at = 0;
	for (size_t i = 0; i < entries; i++) {
		at += i ? gzs_gorilla32_apply(&state, gzs_gorilla32_peek(data, DATA_BYTES, at)) : 32;
		words[*count + i] = state.previous;
	}
	if (at > bits || bits - at > GZS_GORILLA32_LONG_HEAD)
		return GZS_CORRUPT;
	for (at = bits; at <= MAX_BITS; at += 32)
		if (gzs_gorilla32_peek(data, DATA_BYTES, at))
			return GZS_CORRUPT;
	*count += entries;
	return GZS_OK;
}

enum gzs_status gzs_page_read(const void *in, size_t in_bytes, uint32_t words[GZS_PAGE_MAX_WORDS], size_t *count,
			      size_t *page_bytes)
{
	if (!words || !count || !page_bytes || (!in && in_bytes))
		return GZS_BAD_ARGUMENT;
	*count = *page_bytes = 0;
	for (bool more = in_bytes > 0; more; *page_bytes += GZS_PAGE_BUFFER_BYTES) {
		const uint8_t *buffer = (const uint8_t *)in + *page_bytes;
		if (in_bytes - *page_bytes < GZS_PAGE_BUFFER_BYTES)
			return GZS_TRUNCATED;
		GZS_TRY(read_buffer(buffer, words, count));
		more = gzs_load_le64(buffer + NEXT_AT) != 0;
	}
	return GZS_OK;
}
