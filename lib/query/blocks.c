/* What a cut can do with a block without reading its rows. */
#include "block/table/part.h"
#include "query/state.h"
#include "scan/stored.h"

/* `wanted` is all of the block, and it has been dealt with. */
static void mark_taken(struct gzs_cut *cut, struct gzs_row_run *wanted)
{
	gzs_cut_pass(cut, cut->rows->feed.rows + wanted->end);
	cut->report.rows += wanted->end;
	wanted->end = 0;
}

static void skip_block(struct gzs_cut *cut, struct gzs_row_run *wanted)
{
	wanted->end = 0;
	cut->report.blocks_skipped++;
	gzs_cut_pass(cut, 0);
}

static enum gzs_status copy_block(struct gzs_cut *cut, const struct gzs_frame *frame, const uint8_t *payload)
{
	const struct gzs_reader *reader = &cut->rows->feed.reader;
	cut->report.blocks_copied++;
	return gzs_sink_copy(&cut->sink, frame, payload,
			     payload == reader->payload ? gzs_reader_ranges(reader) : (struct gzs_span){0});
}

static enum gzs_status take_records(struct gzs_cut *cut, struct gzs_row_run *wanted)
{
	struct gzs_feed *feed = &cut->rows->feed;
	struct gzs_records records;
	GZS_TRY(gzs_feed_blame(feed, gzs_feed_open_records(feed, &records)));
	if (records.lead_bytes || records.tail_bytes || !gzs_layout_equal(&records.layout, &cut->rows->schema->layout))
		return GZS_OK;
	mark_taken(cut, wanted);
	if (!cut->options.columns)
		return copy_block(cut, &feed->reader.frame, feed->reader.payload);
	gzs_buffer_clear(&cut->made);
	GZS_TRY(gzs_feed_blame(feed, gzs_choice_put_records(&cut->choice, &feed->work, &records, &cut->made)));
	return gzs_sink_put(&cut->sink, cut->made.data, cut->made.size);
}

/* Whether each line after the head is a data row with a line end. Edits for ragged rows do no harm to that. */
static bool has_rows_only(const struct gzs_table *table)
{
	const uint8_t line = gzs_line_byte(&table->plan.dialect);
	for (size_t i = 0; i < table->edit_count; i++) {
		struct gzs_span text = table->edits[i].text;
		if (!text.bytes || memchr(text.at, line, text.bytes) != text.at + text.bytes - 1)
			return false;
	}
	return !table->odd_bytes.bytes;
}

/* A stream's ranges must all be of the same columns, since a reader learns from one block which they are. */
static bool has_same_times(const struct gzs_table_plan *a, const struct gzs_table_plan *b)
{
	return a->time_column == b->time_column && a->clock_column == b->clock_column;
}

static enum gzs_status copy_table(struct gzs_cut *cut, const struct gzs_table *table, struct gzs_row_run *wanted)
{
	const struct gzs_reader *reader = &cut->rows->feed.reader;
	if (!has_same_times(&table->plan, &cut->sink.plan.table) ||
	    (table->head.bytes && !gzs_sink_forgo_header(&cut->sink, table->head)))
		return GZS_OK;
	mark_taken(cut, wanted);
	return copy_block(cut, &reader->frame, reader->payload);
}

/* Stored columns can be copied if they need no others, and each of their lines is sure to be a data row. */
static bool can_excerpt(const struct gzs_cut *cut, const struct gzs_table *table)
{
	const struct gzs_choice *choice = &cut->choice;
	const uint32_t key = choice->indexes[cut->sink.plan.table.dialect.key];
	const struct gzs_column *about = &cut->rows->schema->columns[key];
	return cut->rows->schema->encoding == GZS_ENCODING_BYTES && cut->made.size <= GZS_BLOCK_MAX_BYTES &&
	       table->plan.dialect.line_end == cut->sink.plan.table.dialect.line_end &&
	       (about->is_time || about->is_number) && gzs_table_column_is_full(table, key) &&
	       (choice->indexes[0] == 0 || gzs_table_column_is_full(table, choice->indexes[0])) &&
	       gzs_table_columns_stand_alone(table, choice->indexes, choice->count);
}

