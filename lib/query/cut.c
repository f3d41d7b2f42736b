/* Cuts row by row. Whenever the reader of rows stands between two blocks, query/blocks.c may spare it the next. */
#include "query/hints.h"
#include "query/state.h"
#include "stream/metadata.h"

#include <stdio.h>
#include <stdlib.h>

static enum gzs_status put_row(struct gzs_cut *cut)
{
	const struct gzs_rows *rows = cut->rows;
	struct gzs_span bytes = {rows->row.bytes, rows->row.size};
	if (cut->options.columns) {
		cut->made.size = 0;
		gzs_choice_put_row(&cut->choice, rows, &cut->made);
		GZS_TRY(gzs_buffer_status(&cut->made));
		bytes = (struct gzs_span){cut->made.data, cut->made.size};
		if (!bytes.bytes && rows->schema->syntax.format)
			return GZS_OK;
	}
	GZS_TRY(gzs_sink_put(&cut->sink, bytes.at, bytes.bytes));
	if (gzs_schema_is_text(rows->schema) && rows->scanned.bytes == rows->scanned.text.bytes)
		cut->sink.line_end = gzs_line_text(&rows->schema->dialect);
	cut->report.rows++;
	return GZS_OK;
}

static void set_plan(struct gzs_cut *cut)
{
	const struct gzs_schema *schema = cut->rows->schema;
	const struct gzs_table_plan *stored = &cut->rows->feed.section.plan;
	struct gzs_block_plan *plan = &cut->sink.plan;
	*plan = (struct gzs_block_plan){.layout = cut->options.columns ? cut->choice.layout : schema->layout};
	if (!gzs_schema_is_text(schema))
		return;
	plan->syntax = schema->syntax;
	plan->table.dialect = schema->dialect;
	plan->table.dialect.encoding = schema->encoding;
	plan->table.time_column = schema->has_plan ? stored->time_column : 0;
	plan->table.clock_column = schema->has_plan ? stored->clock_column : 0;
	if (cut->options.columns)
		gzs_choice_adapt(&cut->choice, schema, &plan->table);
}

/* The rows that showed the order of day and month may be left out, so that becomes a hint. */
static enum gzs_status begin_stream(struct gzs_cut *cut)
{
	const struct gzs_schema *schema = cut->rows->schema;
	const struct gzs_buffer *given = &cut->rows->feed.reader.metadata;
	const struct gzs_column *time = schema->clock == GZS_TIMES_DATES ? &schema->columns[schema->time_column] : NULL;
	const enum gzs_date_order order = time && time->pattern.order ? time->order : GZS_ORDER_UNKNOWN;
	cut->sink.options.meaning.date_order = order;
	gzs_buffer_clear(&cut->metadata);
	gzs_buffer_put(&cut->metadata, given->data, given->size);
	gzs_buffer_clear(&cut->made);
	gzs_buffer_put(&cut->made, given->data, given->size);
	GZS_TRY(gzs_buffer_status(&cut->metadata));
	GZS_TRY(gzs_buffer_status(&cut->made));
	if (order && gzs_metadata_set(&cut->made, "date-order", gzs_date_order_name(order)) == GZS_NO_MEMORY)
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_hints_adapt(schema, cut->options.columns ? &cut->choice : NULL, &cut->made));
	return gzs_sink_begin(&cut->sink, &cut->made);
}

static bool has_same_names(const struct gzs_schema *schema, const struct gzs_schema *other)
{
	bool same = schema->column_count == other->column_count;
	for (size_t i = 0; same && i < schema->column_count; i++) {
		const char *name = schema->columns[i].name;
		same = name && gzs_schema_find_column(other, name, strlen(name)) != GZS_NO_COLUMN;
	}
	return same;
}

static enum gzs_status put_header(struct gzs_cut *cut)
{
	const struct gzs_schema *schema = cut->rows->schema;
	if (!cut->options.columns)
		return gzs_sink_put_header(&cut->sink, schema->preamble);
	gzs_buffer_clear(&cut->made);
	gzs_choice_put_header(&cut->choice, schema, &cut->made);
	GZS_TRY(gzs_buffer_status(&cut->made));
	const struct gzs_schema *before = &cut->rows->schemas[schema == cut->rows->schemas];
	const struct gzs_span header = {cut->made.data, cut->made.size};
	/* Tables that differ only in the order of their columns go on as one. */
	if (has_same_names(schema, before) &&
	    gzs_span_equal(header, (struct gzs_span){cut->header.data, cut->header.size}))
		return GZS_OK;
	gzs_buffer_clear(&cut->header);
	gzs_buffer_put(&cut->header, header.at, header.bytes);
	GZS_TRY(gzs_buffer_status(&cut->header));
	return gzs_sink_put_header(&cut->sink, header);
}

