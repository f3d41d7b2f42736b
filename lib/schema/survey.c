#include "schema/sample.h"

#include "schema/declared.h"
#include "schema/line.h"
#include "schema/records.h"
#include "schema/results.h"
#include "schema/value.h"
#include "text/dialect.h"

/* How far to look for the first rows of a table that is very wide or has a long preamble. */
#define SURVEY_MAX_BYTES ((size_t)4 << 20)
/* The top of a table is widened until it has this many lines. */
#define LEAST_LINES 16
/* Where only one column can be the time, the encoder looks at no more rows than this. */
#define QUICK_ROWS 12
/* Line ends are counted in pieces of whole vectors, whose count fits a byte. */
#define PIECE_BYTES 224

enum gzs_status gzs_schema_make_columns(struct gzs_schema *schema, size_t count)
{
	schema->columns = gzs_arena_take_zeroed(&schema->arena, count, sizeof *schema->columns);
	schema->names = gzs_arena_take_zeroed(&schema->arena, count, sizeof *schema->names);
	if (!schema->columns || !schema->names)
		return GZS_NO_MEMORY;
	schema->column_count = count;
	return GZS_OK;
}

void *gzs_schema_keep(struct gzs_schema *schema, const void *data, size_t bytes)
{
	char *copy = gzs_arena_take_zeroed(&schema->arena, bytes + 1, 1);
	return copy && bytes ? memcpy(copy, data, bytes) : copy;
}

enum gzs_status gzs_schema_keep_field(struct gzs_schema *schema, struct gzs_span field, const char **text)
{
	struct gzs_buffer made = {0};
	gzs_field_to_utf8(field, &made);
	*text = made.size ? gzs_schema_keep(schema, made.data, made.size) : NULL;
	const bool failed = made.failed || (made.size && !*text);
	gzs_buffer_free(&made);
	return failed ? GZS_NO_MEMORY : GZS_OK;
}

size_t gzs_survey_whole_bytes(const struct gzs_schema *schema, const struct gzs_survey_input *input)
{
	const struct gzs_span text = input->window;
	if (!gzs_schema_is_text(schema))
		return text.bytes - text.bytes % schema->layout.record_bytes;
	if (!text.bytes || (input->ended && !input->is_cut))
		return text.bytes;
	if (schema->syntax.format)
		return gzs_lines_whole_bytes(text);
	if (input->at_row_end && text.at[text.bytes - 1] == gzs_line_byte(&schema->dialect))
		return text.bytes;
	return gzs_rows_whole_bytes(&schema->dialect, text.at, text.bytes);
}

/* Text without values is a header whose rows are still to come, if it is one line or is known to be no more. */
static bool is_bare_header(struct gzs_dialect *dialect, struct gzs_span text, bool known)
{
	struct gzs_dialect tried = {.line_end = dialect->line_end, .decimal = '.'};
	struct gzs_row row = gzs_row_read(&tried, text, NULL, 0);
	if ((row.bytes < text.bytes && !known) || memchr(text.at, 0, text.bytes) || row.bytes == row.text.bytes)
		return false;
	if (dialect->columns < 2)
		gzs_dialect_from_header(text, dialect);
	dialect->columns = GZS_MIN(dialect->columns, GZS_TABLE_MAX_COLUMNS);
	return true;
}

/*
 * The top of a table: always the same text, so that no answer depends on where blocks end. Only the last line of the
 * whole input may lack its end.
 */
struct top {
	size_t bytes;
	size_t lines;
	bool is_all;
};

GZS_INLINE size_t pass_pieces_loop(const uint8_t *text, size_t bytes, size_t most_lines, size_t *lines)
{
	size_t at = 0;
	for (; bytes - at >= PIECE_BYTES; at += PIECE_BYTES) {
		uint8_t count = 0;
		for (size_t i = 0; i < PIECE_BYTES; i++)
			count = (uint8_t)(count + (text[at + i] == '\n'));
		if (*lines + count >= most_lines)
			break;
		*lines += count;
	}
	return at;
}
/* Adds the line ends of whole pieces to `lines`, while that stays below `most_lines`. Returns the bytes passed. */
GZS_KERNEL(size_t, pass_pieces, (const uint8_t *text, size_t bytes, size_t most_lines, size_t *lines),
	   (text, bytes, most_lines, lines))

