#include "query/sink.h"

#include "base/budget.h"
#include "detect/split.h"

#define BLOCK_BYTES ((size_t)2 << 20)
/* Encoding takes up to about 16 times a block's size, so blocks of this part of a limit take a quarter of it. */
#define LIMIT_SHARE 64

void gzs_sink_init(struct gzs_sink *sink, gzs_write_fn *write, void *context)
{
	*sink = (struct gzs_sink){
		.write = write, .context = context, .block_bytes = BLOCK_BYTES, .options.level = GZS_LEVEL_DEFAULT};
	gzs_work_init(&sink->work);
}

void gzs_sink_limit(struct gzs_sink *sink, struct gzs_budget *budget)
{
	sink->block_bytes = GZS_MIN(budget->limit / LIMIT_SHARE, BLOCK_BYTES);
	sink->pending.budget = sink->writer.payload.budget = sink->work.arena.budget = budget;
}

void gzs_sink_free(struct gzs_sink *sink)
{
	gzs_writer_free(&sink->writer);
	gzs_buffer_free(&sink->pending);
	gzs_work_free(&sink->work);
}

/* Only rows that are very long, or whose columns are asked for many times over, outgrow a block. */
static enum gzs_status encode_in_pieces(struct gzs_sink *sink, struct gzs_span rows)
{
	struct gzs_splitter splitter;
	struct gzs_block_options options = {.level = sink->options.level, .layout = sink->plan.layout};
	gzs_meaning_set(&options.meaning, "time-column", "none");
	gzs_splitter_init(&splitter, &options);
	for (struct gzs_block_plan plan; rows.bytes; rows = gzs_span_after(rows, plan.bytes)) {
		GZS_TRY(gzs_split(&splitter, &sink->work, rows.at, rows.bytes, GZS_SPLIT_END, &plan));
		GZS_TRY(gzs_writer_encode(&sink->writer, &sink->work, &options, &plan, rows.at));
	}
	return GZS_OK;
}

enum gzs_status gzs_sink_flush(struct gzs_sink *sink)
{
	const struct gzs_span rows = {sink->pending.data, sink->pending.size};
	struct gzs_block_plan plan = sink->plan;
	plan.bytes = rows.bytes;
	plan.table.preamble_bytes = sink->header_bytes;
	sink->pending.size = sink->header_bytes = 0;
	if (!rows.bytes)
		return GZS_OK;
	if (rows.bytes > GZS_BLOCK_MAX_BYTES)
		return encode_in_pieces(sink, rows);
	return gzs_writer_encode(&sink->writer, &sink->work, &sink->options, &plan, rows.at);
}

enum gzs_status gzs_sink_end(struct gzs_sink *sink)
{
	if (!sink->open)
		return GZS_OK;
	sink->open = false;
	GZS_TRY(gzs_sink_flush(sink));
	return gzs_writer_end(&sink->writer);
}

enum gzs_status gzs_sink_begin(struct gzs_sink *sink, const struct gzs_buffer *metadata)
{
	sink->open = true;
	return gzs_writer_begin(&sink->writer, sink->write, sink->context, metadata);
}

static enum gzs_status append(struct gzs_sink *sink, const uint8_t *data, size_t bytes)
{
	const enum gzs_encoding encoding = sink->plan.table.dialect.encoding;
	struct gzs_buffer *pending = &sink->pending;
	if (encoding == GZS_ENCODING_BYTES || !bytes) {
		gzs_buffer_put(pending, data, bytes);
		return gzs_buffer_status(pending);
	}
	uint8_t *room = gzs_buffer_reserve(pending, 2 * bytes);
	if (!room)
		return GZS_NO_MEMORY;
	bytes = gzs_utf8_to_utf16(encoding, data, bytes, room, 2 * bytes);
	pending->size += bytes == SIZE_MAX ? 0 : bytes;
	return bytes == SIZE_MAX ? GZS_CORRUPT : GZS_OK;
}

enum gzs_status gzs_sink_end_line(struct gzs_sink *sink)
{
	const struct gzs_span line_end = sink->line_end;
	sink->line_end.bytes = 0;
	return line_end.bytes ? append(sink, line_end.at, line_end.bytes) : GZS_OK;
}

enum gzs_status gzs_sink_put(struct gzs_sink *sink, const uint8_t *data, size_t bytes)
{
	GZS_TRY(gzs_sink_end_line(sink));
	if (sink->pending.size >= sink->block_bytes)
		GZS_TRY(gzs_sink_flush(sink));
	return append(sink, data, bytes);
}

enum gzs_status gzs_sink_put_header(struct gzs_sink *sink, struct gzs_span header)
{
	sink->header_bytes = header.bytes;
	return append(sink, header.at, header.bytes);
}

bool gzs_sink_forgo_header(struct gzs_sink *sink, struct gzs_span header)
{
	if (!sink->header_bytes || !gzs_span_equal(header, (struct gzs_span){sink->pending.data, sink->pending.size}))
		return false;
	sink->pending.size = sink->header_bytes = 0;
	return true;
}

enum gzs_status gzs_sink_copy(struct gzs_sink *sink, const struct gzs_frame *frame, const uint8_t *payload,
			      struct gzs_span ranges)
{
	GZS_TRY(gzs_sink_end_line(sink));
	GZS_TRY(gzs_sink_flush(sink));
	GZS_TRY(gzs_writer_put_ranges(&sink->writer, frame, ranges));
	return gzs_writer_copy(&sink->writer, frame, payload);
}
