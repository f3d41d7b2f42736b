/*
 * A call that runs out of pushed bytes gives GZS_TRUNCATED with the source starved, and can be made again: nothing is
 * counted until all that it rests on has arrived.
 */
#include "stream/reader.h"

#include "block/ranges.h"
#include "cpu/cpu.h"
#include "stream/metadata.h"

#define SKIPPABLE_SHARE 16

void gzs_reader_init(struct gzs_reader *reader, gzs_read_fn *read, gzs_seek_fn *seek, void *context)
{
	*reader = (struct gzs_reader){
		.source = {.read = read, .seek = seek, .context = context},
		.kernels = gzs_kernels_select(),
	};
	gzs_fault_clear(&reader->fault);
}

void gzs_reader_init_memory(struct gzs_reader *reader, const void *data, size_t bytes)
{
	gzs_reader_init(reader, NULL, NULL, NULL);
	gzs_source_borrow(&reader->source, data, bytes);
}

static void forget_streams(struct gzs_reader *reader)
{
	gzs_buffer_clear(&reader->metadata);
	*reader = (struct gzs_reader){
		.source = reader->source,
		.metadata = reader->metadata,
		.unmasked = reader->unmasked,
		.ranges = reader->ranges,
		.kernels = reader->kernels,
		.memory_limit = reader->memory_limit,
	};
	gzs_fault_clear(&reader->fault);
}

void gzs_reader_restart(struct gzs_reader *reader)
{
	gzs_source_restart(&reader->source);
	forget_streams(reader);
}

enum gzs_status gzs_reader_rewind(struct gzs_reader *reader)
{
	forget_streams(reader);
	enum gzs_status status = gzs_source_seek(&reader->source, 0);
	return status == GZS_OK ? GZS_OK : gzs_reader_fail(reader, status, NULL);
}

void gzs_reader_free(struct gzs_reader *reader)
{
	gzs_buffer_free(&reader->source.buffer);
	gzs_buffer_free(&reader->metadata);
	gzs_buffer_free(&reader->unmasked);
	gzs_buffer_free(&reader->ranges);
}

enum gzs_status gzs_reader_fail(struct gzs_reader *reader, enum gzs_status status, const char *what)
{
	uint64_t block = reader->frame.kind == GZS_FRAME_BLOCK ? reader->blocks : 0;
	reader->resumable = false;
	reader->accepted = false;
	gzs_fault_set(&reader->fault, status, block, reader->offset, what);
	if (status == GZS_TRUNCATED && reader->in_row)
		gzs_fault_append(&reader->fault, "; the row before it is torn");
	return status;
}

/* Records a failure that has no message of its own. */
static enum gzs_status noted(struct gzs_reader *reader, enum gzs_status status)
{
	return status == GZS_OK || gzs_source_starved(&reader->source) ? status : gzs_reader_fail(reader, status, NULL);
}

/* A new header lies `distance` bytes on. */
static enum gzs_status unfinished(struct gzs_reader *reader, size_t distance)
{
	gzs_reader_fail(reader, GZS_TRUNCATED, "unfinished stream, followed by a new one");
	reader->resumable = true;
	reader->open = false;
	reader->to_skip = distance;
	return GZS_TRUNCATED;
}

/* Reads the head at `distance` into the window. One that the end of the input cuts short is simply not intact. */
static enum gzs_status load_at(struct gzs_source *source, size_t distance, struct gzs_frame *frame,
			       enum gzs_status *rating)
{
	*frame = (struct gzs_frame){.kind = GZS_FRAME_NONE, .head_bytes = 1};
	*rating = GZS_TRUNCATED;
	while (*rating == GZS_TRUNCATED) {
		enum gzs_status status = gzs_source_want(source, distance + frame->head_bytes);
		if (status != GZS_OK)
			return status == GZS_TRUNCATED && source->ended ? GZS_OK : status;
		*rating = gzs_frame_load(frame, source->at + distance, source->left - distance);
	}
	return GZS_OK;
}

/* Moves `searched` to the first intact head that starts inside a faulty frame of `extent` bytes. */
static enum gzs_status search_within(struct gzs_reader *reader, size_t extent, enum gzs_frame_kind *kind)
{
	struct gzs_source *source = &reader->source;
	struct gzs_frame found = {.kind = GZS_FRAME_NONE};
	enum gzs_status rating;
	for (reader->searched = GZS_MAX(reader->searched, 1);; reader->searched++) {
		if (reader->searched < source->left)
			reader->searched +=
				gzs_frame_find(source->at + reader->searched, source->left - reader->searched);
		if (reader->searched >= extent || (source->ended && reader->searched >= source->left))
			break;
		GZS_TRY(load_at(source, reader->searched, &found, &rating));
		if (found.kind != GZS_FRAME_NONE)
			break;
	}
	*kind = found.kind;
	return GZS_OK;
}

