#include "block/table/outline.h"

#include "block/ranges.h"
#include "block/table/frame.h"
#include "cells/field.h"

/* Sets `bytes` to those of a column's description and strings, or to `room` if it has too many strings for that. */
static enum gzs_status measure(struct gzs_work *work, const struct gzs_table *table, size_t index, size_t room,
			       size_t *bytes)
{
	struct gzs_cursor in = {table->columns[index].at, table->columns[index].bytes, false};
	struct gzs_table_column column;
	*bytes = room;
	GZS_TRY(gzs_table_column_read(&work->arena, &in, index, table->rows, &column));
	if (column.word_count >= room)
		return GZS_OK;
	GZS_TRY(gzs_texts_read(work, &in, column.word_count, table->text_bytes, &column.words));
	*bytes = table->columns[index].bytes - in.left;
	return GZS_OK;
}

enum gzs_status gzs_table_add_outline(struct gzs_work *work, struct gzs_span payload, size_t raw_bytes)
{
	struct gzs_buffer *ranges = work->ranges;
	const size_t start = ranges->size;
	const size_t room = gzs_ranges_room(payload.bytes);
	struct gzs_table table;
	if (start >= room)
		return GZS_OK;
	GZS_TRY(gzs_table_open(work, payload, raw_bytes, &table));
	if (!table.rows)
		return GZS_OK;
	const size_t frame_bytes = (size_t)(table.columns->at - payload.at) - gzs_varint_bytes(table.columns->bytes);
	gzs_buffer_put_byte(ranges, GZS_RANGES_OUTLINE);
	gzs_buffer_put(ranges, payload.at, GZS_MIN(frame_bytes, room));
	for (size_t i = 0; i < table.plan.dialect.columns && ranges->size <= room; i++) {
		size_t bytes;
		GZS_TRY(measure(work, &table, i, room, &bytes));
		if (bytes >= room) {
			ranges->size = start;
			return GZS_OK;
		}
		gzs_buffer_put_varint(ranges, bytes);
		gzs_buffer_put(ranges, table.columns[i].at, bytes);
	}
	ranges->size = ranges->size <= room ? ranges->size : start;
	return gzs_buffer_status(ranges);
}
