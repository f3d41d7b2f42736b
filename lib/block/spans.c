#include "block/spans.h"

#include "block/records.h"

/* The first byte of an inner block has its kind in the low bits, and its flags above them. */
#define KIND_BITS 4

size_t *gzs_spans_starts(struct gzs_arena *arena, const struct gzs_span_map *map)
{
	size_t *starts = gzs_arena_take_zeroed(arena, map->track_count + 1, sizeof *starts);
	for (size_t i = 0; starts && i < map->count; i++)
		starts[map->tracks[i] + 1] += map->lengths[i];
	for (size_t track = 0; starts && track < map->track_count; track++)
		starts[track + 1] += starts[track];
	return starts;
}

uint8_t *gzs_spans_gather(struct gzs_arena *arena, const struct gzs_span_map *map, const uint8_t *raw)
{
	size_t *next = gzs_spans_starts(arena, map);
	uint8_t *joined = next ? gzs_arena_take(arena, next[map->track_count], 1) : NULL;
	for (size_t i = 0; joined && i < map->count; raw += map->lengths[i++]) {
		memcpy(joined + next[map->tracks[i]], raw, map->lengths[i]);
		next[map->tracks[i]] += map->lengths[i];
	}
	return joined;
}

enum gzs_status gzs_spans_write_map(struct gzs_work *work, int level, const struct gzs_span_map *map,
				    struct gzs_buffer *out)
{
	/* A track's unit is the length of all its spans, or 0 if they differ and are listed. */
	uint32_t *units = gzs_arena_take_zeroed(&work->arena, map->track_count, sizeof *units);
	uint32_t *listed = gzs_arena_take(&work->arena, map->count, sizeof *listed);
	if (!units || !listed)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < map->count; i++)
		units[map->tracks[i]] = map->lengths[i];
	for (size_t i = 0; i < map->count; i++)
		units[map->tracks[i]] = units[map->tracks[i]] == map->lengths[i] ? map->lengths[i] : 0;
	size_t listed_count = 0;
	for (size_t i = 0; i < map->count; i++)
		if (!units[map->tracks[i]])
			listed[listed_count++] = map->lengths[i];
	struct gzs_column_options options = {.level = level, .codec = GZS_CODEC_AUTO, .patient = true};
	gzs_buffer_put_varint(out, map->track_count);
	gzs_buffer_put_varint(out, map->count);
	GZS_TRY(gzs_column_encode_with(work, &options, GZS_U32, units, map->track_count, out));
	GZS_TRY(gzs_column_encode_with(work, &options, GZS_U32, map->tracks, map->count, out));
	return gzs_column_encode_with(work, &options, GZS_U32, listed, listed_count, out);
}

enum gzs_status gzs_spans_wrap(const struct gzs_block_head *head, bool planar, size_t start, struct gzs_buffer *out)
{
	size_t payload_bytes = out->size - start;
	uint8_t front[1 + 3 * GZS_VARINT_MAX_BYTES] = {(uint8_t)(head->kind | head->flags << KIND_BITS)};
	uint8_t *end = gzs_store_varint(front + 1, 2 * head->raw_bytes + planar);
	end = gzs_store_varint(gzs_store_varint(end, head->rows), payload_bytes);
	size_t front_bytes = (size_t)(end - front);
	if (!gzs_buffer_reserve(out, front_bytes))
		return GZS_NO_MEMORY;
	memmove(out->data + start + front_bytes, out->data + start, payload_bytes);
	memcpy(out->data + start, front, front_bytes);
	out->size += front_bytes;
	return GZS_OK;
}

static enum gzs_status read_counts(struct gzs_work *work, struct gzs_cursor *in, size_t count, uint32_t **counts)
{
	*counts = gzs_arena_take(&work->arena, count, sizeof **counts);
	return *counts ? gzs_column_decode(work, in, 4, *counts, count) : GZS_NO_MEMORY;
}

