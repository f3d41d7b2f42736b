/* Makes one batch, from a stored block or from rows, and drops the rows that are not wanted. */
#include "scan/scanner.h"
#include "scan/stored.h"

/* A batch of rows has about this many cells, in no more than this many rows. */
#define BATCH_CELLS ((size_t)1 << 19)
#define BATCH_MAX_ROWS ((size_t)1 << 16)
/*
 * Under a limit on memory, a batch leaves room for every cell to be a misfit, and for the block that it is read from.
 */
#define CELL_MAX_BYTES 512
/* Blocks with fewer rows are read as rows, so that many of them make one batch. */
#define DIRECT_MIN_ROWS 16
/* A batch of this many cells, half a megabyte, is worth huge pages. */
#define LARGE_BATCH_CELLS ((size_t)1 << 16)

static enum gzs_status check_table(struct gzs_scanner *scanner, bool *suits)
{
	struct gzs_feed *feed = &scanner->rows->feed;
	struct gzs_table table;
	GZS_TRY(gzs_feed_open_table(feed, &table));
	scanner->block.opened = table.loaded ? &feed->first_table : NULL;
	if (table.rows != feed->reader.frame.block.rows)
		return GZS_OK;
	return gzs_stored_table_suits(&feed->work, scanner->rows->schema, &scanner->plan, &table, feed->skip_bytes,
				      suits);
}

/* Whether the times of all rows are looked at, also of those that a condition drops. */
static bool watches_times(const struct gzs_scan_job *job)
{
	return job->batch.time.values &&
	       (gzs_schema_may_doubt_times(job->batch.schema) || !gzs_range_is_open(&job->scanner->range));
}

static enum gzs_status read_table(struct gzs_scan_job *job, struct gzs_work *work)
{
	const struct gzs_scan_block *block = &job->block;
	struct gzs_table table;
	if (!block->opened)
		GZS_TRY(gzs_table_open(work, (struct gzs_span){block->payload, block->frame.payload_bytes},
				       block->frame.block.raw_bytes, &table));
	return gzs_stored_table_read(work, block->opened ? block->opened : &table, job->scanner->plan.misfits_only,
				     watches_times(job) ? NULL : job->scanner->plan.where, &job->batch);
}

/* Past the end of a .npy file's array another file may start, which only the reader of rows would notice. */
static bool passes_array(const struct gzs_rows *rows, size_t count)
{
	return (rows->feed.rows - rows->rows_before + count) * rows->schema->layout.record_bytes >
	       rows->schema->array_bytes;
}

static enum gzs_status check_records(struct gzs_scanner *scanner, bool *suits)
{
	struct gzs_feed *feed = &scanner->rows->feed;
	struct gzs_records records;
	GZS_TRY(gzs_feed_open_records(feed, &records));
	*suits = records.lead_bytes == feed->skip_bytes && !records.tail_bytes &&
		 records.count == feed->reader.frame.block.rows && !passes_array(scanner->rows, records.count) &&
		 gzs_layout_equal(&records.layout, &scanner->rows->schema->layout);
	return GZS_OK;
}

static enum gzs_status read_records(struct gzs_scan_job *job, struct gzs_work *work)
{
	const struct gzs_scan_block *block = &job->block;
	struct gzs_batch *batch = &job->batch;
	struct gzs_records records;
	GZS_TRY(gzs_records_open(work, &block->frame.block, block->payload, block->frame.payload_bytes, &records));
	for (size_t i = 0; job->scanner->plan.misfits_only && i < batch->array_count; i++)
		if (batch->arrays[i].as.type == records.columns[i].field.type)
			batch->arrays[i] = (struct gzs_array){.as.kind = GZS_CELL_MISSING};
	return gzs_stored_records_read(work, &records, batch);
}

/* The kinds of block that can be read by column. */
static const struct {
	enum gzs_status (*check)(struct gzs_scanner *scanner, bool *suits);
	enum gzs_status (*read)(struct gzs_scan_job *job, struct gzs_work *work);
} readers[] = {[GZS_BLOCK_RECORDS] = {check_records, read_records}, [GZS_BLOCK_TABLE] = {check_table, read_table}};

