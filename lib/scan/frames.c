/* From the frames of streams to the window of a feed. */
#include "block/lines/lines.h"
#include "block/table/frame.h"
#include "block/table/range.h"
#include "scan/feed.h"
#include "schema/declaration.h"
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
	struct gzs_meaning stored = {0};
	const char *key;
	const char *value;
	for (size_t at = 0; gzs_metadata_next(&feed->reader.metadata, &at, &key, &value);)
		gzs_meaning_set(&stored, key, value);
	stored.declarations = gzs_metadata_get(&feed->reader.metadata, GZS_KEY_COLUMNS);
	feed->meaning = feed->options->meaning;
	gzs_meaning_complete(&feed->meaning, &stored);
}

static enum gzs_status next_frame(struct gzs_feed *feed)
{
	struct gzs_reader *reader = &feed->reader;
	if (!feed->breaks.fetched) {
		if (reader->accepted)
			feed->breaks.loss.good = reader->frame;
		GZS_TRY(gzs_reader_next(reader));
	}
	feed->breaks.fetched = false;
	if (reader->frame.kind != GZS_FRAME_BLOCK)
		feed->breaks.after_gap = feed->breaks.passing = false;
	/* So begins a stream that was copied from what recovery found after a gap. */
	if (!reader->frame.position.bytes && (reader->frame.block.flags & GZS_BEGINS_IN_ROW))
		feed->breaks.after_gap = true;
	if (reader->frame.kind == GZS_FRAME_HEADER)
		take_hints(feed);
	if (reader->frame.kind == GZS_FRAME_BLOCK) {
		feed->middle = feed->bytes + reader->frame.block.raw_bytes / 2;
		feed->bytes += reader->frame.block.raw_bytes;
	}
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
	/* A shard has the metadata of its stream, but may lack the header whose line that gives. */
	if (!section->started && !table->plan.preamble_bytes && !feed->options->meaning.header_line &&
	    feed->meaning.header_line != GZS_HEADER_NONE)
		feed->meaning.header_line = 0;
	/* Another number of columns ends no section. The reader finds a new header in the text, wherever blocks end. */
	if (section->plan_is_firm && firm && !table->plan.begins_in_row)
		block->fits = section->plan.dialect.separator == dialect->separator &&
			      gzs_line_byte(&section->plan.dialect) == gzs_line_byte(dialect) &&
			      section->plan.dialect.encoding == dialect->encoding;
	else
		block->fits = section->layout.kind != GZS_LAYOUT_RECORDS &&
			      !(section->syntax.format && firm && !table->plan.begins_in_row);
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

/* A block without a line format says as little of its shape as a zstd block does. */
static enum gzs_status open_lines(struct gzs_feed *feed, struct opened *block)
{
	struct gzs_section *section = &feed->section;
	const struct gzs_frame *frame = &feed->reader.frame;
	struct gzs_lines lines;
	GZS_TRY(gzs_lines_open((struct gzs_span){feed->reader.payload, frame->payload_bytes}, &lines));
	if (!lines.syntax.format)
		return GZS_OK;
	const bool differs =
		section->plan_is_firm || (section->syntax.format && section->syntax.format != lines.syntax.format);
	block->fits =
		section->layout.kind != GZS_LAYOUT_RECORDS && (!differs || frame->block.flags & GZS_BEGINS_IN_ROW);
	if (block->fits && !differs && !section->syntax.key_bytes) {
		gzs_layout_reset(&section->layout, GZS_LAYOUT_TEXT);
		section->syntax = lines.syntax;
	}
	return GZS_OK;
}

static bool has_whole_rows(const struct gzs_block_head *head)
{
	return head->rows && !(head->flags & (GZS_BEGINS_IN_ROW | GZS_ENDS_IN_ROW));
}

static struct gzs_kept_block present_block(const struct gzs_feed *feed)
{
	const struct gzs_reader *reader = &feed->reader;
	return (struct gzs_kept_block){reader->frame, reader->offset, reader->blocks, reader->payload, feed->middle};
}

static void go_to_block(struct gzs_feed *feed, const struct gzs_kept_block *block)
{
	feed->reader.frame = block->frame;
	feed->reader.offset = block->offset;
	feed->reader.blocks = block->number;
	feed->reader.payload = block->payload;
	feed->middle = block->middle;
}

/* From here on the reader has the copy of the payload, so what is opened from it lasts. */
static enum gzs_status keep_payload(struct gzs_feed *feed)
{
	struct gzs_reader *reader = &feed->reader;
	uint8_t *copy = gzs_arena_take(&feed->replay.payloads, reader->frame.payload_bytes, 1);
	if (!copy)
		return GZS_NO_MEMORY;
	reader->payload = memcpy(copy, reader->payload, reader->frame.payload_bytes);
	return GZS_OK;
}

static enum gzs_status append(struct gzs_feed *feed, size_t start, size_t end)
{
	return gzs_feed_append(feed, feed->block.data + start, end - start);
}

static enum gzs_status append_rows(struct gzs_feed *feed, const struct gzs_table *table, struct gzs_row_run run)
{
	gzs_buffer_clear(&feed->block);
	GZS_TRY(gzs_feed_blame(feed, gzs_table_slice(&feed->work, table, run, &feed->block)));
	return append(feed, 0, feed->block.size);
}

/* A survey seldom needs more than the first rows, and printing is most of the cost of decoding. */
static enum gzs_status sample_more(struct gzs_feed *feed)
{
	const size_t rows = feed->first_table.rows;
	const struct gzs_row_run run = {feed->sampled_rows,
					GZS_MIN(GZS_MAX(2 * feed->sampled_rows, GZS_SAMPLE_LINES), rows)};
	feed->sampled_rows = run.end < rows ? run.end : 0;
	return append_rows(feed, &feed->first_table, run);
}

static enum gzs_status begin_sample(struct gzs_feed *feed, const struct gzs_table *table)
{
	const uint32_t count = table->plan.dialect.columns;
	uint32_t *all = gzs_arena_take(&feed->work.arena, count, sizeof *all);
	if (!all)
		return GZS_NO_MEMORY;
	for (uint32_t i = 0; i < count; i++)
		all[i] = i;
	GZS_TRY(gzs_feed_blame(feed, gzs_table_load(&feed->work, table, all, count, false, &feed->first_columns)));
	feed->first_table = *table;
	feed->first_table.loaded = &feed->first_columns;
	GZS_TRY(gzs_feed_append(feed, table->head.at, table->head.bytes));
	return sample_more(feed);
}

static enum gzs_status decode_block(struct gzs_feed *feed, const struct opened *block, struct gzs_row_run wanted)
{
	const struct gzs_block_head *head = &feed->reader.frame.block;
	const bool by_rows = block->by_rows && has_whole_rows(head);
	const bool in_part = by_rows && wanted.end - wanted.first < head->rows;
	if (by_rows && block->table.rows && feed->replay.state == GZS_REPLAY_KEEPING && !feed->section.started)
		return begin_sample(feed, &block->table);
	if (in_part) {
		feed->rows += wanted.first;
		feed->rows_after = head->rows - wanted.end;
		feed->skip_bytes = 0;
	}
	if (in_part && block->table.rows)
		return append_rows(feed, &block->table, wanted);
	GZS_TRY(gzs_reader_decode(&feed->reader, &feed->work, &feed->block));
	const size_t stride = feed->section.layout.record_bytes;
	if (in_part)
		return append(feed, block->head_bytes + wanted.first * stride, block->head_bytes + wanted.end * stride);
	const size_t skipped = GZS_MIN(feed->skip_bytes, feed->block.size);
	feed->skip_bytes -= skipped;
	return append(feed, skipped, feed->block.size);
}

/* Stored and zstd blocks say nothing of their shape, and go on with the section that they are in. */
static enum gzs_status read_block(struct gzs_feed *feed, struct gzs_row_run wanted)
{
	const struct gzs_block_head *head = &feed->reader.frame.block;
	struct gzs_section *section = &feed->section;
	struct opened block = {.fits = true};
	GZS_TRY(gzs_reader_payload(&feed->reader));
	const uint8_t *fetched = feed->reader.payload;
	if (feed->replay.state == GZS_REPLAY_KEEPING)
		GZS_TRY(keep_payload(feed));
	/* A recording's own header says what its bytes are, however they were coded. */
	if (head->kind == GZS_BLOCK_RECORDS && !feed->recording.may_be)
		GZS_TRY(gzs_feed_blame(feed, open_records(feed, &block)));
	else if (head->kind == GZS_BLOCK_TABLE && !feed->recording.may_be)
		GZS_TRY(gzs_feed_blame(feed, open_table(feed, &block)));
	else if (head->kind == GZS_BLOCK_LINES)
		GZS_TRY(gzs_feed_blame(feed, open_lines(feed, &block)));
	if (!block.fits && feed->replay.state != GZS_REPLAY_ON) {
		feed->held = section->ended = true;
		feed->reader.payload = fetched;
		return GZS_OK;
	}
	GZS_TRY(decode_block(feed, &block, wanted));
	if (feed->replay.state == GZS_REPLAY_KEEPING) {
		const struct gzs_kept_block kept = present_block(feed);
		gzs_buffer_put(&feed->replay.blocks, &kept, sizeof kept);
	}
	if (!section->started) {
		section->head_bytes = block.head_bytes;
		section->begins_with_spans = head->kind == GZS_BLOCK_SPANS;
	}
	section->started = true;
	section->rows += head->rows;
	section->at_row_end = head->kind == GZS_BLOCK_TABLE && head->rows && !(head->flags & GZS_ENDS_IN_ROW);
	return gzs_buffer_status(&feed->replay.blocks);
}

static bool may_pick(const struct gzs_feed *feed, const struct gzs_block_head *head)
{
	const bool is_first = feed->replay.state == GZS_REPLAY_ON && feed->replay.next == 1;
	return feed->picking && head->kind == feed->picked_kind && has_whole_rows(head) && !feed->window.left &&
	       !feed->units.size && feed->skip_bytes == (is_first ? feed->section.head_bytes : 0);
}

/*
 * Later rows depend on a new header, so its block must be read whoever wants it. The encoder gives such a block no
 * range of times. Release 1.0 did give it one, so a block with a range is opened too if it has more lines than rows.
 */
static enum gzs_status find_header(struct gzs_feed *feed, bool *found)
{
	const struct gzs_block_head *head = &feed->reader.frame.block;
	struct gzs_table table;
	struct gzs_span start;
	if (head->kind != GZS_BLOCK_TABLE)
		return GZS_OK;
	if (head->flags & GZS_TIME_MASK) {
		GZS_TRY(gzs_reader_peek(&feed->reader, GZS_TABLE_START_BYTES, &start));
		if (!gzs_table_may_hide_lines(start, head->raw_bytes, head->rows, feed->skip_bytes))
			return GZS_OK;
	}
	GZS_TRY(gzs_reader_payload(&feed->reader));
	GZS_TRY(gzs_feed_blame(feed, gzs_feed_open_table(feed, &table)));
	table.plan.header_check = feed->header_check;
	/* A table that is not stored by column shows its lines only once it is decoded. */
	*found = !table.rows || gzs_table_has_other_header(&table, feed->skip_bytes);
	return GZS_OK;
}

static enum gzs_status take_block(struct gzs_feed *feed)
{
	struct gzs_reader *reader = &feed->reader;
	struct gzs_row_run wanted = {0, reader->frame.block.rows};
	if (!may_pick(feed, &reader->frame.block))
		return read_block(feed, wanted);
	bool has_header = false;
	GZS_TRY(find_header(feed, &has_header));
	if (has_header)
		return read_block(feed, wanted);
	GZS_TRY(feed->options->pick(feed->options->frame_context, reader, &wanted));
	if (wanted.first < wanted.end)
		return read_block(feed, wanted);
	if (!feed->ended)
		GZS_TRY(gzs_reader_skip(reader));
	feed->rows += reader->frame.block.rows;
	feed->skip_bytes = 0;
	return GZS_OK;
}

/* A block that follows a break begins a section. The rest of a lost row is dropped from it, and is no preamble. */
static enum gzs_status take_block_after_break(struct gzs_feed *feed)
{
	bool skips;
	size_t rest_bytes;
	GZS_TRY(gzs_breaks_see_block(feed, &skips, &rest_bytes));
	if (skips || !rest_bytes)
		return skips ? GZS_OK : take_block(feed);
	feed->replay.state = GZS_REPLAY_OFF;
	feed->skip_bytes = rest_bytes;
	GZS_TRY(take_block(feed));
	feed->section.lead_bytes = 0;
	return GZS_OK;
}

void gzs_feed_rewind(struct gzs_feed *feed)
{
	struct gzs_replay *replay = &feed->replay;
	const bool rewinds = feed->picking && replay->blocks.size && !replay->blocks.failed &&
			     feed->section.encoding == GZS_ENCODING_BYTES;
	replay->state = rewinds ? GZS_REPLAY_ON : GZS_REPLAY_OFF;
	if (!rewinds) {
		feed->skip_bytes = 0;
		return;
	}
	replay->next = 0;
	replay->reached = present_block(feed);
	replay->section_ended = feed->section.ended;
	replay->ended = feed->ended;
	replay->held = feed->held;
	replay->failure = feed->failure;
	feed->section.ended = feed->ended = feed->held = false;
	feed->failure = GZS_OK;
	feed->sampled_rows = 0;
	gzs_source_drop(&feed->window, feed->window.left);
}

/* Goes to the next kept block. After the last, it goes back to where the survey had come to, and returns false. */
static bool replay_next(struct gzs_feed *feed)
{
	struct gzs_replay *replay = &feed->replay;
	const struct gzs_kept_block *blocks = (const void *)replay->blocks.data;
	if (replay->next < replay->blocks.size / sizeof *blocks) {
		go_to_block(feed, &blocks[replay->next++]);
		return true;
	}
	go_to_block(feed, &replay->reached);
	replay->state = GZS_REPLAY_OFF;
	feed->section.ended = replay->section_ended;
	feed->ended = replay->ended;
	feed->held = replay->held;
	feed->failure = replay->failure;
	return false;
}

/* The first block's columns are kept until it has been read once more. */
static bool keeps_first_table(const struct gzs_feed *feed)
{
	const struct gzs_replay *replay = &feed->replay;
	return feed->sampled_rows || (replay->state == GZS_REPLAY_KEEPING && replay->blocks.size) ||
	       (replay->state == GZS_REPLAY_ON && !replay->next);
}

static enum gzs_status read_frame(struct gzs_feed *feed)
{
	if (feed->sampled_rows)
		return sample_more(feed);
	feed->rows += feed->rows_after;
	feed->rows_after = 0;
	if (feed->replay.state == GZS_REPLAY_ON)
		return replay_next(feed) ? take_block(feed) : GZS_OK;
	if (!feed->held)
		GZS_TRY(next_frame(feed));
	feed->held = false;
	const enum gzs_frame_kind kind = feed->reader.frame.kind;
	if (kind == GZS_FRAME_BLOCK)
		return feed->breaks.after_gap || feed->breaks.passing ? take_block_after_break(feed) : take_block(feed);
	feed->ended = kind == GZS_FRAME_NONE;
	feed->section.ended = kind != GZS_FRAME_HEADER;
	return kind == GZS_FRAME_END ? gzs_breaks_see_end(feed) : GZS_OK;
}

enum gzs_status gzs_feed_read_frame(struct gzs_feed *feed)
{
	if (!keeps_first_table(feed)) {
		feed->first_table.loaded = NULL;
		gzs_arena_release(&feed->work.arena, (struct gzs_arena_mark){0});
	}
	const struct gzs_arena_mark mark = feed->work.arena.top;
	const bool had_table = feed->first_table.loaded;
	const enum gzs_status status = read_frame(feed);
	if (had_table || !feed->first_table.loaded)
		gzs_arena_release(&feed->work.arena, mark);
	return status;
}
