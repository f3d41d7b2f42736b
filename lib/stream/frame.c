/* The heads of frames: marker, tag, length, fields, check. */
#include "stream/frame.h"

#define MARKER_SECOND 'g'
#define RANGES_TAG 'R'
#define FIELDS_AT 4
#define CHECK_BYTES 4
#define FIELDS_MAX_BYTES (GZS_HEAD_MAX_BYTES - FIELDS_AT - CHECK_BYTES)

static const uint8_t tags[] = {[GZS_FRAME_HEADER] = 'z', [GZS_FRAME_BLOCK] = 'b', [GZS_FRAME_END] = 'e'};

static enum gzs_frame_kind kind_of(unsigned tag)
{
	for (unsigned kind = GZS_FRAME_HEADER; kind <= GZS_FRAME_END; kind++)
		if (tags[kind] == tag)
			return (enum gzs_frame_kind)kind;
	return tag >= 'A' && tag <= 'Z' ? GZS_FRAME_SKIPPABLE : GZS_FRAME_UNKNOWN;
}

enum gzs_frame_kind gzs_frame_kind_claimed(const uint8_t *data, size_t bytes)
{
	return bytes > 2 && data[0] == GZS_MARKER_FIRST && data[1] == MARKER_SECOND ? kind_of(data[2]) : GZS_FRAME_NONE;
}

struct gzs_position gzs_frame_position_after(const struct gzs_frame *frame)
{
	return (struct gzs_position){frame->position.bytes + frame->block.raw_bytes,
				     frame->position.rows + frame->block.rows};
}

static uint8_t *store_check(uint8_t *to, uint32_t check)
{
	gzs_store_le32(to, check);
	return to + CHECK_BYTES;
}

static uint32_t load_check(struct gzs_cursor *in)
{
	const uint8_t *check = gzs_cursor_take(in, CHECK_BYTES);
	return check ? gzs_load_le32(check) : 0;
}

static uint8_t *store_payload(uint8_t *to, const struct gzs_frame *frame)
{
	to = gzs_store_varint(to, 2 * (uint64_t)frame->payload_bytes + frame->masked);
	return frame->payload_bytes ? store_check(to, frame->payload_check) : to;
}

static enum gzs_status load_payload(struct gzs_cursor *in, struct gzs_frame *frame, size_t most)
{
	uint64_t size = gzs_cursor_varint(in);
	if (size / 2 > most)
		return GZS_OVER_LIMIT;
	frame->payload_bytes = (size_t)(size / 2);
	frame->masked = size % 2;
	frame->payload_check = frame->payload_bytes ? load_check(in) : 0;
	return size == 1 ? GZS_CORRUPT : gzs_cursor_status(in);
}

static uint8_t *store_block(uint8_t *to, const struct gzs_frame *frame)
{
	const struct gzs_block_head *block = &frame->block;
	to = gzs_store_varint(to, block->raw_bytes);
	to = store_check(to, frame->raw_check);
	*to++ = (uint8_t)(block->kind | block->flags << 4);
	to = gzs_store_varint(to, block->rows);
	if (!(block->flags & GZS_TIME_MASK))
		return to;
	to = gzs_store_varint(to, gzs_zigzag((uint64_t)block->time_min));
	return gzs_store_varint(to, (uint64_t)block->time_max - (uint64_t)block->time_min);
}

static enum gzs_status load_block(struct gzs_cursor *in, struct gzs_frame *frame)
{
	struct gzs_block_head *block = &frame->block;
	GZS_TRY(load_payload(in, frame, GZS_PAYLOAD_MAX_BYTES));
	uint64_t raw_bytes = gzs_cursor_varint(in);
	if (raw_bytes > GZS_BLOCK_MAX_BYTES)
		return GZS_OVER_LIMIT;
	block->raw_bytes = (size_t)raw_bytes;
	frame->raw_check = load_check(in);
	unsigned form = gzs_cursor_byte(in);
	block->kind = form & 15;
	block->flags = form >> 4;
	block->rows = gzs_cursor_count(in, block->raw_bytes);
	if (block->flags & GZS_TIME_MASK) {
		block->time_min = gzs_cursor_signed(in);
		block->time_max = (int64_t)((uint64_t)block->time_min + gzs_cursor_varint(in));
	}
	return raw_bytes && block->time_min <= block->time_max ? GZS_OK : GZS_CORRUPT;
}

