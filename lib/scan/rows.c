/* Steps from section to section and from row to row. */
#include "container/npy.h"
#include "scan/labels.h"
#include "scan/rows_state.h"
#include "schema/keys.h"
#include "schema/line.h"
#include "text/dialect.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define ROW_MAX_MIB 128
/* Of a line, a warning shows this much. */
#define SHOWN_BYTES 60

static void begin_feed(struct gzs_rows *rows, gzs_read_fn *read, gzs_seek_fn *seek, void *context)
{
	gzs_feed_init(&rows->feed, &rows->options, read, seek, context);
	gzs_feed_limit(&rows->feed, rows->text.budget);
}

struct gzs_rows *gzs_rows_new(const struct gzs_rows_options *options, gzs_read_fn *read, void *context)
{
	struct gzs_rows *rows = calloc(1, sizeof *rows);
	if (rows) {
		rows->options = *options;
		rows->schema = rows->schemas;
		rows->budget.limit = options->memory_limit;
		rows->text.budget = options->memory_limit ? &rows->budget : NULL;
		begin_feed(rows, read, NULL, context);
	}
	return rows;
}

void gzs_rows_continue(struct gzs_rows *rows, gzs_read_fn *read, gzs_seek_fn *seek, void *context)
{
	const uint64_t count = rows->feed.rows;
	const uint64_t bytes = rows->feed.bytes;
	const uint64_t recordings = rows->feed.recording.count;
	gzs_feed_free(&rows->feed);
	begin_feed(rows, read, seek, context);
	rows->feed.rows = count;
	rows->feed.bytes = bytes;
	rows->feed.recording.count = recordings;
	rows->in_table = rows->at_header = false;
	rows->whole_bytes = 0;
	rows->stray_bytes = 0;
	rows->at_new_key = false;
}

void gzs_rows_free(struct gzs_rows *rows)
{
	if (!rows)
		return;
	gzs_feed_free(&rows->feed);
	gzs_arena_free(&rows->schemas[0].arena);
	gzs_arena_free(&rows->schemas[1].arena);
	gzs_buffer_free(&rows->text);
	gzs_buffer_free(&rows->unescaped);
	gzs_buffer_free(&rows->listed);
	free(rows);
}

enum gzs_status gzs_rows_fail(struct gzs_rows *rows, enum gzs_status status, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(rows->message, sizeof rows->message, format, arguments);
	va_end(arguments);
	return status;
}

enum gzs_status gzs_rows_explain(struct gzs_rows *rows, enum gzs_status status)
{
	if (status != GZS_NO_MEMORY || !rows->budget.refusals)
		return status;
	struct gzs_fault_record fault;
	const size_t limit = rows->options.memory_limit, shares = limit / rows->budget.limit;
	gzs_fault_set_memory(&fault, rows->feed.reader.blocks, rows->feed.reader.offset,
			     GZS_MIN((size_t)rows->budget.wanted, SIZE_MAX / shares) * shares, limit);
	return gzs_rows_fail(rows, status, "%s", fault.message);
}

static enum gzs_status next_section(struct gzs_rows *rows)
{
	struct gzs_feed *feed = &rows->feed;
	struct gzs_schema *before = rows->schema;
	struct gzs_schema *schema = &rows->schemas[before == rows->schemas];
	const uint64_t lines_before = rows->at_header ? rows->next_line - 1 : 0;
	if (!rows->at_header)
		gzs_feed_begin(feed);
	gzs_arena_free(&schema->arena);
	GZS_TRY(rows->at_header ? gzs_feed_survey_again(feed, schema, before) : gzs_feed_survey(feed, schema, before));
	if (!schema->column_count)
		return GZS_OK;
	if (schema->differs_from_array && !rows->options.as_stored)
		return gzs_rows_fail(rows, GZS_OVER_LIMIT,
				     "the .npy array has over 16384 columns, or is in Fortran's order, which only "
				     "gz-conv -i npy reads");
	GZS_TRY(gzs_labels_apply(schema, &feed->reader.metadata));
	rows->fields = gzs_arena_take(&schema->arena, schema->column_count, sizeof *rows->fields);
	if (!rows->fields)
		return GZS_NO_MEMORY;
	bool same = gzs_schemas_alike(schema, before) && schema->time_column == before->time_column &&
		    schema->clock == before->clock;
	schema->serial = before->serial + !same;
	gzs_rows_compare_units(schema, before);
	rows->is_bare = gzs_schema_is_text(schema) && !schema->columns->declaration.bytes && feed->section.ended &&
			!feed->window.left;
	rows->schema = schema;
	rows->row.table = schema;
	rows->next_line = lines_before + schema->first_line;
	rows->rows_before = feed->rows;
	rows->blank_lines = 0;
	memset(&rows->spoken, 0, sizeof rows->spoken);
	rows->watches_times = gzs_schema_may_doubt_times(schema);
	gzs_rows_warn_of_column(rows, GZS_NO_COLUMN);
	enum gzs_status status = rows->on_section ? rows->on_section(rows->options.frame_context) : GZS_OK;
	rows->in_table = status == GZS_OK;
	/* What does not suit a table that could not be read is not the user's fault. */
	if (status == GZS_BAD_ARGUMENT && gzs_feed_has_failed(feed)) {
		rows->message[0] = '\0';
		return GZS_OK;
	}
	feed->picked_kind = schema->syntax.format        ? GZS_BLOCK_LINES
			    : gzs_schema_is_text(schema) ? GZS_BLOCK_TABLE
							 : GZS_BLOCK_RECORDS;
	struct gzs_row header;
	if (feed->picked_kind == GZS_BLOCK_TABLE)
		feed->header_check =
			gzs_header_find(&schema->dialect, schema->preamble, &header) ? gzs_line_check(header.text) : 0;
	feed->picking = rows->options.pick && (gzs_schema_is_text(schema) ? schema->has_plan : !schema->is_regrouped);
	return status;
}

