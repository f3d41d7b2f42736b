/* From columns back to text: a strip of rows at a time is printed into cells and joined. */
#include "block/table/frame.h"
#include "block/table/load.h"
#include "block/table/respell.h"
#include "block/table/stack.h"
#include "cells/padded.h"

/* Strips have about this many cells, to stay in the cache, but enough rows to repay a call a column. */
#define STRIP_CELLS 3072
#define STRIP_MIN_ROWS 128
#define STRIP_MAX_CELLS 262144
/* Padded rows touch less of the cache, but take more memory. Fewer than the least do not repay their layout. */
#define PADDED_ROWS 256
#define PADDED_MAX_CELLS 65536
#define PADDED_MIN_ROWS 32
#define JOIN_BYTES 32
#define JOIN_GROUP 8

typedef uint8_t bytes16 __attribute__((vector_size(16)));

struct strip {
	struct gzs_printer *printers; /* one for each cell of a row; without a column if the cell never changes */
	struct gzs_slot *constants;   /* likewise; those cells */
	size_t width;
	size_t rows;
	const uint8_t **cells; /* row after row */
	bool long_cells;       /* they often have more than 16 bytes */
	struct gzs_padded padded;
};

/* `size` may pass `room` by what an edit is about to take back; those bytes are not written. */
struct sink {
	uint8_t *text;
	size_t size;
	size_t room;
};

/* Adds text that is in every row: to the glue of the last field while that has room, then in cells of its own. */
static enum gzs_status add_constant(struct gzs_work *work, struct strip *strip, struct gzs_span text)
{
	struct gzs_number_printer *last = strip->width ? &strip->printers[strip->width - 1].printing : NULL;
	if (last && last->column && last->glue.bytes + text.bytes <= GZS_GLUE_MAX_BYTES) {
		memcpy(last->glue.text + last->glue.bytes, text.at, text.bytes);
		last->glue.bytes += text.bytes;
		return GZS_OK;
	}
	struct gzs_slot *slot = last && !last->column ? &strip->constants[strip->width - 1] : NULL;
	if (slot && slot->bytes + text.bytes <= GZS_SLOT_TEXT_BYTES) {
		memcpy(slot->text + slot->bytes, text.at, text.bytes);
		slot->bytes = (uint8_t)(slot->bytes + text.bytes);
		return GZS_OK;
	}
	strip->printers[strip->width] = (struct gzs_printer){0};
	return gzs_slot_set(&strip->constants[strip->width++], text, &(struct gzs_glue){0}, &work->arena);
}

static enum gzs_status lay_out(struct gzs_work *work, const struct gzs_table *table, const struct gzs_loaded *loaded,
			       const uint32_t *columns, size_t count, struct strip *strip)
{
	const struct gzs_dialect *dialect = &table->plan.dialect;
	const struct gzs_span separator = {&dialect->separator, gzs_separator_bytes(dialect)};
	strip->printers = gzs_arena_take(&work->arena, 2 * count, sizeof *strip->printers);
	strip->constants = gzs_arena_take(&work->arena, 2 * count, sizeof *strip->constants);
	if (!strip->printers || !strip->constants)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++) {
		const struct gzs_table_column *column = &loaded->columns[columns[i]];
		const struct gzs_items *items = &loaded->items[columns[i]];
		bool constant;
		struct gzs_span text;
		GZS_TRY(gzs_printer_constant(work, column, &items->values, &constant, &text));
		if (constant)
			GZS_TRY(add_constant(work, strip, text));
		else
			strip->printers[strip->width++] =
				(struct gzs_printer){.printing.column = column, .items = *items};
		GZS_TRY(add_constant(work, strip, i + 1 < count ? separator : gzs_line_text(dialect)));
	}
	return GZS_OK;
}

static size_t strip_rows(size_t width, bool padded)
{
	if (padded)
		return GZS_MIN(PADDED_ROWS, PADDED_MAX_CELLS / width / 8 * 8);
	const size_t most = STRIP_MAX_CELLS / width + 1;
	return GZS_MIN(GZS_MAX(STRIP_CELLS / width / 8 * 8, GZS_MIN(STRIP_MIN_ROWS, most)), GZS_STRIP_MAX_ROWS);
}

