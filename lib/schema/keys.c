#include "schema/keys.h"

/* A tool starts sooner without the shared library. */
#define XXH_INLINE_ALL
#include <xxhash.h>

#define SLOTS (2 * GZS_MAX_KEYS)
/* An integer with more digits than this may have no double that equals it. */
#define EXACT_DIGITS 15

struct key {
	struct gzs_span text;
	enum gzs_pair_role role;
	uint32_t follower; /* the key that came next last time, from 1 */
};

struct gzs_keys {
	struct key *at; /* from 1 */
	uint32_t count;
	uint32_t last;
	uint16_t slots[SLOTS]; /* keys by hash; 0 for none */
};

struct gzs_keys *gzs_keys_new(struct gzs_arena *arena)
{
	struct gzs_keys *keys = gzs_arena_take_zeroed(arena, 1, sizeof *keys);
	if (!keys || !(keys->at = gzs_arena_take(arena, GZS_MAX_KEYS + 1, sizeof *keys->at)))
		return NULL;
	keys->at[0] = (struct key){0};
	return keys;
}

static bool is_key(const struct key *known, enum gzs_pair_role role, struct gzs_span key)
{
	return known->role == role && gzs_span_equal(known->text, key);
}

static uint16_t *slot_of(struct gzs_keys *keys, enum gzs_pair_role role, struct gzs_span key)
{
	size_t slot = (size_t)(XXH3_64bits_withSeed(key.at, key.bytes, role) % SLOTS);
	while (keys->slots[slot] && !is_key(&keys->at[keys->slots[slot]], role, key))
		slot = (slot + 1) % SLOTS;
	return &keys->slots[slot];
}

size_t gzs_keys_find(struct gzs_keys *keys, enum gzs_pair_role role, struct gzs_span key)
{
	uint32_t *follower = &keys->at[keys->last].follower;
	if (!*follower || !is_key(&keys->at[*follower], role, key))
		*follower = *slot_of(keys, role, key);
	keys->last = *follower;
	return keys->last ? keys->last - 1 : GZS_NO_COLUMN;
}

void gzs_keys_add(struct gzs_keys *keys, enum gzs_pair_role role, struct gzs_span key)
{
	keys->at[++keys->count] = (struct key){key, role, 0};
	*slot_of(keys, role, key) = (uint16_t)keys->count;
}

static bool is_long_integer(struct gzs_span text)
{
	size_t at = text.bytes > EXACT_DIGITS;
	while (at && at < text.bytes && gzs_is_digit(text.at[at]))
		at++;
	return at && at == text.bytes;
}

struct gzs_span gzs_pair_field(const struct gzs_pair *pair, uint8_t **room)
{
	const struct gzs_span value = pair->value;
	uint8_t *const start = *room;
	if (pair->type == GZS_PAIR_NULL)
		return (struct gzs_span){value.at, 0};
	if (pair->type == GZS_PAIR_STRING) {
		const bool is_quoted =
			value.at > pair->source.at && value.at + value.bytes < pair->source.at + pair->source.bytes;
		if (is_quoted && !pair->escapes)
			return (struct gzs_span){value.at - 1, value.bytes + 2};
		*room += 2 + gzs_unescape(pair->escapes, value, start + 1);
		start[0] = (*room)[-1] = '"';
	} else if (pair->type == GZS_PAIR_FLOAT && is_long_integer(value)) {
		/*
		 * With a fraction it is rounded, as its format says, and not refused as an integer that does not fit.
		 */
		memcpy(start, value.at, value.bytes);
		start[value.bytes] = '.';
		start[value.bytes + 1] = '0';
		*room += value.bytes + 2;
	} else {
		return value;
	}
	return (struct gzs_span){start, (size_t)(*room - start)};
}

struct splitter {
	const struct gzs_schema *schema;
	struct gzs_span *fields;
	uint8_t *room;
	bool has_time;
	bool has_new_key;
};

/* If a key comes twice, its last value counts. For the time it is the first, where an encoder stops looking. */
static bool place(void *context, const struct gzs_pair *pair)
{
	struct splitter *splitter = context;
	const size_t column = gzs_keys_find(splitter->schema->keys, pair->role, pair->key);
	const bool is_time = column == splitter->schema->time_column;
	if (column == GZS_NO_COLUMN)
		splitter->has_new_key = true;
	else if (!is_time || !splitter->has_time)
		splitter->fields[column] = gzs_pair_field(pair, &splitter->room);
	splitter->has_time |= is_time;
	return true;
}

static void clear(struct gzs_span *fields, size_t count, struct gzs_span line)
{
	for (size_t i = 0; i < count; i++)
		fields[i] = (struct gzs_span){line.at, 0};
}

enum gzs_line_split gzs_schema_split_line(const struct gzs_schema *schema, struct gzs_span line,
					  struct gzs_span *fields, uint8_t *room)
{
	struct splitter splitter = {.schema = schema, .fields = fields};
	splitter.room = room;
	clear(fields, schema->column_count, line);
	if (gzs_line_read(schema->syntax.format, line, place, &splitter))
		return splitter.has_new_key ? GZS_LINE_HAS_NEW_KEY : GZS_LINE_SPLIT;
	clear(fields, schema->column_count, line);
	return GZS_LINE_NOT_VALID;
}
