/* Scans timestamps, and lists them with their differences. */
#include "inspect/stamps.h"

#include "scan/rows_state.h"

#include <inttypes.h>
#include <math.h>

/* Such a list is often a program's sums of 0.1, and 0.7999999999999999 is meant as 0.8. A scan rounds down. */
static bool is_list_of_doubles(const struct gzs_schema *schema)
{
	return schema->column_count == 1 && schema->clock == GZS_TIMES_NUMBERS && !schema->time_unit &&
	       schema->columns->type == GZS_F64;
}

/* Gives a copy of such a batch its times to the nearest billionth, as far as doubles are that fine. */
static enum gzs_status round_times(struct gzs_stamps *stamps, struct gzs_batch *batch)
{
	int64_t *wholes =
		(void *)gzs_buffer_reserve(&stamps->rounded, batch->rows * (sizeof *wholes + sizeof(uint32_t)));
	if (!wholes)
		return GZS_NO_MEMORY;
	uint32_t *nanos = (void *)(wholes + batch->rows);
	for (size_t row = 0; row < batch->rows; row++) {
		const double number =
			gzs_array_is_valid(batch->arrays, row) ? ((const double *)batch->arrays->values)[row] : NAN;
		struct gzs_instant time = gzs_batch_time(batch, row);
		time.nanos += fabs(number) < 1e6 && (number - (double)time.seconds) * 1e9 - time.nanos >= 0.5;
		wholes[row] = time.seconds + time.nanos / GZS_SECOND_NANOS;
		nanos[row] = time.nanos % GZS_SECOND_NANOS;
	}
	batch->time.values = wholes;
	batch->nanos = nanos;
	return GZS_OK;
}

static enum gzs_status see_table(void *context, struct gzs_rows *rows, const struct gzs_schema *schema,
				 struct gzs_scan_plan *plan)
{
	struct gzs_stamps *stamps = context;
	if (is_list_of_doubles(schema))
		gzs_plan_read(plan, schema, 0);
	if (!stamps->job->group)
		return gzs_long_table_bind(&stamps->long_table, schema, plan);
	if (!stamps->groups.column_count)
		GZS_TRY(gzs_groups_add_columns(&stamps->groups, rows, stamps->job->group));
	gzs_groups_bind(&stamps->groups, schema, plan);
	return GZS_OK;
}

static enum gzs_status see_batch(void *context, const struct gzs_batch *batch)
{
	struct gzs_stamps *stamps = context;
	struct gzs_buffer *states = &stamps->states;
	const uint32_t *series;
	if (batch->schema->clock == GZS_TIMES_NONE)
		return gzs_job_fail(stamps->job, GZS_BAD_ARGUMENT, "%s", batch->schema->no_time);
	for (size_t row = 0; !stamps->first_skipped && batch->time.null_count; row++)
		if (!gzs_array_is_valid(&batch->time, row))
			stamps->first_skipped = gzs_batch_row_number(batch, row);
	stamps->skipped += batch->time.null_count;
	stamps->rows += batch->rows;
	GZS_TRY(gzs_long_table_add(&stamps->long_table, batch));
	GZS_TRY(gzs_groups_assign(&stamps->groups, batch, &series));
	const size_t added = gzs_groups_count(&stamps->groups) * stamps->state_bytes - states->size;
	if (added && !gzs_buffer_reserve(states, added))
		return GZS_NO_MEMORY;
	memset(states->data + states->size, 0, added);
	states->size += added;
	struct gzs_batch copy = *batch;
	if (is_list_of_doubles(batch->schema))
		GZS_TRY(round_times(stamps, &copy));
	GZS_TRY(stamps->take(stamps, &copy, series));
	return gzs_print_flush(&stamps->out, stamps->job->write, stamps->job->output);
}

static enum gzs_status finish(struct gzs_stamps *stamps, const struct gzs_rows *rows)
{
	struct gzs_job *job = stamps->job;
	const struct gzs_grouping *series = gzs_long_table_end(&stamps->long_table);
	const uint64_t stray = gzs_rows_stray_bytes(rows);
	uint64_t first_note;
	const uint64_t notes = gzs_rows_notes(rows, &first_note);
	char advice[GZS_SCHEMA_MESSAGE_BYTES];
	if (stamps->rows == stamps->skipped && (stray || notes || stamps->skipped))
		return gzs_job_fail(job, GZS_NOT_A_STREAM, "no timestamps found; -t gives the layout");
	if (stray)
		return gzs_job_fail(job, GZS_TRUNCATED, "%" PRIu64 " bytes are in no whole record; -t gives the layout",
				    stray);
	if (stamps->skipped)
		gzs_job_warn(job, "rows without a time were skipped: %" PRIu64 ", from row %" PRIu64, stamps->skipped,
			     stamps->first_skipped);
	else if (notes)
		gzs_job_warn(job, "lines without a time were skipped: %" PRIu64 ", from line %" PRIu64, notes,
			     first_note);
	if (series) {
		gzs_long_table_advise(series, advice);
		gzs_job_warn(job, "%s", advice);
	}
	return GZS_OK;
}

