/*
 * Two ways of framing cover most logs. A message may hold its length, as in PX4's ULog, MAVLink, UBX, pcap and ITCH:
 * following the lengths then leads from one message to the next for ever, and a wrong guess soon goes astray. Or it
 * starts with two fixed bytes and a type that settles its length, as in ArduPilot's logs.
 */
#include "detect/framing.h"

#include "container/garmin.h"

#define LEAST_BYTES 8192
/* Shorter messages have too little in them to pay for their place in the order. */
#define MESSAGE_MIN_BYTES 4
/* The most bytes of a message that its length leaves out. */
#define MOST_UNCOUNTED 40
#define PROOF_HOPS 128
#define LEARNING_HOPS 8192
/* How many known messages in a row show that the walk has found its way again. */
#define RESYNC_HOPS 3
#define MARK_SAMPLE_BYTES 8192
#define UNSEEN (-1)

struct framing {
	const uint8_t *data;
	size_t bytes;
	/* By lengths. A message is taken to start with its length, and what comes before that to end the one before. */
	unsigned width; /* 0 for marks */
	bool big_endian;
	size_t uncounted;
	int witness; /* the place of a byte beside the length that the length settles: a type or a mark */
	int16_t witnesses[GZS_MESSAGE_MAX_BYTES + 1];
	/* By marks. */
	uint16_t mark;
	uint16_t lengths[256];
};

/* Of the message at `at` by its own length, or 0. A witness on either side is then within the data. */
GZS_INLINE size_t stated_length(const struct framing *framing, size_t at)
{
	if (at == 0 || at + 3 > framing->bytes)
		return 0;
	const uint8_t *field = framing->data + at;
	size_t stated = framing->width == 1   ? *field
			: framing->big_endian ? 256U * field[0] + field[1]
					      : gzs_load_le16(field);
	size_t length = stated + framing->uncounted;
	return stated && length >= MESSAGE_MIN_BYTES && length <= GZS_MIN(GZS_MESSAGE_MAX_BYTES, framing->bytes - at)
		       ? length
		       : 0;
}

/* Whether the lengths from `at` on go on, recur, vary, and settle a byte beside them. Sets the witness. */
static bool is_chain(struct framing *framing, size_t at)
{
	size_t firsts[PROOF_HOPS], lengths[PROOF_HOPS], kinds = 0, changes = 0, before = 0, after = 0;
	for (size_t hop = 0, last = 0; hop < PROOF_HOPS; hop++, at += last) {
		size_t length = stated_length(framing, at), kind = 0;
		if (!length || kinds > 12 + hop / 3)
			return false;
		changes += length != last;
		last = length;
		while (kind < kinds && lengths[kind] != length)
			kind++;
		if (kind == kinds) {
			lengths[kinds] = length;
			firsts[kinds++] = at;
		}
		before += framing->data[firsts[kind] - 1] == framing->data[at - 1];
		after += framing->data[firsts[kind] + framing->width] == framing->data[at + framing->width];
		if (GZS_MAX(before, after) + 3 + hop / 8 < hop)
			return false;
	}
	framing->witness = before > after ? -1 : (int)framing->width;
	return changes > PROOF_HOPS / 16;
}

static bool find_chain(struct framing *framing, size_t from, size_t *start)
{
	for (unsigned form = 0; form < 3; form++) {
		framing->width = form < 2 ? 2 : 1;
		framing->big_endian = form == 1;
		/* Some message starts within the longest length that is usual for the width. */
		for (*start = from; *start < from + (framing->width == 2 ? 1536 : 288); ++*start) {
			framing->uncounted = MESSAGE_MIN_BYTES;
			if (!stated_length(framing, *start))
				continue;
			for (framing->uncounted = 0; framing->uncounted <= MOST_UNCOUNTED; framing->uncounted++)
				if (is_chain(framing, *start))
					return true;
		}
	}
	return false;
}

static bool find_lengths(struct framing *framing)
{
	size_t at;
	if (!find_chain(framing, framing->bytes / 3, &at))
		return false;
	memset(framing->witnesses, UNSEEN, sizeof framing->witnesses);
	for (size_t hop = 0, length; hop < LEARNING_HOPS && (length = stated_length(framing, at));
	     hop++, at += length) {
		int16_t byte = (framing->data + at)[framing->witness], *known = &framing->witnesses[length];
		if (hop >= PROOF_HOPS && *known != UNSEEN && *known != byte && framing->width == 1)
			break;
		*known = *known == UNSEEN ? byte : *known;
	}
	return true;
}

static size_t next_mark(const struct framing *framing, size_t at, size_t end)
{
	while (at + 3 <= end && gzs_load_le16(framing->data + at) != framing->mark)
		at++;
	return at + 3 <= end ? at : end;
}