static enum gzs_status check_payload(struct gzs_reader *reader)
{
	const struct gzs_frame *frame = &reader->frame;
	const uint8_t *payload = reader->source.at + frame->head_bytes;
	if (frame->masked) {
		gzs_buffer_clear(&reader->unmasked);
		uint8_t *plain = gzs_buffer_reserve(&reader->unmasked, frame->payload_bytes);
		if (!plain)
			return GZS_NO_MEMORY;
		gzs_frame_mask(frame, plain, payload);
		payload = plain;
	}
	if (frame->payload_bytes && gzs_check(reader->kernels, payload, frame->payload_bytes) != frame->payload_check)
		return GZS_CORRUPT;
	reader->payload = payload;
	return GZS_OK;
}

/*
 * No payload holds a head, so one that turns up there shows where the frame was cut. Looking for it while the rest is
 * awaited keeps a live reader from waiting for bytes that a killed writer never wrote. A mask could form a head by
 * chance, so a masked payload gets its check first.
 */
enum gzs_status gzs_reader_payload(struct gzs_reader *reader)
{
	if (reader->payload)
		return GZS_OK;
	struct gzs_source *source = &reader->source;
	size_t extent = reader->frame.head_bytes + reader->frame.payload_bytes;
	enum gzs_status status = gzs_source_want(source, extent);
	if (status == GZS_OK)
		status = check_payload(reader);
	if (!gzs_status_is_damage(status))
		return noted(reader, status);
	if (gzs_source_starved(source) && (!reader->impatient || reader->frame.masked))
		return status;

	enum gzs_frame_kind inside = GZS_FRAME_NONE;
	enum gzs_status search = search_within(reader, extent, &inside);
	if (source->left < extent)
		source->wanted = GZS_MIN(source->wanted, extent);
	if (search != GZS_OK)
		return noted(reader, search);
	if (inside == GZS_FRAME_HEADER)
		return unfinished(reader, reader->searched);
	reader->to_skip = 1;
	if (status == GZS_TRUNCATED && inside == GZS_FRAME_NONE)
		return gzs_reader_fail(reader, GZS_TRUNCATED, NULL);
	return gzs_reader_fail(reader, GZS_CORRUPT, "checksum mismatch");
}

/* A masked payload is there twice, and a buffer that is handed on with a payload has some room to spare. */
size_t gzs_reader_payload_cost(const struct gzs_reader *reader)
{
	size_t bytes = reader->frame.payload_bytes;
	return bytes + (reader->frame.masked ? bytes : GZS_MIN(bytes, GZS_SOURCE_SPARE_BYTES));
}

enum gzs_status gzs_reader_trim(struct gzs_reader *reader)
{
	gzs_buffer_free(&reader->unmasked);
	return noted(reader, gzs_source_trim(&reader->source));
}

enum gzs_status gzs_reader_peek(struct gzs_reader *reader, size_t bytes, struct gzs_span *start)
{
	const struct gzs_frame *frame = &reader->frame;
	bytes = GZS_MIN(bytes, frame->payload_bytes);
	if (frame->masked || reader->payload || gzs_source_want(&reader->source, frame->head_bytes + bytes) != GZS_OK)
		GZS_TRY(gzs_reader_payload(reader));
	*start = (struct gzs_span){reader->payload ? reader->payload : reader->source.at + frame->head_bytes, bytes};
	return GZS_OK;
}

enum gzs_status gzs_reader_skip(struct gzs_reader *reader)
{
	if (reader->payload)
		return GZS_OK;
	struct gzs_source *source = &reader->source;
	struct gzs_frame next;
	enum gzs_status rating;
	size_t extent = reader->to_skip;
	bool jumped = extent > source->left && gzs_source_seek(source, reader->offset + extent) == GZS_OK;
	GZS_TRY(noted(reader, load_at(source, jumped ? 0 : extent, &next, &rating)));
	if (next.kind != GZS_FRAME_NONE) {
		reader->to_skip = jumped ? 0 : extent;
		return GZS_OK;
	}
	if (jumped)
		GZS_TRY(noted(reader, gzs_source_seek(source, reader->offset)));
	return gzs_reader_payload(reader);
}

enum gzs_status gzs_reader_detach(struct gzs_reader *reader, const uint8_t **payload, struct gzs_buffer *own)
{
	if (reader->frame.masked) {
		gzs_buffer_swap(own, &reader->unmasked);
		return GZS_OK;
	}
	GZS_TRY(gzs_source_skip(&reader->source, &reader->to_skip));
	return gzs_source_detach(&reader->source, payload, reader->frame.payload_bytes, own);
}

