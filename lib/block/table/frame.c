#include "block/table/frame.h"

#include "codec/coder/lz.h"
#include "codec/column/column.h"

enum { LINE_END_SHIFT = 2, COMMA = 16, DECIMAL_GUESSED = 32, KEY_IS_TIME = 64, STACKED = 128 };
enum { BEGINS_IN_ROW = 1, COMPLETES_ROW = 2, ENDS_IN_ROW = 4, ODD_START = 8, ODD_END = 16, RESPELLED = 64 };
enum { EDGES_RESERVED = 0xa0 };

/* A zstd frame has too much of its own to shrink less text than this. */
#define PACK_MIN_BYTES 48

enum gzs_status gzs_put_size_before(struct gzs_buffer *out, size_t start)
{
	const size_t bytes = out->size - start;
	const size_t prefix = gzs_varint_bytes(bytes);
	if (!gzs_buffer_reserve(out, prefix))
		return GZS_NO_MEMORY;
	memmove(out->data + start + prefix, out->data + start, bytes);
	gzs_store_varint(out->data + start, bytes);
	out->size += prefix;
	return gzs_buffer_status(out);
}

void gzs_keep_smaller(struct gzs_buffer *out, size_t start, size_t middle)
{
	const size_t later = out->size - middle;
	if (later < middle - start)
		memmove(out->data + start, out->data + middle, later);
	out->size = start + GZS_MIN(later, middle - start);
}

/* A varint with the size of a zstd frame, and the frame; or 0, and the text. Nothing for no text. */
static enum gzs_status write_packed(struct gzs_work *work, int level, struct gzs_span text, struct gzs_buffer *out)
{
	const size_t start = out->size;
	if (text.bytes >= PACK_MIN_BYTES) {
		GZS_TRY(gzs_lz_encode(work, gzs_lz_level(level), text.at, text.bytes, out));
		GZS_TRY(gzs_put_size_before(out, start));
		if (out->size - start <= text.bytes)
			return GZS_OK;
		out->size = start;
	}
	if (text.bytes) {
		gzs_buffer_put_byte(out, 0);
		gzs_buffer_put(out, text.at, text.bytes);
	}
	return gzs_buffer_status(out);
}

static enum gzs_status read_packed(struct gzs_work *work, struct gzs_cursor *in, size_t bytes, const uint8_t **text)
{
	size_t frame_bytes = bytes ? gzs_cursor_count(in, in->left) : 0;
	*text = gzs_cursor_take(in, frame_bytes ? frame_bytes : bytes);
	if (!frame_bytes || in->failed)
		return gzs_cursor_status(in);
	const uint8_t *frame = *text;
	uint8_t *room = gzs_arena_take(&work->arena, bytes, 1);
	*text = room;
	return room ? gzs_lz_decode(work, frame, frame_bytes, room, bytes) : GZS_NO_MEMORY;
}

enum gzs_status gzs_counts_write(struct gzs_work *work, int level, const uint32_t *counts, size_t count,
				 struct gzs_buffer *out)
{
	if (count == 1)
		gzs_buffer_put_varint(out, *counts);
	return count > 1 ? gzs_column_encode(work, level, GZS_CODEC_AUTO, GZS_U32, counts, count, out) : GZS_OK;
}

enum gzs_status gzs_counts_read(struct gzs_work *work, struct gzs_cursor *in, size_t count, uint32_t **counts)
{
	*counts = gzs_arena_take(&work->arena, count, sizeof **counts);
	if (!*counts)
		return GZS_NO_MEMORY;
	if (count == 1)
		**counts = (uint32_t)gzs_cursor_count(in, UINT32_MAX);
	return count > 1 ? gzs_column_decode(work, in, sizeof **counts, *counts, count) : gzs_cursor_status(in);
}

