#include "rows/feed.h"

#include "layout/records.h"
#include "layout/split.h"

/* The dialect of a block with fewer rows says less than a look at several blocks together. */
#define FIRM_ROWS 16
#define RAW_STEP_BYTES ((size_t)256 << 10)

void gzs_feed_init(struct gzs_feed *feed, const struct gzs_rows_options *options, gzs_read_fn *read, gzs_seek_fn *seek,
		   void *context)
{
	*feed = (struct gzs_feed){.options = options, .section.ended = true};
	gzs_reader_init(&feed->reader, read, seek, context);
	gzs_work_init(&feed->work);
}

void gzs_feed_free(struct gzs_feed *feed)
{
	gzs_reader_free(&feed->reader);
	gzs_work_free(&feed->work);
	gzs_buffer_free(&feed->window.buffer);
	gzs_buffer_free(&feed->block);
	gzs_buffer_free(&feed->units);
}

static void note(struct gzs_feed *feed, enum gzs_status status)
{
	if (status == GZS_OK)
		return;
	feed->failure = status;
	feed->section.ended = true;
	feed->ended = !feed->reader.resumable;
}

/* Half a unit, or half a surrogate pair, waits for the rest. */
static enum gzs_status convert_units(struct gzs_feed *feed)
{
	struct gzs_buffer *units = &feed->units;
	enum gzs_encoding encoding = feed->section.encoding;
	size_t count = units->size / 2;
	count -= count && gzs_encoding_unit(encoding, units->data, count - 1) >> 10 == 0xd800 >> 10;
	GZS_TRY(gzs_buffer_status(units));
	if (!count)
		return GZS_OK;
	uint8_t *room = gzs_source_room(&feed->window, 3 * count);
	if (!room)
		return GZS_NO_MEMORY;
	gzs_source_commit(&feed->window, gzs_utf16_to_utf8(encoding, units->data, count, room));
	units->size -= 2 * count;
	memmove(units->data, units->data + 2 * count, units->size);
	return GZS_OK;
}

static enum gzs_status append(struct gzs_feed *feed, const uint8_t *data, size_t bytes)
{
	if (!bytes)
		return GZS_OK;
	if (feed->section.encoding != GZS_ENCODING_BYTES) {
		gzs_buffer_put(&feed->units, data, bytes);
		return convert_units(feed);
	}
	uint8_t *room = gzs_source_room(&feed->window, bytes);
	if (!room)
		return GZS_NO_MEMORY;
	memcpy(room, data, bytes);
	gzs_source_commit(&feed->window, bytes);
	return GZS_OK;
}

void gzs_feed_set_encoding(struct gzs_feed *feed, enum gzs_encoding encoding)
{
	feed->section.encoding = encoding;
	if (encoding == GZS_ENCODING_BYTES)
		return;
	gzs_buffer_put(&feed->units, feed->window.at, feed->window.left);
	gzs_source_drop(&feed->window, feed->window.left);
	note(feed, convert_units(feed));
}

/* The source's end is no failure here. */
static enum gzs_status want_raw(struct gzs_source *source, size_t bytes)
{
	enum gzs_status status = gzs_source_want(source, bytes);
	return status == GZS_TRUNCATED ? GZS_OK : status;
}

/* Whole steps keep what is found in the window from depending on how the input arrived. */
static enum gzs_status read_raw(struct gzs_feed *feed)
{
	struct gzs_source *source = &feed->reader.source;
	GZS_TRY(want_raw(source, RAW_STEP_BYTES));
	size_t bytes = GZS_MIN(source->left, RAW_STEP_BYTES);
	GZS_TRY(append(feed, source->at, bytes));
	gzs_source_drop(source, bytes);
	feed->ended = feed->section.ended = bytes < RAW_STEP_BYTES;
	return GZS_OK;
}

static enum gzs_status find_raw_layout(struct gzs_feed *feed)
{
	struct gzs_source *source = &feed->reader.source;
	struct gzs_block_options options = {
		.level = GZS_LEVEL_DEFAULT, .layout = feed->options->layout, .meaning = feed->options->meaning};
	struct gzs_block_plan plan = {.layout = options.layout};
	struct gzs_splitter splitter;
	gzs_splitter_init(&splitter, &options);
	for (bool more = options.layout.kind != GZS_LAYOUT_TEXT; more;) {
		GZS_TRY(want_raw(source, splitter.need));
		bool end = source->left < splitter.need;
		if (source->left)
			GZS_TRY(gzs_split(&splitter, &feed->work, source->at, source->left,
					  end ? GZS_SPLIT_END : GZS_SPLIT_MORE, &plan));
		more = !end && !plan.bytes;
	}
	feed->section.layout = plan.layout;
	feed->section.lead_bytes = plan.lead_bytes;
	return GZS_OK;
}

static enum gzs_status open_input(struct gzs_feed *feed)
{
	struct gzs_source *source = &feed->reader.source;
	feed->opened = true;
	feed->is_stream = feed->options->input == GZS_ROWS_STREAM;
	if (feed->options->input == GZS_ROWS_ANY) {
		struct gzs_frame frame = {.kind = GZS_FRAME_NONE};
		GZS_TRY(want_raw(source, GZS_HEAD_MAX_BYTES));
		if (source->left)
			gzs_frame_load(&frame, source->at, source->left);
		feed->is_stream = frame.kind != GZS_FRAME_NONE;
	}
	return feed->is_stream ? GZS_OK : find_raw_layout(feed);
}

