/*
 * The spans of a log whose types of message interleave. Each type becomes a track, and a frequent one becomes records.
 */
#include "detect/framing.h"
#include "detect/structure.h"

#define MOST_TYPES 1024
/* Fewer messages than this do better among the other bytes than as columns. */
#define LEAST_FOR_RECORDS 24
#define LEAST_FOR_TYPE 3
/* A type is looked for in so many bytes of so many messages, and may have so many values. */
#define KEY_REACH 48
#define SAMPLE 256
#define MOST_VALUES 64
#define COMPARED_BYTES 96
#define MOST_KEYS 3

struct sorter {
	const uint8_t *raw;
	const struct gzs_message *messages;
	uint32_t *spare;
	uint32_t *type_of; /* for each message; 0 for none */
	size_t type_count;
	struct type {
		size_t bytes, count, track;
	} types[MOST_TYPES];
};

/* Some messages of one length, by their numbers. */
struct group {
	uint32_t *members;
	size_t count;
};

static const uint8_t *message_at(const struct sorter *sorter, struct group group, size_t index)
{
	return sorter->raw + sorter->messages[group.members[index]].start;
}

/* Roughly the half bits that the changes from one message to another take, but for the byte at `skipped`. */
static size_t change_cost(const uint8_t *a, const uint8_t *b, size_t bytes, size_t skipped)
{
	unsigned cost = 0;
	for (size_t i = 0; i < bytes; i++)
		cost += a[i] == b[i] ? 0 : (uint8_t)(a[i] - b[i] + 8) <= 16 ? 8 : 16;
	return cost - (a[skipped] == b[skipped] ? 0 : (uint8_t)(a[skipped] - b[skipped] + 8) <= 16 ? 8 : 16);
}

/* In sixty-fourths: what it saves to follow each message on the last that has the same byte at `key`. */
static size_t gain_of(const struct sorter *sorter, struct group group, size_t key, size_t bytes)
{
	size_t count = GZS_MIN(group.count, SAMPLE), start = (group.count - count) / 2, values = 0, turns = 0;
	const uint8_t *last[256] = {0};
	for (size_t i = start; i < start + count && values <= MOST_VALUES; i++) {
		const uint8_t *message = message_at(sorter, group, i);
		values += !last[message[key]];
		last[message[key]] = message;
		turns += i > start && message[key] != message_at(sorter, group, i - 1)[key];
	}
	if (turns < 2 || values > GZS_MIN(MOST_VALUES, count / 4))
		return 0;
	memset(last, 0, sizeof last);
	/* Each further type needs columns of its own. */
	size_t together = 0, apart = values * bytes * 32 * count / group.count;
	for (size_t i = start; i < start + count; i++) {
		const uint8_t *message = message_at(sorter, group, i),
			      *before = message_at(sorter, group, i - (i > start));
		size_t cost = change_cost(message, before, bytes, key);
		together += cost;
		apart += last[message[key]] && last[message[key]] != before
				 ? change_cost(message, last[message[key]], bytes, key)
				 : cost;
		last[message[key]] = message;
	}
	return apart < together ? 64 * (together - apart) / together : 0;
}

/* Sets ends[v] to the end of the messages that have the value v, which stay in their order. */
static void sort_by(struct sorter *sorter, struct group group, size_t key, size_t *ends, size_t values)
{
	memset(ends, 0, values * sizeof *ends);
	for (int pass = 0; pass < 2; pass++) {
		for (size_t i = 0; i < group.count; i++) {
			size_t value = key == SIZE_MAX ? sorter->messages[group.members[i]].bytes
						       : message_at(sorter, group, i)[key];
			if (pass)
				sorter->spare[ends[value]] = group.members[i];
			ends[value]++;
		}
		for (size_t value = 0, total = 0; !pass && value < values; value++) {
			total += ends[value];
			ends[value] = total - ends[value];
		}
	}
	memcpy(group.members, sorter->spare, group.count * sizeof *group.members);
}