/* Joined streams of the same table become one, under one header. */
static enum gzs_status begin_section(void *context)
{
	struct gzs_cut *cut = context;
	struct gzs_rows *rows = cut->rows;
	const struct gzs_buffer *metadata = &rows->feed.reader.metadata;
	/* Lines name their own columns, so new ones need no new stream. */
	const enum gzs_line_format format = rows->schema->syntax.format;
	const bool is_new = rows->schema->serial != cut->serial && !(format && format == cut->sink.plan.syntax.format);
	GZS_TRY(gzs_range_resolve(&cut->range, cut->options.from, cut->options.to, rows));
	if (cut->options.columns)
		GZS_TRY(gzs_choice_parse(&cut->choice, cut->options.columns, rows));
	if (gzs_cut_omits_table(cut))
		return GZS_OK;
	if (cut->options.where)
		GZS_TRY(gzs_where_bind(cut->options.where, rows, NULL));
	if (!is_new && gzs_span_equal((struct gzs_span){metadata->data, metadata->size},
				      (struct gzs_span){cut->metadata.data, cut->metadata.size}))
		return GZS_OK;
	GZS_TRY(gzs_sink_end_line(&cut->sink));
	GZS_TRY(gzs_sink_end(&cut->sink));
	cut->serial = rows->schema->serial;
	set_plan(cut);
	GZS_TRY(begin_stream(cut));
	return is_new && gzs_schema_is_text(rows->schema) ? put_header(cut) : GZS_OK;
}

struct gzs_cut *gzs_cut_new(const struct gzs_cut_options *options, gzs_write_fn *write, void *context)
{
	struct gzs_cut *cut = calloc(1, sizeof *cut);
	const struct gzs_rows_options reading = {.input = GZS_ROWS_STREAM,
						 .meaning = options->meaning,
						 .recover = options->recover,
						 .memory_limit = options->memory_limit,
						 .from = options->from,
						 .to = options->to,
						 .is_idle = options->is_idle,
						 .pick = gzs_cut_pick,
						 .frame_context = cut};
	if (!cut || !(cut->rows = gzs_rows_new(&reading, NULL, NULL))) {
		free(cut);
		return NULL;
	}
	cut->options = *options;
	cut->options.last_row = options->last_row ? options->last_row : UINT64_MAX;
	cut->rows->on_section = begin_section;
	gzs_sink_init(&cut->sink, write, context);
	if (options->memory_limit) {
		gzs_sink_limit(&cut->sink, &cut->rows->budget);
		cut->made.budget = cut->payload.budget = cut->batch.arena.budget = &cut->rows->budget;
	}
	return cut;
}

void gzs_cut_free(struct gzs_cut *cut)
{
	if (!cut)
		return;
	gzs_buffer_free(&cut->choice.list);
	gzs_buffer_free(&cut->choice.is_chosen);
	gzs_buffer_free(&cut->made);
	gzs_buffer_free(&cut->payload);
	gzs_buffer_free(&cut->metadata);
	gzs_buffer_free(&cut->header);
	gzs_batch_free(&cut->batch);
	gzs_sink_free(&cut->sink);
	gzs_rows_free(cut->rows);
	free(cut);
}

void gzs_cut_set_input(struct gzs_cut *cut, gzs_read_fn *read, gzs_seek_fn *seek, void *context)
{
	gzs_rows_continue(cut->rows, read, seek, context);
}

enum gzs_status gzs_cut_run(struct gzs_cut *cut, bool *resumable)
{
	struct gzs_rows *rows = cut->rows;
	*resumable = false;
	while (rows->feed.rows < cut->options.last_row) {
		const struct gzs_data_row *row;
		enum gzs_status status = gzs_rows_next(rows, &row);
		*resumable = gzs_rows_can_resume(rows);
		GZS_TRY(status);
		if (!row)
			break;
		bool wanted = false;
		bool unread = false;
		if (row->number >= cut->options.first_row && row->number <= cut->options.last_row &&
		    !gzs_cut_omits_table(cut))
			GZS_TRY(gzs_range_holds_row(&cut->range, rows, &wanted, &unread));
		if (wanted && cut->options.where)
			GZS_TRY(gzs_where_holds_row(cut->options.where, &wanted));
		if (unread && !cut->report.unread_rows++)
			cut->report.first_unread = row->number;
		gzs_cut_pass(cut, wanted ? row->number : 0);
		if (wanted)
			GZS_TRY(gzs_rows_explain(rows, put_row(cut)));
	}
	gzs_cut_pass(cut, cut->last_kept);
	if (!rows->row.table && rows->stray_bytes)
		return gzs_rows_fail(rows, GZS_BAD_ARGUMENT,
				     "holds neither a table of numbers or times nor records, so it has no rows; gz-enc "
				     "-t can say what it holds");
	return GZS_OK;
}

enum gzs_status gzs_cut_flush(struct gzs_cut *cut)
{
	return gzs_rows_explain(cut->rows, gzs_sink_flush(&cut->sink));
}

enum gzs_status gzs_cut_end(struct gzs_cut *cut)
{
	gzs_range_warn_if_missed(&cut->range, cut->rows);
	if (cut->options.columns && cut->rows->feed.rows < cut->options.last_row)
		GZS_TRY(gzs_rows_check_series(cut->rows, cut->options.columns));
	if (!cut->sink.open)
		GZS_TRY(gzs_sink_begin(&cut->sink, &cut->rows->feed.reader.metadata));
	return gzs_rows_explain(cut->rows, gzs_sink_end(&cut->sink));
}

struct gzs_cut_report gzs_cut_report(const struct gzs_cut *cut)
{
	struct gzs_cut_report report = cut->report;
	report.message = gzs_rows_message(cut->rows);
	report.has_only_notes = !cut->rows->feed.rows && cut->rows->notes;
	report.stray_bytes = gzs_rows_stray_bytes(cut->rows);
	return report;
}