static enum gzs_status make_strip(struct gzs_work *work, const struct gzs_table *table, const uint32_t *columns,
				  size_t count, struct gzs_row_run run, struct strip *strip)
{
	struct gzs_loaded loaded;
	*strip = (struct strip){0};
	GZS_TRY(gzs_table_load(work, table, columns, count, false, &loaded));
	GZS_TRY(lay_out(work, table, &loaded, columns, count, strip));
	const size_t width = GZS_MAX(strip->width, 1);
	strip->long_cells = count == table->plan.dialect.columns && table->text_bytes / table->rows >= 16 * width;
	/* Long cells are copied as fast one by one. A limit on memory must not be harder to meet on a better CPU. */
	const bool padded = work->kernels->join_padded && strip->width && !strip->long_cells && !work->arena.budget &&
			    width <= PADDED_MAX_CELLS / STRIP_MIN_ROWS && run.end - run.first >= PADDED_MIN_ROWS;
	strip->rows = GZS_MIN(strip_rows(width, padded), run.end - run.first);
	strip->cells = gzs_arena_take(&work->arena, strip->rows * width, sizeof *strip->cells);
	if (!strip->cells)
		return GZS_NO_MEMORY;
	struct gzs_stencils *stencils = NULL;
	for (size_t i = 0; i < strip->width; i++)
		if (strip->printers[i].printing.column)
			GZS_TRY(gzs_printer_prepare(work, &strip->printers[i], run, strip->rows, &stencils));
	strip->padded = (struct gzs_padded){.printers = strip->printers, .constants = strip->constants, .width = width};
	if (padded)
		GZS_TRY(gzs_padded_prepare(work, &strip->padded, strip->rows));
	for (size_t i = 0; !strip->padded.rows.cells && i < strip->width; i++)
		for (size_t row = 0; !strip->printers[i].printing.column && row < strip->rows; row++)
			strip->cells[row * width + i] = &strip->constants[i].bytes;
	return GZS_OK;
}

/* The first 16 bytes of a cell's text are given. False, with nothing added, if it has more than 32. */
GZS_INLINE bool join_cell(bool long_cells, const uint8_t *const *cell, bytes16 first, size_t bytes, uint8_t **to)
{
	memcpy(*to, &first, 16);
	if (long_cells || __builtin_expect(bytes > 16, 0)) {
		if (__builtin_expect(bytes > JOIN_BYTES, 0))
			return false;
		memcpy(*to + 16, *cell + 17, 16);
	}
	*to += bytes;
	return true;
}

/*
 * Copies 16 or 32 bytes a cell, each over the unused end of the last. Stops at one that has more.
 *
 * Where a cell goes depends on the lengths before it. A processor that may not guess that a load misses the stores
 * before it, as in many virtual machines, would wait for that at every cell. So a group is loaded before any is stored.
 */
GZS_INLINE size_t join_groups(bool long_cells, size_t group, const uint8_t *const *cells, size_t i, size_t count,
			      uint8_t **to)
{
	for (; i + group <= count; i += group) {
		bytes16 firsts[JOIN_GROUP];
		size_t lengths[JOIN_GROUP];
#pragma GCC unroll 8
		for (size_t k = 0; k < group; k++) {
			lengths[k] = *cells[i + k];
			memcpy(&firsts[k], cells[i + k] + 1, 16);
		}
#pragma GCC unroll 8
		for (size_t k = 0; k < group; k++)
			if (!join_cell(long_cells, cells + i + k, firsts[k], lengths[k], to))
				return i + k;
	}
	return i;
}

__attribute__((noinline)) static size_t join_cells(bool long_cells, const uint8_t *const *cells, size_t count,
						   struct sink *sink)
{
	uint8_t *to = sink->text + sink->size;
	size_t i = long_cells ? join_groups(true, JOIN_GROUP, cells, 0, count, &to)
			      : join_groups(false, JOIN_GROUP, cells, 0, count, &to);
	i = join_groups(false, 1, cells, i, count, &to);
	sink->size = (size_t)(to - sink->text);
	return i;
}

static void put(struct sink *sink, struct gzs_span text)
{
	if (sink->size < sink->room)
		memcpy(sink->text + sink->size, text.at, GZS_MIN(text.bytes, sink->room - sink->size));
	/* Far enough past the room that no edit can bring it back, and no sum can wrap. */
	sink->size = GZS_MIN(sink->size + text.bytes, sink->room + 2 * (size_t)GZS_TABLE_MAX_COLUMNS);
}

/* Joins rows while the kernel can and is sure to have room. Returns how many. */
static size_t join_padded(const struct gzs_kernels *kernels, const struct gzs_padded *padded, size_t first_row,
			  size_t rows, struct sink *sink)
{
	size_t done = 0;
	while (padded->is_joinable && done < rows && sink->size < sink->room) {
		const size_t safe = GZS_MIN((sink->room - sink->size) / (padded->rows.part_count * GZS_JOIN_PART_BYTES),
					    rows - done);
		if (!safe)
			break;
		sink->size =
			(size_t)(kernels->join_padded(&padded->rows, first_row + done, safe, sink->text + sink->size) -
				 sink->text);
		done += safe;
	}
	return done;
}

