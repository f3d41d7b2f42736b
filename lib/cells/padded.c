#include "cells/padded.h"

#define CACHE_LINE_BYTES 64

static size_t room_of(const struct gzs_printer *printer)
{
	return printer->printing.column ? gzs_printer_room(printer) : sizeof(struct gzs_slot);
}

enum gzs_status gzs_padded_prepare(struct gzs_work *work, struct gzs_padded *padded, size_t strip_rows)
{
	/* What is written for the last cell of a row must not reach the next row. */
	size_t bytes = sizeof(struct gzs_slot);
	for (size_t i = 0; i < padded->width; i++) {
		const struct gzs_printer *printer = &padded->printers[i];
		if (!room_of(printer) ||
		    (!printer->printing.column && padded->constants[i].bytes > GZS_SLOT_TEXT_BYTES))
			return GZS_OK;
		bytes += printer->index && !printer->others ? printer->longest_kept + 1U : room_of(printer);
	}
	struct gzs_padded_rows *rows = &padded->rows;
	/* With an odd number of lines to a row, the cells of a column spread over all sets of the cache. */
	rows->stride = ((bytes + CACHE_LINE_BYTES - 1) / CACHE_LINE_BYTES | 1) * CACHE_LINE_BYTES;
	rows->cells = gzs_arena_take(&work->arena, strip_rows, rows->stride);
	rows->parts = gzs_arena_take(&work->arena, padded->width, sizeof *rows->parts);
	rows->part_starts = gzs_arena_take(&work->arena, padded->width, sizeof *rows->part_starts);
	padded->starts = gzs_arena_take_zeroed(&work->arena, padded->width + 1, sizeof *padded->starts);
	return rows->cells && rows->parts && rows->part_starts && padded->starts ? GZS_OK : GZS_NO_MEMORY;
}

/* Gives each part as many cells as fit it. */
static void divide_row(struct gzs_padded *padded)
{
	struct gzs_padded_rows *rows = &padded->rows;
	const uint32_t *starts = padded->starts;
	rows->part_count = 0;
	for (size_t i = 0; i < padded->width;) {
		struct gzs_join_part *part = &rows->parts[rows->part_count];
		const uint32_t start = rows->part_starts[rows->part_count++] = starts[i];
		memset(part, GZS_JOIN_NO_TEXT, sizeof *part);
		for (; i < padded->width && starts[i + 1] - start <= GZS_JOIN_PART_BYTES; i++) {
			for (uint32_t at = starts[i] + 1; at < starts[i + 1]; at++) {
				part->owners[at - start] = (uint8_t)(starts[i] - start);
				part->places[at - start] = (uint8_t)(at - starts[i] - 1);
			}
		}
	}
}

GZS_INLINE void place_constant(struct gzs_slot constant, size_t count, struct gzs_cell_sink *sink)
{
	const struct gzs_cell_sink to = *sink;
	for (size_t row = 0; row < count; row++)
		memcpy(to.at + row * to.stride, &constant, 16);
	for (size_t row = 0; constant.bytes >= 16 && row < count; row++)
		memcpy(to.at + row * to.stride + 16, constant.text + 15, 16);
	sink->longest = constant.bytes;
}

/* Columns are written from left to right, each over the unused ends of the last one's cells. */
enum gzs_status gzs_padded_print(struct gzs_work *work, struct gzs_padded *padded, size_t first, size_t count)
{
	bool moved = false;
	padded->is_joinable = true;
	for (size_t i = 0; i < padded->width; i++) {
		struct gzs_printer *printer = &padded->printers[i];
		struct gzs_cell_sink sink = {padded->rows.cells + padded->starts[i], padded->rows.stride, 0};
		if (printer->printing.column)
			GZS_TRY(gzs_printer_place(work, printer, first, count, &sink));
		else
			place_constant(padded->constants[i], count, &sink);
		const size_t room = room_of(printer);
		const uint32_t end = padded->starts[i] + (uint32_t)GZS_MIN(sink.longest + 1U, room);
		padded->is_joinable &= sink.longest < room;
		moved |= end != padded->starts[i + 1];
		padded->starts[i + 1] = end;
	}
	if (moved)
		divide_row(padded);
	return GZS_OK;
}

void gzs_padded_point(const struct gzs_padded *padded, size_t first, size_t count, const uint8_t **cells)
{
	for (size_t row = first; row < first + count; row++)
		for (size_t i = 0; i < padded->width; i++)
			*cells++ = padded->rows.cells + row * padded->rows.stride + padded->starts[i];
}
