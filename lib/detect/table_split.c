#include "detect/table_split.h"

#include "block/table/frame.h"
#include "schema/index.h"
#include "schema/survey.h"
#include "text/dialect.h"

/* The dialect of UTF-16 is found from this many units. */
#define SNIFF_UNITS ((size_t)1 << 18)
#define ROW_COUNT_BYTES 2048
/*
 * A look at the dialect reads up to 64 KiB. With tiny blocks it serves for this part of that, and not just for one
 * block.
 */
#define LOOK_SHARE 64
#define LOOK_MAX_BYTES 1024
/* A live stream may start with this much above its first row. */
#define LONE_PREAMBLE_BYTES 16384

/* Input from its first whole unit on, in UTF-8. */
struct view {
	enum gzs_encoding encoding;
	struct gzs_span raw;
	struct gzs_span text; /* of all of `raw`, or of its start */
	bool complete;        /* of all */
};

static enum gzs_status convert(struct gzs_arena *arena, struct view *view, size_t most_units)
{
	view->text = view->raw;
	view->complete = true;
	if (view->encoding == GZS_ENCODING_BYTES)
		return GZS_OK;
	const size_t units = GZS_MIN(view->raw.bytes / 2, most_units);
	uint8_t *text = gzs_arena_take(arena, units, 3);
	if (!text)
		return GZS_NO_MEMORY;
	view->text = (struct gzs_span){text, gzs_utf16_to_utf8(view->encoding, view->raw.at, units, text)};
	view->complete = units == view->raw.bytes / 2;
	return GZS_OK;
}

/* The raw bytes that the start of the view's text stands for. */
static size_t raw_bytes_of(const struct view *view, size_t text_bytes)
{
	size_t bytes = view->encoding == GZS_ENCODING_BYTES ? text_bytes : 0;
	for (size_t i = 0; view->encoding != GZS_ENCODING_BYTES && i < text_bytes; i++)
		bytes += view->text.at[i] >= 0xf0 ? 4 : view->text.at[i] >> 6 == 2 ? 0 : 2;
	return bytes;
}

/* Finds the rest of the row that the last block left unfinished, and whether it is a data row. */
static void finish_row(struct gzs_table_splitter *splitter, struct gzs_span text, bool end, struct gzs_table_plan *plan)
{
	uint8_t joined[2 * GZS_TABLE_PENDING_BYTES];
	const size_t before = GZS_MIN(splitter->pending_bytes, GZS_TABLE_PENDING_BYTES);
	const size_t more = GZS_MIN(text.bytes, GZS_TABLE_PENDING_BYTES);
	memcpy(joined, splitter->pending, before);
	memcpy(joined + before, text.at, more);
	const bool known = splitter->pending_bytes == before;
	struct gzs_row row =
		gzs_row_read(&plan->dialect, (struct gzs_span){joined, known ? before + more : before}, NULL, 0);
	const uint8_t *line = memchr(text.at, gzs_line_byte(&plan->dialect), text.bytes);
	plan->preamble_bytes = line ? (size_t)(line - text.at) + 1 : text.bytes;
	if (row.bytes > row.text.bytes && row.bytes > before)
		plan->preamble_bytes = row.bytes - before;
	plan->completes_row = (line || end) && gzs_row_is_data(&plan->dialect, &row);
}

/* Whether text that has no data row yet may be what a program prints before its first. */
static bool may_be_preamble(const struct gzs_table_input *input, struct gzs_span text)
{
	return input->flush && text.bytes < LONE_PREAMBLE_BYTES && !memchr(text.at, 0, text.bytes);
}

/* Without a header of their own, rows that only have more fields than those before are still of the same table. */
static bool goes_on(const struct gzs_table_splitter *splitter, const struct gzs_schema *schema)
{
	const struct gzs_dialect *before = &splitter->last.dialect;
	return splitter->settled && !schema->has_header && schema->dialect.separator == before->separator &&
	       schema->dialect.columns >= before->columns;
}