static enum gzs_status join(const struct gzs_kernels *kernels, const struct strip *strip, size_t first_row, size_t rows,
			    struct sink *sink)
{
	if (strip->padded.rows.cells) {
		const size_t done = join_padded(kernels, &strip->padded, first_row, rows, sink);
		first_row += done;
		rows -= done;
		gzs_padded_point(&strip->padded, first_row, rows, strip->cells + first_row * strip->width);
	}
	const uint8_t *const *cells = strip->cells + first_row * strip->width;
	for (size_t i = 0, count = rows * strip->width; i < count;) {
		const size_t safe =
			GZS_MIN(sink->size < sink->room ? (sink->room - sink->size) / JOIN_BYTES : 0, count - i);
		if (safe)
			i += join_cells(strip->long_cells, cells + i, safe, sink);
		if (i < count) {
			struct gzs_span text;
			GZS_TRY(gzs_cell_text(cells[i++], &text));
			put(sink, text);
		}
	}
	return GZS_OK;
}

static enum gzs_status print_strip(struct gzs_work *work, struct strip *strip, size_t first, size_t count)
{
	if (strip->padded.rows.cells)
		return gzs_padded_print(work, &strip->padded, first, count);
	for (size_t i = 0; i < strip->width; i++)
		if (strip->printers[i].printing.column)
			GZS_TRY(gzs_printer_print(work, &strip->printers[i], first, count, strip->cells + i,
						  strip->width));
	return GZS_OK;
}

static enum gzs_status write_rows(struct gzs_work *work, const struct gzs_table *table, const uint32_t *columns,
				  size_t count, struct gzs_row_run run, struct sink *sink)
{
	const struct gzs_dialect *dialect = &table->plan.dialect;
	struct strip strip;
	GZS_TRY(make_strip(work, table, columns, count, run, &strip));
	const struct gzs_arena_mark mark = work->arena.top;
	size_t next = 0;
	while (next < table->edit_count && table->edits[next].row < run.first)
		next++;
	for (size_t first = run.first; first < run.end; first += strip.rows) {
		const size_t end = GZS_MIN(first + strip.rows, run.end);
		GZS_TRY(print_strip(work, &strip, first, end - first));
		for (size_t row = first, stop; row < end; row = stop) {
			const struct gzs_table_edit *edit = &table->edits[next];
			bool edited = next < table->edit_count && edit->row < end;
			stop = edited ? edit->row + 1 : end;
			GZS_TRY(join(work->kernels, &strip, row - first, stop - row, sink));
			if (edited) {
				sink->size -=
					edit->missing * gzs_separator_bytes(dialect) + gzs_line_text(dialect).bytes;
				put(sink, edit->text);
			}
			if (sink->size > sink->room)
				return GZS_CORRUPT;
			next += edited;
		}
		gzs_arena_release(&work->arena, mark);
	}
	return GZS_OK;
}

static enum gzs_status write_whole_rows(struct gzs_work *work, const struct gzs_table *table, struct gzs_row_run run,
					struct sink *sink)
{
	const uint32_t count = table->plan.dialect.columns;
	uint32_t *all = gzs_arena_take(&work->arena, count, sizeof *all);
	if (!all)
		return GZS_NO_MEMORY;
	for (uint32_t i = 0; i < count; i++)
		all[i] = i;
	return write_rows(work, table, all, count, run, sink);
}

static enum gzs_status write_unstacked(struct gzs_work *work, const struct gzs_table *table, uint8_t *text)
{
	struct sink sink = {text, 0, table->text_bytes};
	put(&sink, table->head);
	if (table->rows)
		GZS_TRY(write_whole_rows(work, table, (struct gzs_row_run){0, table->rows}, &sink));
	return sink.size == sink.room ? GZS_OK : GZS_CORRUPT;
}

static enum gzs_status write_part(struct gzs_work *work, struct gzs_span payload, uint8_t *text, size_t bytes)
{
	struct gzs_table part;
	GZS_TRY(gzs_table_open(work, payload, bytes, &part));
	if (part.is_stacked || part.plan.dialect.encoding != GZS_ENCODING_BYTES)
		return GZS_CORRUPT;
	return write_unstacked(work, &part, text);
}

static enum gzs_status write_respelled(struct gzs_work *work, const struct gzs_table *table, uint8_t *text)
{
	struct gzs_cursor in = {table->stack.at, table->stack.bytes, false};
	struct gzs_respelling respelling;
	GZS_TRY(gzs_respelling_read(&in, table->text_bytes, &respelling));
	uint8_t *inner = gzs_arena_take(&work->arena, respelling.text.bytes, 1);
	if (!inner)
		return GZS_NO_MEMORY;
	GZS_TRY(write_part(work, (struct gzs_span){in.at, in.left}, inner, respelling.text.bytes));
	respelling.text.at = inner;
	return gzs_respelling_undo(&respelling, text, table->text_bytes) ? GZS_OK : GZS_CORRUPT;
}

