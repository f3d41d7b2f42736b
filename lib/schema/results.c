/* A .res.csv of eWater Source, whose header states what a survey would otherwise guess. */
#include "schema/results.h"

#include "container/res_csv.h"
#include "schema/sample.h"

#include <inttypes.h>

/* Beyond this many series the header is longer than the encoder looks, and too wide to be taken for rows. */
#define OUTLINE_MAX_SERIES 256

static bool may_be_results(const struct gzs_meaning *meaning, struct gzs_span text)
{
	return !meaning->header_line && gzs_res_csv_begins(text);
}

static void state_options(const struct gzs_res_csv *header, uint32_t header_line, struct gzs_meaning *meaning)
{
	meaning->header_line = header_line;
	meaning->separator = (char)header->dialect.separator;
	if (!meaning->decimal && meaning->separator == ',')
		meaning->decimal = '.';
	if (!*meaning->time_column)
		memcpy(meaning->time_column, "1", sizeof "1");
}

void gzs_results_state_options(struct gzs_arena *arena, struct gzs_span text, struct gzs_meaning *meaning)
{
	struct gzs_res_csv header;
	if (may_be_results(meaning, text) && gzs_res_csv_read(arena, text, false, &header) == GZS_OK &&
	    header.count <= OUTLINE_MAX_SERIES)
		state_options(&header, header.heading_line, meaning);
}

/* Widens the window until it has the whole header. Sets `found` if there is a valid one. */
static enum gzs_status find_header(struct gzs_survey_input *input, struct gzs_res_csv *header, bool *found)
{
	enum gzs_status status = GZS_TRUNCATED;
	for (size_t had = 0; status == GZS_TRUNCATED && had < input->window.bytes && had < GZS_RES_CSV_MAX_BYTES;) {
		struct gzs_arena arena = {0};
		had = input->window.bytes;
		status = gzs_res_csv_read(&arena, input->window, input->ended && !input->is_cut, header);
		gzs_arena_free(&arena);
		if (status == GZS_TRUNCATED)
			input->widen(input, 2 * had);
	}
	*found = status == GZS_OK;
	return status == GZS_NO_MEMORY ? status : GZS_OK;
}

/* The input from the line of headings on, which is an ordinary table with one more line, EOH, under its header. */
struct table_input {
	struct gzs_survey_input input;
	struct gzs_survey_input *whole;
	size_t start;
	const struct gzs_meaning *meaning;
};

static void widen_table(struct gzs_survey_input *input, size_t bytes)
{
	struct table_input *table = input->context;
	table->whole->widen(table->whole, table->start + bytes);
	*input = *table->whole;
	input->window = gzs_span_after(input->window, table->start);
	input->widen = widen_table;
	input->context = table;
	input->meaning = table->meaning;
}

static enum gzs_status add_sentinel(struct gzs_schema *schema, double missing)
{
	double *sentinels = gzs_arena_take(&schema->arena, schema->sentinel_count + 1, sizeof *sentinels);
	if (!sentinels)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < schema->sentinel_count; i++)
		sentinels[i] = schema->sentinels[i];
	sentinels[schema->sentinel_count++] = missing;
	schema->sentinels = sentinels;
	return GZS_OK;
}

/* Takes names, units and the missing value from the preamble, if that is such a header. Every series is of doubles. */
static enum gzs_status describe(struct gzs_schema *schema)
{
	struct gzs_res_csv *header = gzs_arena_take(&schema->arena, 1, sizeof *header);
	const enum gzs_status status =
		header ? gzs_res_csv_read(&schema->arena, schema->preamble, true, header) : GZS_NO_MEMORY;
	if (status != GZS_OK || header->count >= schema->column_count)
		return status == GZS_NO_MEMORY ? status : GZS_OK;
	schema->results = header;
	schema->dialect.header_line = header->heading_line;
	for (size_t i = 0; i < header->count; i++) {
		struct gzs_column *column = &schema->columns[i + 1];
		GZS_TRY(gzs_schema_keep_field(schema, header->series[i].name, &column->name));
		if (header->series[i].unit.bytes)
			GZS_TRY(gzs_schema_keep_field(schema, header->series[i].unit, &column->unit));
		if (column->stated || gzs_schema_is_time_part(schema, i + 1))
			continue;
		column->kind = GZS_CELL_REAL;
		column->type = GZS_F64;
		column->is_number = true;
		column->is_all_text = column->refuses_codes = column->is_time = false;
	}
	return header->has_missing ? add_sentinel(schema, header->missing) : GZS_OK;
}

enum gzs_status gzs_results_survey(struct gzs_schema *schema, struct gzs_survey_input *input,
				   const struct gzs_schema *before, size_t *head_bytes, gzs_survey_fn *survey)
{
	struct gzs_res_csv header = {0};
	bool found = false;
	if (may_be_results(input->meaning, input->window))
		GZS_TRY(find_header(input, &header, &found));
	if (!found) {
		GZS_TRY(survey(schema, input, before, head_bytes));
		if (header.expected)
			gzs_schema_doubt(schema, GZS_NO_COLUMN,
					 "read as a plain table, not as a .res.csv: line %" PRIu32 " is not %s",
					 header.line, header.expected);
		/* Rows without a header, as in a later part of a log, take over the preamble of those before them. */
		return schema->column_count && before->results && gzs_span_equal(schema->preamble, before->preamble)
			       ? describe(schema)
			       : GZS_OK;
	}
	struct table_input table = {
		.input.context = &table, .whole = input, .start = header.heading_start, .meaning = &schema->meaning};
	state_options(&header, 1, &schema->meaning);
	widen_table(&table.input, 0);
	GZS_TRY(survey(schema, &table.input, before, head_bytes));
	if (!schema->column_count)
		return GZS_OK;
	*head_bytes = header.bytes;
	schema->preamble = (struct gzs_span){gzs_schema_keep(schema, input->window.at, header.bytes), header.bytes};
	schema->first_line = header.line + 1;
	return schema->preamble.at ? describe(schema) : GZS_NO_MEMORY;
}
