/* A lines block as a whole: its rows and times, and the choice between templates, a table and libzstd. */
#include "block/lines/lines.h"

#include "block/lines/coder.h"
#include "block/table/frame.h"
#include "codec/coder/lz.h"

/* Shorter text cannot repay an outline. */
#define MIN_BYTES 512
/* A rival coder is first tried on a sample: a share of the text, but at least this much. */
#define SAMPLE_SHARE 32
#define SAMPLE_PLACES 8
#define SAMPLE_MIN_BYTES ((size_t)8 << 10)
#define JUDGED_ROWS 16
#define BRACKET_LINES 4
#define JUDGED_FIELDS 64

static void count_rows(const struct gzs_block_plan *plan, struct gzs_span text, struct gzs_block_head *head)
{
	struct gzs_line_clock clock = {.syntax = &plan->syntax};
	int64_t least = INT64_MAX;
	int64_t most = INT64_MIN;
	unsigned seen = 0;
	head->rows = plan->completes_row;
	for (text = gzs_span_after(text, plan->lead_bytes); text.bytes;) {
		const struct gzs_span line = gzs_line_take(&text);
		if (!gzs_line_is_row(plan->syntax.format, line) || (!text.bytes && plan->ends_in_row))
			continue;
		struct gzs_instant time;
		const enum gzs_line_time kind = plan->syntax.key_bytes
							? gzs_line_read_time(&clock, line, GZS_ORDER_UNKNOWN, &time)
							: GZS_LINE_NO_TIME;
		head->rows++;
		seen |= kind == GZS_LINE_NO_TIME ? 0 : 1U << kind;
		if (kind == GZS_LINE_NUMBER || kind == GZS_LINE_DATE) {
			least = GZS_MIN(least, time.seconds);
			most = GZS_MAX(most, time.seconds);
		}
	}
	/* An order of day and month that one row proved may not be the one that a reader takes. */
	if (seen == 1U << GZS_LINE_DATE)
		head->flags = clock.pattern.order == GZS_ORDER_UNKNOWN ? GZS_TIME_SECONDS : GZS_TIME_GUESSED;
	else if (seen == 1U << GZS_LINE_NUMBER)
		head->flags = GZS_TIME_NUMBER;
	head->time_min = head->flags ? least : 0;
	head->time_max = head->flags ? most : 0;
	head->flags |= (plan->begins_in_row ? GZS_BEGINS_IN_ROW : 0U) | (plan->ends_in_row ? GZS_ENDS_IN_ROW : 0U);
}

/* Whether a field holds several values and the syntax between them, as a piece of JSON does. */
static bool is_compound(struct gzs_span field, uint8_t decimal)
{
	size_t numbers = 0;
	bool has_syntax = false;
	const struct gzs_span text = gzs_text_trim(field);
	for (size_t i = 0; i < text.bytes; i++) {
		numbers += gzs_is_digit(text.at[i]) && (!i || (!gzs_is_digit(text.at[i - 1]) && text.at[i - 1] != '.'));
		has_syntax |= text.at[i] == '=' || text.at[i] == ':' || text.at[i] == '(' || text.at[i] == '<' ||
			      (text.at[i] | 0x20) == '{';
	}
	return numbers >= 2 && has_syntax && gzs_text_look(field, decimal) == GZS_LOOK_TEXT;
}

/* Whole lines from `offset` on, of at most `bytes`; empty if there are none. */
static struct gzs_span lines_at(struct gzs_span text, size_t offset, size_t bytes)
{
	text = gzs_span_after(text, offset);
	gzs_line_take(&text);
	return (struct gzs_span){text.at,
				 gzs_lines_whole_bytes((struct gzs_span){text.at, GZS_MIN(text.bytes, bytes)})};
}