static enum gzs_status write_text(struct gzs_work *work, const struct gzs_table *table, uint8_t *text)
{
	if (!table->is_stacked)
		return write_unstacked(work, table, text);
	if (table->is_respelled)
		return write_respelled(work, table, text);
	struct gzs_cursor in = {table->stack.at, table->stack.bytes, false};
	const size_t lines = gzs_cursor_count(&in, GZS_MIN(table->text_bytes, GZS_TABLE_MAX_ROWS));
	uint32_t *breaks;
	GZS_TRY(gzs_counts_read(work, &in, lines, &breaks));
	const struct gzs_arena_mark mark = work->arena.top;
	for (size_t at = 0, bytes; at < table->text_bytes; at += bytes) {
		bytes = gzs_cursor_count(&in, table->text_bytes - at);
		const size_t size = gzs_cursor_count(&in, in.left);
		const struct gzs_span payload = {gzs_cursor_take(&in, size), size};
		if (in.failed || !bytes)
			return GZS_CORRUPT;
		GZS_TRY(write_part(work, payload, text + at, bytes));
		gzs_arena_release(&work->arena, mark);
	}
	const bool whole =
		!in.left && gzs_stack_undo(table->plan.dialect.separator, breaks, lines, text, table->text_bytes);
	return whole ? GZS_OK : GZS_CORRUPT;
}

static enum gzs_status decode(struct gzs_work *work, struct gzs_span payload, uint8_t *raw, size_t raw_bytes)
{
	struct gzs_table table;
	GZS_TRY(gzs_table_open(work, payload, raw_bytes, &table));
	if (table.plan.dialect.encoding == GZS_ENCODING_BYTES)
		return write_text(work, &table, raw);
	uint8_t *text = gzs_arena_take(&work->arena, table.text_bytes, 1);
	if (!text)
		return GZS_NO_MEMORY;
	GZS_TRY(write_text(work, &table, text));
	const struct gzs_span odd = table.odd_bytes;
	if (table.plan.odd_start)
		raw[0] = odd.at[0];
	if (odd.bytes > table.plan.odd_start)
		raw[raw_bytes - 1] = odd.at[odd.bytes - 1];
	size_t bytes = gzs_utf8_to_utf16(table.plan.dialect.encoding, text, table.text_bytes,
					 raw + table.plan.odd_start, raw_bytes - odd.bytes);
	return bytes == raw_bytes - odd.bytes ? GZS_OK : GZS_CORRUPT;
}

enum gzs_status gzs_table_decode(struct gzs_work *work, struct gzs_span payload, uint8_t *raw, size_t raw_bytes)
{
	const struct gzs_arena_mark mark = work->arena.top;
	enum gzs_status status = decode(work, payload, raw, raw_bytes);
	gzs_arena_release(&work->arena, mark);
	return status;
}

enum gzs_status gzs_table_slice(struct gzs_work *work, const struct gzs_table *table, struct gzs_row_run run,
				struct gzs_buffer *out)
{
	if (!gzs_buffer_reserve(out, table->text_bytes))
		return GZS_NO_MEMORY;
	struct sink sink = {out->data, out->size, out->size + table->text_bytes};
	GZS_TRY(write_whole_rows(work, table, run, &sink));
	out->size = sink.size;
	return GZS_OK;
}

enum gzs_status gzs_table_select(struct gzs_work *work, const struct gzs_table *table, const uint32_t *columns,
				 size_t count, struct gzs_buffer *out)
{
	size_t *uses = gzs_arena_take_zeroed(&work->arena, table->plan.dialect.columns, sizeof *uses);
	if (!uses)
		return GZS_NO_MEMORY;
	uint64_t most_uses = 0;
	for (size_t i = 0; i < count; i++) {
		if (columns[i] >= table->plan.dialect.columns)
			return GZS_BAD_ARGUMENT;
		uses[columns[i]]++;
		most_uses = GZS_MAX(most_uses, uses[columns[i]]);
	}
	const uint64_t room = most_uses * table->text_bytes + (uint64_t)table->rows * (count + 2);
	if (room > SIZE_MAX / 4 || !gzs_buffer_reserve(out, (size_t)room))
		return GZS_NO_MEMORY;
	struct sink sink = {out->data, out->size, out->size + (size_t)room};
	GZS_TRY(write_rows(work, table, columns, count, (struct gzs_row_run){0, table->rows}, &sink));
	out->size = sink.size;
	return GZS_OK;
}
