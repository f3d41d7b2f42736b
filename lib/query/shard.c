#include "query/shard.h"

void gzs_shard_measure(struct gzs_shard *shard, struct gzs_reader *reader)
{
	for (;;) {
		enum gzs_status status = gzs_reader_next(reader);
		bool is_block = status == GZS_OK && reader->frame.kind == GZS_FRAME_BLOCK;
		if (is_block && (status = gzs_reader_skip(reader)) == GZS_OK)
			shard->total_bytes += reader->frame.block.raw_bytes;
		if (status == GZS_OK ? reader->frame.kind == GZS_FRAME_NONE : !reader->resumable)
			return;
	}
}

/* total_bytes * index / count, without the overflow. */
static uint64_t boundary(const struct gzs_shard *shard, uint64_t index)
{
	return shard->total_bytes / shard->count * index + shard->total_bytes % shard->count * index / shard->count;
}

/* A block goes where its middle lies. But the first stays in front, and one that goes on with a row stays with it. */
static bool takes(const struct gzs_shard *shard, const struct gzs_block_head *head)
{
	uint64_t middle = shard->bytes + head->raw_bytes / 2;
	if (!shard->bytes)
		return shard->index == 1;
	if (head->flags & GZS_BEGINS_IN_ROW)
		return shard->taking;
	return middle >= boundary(shard, shard->index - 1) &&
	       (middle < boundary(shard, shard->index) || shard->index == shard->count);
}

enum gzs_status gzs_shard_copy(struct gzs_shard *shard, struct gzs_reader *reader)
{
	struct gzs_sink *sink = &shard->sink;
	for (;;) {
		GZS_TRY(gzs_reader_next(reader));
		if (reader->frame.kind == GZS_FRAME_NONE)
			return GZS_OK;
		if (reader->frame.kind != GZS_FRAME_BLOCK) {
			/* Each stream stays one of its own, with its metadata. */
			GZS_TRY(gzs_sink_end(sink));
			continue;
		}
		shard->taking = takes(shard, &reader->frame.block);
		GZS_TRY(shard->taking ? gzs_reader_payload(reader) : gzs_reader_skip(reader));
		shard->bytes += reader->frame.block.raw_bytes;
		if (!shard->taking)
			continue;
		if (!sink->open)
			GZS_TRY(gzs_sink_begin(sink, &reader->metadata));
		shard->written = true;
		GZS_TRY(gzs_sink_copy(sink, &reader->frame, reader->payload, gzs_reader_ranges(reader)));
	}
}

enum gzs_status gzs_shard_end(struct gzs_shard *shard)
{
	if (!shard->written)
		GZS_TRY(gzs_sink_begin(&shard->sink, &(struct gzs_buffer){0}));
	return gzs_sink_end(&shard->sink);
}