enum gzs_status gzs_scan_block_suits(struct gzs_scanner *scanner, bool *suits)
{
	struct gzs_feed *feed = &scanner->rows->feed;
	struct gzs_reader *reader = &feed->reader;
	const struct gzs_block_head *head = &reader->frame.block;
	*suits = false;
	if (scanner->options.by_rows_only || head->kind >= GZS_COUNT_OF(readers) || !readers[head->kind].check ||
	    head->rows < DIRECT_MIN_ROWS)
		return GZS_OK;
	GZS_TRY(gzs_reader_payload(reader));
	scanner->block = (struct gzs_scan_block){reader->frame,  reader->payload, reader->blocks,
						 reader->offset, feed->rows + 1,  NULL};
	return gzs_feed_blame(feed, readers[head->kind].check(scanner, suits));
}

void gzs_scan_job_run(void *context, struct gzs_work *work)
{
	struct gzs_scan_job *job = context;
	const struct gzs_scan_plan *plan = &job->scanner->plan;
	const struct gzs_block_head *head = &job->block.frame.block;
	const struct gzs_arena_mark mark = work->arena.top;
	if (!job->batch.arena.first)
		job->batch.arena.budget = work->arena.budget;
	size_t columns = plan->with_time;
	for (size_t i = 0; !plan->misfits_only && i < job->schema.column_count; i++)
		columns += plan->types[i].kind != GZS_CELL_MISSING;
	job->batch.arena.fills_chunks = (uint64_t)head->rows * columns >= LARGE_BATCH_CELLS;
	work->arena.fills_chunks |= job->batch.arena.fills_chunks;
	job->message[0] = '\0';
	job->status = gzs_batch_begin(&job->batch, &job->schema, plan->types, plan->with_time, head->rows);
	job->batch.first_row = job->block.first_row;
	if (job->status == GZS_OK)
		job->status = readers[head->kind].read(job, work);
	gzs_arena_release(&work->arena, mark);
	if (job->status == GZS_OK)
		job->status = gzs_scan_job_finish(job, work);
}

/* Separators at the end of a row add no cells. */
static void note_ragged(struct gzs_rows *rows, struct gzs_batch *batch)
{
	const struct gzs_data_row *row = &rows->row;
	const size_t columns = batch->array_count;
	if (row->cell_count < columns && !batch->first_short_row)
		batch->first_short_row = row->number;
	if (row->cell_count <= columns || batch->first_long_row)
		return;
	const struct gzs_span last = rows->fields[columns - 1];
	for (const uint8_t *at = last.at + last.bytes; at < rows->scanned.text.at + rows->scanned.text.bytes; at++)
		if (*at != batch->schema->dialect.separator && !gzs_is_blank(*at) && *at != '"')
			batch->first_long_row = row->number;
}

static enum gzs_status add_text_row(struct gzs_scanner *scanner, struct gzs_batch *batch)
{
	struct gzs_rows *rows = scanner->rows;
	for (size_t i = 0; i < batch->array_count; i++)
		if (batch->arrays[i].values)
			GZS_TRY(gzs_batch_put_field(batch, i, &batch->arrays[i], batch->rows, gzs_rows_field(rows, i),
						    &scanner->scratch));
	if (batch->time.values) {
		struct gzs_row_time time;
		gzs_rows_read_time(rows, &time);
		GZS_TRY(gzs_batch_put_time(batch, batch->rows, &time));
	}
	note_ragged(rows, batch);
	batch->rows++;
	return GZS_OK;
}

static size_t batch_capacity(const struct gzs_rows *rows)
{
	const size_t cells =
		rows->budget.limit ? GZS_MIN(rows->budget.limit / CELL_MAX_BYTES, BATCH_CELLS) : BATCH_CELLS;
	return GZS_MIN(GZS_MAX(cells / rows->schema->column_count, 1), BATCH_MAX_ROWS);
}