static struct top find_top(struct gzs_survey_input *input, size_t scale)
{
	const size_t most_bytes = GZS_SURVEY_BYTES * scale;
	struct top top = {0};
	for (size_t searched = 0; top.lines < GZS_SAMPLE_LINES * scale;) {
		const size_t had = GZS_MIN(input->window.bytes, most_bytes);
		searched += pass_pieces(gzs_kernels_select(), input->window.at + searched, had - searched,
					GZS_SAMPLE_LINES * scale, &top.lines);
		const uint8_t *at = memchr(input->window.at + searched, '\n', had - searched);
		searched = at ? (size_t)(at - input->window.at) + 1 : had;
		top.bytes = searched;
		top.lines += at != NULL;
		if (!at && had < most_bytes)
			input->widen(input, had + 1);
		if (!at && GZS_MIN(input->window.bytes, most_bytes) == had)
			break;
	}
	top.is_all = top.bytes == input->window.bytes && top.bytes < most_bytes && top.lines < GZS_SAMPLE_LINES * scale;
	return top;
}

/* The whole rows of the top. */
static struct gzs_span rows_of(const struct gzs_schema *schema, const struct gzs_survey_input *input, struct top top)
{
	const size_t bytes = top.is_all ? gzs_survey_whole_bytes(schema, input)
					: gzs_rows_whole_bytes(&schema->dialect, input->window.at, top.bytes);
	return (struct gzs_span){input->window.at, bytes};
}

/*
 * Rows without a header, such as those of a shard, are split as the encoder or an earlier table split them, since that
 * may have seen one.
 */
static const struct gzs_dialect *known_dialect(const struct gzs_survey_input *input, const struct gzs_schema *before)
{
	const struct gzs_meaning *meaning = input->meaning;
	if (meaning->separator || meaning->header_line)
		return NULL;
	if (input->plan_is_firm && !input->plan->preamble_bytes &&
	    (!meaning->decimal || (uint8_t)meaning->decimal == input->plan->dialect.decimal))
		return &input->plan->dialect;
	if (!before || !gzs_schema_is_text(before) || before->syntax.format || !before->column_count)
		return NULL;
	const struct gzs_row row = gzs_row_read(&before->dialect, input->window, NULL, 0);
	const bool fits =
		row.fields == before->dialect.columns && row.fields > 1 && gzs_row_is_data(&before->dialect, &row);
	struct gzs_row header;
	const struct gzs_span top = {input->window.at, GZS_MIN(input->window.bytes, GZS_SURVEY_BYTES)};
	return fits && !gzs_header_find(&before->dialect,
					(struct gzs_span){top.at, gzs_preamble_bytes(&before->dialect, top)}, &header)
		       ? &before->dialect
		       : NULL;
}

/* Returns whether the text is a table. Sets `rows` to its top, of which `head_bytes` come before the first row. */
static bool find_dialect(struct gzs_schema *schema, struct gzs_survey_input *input, const struct gzs_schema *before,
			 struct gzs_span *rows, size_t *head_bytes)
{
	for (size_t scale = 1;; scale *= 4) {
		const struct top top = find_top(input, scale);
		const struct gzs_span text = {input->window.at, top.bytes};
		const struct gzs_dialect *known = known_dialect(input, before);
		const bool is_last = top.is_all || GZS_SURVEY_BYTES * scale >= SURVEY_MAX_BYTES;
		bool is_table = gzs_dialect_detect(text, top.is_all && input->ended, input->meaning, &schema->dialect);
		if (known && !(is_table && gzs_dialects_split_alike(known, &schema->dialect))) {
			schema->dialect = *known;
			schema->dialect.encoding = GZS_ENCODING_BYTES;
			schema->dialect.header_line = 0;
			is_table = true;
		} else if (!is_table && is_last) {
			if (!before)
				return false;
			const bool is_text = input->layout.kind == GZS_LAYOUT_TEXT;
			const bool has_more = input->plan && input->plan->preamble_bytes < text.bytes;
			is_table = top.is_all ? is_bare_header(&schema->dialect, text, is_text && !has_more) : is_text;
		}
		if (is_table) {
			*rows = rows_of(schema, input, top);
			*head_bytes = gzs_preamble_bytes(&schema->dialect, *rows);
		}
		/* The encoder takes text that starts as no table for none, and saves itself a longer look. */
		if (!is_table && !before && scale > 1)
			return false;
		/* Titles and comments must not have had most of the say. */
		if (is_last || (is_table && *head_bytes <= rows->bytes / 2 &&
				(top.lines >= LEAST_LINES || gzs_schema_count_lines(schema, *rows) >= LEAST_LINES)))
			return is_table;
	}
}

/* A reader starts with the first table, however short. To the encoder that is only text above the one that matters. */
static void go_to_first_table(struct gzs_schema *schema, struct gzs_span *rows, size_t *head_bytes)
{
	for (size_t bytes;
	     (bytes = gzs_earlier_table_bytes(&schema->dialect, (struct gzs_span){rows->at, *head_bytes}));) {
		struct gzs_dialect dialect;
		if (!gzs_dialect_detect((struct gzs_span){rows->at, bytes}, true, &schema->meaning, &dialect))
			return;
		schema->dialect = dialect;
		rows->bytes = bytes;
		*head_bytes = gzs_preamble_bytes(&dialect, *rows);
	}
}

