/* Finds the columns of a section, and their names. */
#include "schema/schema.h"

#include "container/npy.h"
#include "schema/value.h"
#include "text/dialect.h"

#define SURVEY_BYTES ((size_t)256 << 10)
/* How far to look for the first rows of a table that is very wide or has a long preamble. */
#define SURVEY_MAX_BYTES ((size_t)4 << 20)
/* A line is compared with this much of the preamble's end. */
#define REPEATED_BYTES 4096
/* This many rows must agree with a header about their commas. */
#define COMMA_ROWS 64

static enum gzs_status make_columns(struct gzs_schema *schema, size_t count)
{
	schema->columns = gzs_arena_take_zeroed(&schema->arena, count, sizeof *schema->columns);
	schema->details = gzs_arena_take_zeroed(&schema->arena, count, sizeof *schema->details);
	schema->names = gzs_arena_take_zeroed(&schema->arena, count, sizeof *schema->names);
	if (!schema->columns || !schema->details || !schema->names)
		return GZS_NO_MEMORY;
	schema->table.columns = schema->columns;
	schema->table.column_count = count;
	return GZS_OK;
}

/* A copy in the schema's arena, with a NUL after it, or NULL. */
static void *keep(struct gzs_schema *schema, const void *data, size_t bytes)
{
	char *copy = gzs_arena_take_zeroed(&schema->arena, bytes + 1, 1);
	return copy && bytes ? memcpy(copy, data, bytes) : copy;
}

static bool same_shape(const struct gzs_schema *a, const struct gzs_schema *b)
{
	return a->table.column_count == b->table.column_count && gzs_layout_equal(&a->layout, &b->layout) &&
	       a->encoding == b->encoding && gzs_dialects_split_alike(&a->dialect, &b->dialect);
}

bool gzs_schemas_alike(const struct gzs_schema *a, const struct gzs_schema *b)
{
	bool alike = same_shape(a, b);
	for (size_t i = 0; alike && i < a->table.column_count; i++) {
		const char *name = a->columns[i].name;
		alike = name && b->columns[i].name ? !strcmp(name, b->columns[i].name) : name == b->columns[i].name;
	}
	return alike;
}

