/* From the frames of streams to the window of a feed. */
#include "scan/feed.h"
#include "stream/metadata.h"

/* The dialect of a block with fewer rows says less than a look at several blocks together. */
#define FIRM_ROWS 16

/* The reader's block, opened. */
struct opened {
	bool fits;         /* in the section */
	bool by_rows;      /* any run of its rows can be had alone */
	size_t head_bytes; /* before its first row */
	struct gzs_table table;
};

/* What the encoder was told holds unless the user now says otherwise. A value that is no hint is just a tag. */
static void take_hints(struct gzs_feed *feed)
{
	const struct gzs_meaning *given = &feed->options->meaning;
	struct gzs_meaning stored = {0};
	const char *key;
	const char *value;
	for (size_t at = 0; gzs_metadata_next(&feed->reader.metadata, &at, &key, &value);)
		gzs_meaning_set(&stored, key, value);
	feed->meaning = *given->time_column ? *given : stored;
	feed->meaning.time_unit = given->time_unit ? given->time_unit : stored.time_unit;
	feed->meaning.date_order = given->date_order ? given->date_order : stored.date_order;
	feed->meaning.decimal = *(given->decimal ? &given->decimal : &stored.decimal);
}

static enum gzs_status next_frame(struct gzs_feed *feed)
{
	struct gzs_reader *reader = &feed->reader;
	feed->rows += feed->rows_after;
	feed->rows_after = feed->given = 0;
	GZS_TRY(gzs_reader_next(reader));
	if (reader->frame.kind == GZS_FRAME_HEADER)
		take_hints(feed);
	if (!feed->options->on_frame || reader->frame.kind == GZS_FRAME_NONE)
		return GZS_OK;
	if (reader->frame.kind == GZS_FRAME_BLOCK)
		GZS_TRY(gzs_reader_payload(reader));
	return feed->options->on_frame(feed->options->frame_context, reader);
}

static enum gzs_status open_records(struct gzs_feed *feed, struct opened *block)
{
	struct gzs_section *section = &feed->section;
	struct gzs_records records;
	GZS_TRY(gzs_feed_open_records(feed, &records));
	if (!section->started) {
		section->layout = records.layout;
		section->lead_bytes = records.lead_bytes;
	}
	bool has_header = records.lead_bytes && !(feed->reader.frame.block.flags & GZS_BEGINS_IN_ROW);
	block->fits = !section->started || (!has_header && gzs_layout_equal(&section->layout, &records.layout));
	block->by_rows = records.count == feed->reader.frame.block.rows && !records.tail_bytes;
	block->head_bytes = records.lead_bytes;
	return GZS_OK;
}

static enum gzs_status open_table(struct gzs_feed *feed, struct opened *block)
{
	struct gzs_section *section = &feed->section;
	const struct gzs_table *table = &block->table;
	const struct gzs_dialect *dialect = &table->plan.dialect;
	const size_t rows = feed->reader.frame.block.rows;
	GZS_TRY(gzs_feed_open_table(feed, &block->table));
	bool firm = rows >= FIRM_ROWS;
	if (section->plan_is_firm && firm && !table->plan.begins_in_row)
		block->fits = gzs_dialects_split_alike(&section->plan.dialect, dialect) &&
			      section->plan.dialect.encoding == dialect->encoding;
	else
		block->fits = section->layout.kind != GZS_LAYOUT_RECORDS;
	if (block->fits && !section->plan_is_firm) {
		gzs_layout_reset(&section->layout, GZS_LAYOUT_TEXT);
		section->has_plan = true;
		section->plan_is_firm = firm;
		section->plan = table->plan;
	}
	block->by_rows = firm && table->rows == rows && dialect->encoding == GZS_ENCODING_BYTES;
	block->head_bytes = table->head.bytes;
	return GZS_OK;
}

static bool has_whole_rows(const struct gzs_block_head *head)
{
	return head->rows && !(head->flags & (GZS_BEGINS_IN_ROW | GZS_ENDS_IN_ROW));
}

/* Sets `bytes` to the text or records of a run of rows, after what comes before the first row if that is asked for. */
static enum gzs_status decode_run(struct gzs_feed *feed, const struct opened *block, struct gzs_row_run run,
				  bool with_head, struct gzs_span *bytes)
{
	struct gzs_buffer *out = &feed->block;
	if (feed->reader.frame.block.kind == GZS_BLOCK_RECORDS) {
		const size_t stride = feed->section.layout.record_bytes;
		const size_t start = with_head ? 0 : block->head_bytes + run.first * stride;
		GZS_TRY(gzs_reader_decode(&feed->reader, &feed->work, out));
		*bytes = (struct gzs_span){out->data + start, block->head_bytes + run.end * stride - start};
		return GZS_OK;
	}
	gzs_buffer_clear(out);
	gzs_buffer_put(out, block->table.head.at, with_head ? block->head_bytes : 0);
	GZS_TRY(gzs_feed_blame(feed, gzs_table_slice(&feed->work, &block->table, run, out)));
	*bytes = (struct gzs_span){out->data, out->size};
	return gzs_buffer_status(out);
}

