/*
 * A table from hashes to numbers. It keeps no keys, so where a wrong match would do harm the caller compares. Where
 * many hashes collide one is forgotten, which bounds the time.
 */
#ifndef GZS_BLOCK_LINES_MAP_H
#define GZS_BLOCK_LINES_MAP_H

#include "base/arena.h"
#include "text/ascii.h"

#define GZS_MAP_TRIES 8

struct gzs_map_entry {
	uint32_t check;
	uint32_t number; /* from 1; 0 in a free entry */
};

struct gzs_number_map {
	struct gzs_map_entry *entries;
	unsigned shift;
};

/* An empty map for `most` hashes, in the arena. False if memory ran out. */
GZS_INLINE bool gzs_number_map_init(struct gzs_number_map *map, struct gzs_arena *arena, size_t most)
{
	const unsigned bits = gzs_bit_length(most + most / 2 + 8);
	map->shift = 64 - bits;
	map->entries = gzs_arena_take_zeroed(arena, ((size_t)1 << bits) + GZS_MAP_TRIES, sizeof *map->entries);
	return map->entries;
}

/* The number of this hash, or a 0 for the caller to replace. */
GZS_INLINE uint32_t *gzs_number_map_at(const struct gzs_number_map *map, uint64_t hash)
{
	struct gzs_map_entry *entry = map->entries + (hash >> map->shift);
	const uint32_t check = (uint32_t)(hash >> 16);
	for (unsigned i = 0; i < GZS_MAP_TRIES && entry->number; i++, entry++)
		if (entry->check == check)
			return &entry->number;
	*entry = (struct gzs_map_entry){check, 0};
	return &entry->number;
}

GZS_INLINE uint64_t gzs_hash_add(uint64_t hash, uint64_t word)
{
	return ((hash ^ hash >> 29) + word + 1) * UINT64_C(0x9e3779b97f4a7c15);
}

/* It reads up to 8 bytes past the text. */
GZS_INLINE uint64_t gzs_hash_text(uint64_t hash, struct gzs_span text)
{
	size_t at = 0;
	for (; at + 8 <= text.bytes; at += 8)
		hash = gzs_hash_add(hash, gzs_load_le64(text.at + at));
	const uint64_t rest = gzs_load_le64(text.at + at) & ((UINT64_C(1) << 8 * (text.bytes - at)) - 1);
	return gzs_hash_add(gzs_hash_add(hash, rest), text.bytes);
}

#endif