/* Goes on with a schema that has the new keys of the lines at hand. To a caller that is a new table. */
static enum gzs_status add_keys(struct gzs_rows *rows)
{
	const struct gzs_schema *before = rows->schema;
	struct gzs_schema *schema = &rows->schemas[before == rows->schemas];
	rows->at_new_key = false;
	gzs_arena_free(&schema->arena);
	/* The new columns are typed by the same lines wherever blocks end. */
	gzs_feed_want_sample(&rows->feed, GZS_KEYS_SURVEY_BYTES);
	rows->whole_bytes = gzs_feed_whole_bytes(&rows->feed, before);
	GZS_TRY(gzs_schema_add_keys(schema, before, (struct gzs_span){rows->feed.window.at, rows->whole_bytes}));
	if (schema->column_count == before->column_count)
		return gzs_rows_fail(rows, GZS_OVER_LIMIT,
				     "row %" PRIu64 ": the lines have more than %d different keys", rows->feed.rows + 1,
				     GZS_MAX_KEYS);
	struct gzs_span *fields = gzs_arena_take(&schema->arena, schema->column_count, sizeof *fields);
	if (!fields)
		return GZS_NO_MEMORY;
	schema->serial++;
	rows->fields = fields;
	rows->row.table = rows->schema = schema;
	rows->spoken.doubts = 0;
	return rows->on_section ? rows->on_section(rows->options.frame_context) : GZS_OK;
}

static void add_note(struct gzs_rows *rows, uint64_t line)
{
	if (!rows->notes++)
		rows->first_note = line;
}

/* Between the rows of one column, a blank line may be an empty cell. */
static void note_blanks(struct gzs_rows *rows, bool is_data)
{
	for (; is_data && rows->blank_lines; rows->blank_lines--)
		add_note(rows, rows->row.line - rows->blank_lines);
	rows->blank_lines = rows->scanned.text.bytes ? 0 : rows->blank_lines + 1;
}

static void note_preamble(struct gzs_rows *rows)
{
	const struct gzs_schema *schema = rows->schema;
	struct gzs_row header = {0};
	gzs_header_find(&schema->dialect, schema->preamble, &header);
	struct gzs_span text = schema->preamble;
	for (uint64_t line = 1; text.bytes && line < schema->first_line + !schema->has_header; line++) {
		struct gzs_row row = gzs_row_read(&schema->dialect, text, NULL, 0);
		bool is_header = header.text.at && header.text.at + header.bytes == text.at + row.bytes;
		if (!is_header && gzs_schema_has_words(schema, row.text))
			add_note(rows, line);
		text = gzs_span_after(text, row.bytes);
	}
}

/* What is left where a table breaks off is the start of a row. So is all of a section that has not one whole line. */
static void drop_torn_row(struct gzs_rows *rows)
{
	struct gzs_feed *feed = &rows->feed;
	const struct gzs_span rest = gzs_feed_text(feed);
	if (!rest.bytes || !gzs_feed_is_cut(feed) || (!rows->in_table && gzs_breaks_sure_bytes(feed)))
		return;
	if (feed->section.is_torn || gzs_status_is_damage(feed->failure))
		gzs_rows_warn(rows, "left out a torn row of %zu bytes after row %" PRIu64, rest.bytes, feed->rows);
	gzs_source_drop(&feed->window, rest.bytes);
}

