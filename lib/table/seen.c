#include "table/seen.h"

#define MIN_BITS 8
#define MAX_BITS 17
#define TRIES 6
/* A search for few texts may give up after this many rows and whenever they have doubled. */
#define FIRST_ROWS 64

/* A text of up to 16 bytes is known by these alone. */
struct key {
	uint64_t head, tail; /* its first and last 8 bytes */
	uint32_t bytes;
};

struct gzs_seen_entry {
	uint64_t head, tail;
	uint32_t bytes;
	uint32_t number; /* from 1; 0 for a free entry */
};

struct ranking {
	struct gzs_seen seen;
	struct gzs_fields fields;
	const uint32_t *rows;
	uint32_t *ranks, *firsts;
	uint32_t texts;
	size_t empty;
};

static unsigned bits_for(size_t texts)
{
	return GZS_MIN(GZS_MAX(gzs_bit_length(texts) + 1, MIN_BITS), MAX_BITS);
}

bool gzs_seen_init(struct gzs_seen *seen, struct gzs_arena *arena, size_t most_rows)
{
	seen->entries = gzs_arena_take(arena, ((size_t)1 << bits_for(2 * most_rows)) + TRIES, sizeof *seen->entries);
	return seen->entries;
}

GZS_INLINE struct key key_of(const uint8_t *at, uint32_t bytes)
{
	if (bytes < 8)
		return (struct key){gzs_load_le64(at) & ((UINT64_C(1) << 8 * bytes) - 1), 0, bytes};
	return (struct key){gzs_load_le64(at), gzs_load_le64(at + bytes - 8), bytes};
}

GZS_INLINE bool same_middle(const uint8_t *a, const uint8_t *b, size_t bytes)
{
	for (size_t i = 8; i + 8 < bytes; i += 8)
		if (gzs_load_le64(a + i) != gzs_load_le64(b + i))
			return false;
	return true;
}

/* The entry that has this text, or else one to put it in, which is then free. */
GZS_INLINE struct gzs_seen_entry *find(const struct ranking *ranking, const uint8_t *at, struct key key)
{
	const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
	uint64_t hash = (key.head + (key.tail << 29 | key.tail >> 35)) * odd;
	for (size_t i = 8; i + 8 < key.bytes; i += 8)
		hash = ((hash ^ hash >> 32) + gzs_load_le64(at + i)) * odd;
	struct gzs_seen_entry *entry = ranking->seen.entries + ((hash ^ hash >> 32) * odd >> (64 - ranking->seen.bits));
	for (unsigned tries = 1; entry->number; tries++, entry++) {
		if (entry->head == key.head && entry->tail == key.tail && entry->bytes == key.bytes &&
		    (key.bytes <= 16 ||
		     same_middle(at, ranking->fields.text + ranking->fields.starts[ranking->firsts[entry->number - 1]],
				 key.bytes)))
			break;
		if (tries == TRIES) {
			entry->number = 0;
			break;
		}
	}
	return entry;
}

/* Makes the table large enough for `texts`, with those that it had. */
static void grow(struct ranking *ranking, size_t texts)
{
	if (bits_for(texts) <= ranking->seen.bits)
		return;
	ranking->seen.bits = bits_for(texts);
	memset(ranking->seen.entries, 0, (((size_t)1 << ranking->seen.bits) + TRIES) * sizeof *ranking->seen.entries);
	for (uint32_t i = 0; i < ranking->texts; i++) {
		const struct gzs_span text = gzs_fields_at(&ranking->fields, ranking->firsts[i]);
		const struct key key = key_of(text.at, (uint32_t)text.bytes);
		*find(ranking, text.at, key) = (struct gzs_seen_entry){key.head, key.tail, key.bytes, i + 1};
	}
}

/* Goes on from `first`, and stops at `end` or when the table is half full. Returns where. */
static size_t rank_some(struct ranking *from, size_t first, size_t end)
{
	struct ranking ranking = *from;
	const size_t most = ranking.seen.bits < MAX_BITS ? (size_t)1 << (ranking.seen.bits - 1) : SIZE_MAX;
	struct key last = {0, 0, UINT32_MAX};
	uint32_t rank = 0;
	size_t i = first;
	for (; i < end; i++) {
		const uint32_t row = ranking.rows ? ranking.rows[i] : (uint32_t)i;
		const uint8_t *at = ranking.fields.text + ranking.fields.starts[row];
		const struct key key = key_of(at, ranking.fields.lengths[row]);
		if (key.bytes >= 8 || key.head != last.head || key.bytes != last.bytes) {
			struct gzs_seen_entry *entry = find(&ranking, at, key);
			if (!entry->number) {
				if (ranking.texts >= most)
					break;
				ranking.firsts[ranking.texts++] = row;
				*entry = (struct gzs_seen_entry){key.head, key.tail, key.bytes, ranking.texts};
			}
			rank = entry->number - 1;
			last = key;
		}
		ranking.ranks[i] = rank;
		ranking.empty += !key.bytes;
	}
	*from = ranking;
	return i;
}

size_t gzs_seen_rank(const struct gzs_seen *seen, const struct gzs_fields *fields, const uint32_t *rows, size_t count,
		     bool few, uint32_t *ranks, uint32_t *firsts)
{
	struct ranking ranking = {{seen->entries, 0}, *fields, rows, ranks, firsts, 0, 0};
	for (size_t done = 0, end = FIRST_ROWS, step = 0; done < count;) {
		grow(&ranking, 2 * (size_t)ranking.texts);
		done = rank_some(&ranking, done, few ? GZS_MIN(end, count) : count);
		if (!few || (done < end && done < count))
			continue;
		/* Early on most texts are new whatever their number, so the bar starts at 15/16 and comes down. */
		const size_t sixteenths = done == count ? 8 : 15 - GZS_MIN(step, 7);
		if (16 * (size_t)ranking.texts > sixteenths * (done - ranking.empty) + 32)
			return 0;
		end *= 2;
		step++;
	}
	return ranking.texts;
}
