#include "cells/intern.h"

#include "cpu/cpu.h"

/* Slots are small, so that there can be eight for each text, and a search seldom meets another one. */
#define SPARE_BITS 3
#define MIN_BITS 9
#define MAX_BITS 18
/* Past this many texts, a new one takes the entry of the oldest. With the slots they come to 4 MiB. */
#define MAX_ENTRIES ((uint32_t)3 << 15)
#define TRIES 6
#define ODD UINT64_C(0x9e3779b97f4a7c15)

/* A text of up to KEY_BYTES is known by its length and three words, which may overlap. */
#define KEY_BYTES 24

struct gzs_interner_entry {
	uint64_t head, middle, tail;
	uint32_t bytes;
	uint32_t rank;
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
	return GZS_MIN(GZS_MAX(gzs_bit_length(texts) + SPARE_BITS, MIN_BITS), MAX_BITS);
}

bool gzs_interner_init(struct gzs_interner *interner, struct gzs_work *work, size_t most_rows)
{
	interner->kernels = work->kernels;
	interner->slots =
		gzs_arena_take(&work->arena, ((size_t)1 << bits_for(2 * most_rows)) + TRIES, sizeof *interner->slots);
	interner->entries = gzs_arena_take(&work->arena, GZS_MIN(most_rows, MAX_ENTRIES), sizeof *interner->entries);
	return interner->slots && interner->entries;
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

/* Only the top bits are good. Words may be equal, so each has a factor of its own. */
GZS_INLINE uint64_t hash_of(struct gzs_interner_entry key)
{
	return key.head * ODD + key.middle * UINT64_C(0xbf58476d1ce4e5b9) + key.tail * UINT64_C(0x94d049bb133111eb);
}

/* Of all but the last bytes, which the key has. The two products of a step do not wait for each other. */
__attribute__((noinline)) static uint64_t hash_long(const uint8_t *at, size_t bytes)
{
	uint64_t even = 0, odd = 0;
	for (size_t i = 8; i + 8 < bytes; i += 16) {
		even = ((even ^ even >> 32) + gzs_load_le64(at + i)) * ODD;
		odd = ((odd ^ odd >> 32) + gzs_load_le64(at + GZS_MIN(i + 8, bytes - 8))) * ODD;
	}
	return (even + (odd << 23 | odd >> 41)) * ODD;
}

__attribute__((noinline)) static bool same_long(const struct ranking *ranking, uint32_t rank, const uint8_t *at)
{
	const struct gzs_span known = gzs_fields_at(&ranking->fields, ranking->firsts[rank]);
	return !memcmp(at, known.at, known.bytes);
}

GZS_INLINE bool same_key(const struct gzs_interner_entry *entry, struct gzs_interner_entry key)
{
	return entry->head == key.head && entry->middle == key.middle && entry->tail == key.tail &&
	       entry->bytes == key.bytes;
}

/* The entry that has this text. If there is none, `vacant` gets the slot for it. */
GZS_INLINE const struct gzs_interner_entry *find(const struct ranking *ranking, struct gzs_interner interner,
						 const uint8_t *at, struct gzs_interner_entry key, uint32_t **vacant)
{
	uint64_t hash = hash_of(key);
	if (__builtin_expect(key.bytes > KEY_BYTES, 0))
		hash += hash_long(at, key.bytes);
	uint32_t *slot = interner.slots + (hash >> (64 - interner.bits));
	for (unsigned tries = 1; *slot; slot++, tries++) {
		const struct gzs_interner_entry *entry = &interner.entries[*slot - 1];
		if (__builtin_expect(same_key(entry, key), 1) &&
		    (key.bytes <= KEY_BYTES || same_long(ranking, entry->rank, at)))
			return entry;
		if (tries == TRIES)
			break;
	}
	*vacant = slot;
	return NULL;
}

/* Makes the table large enough for `texts`, with those that it had. */
static void grow(struct ranking *ranking, size_t texts)
{
	struct gzs_interner *interner = &ranking->interner;
	if (bits_for(texts) <= interner->bits)
		return;
	interner->bits = bits_for(texts);
	memset(interner->slots, 0, (((size_t)1 << interner->bits) + TRIES) * sizeof *interner->slots);
	for (uint32_t i = 0, *slot; i < ranking->texts; i++)
		if (!find(ranking, *interner, gzs_fields_at(&ranking->fields, ranking->firsts[i]).at,
			  interner->entries[i], &slot))
			*slot = i + 1;
}

/* Ranks rows from `row` on while each has a text of 8 to KEY_BYTES that is in its first slot. Returns where it stops.
 */
GZS_INLINE size_t rank_known(struct gzs_interner interner, struct gzs_fields fields, size_t row, size_t end,
			     uint32_t *restrict ranks)
{
	for (; row < end && fields.lengths[row] - 8 <= KEY_BYTES - 8; row++) {
		const struct gzs_interner_entry key = key_of(fields.text + fields.starts[row], fields.lengths[row]);
		const uint32_t slot = interner.slots[hash_of(key) >> (64 - interner.bits)];
		if (!slot || !same_key(&interner.entries[slot - 1], key))
			break;
		ranks[row] = interner.entries[slot - 1].rank;
	}
	return row;
}

/* Goes on from `first`, and stops at `end` or when the table should grow. Returns where. */
GZS_INLINE size_t rank_rows(struct ranking *ranking, const uint32_t *rows, size_t first, size_t end)
{
	const struct gzs_fields fields = ranking->fields;
	const struct gzs_interner interner = ranking->interner;
	const size_t most = interner.bits < MAX_BITS ? (size_t)1 << (interner.bits - SPARE_BITS) : SIZE_MAX;
	uint32_t *restrict ranks = ranking->ranks;
	for (size_t i = first; i < end;) {
		size_t row = rows ? rows[i] : i;
		const uint8_t *at = fields.text + fields.starts[row];
		struct gzs_interner_entry key = key_of(at, fields.lengths[row]);
		uint32_t *slot = interner.slots;
		const struct gzs_interner_entry *entry = find(ranking, interner, at, key, &slot);
		key.rank = entry ? entry->rank : ranking->texts;
		if (!entry) {
			if (key.rank >= most)
				return i;
			ranking->firsts[ranking->texts++] = (uint32_t)row;
			interner.entries[key.rank % MAX_ENTRIES] = key;
			*slot = key.rank % MAX_ENTRIES + 1;
		}
		do {
			ranks[i++] = key.rank;
			row = rows && i < end ? rows[i] : i;
		} while (key.bytes < 8 && i < end && fields.lengths[row] == key.bytes &&
			 short_text(fields.text + fields.starts[row], key.bytes) == key.head);
		if (entry && !rows)
			i = rank_known(interner, fields, i, end, ranks);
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
	struct ranking ranking = {
		{.slots = interner->slots, .entries = interner->entries}, *fields, rows, ranks, firsts, 0};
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
