/*
 * A record ends with its line, or where a key comes for the second time. That one rule finds the objects of indented
 * or one-line JSON, the elements of XML, FIX's messages and the items of arrays.
 *
 * Reading a token afresh takes a pass over each of its bytes. So each node remembers which came after it, and most
 * tokens are only compared with that.
 */
#include "block/lines/records.h"

#include "block/lines/map.h"

/* There is room for this many tokens at first. The text that they take shows how many there will be. */
#define FIRST_TOKENS 2048
#define MAX_PLAIN_BYTES 256
#define MAX_NODES 32768
/* With more new tokens than one in this many bytes, the text does not repeat. */
#define BYTES_PER_NODE 32

struct finder {
	struct gzs_arena *arena;
	struct gzs_lines_records *records;
	struct gzs_number_map nodes, places, skeletons;
	size_t most_symbols; /* of nodes, and of skeletons */
	size_t token_room;
	enum gzs_status status;
	uint32_t *last_record; /* for each place, the number from 1 of the last record that had it */
	uint32_t place_count;
	const uint8_t *record; /* where the current one starts */
	const uint8_t *summed; /* the end of the last FIX checksum */
};

uint64_t gzs_node_column_hash(const struct gzs_node *node, bool scoped)
{
	const struct gzs_token *token = &node->token;
	if (token->kind == GZS_TOKEN_EPOCH || !gzs_token_has_cell(token->kind))
		return gzs_hash_add(0, token->kind);
	/* A label means the same under every metric. */
	const bool is_label =
		token->kind == GZS_TOKEN_QUOTED && token->fixed.at[(ptrdiff_t)token->fixed.bytes - 2] == '=';
	const uint64_t hash =
		gzs_hash_add(1, (uint64_t)node->key.name << 32 | (scoped && !is_label ? node->key.scope : 0));
	return gzs_hash_add(hash, 2U * node->key.ordinal + node->key.in_array);
}

/* Both texts can be read for 8 bytes past their end, which the first is known to reach. */
GZS_INLINE bool starts_with(const uint8_t *at, struct gzs_span fixed)
{
	size_t i = 0;
	for (; i + 8 <= fixed.bytes; i += 8)
		if (gzs_load_le64(at + i) != gzs_load_le64(fixed.at + i))
			return false;
	return !((gzs_load_le64(at + i) ^ gzs_load_le64(fixed.at + i)) & ((UINT64_C(1) << 8 * (fixed.bytes - i)) - 1));
}

static bool checksum_holds(const struct finder *finder, enum gzs_token_kind kind, const uint8_t *at)
{
	uint8_t text[GZS_LINES_SUM_BYTES];
	if (kind == GZS_TOKEN_XOR)
		gzs_lines_print_xor((struct gzs_span){finder->record, (size_t)(at - finder->record)}, text);
	else
		gzs_lines_print_sum((struct gzs_span){finder->summed, (size_t)(at - finder->summed)}, text);
	return !memcmp(text, at, kind == GZS_TOKEN_XOR ? GZS_LINES_XOR_BYTES : GZS_LINES_SUM_BYTES);
}

/* A sum that fails is tried again from the same start by the next one, so it must not reach far. */
#define MAX_SUMMED_BYTES 4096

GZS_INLINE bool is_verified(const struct finder *finder, enum gzs_token_kind kind, const uint8_t *at)
{
	if (kind < GZS_TOKEN_XOR)
		return true;
	const bool is_near = kind == GZS_TOKEN_XOR ? at - finder->record <= GZS_LINES_MAX_XOR_BYTES
						   : at - finder->summed <= MAX_SUMMED_BYTES;
	return is_near && checksum_holds(finder, kind, at);
}

static uint32_t add_node(struct finder *finder, struct gzs_node node)
{
	struct gzs_lines_records *records = finder->records;
	uint32_t *place = gzs_number_map_at(&finder->places, gzs_node_column_hash(&node, true));
	if (!*place)
		finder->last_record[ *place = ++finder->place_count] = 0;
	node.place = *place;
	records->nodes[++records->node_count] = node;
	records->fixed_bytes += node.token.fixed.bytes;
	return (uint32_t)records->node_count;
}

