/*
 * Tests conditions on a whole block, without decoding a column. A column of a table lists its distinct strings ahead
 * of its values, and the ranges frame before a block bounds its numbers. If that frame has the table's outline,
 * the block's payload is not even fetched.
 */
#include "block/ranges.h"
#include "block/table/frame.h"
#include "scan/rows_state.h"
#include "scan/stored.h"
#include "scan/where.h"
#include "schema/value.h"

/* Whether a number between these two cells may pass. Ends that are no numbers bound nothing. */
static bool may_pass_between(const struct gzs_condition *condition, const struct gzs_cell ends[2])
{
	if (!gzs_kind_is_number(ends[0].kind) || !gzs_kind_is_number(ends[1].kind))
		return true;
	const int least = gzs_condition_compare(condition, gzs_scalar_of_cell(&ends[0]));
	const int most = gzs_condition_compare(condition, gzs_scalar_of_cell(&ends[1]));
	return (condition->accepts & GZS_BELOW && least < 0) || (condition->accepts & GZS_ABOVE && most > 0) ||
	       (condition->accepts & GZS_EQUAL && least <= 0 && most >= 0);
}

/* The stored ends bound the cells only where the schema reads every shape as the number that is stored. */
static bool values_may_pass(const struct gzs_condition *condition, const struct gzs_schema *schema,
			    const struct gzs_table_column *column, struct gzs_span ranges)
{
	int64_t stored[2];
	if (!gzs_kind_is_number(condition->value.kind) || !column->shapes ||
	    !gzs_ranges_find(ranges, condition->column, stored))
		return true;
	for (size_t shape = 0; shape < column->shape_count; shape++) {
		struct gzs_cell ends[2];
		for (size_t i = 0; i < 2; i++) {
			uint8_t text[GZS_CELL_ROOM];
			const size_t bytes =
				gzs_notation_print(&column->notation, &column->shapes[shape], stored[i], text);
			gzs_schema_read_cell(schema, condition->column, (struct gzs_span){text, bytes}, &ends[i]);
		}
		if (may_pass_between(condition, ends) || !gzs_shape_is_plain(schema, condition->column, column, shape))
			return true;
	}
	return false;
}

static bool column_may_pass(const struct gzs_condition *condition, struct gzs_rows *rows, const struct gzs_table *table)
{
	struct gzs_work *work = &rows->feed.work;
	const struct gzs_span stored = table->columns[condition->column];
	struct gzs_cursor in = {stored.at, stored.bytes, false};
	struct gzs_table_column column;
	if (gzs_table_column_read(&work->arena, &in, condition->column, table->rows, &column) != GZS_OK ||
	    (column.shape_count &&
	     values_may_pass(condition, rows->schema, &column, gzs_reader_ranges(&rows->feed.reader))) ||
	    gzs_texts_read(work, &in, column.word_count, table->text_bytes, &column.words) != GZS_OK)
		return true;
	for (size_t i = 0; i < column.word_count; i++)
		if (gzs_condition_holds_field(condition, rows->schema, column.words[i], &rows->text))
			return true;
	return false;
}

static bool open_outline(struct gzs_feed *feed, struct gzs_table *table)
{
	const struct gzs_span outline = gzs_ranges_outline(gzs_reader_ranges(&feed->reader));
	if (outline.bytes && gzs_table_open(&feed->work, outline, feed->reader.frame.block.raw_bytes, table) == GZS_OK)
		return true;
	return gzs_reader_payload(&feed->reader) == GZS_OK && gzs_feed_open_table(feed, table) == GZS_OK;
}

static bool skips_table(const struct gzs_where *where, struct gzs_feed *feed)
{
	const struct gzs_schema *schema = where->rows->schema;
	struct gzs_table table;
	bool skips = false;
	if (!open_outline(feed, &table) || !table.rows || table.rows != feed->reader.frame.block.rows ||
	    !gzs_dialects_split_alike(&table.plan.dialect, &schema->dialect))
		return false;
	for (size_t i = 0; !skips && i < where->count; i++)
		skips = where->conditions[i].column == GZS_NO_COLUMN ||
			!column_may_pass(&where->conditions[i], where->rows, &table);
	/* Only then are the stored columns all that the schema would find in the block. */
	return skips &&
	       gzs_stored_table_suits(&feed->work, schema, &where->plan, &table, feed->skip_bytes, &skips) == GZS_OK &&
	       skips;
}

static bool field_may_pass(const struct gzs_condition *condition, const struct gzs_schema *schema,
			   struct gzs_span ranges)
{
	const enum gzs_type type = schema->columns[condition->column].field.type;
	int64_t stored[2];
	struct gzs_cell ends[2] = {0};
	if (!gzs_kind_is_number(condition->value.kind) || !gzs_ranges_find(ranges, condition->column, stored))
		return true;
	for (size_t i = 0; i < 2; i++)
		gzs_cell_from_bits(type, (uint64_t)stored[i] & gzs_low_mask(8 * gzs_type_width(type)), &ends[i]);
	return may_pass_between(condition, ends);
}

static bool skips_records(const struct gzs_where *where, struct gzs_feed *feed)
{
	const struct gzs_schema *schema = where->rows->schema;
	struct gzs_records records;
	bool skips = false;
	for (size_t i = 0; !skips && i < where->count; i++)
		skips = where->conditions[i].column == GZS_NO_COLUMN ||
			!field_may_pass(&where->conditions[i], schema, gzs_reader_ranges(&feed->reader));
	return skips && gzs_reader_payload(&feed->reader) == GZS_OK &&
	       gzs_feed_open_records(feed, &records) == GZS_OK && records.lead_bytes == feed->skip_bytes &&
	       gzs_layout_equal(&records.layout, &schema->layout);
}

/* A block that cannot be opened is not skipped, so whoever reads it next reports the fault. */
bool gzs_where_skips_block(const struct gzs_where *where, struct gzs_reader *reader)
{
	const unsigned kind = reader->frame.block.kind;
	if (!where->count)
		return false;
	struct gzs_feed *feed = &where->rows->feed;
	const struct gzs_arena_mark mark = feed->work.arena.top;
	const bool skips = (kind == GZS_BLOCK_TABLE && skips_table(where, feed)) ||
			   (kind == GZS_BLOCK_RECORDS && skips_records(where, feed));
	gzs_arena_release(&feed->work.arena, mark);
	return skips;
}