static enum gzs_status take_columns(struct gzs_cut *cut, const struct gzs_table *table, struct gzs_row_run *wanted)
{
	struct gzs_feed *feed = &cut->rows->feed;
	const struct gzs_choice *choice = &cut->choice;
	if (table->edit_count || !gzs_choice_suits_blocks(choice, &table->plan.dialect))
		return GZS_OK;
	mark_taken(cut, wanted);
	gzs_buffer_clear(&cut->made);
	GZS_TRY(gzs_feed_blame(feed, gzs_table_select(&feed->work, table, choice->indexes, choice->count, &cut->made)));
	if (!can_excerpt(cut, table))
		return gzs_sink_put(&cut->sink, cut->made.data, cut->made.size);

	const struct gzs_table_plan *plan = &cut->sink.plan.table;
	gzs_buffer_clear(&cut->payload);
	GZS_TRY(gzs_table_excerpt(&feed->work, table, plan, choice->indexes, cut->made.size, &cut->payload));
	if (cut->payload.size > cut->made.size + GZS_BLOCK_MAX_OVERHEAD)
		return gzs_sink_put(&cut->sink, cut->made.data, cut->made.size);
	struct gzs_frame frame = {.block = feed->reader.frame.block,
				  .payload_bytes = cut->payload.size,
				  .raw_check = gzs_check(feed->work.kernels, cut->made.data, cut->made.size)};
	frame.block.raw_bytes = cut->made.size;
	if (!plan->time_column || gzs_choice_place(choice, table->plan.time_column) != plan->time_column ||
	    (table->plan.clock_column && !plan->clock_column))
		frame.block =
			(struct gzs_block_head){GZS_BLOCK_TABLE, GZS_TIME_NONE, cut->made.size, table->rows, 0, 0};
	return copy_block(cut, &frame, cut->payload.data);
}

/* A range in a head says nothing of rows without a time, which a cut by time leaves out. */
static bool has_all_times(const struct gzs_table *table)
{
	const struct gzs_table_plan *plan = &table->plan;
	return gzs_table_column_is_full(table, plan->time_column - 1) &&
	       (!plan->clock_column || gzs_table_column_is_full(table, plan->clock_column - 1));
}

/* Takes the rows whose byte in `keep` is 1, if they can be picked out of the block's text by their line ends. */
static enum gzs_status take_passing(struct gzs_cut *cut, const struct gzs_table *table, const uint8_t *keep,
				    struct gzs_row_run *wanted)
{
	struct gzs_feed *feed = &cut->rows->feed;
	const struct gzs_choice *choice = &cut->choice;
	size_t kept;
	if (cut->options.columns && (table->edit_count || !gzs_choice_suits_blocks(choice, &table->plan.dialect)))
		return GZS_OK;
	gzs_buffer_clear(&cut->made);
	GZS_TRY(gzs_feed_blame(feed, cut->options.columns ? gzs_table_select(&feed->work, table, choice->indexes,
									     choice->count, &cut->made)
							  : gzs_table_slice(&feed->work, table, *wanted, &cut->made)));
	if (!gzs_cut_keep_lines(&cut->made, gzs_line_byte(&table->plan.dialect), keep + wanted->first,
				wanted->end - wanted->first, &kept))
		return GZS_OK;
	gzs_cut_pass(cut, keep[table->rows - 1] ? feed->rows + table->rows : 0);
	cut->report.rows += kept;
	wanted->end = 0;
	return gzs_sink_put(&cut->sink, cut->made.data, cut->made.size);
}

/* Sets `all_pass` if the block can be taken as if there were no conditions. Otherwise it does what it can with it. */
static enum gzs_status apply_conditions(struct gzs_cut *cut, const struct gzs_table *table, struct gzs_row_run *wanted,
					bool *all_pass)
{
	const uint8_t *keep;
	GZS_TRY(gzs_feed_blame(&cut->rows->feed, gzs_cut_test_table(cut, table, &keep)));
	*all_pass = keep && !memchr(keep, 0, table->rows);
	if (!keep || *all_pass)
		return GZS_OK;
	if (!memchr(keep, 1, table->rows)) {
		skip_block(cut, wanted);
		return GZS_OK;
	}
	struct gzs_row_run run = *wanted;
	while (!cut->options.columns && !keep[run.first])
		run.first++;
	while (!cut->options.columns && !keep[run.end - 1])
		run.end--;
	GZS_TRY(take_passing(cut, table, keep, &run));
	wanted->end = run.end ? wanted->end : 0;
	return GZS_OK;
}

