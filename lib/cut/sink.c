#include "cut/sink.h"

void gzs_sink_free(struct gzs_sink *sink)
{
	gzs_writer_free(&sink->writer);
	gzs_buffer_free(&sink->metadata);
	gzs_buffer_free(&sink->pending.buffer);
	gzs_work_free(&sink->work);
}

static enum gzs_status encode_pending(struct gzs_sink *sink, enum gzs_split_mode mode)
{
	struct gzs_source *pending = &sink->pending;
	while (pending->left && (mode != GZS_SPLIT_MORE || pending->left >= sink->splitter.need)) {
		struct gzs_block_plan plan;
		GZS_TRY(gzs_split(&sink->splitter, &sink->work, pending->at, pending->left, mode, &plan));
		if (!plan.bytes)
			break;
		GZS_TRY(gzs_writer_encode(&sink->writer, &sink->work, &sink->options, &plan, pending->at));
		gzs_source_drop(pending, plan.bytes);
	}
	return GZS_OK;
}

enum gzs_status gzs_sink_end(struct gzs_sink *sink)
{
	if (!sink->open)
		return GZS_OK;
	sink->open = false;
	GZS_TRY(encode_pending(sink, GZS_SPLIT_END));
	return gzs_writer_end(&sink->writer);
}

enum gzs_status gzs_sink_begin(struct gzs_sink *sink, const struct gzs_buffer *metadata)
{
	gzs_buffer_clear(&sink->metadata);
	gzs_buffer_put(&sink->metadata, metadata->data, metadata->size);
	GZS_TRY(gzs_buffer_status(&sink->metadata));
	gzs_splitter_init(&sink->splitter, &sink->options);
	sink->open = true;
	return gzs_writer_begin(&sink->writer, sink->write, sink->context, metadata);
}

bool gzs_sink_has_metadata(const struct gzs_sink *sink, const struct gzs_buffer *metadata)
{
	return sink->open && metadata->size == sink->metadata.size &&
	       (!metadata->size || !memcmp(metadata->data, sink->metadata.data, metadata->size));
}

enum gzs_status gzs_sink_put(struct gzs_sink *sink, const uint8_t *data, size_t bytes)
{
	if (!bytes)
		return GZS_OK;
	size_t most = bytes * gzs_encoding_unit_bytes(sink->encoding);
	uint8_t *room = gzs_source_room(&sink->pending, most);
	if (!room)
		return GZS_NO_MEMORY;
	if (sink->encoding == GZS_ENCODING_BYTES)
		memcpy(room, data, bytes);
	else if ((bytes = gzs_utf8_to_utf16(sink->encoding, data, bytes, room, most)) == SIZE_MAX)
		return GZS_CORRUPT;
	gzs_source_commit(&sink->pending, bytes);
	return encode_pending(sink, GZS_SPLIT_MORE);
}

enum gzs_status gzs_sink_copy(struct gzs_sink *sink, const struct gzs_frame *frame, const uint8_t *payload)
{
	GZS_TRY(encode_pending(sink, GZS_SPLIT_FLUSH));
	return gzs_writer_copy(&sink->writer, frame, payload);
}