/* Tells integers, short decimals, whole doubles and 1.5e+09 apart, since a column codes one of those well. */
static uint8_t spelling_of(struct gzs_span value)
{
	if (!memchr(value.at, '.', value.bytes))
		return 0;
	return memchr(value.at, '+', value.bytes) ? 3 : value.bytes > 12 ? 2 : 1;
}

/* Reads the token at the start of `text` afresh. Returns its node, or 0 if there are too many. */
static uint32_t read_node(struct finder *finder, const struct gzs_node *last, struct gzs_span text, size_t *value_bytes)
{
	struct gzs_node node = {.starts_line = last->token.kind == GZS_TOKEN_END};
	node.token = gzs_token_read(text, node.starts_line, value_bytes);
	if (!is_verified(finder, node.token.kind, text.at + node.token.fixed.bytes))
		node.token.kind = GZS_TOKEN_NUMBER;
	node.spelling = spelling_of((struct gzs_span){text.at + node.token.fixed.bytes, *value_bytes});
	node.key = gzs_key_next(last->key, node.token, *value_bytes, node.starts_line);
	uint64_t hash = gzs_hash_add(gzs_hash_add(node.key.scope, node.key.name),
				     (uint64_t)node.key.ordinal << 8 | node.token.kind << 1 | node.starts_line);
	uint32_t *number = gzs_number_map_at(&finder->nodes, gzs_hash_text(hash, node.token.fixed));
	const struct gzs_token *known = &finder->records->nodes[*number].token;
	if (*number && known->kind == node.token.kind && gzs_span_equal(known->fixed, node.token.fixed))
		return *number;
	return finder->records->node_count < finder->most_symbols ? *number = add_node(finder, node) : 0;
}

typedef uint8_t sixteen_bytes __attribute__((vector_size(16)));

/*
 * The length of a value as far as `closer`, a closing bracket, or any byte below `least`, such as a blank or a comma.
 */
GZS_INLINE size_t plain_bytes(const uint8_t *at, uint8_t least, uint8_t closer)
{
	for (size_t bytes = 0;; bytes += sizeof(sixteen_bytes)) {
		sixteen_bytes text;
		memcpy(&text, at + bytes, sizeof text);
		text = (sixteen_bytes)((text < least) | (text == closer) | ((text | 0x20) == '}'));
		const uint64_t first = gzs_load_le64(&text);
		const uint64_t second = gzs_load_le64((const uint8_t *)&text + 8);
		if (first | second)
			return bytes + (first ? 0 : 8) + (size_t)__builtin_ctzll(first ? first : second) / 8;
		if (bytes == MAX_PLAIN_BYTES)
			return bytes;
	}
}

/* The length of the value at `at` if it is plain and ends as the node's last did. Otherwise GZS_TOKEN_NONE. */
GZS_INLINE size_t guess_value(const struct gzs_node *node, const uint8_t *at)
{
	const enum gzs_token_kind kind = node->token.kind;
	const uint8_t *start = at;
	if (kind == GZS_TOKEN_END)
		return at[-1] == '\n' && !gzs_is_blank(*at) ? 0 : GZS_TOKEN_NONE;
	if (kind == GZS_TOKEN_QUOTED) {
		at += plain_bytes(at, '#', start[-1]);
		return *at == start[-1] && at[-1] != '\\' && at[1] != ':' ? (size_t)(at - start) : GZS_TOKEN_NONE;
	}
	if (kind == GZS_TOKEN_NUMBER && *at == ' ')
		at += __builtin_ctzll((gzs_load_le64(at) ^ GZS_EVERY_BYTE(' ')) | UINT64_C(1) << 63) / 8;
	while (kind == GZS_TOKEN_NUMBER && *at == ' ')
		at++;
	if (!node->closer || (kind == GZS_TOKEN_NUMBER && !gzs_is_digit(at[*at == '-'])))
		return GZS_TOKEN_NONE;
	at += plain_bytes(at, '-', node->closer);
	return *at == node->closer && at > start ? (size_t)(at - start) : GZS_TOKEN_NONE;
}