/* Passes over what is left of the section, and reports the failure that ended it, if any. */
static enum gzs_status end_section(struct gzs_rows *rows)
{
	struct gzs_feed *feed = &rows->feed;
	if (rows->in_table && gzs_schema_is_text(rows->schema) && !rows->schema->results &&
	    feed->rows == rows->rows_before)
		note_preamble(rows);
	drop_torn_row(rows);
	rows->in_table = false;
	while (feed->window.left) {
		rows->stray_bytes += feed->window.left;
		gzs_source_drop(&feed->window, feed->window.left);
		gzs_feed_want(feed, 1);
	}
	rows->stray_bytes += feed->recording.stray_bytes;
	feed->recording.stray_bytes = 0;
	const enum gzs_status status = feed->failure == GZS_OK ? GZS_OK : gzs_breaks_pass(feed);
	feed->failure = feed->ended ? status : GZS_OK;
	if (status == GZS_OK)
		return GZS_OK;
	rows->can_resume = !feed->ended;
	if (feed->reader.fault.detail.status == status)
		gzs_rows_fail(rows, status, "%s", feed->reader.fault.message);
	return status;
}

/* Asking for twice as much each time keeps the search for the end of a long row linear. */
static enum gzs_status find_whole_rows(struct gzs_rows *rows)
{
	struct gzs_feed *feed = &rows->feed;
	while (!(rows->whole_bytes = gzs_feed_whole_bytes(feed, rows->schema)) && !feed->section.ended &&
	       !feed->paused) {
		size_t left = feed->window.left;
		const size_t most = (size_t)ROW_MAX_MIB << 20;
		if (left > most)
			return gzs_rows_fail(rows, GZS_OVER_LIMIT, "row %" PRIu64 " is longer than %d MiB",
					     feed->rows + 1, ROW_MAX_MIB);
		gzs_feed_want(feed, GZS_MIN(left + (left >> 16 ? left / 2 : 1), most + 1));
	}
	return GZS_OK;
}

/* Tells of a line that is left out. Notes are only counted, as some tools must refuse to lose them. */
static void leave_out(struct gzs_rows *rows, enum gzs_line_kind kind)
{
	if (kind == GZS_LINE_IS_NOTE)
		add_note(rows, rows->row.line);
	bool *spoken = kind == GZS_LINE_IS_TOTAL       ? &rows->spoken.total
		       : kind == GZS_LINE_IS_COMMENTED ? &rows->spoken.commented
						       : NULL;
	if (!spoken || *spoken)
		return;
	*spoken = true;
	const struct gzs_span text = rows->scanned.text;
	gzs_rows_warn(rows, "left out '%.*s'%s and any line like it, as %s", (int)GZS_MIN(text.bytes, SHOWN_BYTES),
		      (const char *)text.at, text.bytes > SHOWN_BYTES ? "..." : "",
		      kind == GZS_LINE_IS_TOTAL ? "a total is no row of data" : "# starts a comment");
}

/* Reads a line in a line format, and returns whether it is a row. One that is not valid is a row without cells. */
static bool split_line(struct gzs_rows *rows)
{
	const struct gzs_schema *schema = rows->schema;
	struct gzs_span rest = {rows->row.bytes, rows->whole_bytes};
	const struct gzs_span line = gzs_line_take(&rest);
	rows->scanned = (struct gzs_row){line, rows->whole_bytes - rest.bytes, schema->column_count};
	rows->row.size = rows->scanned.bytes;
	if (!gzs_line_is_row(schema->syntax.format, line)) {
		if (gzs_schema_has_words(schema, gzs_line_start(line)))
			add_note(rows, rows->row.line);
		return false;
	}
	uint8_t *room = gzs_buffer_reserve(&rows->unescaped, 2 * line.bytes + 16);
	const enum gzs_line_split split =
		room ? gzs_schema_split_line(schema, line, rows->fields, room) : GZS_LINE_SPLIT;
	rows->at_new_key = split == GZS_LINE_HAS_NEW_KEY;
	rows->row.cell_count = split == GZS_LINE_NOT_VALID ? 0 : schema->column_count;
	if (split == GZS_LINE_NOT_VALID && !rows->spoken.invalid) {
		rows->spoken.invalid = true;
		gzs_rows_warn(rows,
			      "row %" PRIu64
			      " is not valid %s, so its cells are missing, as are those of any row like it: %.*s%s",
			      rows->feed.rows + 1, gzs_line_format_name(schema->syntax.format),
			      (int)GZS_MIN(line.bytes, SHOWN_BYTES), (const char *)line.at,
			      line.bytes > SHOWN_BYTES ? "..." : "");
	}
	return true;
}