enum gzs_status gzs_stamps_scan(struct gzs_stamps *stamps, const struct gzs_layout *layout)
{
	struct gzs_job *job = stamps->job;
	struct gzs_source source = {.read = job->read, .context = job->input};
	struct gzs_scan_options options = {.reading.layout = *layout, .live = !job->seek};
	struct gzs_job inner = *job;
	inner.read = gzs_stamps_read_on;
	inner.seek = NULL;
	inner.input = &source;
	inner.meaning.lone_column_is_time = true;
	stamps->job = &inner;
	enum gzs_status status = gzs_stamps_find_layout(&source, &options.reading.layout, true);
	if (status == GZS_OK)
		status = gzs_job_scan(&inner, &options, (struct gzs_operator){see_table, see_batch, stamps});
	if (status == GZS_OK)
		status = finish(stamps, gzs_scanner_rows(inner.scanner));
	stamps->job = job;
	gzs_job_end(&inner);
	gzs_buffer_free(&source.buffer);
	return gzs_job_fail(job, status, "%s", inner.message);
}

void gzs_stamps_free(struct gzs_stamps *stamps)
{
	gzs_groups_free(&stamps->groups);
	gzs_long_table_free(&stamps->long_table);
	gzs_buffer_free(&stamps->states);
	gzs_buffer_free(&stamps->out);
	gzs_buffer_free(&stamps->rounded);
	gzs_buffer_free(&stamps->printed_text);
}

void gzs_stamps_print_time(struct gzs_stamps *stamps, const struct gzs_stamp *stamp)
{
	struct gzs_buffer *text = &stamps->printed_text;
	if (!text->size || stamp->time.seconds != stamps->printed.time.seconds ||
	    stamp->time.nanos != stamps->printed.time.nanos || stamp->style != stamps->printed.style) {
		stamps->printed = *stamp;
		text->size = 0;
		gzs_print_time(text, GZS_FOR_TERMINAL, stamp->style, stamp->time);
		gzs_buffer_put_byte(text, '\t');
		stamps->out.failed |= text->failed;
	}
	gzs_buffer_put(&stamps->out, text->data, text->size);
}

void gzs_stamps_end_line(struct gzs_stamps *stamps, size_t series)
{
	if (stamps->groups.column_count) {
		gzs_buffer_put_byte(&stamps->out, '\t');
		gzs_print_series(&stamps->out, GZS_FOR_TERMINAL, &stamps->groups, series);
	}
	gzs_buffer_put_byte(&stamps->out, '\n');
}

struct listed_series {
	uint64_t count;
	struct gzs_instant last;
	struct gzs_exact last_delta;
};

static void print_difference(struct gzs_buffer *out, bool exists, struct gzs_exact value)
{
	gzs_buffer_put_byte(out, '\t');
	if (exists)
		gzs_print_exact(out, value);
	else
		gzs_buffer_put_byte(out, '-');
}

static enum gzs_status list_stamps(struct gzs_stamps *stamps, const struct gzs_batch *batch, const uint32_t *numbers)
{
	for (size_t row = 0; row < batch->rows; row++) {
		if (!gzs_array_is_valid(&batch->time, row))
			continue;
		const size_t number = numbers ? numbers[row] : 0;
		struct listed_series *series = (struct listed_series *)(void *)stamps->states.data + number;
		const struct gzs_stamp stamp = gzs_stamp_at(batch, row);
		const struct gzs_exact delta = gzs_stamp_difference(stamp.time, series->last);
		gzs_print_time(&stamps->out, GZS_FOR_TERMINAL, stamp.style, stamp.time);
		print_difference(&stamps->out, series->count > 0, delta);
		print_difference(&stamps->out, series->count > 1, gzs_exact_minus(delta, series->last_delta));
		gzs_stamps_end_line(stamps, number);
		*series = (struct listed_series){series->count + 1, stamp.time, delta};
		GZS_TRY(gzs_print_flush_if_full(&stamps->out, stamps->job->write, stamps->job->output));
	}
	return GZS_OK;
}

enum gzs_status gzs_stamps_print(struct gzs_job *job, const struct gzs_layout *layout)
{
	struct gzs_stamps stamps = {job, list_stamps, .state_bytes = sizeof(struct listed_series)};
	const enum gzs_status status = gzs_stamps_scan(&stamps, layout);
	gzs_stamps_free(&stamps);
	return status;
}