enum gzs_status gzs_texts_write(struct gzs_work *work, int level, const struct gzs_span *texts, size_t count,
				struct gzs_buffer *out)
{
	struct gzs_arena_mark mark = work->arena.top;
	size_t bytes = 0;
	for (size_t i = 0; i < count; i++)
		bytes += texts[i].bytes;
	uint32_t *lengths = gzs_arena_take(&work->arena, count, sizeof *lengths);
	uint8_t *joined = gzs_arena_take(&work->arena, bytes, 1);
	if (!lengths || !joined)
		return GZS_NO_MEMORY;
	for (size_t i = 0, at = 0; i < count; at += texts[i++].bytes) {
		lengths[i] = (uint32_t)texts[i].bytes;
		memcpy(joined + at, texts[i].at, texts[i].bytes);
	}
	GZS_TRY(gzs_counts_write(work, level, lengths, count, out));
	GZS_TRY(write_packed(work, level, (struct gzs_span){joined, bytes}, out));
	gzs_arena_release(&work->arena, mark);
	return GZS_OK;
}

enum gzs_status gzs_texts_read(struct gzs_work *work, struct gzs_cursor *in, size_t count, size_t most_bytes,
			       struct gzs_span **texts)
{
	*texts = gzs_arena_take(&work->arena, count, sizeof **texts);
	if (!*texts)
		return GZS_NO_MEMORY;
	const struct gzs_arena_mark mark = work->arena.top;
	uint32_t *lengths;
	GZS_TRY(gzs_counts_read(work, in, count, &lengths));
	uint64_t bytes = 0;
	for (size_t i = 0; i < count; i++)
		bytes += (*texts)[i].bytes = lengths[i];
	gzs_arena_release(&work->arena, mark);
	if (bytes > most_bytes)
		return GZS_CORRUPT;
	const uint8_t *at;
	GZS_TRY(read_packed(work, in, (size_t)bytes, &at));
	for (size_t i = 0; i < count; at += (*texts)[i++].bytes)
		(*texts)[i].at = at;
	return GZS_OK;
}

static void write_plan(const struct gzs_table *table, struct gzs_buffer *out)
{
	const struct gzs_table_plan *plan = &table->plan;
	const struct gzs_dialect *dialect = &plan->dialect;
	gzs_buffer_put_byte(
		out, dialect->encoding | dialect->line_end << LINE_END_SHIFT | (dialect->decimal == ',' ? COMMA : 0U) |
			     (dialect->decimal_is_guess ? DECIMAL_GUESSED : 0U) |
			     (dialect->key_is_time ? KEY_IS_TIME : 0U) | (table->is_stacked ? STACKED : 0U));
	gzs_buffer_put_byte(out, (plan->begins_in_row ? BEGINS_IN_ROW : 0U) |
					 (plan->completes_row ? COMPLETES_ROW : 0U) |
					 (plan->ends_in_row ? ENDS_IN_ROW : 0U) | (plan->odd_start ? ODD_START : 0U) |
					 (table->odd_bytes.bytes > plan->odd_start ? ODD_END : 0U) |
					 (table->is_respelled ? RESPELLED : 0U));
	gzs_buffer_put_byte(out, dialect->separator);
	gzs_buffer_put(out, table->odd_bytes.at, table->odd_bytes.bytes);
	if (dialect->encoding != GZS_ENCODING_BYTES)
		gzs_buffer_put_varint(out, table->text_bytes);
	const uint64_t counts[] = {dialect->columns,   dialect->key,         plan->time_column,
				   plan->clock_column, plan->preamble_bytes, table->rows};
	for (size_t i = 0; i < GZS_COUNT_OF(counts); i++)
		gzs_buffer_put_varint(out, counts[i]);
}