/* Learns each type's length by a vote, and returns whether most marks bear out lengths that vary. */
static bool learn_marks(struct framing *framing, size_t from, size_t end)
{
	uint32_t leads[256] = {0};
	size_t marks = 0, agreed = 0, changes = 0, last = 0;
	memset(framing->lengths, 0, sizeof framing->lengths);
	for (size_t at = next_mark(framing, from, end), next; at < end; at = next, marks++) {
		next = next_mark(framing, at + 3, end);
		uint8_t type = framing->data[at + 2];
		size_t length = next - at <= GZS_MESSAGE_MAX_BYTES && next - at >= MESSAGE_MIN_BYTES ? next - at : 0;
		bool agrees = length && framing->lengths[type] == length;
		agreed += agrees;
		changes += agrees && length != last;
		last = agrees ? length : last;
		framing->lengths[type] = leads[type] ? framing->lengths[type] : (uint16_t)length;
		leads[type] += framing->lengths[type] == length ? 1 : UINT32_MAX;
	}
	return marks >= 32 && agreed * 3 > marks * 2 && changes * 16 > marks;
}

/* The mark is among the most frequent pairs of two different bytes, of which neither is 0. */
static bool find_marks(struct framing *framing, uint16_t *counts)
{
	size_t from = (framing->bytes - MARK_SAMPLE_BYTES) / 2, end = from + MARK_SAMPLE_BYTES;
	const uint8_t *data = framing->data;
	framing->width = 0;
	for (size_t at = from; at + 2 <= end; at++)
		if (data[at] && data[at + 1] && data[at] != data[at + 1])
			counts[gzs_load_le16(data + at)]++;
	for (unsigned tries = 0; tries < 4; tries++) {
		for (size_t at = from; at + 2 <= end; at++)
			if (counts[gzs_load_le16(data + at)] > counts[framing->mark])
				framing->mark = gzs_load_le16(data + at);
		if (counts[framing->mark] >= 32 && learn_marks(framing, from, end))
			return learn_marks(framing, 0, framing->bytes);
		counts[framing->mark] = 0;
	}
	return false;
}

/* Of the message at `at` if it is like those that were learned, else 0. */
static size_t known_length(const struct framing *framing, size_t at)
{
	if (framing->width) {
		size_t length = stated_length(framing, at);
		return length && framing->witnesses[length] == (framing->data + at)[framing->witness] ? length : 0;
	}
	if (at + 3 > framing->bytes || gzs_load_le16(framing->data + at) != framing->mark)
		return 0;
	size_t length = framing->lengths[framing->data[at + 2]];
	return length <= framing->bytes - at ? length : 0;
}

static bool is_in_step(const struct framing *framing, size_t at)
{
	size_t length = 1;
	for (unsigned hop = 0; hop < RESYNC_HOPS && length; hop++, at += length)
		length = known_length(framing, at);
	return length;
}

/* Of a message that is of a new kind, which counts if known ones soon follow it. */
static size_t new_length(const struct framing *framing, size_t at)
{
	size_t first = framing->width ? stated_length(framing, at) : 0;
	for (size_t hop = 0, length = first; hop < 4 * RESYNC_HOPS && length;
	     hop++, length = stated_length(framing, at))
		if (known_length(framing, at += length))
			return first;
	return 0;
}

static void walk(const struct framing *framing, struct gzs_messages *messages)
{
	for (size_t at = 0; at < framing->bytes; at++) {
		if (!is_in_step(framing, at))
			continue;
		for (size_t length; (length = known_length(framing, at)) || (length = new_length(framing, at));
		     at += length)
			messages->list[messages->count++] = (struct gzs_message){(uint32_t)at, (uint32_t)length};
	}
}

static void walk_garmin(const uint8_t *data, size_t bytes, struct gzs_messages *messages)
{
	struct gzs_garmin file = {0};
	for (size_t at = gzs_garmin_header(data, bytes), length;
	     (length = gzs_garmin_message(&file, data + at, bytes - at)); at += length)
		if (length >= MESSAGE_MIN_BYTES && length <= GZS_MESSAGE_MAX_BYTES)
			messages->list[messages->count++] = (struct gzs_message){(uint32_t)at, (uint32_t)length};
}

/* Headers make some bytes common. In random bytes each value comes 32 times in the sample, give or take 6. */
static bool is_noise(const uint8_t *data, size_t bytes)
{
	uint16_t counts[256] = {0};
	const uint8_t *sample = data + (bytes - MARK_SAMPLE_BYTES) / 2;
	for (size_t i = 0; i < MARK_SAMPLE_BYTES; i++)
		if (++counts[sample[i]] == 60)
			return false;
	return true;
}

enum gzs_status gzs_framing_find(struct gzs_work *work, const uint8_t *data, size_t bytes,
				 struct gzs_messages *messages)
{
	*messages = (struct gzs_messages){0};
	if (bytes < LEAST_BYTES || is_noise(data, bytes))
		return GZS_OK;
	struct framing framing = {.data = data, .bytes = bytes};
	uint16_t *counts = gzs_arena_take_zeroed(&work->arena, 65536, sizeof *counts);
	bool is_garmin = gzs_garmin_header(data, bytes);
	if (counts && !is_garmin && !find_lengths(&framing) && !find_marks(&framing, counts))
		return GZS_OK;
	messages->list = gzs_arena_take(&work->arena, bytes / MESSAGE_MIN_BYTES, sizeof *messages->list);
	if (!counts || !messages->list)
		return GZS_NO_MEMORY;
	if (is_garmin)
		walk_garmin(data, bytes, messages);
	else
		walk(&framing, messages);
	size_t covered = 0;
	for (size_t i = 0; i < messages->count; i++)
		covered += messages->list[i].bytes;
	messages->count = covered > bytes / 4 ? messages->count : 0;
	return GZS_OK;
}