/* Reads the value at `at` in full, and notes whether guess_value would do for the next. */
static size_t read_value(const struct finder *finder, struct gzs_node *node, const uint8_t *at)
{
	const enum gzs_token_kind kind = node->token.kind;
	const size_t bytes = gzs_token_value(kind, at);
	if (bytes == GZS_TOKEN_NONE || !is_verified(finder, kind, at))
		return GZS_TOKEN_NONE;
	if (kind == GZS_TOKEN_NUMBER || kind == GZS_TOKEN_ASSIGNED) {
		node->closer = at[bytes];
		node->closer = guess_value(node, at) == bytes ? at[bytes] : 0;
	}
	return bytes;
}

/* The length of the value, if `text` starts with the node's token. Otherwise GZS_TOKEN_NONE. */
GZS_INLINE size_t match(const struct finder *finder, struct gzs_node *node, struct gzs_span text)
{
	const struct gzs_span fixed = node->token.fixed;
	if (fixed.bytes > text.bytes || !starts_with(text.at, fixed))
		return GZS_TOKEN_NONE;
	const size_t bytes = guess_value(node, text.at + fixed.bytes);
	return bytes != GZS_TOKEN_NONE ? bytes : read_value(finder, node, text.at + fixed.bytes);
}

/* The node at the start of `text`, where the first guess was wrong. 0 if there are too many. */
static uint32_t guess_again(struct finder *finder, struct gzs_node *last, struct gzs_span text, size_t *value_bytes)
{
	uint32_t *guesses = last->guesses;
	size_t i = 1;
	while (i < GZS_NODE_GUESSES && guesses[i] &&
	       (*value_bytes = match(finder, &finder->records->nodes[guesses[i]], text)) == GZS_TOKEN_NONE)
		i++;
	uint32_t moved = i < GZS_NODE_GUESSES && guesses[i] ? guesses[i] : read_node(finder, last, text, value_bytes);
	for (size_t k = 0; k <= i && k < GZS_NODE_GUESSES; k++) {
		const uint32_t next = guesses[k];
		guesses[k] = moved;
		moved = next;
	}
	return guesses[0];
}

/* Ends a record, whose `count` nodes follow those that are listed. False if there are too many skeletons. */
GZS_INLINE bool end_record(struct finder *finder, uint32_t count, uint64_t hash)
{
	struct gzs_lines_records *records = finder->records;
	const uint32_t *nodes = records->listed + records->listed_count;
	uint32_t *number = gzs_number_map_at(&finder->skeletons, hash);
	uint32_t differs = !*number || records->skeletons[*number - 1].nodes != count;
	for (uint32_t i = 0; !differs && i < count; i++)
		differs = nodes[i] ^ records->listed[records->skeletons[*number - 1].first + i];
	if (differs) {
		if (records->skeleton_count == finder->most_symbols)
			return false;
		records->skeletons[records->skeleton_count++] =
			(struct gzs_skeleton){(uint32_t)records->listed_count, count, 0};
		records->listed_count += count;
		*number = (uint32_t)records->skeleton_count;
	}
	records->skeletons[*number - 1].records++;
	records->kinds[records->count++] = *number - 1;
	return true;
}

/* Grows the arrays that have an item for each token. False if a block cannot hold more, or memory ran out. */
static bool make_room(struct finder *finder, size_t tokens, size_t bytes_left)
{
	struct gzs_lines_records *records = finder->records;
	const uint64_t expected = (uint64_t)tokens * bytes_left / (records->text.bytes - bytes_left + 1);
	const uint64_t more = GZS_MIN(GZS_MAX(expected + expected / 4, tokens / 2 + FIRST_TOKENS), bytes_left);
	finder->token_room = (size_t)GZS_MIN(tokens + more, GZS_LINES_MAX_ITEMS);
	uint32_t **arrays[] = {&records->listed, &records->kinds, &records->starts, &records->lengths};
	for (size_t i = 0; i < GZS_COUNT_OF(arrays) && tokens < finder->token_room; i++) {
		uint32_t *grown = gzs_arena_take(finder->arena, finder->token_room, sizeof *grown);
		if (!grown) {
			finder->status = GZS_NO_MEMORY;
			return false;
		}
		*arrays[i] = tokens ? memcpy(grown, *arrays[i], tokens * sizeof *grown) : grown;
	}
	return tokens < finder->token_room;
}

