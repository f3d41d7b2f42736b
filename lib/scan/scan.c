/*
 * Steps the reader of rows, which stops at each table and at each block that can be read by column. Batches come in
 * this order: those of the blocks in the pool, then that of the rows read since, and then what the reader stopped at.
 */
#include "scan/scanner.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static bool is_in_shard(const struct gzs_scanner *scanner)
{
	const uint64_t middle = scanner->rows->feed.middle;
	return !scanner->options.to_byte || (middle >= scanner->options.from_byte && middle < scanner->options.to_byte);
}

static void stop_at(struct gzs_scanner *scanner, enum gzs_scan_stop stop)
{
	scanner->stop = stop;
	scanner->rows->feed.paused = true;
}

static enum gzs_status pick(void *context, struct gzs_reader *reader, struct gzs_row_run *wanted)
{
	struct gzs_scanner *scanner = context;
	const struct gzs_scan_options *options = &scanner->options;
	bool suits = false;
	if (!is_in_shard(scanner) ||
	    gzs_range_overlap(&scanner->range, scanner->rows, &reader->frame.block) == GZS_OUTSIDE ||
	    (options->skips_block && options->skips_block(options->context, reader))) {
		scanner->report.blocks_skipped++;
		/* The rows of a batch are numbered without a gap. */
		scanner->own_is_due = scanner->own_is_open;
		scanner->rows->feed.paused = scanner->own_is_open;
		wanted->end = 0;
		return GZS_OK;
	}
	GZS_TRY(gzs_scan_block_suits(scanner, &suits));
	if (suits) {
		scanner->report.blocks_direct++;
		stop_at(scanner, GZS_STOP_BLOCK);
		wanted->end = 0;
	}
	return GZS_OK;
}

static enum gzs_status see_section(void *context)
{
	stop_at(context, GZS_STOP_TABLE);
	return GZS_OK;
}

static enum gzs_status see_frame(void *context, struct gzs_reader *reader)
{
	const struct gzs_rows_options *reading = &((struct gzs_scanner *)context)->options.reading;
	return reading->on_frame(reading->frame_context, reader);
}

static void free_batch(void *job)
{
	gzs_batch_free(&((struct gzs_scan_job *)job)->batch);
}

static void free_job(void *job)
{
	free_batch(job);
	gzs_buffer_free(&((struct gzs_scan_job *)job)->payload);
}

/* The reader of rows gets one half and the pool the other, so that neither fails for what the other happens to hold. */
static void share_memory(struct gzs_scanner *scanner, size_t limit)
{
	struct gzs_budget *budget = &scanner->rows->budget;
	budget->limit = GZS_MAX(limit / 2, 1);
	scanner->own.batch.arena.budget = scanner->scratch.budget = budget;
	gzs_pool_limit(&scanner->pool, budget->limit, free_batch);
}

struct gzs_scanner *gzs_scanner_new(const struct gzs_scan_options *options)
{
	struct gzs_scanner *scanner = calloc(1, sizeof *scanner);
	if (!scanner)
		return NULL;
	struct gzs_rows_options reading = options->reading;
	reading.on_frame = reading.on_frame ? see_frame : NULL;
	reading.pick = pick;
	reading.frame_context = scanner;
	reading.from = options->from;
	reading.to = options->to;
	reading.memory_limit = options->memory_limit ? options->memory_limit : reading.memory_limit;
	scanner->options = *options;
	scanner->own.scanner = scanner;
	scanner->stop = GZS_STOP_END;
	gzs_pool_init(&scanner->pool, gzs_scan_job_run, sizeof scanner->own);
	scanner->rows = gzs_rows_new(&reading, NULL, NULL);
	if (!scanner->rows || gzs_pool_prepare(&scanner->pool, options->threads, free_job) != GZS_OK) {
		gzs_scanner_free(scanner);
		return NULL;
	}
	scanner->rows->on_section = see_section;
	if (reading.memory_limit)
		share_memory(scanner, reading.memory_limit);
	return scanner;
}

