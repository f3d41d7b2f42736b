#include "convert/names.h"

#include "stream/frame.h"
#include "text/double.h"

#include <stdlib.h>

struct gzs_name_slot {
	size_t start, bytes;
	size_t number;
	uint32_t hash;
	bool used;
};

static bool grow(struct gzs_names *names)
{
	size_t capacity = GZS_MAX(names->capacity * 2, 16);
	struct gzs_name_slot *slots = calloc(capacity, sizeof *slots);
	if (!slots)
		return false;
	for (size_t i = 0; i < names->capacity; i++) {
		if (!names->slots[i].used)
			continue;
		size_t at = names->slots[i].hash & (capacity - 1);
		while (slots[at].used)
			at = (at + 1) & (capacity - 1);
		slots[at] = names->slots[i];
	}
	free(names->slots);
	names->slots = slots;
	names->capacity = capacity;
	return true;
}

enum gzs_status gzs_names_add(struct gzs_names *names, const void *text, size_t bytes, size_t *number)
{
	if (names->count >= names->capacity / 2 && !grow(names))
		return GZS_NO_MEMORY;
	uint32_t hash = bytes ? gzs_check(&gzs_kernels_portable, text, bytes) : 0;
	for (size_t at = hash;; at++) {
		struct gzs_name_slot *slot = &names->slots[at & (names->capacity - 1)];
		if (!slot->used) {
			gzs_buffer_put(&names->text, text, bytes);
			GZS_TRY(gzs_buffer_status(&names->text));
			*slot = (struct gzs_name_slot){names->text.size - bytes, bytes, names->count++, hash, true};
		} else if (slot->hash != hash || slot->bytes != bytes ||
			   (bytes && memcmp(names->text.data + slot->start, text, bytes) != 0)) {
			continue;
		}
		*number = slot->number;
		return GZS_OK;
	}
}

enum gzs_status gzs_names_claim(struct gzs_names *names, struct gzs_buffer *name)
{
	for (size_t count = names->count, number;;) {
		GZS_TRY(gzs_buffer_status(name));
		GZS_TRY(gzs_names_add(names, name->data, name->size, &number));
		if (number == count)
			return GZS_OK;
		gzs_buffer_put_byte(name, ' ');
		gzs_buffer_put_decimal(name, (int64_t)count + 1);
	}
}

void gzs_names_free(struct gzs_names *names)
{
	gzs_buffer_free(&names->text);
	free(names->slots);
	*names = (struct gzs_names){0};
}

void gzs_buffer_put_text(struct gzs_buffer *buffer, const char *text)
{
	gzs_buffer_put(buffer, text, strlen(text));
}

void gzs_buffer_put_decimal(struct gzs_buffer *buffer, int64_t number)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	gzs_buffer_put(buffer, text, gzs_format_word(text, GZS_I64, (uint64_t)number));
}
