/*
 * The reader of rows does the work, one row at a time. Whenever it stands between two blocks it offers the next one
 * here, to be skipped, copied or read by column if that gives the same rows.
 */
#include "cut/cut.h"

#include "cut/columns.h"
#include "cut/range.h"
#include "cut/sink.h"

#include <stdlib.h>

struct gzs_cut {
	struct gzs_cut_options options;
	struct gzs_rows *rows;
	struct gzs_range range;
	struct gzs_choice choice;
	struct gzs_sink sink;
	struct gzs_buffer made;   /* bytes on their way to the sink */
	unsigned serial;          /* of the table that the sink has */
	struct gzs_span line_end; /* that the last row written lacks, and needs if another follows */
	struct gzs_cut_report report;
};

static enum gzs_status end_line(struct gzs_cut *cut)
{
	struct gzs_span line_end = cut->line_end;
	cut->line_end.bytes = 0;
	return gzs_sink_put(&cut->sink, line_end.at, line_end.bytes);
}

static enum gzs_status put(struct gzs_cut *cut, const uint8_t *data, size_t bytes)
{
	GZS_TRY(end_line(cut));
	return gzs_sink_put(&cut->sink, data, bytes);
}

static enum gzs_status put_made(struct gzs_cut *cut)
{
	GZS_TRY(gzs_buffer_status(&cut->made));
	size_t bytes = cut->made.size;
	cut->made.size = 0;
	return put(cut, cut->made.data, bytes);
}

static enum gzs_status put_row(struct gzs_cut *cut)
{
	const struct gzs_rows *rows = cut->rows;
	if (cut->options.columns) {
		gzs_choice_put_row(&cut->choice, rows, &cut->made);
		GZS_TRY(put_made(cut));
	} else {
		GZS_TRY(put(cut, rows->row.bytes, rows->row.size));
	}
	if (gzs_sheet_is_text(rows->sheet) && rows->scanned.bytes == rows->scanned.text.bytes)
		cut->line_end = gzs_line_text(&rows->sheet->dialect);
	cut->report.rows++;
	return GZS_OK;
}

static enum gzs_status copy_block(struct gzs_cut *cut, const struct gzs_reader *reader)
{
	cut->report.blocks_copied++;
	GZS_TRY(end_line(cut));
	return gzs_sink_copy(&cut->sink, &reader->frame, reader->payload);
}

/* A fault that decoding finds is the block's. */
static enum gzs_status blame(struct gzs_reader *reader, enum gzs_status status)
{
	return status == GZS_OK ? GZS_OK : gzs_reader_fail(reader, status, NULL);
}

static enum gzs_status take_records(struct gzs_cut *cut, struct gzs_reader *reader, bool *taken)
{
	struct gzs_work *work = &cut->rows->feed.work;
	struct gzs_records records;
	GZS_TRY(blame(reader, gzs_records_open(work, &reader->frame.block, reader->payload, reader->frame.payload_bytes,
					       &records)));
	*taken = !records.lead_bytes && !records.tail_bytes &&
		 gzs_layout_equal(&records.layout, &cut->rows->sheet->layout);
	if (!*taken || !cut->options.columns)
		return *taken ? copy_block(cut, reader) : GZS_OK;
	GZS_TRY(blame(reader, gzs_choice_put_records(&cut->choice, work, &records, &cut->made)));
	return put_made(cut);
}

/* Whether each line of a block is a data row with a line end. Edits for ragged rows do no harm to that. */
static bool has_rows_only(const struct gzs_table *table)
{
	const uint8_t line = gzs_line_byte(&table->plan.dialect);
	for (size_t i = 0; i < table->edit_count; i++) {
		struct gzs_span text = table->edits[i].text;
		if (!text.bytes || memchr(text.at, line, text.bytes) != text.at + text.bytes - 1)
			return false;
	}
	return !table->head.bytes && !table->odd_bytes.bytes;
}

