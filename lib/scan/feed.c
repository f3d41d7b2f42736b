#include "scan/feed.h"

#include "detect/split.h"
#include "scan/labels.h"
#include "stream/metadata.h"

#define RAW_STEP_BYTES ((size_t)256 << 10)

void gzs_feed_init(struct gzs_feed *feed, const struct gzs_rows_options *options, gzs_read_fn *read, gzs_seek_fn *seek,
		   void *context)
{
	*feed = (struct gzs_feed){.options = options, .meaning = options->meaning, .section.ended = true};
	gzs_reader_init(&feed->reader, read, seek, context);
	gzs_work_init(&feed->work);
	feed->work.arena.fills_chunks = true;
}

void gzs_feed_limit(struct gzs_feed *feed, struct gzs_budget *budget)
{
	feed->reader.source.buffer.budget = feed->reader.unmasked.budget = budget;
	feed->window.buffer.budget = feed->block.budget = feed->units.budget = feed->replay.blocks.budget = budget;
	feed->work.arena.budget = feed->replay.payloads.budget = budget;
}

void gzs_feed_free(struct gzs_feed *feed)
{
	gzs_reader_free(&feed->reader);
	gzs_work_free(&feed->work);
	gzs_buffer_free(&feed->window.buffer);
	gzs_buffer_free(&feed->block);
	gzs_buffer_free(&feed->units);
	gzs_feed_recording_free(&feed->recording);
	gzs_buffer_free(&feed->replay.blocks);
	gzs_arena_free(&feed->replay.payloads);
}