/* Messages of one length may still be of several types, or from several sensors. Some byte then tells them apart. */
static void find_types(struct sorter *sorter, struct group group, unsigned keys_left)
{
	if (group.count < LEAST_FOR_TYPE || sorter->type_count == MOST_TYPES)
		return;
	size_t bytes = sorter->messages[*group.members].bytes, best_key = 0, best_gain = 0;
	for (size_t key = 0; keys_left && key < GZS_MIN(bytes, KEY_REACH); key++) {
		size_t gain = gain_of(sorter, group, key, GZS_MIN(bytes, COMPARED_BYTES));
		/* Of bytes that do about as well, the first is the likeliest to be the true type. */
		if (gain > best_gain + best_gain / 8) {
			best_gain = gain;
			best_key = key;
		}
	}
	if (best_gain >= 4) {
		size_t ends[256];
		sort_by(sorter, group, best_key, ends, GZS_COUNT_OF(ends));
		for (size_t value = 0, start = 0; value < GZS_COUNT_OF(ends); start = ends[value++])
			find_types(sorter, (struct group){group.members + start, ends[value] - start}, keys_left - 1);
		return;
	}
	for (size_t i = 0; i < group.count; i++)
		sorter->type_of[group.members[i]] = (uint32_t)sorter->type_count;
	sorter->types[sorter->type_count++] = (struct type){.bytes = bytes, .count = group.count};
}

/* The first part has the stray bytes, and then the rare types, whose likeness libzstd can use. */
static void add_parts(struct sorter *sorter, struct gzs_structure *structure)
{
	struct gzs_part rest = {.coding = GZS_PART_BYTES};
	struct type *end = sorter->types + sorter->type_count;
	for (struct type *type = sorter->types; type < end; type++)
		if (type->count < LEAST_FOR_RECORDS)
			type->track = rest.track_count++;
	gzs_structure_add_part(structure, rest);
	for (struct type *type = sorter->types; type < end; type++)
		if (type->count >= LEAST_FOR_RECORDS)
			type->track = gzs_structure_add_part(structure, (struct gzs_part){.track_count = 1,
											  .coding = GZS_PART_MESSAGES,
											  .stride = type->bytes});
}

/* Whether one type is nearly all of the block, and is only some of the records that the plan has found already. */
static bool is_one_table(const struct sorter *sorter, const struct gzs_block_plan *plan)
{
	for (const struct type *type = sorter->types; type < sorter->types + sorter->type_count; type++)
		if (type->count * type->bytes > plan->bytes - plan->bytes / 16)
			return plan->layout.field_count > 1 && type->bytes % plan->layout.record_bytes == 0;
	return false;
}

enum gzs_status gzs_find_messages(struct gzs_work *work, const struct gzs_block_plan *plan, const uint8_t *raw,
				  struct gzs_structure *structure)
{
	struct gzs_messages messages;
	GZS_TRY(gzs_framing_find(work, raw, plan->bytes, &messages));
	if (!messages.count)
		return GZS_OK;
	struct sorter *sorter = gzs_arena_take_zeroed(&work->arena, 1, sizeof *sorter);
	uint32_t *numbers = gzs_arena_take_zeroed(&work->arena, messages.count, 3 * sizeof *numbers);
	size_t *ends = gzs_arena_take(&work->arena, GZS_MESSAGE_MAX_BYTES + 1, sizeof *ends);
	if (!sorter || !numbers || !ends)
		return GZS_NO_MEMORY;
	sorter->raw = raw;
	sorter->messages = messages.list;
	sorter->spare = numbers + messages.count;
	sorter->type_of = numbers + 2 * messages.count;
	sorter->type_count = 1;
	for (uint32_t i = 0; i < messages.count; i++)
		numbers[i] = i;
	sort_by(sorter, (struct group){numbers, messages.count}, SIZE_MAX, ends, GZS_MESSAGE_MAX_BYTES + 1);
	for (size_t bytes = 0, start = 0; bytes <= GZS_MESSAGE_MAX_BYTES; start = ends[bytes++])
		find_types(sorter, (struct group){numbers + start, ends[bytes] - start}, MOST_KEYS);
	/* In a file with a header, the finder of regions will part that from the table. */
	if (plan->suspicion == GZS_SUSPECT_ANYTHING && is_one_table(sorter, plan))
		return GZS_OK;
	GZS_TRY(gzs_structure_init(work, 2 * messages.count + 1, sorter->type_count, structure));
	add_parts(sorter, structure);
	size_t done = 0;
	for (size_t i = 0; i < messages.count; i++) {
		struct gzs_message message = messages.list[i];
		if (!sorter->type_of[i])
			continue;
		gzs_structure_add_span(structure, 0, message.start - done);
		gzs_structure_add_span(structure, sorter->types[sorter->type_of[i]].track, message.bytes);
		done = message.start + message.bytes;
	}
	gzs_structure_add_span(structure, 0, plan->bytes - done);
	return GZS_OK;
}
