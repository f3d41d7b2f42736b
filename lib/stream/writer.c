#include "stream/writer.h"

#include "block/ranges.h"
#include "cpu/cpu.h"

enum gzs_status gzs_writer_put(struct gzs_writer *writer, struct gzs_frame *frame, const uint8_t *payload)
{
	uint8_t head[GZS_HEAD_BOUND_BYTES];
	frame->position = writer->position;
	frame->chain = writer->chain;
	gzs_frame_store(frame, head);
	if (frame->kind != GZS_FRAME_SKIPPABLE)
		writer->chain = gzs_chain(writer->chain, frame->head_check);
	writer->position = gzs_frame_position_after(frame);
	if (writer->write(writer->context, head, frame->head_bytes) != 0)
		return GZS_IO_FAILED;
	if (frame->payload_bytes && writer->write(writer->context, payload, frame->payload_bytes) != 0)
		return GZS_IO_FAILED;
	return GZS_OK;
}

enum gzs_status gzs_writer_put_ranges(struct gzs_writer *writer, const struct gzs_frame *block, struct gzs_span ranges)
{
	struct gzs_frame frame = {.kind = GZS_FRAME_SKIPPABLE, .is_ranges = true};
	uint8_t payload[sizeof block->payload_check + GZS_RANGES_MAX_BYTES];
	if (!ranges.bytes || ranges.bytes > GZS_RANGES_MAX_BYTES)
		return GZS_OK;
	gzs_store_le32(payload, block->payload_check);
	memcpy(payload + sizeof block->payload_check, ranges.at, ranges.bytes);
	gzs_frame_seal(&frame, &gzs_kernels_portable, payload, sizeof block->payload_check + ranges.bytes);
	if (frame.masked)
		gzs_frame_mask(&frame, payload, payload);
	return gzs_writer_put(writer, &frame, payload);
}

enum gzs_status gzs_writer_copy(struct gzs_writer *writer, const struct gzs_frame *frame, const uint8_t *payload)
{
	struct gzs_frame copy = {
		.kind = frame->kind == GZS_FRAME_HEADER ? GZS_FRAME_HEADER : GZS_FRAME_BLOCK,
		.block = frame->block,
		.raw_check = frame->raw_check,
	};
	if (frame->payload_bytes > GZS_PAYLOAD_MAX_BYTES || frame->block.raw_bytes > GZS_BLOCK_MAX_BYTES)
		return GZS_OVER_LIMIT;
	gzs_frame_seal(&copy, gzs_kernels_select(), payload, frame->payload_bytes);
	if (!copy.masked)
		return gzs_writer_put(writer, &copy, payload);
	gzs_buffer_clear(&writer->payload);
	uint8_t *masked = gzs_buffer_reserve(&writer->payload, copy.payload_bytes);
	if (!masked)
		return GZS_NO_MEMORY;
	gzs_frame_mask(&copy, masked, payload);
	return gzs_writer_put(writer, &copy, masked);
}

enum gzs_status gzs_writer_begin(struct gzs_writer *writer, gzs_write_fn *write, void *context,
				 const struct gzs_buffer *metadata)
{
	*writer = (struct gzs_writer){.write = write, .context = context, .payload = writer->payload};
	struct gzs_frame header = {.kind = GZS_FRAME_HEADER, .payload_bytes = metadata ? metadata->size : 0};
	return header.payload_bytes ? gzs_writer_copy(writer, &header, metadata->data)
				    : gzs_writer_put(writer, &header, NULL);
}

enum gzs_status gzs_writer_encode(struct gzs_writer *writer, struct gzs_work *work,
				  const struct gzs_block_options *options, const struct gzs_block_plan *plan,
				  const uint8_t *raw)
{
	struct gzs_frame frame;
	GZS_TRY(gzs_frame_encode(work, options, plan, raw, &frame, &writer->payload));
	return gzs_writer_put(writer, &frame, writer->payload.data);
}

enum gzs_status gzs_writer_end(struct gzs_writer *writer)
{
	return gzs_writer_put(writer, &(struct gzs_frame){.kind = GZS_FRAME_END}, NULL);
}

void gzs_writer_free(struct gzs_writer *writer)
{
	gzs_buffer_free(&writer->payload);
}