static enum gzs_status refuse_foreign(struct gzs_reader *reader)
{
	const struct gzs_source *source = &reader->source;
	if (reader->streams > 0)
		return gzs_reader_fail(reader, GZS_NOT_A_STREAM, "trailing bytes are not a gzs stream");
	if (source->left >= 2 && gzs_load_le16(source->at) == 0x8b1f)
		return gzs_reader_fail(reader, GZS_NOT_A_STREAM, "not a gzs stream, but gzip data");
	return gzs_reader_fail(reader, GZS_NOT_A_STREAM, NULL);
}

/* The bytes at the front are no intact head. */
static enum gzs_status refuse_head(struct gzs_reader *reader, enum gzs_status rating)
{
	const struct gzs_source *source = &reader->source;
	enum gzs_frame_kind inside = GZS_FRAME_NONE;
	if (source->at[0] == GZS_MARKER_FIRST)
		GZS_TRY(noted(reader, search_within(reader, GZS_HEAD_MAX_BYTES, &inside)));
	enum gzs_frame_kind looks = gzs_frame_kind_claimed(source->at, source->left);
	if (inside == GZS_FRAME_HEADER)
		return unfinished(reader, reader->searched);
	reader->to_skip = 1;
	if (!reader->open && looks != GZS_FRAME_HEADER && rating != GZS_TRUNCATED)
		return refuse_foreign(reader);
	if (reader->open && looks != GZS_FRAME_END && looks != GZS_FRAME_HEADER) {
		reader->frame.kind = GZS_FRAME_BLOCK;
		reader->blocks++;
	}
	if (rating == GZS_TRUNCATED && inside == GZS_FRAME_NONE)
		return gzs_reader_fail(reader, GZS_TRUNCATED, NULL);
	return gzs_reader_fail(reader, GZS_CORRUPT, looks == GZS_FRAME_END ? "damaged end mark" : "damaged header");
}

static enum gzs_status reach_end(struct gzs_reader *reader)
{
	if (reader->resyncing)
		return GZS_OK;
	if (reader->open)
		return gzs_reader_fail(reader, GZS_TRUNCATED, "unexpected end of input: no end mark");
	return reader->offset ? GZS_OK : gzs_reader_fail(reader, GZS_NOT_A_STREAM, "empty input is not a gzs stream");
}

static enum gzs_status accept_header(struct gzs_reader *reader)
{
	const struct gzs_frame *frame = &reader->frame;
	if (reader->open && !reader->resyncing)
		return unfinished(reader, 0);
	GZS_TRY(gzs_reader_payload(reader));
	reader->to_skip = frame->head_bytes + frame->payload_bytes;
	if (!gzs_metadata_is_valid(reader->payload, frame->payload_bytes))
		return gzs_reader_fail(reader, GZS_CORRUPT, "malformed metadata");
	gzs_buffer_clear(&reader->metadata);
	gzs_buffer_put(&reader->metadata, reader->payload, frame->payload_bytes);
	reader->streams++;
	reader->expected = (struct gzs_position){0};
	reader->chain = gzs_chain(0, frame->head_check);
	reader->open = reader->chained = true;
	reader->resyncing = false;
	return noted(reader, gzs_buffer_status(&reader->metadata));
}

/* A frame that is out of place stays at the front, where gzs_reader_resync takes it up. */
static enum gzs_status accept_in_stream(struct gzs_reader *reader)
{
	const struct gzs_frame *frame = &reader->frame;
	bool is_block = frame->kind == GZS_FRAME_BLOCK;
	bool in_place =
		frame->position.bytes == reader->expected.bytes && frame->position.rows == reader->expected.rows;
	if (!reader->resyncing && (!reader->open || !in_place))
		return gzs_fault_set(&reader->fault, GZS_CORRUPT, is_block ? reader->blocks + 1 : 0, reader->offset,
				     reader->open ? "blocks are missing or out of order"
						  : "the stream's header is missing");
	reader->chained = reader->chained && !reader->resyncing;
	reader->resyncing = false;
	reader->open = is_block;
	reader->to_skip = frame->head_bytes + frame->payload_bytes;
	if (!is_block && reader->chained && frame->chain != reader->chain)
		return gzs_reader_fail(reader, GZS_CORRUPT, "the end mark belongs to other blocks");
	if (is_block) {
		reader->blocks++;
		reader->expected = gzs_frame_position_after(frame);
		reader->chain = gzs_chain(reader->chain, frame->head_check);
	}
	return GZS_OK;
}