void gzs_scanner_free(struct gzs_scanner *scanner)
{
	if (!scanner)
		return;
	gzs_pool_free(&scanner->pool, free_job);
	free_job(&scanner->own);
	gzs_dictionary_free(&scanner->names);
	gzs_buffer_free(&scanner->id_tables);
	gzs_buffer_free(&scanner->types);
	gzs_buffer_free(&scanner->scratch);
	/* Last, since it holds the budget that the others give their memory back to. */
	gzs_rows_free(scanner->rows);
	free(scanner);
}

/* Forgets the rows that have been read but not given, and stops at the end. */
static void abandon(struct gzs_scanner *scanner)
{
	gzs_pool_cancel(&scanner->pool);
	scanner->own_is_open = scanner->own_is_due = false;
	scanner->stop = GZS_STOP_END;
	scanner->ending = GZS_OK;
}

void gzs_scanner_set_input(struct gzs_scanner *scanner, gzs_read_fn *read, gzs_seek_fn *seek, void *context)
{
	abandon(scanner);
	scanner->stop = GZS_STOP_NONE;
	gzs_rows_continue(scanner->rows, read, seek, context);
}

/* A column without a name, or with that of an earlier one, goes by its place as well. */
static enum gzs_status identify(struct gzs_scanner *scanner, struct gzs_column *column, size_t place)
{
	struct gzs_buffer *key = &scanner->scratch;
	gzs_buffer_clear(key);
	gzs_buffer_put(key, column->name ? column->name : "", column->name ? strlen(column->name) + 1 : 1);
	for (bool by_place = !column->name;; by_place = true) {
		uint32_t id;
		if (by_place)
			gzs_buffer_put(key, &place, sizeof place);
		GZS_TRY(gzs_buffer_status(key));
		GZS_TRY(gzs_dictionary_add(&scanner->names, (struct gzs_span){key->data, key->size}, &id));
		if (id == scanner->id_tables.size / sizeof(uint64_t))
			gzs_buffer_put(&scanner->id_tables, &(uint64_t){0}, sizeof(uint64_t));
		GZS_TRY(gzs_buffer_status(&scanner->id_tables));
		uint64_t *table = (uint64_t *)(void *)scanner->id_tables.data + id;
		if (*table != scanner->tables) {
			*table = scanner->tables;
			column->id = id;
			return GZS_OK;
		}
	}
}

static enum gzs_status plan_table(struct gzs_scanner *scanner)
{
	const struct gzs_scan_options *options = &scanner->options;
	struct gzs_schema *schema = scanner->rows->schema;
	scanner->tables++;
	gzs_buffer_clear(&scanner->types);
	for (size_t i = 0; i < schema->column_count; i++) {
		const struct gzs_array_type type = gzs_column_array_type(&schema->columns[i]);
		gzs_buffer_put(&scanner->types, &type, sizeof type);
		GZS_TRY(identify(scanner, &schema->columns[i], i));
	}
	GZS_TRY(gzs_buffer_status(&scanner->types));
	scanner->plan = (struct gzs_scan_plan){.types = (void *)scanner->types.data, .with_time = true};
	GZS_TRY(gzs_range_resolve(&scanner->range, options->from, options->to, scanner->rows));
	if (options->on_table)
		GZS_TRY(options->on_table(options->context, scanner->rows, schema, &scanner->plan));
	for (size_t i = 0; i < schema->column_count; i++)
		if (scanner->plan.types[i].kind != GZS_CELL_MISSING)
			GZS_TRY(gzs_rows_check_readable(scanner->rows, i));
	scanner->plan.with_time |= !gzs_range_is_open(&scanner->range);
	for (size_t i = 0; i < schema->column_count && schema->doubt_count; i++)
		if (scanner->plan.types[i].kind != GZS_CELL_MISSING ||
		    (scanner->plan.with_time && i == schema->time_column))
			gzs_rows_warn_of_column(scanner->rows, i);
	return GZS_OK;
}