/* A header that a live source wrote before its first row is in an earlier block, where readers will see it. */
static enum gzs_status join_preamble(const struct gzs_table_splitter *splitter, struct gzs_arena *arena,
				     struct gzs_span *text)
{
	const size_t before = splitter->settled ? 0 : splitter->preamble_bytes;
	const size_t bytes = GZS_MIN(text->bytes, GZS_SURVEY_BYTES);
	if (!before || before > sizeof splitter->preamble)
		return GZS_OK;
	uint8_t *joined = gzs_arena_take(arena, before + bytes, 1);
	if (!joined)
		return GZS_NO_MEMORY;
	memcpy(joined, splitter->preamble, before);
	memcpy(joined + before, text->at, bytes);
	*text = (struct gzs_span){joined, before + bytes};
	return GZS_OK;
}

static void take_outline(struct gzs_table_splitter *splitter, const struct gzs_schema *schema,
			 struct gzs_table_plan *plan)
{
	struct gzs_row header;
	if (goes_on(splitter, schema))
		return;
	gzs_schema_plan_index(schema, plan);
	gzs_row_clock_set(&splitter->clock, schema);
	plan->has_first_header = !splitter->settled;
	if (!splitter->settled && gzs_header_find(&schema->dialect, schema->preamble, &header))
		plan->header_check = gzs_line_check(header.text);
}

/* Finds the dialect of `text`, which starts a row, and what follows from it, as a reader of the stream will. */
static enum gzs_status detect(struct gzs_table_splitter *splitter, struct gzs_arena *arena,
			      const struct gzs_table_input *input, struct gzs_span text, bool whole,
			      struct gzs_table_plan *plan, bool *is_table)
{
	struct gzs_meaning meaning = *input->meaning;
	struct gzs_schema schema;
	struct gzs_span top = text;
	meaning.header_line = splitter->settled ? 0 : meaning.header_line;
	GZS_TRY(join_preamble(splitter, arena, &top));
	const size_t earlier = top.at == text.at ? 0 : splitter->preamble_bytes;
	GZS_TRY(gzs_schema_outline(&schema, arena, top, whole && top.bytes == earlier + text.bytes, &meaning));
	const bool has_values =
		schema.column_count && (!schema.dialect.is_keyless || schema.preamble.bytes < top.bytes);
	/* A row that is still coming in says too little about the dialect. */
	const bool settled =
		has_values && (whole || !input->flush || gzs_rows_whole_bytes(&schema.dialect, text.at, text.bytes));
	*is_table = settled || input->force || (!splitter->settled && may_be_preamble(input, text));
	if (!*is_table || (!settled && splitter->settled))
		return GZS_OK;
	if (!has_values && may_be_preamble(input, text))
		gzs_dialect_from_header(text, &schema.dialect);
	take_outline(splitter, &schema, plan);
	schema.dialect.encoding = plan->dialect.encoding;
	plan->dialect = schema.dialect;
	if (has_values)
		plan->preamble_bytes += schema.preamble.bytes - GZS_MIN(schema.preamble.bytes, earlier);
	else if (!splitter->started)
		plan->preamble_bytes += gzs_preamble_bytes(&schema.dialect, text);
	splitter->settled = settled;
	return GZS_OK;
}

/* Keeps what comes before the first row, for as long as there has been none. */
static void keep_preamble(struct gzs_table_splitter *splitter, const struct view *view, size_t bytes)
{
	const size_t room = sizeof splitter->preamble;
	if (splitter->settled || splitter->preamble_bytes > room)
		return;
	/* A line that is cut in two would be taken for two. */
	const bool fits = view->encoding == GZS_ENCODING_BYTES && bytes <= room - splitter->preamble_bytes && bytes &&
			  view->raw.at[bytes - 1] == '\n';
	if (fits)
		memcpy(splitter->preamble + splitter->preamble_bytes, view->raw.at, bytes);
	splitter->preamble_bytes += fits ? bytes : room + 1;
}