enum gzs_status gzs_scan_add_rows(struct gzs_scanner *scanner)
{
	struct gzs_rows *rows = scanner->rows;
	struct gzs_batch *batch = &scanner->own.batch;
	if (!scanner->own_is_open) {
		GZS_TRY(gzs_batch_begin(batch, rows->schema, scanner->plan.types, scanner->plan.with_time,
					batch_capacity(rows)));
		batch->first_row = rows->row.number;
		scanner->own_is_open = true;
	}
	if (gzs_schema_is_text(rows->schema))
		return add_text_row(scanner, batch);
	const uint8_t *first = rows->row.bytes;
	return gzs_batch_put_records(batch, first, 1 + gzs_rows_pass_records(rows, batch->capacity - batch->rows - 1));
}

/* Keeps the earlier of `first` and the array's first ambiguous cell. */
static void find_ambiguity(const struct gzs_array *array, const struct gzs_misfit **first)
{
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	for (size_t i = 0; i < count && (!*first || misfits[i].row < (*first)->row); i++)
		if (misfits[i].cell.ambiguity)
			*first = &misfits[i];
}

static enum gzs_status refuse(struct gzs_scan_job *job, const struct gzs_misfit *misfit)
{
	if (!misfit)
		return GZS_OK;
	gzs_ambiguity_print(job->message, gzs_batch_row_number(&job->batch, misfit->row),
			    (struct gzs_span){(const uint8_t *)misfit->cell.text, misfit->cell.text_bytes},
			    misfit->cell.ambiguity);
	return GZS_BAD_ARGUMENT;
}

static enum gzs_status keep_range(struct gzs_scan_job *job, uint8_t *keep)
{
	const struct gzs_batch *batch = &job->batch;
	const struct gzs_range *range = &job->scanner->range;
	const struct gzs_misfit *ambiguous = NULL;
	size_t unread;
	const struct gzs_misfit *misfits = gzs_array_misfits(&batch->time, &unread);
	find_ambiguity(&batch->time, &ambiguous);
	job->unread_times = unread;
	job->first_unread = unread ? gzs_batch_row_number(batch, misfits->row) : 0;
	for (size_t row = 0; row < batch->rows; row++)
		keep[row] = gzs_array_is_valid(&batch->time, row) && gzs_range_holds(range, gzs_batch_time(batch, row));
	return refuse(job, ambiguous);
}

static enum gzs_status filter(struct gzs_scan_job *job, struct gzs_work *work)
{
	const struct gzs_scan_options *options = &job->scanner->options;
	uint8_t *keep = gzs_arena_take(&work->arena, job->batch.rows, 1);
	if (!keep)
		return GZS_NO_MEMORY;
	if (gzs_range_is_open(&job->scanner->range))
		memset(keep, 1, job->batch.rows);
	else
		GZS_TRY(keep_range(job, keep));
	if (options->filter)
		GZS_TRY(options->filter(options->context, &job->batch, work, keep));
	return gzs_batch_filter(&job->batch, keep);
}

static void find_time_range(struct gzs_scan_job *job)
{
	const struct gzs_batch *batch = &job->batch;
	const int64_t *times = batch->time.values;
	int64_t least = INT64_MAX;
	int64_t most = INT64_MIN;
	const size_t rows = watches_times(job) ? batch->rows : 0;
	for (size_t row = 0; row < rows; row++) {
		if (!batch->time.null_count || gzs_array_is_valid(&batch->time, row)) {
			least = GZS_MIN(least, times[row]);
			most = GZS_MAX(most, times[row]);
		}
	}
	job->least_time = least;
	job->most_time = most;
}

enum gzs_status gzs_scan_job_finish(struct gzs_scan_job *job, struct gzs_work *work)
{
	const struct gzs_scanner *scanner = job->scanner;
	const struct gzs_arena_mark mark = work->arena.top;
	const bool filters = scanner->options.filter || !gzs_range_is_open(&scanner->range);
	job->unread_times = 0;
	job->message[0] = '\0';
	find_time_range(job);
	const enum gzs_status status = filters ? filter(job, work) : GZS_OK;
	gzs_arena_release(&work->arena, mark);
	if (status != GZS_OK || scanner->options.allow_ambiguity)
		return status;
	const struct gzs_misfit *ambiguous = NULL;
	find_ambiguity(&job->batch.time, &ambiguous);
	for (size_t i = 0; i < job->batch.array_count; i++)
		find_ambiguity(&job->batch.arrays[i], &ambiguous);
	return refuse(job, ambiguous);
}
