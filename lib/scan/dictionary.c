#include "scan/dictionary.h"

/* A tool starts sooner without the shared library. */
#define XXH_INLINE_ALL
#include <xxhash.h>

#define FIRST_SLOTS 64

struct slot {
	uint32_t hash;
	uint32_t number; /* from 1; 0 if the slot is free */
};

static struct slot *slots_of(const struct gzs_buffer *table, size_t *mask)
{
	*mask = table->size / sizeof(struct slot) - 1;
	return (struct slot *)(void *)table->data;
}

/* The seed is an address, which differs from run to run, so that no input can be made to collide. */
static uint32_t hash_of(struct gzs_span string)
{
	static const char anchor;
	return (uint32_t)XXH3_64bits_withSeed(string.at, string.bytes, (uintptr_t)&anchor);
}

/* The slot that has the string, or the free one where it would go. */
static struct slot *find(const struct gzs_dictionary *dictionary, struct gzs_span string, uint32_t hash)
{
	size_t mask;
	struct slot *slots = slots_of(&dictionary->slots, &mask);
	size_t at = hash & mask;
	while (slots[at].number &&
	       (slots[at].hash != hash || !gzs_span_equal(gzs_dictionary_at(dictionary, slots[at].number - 1), string)))
		at = (at + 1) & mask;
	return &slots[at];
}

static enum gzs_status grow(struct gzs_dictionary *dictionary)
{
	struct gzs_buffer larger = {.budget = dictionary->slots.budget};
	const size_t bytes = GZS_MAX(4 * dictionary->slots.size, FIRST_SLOTS * sizeof(struct slot));
	if (!gzs_buffer_reserve(&larger, bytes))
		return GZS_NO_MEMORY;
	memset(larger.data, 0, larger.size = bytes);
	size_t mask;
	size_t old_mask;
	struct slot *slots = slots_of(&larger, &mask);
	const struct slot *old = slots_of(&dictionary->slots, &old_mask);
	for (size_t i = 0; old && i <= old_mask; i++) {
		size_t at = old[i].hash & mask;
		while (old[i].number && slots[at].number)
			at = (at + 1) & mask;
		if (old[i].number)
			slots[at] = old[i];
	}
	gzs_buffer_swap(&dictionary->slots, &larger);
	gzs_buffer_free(&larger);
	return GZS_OK;
}

enum gzs_status gzs_dictionary_add(struct gzs_dictionary *dictionary, struct gzs_span string, uint32_t *code)
{
	if (2 * dictionary->count >= dictionary->slots.size / sizeof(struct slot))
		GZS_TRY(grow(dictionary));
	const uint32_t hash = hash_of(string);
	struct slot *slot = find(dictionary, string, hash);
	if (!slot->number) {
		if (string.bytes > INT32_MAX - dictionary->text.size)
			return GZS_OVER_LIMIT;
		const int32_t ends[2] = {(int32_t)dictionary->text.size,
					 (int32_t)(dictionary->text.size + string.bytes)};
		/* The spare byte gives even empty strings an address. */
		if (!gzs_buffer_reserve(&dictionary->text, string.bytes + 1))
			return GZS_NO_MEMORY;
		dictionary->offsets.size = dictionary->count * sizeof *ends;
		gzs_buffer_put(&dictionary->offsets, ends, sizeof ends);
		GZS_TRY(gzs_buffer_status(&dictionary->offsets));
		gzs_buffer_put(&dictionary->text, string.at, string.bytes);
		*slot = (struct slot){hash, (uint32_t)++dictionary->count};
	}
	*code = slot->number - 1;
	return GZS_OK;
}

bool gzs_dictionary_find(const struct gzs_dictionary *dictionary, struct gzs_span string, uint32_t *code)
{
	*code = (dictionary->count ? find(dictionary, string, hash_of(string))->number : 0) - 1;
	return *code != UINT32_MAX;
}

void gzs_dictionary_free(struct gzs_dictionary *dictionary)
{
	gzs_buffer_free(&dictionary->text);
	gzs_buffer_free(&dictionary->offsets);
	gzs_buffer_free(&dictionary->slots);
	dictionary->count = 0;
}