static enum gzs_status read_plan(struct gzs_cursor *in, size_t raw_bytes, struct gzs_table *table)
{
	struct gzs_table_plan *plan = &table->plan;
	struct gzs_dialect *dialect = &plan->dialect;
	const unsigned style = gzs_cursor_byte(in);
	const unsigned edges = gzs_cursor_byte(in);
	*dialect = (struct gzs_dialect){.encoding = style & 3,
					.line_end = style >> LINE_END_SHIFT & 3,
					.separator = (uint8_t)gzs_cursor_byte(in),
					.decimal = style & COMMA ? ',' : '.',
					.decimal_is_guess = style & DECIMAL_GUESSED,
					.key_is_time = style & KEY_IS_TIME};
	if (dialect->encoding > GZS_ENCODING_UTF16BE || dialect->line_end > GZS_LINE_CR || edges & EDGES_RESERVED)
		return GZS_NEWER;
	table->is_stacked = style & STACKED;
	table->is_respelled = edges & RESPELLED;
	if (table->is_respelled && !table->is_stacked)
		return GZS_NEWER;
	plan->begins_in_row = edges & BEGINS_IN_ROW;
	plan->completes_row = edges & COMPLETES_ROW;
	plan->ends_in_row = edges & ENDS_IN_ROW;
	plan->odd_start = edges & ODD_START;
	size_t odd = (size_t)plan->odd_start + ((edges & ODD_END) != 0);
	table->odd_bytes = (struct gzs_span){gzs_cursor_take(in, odd), odd};
	bool plain = dialect->encoding == GZS_ENCODING_BYTES;
	table->text_bytes = plain ? raw_bytes : gzs_cursor_count(in, raw_bytes / 2 * 3);
	dialect->columns = (uint32_t)gzs_cursor_count(in, GZS_TABLE_MAX_COLUMNS);
	if (!dialect->columns || odd > (plain ? 0 : raw_bytes))
		return GZS_CORRUPT;
	dialect->key = (uint32_t)gzs_cursor_count(in, dialect->columns - 1);
	plan->time_column = (uint32_t)gzs_cursor_count(in, dialect->columns);
	plan->clock_column = (uint32_t)gzs_cursor_count(in, dialect->columns);
	plan->preamble_bytes = gzs_cursor_count(in, table->text_bytes);
	table->rows =
		gzs_cursor_count(in, table->is_stacked ? 0 : gzs_table_most_rows(table->text_bytes, dialect->columns));
	return gzs_cursor_status(in);
}

static enum gzs_status write_edits(struct gzs_work *work, int level, const struct gzs_table *table,
				   struct gzs_buffer *out)
{
	const size_t count = table->edit_count;
	uint32_t *gaps = gzs_arena_take(&work->arena, count, sizeof *gaps);
	uint32_t *missing = gzs_arena_take(&work->arena, count, sizeof *missing);
	struct gzs_span *texts = gzs_arena_take(&work->arena, count + 1, sizeof *texts);
	if (!gaps || !missing || !texts)
		return GZS_NO_MEMORY;
	texts[0] = table->head;
	for (size_t i = 0; i < count; i++) {
		gaps[i] = table->edits[i].row - (i ? table->edits[i - 1].row + 1 : 0);
		missing[i] = table->edits[i].missing;
		texts[i + 1] = table->edits[i].text;
	}
	gzs_buffer_put_varint(out, count);
	GZS_TRY(gzs_counts_write(work, level, gaps, count, out));
	GZS_TRY(gzs_counts_write(work, level, missing, count, out));
	return gzs_texts_write(work, level, texts, count + 1, out);
}

static enum gzs_status read_edits(struct gzs_work *work, struct gzs_cursor *in, struct gzs_table *table)
{
	const size_t count = table->edit_count = gzs_cursor_count(in, table->rows);
	uint32_t *gaps;
	uint32_t *missing;
	struct gzs_span *texts;
	GZS_TRY(gzs_counts_read(work, in, count, &gaps));
	GZS_TRY(gzs_counts_read(work, in, count, &missing));
	GZS_TRY(gzs_texts_read(work, in, count + 1, table->text_bytes, &texts));
	struct gzs_table_edit *edits = gzs_arena_take(&work->arena, count, sizeof *edits);
	if (!edits)
		return GZS_NO_MEMORY;
	for (size_t i = 0, row = 0; i < count; row += (size_t)gaps[i++] + 1) {
		if (gaps[i] >= table->rows - row || missing[i] >= table->plan.dialect.columns)
			return GZS_CORRUPT;
		edits[i] = (struct gzs_table_edit){(uint32_t)row + gaps[i], missing[i], texts[i + 1]};
	}
	table->head = texts[0];
	table->edits = edits;
	return table->plan.preamble_bytes <= table->head.bytes ? GZS_OK : GZS_CORRUPT;
}