static bool divide(struct finder *finder)
{
	struct gzs_lines_records *records = finder->records;
	const uint8_t *const start = records->text.at;
	struct gzs_span rest = records->text;
	struct gzs_node *const nodes = records->nodes;
	struct gzs_node *node = nodes;
	uint32_t *const last_record = finder->last_record;
	uint32_t record = 1;
	uint32_t count = 0;
	uint64_t hash = 0;
	size_t tokens = 0;
	for (; rest.bytes; tokens++) {
		const bool line_ended = node->token.kind == GZS_TOKEN_END;
		if (line_ended)
			finder->record = rest.at;
		uint32_t number = node->guesses[0];
		size_t value_bytes = number ? match(finder, &nodes[number], rest) : GZS_TOKEN_NONE;
		if (value_bytes == GZS_TOKEN_NONE) {
			size_t found_bytes;
			if (!(number = guess_again(finder, node, rest, &found_bytes)))
				return false;
			value_bytes = found_bytes;
		}
		if (tokens == finder->token_room && !make_room(finder, tokens, rest.bytes))
			return false;
		node = &nodes[number];
		const struct gzs_token token = node->token;
		if (line_ended ? count : last_record[node->place] == record && gzs_token_has_cell(token.kind)) {
			if (!end_record(finder, count, gzs_hash_add(hash, 0)))
				return false;
			finder->record = rest.at;
			hash = count = 0;
			record++;
		}
		last_record[node->place] = record;
		records->listed[records->listed_count + count++] = number;
		hash = hash * 0x01000193 + number;
		records->starts[tokens] = (uint32_t)(rest.at + token.fixed.bytes - start);
		records->lengths[tokens] = (uint32_t)value_bytes;
		rest = gzs_span_after(rest, token.fixed.bytes + value_bytes);
		if (token.kind == GZS_TOKEN_SUM)
			finder->summed = rest.at;
	}
	records->token_count = tokens;
	return end_record(finder, count, gzs_hash_add(hash, 0));
}

enum gzs_status gzs_lines_find_records(struct gzs_arena *arena, struct gzs_span raw, struct gzs_lines_records *records)
{
	const size_t symbols = GZS_MIN(raw.bytes / BYTES_PER_NODE + 64, MAX_NODES);
	uint8_t *copy = gzs_arena_take(arena, raw.bytes + (size_t)2 * GZS_FIELDS_SLACK, 1);
	*records = (struct gzs_lines_records){.nodes = gzs_arena_take(arena, symbols + 1, sizeof *records->nodes),
					      .skeletons = gzs_arena_take(arena, symbols, sizeof *records->skeletons)};
	struct finder finder = {.arena = arena,
				.records = records,
				.most_symbols = symbols,
				.last_record = gzs_arena_take(arena, symbols + 2, sizeof *finder.last_record)};
	if (!copy || !records->nodes || !records->skeletons || !finder.last_record ||
	    !gzs_number_map_init(&finder.nodes, arena, symbols) ||
	    !gzs_number_map_init(&finder.places, arena, symbols / 4) ||
	    !gzs_number_map_init(&finder.skeletons, arena, symbols))
		return GZS_NO_MEMORY;
	memset(copy, 0, GZS_FIELDS_SLACK);
	memset(copy + GZS_FIELDS_SLACK + raw.bytes, 0, GZS_FIELDS_SLACK);
	records->text = (struct gzs_span){memcpy(copy + GZS_FIELDS_SLACK, raw.at, raw.bytes), raw.bytes};
	records->nodes[0] = (struct gzs_node){.token.kind = GZS_TOKEN_END};
	finder.summed = records->text.at;
	if (!divide(&finder))
		records->count = 0;
	return finder.status;
}