static enum gzs_status name_columns(struct gzs_schema *schema, struct gzs_span preamble,
				    const struct gzs_schema *before)
{
	if (!gzs_header_names(&schema->dialect, preamble, schema->names) && before &&
	    gzs_schemas_split_alike(schema, before))
		preamble = before->preamble;
	schema->preamble = (struct gzs_span){gzs_schema_keep(schema, preamble.at, preamble.bytes), preamble.bytes};
	if (!schema->preamble.at)
		return GZS_NO_MEMORY;
	schema->has_header = gzs_header_names(&schema->dialect, schema->preamble, schema->names);
	for (size_t i = 0; i < schema->column_count; i++)
		GZS_TRY(gzs_schema_keep_field(schema, schema->names[i], &schema->columns[i].name));
	return GZS_OK;
}

static void inherit_answers(struct gzs_schema *schema, const struct gzs_schema *before)
{
	schema->decimal = schema->decimal ? schema->decimal : before->decimal;
	for (size_t i = 0; i < schema->column_count; i++) {
		struct gzs_column *column = &schema->columns[i];
		if (before->columns[i].order && column->open_orders >> before->columns[i].order & 1) {
			column->pattern = before->columns[i].pattern;
			column->order = before->columns[i].order;
			column->open_orders = 0;
		}
	}
}

static enum gzs_status outline_declared(struct gzs_schema *schema, struct gzs_survey_input *input, size_t *head_bytes,
					struct gzs_row_sample *sample)
{
	struct gzs_span rows = {0};
	schema->dialect = (struct gzs_dialect){.separator = ',', .decimal = schema->decimal = '.', .is_exact = true};
	for (size_t scale = 1; !rows.bytes && GZS_SURVEY_BYTES * scale <= SURVEY_MAX_BYTES; scale *= 4)
		rows = rows_of(schema, input, find_top(input, scale));
	*head_bytes = 0;
	if (!rows.bytes)
		return GZS_OK;
	const struct gzs_row first = gzs_row_read(&schema->dialect, rows, NULL, 0);
	schema->dialect.columns = (uint32_t)GZS_MIN(first.fields, GZS_TABLE_MAX_COLUMNS);
	GZS_TRY(gzs_schema_make_columns(schema, schema->dialect.columns));
	GZS_TRY(gzs_schema_declare_names(schema, (struct gzs_span){rows.at, first.bytes}));
	*head_bytes = schema->preamble.bytes;
	schema->first_line = 1 + gzs_schema_count_lines(schema, schema->preamble);
	schema->has_plan = input->plan && gzs_dialects_split_alike(&input->plan->dialect, &schema->dialect);
	GZS_TRY(gzs_sample_take(schema, gzs_span_after(rows, *head_bytes), GZS_SAMPLE_ROWS, sample));
	GZS_TRY(gzs_schema_take_options(schema));
	GZS_TRY(gzs_schema_declare_types(schema, sample));
	gzs_schema_choose_time(schema, input, sample);
	return GZS_OK;
}

/* All that the encoder and the readers must agree on. `before` is NULL for the encoder. */
static enum gzs_status outline_text(struct gzs_schema *schema, struct gzs_survey_input *input,
				    const struct gzs_schema *before, size_t *head_bytes, struct gzs_row_sample *sample)
{
	struct gzs_span rows;
	gzs_layout_reset(&schema->layout, GZS_LAYOUT_TEXT);
	schema->encoding = input->encoding;
	schema->decimal = (uint8_t)schema->meaning.decimal;
	if (gzs_meaning_declares(&schema->meaning))
		return outline_declared(schema, input, head_bytes, sample);
	if (!find_dialect(schema, input, before, &rows, head_bytes)) {
		*head_bytes = 0;
		return GZS_OK;
	}
	if (before)
		go_to_first_table(schema, &rows, head_bytes);
	const struct gzs_span preamble = {rows.at, *head_bytes};
	GZS_TRY(gzs_schema_make_columns(schema, schema->dialect.columns));
	GZS_TRY(name_columns(schema, preamble, before));
	schema->first_line = 1 + gzs_schema_count_lines(schema, preamble);
	schema->has_plan = input->plan && gzs_dialects_split_alike(&input->plan->dialect, &schema->dialect);
	schema->is_aligned = schema->dialect.separator == GZS_SEPARATOR_BLANKS;
	rows = gzs_span_after(rows, *head_bytes);
	GZS_TRY(gzs_sample_take(schema, rows, before ? GZS_SAMPLE_ROWS : QUICK_ROWS, sample));
	if (!before && gzs_sample_has_rival_times(schema, sample))
		GZS_TRY(gzs_sample_take(schema, rows, GZS_SAMPLE_ROWS, sample));
	gzs_schema_align_names(schema, sample);
	GZS_TRY(gzs_schema_take_options(schema));
	if (!schema->decimal)
		gzs_schema_sample_decimal(schema, sample);
	gzs_schema_choose_time(schema, input, sample);
	return GZS_OK;
}