/* Indented JSON with a number on each line passes for a table of one column, but for lines such as "],". */
static bool has_lone_bracket(struct gzs_span text)
{
	for (size_t i = 0; i < BRACKET_LINES && text.bytes; i++) {
		const struct gzs_span line = gzs_line_start(gzs_line_take(&text));
		if (line.bytes && line.bytes <= 2 && (*line.at == ']' || *line.at == '}'))
			return true;
	}
	return false;
}

/* Whether text that passed for a table has rows of several shapes, or fields with more inside. */
static bool is_poor_table(const struct gzs_table_plan *plan, struct gzs_span text)
{
	const struct gzs_dialect *dialect = &plan->dialect;
	if (dialect->encoding != GZS_ENCODING_BYTES || dialect->line_end == GZS_LINE_CR)
		return false;
	text = gzs_span_after(text, plan->preamble_bytes);
	const size_t step = text.bytes / JUDGED_ROWS;
	size_t ragged = 0;
	size_t fewest = SIZE_MAX, most = 0;
	size_t compound = 0;
	size_t bytes = 0;
	for (size_t i = 0; i < JUDGED_ROWS && step; i++) {
		struct gzs_span fields[JUDGED_FIELDS];
		struct gzs_span rest = {text.at + i * step, step};
		gzs_line_take(&rest);
		const struct gzs_row row = gzs_row_read(dialect, rest, fields, JUDGED_FIELDS);
		if (row.bytes == row.text.bytes)
			continue;
		if (has_lone_bracket(rest))
			return true;
		ragged += row.fields != dialect->columns;
		fewest = GZS_MIN(fewest, row.fields);
		most = GZS_MAX(most, row.fields);
		for (size_t k = 0; k < GZS_MIN(row.fields, JUDGED_FIELDS); bytes += fields[k++].bytes)
			compound += is_compound(fields[k], dialect->decimal) ? fields[k].bytes : 0;
	}
	/* Under a header that is too wide all rows are short, and yet they have one shape. */
	const bool is_even = fewest == most && most < dialect->columns && 2 * most > dialect->columns;
	return (8 * ragged > JUDGED_ROWS && !is_even) || 3 * compound > bytes;
}

/* What one block has to choose by. Rivals write past the end of `out`, and are dropped again. */
struct choice {
	struct gzs_work *work;
	struct gzs_table_options options;
	struct gzs_span raw;
	size_t sample_bytes;
	struct gzs_buffer *out;
};

/* The size that the whole text would have, going by what was written for a sample since `start`. */
static uint64_t take_estimate(const struct choice *choice, size_t start, struct gzs_span sample)
{
	const uint64_t bytes = (uint64_t)(choice->out->size - start) * choice->raw.bytes / sample.bytes;
	choice->out->size = start;
	return bytes;
}

/* Whole lines from several places, joined in the arena. A table may be regular in one place and ragged in another. */
static enum gzs_status sample_lines(const struct choice *choice, struct gzs_span *sample)
{
	uint8_t *room = gzs_arena_take(&choice->work->arena, choice->sample_bytes, 1);
	*sample = (struct gzs_span){room, 0};
	for (size_t i = 0; room && i < SAMPLE_PLACES; i++) {
		const size_t offset = choice->raw.bytes / SAMPLE_PLACES * i + choice->raw.bytes / SAMPLE_PLACES / 2;
		const struct gzs_span lines = lines_at(choice->raw, offset, choice->sample_bytes / SAMPLE_PLACES);
		memcpy(room + sample->bytes, lines.at, lines.bytes);
		sample->bytes += lines.bytes;
	}
	return room ? GZS_OK : GZS_NO_MEMORY;
}

