#include "schema/survey.h"

#include "container/npy.h"
#include "schema/value.h"
#include "text/dialect.h"

/* How far to look for the first rows of a table that is very wide or has a long preamble. */
#define SURVEY_MAX_BYTES ((size_t)4 << 20)
/* This many rows must agree with a header about their commas. */
#define COMMA_ROWS 64

static enum gzs_status make_columns(struct gzs_schema *schema, size_t count)
{
	schema->columns = gzs_arena_take_zeroed(&schema->arena, count, sizeof *schema->columns);
	schema->names = gzs_arena_take_zeroed(&schema->arena, count, sizeof *schema->names);
	if (!schema->columns || !schema->names)
		return GZS_NO_MEMORY;
	schema->column_count = count;
	return GZS_OK;
}

/* A copy in the schema's arena, with a NUL after it, or NULL. */
static void *keep(struct gzs_schema *schema, const void *data, size_t bytes)
{
	char *copy = gzs_arena_take_zeroed(&schema->arena, bytes + 1, 1);
	return copy && bytes ? memcpy(copy, data, bytes) : copy;
}

static enum gzs_status name_fields(struct gzs_schema *schema, struct gzs_span lead, const struct gzs_schema *before)
{
	size_t count = schema->column_count;
	const char **names = gzs_arena_take_zeroed(&schema->arena, count, sizeof *names);
	if (!lead.bytes && gzs_schemas_split_alike(schema, before))
		lead = before->preamble;
	schema->preamble = (struct gzs_span){keep(schema, lead.at, lead.bytes), lead.bytes};
	if (!names || !schema->preamble.at)
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_npy_names(&schema->arena, schema->preamble.at, lead.bytes, &schema->layout, names));
	for (size_t i = 0; i < count; i++)
		schema->columns[i].name = names[i];
	return GZS_OK;
}

/* An array is coded in whatever records make it smallest, and only its header says what a row is. */
static void follow_array(struct gzs_schema *schema, const struct gzs_survey_input *input)
{
	struct gzs_npy npy;
	struct gzs_layout row;
	if (!gzs_npy_read(input->window.at, GZS_MIN(input->lead_bytes, input->window.bytes), &npy))
		return;
	bool has_rows = gzs_npy_row(&npy, &row);
	if (has_rows && gzs_layout_equal(&row, &schema->layout))
		return;
	schema->is_regrouped = has_rows && !input->as_stored;
	schema->differs_from_array = !schema->is_regrouped;
	if (schema->is_regrouped)
		schema->layout = row;
}

static enum gzs_status survey_records(struct gzs_schema *schema, struct gzs_survey_input *input,
				      const struct gzs_schema *before)
{
	schema->layout = input->layout;
	input->widen(input, input->lead_bytes);
	follow_array(schema, input);
	GZS_TRY(make_columns(schema, schema->layout.field_count));
	input->widen(input, input->lead_bytes + GZS_SAMPLE_RECORDS * schema->layout.record_bytes);
	size_t lead_bytes = GZS_MIN(input->lead_bytes, input->window.bytes);
	GZS_TRY(name_fields(schema, (struct gzs_span){input->window.at, lead_bytes}, before));
	gzs_schema_sample_records(schema, gzs_span_after(input->window, lead_bytes));
	gzs_schema_choose_time(schema, input);
	return GZS_OK;
}

