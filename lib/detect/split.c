#include "detect/split.h"

#include "codec/column/codec.h"
#include "container/header.h"
#include "container/tar.h"
#include "detect/change.h"
#include "detect/is_text.h"
#include "detect/window.h"
#include "schema/survey.h"

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
/* One look at the input serves for at least this much of it. */
#define SURVEY_MIN_BYTES MIB
/* Below this many records in a block, the fixed cost of its columns shows. */
#define BLOCK_MIN_RECORDS 2048
#define SOUND_BLOCK_RECORDS ((size_t)1 << 18)
/* Looking for spans takes longer than the faster levels take in all. */
#define SPANS_MIN_LEVEL 4

/* The fastest level's blocks stay in the second-level cache from hashing to coding. libzstd gains from longer ones. */
static size_t block_bytes(const struct gzs_block_options *options, const struct gzs_layout *layout, bool doubtful)
{
	if (options->block_bytes)
		return GZS_MAX(options->block_bytes, layout->record_bytes);
	size_t usual = options->level == GZS_LEVEL_MIN ? 256 * KIB : options->level < 7 ? 2 * MIB : 8 * MIB;
	if (layout->kind == GZS_LAYOUT_TEXT || layout->kind == GZS_LAYOUT_BYTES || doubtful)
		return options->level == GZS_LEVEL_MIN ? MIB : GZS_MAX(usual, 4 * MIB);
	return GZS_MAX(usual, GZS_MIN(layout->record_bytes * BLOCK_MIN_RECORDS, 4 * MIB));
}

static size_t survey_bytes(const struct gzs_block_options *options)
{
	size_t bytes = block_bytes(options, &options->layout, false);
	return options->layout.kind == GZS_LAYOUT_AUTO ? GZS_MAX(bytes, SURVEY_MIN_BYTES) : bytes;
}

size_t gzs_split_most_bytes(const struct gzs_block_options *options)
{
	size_t widest = GZS_MAX(GZS_LAYOUT_MAX_FIELDS * sizeof(uint64_t), GZS_SURVEY_BYTES);
	size_t most = options->block_bytes ? GZS_MAX(options->block_bytes, widest) : 4 * MIB;
	return GZS_MAX(most, survey_bytes(options));
}

size_t gzs_split_least_bytes(const struct gzs_block_options *options)
{
	/* Any two blocks in a row hold more than one block's size, unless the content changes between them. */
	return GZS_MAX(GZS_MIN(block_bytes(options, &options->layout, false), GZS_CHANGE_MIN_BYTES) / 4, 1);
}

void gzs_splitter_init(struct gzs_splitter *splitter, const struct gzs_block_options *options)
{
	memset(splitter, 0, offsetof(struct gzs_splitter, history));
	splitter->options = options;
	splitter->need = survey_bytes(options);
}

/* The input that one call may look at. */
struct view {
	const uint8_t *data;
	size_t bytes;
	enum gzs_split_mode mode; /* MORE unless these are fewer bytes than the splitter needed */
};

static struct view view_of(const uint8_t *data, size_t bytes, enum gzs_split_mode mode, size_t need)
{
	return (struct view){data, GZS_MIN(bytes, need), bytes < need ? mode : GZS_SPLIT_MORE};
}

/* A named codec decides what the numbers are taken for, where it cannot take what they seem to be. */
static void suit_codec(enum gzs_codec codec, struct gzs_layout *layout)
{
	bool fits = true;
	for (size_t i = 0; i < layout->run_count; i++) {
		struct gzs_field_run *run = &layout->runs[i];
		if (!gzs_codec_takes(codec, run->type))
			run->type = (uint8_t)(GZS_U8 + run->type % 4);
		fits &= gzs_codec_takes(codec, run->type);
	}
	if (!fits) {
		size_t words = layout->record_bytes % 4 ? 1 : layout->record_bytes / 4;
		gzs_layout_reset(layout, GZS_LAYOUT_RECORDS);
		gzs_layout_add(layout, GZS_U32, false, GZS_MIN(words, GZS_LAYOUT_MAX_FIELDS));
	}
}

static bool may_use_spans(const struct gzs_block_options *options)
{
	return !options->compatible && options->codec == GZS_CODEC_AUTO && options->layout.kind == GZS_LAYOUT_AUTO &&
	       options->level >= SPANS_MIN_LEVEL;
}