void gzs_frame_store(struct gzs_frame *frame, uint8_t head[GZS_HEAD_BOUND_BYTES])
{
	uint8_t *to = head + FIELDS_AT;
	if (frame->kind == GZS_FRAME_HEADER) {
		to = store_payload(gzs_store_varint(to, GZS_FORMAT_VERSION), frame);
	} else if (frame->is_ranges) {
		to = store_payload(to, frame);
	} else {
		to = frame->kind == GZS_FRAME_END ? store_check(to, frame->chain)
						  : store_block(store_payload(to, frame), frame);
		to = gzs_store_varint(gzs_store_varint(to, frame->position.bytes), frame->position.rows);
	}
	while (to > head + FIELDS_AT && to[-1] == 0)
		to--;
	head[0] = GZS_MARKER_FIRST;
	head[1] = MARKER_SECOND;
	head[2] = frame->is_ranges ? RANGES_TAG : tags[frame->kind];
	head[3] = (uint8_t)(to - head - FIELDS_AT);
	frame->head_check = gzs_check(&gzs_kernels_portable, head, (size_t)(to - head));
	frame->head_bytes = (size_t)(store_check(to, frame->head_check) - head);
}

static enum gzs_status load_fields(struct gzs_cursor *in, struct gzs_frame *frame)
{
	switch (frame->kind) {
	case GZS_FRAME_HEADER:
		if (gzs_cursor_varint(in) != GZS_FORMAT_VERSION)
			return in->failed ? GZS_CORRUPT : GZS_NEWER;
		return load_payload(in, frame, GZS_METADATA_MAX_BYTES);
	case GZS_FRAME_BLOCK:
		GZS_TRY(load_block(in, frame));
		break;
	case GZS_FRAME_END:
		frame->chain = load_check(in);
		break;
	case GZS_FRAME_SKIPPABLE:
		return load_payload(in, frame, GZS_PAYLOAD_MAX_BYTES);
	default:
		return GZS_NEWER;
	}
	frame->position.bytes = gzs_cursor_varint(in);
	frame->position.rows = gzs_cursor_varint(in);
	return frame->position.bytes > INT64_MAX || frame->position.rows > INT64_MAX ? GZS_OVER_LIMIT
										     : gzs_cursor_status(in);
}

/* Sets `*head_bytes` to the head's size, or to what must be seen next. */
static enum gzs_status verify(const uint8_t *data, size_t bytes, size_t *head_bytes)
{
	*head_bytes = bytes + 1;
	if ((bytes > 0 && data[0] != GZS_MARKER_FIRST) || (bytes > 1 && data[1] != MARKER_SECOND))
		return GZS_CORRUPT;
	if (bytes < FIELDS_AT)
		return GZS_TRUNCATED;
	size_t checked = (size_t)FIELDS_AT + data[3];
	*head_bytes = checked + CHECK_BYTES;
	if (bytes < *head_bytes)
		return GZS_TRUNCATED;
	return gzs_check(&gzs_kernels_portable, data, checked) == gzs_load_le32(data + checked) ? GZS_OK : GZS_CORRUPT;
}

enum gzs_status gzs_frame_load(struct gzs_frame *frame, const uint8_t *data, size_t bytes)
{
	*frame = (struct gzs_frame){.kind = GZS_FRAME_NONE};
	GZS_TRY(verify(data, bytes, &frame->head_bytes));
	frame->kind = kind_of(data[2]);
	frame->is_ranges = data[2] == RANGES_TAG;
	frame->head_check = gzs_load_le32(data + frame->head_bytes - CHECK_BYTES);

	/* The zeros that end the fields are not stored. */
	uint8_t fields[FIELDS_MAX_BYTES] = {0};
	struct gzs_cursor in = {.at = fields, .left = sizeof fields};
	memcpy(fields, data + FIELDS_AT, data[3]);
	GZS_TRY(load_fields(&in, frame));
	while (frame->kind != GZS_FRAME_SKIPPABLE && in.at < fields + data[3])
		if (gzs_cursor_byte(&in))
			return GZS_NEWER;
	return GZS_OK;
}

size_t gzs_frame_find(const uint8_t *data, size_t bytes)
{
	for (size_t at = 0; at < bytes; at++) {
		const uint8_t *marker = memchr(data + at, GZS_MARKER_FIRST, bytes - at);
		if (!marker)
			break;
		size_t head_bytes;
		at = (size_t)(marker - data);
		if (verify(marker, bytes - at, &head_bytes) != GZS_CORRUPT)
			return at;
	}
	return bytes;
}