/* Aims at half the rows that a block can code, however short they are. Any past those would be kept as text. */
static size_t limit_rows(const struct gzs_dialect *dialect, struct gzs_span text, size_t limit)
{
	const size_t rows = gzs_table_most_rows(SIZE_MAX - 1, dialect->columns) / 2;
	const size_t unit_bytes = gzs_encoding_unit_bytes(dialect->encoding);
	const size_t bytes = GZS_MIN(text.bytes, ROW_COUNT_BYTES + 4 * (size_t)dialect->columns);
	if (limit <= rows * dialect->columns ||
	    text.bytes * unit_bytes <= GZS_MIN(rows * dialect->columns, SNIFF_UNITS))
		return limit;
	size_t lines = 0;
	for (size_t i = text.bytes - bytes; i < text.bytes; i++)
		lines += text.at[i] == gzs_line_byte(dialect);
	const size_t row_bytes = GZS_MAX(bytes / GZS_MAX(lines, 1), dialect->columns + 1) * unit_bytes;
	return (size_t)GZS_MIN(limit, (uint64_t)row_bytes * rows);
}

/* The length of the block in the view's raw bytes. Sets `whole` to that of its whole rows. */
static size_t find_end(const struct gzs_table_input *input, const struct view *view, const struct gzs_table_plan *plan,
		       size_t *whole)
{
	const size_t limit = limit_rows(&plan->dialect, view->text, input->limit - plan->odd_start);
	if (limit >= view->raw.bytes && input->end)
		return *whole = view->raw.bytes;
	const size_t bytes = GZS_MIN(limit, view->raw.bytes);
	*whole = gzs_rows_whole_bytes(&plan->dialect, view->raw.at, bytes);
	if (bytes == view->raw.bytes && input->flush)
		return bytes;
	return *whole ? *whole : bytes;
}

/* Keeps the start of the row that the block leaves unfinished. */
static enum gzs_status keep_pending(struct gzs_table_splitter *splitter, struct gzs_arena *arena, struct view rest)
{
	GZS_TRY(convert(arena, &rest, GZS_TABLE_PENDING_BYTES + 1));
	if (splitter->pending_bytes < GZS_TABLE_PENDING_BYTES)
		memcpy(splitter->pending + splitter->pending_bytes, rest.text.at,
		       GZS_MIN(rest.text.bytes, GZS_TABLE_PENDING_BYTES - splitter->pending_bytes));
	splitter->pending_bytes = GZS_MIN(splitter->pending_bytes + rest.text.bytes, GZS_TABLE_PENDING_BYTES + 1);
	return GZS_OK;
}

/* The byte that completes a unit may end a row. Returns whether it does. */
static bool complete_unit(struct gzs_table_splitter *splitter, const struct gzs_table_input *input)
{
	const uint8_t unit[2] = {splitter->odd_byte, input->data[0]};
	const unsigned code = gzs_encoding_unit(splitter->last.dialect.encoding, unit, 0);
	if (splitter->pending_bytes < GZS_TABLE_PENDING_BYTES)
		splitter->pending[splitter->pending_bytes++] = (uint8_t)GZS_MIN(code, UINT8_MAX);
	return code == gzs_line_byte(&splitter->last.dialect);
}