static enum gzs_status begin_table(struct gzs_scanner *scanner)
{
	const enum gzs_status status = plan_table(scanner);
	/* What does not suit a table that could not be read is not the user's fault: the damage is reported next. */
	if (status != GZS_BAD_ARGUMENT || !gzs_feed_has_failed(&scanner->rows->feed))
		return status;
	gzs_rows_pass_table(scanner->rows);
	return GZS_OK;
}

static enum gzs_status refuse_block(struct gzs_scanner *scanner, const struct gzs_scan_block *block)
{
	struct gzs_fault_record fault;
	gzs_fault_set_memory(&fault, block->number, block->offset, 2 * GZS_MIN(scanner->pool.needed, SIZE_MAX / 2),
			     scanner->rows->options.memory_limit);
	return gzs_rows_fail(scanner->rows, GZS_NO_MEMORY, "%s", fault.message);
}

/*
 * A block whose columns the survey has decoded is finished here. So is any without other threads or a limit, which
 * spares a copy of the payload and the pool's memory. Sets `done` to any job that ends.
 */
static enum gzs_status begin_block(struct gzs_scanner *scanner, struct gzs_scan_job **done)
{
	const bool here = scanner->block.opened || (scanner->pool.threads == 1 && !scanner->pool.limit);
	const enum gzs_status room =
		here ? GZS_OK : gzs_pool_admit(&scanner->pool, scanner->block.frame.payload_bytes, 0);
	if (room == GZS_NO_MEMORY)
		return refuse_block(scanner, &scanner->block);
	if (room == GZS_NO_ROOM) {
		scanner->stop = GZS_STOP_BLOCK;
		*done = gzs_pool_collect(&scanner->pool, true);
		return GZS_OK;
	}
	struct gzs_scan_job *job = here ? &scanner->own : gzs_pool_vacant(&scanner->pool);
	job->scanner = scanner;
	job->block = scanner->block;
	job->schema = *scanner->rows->schema;
	*done = here ? job : NULL;
	if (here) {
		gzs_scan_job_run(job, &scanner->rows->feed.work);
		return GZS_OK;
	}
	gzs_buffer_clear(&job->payload);
	gzs_buffer_put(&job->payload, job->block.payload, job->block.frame.payload_bytes);
	GZS_TRY(gzs_buffer_status(&job->payload));
	job->block.payload = job->payload.data;
	gzs_pool_submit(&scanner->pool);
	return GZS_OK;
}

/* Reads until the scanner's own batch is due, or the reader stops. */
static enum gzs_status read_rows(struct gzs_scanner *scanner)
{
	struct gzs_rows *rows = scanner->rows;
	const struct gzs_batch *batch = &scanner->own.batch;
	while (!scanner->stop && !scanner->own_is_due) {
		const struct gzs_data_row *row;
		const enum gzs_status status = gzs_rows_next(rows, &row);
		if (status != GZS_OK || (!row && !rows->feed.paused)) {
			scanner->stop = GZS_STOP_END;
			scanner->ending = status;
			scanner->ending_resumes = rows->can_resume;
			memcpy(scanner->ending_message, rows->message, sizeof rows->message);
		} else if (row && is_in_shard(scanner)) {
			GZS_TRY(gzs_scan_add_rows(scanner));
			scanner->own_is_due =
				batch->rows == batch->capacity || (scanner->options.live && !rows->whole_bytes);
		}
	}
	scanner->own_is_due = scanner->own_is_open;
	return GZS_OK;
}

/* Does the next thing. Sets `done` if that has finished a job, and `ended` at the end of the input. */
static enum gzs_status step(struct gzs_scanner *scanner, struct gzs_scan_job **done, bool *ended)
{
	const enum gzs_scan_stop stop = scanner->stop;
	const bool waits = scanner->own_is_due || stop > GZS_STOP_BLOCK || scanner->options.live;
	if ((*done = gzs_pool_collect(&scanner->pool, waits)))
		return GZS_OK;
	if (scanner->own_is_due) {
		scanner->own_is_open = scanner->own_is_due = false;
		*done = &scanner->own;
		(*done)->status = gzs_scan_job_finish(*done, &scanner->rows->feed.work);
		return GZS_OK;
	}
	*ended = stop == GZS_STOP_END;
	if (*ended)
		return GZS_OK;
	scanner->stop = GZS_STOP_NONE;
	if (stop == GZS_STOP_BLOCK)
		return begin_block(scanner, done);
	return stop == GZS_STOP_TABLE ? begin_table(scanner) : read_rows(scanner);
}