static void doubt_preamble(struct gzs_schema *schema)
{
	struct gzs_row last = {0};
	for (struct gzs_span text = schema->preamble; text.bytes; text = gzs_span_after(text, last.bytes))
		last = gzs_row_read(&schema->dialect, text, NULL, 0);
	if (schema->has_header && last.bytes && schema->names->at < last.text.at &&
	    gzs_row_says_total(&schema->dialect, &last) &&
	    gzs_text_look(gzs_row_field(&schema->dialect, &last, last.fields - 1), schema->dialect.decimal) ==
		    GZS_LOOK_NUMBER)
		gzs_schema_doubt(schema, GZS_NO_COLUMN, "left out '%.*s', as a total is no row of data",
				 (int)GZS_MIN(last.text.bytes, 60), (const char *)last.text.at);
	if (schema->dialect.header_line == GZS_HEADER_NONE && last.bytes && gzs_schema_has_words(schema, last.text))
		gzs_schema_doubt(schema, GZS_NO_COLUMN, "left out '%.*s' and any line above it, as it has no values",
				 (int)GZS_MIN(last.text.bytes, 60), (const char *)last.text.at);
	if (schema->column_count > 1 && !schema->dialect.is_exact &&
	    gzs_row_is_commented_out(&schema->dialect, &last) &&
	    (schema->dialect.key_is_time || schema->names->at < last.text.at))
		gzs_schema_doubt(schema, GZS_NO_COLUMN, "left out '%.*s' and any line like it, as # starts a comment",
				 (int)GZS_MIN(last.text.bytes, 60), (const char *)last.text.at);
}

/* JSON or XML on one line would pass for a header with no rows under it. */
static bool is_document(struct gzs_survey_input *input)
{
	struct gzs_span rest = input->window;
	const struct gzs_span line = gzs_line_start(gzs_line_take(&rest));
	if (input->meaning->separator || input->meaning->header_line || input->meaning->declarations || rest.bytes ||
	    line.bytes < 2)
		return false;
	if (*line.at == '{' || *line.at == '<' || (*line.at == '[' && (line.at[1] == '{' || line.at[1] == '[')))
		return true;
	return gzs_text_is_one_line_document(input->window);
}

static enum gzs_status survey_text(struct gzs_schema *schema, struct gzs_survey_input *input,
				   const struct gzs_schema *before, size_t *head_bytes)
{
	struct gzs_row_sample sample;
	GZS_TRY(gzs_schema_survey_lines(schema, input, before));
	if (schema->syntax.format || is_document(input))
		return GZS_OK;
	GZS_TRY(outline_text(schema, input, before, head_bytes, &sample));
	if (!schema->column_count)
		return GZS_OK;
	doubt_preamble(schema);
	GZS_TRY(gzs_schema_settle_types(schema, &sample));
	if (gzs_schemas_alike(schema, before))
		inherit_answers(schema, before);
	return gzs_schema_settle_ambiguity(schema, input, *head_bytes);
}

static void stay(struct gzs_survey_input *input, size_t bytes)
{
	(void)input, (void)bytes;
}

enum gzs_status gzs_schema_outline(struct gzs_schema *schema, struct gzs_arena *arena, struct gzs_span text, bool whole,
				   const struct gzs_meaning *meaning)
{
	struct gzs_survey_input input = {.window = text, .ended = whole, .widen = stay, .meaning = meaning};
	struct gzs_row_sample sample;
	size_t head_bytes;
	*schema = (struct gzs_schema){
		.meaning = *meaning, .time_column = GZS_NO_COLUMN, .clock_column = GZS_NO_COLUMN, .arena = *arena};
	gzs_results_state_options(&schema->arena, text, &schema->meaning);
	input.meaning = &schema->meaning;
	const enum gzs_status status = outline_text(schema, &input, NULL, &head_bytes, &sample);
	*arena = schema->arena;
	return status;
}

enum gzs_status gzs_schema_survey(struct gzs_schema *schema, struct gzs_survey_input *input,
				  const struct gzs_schema *before, size_t *head_bytes)
{
	*schema = (struct gzs_schema){
		.meaning = *input->meaning, .time_column = GZS_NO_COLUMN, .clock_column = GZS_NO_COLUMN};
	*head_bytes = 0;
	if (input->layout.kind != GZS_LAYOUT_RECORDS)
		return input->window.bytes ? gzs_results_survey(schema, input, before, head_bytes, survey_text)
					   : GZS_OK;
	const enum gzs_status status = gzs_records_survey(schema, input, before);
	*head_bytes = GZS_MIN(input->lead_bytes, input->window.bytes);
	return status;
}