/* Where blocks may be picked from, the first is only sampled at first, and then held. */
static enum gzs_status decode_block(struct gzs_feed *feed, const struct opened *block, struct gzs_row_run wanted,
				    struct gzs_span *bytes)
{
	const struct gzs_block_head *head = &feed->reader.frame.block;
	const bool by_rows = block->by_rows && has_whole_rows(head);
	if (by_rows && feed->options->pick && !feed->section.started) {
		wanted.end = GZS_MIN(wanted.end, head->kind == GZS_BLOCK_TABLE ? GZS_SAMPLE_LINES : GZS_SAMPLE_RECORDS);
		GZS_TRY(decode_run(feed, block, wanted, true, bytes));
		feed->section.head_bytes = block->head_bytes;
		feed->given = bytes->bytes;
		feed->held = true;
		return GZS_OK;
	}
	if (by_rows && wanted.end - wanted.first < head->rows) {
		feed->rows += wanted.first;
		feed->rows_after = head->rows - wanted.end;
		return decode_run(feed, block, wanted, false, bytes);
	}
	GZS_TRY(gzs_reader_decode(&feed->reader, &feed->work, &feed->block));
	*bytes = gzs_span_after((struct gzs_span){feed->block.data, feed->block.size},
				GZS_MIN(feed->given, feed->block.size));
	return GZS_OK;
}

/* Stored and zstd blocks say nothing of their shape, and go on with the section that they are in. */
static enum gzs_status read_block(struct gzs_feed *feed, struct gzs_row_run wanted)
{
	const struct gzs_block_head *head = &feed->reader.frame.block;
	struct gzs_section *section = &feed->section;
	struct opened block = {.fits = true};
	struct gzs_span bytes;
	GZS_TRY(gzs_reader_payload(&feed->reader));
	if (head->kind == GZS_BLOCK_RECORDS)
		GZS_TRY(gzs_feed_blame(feed, open_records(feed, &block)));
	else if (head->kind == GZS_BLOCK_TABLE)
		GZS_TRY(gzs_feed_blame(feed, open_table(feed, &block)));
	if (!block.fits && !feed->given) {
		feed->held = section->ended = true;
		return GZS_OK;
	}
	GZS_TRY(decode_block(feed, &block, wanted, &bytes));
	section->started = true;
	section->at_row_end = head->kind == GZS_BLOCK_TABLE && head->rows && !(head->flags & GZS_ENDS_IN_ROW);
	return gzs_feed_append(feed, bytes.at, bytes.bytes);
}

static bool may_pick(const struct gzs_feed *feed, const struct gzs_block_head *head)
{
	const unsigned kind = feed->section.layout.kind == GZS_LAYOUT_RECORDS ? GZS_BLOCK_RECORDS : GZS_BLOCK_TABLE;
	return feed->picking && head->kind == kind && has_whole_rows(head) && !feed->window.left && !feed->units.size &&
	       feed->given <= feed->section.head_bytes;
}

static enum gzs_status take_block(struct gzs_feed *feed)
{
	struct gzs_reader *reader = &feed->reader;
	struct gzs_row_run wanted = {0, reader->frame.block.rows};
	if (!may_pick(feed, &reader->frame.block))
		return read_block(feed, wanted);
	GZS_TRY(feed->options->pick(feed->options->frame_context, reader, &wanted));
	if (wanted.first < wanted.end)
		return read_block(feed, wanted);
	if (!feed->ended)
		GZS_TRY(gzs_reader_skip(reader));
	feed->rows += reader->frame.block.rows;
	return GZS_OK;
}

enum gzs_status gzs_feed_read_frame(struct gzs_feed *feed)
{
	if (!feed->held)
		GZS_TRY(next_frame(feed));
	feed->held = false;
	const enum gzs_frame_kind kind = feed->reader.frame.kind;
	if (kind != GZS_FRAME_BLOCK) {
		feed->ended = kind == GZS_FRAME_NONE;
		feed->section.ended = kind != GZS_FRAME_HEADER;
		return GZS_OK;
	}
	const struct gzs_arena_mark mark = feed->work.arena.top;
	enum gzs_status status = take_block(feed);
	gzs_arena_release(&feed->work.arena, mark);
	return status;
}