static enum gzs_status take_job(struct gzs_scanner *scanner, struct gzs_scan_job *job)
{
	struct gzs_fault_record fault;
	if (scanner->pool.limit)
		gzs_buffer_free(&job->payload);
	if (job->status == GZS_NO_MEMORY && job != &scanner->own && scanner->pool.needed)
		return refuse_block(scanner, &job->block);
	scanner->report.was_ambiguous = job->status == GZS_BAD_ARGUMENT && *job->message;
	if (!scanner->report.unread_times)
		scanner->report.first_unread = job->first_unread;
	scanner->report.unread_times += job->unread_times;
	if (job->status == GZS_OK && job->least_time <= job->most_time) {
		gzs_rows_watch_times(scanner->rows, job->least_time, job->most_time);
		gzs_range_meet(&scanner->range, (struct gzs_instant){job->least_time, 0},
			       (struct gzs_instant){job->most_time, GZS_SECOND_NANOS - 1});
	}
	if (job->status == GZS_OK || *job->message || !gzs_status_is_damage(job->status))
		return job->status == GZS_OK ? GZS_OK : gzs_rows_fail(scanner->rows, job->status, "%s", job->message);
	gzs_fault_set(&fault, job->status, job->block.number, job->block.offset, NULL);
	if (scanner->options.reading.recover)
		gzs_fault_append(&fault, "; lost rows %" PRIu64 "-%" PRIu64, job->block.first_row,
				 job->block.first_row + job->block.frame.block.rows - 1);
	return gzs_rows_fail(scanner->rows, job->status, "%s", fault.message);
}

/* A block that the pool could not read has only whole rows, so recovery simply goes on with the next. */
static enum gzs_status fail(struct gzs_scanner *scanner, enum gzs_status status, const struct gzs_scan_job *job)
{
	struct gzs_rows *rows = scanner->rows;
	rows->can_resume = job && !*job->message && scanner->options.reading.recover && gzs_status_is_damage(status);
	if (!rows->can_resume)
		abandon(scanner);
	return scanner->pool.needed ? status : gzs_rows_explain(rows, status);
}

enum gzs_status gzs_scanner_next(struct gzs_scanner *scanner, struct gzs_batch **batch)
{
	*batch = NULL;
	for (bool ended = false; !ended;) {
		struct gzs_scan_job *job = NULL;
		enum gzs_status status = step(scanner, &job, &ended);
		if (status == GZS_OK && job)
			status = take_job(scanner, job);
		if (status != GZS_OK)
			return fail(scanner, status, job);
		if (job && job->batch.rows) {
			*batch = &job->batch;
			return GZS_OK;
		}
	}
	const enum gzs_status status = scanner->ending;
	if (status != GZS_OK) {
		scanner->rows->can_resume = scanner->ending_resumes;
		gzs_rows_fail(scanner->rows, status, "%s", scanner->ending_message);
	}
	scanner->ending = GZS_OK;
	scanner->stop = status != GZS_OK && scanner->rows->can_resume ? GZS_STOP_NONE : GZS_STOP_END;
	return status;
}

void gzs_scanner_warn_if_missed(const struct gzs_scanner *scanner)
{
	gzs_range_warn_if_missed(&scanner->range, scanner->rows);
}

struct gzs_rows *gzs_scanner_rows(struct gzs_scanner *scanner)
{
	return scanner->rows;
}

struct gzs_scan_report gzs_scanner_report(const struct gzs_scanner *scanner)
{
	struct gzs_scan_report report = scanner->report;
	report.rows = scanner->rows->feed.rows;
	report.bytes = scanner->rows->feed.bytes;
	return report;
}