static enum gzs_status take_table(struct gzs_cut *cut, enum gzs_overlap by_time, struct gzs_row_run *wanted)
{
	const struct gzs_schema *schema = cut->rows->schema;
	const struct gzs_range *range = &cut->range;
	struct gzs_feed *feed = &cut->rows->feed;
	const struct gzs_block_head *head = &feed->reader.frame.block;
	struct gzs_table table;
	GZS_TRY(gzs_feed_blame(feed, gzs_feed_open_table(feed, &table)));
	/* Lines above its first row may be notes, which only the reader of rows can tell and count. */
	if (cut->last_kept && table.head.bytes > table.plan.preamble_bytes) {
		*wanted = (struct gzs_row_run){0, head->rows};
		return GZS_OK;
	}
	if (table.rows != head->rows || table.plan.dialect.encoding != schema->encoding ||
	    !gzs_dialects_split_alike(&table.plan.dialect, &schema->dialect))
		return GZS_OK;
	if (!gzs_range_is_open(range)) {
		if (!gzs_range_trusts(cut->rows, head) || !gzs_range_suits_plan(schema, &table.plan))
			return GZS_OK;
		if (by_time == GZS_PARTLY)
			return gzs_feed_blame(feed,
					      gzs_table_narrow(&feed->work, &table,
							       range->has_from ? range->from.seconds : INT64_MIN,
							       range->has_to ? range->to.seconds : INT64_MAX, wanted));
		if (!has_all_times(&table))
			return GZS_OK;
	}
	if (wanted->end - wanted->first < head->rows || !has_rows_only(&table))
		return GZS_OK;
	/* In a table without times, the encoder takes a total for a row like any other. */
	bool all_pass = true;
	if (schema->columns->kind == GZS_CELL_TEXT)
		GZS_TRY(gzs_feed_blame(feed, gzs_stored_column_shows_data(&feed->work, schema, &table, 0, &all_pass)));
	if (all_pass && cut->options.where)
		GZS_TRY(apply_conditions(cut, &table, wanted, &all_pass));
	if (!all_pass)
		return GZS_OK;
	return cut->options.columns ? take_columns(cut, &table, wanted) : copy_table(cut, &table, wanted);
}

/* In a table without times the encoder counts a total as a row, so a block's head may number later rows wrongly. */
static enum gzs_status check_count(struct gzs_cut *cut, bool *is_right)
{
	const struct gzs_schema *schema = cut->rows->schema;
	struct gzs_feed *feed = &cut->rows->feed;
	struct gzs_table table;
	*is_right = (cut->options.first_row <= 1 && cut->options.last_row == UINT64_MAX) ||
		    feed->reader.frame.block.kind != GZS_BLOCK_TABLE || schema->clock != GZS_TIMES_NONE ||
		    schema->columns->kind != GZS_CELL_TEXT;
	if (*is_right)
		return GZS_OK;
	GZS_TRY(gzs_reader_payload(&feed->reader));
	GZS_TRY(gzs_feed_blame(feed, gzs_feed_open_table(feed, &table)));
	return table.rows ? gzs_feed_blame(feed, gzs_stored_column_shows_data(&feed->work, schema, &table, 0, is_right))
			  : GZS_OK;
}

enum gzs_status gzs_cut_pick(void *context, struct gzs_reader *reader, struct gzs_row_run *wanted)
{
	struct gzs_cut *cut = context;
	const struct gzs_cut_options *options = &cut->options;
	const struct gzs_block_head *head = &reader->frame.block;
	const uint64_t before = cut->rows->feed.rows;
	bool is_counted;
	GZS_TRY(check_count(cut, &is_counted));
	if (!is_counted)
		return GZS_OK;
	const enum gzs_overlap by_time = gzs_range_overlap(&cut->range, cut->rows, head);
	wanted->first = (size_t)GZS_MIN(head->rows, GZS_MAX(options->first_row, before + 1) - before - 1);
	wanted->end = (size_t)GZS_MIN(head->rows, GZS_MAX(options->last_row, before) - before);
	if (by_time == GZS_OUTSIDE || gzs_cut_omits_table(cut) || wanted->first >= wanted->end ||
	    (options->where && gzs_where_skips_block(options->where, reader))) {
		skip_block(cut, wanted);
	} else {
		GZS_TRY(gzs_reader_payload(reader));
		if (head->kind == GZS_BLOCK_TABLE)
			GZS_TRY(take_table(cut, by_time, wanted));
		else if (head->kind != GZS_BLOCK_LINES && by_time == GZS_INSIDE && !options->where &&
			 wanted->end - wanted->first == head->rows)
			GZS_TRY(take_records(cut, wanted));
	}
	if (wanted->first >= wanted->end && before + head->rows >= options->last_row)
		gzs_feed_stop(&cut->rows->feed);
	return GZS_OK;
}