/* Drops bytes until an intact head is at the front, or none are left. */
static enum gzs_status find_next_head(struct gzs_source *source)
{
	for (;;) {
		struct gzs_frame frame;
		enum gzs_status rating;
		gzs_source_drop(source, gzs_frame_find(source->at, source->left));
		GZS_TRY(load_at(source, 0, &frame, &rating));
		if (frame.kind != GZS_FRAME_NONE || source->left == 0)
			return GZS_OK;
		gzs_source_drop(source, 1);
	}
}

/* Ranges only save work, so those that are too long are passed over. */
static enum gzs_status keep_ranges(struct gzs_reader *reader)
{
	const size_t bytes = reader->frame.payload_bytes;
	if (bytes <= sizeof(uint32_t) || bytes - sizeof(uint32_t) > GZS_RANGES_MAX_BYTES)
		return GZS_OK;
	gzs_buffer_clear(&reader->ranges);
	gzs_buffer_put(&reader->ranges, reader->payload, bytes);
	reader->ranges_end = reader->ranges.failed ? 0 : reader->offset + reader->to_skip;
	return noted(reader, gzs_buffer_status(&reader->ranges));
}

struct gzs_span gzs_reader_ranges(const struct gzs_reader *reader)
{
	const struct gzs_span payload = {reader->ranges.data, reader->ranges.size};
	if (!reader->ranges_end || reader->ranges_end != reader->offset ||
	    gzs_load_le32(payload.at) != reader->frame.payload_check)
		return (struct gzs_span){NULL, 0};
	return gzs_span_after(payload, sizeof(uint32_t));
}

/* Blocks may be using the memory, so a skippable frame gets only a small part of a limit. */
static enum gzs_status pass_skippable(struct gzs_reader *reader)
{
	size_t cost = gzs_reader_payload_cost(reader);
	if (reader->memory_limit && cost > GZS_MAX(reader->memory_limit / SKIPPABLE_SHARE, GZS_SOURCE_SPARE_BYTES))
		return gzs_fault_set_memory(&reader->fault, 0, reader->offset,
					    GZS_MIN(cost, SIZE_MAX / SKIPPABLE_SHARE) * SKIPPABLE_SHARE,
					    reader->memory_limit);
	GZS_TRY(gzs_reader_payload(reader));
	reader->to_skip = reader->frame.head_bytes + reader->frame.payload_bytes;
	if (!reader->open && !reader->resyncing && reader->streams == 0 && reader->blocks == 0)
		return gzs_reader_fail(reader, GZS_CORRUPT, "the stream's header is missing");
	return reader->frame.is_ranges ? keep_ranges(reader) : GZS_OK;
}

static enum gzs_status next_frame(struct gzs_reader *reader)
{
	struct gzs_source *source = &reader->source;
	struct gzs_frame *frame = &reader->frame;
	enum gzs_status rating;
	if (reader->accepted && frame->kind != GZS_FRAME_END)
		reader->in_row = frame->block.flags & GZS_ENDS_IN_ROW;
	reader->payload = NULL;
	reader->resumable = reader->accepted = false;
	GZS_TRY(noted(reader, gzs_source_skip(source, &reader->to_skip)));
	if (reader->resyncing)
		GZS_TRY(noted(reader, find_next_head(source)));
	if (reader->offset != source->offset)
		reader->searched = 0;
	reader->offset = source->offset;
	GZS_TRY(noted(reader, load_at(source, 0, frame, &rating)));
	if (frame->kind == GZS_FRAME_NONE)
		return source->left ? refuse_head(reader, rating) : reach_end(reader);
	if (rating != GZS_OK) {
		reader->blocks += frame->kind == GZS_FRAME_BLOCK;
		reader->to_skip = frame->head_bytes;
		return gzs_reader_fail(reader, rating, NULL);
	}
	if (frame->kind == GZS_FRAME_HEADER)
		return accept_header(reader);
	return frame->kind == GZS_FRAME_SKIPPABLE ? pass_skippable(reader) : accept_in_stream(reader);
}

enum gzs_status gzs_reader_next(struct gzs_reader *reader)
{
	do
		GZS_TRY(next_frame(reader));
	while (reader->frame.kind == GZS_FRAME_SKIPPABLE);
	reader->accepted = true;
	return GZS_OK;
}

void gzs_reader_resync(struct gzs_reader *reader)
{
	reader->resyncing = true;
}

enum gzs_status gzs_reader_decode(struct gzs_reader *reader, struct gzs_work *work, struct gzs_buffer *raw)
{
	GZS_TRY(gzs_reader_payload(reader));
	gzs_buffer_clear(raw);
	uint8_t *to = gzs_buffer_reserve(raw, reader->frame.block.raw_bytes);
	GZS_TRY(noted(reader, to ? gzs_frame_decode(work, &reader->frame, reader->payload, to) : GZS_NO_MEMORY));
	raw->size = reader->frame.block.raw_bytes;
	return GZS_OK;
}
