#include "query/opening.h"

#include "block/records.h"
#include "schema/schema.h"

static enum gzs_status open_block(struct gzs_work *work, const struct gzs_reader *reader,
				  struct gzs_content_shape *shape)
{
	const struct gzs_frame *frame = &reader->frame;
	if (shape->kind == GZS_BLOCK_RECORDS) {
		struct gzs_records records;
		GZS_TRY(gzs_records_open(work, &frame->block, reader->payload, frame->payload_bytes, &records));
		shape->layout = records.layout;
		shape->lead_bytes = records.lead_bytes;
		shape->lead_ends_row = frame->block.flags & GZS_BEGINS_IN_ROW;
	} else if (shape->kind == GZS_BLOCK_TABLE) {
		struct gzs_table table;
		GZS_TRY(gzs_table_open(work, (struct gzs_span){reader->payload, frame->payload_bytes},
				       frame->block.raw_bytes, &table));
		shape->dialect = table.plan.dialect;
		shape->lead_bytes = table.plan.preamble_bytes;
		shape->lead_ends_row = table.plan.completes_row;
	}
	return GZS_OK;
}

enum gzs_status gzs_content_shape_find(struct gzs_work *work, const struct gzs_reader *reader,
				       struct gzs_content_shape *shape)
{
	const struct gzs_arena_mark mark = work->arena.top;
	const struct gzs_block_head *head = &reader->frame.block;
	shape->kind = head->rows || head->kind == GZS_BLOCK_RECORDS ? head->kind : GZS_BLOCK_STORED;
	shape->lead_bytes = 0;
	shape->lead_ends_row = false;
	const enum gzs_status status = open_block(work, reader, shape);
	gzs_arena_release(&work->arena, mark);
	return status;
}

bool gzs_content_shapes_alike(const struct gzs_content_shape *a, const struct gzs_content_shape *b)
{
	if (a->kind != b->kind)
		return false;
	if (a->kind == GZS_BLOCK_RECORDS)
		return gzs_layout_equal(&a->layout, &b->layout);
	return a->kind != GZS_BLOCK_TABLE ||
	       (gzs_dialects_split_alike(&a->dialect, &b->dialect) && a->dialect.encoding == b->dialect.encoding);
}

enum gzs_status gzs_stream_opening_begin(struct gzs_stream_opening *opening, const struct gzs_buffer *metadata)
{
	gzs_buffer_clear(&opening->bytes);
	gzs_buffer_clear(&opening->metadata);
	gzs_buffer_put(&opening->metadata, metadata->data, metadata->size);
	opening->shape.kind = GZS_BLOCK_STORED;
	opening->varies = false;
	opening->header_bytes = 0;
	return gzs_buffer_status(&opening->metadata);
}

/* Where the first row starts, given the block that it ends in. Flushes may have put its start in earlier blocks. */
static size_t find_first_row(const struct gzs_buffer *before, const struct gzs_content_shape *shape)
{
	size_t start = before->size;
	if (!shape->lead_ends_row)
		return start + shape->lead_bytes;
	if (shape->kind == GZS_BLOCK_RECORDS)
		return start + shape->lead_bytes - GZS_MIN(start + shape->lead_bytes, shape->layout.record_bytes);
	while (start > 0 && before->data[start - 1] != gzs_line_byte(&shape->dialect))
		start--;
	return start;
}

enum gzs_status gzs_stream_opening_add(struct gzs_stream_opening *opening, const struct gzs_content_shape *shape,
				       struct gzs_span bytes)
{
	if (opening->shape.kind == GZS_BLOCK_STORED) {
		opening->shape = *shape;
		opening->header_bytes =
			shape->kind == GZS_BLOCK_STORED ? SIZE_MAX : find_first_row(&opening->bytes, shape);
	} else if (shape->kind != GZS_BLOCK_STORED) {
		opening->varies |= !gzs_content_shapes_alike(&opening->shape, shape);
	}
	gzs_buffer_put(&opening->bytes, bytes.at, bytes.bytes);
	opening->header_bytes = GZS_MIN(opening->header_bytes, opening->bytes.size);
	return gzs_buffer_status(&opening->bytes);
}

static struct gzs_span start_of(const struct gzs_buffer *buffer, size_t bytes)
{
	return (struct gzs_span){buffer->data, bytes};
}

/* Readers pass over a table's header where it comes again, but would take titles above it for stray lines. */
static bool repeats_header(const struct gzs_stream_opening *first, const struct gzs_stream_opening *next)
{
	const struct gzs_span header = start_of(&next->bytes, next->header_bytes);
	return first->shape.kind == GZS_BLOCK_TABLE &&
	       gzs_span_equal(header, start_of(&first->bytes, first->header_bytes)) &&
	       memchr(header.at, gzs_line_byte(&first->shape.dialect), header.bytes) == header.at + header.bytes - 1;
}

bool gzs_stream_opening_continues(const struct gzs_stream_opening *first, const struct gzs_stream_opening *next)
{
	if (!gzs_span_equal(start_of(&first->metadata, first->metadata.size),
			    start_of(&next->metadata, next->metadata.size)))
		return false;
	if (!next->bytes.size)
		return true;
	if (next->shape.kind == GZS_BLOCK_STORED)
		return first->shape.kind == GZS_BLOCK_STORED || repeats_header(first, next);
	if (!gzs_content_shapes_alike(&first->shape, &next->shape))
		return false;
	if (next->shape.kind == GZS_BLOCK_RECORDS)
		return !first->varies && !next->varies && !first->header_bytes && !next->header_bytes;
	return !next->header_bytes || repeats_header(first, next);
}

void gzs_stream_opening_layout(const struct gzs_stream_opening *opening, struct gzs_layout *layout)
{
	const bool is_text = opening->shape.kind == GZS_BLOCK_TABLE;
	gzs_layout_reset(layout, is_text && !opening->varies ? GZS_LAYOUT_TEXT : GZS_LAYOUT_AUTO);
	if (opening->shape.kind == GZS_BLOCK_RECORDS && !opening->varies && !opening->header_bytes)
		*layout = opening->shape.layout;
}

void gzs_stream_opening_free(struct gzs_stream_opening *opening)
{
	gzs_buffer_free(&opening->metadata);
	gzs_buffer_free(&opening->bytes);
}