/* A table's columns can be read alone, and it has a range of time, so templates must save an eighth. */
static enum gzs_status beats_table(const struct choice *choice, const struct gzs_table_plan *plan, size_t bytes,
				   bool *beats)
{
	struct gzs_table_summary unused;
	struct gzs_span sample = {0};
	const size_t start = choice->out->size;
	if (choice->raw.bytes > 4 * choice->sample_bytes)
		GZS_TRY(sample_lines(choice, &sample));
	if (sample.bytes) {
		const struct gzs_table_plan rows = {.dialect = plan->dialect};
		GZS_TRY(gzs_table_encode(choice->work, &choice->options, &rows, sample, &unused, choice->out));
		if ((*beats = take_estimate(choice, start, sample) > 2 * (uint64_t)bytes))
			return GZS_OK;
	}
	GZS_TRY(gzs_table_encode(choice->work, &choice->options, plan, choice->raw, &unused, choice->out));
	*beats = take_estimate(choice, start, choice->raw) > bytes + bytes / 8;
	return GZS_OK;
}

/* A sample has less to match against than the whole, so it must lose by half before the whole is not tried. */
static enum gzs_status may_lose_to_zstd(const struct choice *choice, size_t bytes, bool *may_lose)
{
	const size_t start = choice->out->size;
	*may_lose = true;
	if (choice->raw.bytes < 4 * choice->sample_bytes)
		return GZS_OK;
	const struct gzs_span sample = {choice->raw.at + choice->raw.bytes / 2, choice->sample_bytes};
	GZS_TRY(gzs_lz_encode(choice->work, 1, sample.at, sample.bytes, choice->out));
	*may_lose = take_estimate(choice, start, sample) < 2 * (uint64_t)bytes;
	return GZS_OK;
}

/* Appends the form of templates, or nothing. */
static enum gzs_status write_templates(const struct choice *choice, const struct gzs_block_plan *plan)
{
	struct gzs_buffer *out = choice->out;
	const struct gzs_arena_mark mark = choice->work->arena.top;
	const size_t start = out->size;
	bool goes_on = plan->syntax.format;
	if (!goes_on)
		GZS_TRY(gzs_templates_promise(&choice->work->arena, choice->raw, &goes_on));
	gzs_buffer_put_byte(out, GZS_LINES_TEMPLATES);
	if (goes_on)
		GZS_TRY(gzs_templates_encode(choice->work, &choice->options, choice->raw, out));
	gzs_arena_release(&choice->work->arena, mark);
	goes_on = out->size > start + 1 && out->size - start < choice->raw.bytes;
	if (goes_on && !plan->syntax.format && plan->layout.kind == GZS_LAYOUT_TEXT)
		GZS_TRY(beats_table(choice, &plan->table, out->size - start, &goes_on));
	out->size = goes_on ? out->size : start;
	return gzs_buffer_status(out);
}

/* Appends the text through libzstd or as it is, whichever is smaller. */
static enum gzs_status write_plain(const struct choice *choice)
{
	struct gzs_buffer *out = choice->out;
	const size_t start = out->size;
	gzs_buffer_put_byte(out, GZS_LINES_ZSTD);
	if (choice->options.codec != GZS_CODEC_STORE) {
		GZS_TRY(gzs_lz_encode(choice->work, gzs_lz_level(choice->options.level), choice->raw.at,
				      choice->raw.bytes, out));
		if (out->size - start <= choice->raw.bytes)
			return GZS_OK;
	}
	out->size = start;
	gzs_buffer_put_byte(out, GZS_LINES_STORED);
	gzs_buffer_put(out, choice->raw.at, choice->raw.bytes);
	return gzs_buffer_status(out);
}

static bool may_have_templates(const struct gzs_block_options *options, const struct gzs_block_plan *plan,
			       struct gzs_span raw)
{
	if (raw.bytes < MIN_BYTES || options->codec == GZS_CODEC_STORE)
		return false;
	if (plan->syntax.format)
		return true;
	/* What the user asked for stands, and so do blocks that end on the windows of a table. */
	if (options->layout.kind != GZS_LAYOUT_AUTO || options->codec != GZS_CODEC_AUTO)
		return false;
	if (plan->layout.kind == GZS_LAYOUT_TEXT)
		return !options->window_nanos && is_poor_table(&plan->table, raw);
	return plan->layout.kind == GZS_LAYOUT_BYTES && !memchr(raw.at, 0, GZS_MIN(raw.bytes, SAMPLE_MIN_BYTES));
}