/* Takes the next line or record off the window, and returns whether it is a row. */
static bool take_row(struct gzs_rows *rows)
{
	const struct gzs_schema *schema = rows->schema;
	struct gzs_data_row *row = &rows->row;
	bool is_data = true;
	row->bytes = rows->feed.window.at;
	row->size = schema->layout.record_bytes;
	row->cell_count = schema->column_count;
	row->line = rows->next_line;
	if (schema->syntax.format) {
		is_data = split_line(rows);
		if (rows->at_new_key || rows->unescaped.failed)
			return false;
		rows->next_line++;
	} else if (gzs_schema_is_text(schema)) {
		rows->scanned = gzs_row_read(&schema->dialect, (struct gzs_span){row->bytes, rows->whole_bytes},
					     rows->fields, schema->column_count);
		row->size = rows->scanned.bytes;
		row->cell_count = rows->scanned.fields;
		const struct gzs_span after = {row->bytes + row->size, rows->whole_bytes - row->size};
		const enum gzs_line_kind kind = gzs_schema_line_kind(schema, &rows->scanned, after);
		rows->at_header = kind == GZS_LINE_IS_OTHER_HEADER;
		if (rows->at_header)
			return false;
		rows->next_line += 1 + gzs_schema_count_lines(schema, rows->scanned.text);
		is_data = kind == GZS_LINE_IS_ROW;
		if (!is_data)
			leave_out(rows, kind);
		if (schema->column_count == 1)
			note_blanks(rows, is_data);
	}
	gzs_source_drop(&rows->feed.window, row->size);
	rows->whole_bytes -= row->size;
	row->number = rows->feed.rows += is_data;
	return is_data;
}

/* Arrays that were joined before they were compressed may share a section, where a header would pass for values. */
static bool is_at_second_array(const struct gzs_rows *rows)
{
	return gzs_npy_begins(rows->schema->preamble.at, rows->schema->preamble.bytes) && !rows->options.as_stored &&
	       gzs_npy_begins(rows->feed.window.at, rows->feed.window.left);
}

size_t gzs_rows_pass_records(struct gzs_rows *rows, size_t most)
{
	const size_t stride = rows->schema->layout.record_bytes;
	size_t count = 0;
	for (; count < most && rows->whole_bytes && !is_at_second_array(rows); count++) {
		gzs_source_drop(&rows->feed.window, stride);
		rows->whole_bytes -= stride;
	}
	rows->feed.rows += count;
	return count;
}

void gzs_rows_pass_table(struct gzs_rows *rows)
{
	rows->in_table = rows->feed.picking = false;
	rows->message[0] = '\0';
	rows->feed.paused = false;
	gzs_feed_want(&rows->feed, 1);
}

static enum gzs_status find_next_row(struct gzs_rows *rows, const struct gzs_data_row **row)
{
	*row = NULL;
	rows->message[0] = '\0';
	rows->can_resume = false;
	rows->feed.paused = false;
	for (;;) {
		if (rows->in_table && !rows->whole_bytes && !rows->feed.paused)
			GZS_TRY(find_whole_rows(rows));
		if (rows->feed.paused)
			return GZS_OK;
		GZS_TRY(gzs_buffer_status(&rows->unescaped));
		if (rows->at_new_key) {
			GZS_TRY(add_keys(rows));
		} else if (rows->at_header) {
			rows->in_table = false;
			rows->whole_bytes = 0;
			const enum gzs_status status = next_section(rows);
			rows->at_header = false;
			GZS_TRY(status);
		} else if (!rows->whole_bytes) {
			GZS_TRY(end_section(rows));
			if (rows->feed.ended)
				return GZS_OK;
			const enum gzs_status status = next_section(rows);
			gzs_feed_rewind(&rows->feed);
			GZS_TRY(status);
		} else if (is_at_second_array(rows)) {
			return gzs_rows_fail(rows, GZS_NOT_A_STREAM,
					     "another .npy file starts after row %" PRIu64
					     ": compress arrays one by one",
					     rows->feed.rows);
		} else if (take_row(rows)) {
			*row = &rows->row;
			return GZS_OK;
		}
	}
}

enum gzs_status gzs_rows_next(struct gzs_rows *rows, const struct gzs_data_row **row)
{
	return gzs_rows_explain(rows, find_next_row(rows, row));
}

const struct gzs_schema *gzs_rows_table(const struct gzs_rows *rows)
{
	return rows->row.table;
}

uint64_t gzs_rows_stray_bytes(const struct gzs_rows *rows)
{
	return rows->stray_bytes;
}

uint64_t gzs_rows_notes(const struct gzs_rows *rows, uint64_t *first_line)
{
	*first_line = rows->first_note;
	return rows->notes;
}

bool gzs_rows_can_resume(const struct gzs_rows *rows)
{
	return rows->can_resume;
}

const char *gzs_rows_message(const struct gzs_rows *rows)
{
	return rows->message;
}