enum gzs_status gzs_table_write(struct gzs_work *work, int level, const struct gzs_table *table, struct gzs_buffer *out)
{
	write_plan(table, out);
	if (table->is_stacked)
		return gzs_buffer_status(out);
	if (!table->rows)
		return write_packed(work, level, table->head, out);
	struct gzs_arena_mark mark = work->arena.top;
	GZS_TRY(write_edits(work, level, table, out));
	gzs_arena_release(&work->arena, mark);
	gzs_buffer_put_byte(out, (unsigned)table->key_count);
	for (size_t i = 0; i < table->key_count; i++)
		gzs_buffer_put_varint(out, table->keys[i]);
	return gzs_buffer_status(out);
}

enum gzs_status gzs_table_read_columns(struct gzs_work *work, struct gzs_cursor *in, struct gzs_table *table)
{
	const size_t count = table->plan.dialect.columns;
	table->key_count = gzs_cursor_byte(in);
	if (table->key_count > GZS_TABLE_MAX_KEYS || count - table->implied_count > in->left)
		return GZS_CORRUPT;
	for (size_t i = 0; i < table->key_count; i++)
		table->keys[i] = (uint32_t)gzs_cursor_count(in, count - 1);
	struct gzs_span *columns = gzs_arena_take(&work->arena, count, sizeof *columns);
	if (!columns)
		return GZS_NO_MEMORY;
	for (size_t i = table->implied_count; i < count; i++) {
		columns[i].bytes = gzs_cursor_count(in, in->left);
		columns[i].at = gzs_cursor_take(in, columns[i].bytes);
	}
	table->columns = columns;
	return GZS_OK;
}

static enum gzs_status read_table(struct gzs_work *work, struct gzs_cursor *in, size_t raw_bytes,
				  struct gzs_table *table)
{
	GZS_TRY(read_plan(in, raw_bytes, table));
	if (table->is_stacked) {
		table->head.at = in->at;
		table->stack.bytes = in->left;
		table->stack.at = gzs_cursor_take(in, in->left);
	} else if (table->rows) {
		GZS_TRY(read_edits(work, in, table));
		GZS_TRY(gzs_table_read_columns(work, in, table));
	} else {
		table->head.bytes = table->text_bytes;
		GZS_TRY(read_packed(work, in, table->text_bytes, &table->head.at));
	}
	return in->left ? GZS_CORRUPT : gzs_cursor_status(in);
}

bool gzs_table_may_hide_lines(struct gzs_span start, size_t raw_bytes, size_t rows, size_t known)
{
	struct gzs_cursor in = {start.at, start.bytes, false};
	struct gzs_table table = {0};
	/* The encoders that respell a table also give it no range if it has another header. */
	if (read_plan(&in, raw_bytes, &table) != GZS_OK || table.is_respelled)
		return false;
	if (table.is_stacked)
		return gzs_cursor_count(&in, table.text_bytes) != rows;
	/* Without edits, the length of the head comes right after their count. */
	return !table.rows || gzs_cursor_count(&in, table.rows) || gzs_cursor_count(&in, table.text_bytes) > known;
}

enum gzs_status gzs_table_open(struct gzs_work *work, struct gzs_span payload, size_t raw_bytes,
			       struct gzs_table *table)
{
	struct gzs_cursor in = {payload.at, payload.bytes, false};
	struct gzs_buffer *trace = work->trace;
	*table = (struct gzs_table){0};
	work->trace = NULL;
	enum gzs_status status = read_table(work, &in, raw_bytes, table);
	work->trace = trace;
	return status;
}