static bool survey_container(struct gzs_splitter *splitter, struct gzs_work *work, struct view view)
{
	struct gzs_container container;
	if (!gzs_container_read(view.data, view.bytes, &container) ||
	    (splitter->options->compatible && gzs_layout_has_packed(&container.layout)))
		return false;
	splitter->guess = (struct gzs_guess){.layout = container.layout, .lead_bytes = container.header_bytes};
	struct gzs_npy npy;
	if (gzs_npy_read(view.data, view.bytes, &npy))
		gzs_detect_array(work, &npy, view.data + npy.header_bytes,
				 (size_t)GZS_MIN(view.bytes - npy.header_bytes, npy.array_bytes),
				 &splitter->guess.layout);
	splitter->in_row = splitter->settled = false;
	splitter->history_bytes = 0;
	splitter->format = container.format;
	if (may_use_spans(splitter->options))
		splitter->signals = container.signals;
	splitter->span = GZS_MIN(container.data_bytes, INT64_MAX) + container.header_bytes;
	/* Files saved one after another are found one by one, unless they are so short that blocks would cost more. */
	splitter->bounded = splitter->span >= GZS_CHANGE_MIN_BYTES;
	splitter->span = GZS_MAX(splitter->span, GZS_CHANGE_MIN_BYTES);
	splitter->trailer_bytes = splitter->bounded ? container.trailer_bytes : 0;
	return true;
}

/* Whether the input ahead is known to hold no plain records: a container's trailer, or a tar archive. */
static bool survey_bytes_only(struct gzs_splitter *splitter, struct view view)
{
	struct gzs_tar_member member;
	splitter->in_archive = !splitter->has_begun && may_use_spans(splitter->options) &&
			       gzs_tar_read(view.data, view.bytes, &member);
	if (!splitter->in_archive && !splitter->trailer_bytes)
		return false;
	splitter->guess = (struct gzs_guess){.layout.kind = GZS_LAYOUT_BYTES};
	splitter->span = splitter->in_archive ? UINT64_MAX : splitter->trailer_bytes;
	splitter->bounded = !splitter->in_archive;
	splitter->trailer_bytes = 0;
	return true;
}

/* Guesses from `bytes` at `data`, of which the first `past` are in earlier blocks, or the next -`past` end a record. */
static void guess_records(struct gzs_splitter *splitter, struct gzs_work *work, const uint8_t *data, size_t bytes,
			  ptrdiff_t past, bool is_all)
{
	struct gzs_guess *guess = &splitter->guess;
	gzs_detect_records(work, data, bytes, splitter->options->level > GZS_LEVEL_MIN, is_all, guess);
	ptrdiff_t stride = (ptrdiff_t)guess->layout.record_bytes, lead = (ptrdiff_t)guess->lead_bytes - past;
	guess->lead_bytes = stride ? (size_t)(lead < 0 ? (lead % stride + stride) % stride : lead) : 0;
	splitter->in_row = past != 0 && guess->lead_bytes > 0;
}

static void survey_records(struct gzs_splitter *splitter, struct gzs_work *work, struct view view)
{
	if (splitter->guess.layout.kind == GZS_LAYOUT_TEXT)
		splitter->settled = false;
	bool is_all = view.mode == GZS_SPLIT_END && !splitter->bounded && !splitter->in_row;
	bool is_long = view.bytes >= GZS_SPLIT_HISTORY_BYTES;
	size_t skipped = splitter->in_row && (is_long || !splitter->history_bytes) ? splitter->guess.lead_bytes : 0;
	if (skipped >= view.bytes)
		return;
	if (is_long) {
		guess_records(splitter, work, view.data + skipped, view.bytes - skipped, -(ptrdiff_t)skipped, is_all);
	} else {
		size_t past = splitter->history_bytes,
		       added = GZS_MIN(view.bytes - skipped, GZS_SPLIT_HISTORY_BYTES - past);
		memcpy(splitter->history + past, view.data + skipped, added);
		splitter->history_bytes += added;
		is_long = splitter->history_bytes == GZS_SPLIT_HISTORY_BYTES;
		if (is_long || !splitter->settled)
			guess_records(splitter, work, splitter->history, past + added,
				      (ptrdiff_t)past - (ptrdiff_t)skipped, is_all && !past);
	}
	if (is_long) {
		splitter->settled = true;
		splitter->history_bytes = 0;
	}
}