static enum gzs_status take_table(struct gzs_cut *cut, struct gzs_reader *reader, bool *taken)
{
	const struct gzs_sheet *sheet = cut->rows->sheet;
	const struct gzs_frame *frame = &reader->frame;
	struct gzs_work *work = &cut->rows->feed.work;
	struct gzs_table table;
	GZS_TRY(blame(reader, gzs_table_open(work, (struct gzs_span){reader->payload, frame->payload_bytes},
					     frame->block.raw_bytes, &table)));
	*taken = table.rows == frame->block.rows && has_rows_only(&table) &&
		 table.plan.dialect.encoding == sheet->encoding &&
		 gzs_dialects_split_alike(&table.plan.dialect, &sheet->dialect);
	if (!*taken || !cut->options.columns)
		return *taken ? copy_block(cut, reader) : GZS_OK;
	*taken = !table.edit_count && gzs_choice_suits_blocks(&cut->choice, &sheet->dialect);
	if (!*taken)
		return GZS_OK;
	GZS_TRY(blame(reader, gzs_choice_put_table(&cut->choice, work, &table, &cut->made)));
	return put_made(cut);
}

static enum gzs_overlap overlap_of(const struct gzs_cut *cut, const struct gzs_block_head *head)
{
	const struct gzs_rows *rows = cut->rows;
	const struct gzs_section *section = &rows->feed.section;
	bool counts_as_we_do = gzs_sheet_is_text(rows->sheet)
				       ? head->kind == GZS_BLOCK_TABLE && section->has_plan &&
						 gzs_dialects_split_alike(&section->plan.dialect, &rows->sheet->dialect)
				       : head->kind == GZS_BLOCK_RECORDS;
	if (!counts_as_we_do || !head->rows)
		return GZS_PARTLY;
	uint64_t first = rows->row.number + 1;
	uint64_t last = rows->row.number + head->rows;
	if (last < cut->options.first_row || first > cut->options.last_row)
		return GZS_OUTSIDE;
	enum gzs_overlap by_time = gzs_range_overlap(&cut->range, rows, head);
	return by_time == GZS_INSIDE && (first < cut->options.first_row || last > cut->options.last_row) ? GZS_PARTLY
													 : by_time;
}

static enum gzs_status take_block(void *context, struct gzs_reader *reader, bool *taken)
{
	struct gzs_cut *cut = context;
	const struct gzs_block_head *head = &reader->frame.block;
	enum gzs_overlap overlap = overlap_of(cut, head);
	*taken = overlap == GZS_OUTSIDE;
	cut->report.blocks_skipped += *taken;
	if (overlap == GZS_INSIDE) {
		struct gzs_arena *arena = &cut->rows->feed.work.arena;
		struct gzs_arena_mark mark = arena->top;
		GZS_TRY(gzs_reader_payload(reader));
		enum gzs_status status = head->kind == GZS_BLOCK_TABLE ? take_table(cut, reader, taken)
								       : take_records(cut, reader, taken);
		gzs_arena_release(arena, mark);
		GZS_TRY(status);
		cut->report.rows += *taken ? head->rows : 0;
	}
	cut->rows->row.number += *taken ? head->rows : 0;
	if (cut->rows->row.number >= cut->options.last_row)
		gzs_feed_stop(&cut->rows->feed);
	return GZS_OK;
}

static void set_coding(struct gzs_cut *cut)
{
	const struct gzs_sheet *sheet = cut->rows->sheet;
	struct gzs_block_options *coding = &cut->sink.options;
	coding->layout = cut->options.columns ? cut->choice.layout : sheet->layout;
	coding->meaning = cut->options.meaning;
	if (cut->options.columns)
		coding->meaning.time_column[0] = '\0';
	/* The rows that showed the order of day and month may be left out. */
	if (sheet->table.clock == GZS_ROWS_DATES)
		coding->meaning.date_order = sheet->details[sheet->table.time_column].order;
	cut->sink.encoding = sheet->encoding;
}