static void note(struct gzs_feed *feed, enum gzs_status status)
{
	if (status == GZS_OK)
		return;
	feed->failure = status;
	feed->section.ended = true;
	feed->held = false;
	feed->sampled_rows = 0;
	if (feed->replay.state == GZS_REPLAY_ON)
		feed->replay.state = GZS_REPLAY_OFF;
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

enum gzs_status gzs_feed_append(struct gzs_feed *feed, const uint8_t *data, size_t bytes)
{
	if (!bytes)
		return GZS_OK;
	if (feed->section.encoding != GZS_ENCODING_BYTES) {
		gzs_buffer_put(&feed->units, data, bytes);
		return convert_units(feed);
	}
	struct gzs_source *window = feed->recording.is_on ? &feed->recording.data : &feed->window;
	uint8_t *room = gzs_source_room(window, bytes);
	if (!room)
		return GZS_NO_MEMORY;
	memcpy(room, data, bytes);
	gzs_source_commit(window, bytes);
	return GZS_OK;
}

/* Converts the window, and the rest of the section, to UTF-8. */
static void set_encoding(struct gzs_feed *feed, enum gzs_encoding encoding)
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
	GZS_TRY(gzs_feed_append(feed, source->at, bytes));
	gzs_source_drop(source, bytes);
	feed->middle = bytes ? feed->bytes + bytes / 2 : feed->middle;
	feed->bytes += bytes;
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
	feed->section.syntax.format = feed->options->format;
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

/* A log of one row a second would take a quarter of an hour to fill a survey's sample. */
static bool stalls(struct gzs_feed *feed)
{
	const struct gzs_reader *reader = &feed->reader;
	if (feed->surveying && !feed->section.stalled && feed->section.rows && feed->options->is_idle &&
	    !feed->sampled_rows && reader->source.left <= reader->to_skip)
		feed->section.stalled = feed->options->is_idle(reader->source.context);
	return feed->surveying && feed->section.stalled;
}

/* The section of a recording lasts until all that was read of it has become rows. */
static void read_more(struct gzs_feed *feed)
{
	bool needs_bytes = !feed->recording.is_on;
	if (feed->recording.is_on)
		note(feed, gzs_feed_convert_recording(feed, &needs_bytes));
	if (!needs_bytes)
		return;
	note(feed, feed->is_stream ? gzs_feed_read_frame(feed) : read_raw(feed));
	if (feed->recording.is_on) {
		feed->recording.source_ended = feed->section.ended;
		feed->section.ended = false;
	}
}

void gzs_feed_want(struct gzs_feed *feed, size_t bytes)
{
	while (feed->window.left < bytes && !feed->section.ended && !feed->paused && !stalls(feed))
		read_more(feed);
}

void gzs_feed_want_sample(struct gzs_feed *feed, size_t bytes)
{
	feed->surveying = true;
	gzs_feed_want(feed, bytes);
	feed->surveying = false;
}

void gzs_feed_begin(struct gzs_feed *feed)
{
	gzs_source_drop(&feed->window, feed->window.left);
	gzs_buffer_clear(&feed->units);
	feed->section = (struct gzs_section){0};
	feed->picking = feed->recording.may_be = feed->recording.is_on = false;
	feed->skip_bytes = 0;
	feed->replay.state = feed->options->pick ? GZS_REPLAY_KEEPING : GZS_REPLAY_OFF;
	gzs_buffer_clear(&feed->replay.blocks);
	gzs_arena_release(&feed->replay.payloads, (struct gzs_arena_mark){0});
	if (!feed->opened)
		note(feed, open_input(feed));
	gzs_feed_want(feed, 1);
}

static void show_window(const struct gzs_feed *feed, struct gzs_survey_input *input)
{
	input->window = gzs_feed_text(feed);
	input->ended = feed->section.ended;
	input->is_cut = gzs_feed_is_cut(feed);
	input->at_row_end = feed->section.at_row_end;
}

size_t gzs_feed_whole_bytes(const struct gzs_feed *feed, const struct gzs_schema *schema)
{
	struct gzs_survey_input input;
	show_window(feed, &input);
	return gzs_survey_whole_bytes(schema, &input);
}

static void widen(struct gzs_survey_input *input, size_t bytes)
{
	struct gzs_feed *feed = input->context;
	size_t shown = input->window.bytes;
	for (size_t wanted = bytes;; wanted = feed->window.left + 1) {
		gzs_feed_want(feed, wanted);
		shown = GZS_MAX(shown, gzs_breaks_sure_bytes(feed));
		if (shown >= bytes || feed->window.left < wanted)
			break;
	}
	show_window(feed, input);
	input->window.bytes = shown;
	input->layout = feed->section.layout;
	input->plan = feed->section.has_plan ? &feed->section.plan : NULL;
	input->plan_is_firm = feed->section.plan_is_firm;
	input->syntax = feed->section.syntax;
}

/* A file that is mostly one array can still be read as that, as its raw bytes would be. */
static void guess_layout(struct gzs_feed *feed)
{
	struct gzs_guess guess;
	gzs_detect_records(&feed->work, feed->window.at, feed->window.left, true, false, &guess);
	if (!guess.doubtful) {
		feed->section.layout = guess.layout;
		feed->section.lead_bytes = guess.lead_bytes;
	}
}

enum gzs_status gzs_feed_survey(struct gzs_feed *feed, struct gzs_schema *schema, const struct gzs_schema *before)
{
	const struct gzs_section *section = &feed->section;
	feed->surveying = true;
	note(feed, gzs_feed_find_recording(feed));
	if (section->begins_with_spans && !feed->recording.is_on && feed->window.left)
		guess_layout(feed);
	if (section->layout.kind != GZS_LAYOUT_RECORDS && feed->window.left) {
		while (!section->plan_is_firm && !section->ended && !section->stalled &&
		       feed->window.left < GZS_SURVEY_BYTES)
			gzs_feed_want(feed, feed->window.left + 1);
		set_encoding(feed, section->plan_is_firm ? section->plan.dialect.encoding
							 : gzs_encoding_detect(feed->window.at, feed->window.left));
	}
	struct gzs_survey_input input = {.widen = widen,
					 .context = feed,
					 .lead_bytes = section->lead_bytes,
					 .encoding = section->encoding,
					 .meaning = &feed->meaning,
					 .time_was_stored =
						 *feed->meaning.time_column && !*feed->options->meaning.time_column,
					 .array_type = gzs_metadata_get(&feed->reader.metadata, GZS_KEY_NPY_TYPE),
					 .array_shape = gzs_metadata_get(&feed->reader.metadata, GZS_KEY_NPY_SHAPE),
					 .as_stored = feed->options->as_stored,
					 .is_mixed = section->begins_with_spans,
					 .is_guess = feed->is_stream || feed->options->layout.kind == GZS_LAYOUT_AUTO,
					 .recording = feed->recording.is_on ? &feed->recording.file->container : NULL,
					 .recording_header = feed->recording.header.data};
	size_t head_bytes = 0;
	widen(&input, 0);
	const enum gzs_status status = gzs_schema_survey(schema, &input, before, &head_bytes);
	gzs_source_drop(&feed->window, head_bytes);
	feed->skip_bytes = head_bytes;
	feed->surveying = false;
	return status;
}

static void widen_without_plan(struct gzs_survey_input *input, size_t bytes)
{
	gzs_feed_want(input->context, bytes);
	show_window(input->context, input);
}

enum gzs_status gzs_feed_survey_again(struct gzs_feed *feed, struct gzs_schema *schema, const struct gzs_schema *before)
{
	/* Line numbers in the options are for the first header, and the plans of blocks for the first table. */
	struct gzs_meaning meaning = feed->meaning;
	struct gzs_survey_input input = {.widen = widen_without_plan,
					 .context = feed,
					 .layout = before->layout,
					 .encoding = before->encoding,
					 .meaning = &meaning};
	size_t head_bytes = 0;
	meaning.header_line = 1;
	feed->picking = false;
	feed->surveying = true;
	show_window(feed, &input);
	const enum gzs_status status = gzs_schema_survey(schema, &input, before, &head_bytes);
	gzs_source_drop(&feed->window, head_bytes);
	feed->surveying = false;
	return status;
}