/* Sets all of the plan that does not depend on where the block ends. */
static enum gzs_status begin(struct gzs_table_splitter *splitter, struct gzs_arena *arena,
			     const struct gzs_table_input *input, struct view *view, struct gzs_table_plan *plan,
			     bool *is_table)
{
	const struct gzs_table_plan *last = &splitter->last;
	*plan = (struct gzs_table_plan){.dialect = last->dialect,
					.time_column = last->time_column,
					.clock_column = last->clock_column,
					.header_check = last->header_check,
					.begins_in_row = last->ends_in_row,
					.odd_start = splitter->odd_end};
	const enum gzs_encoding looks = gzs_encoding_detect(input->data, input->bytes);
	if (!splitter->started || (!plan->begins_in_row && input->bytes >= 64))
		plan->dialect.encoding = looks;
	*view = (struct view){.encoding = plan->dialect.encoding,
			      .raw = {input->data + plan->odd_start, input->bytes - plan->odd_start}};
	GZS_TRY(convert(arena, view, SNIFF_UNITS));
	if (plan->begins_in_row) {
		const bool ended = plan->odd_start && complete_unit(splitter, input);
		finish_row(splitter, (struct gzs_span){view->text.at, ended ? 0 : view->text.bytes},
			   ended || (input->end && view->complete), plan);
	}
	const struct gzs_span rest = gzs_span_after(view->text, plan->preamble_bytes);
	*is_table = splitter->settled && splitter->checked_bytes;
	if (*is_table)
		return GZS_OK;
	splitter->checked_bytes = input->flush ? 0 : GZS_MIN(input->bytes / LOOK_SHARE, LOOK_MAX_BYTES);
	*is_table = splitter->started && (!rest.bytes || (splitter->settled && gzs_dialect_fits(&plan->dialect, rest)));
	return *is_table ? GZS_OK : detect(splitter, arena, input, rest, input->end && view->complete, plan, is_table);
}

static enum gzs_status split(struct gzs_table_splitter *splitter, struct gzs_arena *arena,
			     const struct gzs_table_input *input, struct gzs_table_plan *plan, size_t *bytes)
{
	struct view view;
	bool is_table;
	GZS_TRY(begin(splitter, arena, input, &view, plan, &is_table));
	if (!is_table)
		return GZS_OK;
	/* A preamble may be longer than a block. */
	if (splitter->preamble_left)
		plan->preamble_bytes = GZS_MAX(plan->preamble_bytes, GZS_MIN(splitter->preamble_left, view.text.bytes));
	size_t whole;
	size_t end = find_end(input, &view, plan, &whole);
	if (input->window_nanos && plan->time_column) {
		const struct gzs_span rows = gzs_span_after(view.text, plan->preamble_bytes);
		struct gzs_span near = {rows.at, GZS_MIN(rows.bytes, 2 * end)};
		size_t inside = gzs_row_clock_window_bytes(&splitter->clock, &plan->dialect, near, input->window_nanos);
		inside = inside < near.bytes ? raw_bytes_of(&view, plan->preamble_bytes + inside) : SIZE_MAX;
		if (inside <= end)
			end = whole = inside;
	}
	const size_t preamble = raw_bytes_of(&view, plan->preamble_bytes);
	const bool row_ended = plan->begins_in_row && !plan->preamble_bytes && plan->odd_start;
	plan->completes_row &= preamble <= end;
	plan->ends_in_row = whole < end || (!end && !row_ended && !(input->end && !view.raw.bytes));
	struct view taken = {.encoding = view.encoding, .raw = {view.raw.at, GZS_MIN(preamble, end)}};
	GZS_TRY(convert(arena, &taken, SIZE_MAX));
	splitter->preamble_left = plan->preamble_bytes - GZS_MIN(plan->preamble_bytes, taken.text.bytes);
	plan->preamble_bytes -= splitter->preamble_left;
	if (whole || row_ended || !plan->begins_in_row)
		splitter->pending_bytes = 0;
	taken.raw = (struct gzs_span){view.raw.at + whole, end - whole};
	GZS_TRY(keep_pending(splitter, arena, taken));
	splitter->odd_end = end % gzs_encoding_unit_bytes(view.encoding);
	splitter->odd_byte = end ? view.raw.at[end - 1] : 0;
	keep_preamble(splitter, &view, end);
	splitter->last = *plan;
	splitter->started = true;
	*bytes = plan->odd_start + end;
	splitter->checked_bytes -= GZS_MIN(splitter->checked_bytes, *bytes);
	return GZS_OK;
}

enum gzs_status gzs_table_split(struct gzs_table_splitter *splitter, struct gzs_work *work,
				const struct gzs_table_input *input, struct gzs_table_plan *plan, size_t *bytes)
{
	const struct gzs_arena_mark mark = work->arena.top;
	*bytes = 0;
	enum gzs_status status = split(splitter, &work->arena, input, plan, bytes);
	gzs_arena_release(&work->arena, mark);
	return status;
}