/* Sets `bytes` to the length of a block of the table that the view starts with, or to 0 if there is none. */
static enum gzs_status split_table(struct gzs_splitter *splitter, struct gzs_work *work, struct view view, size_t limit,
				   struct gzs_table_plan *plan, size_t *bytes)
{
	const struct gzs_block_options *options = splitter->options;
	struct gzs_table_input input = {.data = view.data,
					.bytes = view.bytes,
					.limit = limit,
					.flush = view.mode == GZS_SPLIT_FLUSH,
					.end = view.mode == GZS_SPLIT_END,
					.force = options->layout.kind == GZS_LAYOUT_TEXT,
					.window_nanos = options->window_nanos,
					.meaning = &options->meaning};
	return gzs_table_split(&splitter->table, work, &input, plan, bytes);
}

/* Plans a block if the view starts with lines of JSON, Influx, Prometheus or logfmt. */
static void split_lines(struct gzs_splitter *splitter, struct view view, size_t limit, struct gzs_block_plan *plan)
{
	const struct gzs_block_options *options = splitter->options;
	const struct gzs_table_input input = {.data = view.data,
					      .bytes = view.bytes,
					      .limit = limit,
					      .flush = view.mode == GZS_SPLIT_FLUSH,
					      .end = view.mode == GZS_SPLIT_END,
					      .window_nanos = options->window_nanos,
					      .meaning = &options->meaning};
	if (!options->compatible && !options->meaning.separator && !splitter->table.last.ends_in_row)
		gzs_lines_split(&splitter->lines, &input, plan);
	if (plan->bytes)
		memset(&splitter->table, 0, sizeof splitter->table);
}

/* JSON and XML are no table, indented or in very long lines. A dump of SQL has such lines below its schema. */
static bool is_document(const struct gzs_block_options *options, struct view view)
{
	const struct gzs_span text = {view.data, view.bytes};
	return !options->compatible && options->layout.kind == GZS_LAYOUT_AUTO &&
	       (gzs_text_is_one_line_document(text) ||
		gzs_text_is_indented_document(gzs_span_after(text, text.bytes / 2)) ||
		(text.bytes > 64 * KIB && gzs_text_is_one_line_document(gzs_span_after(text, text.bytes / 2))));
}

/* A table that has begun, or that the user has described, is kept to however few digits it has. */
static bool is_prose(const struct gzs_splitter *splitter, struct view view)
{
	const struct gzs_block_options *options = splitter->options;
	const struct gzs_meaning *meaning = &options->meaning;
	return !splitter->table.started && options->layout.kind == GZS_LAYOUT_AUTO && !options->window_nanos &&
	       !meaning->separator && !meaning->header_line && !*meaning->time_column &&
	       gzs_is_prose(view.data, view.bytes);
}

/* Finds the layout of the input ahead, and how far that holds. Text is only a candidate: the table has to take it. */
static void survey(struct gzs_splitter *splitter, struct gzs_work *work, struct view view)
{
	const struct gzs_block_options *options = splitter->options;
	splitter->bounded = false;
	if (options->layout.kind != GZS_LAYOUT_AUTO) {
		splitter->guess.layout = options->layout;
		splitter->span = UINT64_MAX;
		return;
	}
	splitter->format = NULL;
	splitter->signals.count = 0;
	if (survey_bytes_only(splitter, view) || survey_container(splitter, work, view))
		return;
	splitter->in_file |= !splitter->has_begun && may_use_spans(options) &&
			     gzs_is_text(view.data, view.bytes) == GZS_NOT_TEXT &&
			     gzs_has_header(view.data, view.bytes);
	/* Rows of UTF-16 would pass for records, whose length changes with every digit. */
	bool patchy = gzs_encoding_detect(view.data, view.bytes) != GZS_ENCODING_BYTES &&
		      gzs_is_text(view.data, view.bytes) != GZS_NOT_TEXT;
	/* Within a file, spans follow the changes. Only text gets blocks of its own, since it may be a table. */
	bool is_whole = patchy || (splitter->in_file &&
				   gzs_is_text(view.data, GZS_MIN(view.bytes, GZS_CHANGE_MIN_BYTES)) == GZS_NOT_TEXT);
	size_t bytes = is_whole ? view.bytes : gzs_change_find(work, view.data, view.bytes, &patchy);
	splitter->bounded = bytes < view.bytes;
	/* Blocks are rounded down to whole rows, and the remainder must not carry this guess over a whole new block. */
	splitter->span = splitter->bounded ? bytes : bytes - bytes / 16;
	view.bytes = bytes;
	bool is_among_records = splitter->guess.layout.kind == GZS_LAYOUT_RECORDS && bytes < 64;
	if (is_among_records || gzs_is_text(view.data, bytes) == GZS_NOT_TEXT) {
		survey_records(splitter, work, view);
		splitter->guess.doubtful |= patchy;
	} else {
		splitter->guess = (struct gzs_guess){.layout.kind = GZS_LAYOUT_TEXT};
		splitter->in_row = false;
	}
}