static enum gzs_status name_fields(struct gzs_schema *schema, struct gzs_span lead, const struct gzs_schema *before)
{
	size_t count = schema->table.column_count;
	const char **names = gzs_arena_take_zeroed(&schema->arena, count, sizeof *names);
	if (!lead.bytes && same_shape(schema, before))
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
static void follow_array(struct gzs_schema *schema, const struct gzs_feed *feed)
{
	struct gzs_npy npy;
	struct gzs_layout row;
	if (!gzs_npy_read(feed->window.at, GZS_MIN(feed->section.lead_bytes, feed->window.left), &npy))
		return;
	bool has_rows = gzs_npy_row(&npy, &row);
	if (has_rows && gzs_layout_equal(&row, &schema->layout))
		return;
	schema->is_regrouped = has_rows && !feed->options->as_stored;
	schema->table.differs_from_array = !schema->is_regrouped;
	if (schema->is_regrouped)
		schema->layout = row;
}

static enum gzs_status survey_records(struct gzs_schema *schema, struct gzs_feed *feed, const struct gzs_schema *before)
{
	schema->layout = feed->section.layout;
	gzs_feed_want(feed, feed->section.lead_bytes);
	follow_array(schema, feed);
	GZS_TRY(make_columns(schema, schema->layout.field_count));
	gzs_feed_want(feed, feed->section.lead_bytes + GZS_SAMPLE_RECORDS * schema->layout.record_bytes);
	size_t lead_bytes = GZS_MIN(feed->section.lead_bytes, feed->window.left);
	GZS_TRY(name_fields(schema, (struct gzs_span){feed->window.at, lead_bytes}, before));
	gzs_source_drop(&feed->window, lead_bytes);
	gzs_schema_sample_records(schema, gzs_feed_text(feed));
	gzs_schema_choose_time(schema, feed);
	return GZS_OK;
}

size_t gzs_schema_whole_bytes(const struct gzs_schema *schema, const struct gzs_feed *feed)
{
	struct gzs_span text = gzs_feed_text(feed);
	if (!gzs_schema_is_text(schema))
		return text.bytes - text.bytes % schema->layout.record_bytes;
	/* After a failure, a last row without its end may have lost more than that. */
	if (!text.bytes || (feed->section.ended && feed->failure == GZS_OK))
		return text.bytes;
	if (feed->section.at_row_end && text.at[text.bytes - 1] == gzs_line_byte(&schema->dialect))
		return text.bytes;
	return gzs_rows_whole_bytes(&schema->dialect, text.at, text.bytes);
}

size_t gzs_schema_count_lines(const struct gzs_schema *schema, struct gzs_span text)
{
	const uint8_t line = gzs_line_byte(&schema->dialect);
	size_t lines = 0;
	for (const uint8_t *at; text.bytes && (at = memchr(text.at, line, text.bytes)); lines++)
		text = gzs_span_after(text, (size_t)(at - text.at) + 1);
	return lines;
}

bool gzs_schema_has_words(const struct gzs_schema *schema, struct gzs_span line)
{
	line = gzs_span_after(line, gzs_bom_bytes(line.at, line.bytes));
	for (size_t i = 0; i < line.bytes && *line.at != '#'; i++)
		if (line.at[i] > ' ' && line.at[i] != '"' && line.at[i] != schema->dialect.separator)
			return true;
	return false;
}

bool gzs_schema_repeats_preamble(const struct gzs_schema *schema, struct gzs_span line)
{
	struct gzs_span text = schema->preamble;
	line = gzs_span_after(line, gzs_bom_bytes(line.at, line.bytes));
	text = gzs_span_after(text, text.bytes - GZS_MIN(text.bytes, line.bytes + REPEATED_BYTES));
	text = gzs_span_after(text, gzs_bom_bytes(text.at, text.bytes));
	while (text.bytes) {
		struct gzs_row row = gzs_row_read(&schema->dialect, text, NULL, 0);
		if (gzs_span_equal(row.text, line))
			return true;
		text = gzs_span_after(text, row.bytes);
	}
	return false;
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

static bool find_dialect(struct gzs_schema *schema, struct gzs_feed *feed, const struct gzs_schema *before)
{
	const struct gzs_section *section = &feed->section;
	if (section->plan_is_firm && (!schema->decimal || schema->decimal == section->plan.dialect.decimal)) {
		schema->dialect = section->plan.dialect;
		schema->dialect.encoding = GZS_ENCODING_BYTES;
		heed_header(schema, gzs_feed_text(feed));
		return true;
	}
	for (size_t bytes = SURVEY_BYTES; bytes <= SURVEY_MAX_BYTES; bytes *= 4) {
		gzs_feed_want(feed, bytes);
		struct gzs_span text = gzs_feed_text(feed);
		if (!text.bytes)
			return false;
		/* A few rows without a header are best read as those before them were. */
		if (gzs_schema_is_text(before) && before->table.column_count && text.bytes < SURVEY_BYTES) {
			struct gzs_row row = gzs_row_read(&before->dialect, text, NULL, 0);
			schema->dialect = before->dialect;
			if (row.fields == before->dialect.columns && row.fields > 1 &&
			    gzs_row_is_data(&before->dialect, &row))
				return true;
		}
		if (gzs_dialect_detect(text, section->ended, schema->decimal, &schema->dialect)) {
			heed_header(schema, text);
			return true;
		}
		bool has_more = section->has_plan && section->plan.preamble_bytes < text.bytes;
		if (section->ended)
			return is_bare_header(&schema->dialect, text,
					      section->layout.kind == GZS_LAYOUT_TEXT && !has_more);
	}
	return section->layout.kind == GZS_LAYOUT_TEXT;
}

static size_t find_preamble(const struct gzs_schema *schema, struct gzs_feed *feed)
{
	for (;;) {
		struct gzs_span text = {feed->window.at, gzs_schema_whole_bytes(schema, feed)};
		size_t bytes = gzs_preamble_bytes(&schema->dialect, text);
		if (bytes < text.bytes || feed->section.ended || feed->window.left >= SURVEY_MAX_BYTES)
			return bytes;
		gzs_feed_want(feed, 2 * feed->window.left);
	}
}

static enum gzs_status name_columns(struct gzs_schema *schema, struct gzs_span preamble,
				    const struct gzs_schema *before)
{
	if (!gzs_header_names(&schema->dialect, preamble, schema->names) && same_shape(schema, before))
		preamble = before->preamble;
	schema->preamble = (struct gzs_span){keep(schema, preamble.at, preamble.bytes), preamble.bytes};
	if (!schema->preamble.at)
		return GZS_NO_MEMORY;
	schema->has_header = gzs_header_names(&schema->dialect, schema->preamble, schema->names);
	struct gzs_buffer name = {0};
	for (size_t i = 0; !name.failed && i < schema->table.column_count; i++) {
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
	for (size_t i = 0; i < schema->table.column_count; i++) {
		struct gzs_schema_column *column = &schema->details[i];
		if (before->details[i].order && column->open_orders >> before->details[i].order & 1) {
			column->pattern = before->details[i].pattern;
			column->order = before->details[i].order;
			column->open_orders = 0;
		}
	}
}

static enum gzs_status survey_text(struct gzs_schema *schema, struct gzs_feed *feed, const struct gzs_schema *before)
{
	const struct gzs_section *section = &feed->section;
	const struct gzs_meaning *meaning = &feed->meaning;
	gzs_layout_reset(&schema->layout, GZS_LAYOUT_TEXT);
	while (!section->plan_is_firm && !section->ended && feed->window.left < SURVEY_BYTES)
		gzs_feed_want(feed, feed->window.left + 1);
	schema->encoding = section->plan_is_firm ? section->plan.dialect.encoding
						 : gzs_encoding_detect(feed->window.at, feed->window.left);
	schema->decimal = (uint8_t)meaning->decimal;
	gzs_feed_set_encoding(feed, schema->encoding);
	if (!find_dialect(schema, feed, before))
		return GZS_OK;
	GZS_TRY(make_columns(schema, schema->dialect.columns));
	size_t preamble_bytes = find_preamble(schema, feed);
	GZS_TRY(name_columns(schema, (struct gzs_span){feed->window.at, preamble_bytes}, before));
	schema->first_line = 1 + gzs_schema_count_lines(schema, (struct gzs_span){feed->window.at, preamble_bytes});
	gzs_source_drop(&feed->window, preamble_bytes);
	GZS_TRY(gzs_schema_sample_text(schema, (struct gzs_span){feed->window.at, gzs_schema_whole_bytes(schema, feed)},
				       meaning));
	schema->has_plan = section->has_plan && gzs_dialects_split_alike(&section->plan.dialect, &schema->dialect);
	gzs_schema_align_names(schema, gzs_feed_text(feed));
	gzs_schema_choose_time(schema, feed);
	if (gzs_schemas_alike(schema, before))
		inherit_answers(schema, before);
	return gzs_schema_settle_doubts(schema, feed);
}

enum gzs_status gzs_schema_survey(struct gzs_schema *schema, struct gzs_feed *feed, const struct gzs_schema *before)
{
	*schema = (struct gzs_schema){
		.table = {.layout = &schema->layout, .time_column = GZS_NO_COLUMN, .clock_column = GZS_NO_COLUMN}};
	if (feed->section.layout.kind == GZS_LAYOUT_RECORDS)
		return survey_records(schema, feed, before);
	return feed->window.left ? survey_text(schema, feed, before) : GZS_OK;
}