static enum gzs_status take_records_shape(struct gzs_feed *feed, bool *fits)
{
	const struct gzs_frame *frame = &feed->reader.frame;
	struct gzs_section *section = &feed->section;
	struct gzs_records records;
	GZS_TRY(gzs_records_open(&feed->work, &frame->block, feed->reader.payload, frame->payload_bytes, &records));
	if (!section->started) {
		section->layout = records.layout;
		section->lead_bytes = records.lead_bytes;
	}
	bool has_header = records.lead_bytes && !(frame->block.flags & GZS_BEGINS_IN_ROW);
	*fits = !section->started || (!has_header && gzs_layout_equal(&section->layout, &records.layout));
	return GZS_OK;
}

static enum gzs_status take_table_shape(struct gzs_feed *feed, bool *fits)
{
	const struct gzs_frame *frame = &feed->reader.frame;
	struct gzs_section *section = &feed->section;
	struct gzs_table table;
	GZS_TRY(gzs_table_open(&feed->work, (struct gzs_span){feed->reader.payload, frame->payload_bytes},
			       frame->block.raw_bytes, &table));
	const struct gzs_dialect *dialect = &table.plan.dialect;
	bool firm = frame->block.rows >= FIRM_ROWS;
	if (section->plan_is_firm && firm && !table.plan.begins_in_row)
		*fits = gzs_dialects_split_alike(&section->plan.dialect, dialect) &&
			section->plan.dialect.encoding == dialect->encoding;
	else
		*fits = section->layout.kind != GZS_LAYOUT_RECORDS;
	if (*fits && !section->plan_is_firm) {
		gzs_layout_reset(&section->layout, GZS_LAYOUT_TEXT);
		section->has_plan = true;
		section->plan_is_firm = firm;
		section->plan = table.plan;
	}
	return GZS_OK;
}

/* Stored and zstd blocks say nothing of their shape, and go on with the section that they are in. */
static enum gzs_status take_shape(struct gzs_feed *feed, bool *fits)
{
	struct gzs_arena_mark mark = feed->work.arena.top;
	enum gzs_status status = GZS_OK;
	*fits = true;
	if (feed->reader.frame.block.kind == GZS_BLOCK_RECORDS)
		status = take_records_shape(feed, fits);
	else if (feed->reader.frame.block.kind == GZS_BLOCK_TABLE)
		status = take_table_shape(feed, fits);
	gzs_arena_release(&feed->work.arena, mark);
	return status == GZS_OK ? GZS_OK : gzs_reader_fail(&feed->reader, status, NULL);
}

static enum gzs_status next_frame(struct gzs_feed *feed)
{
	struct gzs_reader *reader = &feed->reader;
	GZS_TRY(gzs_reader_next(reader));
	if (!feed->options->on_frame || reader->frame.kind == GZS_FRAME_NONE)
		return GZS_OK;
	if (reader->frame.kind == GZS_FRAME_BLOCK)
		GZS_TRY(gzs_reader_payload(reader));
	return feed->options->on_frame(feed->options->frame_context, reader);
}

static enum gzs_status read_frame(struct gzs_feed *feed)
{
	struct gzs_reader *reader = &feed->reader;
	struct gzs_section *section = &feed->section;
	const struct gzs_block_head *head = &reader->frame.block;
	if (!feed->held)
		GZS_TRY(next_frame(feed));
	feed->held = false;
	if (reader->frame.kind != GZS_FRAME_BLOCK) {
		feed->ended = reader->frame.kind == GZS_FRAME_NONE;
		section->ended = reader->frame.kind != GZS_FRAME_HEADER;
		return GZS_OK;
	}
	bool taken = false;
	if (feed->shortcut && !feed->window.left && !feed->units.size &&
	    !(head->flags & (GZS_BEGINS_IN_ROW | GZS_ENDS_IN_ROW)))
		GZS_TRY(feed->shortcut(feed->shortcut_context, reader, &taken));
	if (taken)
		return GZS_OK;
	bool fits;
	GZS_TRY(gzs_reader_payload(reader));
	GZS_TRY(take_shape(feed, &fits));
	feed->held = section->ended = !fits;
	if (!fits)
		return GZS_OK;
	GZS_TRY(gzs_reader_decode(reader, &feed->work, &feed->block));
	section->started = true;
	section->at_row_end = head->kind == GZS_BLOCK_TABLE && head->rows && !(head->flags & GZS_ENDS_IN_ROW);
	return append(feed, feed->block.data, feed->block.size);
}

void gzs_feed_want(struct gzs_feed *feed, size_t bytes)
{
	while (feed->window.left < bytes && !feed->section.ended)
		note(feed, feed->is_stream ? read_frame(feed) : read_raw(feed));
}

void gzs_feed_begin(struct gzs_feed *feed)
{
	gzs_source_drop(&feed->window, feed->window.left);
	gzs_buffer_clear(&feed->units);
	feed->section = (struct gzs_section){0};
	feed->shortcut = NULL;
	if (!feed->opened)
		note(feed, open_input(feed));
	gzs_feed_want(feed, 1);
}