enum gzs_status gzs_lines_encode(struct gzs_work *work, const struct gzs_block_options *options,
				 const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				 struct gzs_buffer *out)
{
	const struct gzs_line_syntax *syntax = &plan->syntax;
	const struct choice choice = {
		work,
		{.level = options->level, .codec = options->codec, .date_order = options->meaning.date_order},
		{raw, plan->bytes},
		GZS_MAX(plan->bytes / SAMPLE_SHARE, SAMPLE_MIN_BYTES),
		out};
	const size_t before = out->size;
	gzs_buffer_put_byte(out, syntax->format);
	if (syntax->format) {
		gzs_buffer_put_byte(out, syntax->key_bytes);
		gzs_buffer_put(out, syntax->key, syntax->key_bytes);
		count_rows(plan, choice.raw, head);
	}
	const size_t start = out->size;
	if (may_have_templates(options, plan, choice.raw))
		GZS_TRY(write_templates(&choice, plan));
	const size_t middle = out->size;
	bool tries_plain = middle == start && syntax->format;
	if (middle > start && options->codec == GZS_CODEC_AUTO)
		GZS_TRY(may_lose_to_zstd(&choice, middle - start, &tries_plain));
	if (tries_plain)
		GZS_TRY(write_plain(&choice));
	if (tries_plain && middle > start)
		gzs_keep_smaller(out, start, middle);
	GZS_TRY(gzs_buffer_status(out));
	if (syntax->format || (out->size > start && out->data[start] == GZS_LINES_TEMPLATES))
		return GZS_OK;
	/* Without rows to count, a frame of libzstd is a block of its own kind. */
	const size_t kept = out->size > start && out->data[start] == GZS_LINES_ZSTD ? out->size - start - 1 : 0;
	memmove(out->data + before, out->data + out->size - kept, kept);
	out->size = before + kept;
	head->kind = GZS_BLOCK_ZSTD;
	return GZS_OK;
}

enum gzs_status gzs_lines_open(struct gzs_span payload, struct gzs_lines *lines)
{
	struct gzs_cursor in = {payload.at, payload.bytes, false};
	const unsigned format = gzs_cursor_byte(&in);
	if (format > GZS_FORMAT_LOGFMT)
		return GZS_NEWER;
	lines->syntax.format = format;
	lines->syntax.key_bytes = (uint8_t)(format ? gzs_cursor_byte(&in) : 0);
	const uint8_t *key = gzs_cursor_take(&in, lines->syntax.key_bytes);
	const unsigned form = gzs_cursor_byte(&in);
	GZS_TRY(gzs_cursor_status(&in));
	memcpy(lines->syntax.key, key, lines->syntax.key_bytes);
	lines->form = form;
	lines->body = (struct gzs_span){in.at, in.left};
	return form <= GZS_LINES_TEMPLATES ? GZS_OK : GZS_NEWER;
}

enum gzs_status gzs_lines_decode(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				 size_t payload_bytes, uint8_t *raw)
{
	struct gzs_lines lines;
	GZS_TRY(gzs_lines_open((struct gzs_span){payload, payload_bytes}, &lines));
	if (!lines.syntax.format && (head->rows || head->flags))
		return GZS_CORRUPT;
	if (lines.form == GZS_LINES_TEMPLATES)
		return gzs_templates_decode(work, lines.body, raw, head->raw_bytes);
	if (lines.form == GZS_LINES_ZSTD)
		return gzs_lz_decode(work, lines.body.at, lines.body.bytes, raw, head->raw_bytes);
	if (lines.body.bytes != head->raw_bytes)
		return GZS_CORRUPT;
	memcpy(raw, lines.body.at, lines.body.bytes);
	return GZS_OK;
}
