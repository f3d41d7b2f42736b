/* From columns back to text: a strip of rows at a time is printed into slots and joined. */
#include "table/load.h"
#include "table/print.h"

/* Strips have about this many slots, to stay in the first-level cache, but enough rows to repay a call a column. */
#define STRIP_SLOTS 640
#define STRIP_MIN_ROWS 64
#define STRIP_MAX_SLOTS 65536

struct strip {
	struct gzs_printer *printers; /* one for each slot of a row; without a column if the slot never changes */
	struct gzs_slot *first_row;   /* has the slots that never change */
	size_t width;
	size_t rows;
	struct gzs_slot *slots;
};

/* `size` may pass `room` by what an edit is about to take back; those bytes are not written. */
struct sink {
	uint8_t *text;
	size_t size;
	size_t room;
};

/* Adds text that is in every row: to the glue of the last field while that has room, then in slots of its own. */
static enum gzs_status add_constant(struct gzs_work *work, struct strip *strip, struct gzs_span text)
{
	struct gzs_printer *last = strip->width ? &strip->printers[strip->width - 1] : NULL;
	if (last && last->column && last->glue.bytes + text.bytes <= GZS_GLUE_MAX_BYTES) {
		memcpy(last->glue.text + last->glue.bytes, text.at, text.bytes);
		last->glue.bytes += text.bytes;
		return GZS_OK;
	}
	struct gzs_slot *slot = last && !last->column ? &strip->first_row[strip->width - 1] : NULL;
	if (slot && slot->bytes + text.bytes <= GZS_SLOT_TEXT_BYTES) {
		memcpy(slot->text + slot->bytes, text.at, text.bytes);
		slot->bytes = (uint8_t)(slot->bytes + text.bytes);
		return GZS_OK;
	}
	strip->printers[strip->width] = (struct gzs_printer){0};
	return gzs_slot_set(&strip->first_row[strip->width++], text, &(struct gzs_glue){0}, &work->arena);
}

static enum gzs_status lay_out(struct gzs_work *work, const struct gzs_table *table, const struct gzs_loaded *loaded,
			       const uint32_t *columns, size_t count, struct strip *strip)
{
	const struct gzs_dialect *dialect = &table->plan.dialect;
	const struct gzs_span separator = {&dialect->separator, gzs_separator_bytes(dialect)};
	strip->printers = gzs_arena_take(&work->arena, 2 * count, sizeof *strip->printers);
	strip->first_row = gzs_arena_take_zeroed(&work->arena, 2 * count, sizeof *strip->first_row);
	if (!strip->printers || !strip->first_row)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++) {
		const struct gzs_table_column *column = &loaded->columns[columns[i]];
		bool constant;
		struct gzs_span text;
		GZS_TRY(gzs_printer_constant(work, column, &loaded->distinct[columns[i]], &constant, &text));
		if (constant)
			GZS_TRY(add_constant(work, strip, text));
		else
			strip->printers[strip->width++] = (struct gzs_printer){.column = column};
		GZS_TRY(add_constant(work, strip, i + 1 < count ? separator : gzs_line_text(dialect)));
	}
	for (struct gzs_printer *printer = strip->printers; printer < strip->printers + strip->width; printer++)
		if (printer->column)
			GZS_TRY(gzs_printer_prepare(work, printer, &loaded->distinct[printer->column - loaded->columns],
						    table->rows));
	return GZS_OK;
}

static enum gzs_status make_strip(struct gzs_work *work, const struct gzs_table *table, const uint32_t *columns,
				  size_t count, struct strip *strip)
{
	struct gzs_loaded loaded;
	*strip = (struct strip){0};
	GZS_TRY(gzs_table_load(work, table, columns, count, &loaded));
	GZS_TRY(lay_out(work, table, &loaded, columns, count, strip));
	const size_t width = GZS_MAX(strip->width, 1);
	size_t rows = GZS_MAX(STRIP_SLOTS / width / 8 * 8, GZS_MIN(STRIP_MIN_ROWS, STRIP_MAX_SLOTS / width + 1));
	strip->rows = GZS_MIN(GZS_MIN(rows, GZS_STRIP_MAX_ROWS), table->rows);
	strip->slots = gzs_arena_take(&work->arena, strip->rows * width, sizeof *strip->slots);
	if (!strip->slots)
		return GZS_NO_MEMORY;
	for (size_t row = 0; row < strip->rows; row++)
		memcpy(strip->slots + row * width, strip->first_row, width * sizeof *strip->slots);
	return GZS_OK;
}

/* Copies whole slots, each over the unused end of the last. Stops at one whose text is elsewhere. */
GZS_INLINE size_t join_short_loop(const struct gzs_slot *slots, size_t count, struct sink *sink)
{
	uint8_t *to = sink->text + sink->size;
	size_t i = 0;
#pragma GCC unroll 4
	for (; i < count; i++) {
		const size_t bytes = slots[i].bytes;
		if (bytes == GZS_SLOT_ELSEWHERE)
			break;
		gzs_slot_copy(to, &slots[i]);
		to += bytes;
	}
	sink->size = (size_t)(to - sink->text);
	return i;
}
GZS_KERNEL(size_t, join_short, (const struct gzs_slot *slots, size_t count, struct sink *sink), (slots, count, sink))

static void put(struct sink *sink, struct gzs_span text)
{
	if (sink->size < sink->room)
		memcpy(sink->text + sink->size, text.at, GZS_MIN(text.bytes, sink->room - sink->size));
	/* Far enough past the room that no edit can bring it back, and no sum can wrap. */
	sink->size = GZS_MIN(sink->size + text.bytes, sink->room + 2 * (size_t)GZS_TABLE_MAX_COLUMNS);
}

static void join(bool avx2, const struct gzs_slot *slots, size_t count, struct sink *sink)
{
	for (size_t i = 0; i < count;) {
		size_t safe = sink->size < sink->room ? (sink->room - sink->size) / sizeof *slots : 0;
		if (safe)
			i += join_short(avx2, slots + i, GZS_MIN(safe, count - i), sink);
		if (i < count)
			put(sink, gzs_slot_text(&slots[i++]));
	}
}

static enum gzs_status print_strip(struct gzs_work *work, const struct strip *strip, size_t first, size_t count)
{
	for (size_t i = 0; i < strip->width; i++)
		if (strip->printers[i].column)
			GZS_TRY(gzs_printer_print(work, &strip->printers[i], first, count, strip->slots + i,
						  strip->width));
	return GZS_OK;
}

static enum gzs_status write_rows(struct gzs_work *work, const struct gzs_table *table, const uint32_t *columns,
				  size_t count, struct gzs_row_run run, struct sink *sink)
{
	const struct gzs_dialect *dialect = &table->plan.dialect;
	struct strip strip;
	GZS_TRY(make_strip(work, table, columns, count, &strip));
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
			join(work->avx2, strip.slots + (row - first) * strip.width, (stop - row) * strip.width, sink);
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

static enum gzs_status write_text(struct gzs_work *work, const struct gzs_table *table, uint8_t *text)
{
	struct sink sink = {text, 0, table->text_bytes};
	put(&sink, table->head);
	if (table->rows)
		GZS_TRY(write_whole_rows(work, table, (struct gzs_row_run){0, table->rows}, &sink));
	return sink.size == sink.room ? GZS_OK : GZS_CORRUPT;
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
