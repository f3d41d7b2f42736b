#include "query/shard.h"

#include "scan/shard.h"

static void limit_reader(struct gzs_shard *shard, struct gzs_reader *reader)
{
	reader->source.buffer.budget = reader->unmasked.budget = shard->budget.limit ? &shard->budget : NULL;
}

/* Whether the reader has been made ready to go on after a failure. */
static bool resume(const struct gzs_shard *shard, struct gzs_reader *reader, enum gzs_status status)
{
	if (reader->resumable || !shard->recover || !gzs_status_is_damage(status))
		return reader->resumable;
	gzs_reader_resync(reader);
	return true;
}

/* Every block with an intact head counts, since only one of the shards would find that its payload is damaged. */
void gzs_shard_measure(struct gzs_shard *shard, struct gzs_reader *reader)
{
	limit_reader(shard, reader);
	for (;;) {
		enum gzs_status status = gzs_reader_next(reader);
		if (status == GZS_OK && reader->frame.kind == GZS_FRAME_BLOCK) {
			shard->total_bytes += reader->frame.block.raw_bytes;
			status = gzs_reader_skip(reader);
		}
		if (status == GZS_OK ? reader->frame.kind == GZS_FRAME_NONE : !resume(shard, reader, status))
			return;
	}
}

/* A block goes where its middle lies. But the first stays in front, and one that goes on with a row stays with it. */
static bool takes(const struct gzs_shard *shard, const struct gzs_block_head *head)
{
	uint64_t middle = shard->bytes + head->raw_bytes / 2;
	if (!shard->bytes)
		return shard->index == 1;
	if (head->flags & GZS_BEGINS_IN_ROW)
		return shard->taking;
	return middle >= gzs_shard_start(shard->total_bytes, shard->index - 1, shard->count) &&
	       middle < gzs_shard_start(shard->total_bytes, shard->index, shard->count);
}

/*
 * Each stream stays one of its own. One that broke off in a row gets an empty one after it, which says so to readers.
 */
static enum gzs_status end_stream(struct gzs_shard *shard, const struct gzs_reader *reader, bool is_torn)
{
	const bool marks = shard->in_row && is_torn;
	shard->in_row = shard->in_row && !is_torn;
	GZS_TRY(gzs_sink_end(&shard->sink));
	if (!marks)
		return GZS_OK;
	GZS_TRY(gzs_sink_begin(&shard->sink, &reader->metadata));
	return gzs_sink_end(&shard->sink);
}

static enum gzs_status fetch_frame(struct gzs_shard *shard, struct gzs_reader *reader)
{
	GZS_TRY(gzs_reader_next(reader));
	if (reader->frame.kind != GZS_FRAME_BLOCK)
		return GZS_OK;
	shard->taking = takes(shard, &reader->frame.block);
	shard->bytes += reader->frame.block.raw_bytes;
	return shard->taking ? gzs_reader_payload(reader) : gzs_reader_skip(reader);
}

static enum gzs_status take_frame(struct gzs_shard *shard, struct gzs_reader *reader)
{
	struct gzs_sink *sink = &shard->sink;
	const struct gzs_fault_record *account = gzs_loss_add_good(&shard->loss, &reader->frame, reader->offset);
	if (account) {
		struct gzs_fault fault = account->detail;
		fault.status = shard->loss.is_real ? fault.status : GZS_OK;
		shard->recover(shard->context, &fault);
		GZS_TRY(end_stream(shard, reader, true));
	}
	if (reader->frame.kind != GZS_FRAME_BLOCK)
		return end_stream(shard, reader, reader->frame.kind == GZS_FRAME_HEADER);
	if (!shard->taking)
		return GZS_OK;
	if (!sink->open)
		GZS_TRY(gzs_sink_begin(sink, &reader->metadata));
	shard->written = true;
	shard->in_row = reader->frame.block.flags & GZS_ENDS_IN_ROW;
	return gzs_sink_copy(sink, &reader->frame, reader->payload, gzs_reader_ranges(reader));
}

enum gzs_status gzs_shard_copy(struct gzs_shard *shard, struct gzs_reader *reader)
{
	limit_reader(shard, reader);
	for (;;) {
		const enum gzs_status status = fetch_frame(shard, reader);
		if (status == GZS_OK)
			GZS_TRY(take_frame(shard, reader));
		else if (status == GZS_NO_MEMORY && shard->budget.refusals)
			return gzs_fault_set_memory(&reader->fault, reader->blocks, reader->offset,
						    shard->budget.wanted, shard->budget.limit);
		else if (shard->recover && resume(shard, reader, status))
			gzs_loss_add_damage(&shard->loss, &reader->fault, NULL);
		else
			return status;
		if (status == GZS_OK && reader->frame.kind == GZS_FRAME_NONE)
			return GZS_OK;
	}
}

enum gzs_status gzs_shard_end(struct gzs_shard *shard)
{
	if (!shard->written)
		GZS_TRY(gzs_sink_begin(&shard->sink, &(struct gzs_buffer){0}));
	return gzs_sink_end(&shard->sink);
}