/* What looks like text and is no table may still be numbers of 8 or 16 bits. */
static void survey_other_text(struct gzs_splitter *splitter, struct gzs_work *work, struct view view)
{
	if (splitter->options->layout.kind == GZS_LAYOUT_AUTO && gzs_is_text(view.data, view.bytes) != GZS_IS_TEXT) {
		survey_records(splitter, work, view);
		splitter->guess.doubtful = true;
	} else {
		gzs_layout_reset(&splitter->guess.layout, GZS_LAYOUT_BYTES);
	}
}

static void plan_records(struct gzs_splitter *splitter, struct view view, size_t limit, struct gzs_block_plan *plan)
{
	struct gzs_guess *guess = &splitter->guess;
	size_t stride = splitter->signals.count ? splitter->signals.record_bytes : guess->layout.record_bytes;
	size_t lead = GZS_MIN(guess->lead_bytes, limit);
	size_t count = (limit - lead) / stride, whole = count;
	if (count && !splitter->signals.count)
		whole = gzs_window_records(splitter->options, &guess->layout, view.data + lead, count);
	plan->bytes = lead + whole * stride;
	/* The start of a record goes along only if it cannot wait for its end. */
	bool is_last = limit == view.bytes && view.mode != GZS_SPLIT_MORE;
	if (plan->bytes == 0 || (whole == count && is_last))
		plan->bytes = limit;
	plan->lead_bytes = lead;
	plan->begins_in_row = splitter->in_row;
	plan->completes_row = splitter->in_row && lead == guess->lead_bytes;
	guess->lead_bytes -= lead;
	if (guess->lead_bytes == 0) {
		size_t tail = (plan->bytes - lead) % stride;
		splitter->in_row = tail > 0;
		guess->lead_bytes = tail ? stride - tail : 0;
	}
}

/* Leaves plan->bytes 0 if the block needs more input, or if text turns out to be no table. */
static enum gzs_status plan_block(struct gzs_splitter *splitter, struct gzs_work *work, struct view input,
				  struct gzs_block_plan *plan)
{
	const struct gzs_layout *layout = &splitter->guess.layout;
	suit_codec(splitter->options->codec, &splitter->guess.layout);
	size_t limit = block_bytes(splitter->options, layout,
				   splitter->guess.doubtful || splitter->in_file || splitter->signals.count);
	/* A column is coded in segments of about this many values anyway, and shorter blocks keep to less memory. */
	if (splitter->format == &gzs_container_wav && !splitter->options->block_bytes && splitter->options->level < 7)
		limit = GZS_MIN(limit, SOUND_BLOCK_RECORDS * layout->record_bytes);
	bool ends_span = splitter->bounded && splitter->span <= limit;
	limit = ends_span ? (size_t)splitter->span : limit;
	/* A table's dialect shows only in a fair number of rows, however short the blocks. */
	const size_t least = splitter->table.settled ? 64 * KIB : GZS_SURVEY_BYTES;
	splitter->need = layout->kind == GZS_LAYOUT_TEXT && !ends_span ? GZS_MAX(limit, least) : limit;
	if (input.mode == GZS_SPLIT_MORE && input.bytes < splitter->need)
		return GZS_OK;
	struct view view = view_of(input.data, input.bytes, input.mode, splitter->need);
	limit = GZS_MIN(limit, view.bytes);
	if (layout->kind == GZS_LAYOUT_TEXT)
		split_lines(splitter, view, limit, plan);
	if (plan->bytes)
		return GZS_OK;
	splitter->lines = (struct gzs_lines_splitter){0};
	view.mode = ends_span && view.mode == GZS_SPLIT_MORE ? GZS_SPLIT_END : view.mode;
	if (layout->kind == GZS_LAYOUT_TEXT) {
		if (!is_document(splitter->options, view) && !is_prose(splitter, view))
			GZS_TRY(split_table(splitter, work, view, limit, &plan->table, &plan->bytes));
		if (plan->bytes == 0)
			survey_other_text(splitter, work, view);
		return GZS_OK;
	}
	memset(&splitter->table, 0, sizeof splitter->table);
	plan->bytes = limit;
	if (layout->kind == GZS_LAYOUT_RECORDS)
		plan_records(splitter, view, limit, plan);
	return GZS_OK;
}