/* Joined streams of the same table become one, under one header. */
static enum gzs_status begin_section(void *context)
{
	struct gzs_cut *cut = context;
	struct gzs_rows *rows = cut->rows;
	const struct gzs_sheet *sheet = rows->sheet;
	bool is_new = sheet->table.serial != cut->serial;
	GZS_TRY(gzs_range_resolve(&cut->range, &cut->options, rows));
	if (cut->options.columns)
		GZS_TRY(gzs_choice_parse(&cut->choice, cut->options.columns, rows));
	rows->feed.shortcut = take_block;
	rows->feed.shortcut_context = cut;
	if (!is_new && gzs_sink_has_metadata(&cut->sink, &rows->feed.reader.metadata))
		return GZS_OK;
	GZS_TRY(end_line(cut));
	GZS_TRY(gzs_sink_end(&cut->sink));
	set_coding(cut);
	GZS_TRY(gzs_sink_begin(&cut->sink, &rows->feed.reader.metadata));
	cut->serial = sheet->table.serial;
	if (!is_new || !gzs_sheet_is_text(sheet))
		return GZS_OK;
	if (!cut->options.columns)
		return put(cut, sheet->preamble.at, sheet->preamble.bytes);
	gzs_choice_put_header(&cut->choice, sheet, &cut->made);
	return put_made(cut);
}

struct gzs_cut *gzs_cut_new(const struct gzs_cut_options *options, gzs_write_fn *write, void *context)
{
	struct gzs_cut *cut = calloc(1, sizeof *cut);
	struct gzs_rows *rows = gzs_rows_new(
		&(struct gzs_rows_options){.input = GZS_ROWS_STREAM, .meaning = options->meaning}, NULL, NULL);
	if (!cut || !rows) {
		free(cut);
		gzs_rows_free(rows);
		return NULL;
	}
	cut->options = *options;
	cut->options.last_row = options->last_row ? options->last_row : UINT64_MAX;
	cut->rows = rows;
	rows->on_section = begin_section;
	rows->section_context = cut;
	cut->sink = (struct gzs_sink){.write = write, .context = context, .options.level = GZS_LEVEL_DEFAULT};
	gzs_work_init(&cut->sink.work);
	return cut;
}

void gzs_cut_free(struct gzs_cut *cut)
{
	if (!cut)
		return;
	gzs_rows_free(cut->rows);
	gzs_buffer_free(&cut->choice.indexes);
	gzs_buffer_free(&cut->made);
	gzs_sink_free(&cut->sink);
	free(cut);
}

void gzs_cut_set_input(struct gzs_cut *cut, gzs_read_fn *read, gzs_seek_fn *seek, void *context)
{
	gzs_rows_continue(cut->rows, read, seek, context);
}

enum gzs_status gzs_cut_run(struct gzs_cut *cut, bool *resumable)
{
	struct gzs_rows *rows = cut->rows;
	*resumable = false;
	while (rows->row.number < cut->options.last_row) {
		const struct gzs_data_row *row;
		enum gzs_status status = gzs_rows_next(rows, &row);
		*resumable = gzs_rows_can_resume(rows);
		GZS_TRY(status);
		if (!row)
			break;
		bool wanted = false;
		if (row->number >= cut->options.first_row)
			GZS_TRY(gzs_range_holds_row(&cut->range, rows, &wanted));
		if (wanted)
			GZS_TRY(put_row(cut));
	}
	if (!rows->row.table && rows->stray_bytes)
		return gzs_rows_fail(
			rows, GZS_BAD_ARGUMENT,
			"holds neither a table nor records, so it has no rows; gz-enc -t can say what it holds");
	return GZS_OK;
}

enum gzs_status gzs_cut_end(struct gzs_cut *cut)
{
	if (!cut->sink.open)
		GZS_TRY(gzs_sink_begin(&cut->sink, &cut->rows->feed.reader.metadata));
	return gzs_sink_end(&cut->sink);
}

struct gzs_cut_report gzs_cut_report(const struct gzs_cut *cut)
{
	struct gzs_cut_report report = cut->report;
	report.message = gzs_rows_message(cut->rows);
	report.stray_bytes = gzs_rows_stray_bytes(cut->rows);
	return report;
}