static enum gzs_status read_map(struct gzs_work *work, struct gzs_cursor *in, size_t raw_bytes,
				struct gzs_span_map *map)
{
	map->track_count = gzs_cursor_count(in, GZS_MIN(raw_bytes, GZS_SPANS_MAX_TRACKS));
	map->count = gzs_cursor_count(in, GZS_MIN(raw_bytes, GZS_SPANS_MAX_SPANS));
	uint32_t *units, *listed;
	GZS_TRY(read_counts(work, in, map->track_count, &units));
	GZS_TRY(read_counts(work, in, map->count, &map->tracks));
	size_t listed_count = 0;
	for (size_t i = 0; i < map->count; i++) {
		if (map->tracks[i] >= map->track_count)
			return GZS_CORRUPT;
		listed_count += !units[map->tracks[i]];
	}
	GZS_TRY(read_counts(work, in, listed_count, &listed));
	map->lengths = gzs_arena_take(&work->arena, map->count, sizeof *map->lengths);
	if (!map->lengths)
		return GZS_NO_MEMORY;
	uint64_t total = 0;
	for (size_t i = 0; i < map->count; i++) {
		map->lengths[i] = units[map->tracks[i]] ? units[map->tracks[i]] : *listed++;
		total += map->lengths[i];
	}
	return total == raw_bytes ? GZS_OK : GZS_CORRUPT;
}

static enum gzs_status decode_at(struct gzs_work *work, unsigned depth, struct gzs_cursor in, uint8_t *raw,
				 size_t raw_bytes);

/* Decodes the next inner block, which has at most `most` raw bytes. */
static enum gzs_status decode_inner(struct gzs_work *work, unsigned depth, struct gzs_cursor *in, uint8_t *raw,
				    size_t most, size_t *bytes)
{
	unsigned first = gzs_cursor_byte(in);
	size_t size = gzs_cursor_count(in, 2 * most + 1);
	struct gzs_block_head head = {
		.kind = first % (1 << KIND_BITS), .flags = first >> KIND_BITS, .raw_bytes = size / 2};
	head.rows = gzs_cursor_count(in, head.raw_bytes);
	size_t payload_bytes = gzs_cursor_count(in, in->left);
	const uint8_t *payload = gzs_cursor_take(in, payload_bytes);
	*bytes = head.raw_bytes;
	if (!payload || !head.raw_bytes)
		return GZS_CORRUPT;
	if (size % 2)
		return head.kind == GZS_BLOCK_RECORDS
			       ? gzs_records_decode_planar(work, &head, payload, payload_bytes, raw)
			       : GZS_NEWER;
	if (head.kind != GZS_BLOCK_SPANS)
		return gzs_block_decode(work, &head, payload, payload_bytes, raw);
	if (depth == GZS_SPANS_MAX_DEPTH || head.rows || head.flags)
		return GZS_CORRUPT;
	return decode_at(work, depth + 1, (struct gzs_cursor){payload, payload_bytes, false}, raw, head.raw_bytes);
}

static enum gzs_status decode_at(struct gzs_work *work, unsigned depth, struct gzs_cursor in, uint8_t *raw,
				 size_t raw_bytes)
{
	struct gzs_span_map map;
	GZS_TRY(read_map(work, &in, raw_bytes, &map));
	size_t *next = gzs_spans_starts(&work->arena, &map);
	uint8_t *joined = gzs_arena_take(&work->arena, raw_bytes, 1);
	if (!next || !joined)
		return GZS_NO_MEMORY;
	struct gzs_arena_mark mark = work->arena.top;
	for (size_t at = 0, bytes; at < raw_bytes; at += bytes) {
		GZS_TRY(decode_inner(work, depth, &in, joined + at, raw_bytes - at, &bytes));
		gzs_arena_release(&work->arena, mark);
	}
	for (size_t i = 0; i < map.count; raw += map.lengths[i++]) {
		memcpy(raw, joined + next[map.tracks[i]], map.lengths[i]);
		next[map.tracks[i]] += map.lengths[i];
	}
	return in.left ? GZS_CORRUPT : GZS_OK;
}

enum gzs_status gzs_spans_decode(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				 size_t payload_bytes, uint8_t *raw)
{
	return decode_at(work, 1, (struct gzs_cursor){payload, payload_bytes, false}, raw, head->raw_bytes);
}
