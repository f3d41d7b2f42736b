#include "codec/gorilla/gorilla32.h"

#include "codec/gorilla/gorilla.h"

enum gzs_status gzs_gorilla32_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				     struct gzs_buffer *out)
{
	(void)work;
	const uint32_t *words = values;
	if (gzs_type_width(type) != sizeof *words)
		return GZS_BAD_ARGUMENT;
	if (!count)
		return GZS_OK;
	uint8_t *to = gzs_buffer_reserve(out, count * GZS_GORILLA32_MAX_BYTES + sizeof(uint64_t));
	if (!to)
		return GZS_NO_MEMORY;
	struct gzs_gorilla32_state state = {.previous = words[0]};
	gzs_store_le32(to, words[0]);
	to += sizeof *words;
	uint64_t pending = 0;
	unsigned used = 0;
	for (size_t i = 1; i < count; i++) {
		uint64_t code;
		unsigned bits = gzs_gorilla32_code(&state, words[i], &code);
		pending |= code << used;
		used += bits;
		gzs_store_le64(to, pending);
		to += used / 8;
		pending >>= used & ~7U;
		used %= 8;
	}
	out->size = (size_t)(to - out->data) + (used > 0);
	return GZS_OK;
}

enum gzs_status gzs_gorilla32_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				     size_t count)
{
	(void)work;
	uint32_t *words = values;
	if (width != sizeof *words)
		return GZS_CORRUPT;
	if (!count)
		return GZS_OK;
	const struct gzs_cursor from = *in;
	struct gzs_gorilla32_state state = {.previous = (uint32_t)gzs_gorilla32_peek(from.at, from.left, 0)};
	uint64_t at = 32;
	words[0] = state.previous;
	for (size_t i = 1; i < count; i++) {
		at += gzs_gorilla32_apply(&state, gzs_gorilla32_peek(from.at, from.left, at));
		words[i] = state.previous;
	}
	gzs_cursor_take(in, (at + 7) / 8);
	return gzs_cursor_status(in);
}