static enum gzs_suspicion suspicion_of(const struct gzs_splitter *splitter)
{
	const struct gzs_guess *guess = &splitter->guess;
	const struct gzs_layout *layout = &guess->layout;
	if (splitter->in_archive || splitter->signals.count)
		return splitter->in_archive ? GZS_SUSPECT_MEMBERS : GZS_SUSPECT_SIGNALS;
	bool is_binary = layout->kind == GZS_LAYOUT_RECORDS || (layout->kind == GZS_LAYOUT_BYTES && guess->doubtful);
	/* Spans have no rows and no range of time, which records with a time should keep. */
	bool is_timed = !guess->doubtful && gzs_layout_time_field(layout) < layout->field_count;
	if (!may_use_spans(splitter->options) || splitter->format || !is_binary || is_timed)
		return GZS_SUSPECT_NOTHING;
	return splitter->in_file ? GZS_SUSPECT_ANYTHING : guess->doubtful ? GZS_SUSPECT_MESSAGES : GZS_SUSPECT_NOTHING;
}

/* Other content starts here. Text before it was most likely its header. */
static void restart(struct gzs_splitter *splitter)
{
	bool in_file = !splitter->format && may_use_spans(splitter->options) &&
		       (splitter->in_file || splitter->guess.layout.kind != GZS_LAYOUT_RECORDS);
	uint64_t trailer_bytes = splitter->trailer_bytes;
	gzs_splitter_init(splitter, splitter->options);
	splitter->in_file = in_file;
	splitter->trailer_bytes = trailer_bytes;
}

enum gzs_status gzs_split(struct gzs_splitter *splitter, struct gzs_work *work, const uint8_t *data, size_t bytes,
			  enum gzs_split_mode mode, struct gzs_block_plan *plan)
{
	plan->bytes = plan->lead_bytes = 0;
	plan->syntax.format = GZS_FORMAT_NONE;
	plan->begins_in_row = plan->completes_row = plan->planar = false;
	while (plan->bytes == 0) {
		if (bytes == 0 || (mode == GZS_SPLIT_MORE && bytes < splitter->need))
			return GZS_OK;
		if (splitter->span == 0)
			survey(splitter, work, view_of(data, bytes, mode, splitter->need));
		GZS_TRY(plan_block(splitter, work, (struct view){data, bytes, mode}, plan));
	}
	plan->layout = splitter->guess.layout;
	plan->doubtful = splitter->guess.doubtful;
	plan->patient =
		(splitter->format ? splitter->format->name_channel != NULL : splitter->in_file && !plan->doubtful) ||
		gzs_layout_has_packed(&plan->layout);
	plan->suspicion = suspicion_of(splitter);
	if (plan->suspicion == GZS_SUSPECT_SIGNALS)
		plan->signals = splitter->signals;
	splitter->has_begun = true;
	splitter->span -= GZS_MIN(splitter->span, plan->bytes);
	if (splitter->span == 0)
		splitter->need = survey_bytes(splitter->options);
	if (splitter->span == 0 && splitter->bounded)
		restart(splitter);
	return GZS_OK;
}
