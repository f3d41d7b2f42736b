#include "stream/gap.h"

#include "block/records.h"
#include "detect/is_text.h"

static enum gzs_status find_rest(struct gzs_reader *reader, struct gzs_work *work, struct gzs_span raw, size_t *bytes)
{
	const struct gzs_frame *frame = &reader->frame;
	if (frame->block.kind == GZS_BLOCK_RECORDS) {
		struct gzs_records records;
		GZS_TRY(gzs_records_open(work, &frame->block, reader->payload, frame->payload_bytes, &records));
		*bytes = records.lead_bytes;
		return GZS_OK;
	}
	uint8_t line_byte = '\n';
	size_t after = 0;
	if (frame->block.kind == GZS_BLOCK_TABLE) {
		struct gzs_table table;
		GZS_TRY(gzs_table_open(work, (struct gzs_span){reader->payload, frame->payload_bytes}, raw.bytes,
				       &table));
		const struct gzs_dialect *dialect = &table.plan.dialect;
		/* Only the encoder could tell a line end within quotes, but it counts UTF-16 as UTF-8. */
		if (dialect->encoding == GZS_ENCODING_BYTES) {
			*bytes = GZS_MIN(table.plan.preamble_bytes, raw.bytes);
			return GZS_OK;
		}
		line_byte = gzs_line_byte(dialect);
		after = dialect->encoding == GZS_ENCODING_UTF16LE;
	}
	const uint8_t *end = memchr(raw.at, line_byte, raw.bytes);
	*bytes = end ? GZS_MIN((size_t)(end - raw.at) + 1 + after, raw.bytes) : raw.bytes;
	return GZS_OK;
}

enum gzs_status gzs_gap_row_rest(struct gzs_reader *reader, struct gzs_work *work, struct gzs_span raw, size_t *bytes,
				 bool *goes_on)
{
	const struct gzs_block_head *head = &reader->frame.block;
	const struct gzs_block_type *type = gzs_block_type(head->kind);
	/* Text in a block that knows no rows may begin anywhere in a line. */
	const bool in_row = type->has_rows
				    ? head->flags & GZS_BEGINS_IN_ROW
				    : reader->frame.position.bytes && gzs_is_text(raw.at, raw.bytes) == GZS_IS_TEXT;
	const struct gzs_arena_mark mark = work->arena.top;
	*bytes = 0;
	const enum gzs_status status = in_row ? find_rest(reader, work, raw, bytes) : GZS_OK;
	gzs_arena_release(&work->arena, mark);
	*goes_on = *bytes == raw.bytes;
	return status == GZS_OK ? GZS_OK : gzs_reader_fail(reader, status, NULL);
}
