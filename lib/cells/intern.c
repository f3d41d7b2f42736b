#include "cells/intern.h"

#include "cpu/cpu.h"

#define MIN_BITS 8
#define MAX_BITS 17
#define TRIES 6
#define ODD UINT64_C(0x9e3779b97f4a7c15)

/* A text of up to KEY_BYTES is known by its length and three words, which may overlap. */
#define KEY_BYTES 24

struct gzs_interner_entry {
	uint64_t head, middle, tail;
	uint32_t bytes;
	uint32_t number; /* from 1; 0 for a free entry */
};

struct ranking {
	struct gzs_interner interner;
	struct gzs_fields fields;
	const uint32_t *rows;
	uint32_t *ranks, *firsts;
	uint32_t texts;
};

static unsigned bits_for(size_t texts)
{
	return GZS_MIN(GZS_MAX(gzs_bit_length(texts) + 1, MIN_BITS), MAX_BITS);
}

bool gzs_interner_init(struct gzs_interner *interner, struct gzs_work *work, size_t most_rows)
{
	interner->kernels = work->kernels;
	interner->entries =
		gzs_arena_take(&work->arena, ((size_t)1 << bits_for(2 * most_rows)) + TRIES, sizeof *interner->entries);
	return interner->entries;
}

GZS_INLINE uint64_t short_text(const uint8_t *at, uint32_t bytes)
{
	return gzs_load_le64(at) & ((UINT64_C(1) << 8 * bytes) - 1);
}

GZS_INLINE struct gzs_interner_entry key_of(const uint8_t *at, uint32_t bytes)
{
	if (bytes < 8)
		return (struct gzs_interner_entry){short_text(at, bytes), 0, 0, bytes, 0};
	return (struct gzs_interner_entry){gzs_load_le64(at), gzs_load_le64(at + bytes / 2 - 4),
					   gzs_load_le64(at + bytes - 8), bytes, 0};
}

__attribute__((noinline)) static uint64_t hash_long(const uint8_t *at, size_t bytes)
{
	uint64_t hash = 0;
	for (size_t i = 8; i + 8 < bytes; i += 8)
		hash = ((hash ^ hash >> 32) + gzs_load_le64(at + i)) * ODD;
	return hash;
}

__attribute__((noinline)) static bool same_long(const struct ranking *ranking, uint32_t number, const uint8_t *at)
{
	const struct gzs_span known = gzs_fields_at(&ranking->fields, ranking->firsts[number - 1]);
	return !memcmp(at, known.at, known.bytes);
}

/* The entry that has this text, or else one to put it in, which is then free. */
GZS_INLINE struct gzs_interner_entry *find(const struct ranking *ranking, const uint8_t *at,
					   struct gzs_interner_entry key)
{
	uint64_t hash = (key.head ^ (key.tail << 29 | key.tail >> 35)) * ODD + key.middle;
	if (__builtin_expect(key.bytes > KEY_BYTES, 0))
		hash += hash_long(at, key.bytes);
	struct gzs_interner_entry *entry =
		ranking->interner.entries + ((hash ^ hash >> 32) * ODD >> (64 - ranking->interner.bits));
	for (const struct gzs_interner_entry *last = entry + TRIES - 1;; entry++) {
		const uint64_t differs = (entry->head ^ key.head) | (entry->middle ^ key.middle) |
					 (entry->tail ^ key.tail) | (entry->bytes ^ key.bytes);
		if (__builtin_expect(!differs && key.bytes <= KEY_BYTES, 1) || !entry->number ||
		    (!differs && same_long(ranking, entry->number, at)))
			return entry;
		if (entry == last) {
			entry->number = 0;
			return entry;
		}
	}
}

/* Makes the table large enough for `texts`, with those that it had. */
static void grow(struct ranking *ranking, size_t texts)
{
	if (bits_for(texts) <= ranking->interner.bits)
		return;
	ranking->interner.bits = bits_for(texts);
	memset(ranking->interner.entries, 0,
	       (((size_t)1 << ranking->interner.bits) + TRIES) * sizeof *ranking->interner.entries);
	for (uint32_t i = 0; i < ranking->texts; i++) {
		const struct gzs_span text = gzs_fields_at(&ranking->fields, ranking->firsts[i]);
		struct gzs_interner_entry key = key_of(text.at, (uint32_t)text.bytes);
		key.number = i + 1;
		*find(ranking, text.at, key) = key;
	}
}

/* Goes on from `first`, and stops at `end` or when the table is half full. Returns where. */
GZS_INLINE size_t rank_rows(struct ranking *ranking, const uint32_t *rows, size_t first, size_t end)
{
	const struct gzs_fields fields = ranking->fields;
	const size_t most = ranking->interner.bits < MAX_BITS ? (size_t)1 << (ranking->interner.bits - 1) : SIZE_MAX;
	uint32_t *restrict ranks = ranking->ranks;
	for (size_t i = first; i < end;) {
		size_t row = rows ? rows[i] : i;
		const uint8_t *at = fields.text + fields.starts[row];
		struct gzs_interner_entry key = key_of(at, fields.lengths[row]);
		struct gzs_interner_entry *entry = find(ranking, at, key);
		if (!entry->number) {
			if (ranking->texts >= most)
				return i;
			ranking->firsts[ranking->texts++] = (uint32_t)row;
			key.number = ranking->texts;
			*entry = key;
		}
		const uint32_t rank = entry->number - 1;
		do {
			ranks[i++] = rank;
			row = rows && i < end ? rows[i] : i;
		} while (key.bytes < 8 && i < end && fields.lengths[row] == key.bytes &&
			 short_text(fields.text + fields.starts[row], key.bytes) == key.head);
	}
	return end;
}

GZS_INLINE size_t rank_loop(struct ranking *ranking, size_t first, size_t end)
{
	return ranking->rows ? rank_rows(ranking, ranking->rows, first, end) : rank_rows(ranking, NULL, first, end);
}
GZS_KERNEL(size_t, rank, (struct ranking * ranking, size_t first, size_t end), (ranking, first, end))

size_t gzs_intern(const struct gzs_interner *interner, const struct gzs_fields *fields, const uint32_t *rows,
		  size_t count, size_t trial, uint32_t *ranks, uint32_t *firsts)
{
	const bool few = trial != 0;
	struct ranking ranking = {{.entries = interner->entries}, *fields, rows, ranks, firsts, 0};
	size_t filled = 0;
	/* Early on most texts are new whatever their number, so the bar starts at 15/16 and comes down to half. */
	for (size_t done = 0, bar = 15; done < count; bar = GZS_MAX(bar - 1, 8)) {
		const size_t end = few ? GZS_MIN(GZS_MAX(2 * done, trial), count) : count;
		for (size_t row = done; few && row < end; row++)
			filled += fields->lengths[row] != 0;
		while (done < end) {
			grow(&ranking, 2 * (size_t)ranking.texts);
			done = rank(interner->kernels, &ranking, done, end);
		}
		if (few && 16 * (size_t)ranking.texts > (done == count ? 12 : bar) * filled + 16)
			return 0;
	}
	return ranking.texts;
}