size_t gzs_survey_whole_bytes(const struct gzs_schema *schema, const struct gzs_survey_input *input)
{
	const struct gzs_span text = input->window;
	if (!gzs_schema_is_text(schema))
		return text.bytes - text.bytes % schema->layout.record_bytes;
	if (!text.bytes || (input->ended && !input->is_cut))
		return text.bytes;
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

/* Whether the first rows have a field for each column, and a number in the key. The very last may be cut short. */
static bool has_full_rows(const struct gzs_dialect *dialect, struct gzs_span text)
{
	for (size_t i = 0; i < COMMA_ROWS && text.bytes; i++) {
		const struct gzs_row row = gzs_row_read(dialect, text, NULL, 0);
		text = gzs_span_after(text, row.bytes);
		if (row.fields != dialect->columns)
			return i && !text.bytes;
		if (!i && gzs_text_look(gzs_row_field(dialect, &row, dialect->key), '.') != GZS_LOOK_NUMBER)
			return false;
	}
	return true;
}

/*
 * Commas between digits pass for decimal marks, as in "1,2" over a short row or in "0 days 00:00:01,5". They separate
 * if the one line above the data is like "time,v", and the rows have as many commas as that.
 */
static void heed_header(struct gzs_schema *schema, struct gzs_span text)
{
	const struct gzs_dialect *found = &schema->dialect;
	struct gzs_dialect commas = {.line_end = found->line_end, .separator = ',', .decimal = '.'};
	if (schema->decimal == ',' || !text.bytes || *text.at == '#' ||
	    (found->separator != GZS_SEPARATOR_NONE && found->separator != GZS_SEPARATOR_BLANKS))
		return;
	const struct gzs_row header = gzs_row_read(&commas, text, NULL, 0);
	if (header.fields < 2 || header.fields > GZS_TABLE_MAX_COLUMNS || header.bytes == text.bytes ||
	    memchr(header.text.at, ' ', header.text.bytes) || gzs_preamble_bytes(found, text) != header.bytes)
		return;
	commas.columns = (uint32_t)header.fields;
	text = gzs_span_after(text, header.bytes);
	commas.key = has_full_rows(&commas, text) ? 0 : commas.columns - 1;
	if (has_full_rows(&commas, text))
		schema->dialect = commas;
}

static bool find_dialect(struct gzs_schema *schema, struct gzs_survey_input *input, const struct gzs_schema *before)
{
	if (input->plan_is_firm && (!schema->decimal || schema->decimal == input->plan->dialect.decimal)) {
		schema->dialect = input->plan->dialect;
		schema->dialect.encoding = GZS_ENCODING_BYTES;
		heed_header(schema, input->window);
		return true;
	}
	for (size_t bytes = GZS_SURVEY_BYTES; bytes <= SURVEY_MAX_BYTES; bytes *= 4) {
		input->widen(input, bytes);
		struct gzs_span text = input->window;
		if (!text.bytes)
			return false;
		/* A few rows without a header are best read as those before them were. */
		if (gzs_schema_is_text(before) && before->column_count && text.bytes < GZS_SURVEY_BYTES) {
			struct gzs_row row = gzs_row_read(&before->dialect, text, NULL, 0);
			schema->dialect = before->dialect;
			if (row.fields == before->dialect.columns && row.fields > 1 &&
			    gzs_row_is_data(&before->dialect, &row))
				return true;
		}
		if (gzs_dialect_detect(text, input->ended, schema->decimal, &schema->dialect)) {
			heed_header(schema, text);
			return true;
		}
		bool has_more = input->plan && input->plan->preamble_bytes < text.bytes;
		if (input->ended)
			return is_bare_header(&schema->dialect, text,
					      input->layout.kind == GZS_LAYOUT_TEXT && !has_more);
	}
	return input->layout.kind == GZS_LAYOUT_TEXT;
}

static size_t find_preamble(const struct gzs_schema *schema, struct gzs_survey_input *input)
{
	for (;;) {
		struct gzs_span text = {input->window.at, gzs_survey_whole_bytes(schema, input)};
		size_t bytes = gzs_preamble_bytes(&schema->dialect, text);
		if (bytes < text.bytes || input->ended || input->window.bytes >= SURVEY_MAX_BYTES)
			return bytes;
		input->widen(input, 2 * input->window.bytes);
	}
}

static enum gzs_status name_columns(struct gzs_schema *schema, struct gzs_span preamble,
				    const struct gzs_schema *before)
{
	if (!gzs_header_names(&schema->dialect, preamble, schema->names) && gzs_schemas_split_alike(schema, before))
		preamble = before->preamble;
	schema->preamble = (struct gzs_span){keep(schema, preamble.at, preamble.bytes), preamble.bytes};
	if (!schema->preamble.at)
		return GZS_NO_MEMORY;
	schema->has_header = gzs_header_names(&schema->dialect, schema->preamble, schema->names);
	struct gzs_buffer name = {0};
	for (size_t i = 0; !name.failed && i < schema->column_count; i++) {
		gzs_buffer_clear(&name);
		gzs_field_to_utf8(schema->names[i], &name);
		if (name.size) {
			schema->columns[i].name = keep(schema, name.data, name.size);
			name.failed |= !schema->columns[i].name;
		}
	}
	enum gzs_status status = gzs_buffer_status(&name);
	gzs_buffer_free(&name);
	return status;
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

/* The first rows, and always the same ones, so that types do not depend on where blocks end. */
static struct gzs_span find_sample(const struct gzs_schema *schema, struct gzs_survey_input *input, size_t head_bytes)
{
	const uint8_t line = gzs_line_byte(&schema->dialect);
	size_t end = head_bytes;
	for (size_t lines = 0; lines < GZS_SAMPLE_LINES && end - head_bytes < SURVEY_MAX_BYTES;) {
		const uint8_t *at = memchr(input->window.at + end, line, input->window.bytes - end);
		const size_t had = input->window.bytes;
		end = at ? (size_t)(at - input->window.at) + 1 : had;
		lines += at != NULL;
		if (!at)
			input->widen(input, had + 1);
		if (!at && input->window.bytes == had)
			break;
	}
	end = GZS_MIN(end, GZS_MAX(gzs_survey_whole_bytes(schema, input), head_bytes));
	return (struct gzs_span){input->window.at + head_bytes, end - head_bytes};
}

static enum gzs_status survey_text(struct gzs_schema *schema, struct gzs_survey_input *input,
				   const struct gzs_schema *before, size_t *head_bytes)
{
	gzs_layout_reset(&schema->layout, GZS_LAYOUT_TEXT);
	schema->encoding = input->encoding;
	schema->decimal = (uint8_t)schema->meaning.decimal;
	if (!find_dialect(schema, input, before))
		return GZS_OK;
	GZS_TRY(make_columns(schema, schema->dialect.columns));
	*head_bytes = find_preamble(schema, input);
	const struct gzs_span preamble = {input->window.at, *head_bytes};
	GZS_TRY(name_columns(schema, preamble, before));
	schema->first_line = 1 + gzs_schema_count_lines(schema, preamble);
	const struct gzs_span sample = find_sample(schema, input, *head_bytes);
	GZS_TRY(gzs_schema_sample_text(schema, sample));
	schema->has_plan = input->plan && gzs_dialects_split_alike(&input->plan->dialect, &schema->dialect);
	schema->is_aligned = schema->dialect.separator == GZS_SEPARATOR_BLANKS;
	gzs_schema_align_names(schema, sample);
	gzs_schema_choose_time(schema, input);
	if (gzs_schemas_alike(schema, before))
		inherit_answers(schema, before);
	return gzs_schema_settle_ambiguity(schema, input, *head_bytes);
}

enum gzs_status gzs_schema_survey(struct gzs_schema *schema, struct gzs_survey_input *input,
				  const struct gzs_schema *before, size_t *head_bytes)
{
	*schema = (struct gzs_schema){
		.meaning = *input->meaning, .time_column = GZS_NO_COLUMN, .clock_column = GZS_NO_COLUMN};
	*head_bytes = 0;
	if (input->layout.kind != GZS_LAYOUT_RECORDS)
		return input->window.bytes ? survey_text(schema, input, before, head_bytes) : GZS_OK;
	const enum gzs_status status = survey_records(schema, input, before);
	*head_bytes = GZS_MIN(input->lead_bytes, input->window.bytes);
	return status;
}
