/* Gathers the totals of each window and group. */
#include "query/aggregate.h"

#include "scan/rows_state.h"

#include <inttypes.h>
#include <stdlib.h>

static const struct {
	const char *name;
	unsigned kept;
} functions[GZS_FUNCTION_COUNT] = {{"count", 0},
				   {"sum", 0},
				   {"mean", 0},
				   {"min", GZS_KEEP_EXTREMES},
				   {"max", GZS_KEEP_EXTREMES},
				   {"first", GZS_KEEP_ENDS},
				   {"last", GZS_KEEP_ENDS},
				   {"stddev", GZS_KEEP_SPREAD}};

const char *gzs_function_name(enum gzs_function function)
{
	return functions[function].name;
}

bool gzs_aggregate_set_functions(struct gzs_aggregate_options *options, const char *list)
{
	unsigned seen = 0;
	options->function_count = 0;
	do {
		const struct gzs_span name = {(const uint8_t *)list, strcspn(list, ",")};
		enum gzs_function function = 0;
		while (function < GZS_FUNCTION_COUNT && !gzs_span_equal(name, gzs_span_of(functions[function].name)))
			function++;
		if (function == GZS_FUNCTION_COUNT)
			return false;
		if (!(seen >> function & 1))
			options->functions[options->function_count++] = function;
		seen |= 1U << function;
		list += name.bytes;
	} while (*list++);
	return true;
}

static unsigned parts_needed(const struct gzs_aggregate_options *options)
{
	unsigned kept = 0;
	for (size_t i = 0; i < options->function_count; i++)
		kept |= functions[options->functions[i]].kept;
	return kept;
}

static bool only_counts(const struct gzs_aggregate_options *options)
{
	return options->function_count == 1 && options->functions[0] == GZS_COUNT;
}

static enum gzs_status add_column(struct gzs_aggregate *aggregate, const struct gzs_schema *schema, size_t place)
{
	const struct gzs_column *about = &schema->columns[place];
	for (size_t i = 0; i < aggregate->column_count; i++)
		if (aggregate->columns[i].id == about->id)
			return GZS_OK;
	struct gzs_aggregate_column *columns =
		realloc(aggregate->columns, (aggregate->column_count + 1) * sizeof *columns);
	if (!columns)
		return GZS_NO_MEMORY;
	aggregate->columns = columns;
	struct gzs_aggregate_column *column = &columns[aggregate->column_count++];
	*column = (struct gzs_aggregate_column){
		.id = about->id,
		.name = gzs_column_title(schema, place),
		.style.type = about->type,
		.totals = {.kept = parts_needed(&aggregate->options), .of_times = about->kind == GZS_CELL_TIME}};
	return column->name ? GZS_OK : GZS_NO_MEMORY;
}

static bool has_values(const struct gzs_aggregate *aggregate, const struct gzs_schema *schema, size_t place)
{
	const struct gzs_column *about = &schema->columns[place];
	return gzs_kind_is_number(about->kind) && !gzs_schema_is_time_part(schema, place) &&
	       !gzs_groups_have_column(&aggregate->slots.groups, about->id) && (about->name || !about->is_empty);
}

static void drop_columns(struct gzs_aggregate *aggregate)
{
	for (; aggregate->column_count; aggregate->column_count--) {
		free(aggregate->columns[aggregate->column_count - 1].name);
		gzs_totals_free(&aggregate->columns[aggregate->column_count - 1].totals);
	}
}

/*
 * A list names columns of the first table, since its numbers may mean others in the next. But lines of keys only gain
 * columns, which a pattern may match, and series come one by one. Without a list, each table may add its own.
 */
static enum gzs_status add_columns(struct gzs_aggregate *aggregate, struct gzs_rows *rows)
{
	const struct gzs_schema *schema = rows->schema;
	const char *list = aggregate->options.columns;
	/* A header without rows does not show which columns hold numbers, so it counts only if no row ever comes. */
	if (!list && !rows->feed.rows)
		drop_columns(aggregate);
	for (size_t i = 0; !list && !(rows->is_bare && rows->feed.rows) && i < schema->column_count; i++)
		if (has_values(aggregate, schema, i))
			GZS_TRY(add_column(aggregate, schema, i));
	if (!list || (aggregate->has_table && !schema->syntax.format && gzs_rows_series(rows) == GZS_NO_COLUMN))
		return GZS_OK;
	struct gzs_buffer indexes = {0};
	enum gzs_status status = gzs_rows_find_columns(rows, list, &indexes);
	for (size_t i = 0; status == GZS_OK && i < indexes.size / sizeof(uint32_t); i++)
		status = add_column(aggregate, schema, (size_t)gzs_word_get(indexes.data, sizeof(uint32_t), i));
	aggregate->omits_table = status == GZS_OK && !indexes.size;
	gzs_buffer_free(&indexes);
	return status == GZS_BAD_ARGUMENT && aggregate->has_table ? GZS_OK : status;
}

static enum gzs_status bind_column(const struct gzs_aggregate *aggregate, struct gzs_aggregate_column *column,
				   struct gzs_rows *rows, struct gzs_scan_plan *plan)
{
	const struct gzs_schema *schema = rows->schema;
	column->place = gzs_schema_find_id(schema, column->id);
	if (column->place == GZS_NO_COLUMN)
		return GZS_OK;
	const struct gzs_column *about = &schema->columns[column->place];
	const bool counts = only_counts(&aggregate->options);
	if (!gzs_kind_is_number(about->kind) && !counts)
		return gzs_rows_fail(rows, GZS_BAD_ARGUMENT,
				     "column '%s' holds %s, which only -a count takes; --type=%zu=float reads numbers",
				     column->name, about->kind == GZS_CELL_TIME ? "times" : "text", column->place + 1);
	column->totals.counts_text = counts && (about->kind == GZS_CELL_TEXT || about->is_blank);
	gzs_number_style_add(&column->style, about, false);
	gzs_plan_read(plan, schema, column->place);
	return GZS_OK;
}

static enum gzs_status see_table(void *context, struct gzs_rows *rows, const struct gzs_schema *schema,
				 struct gzs_scan_plan *plan)
{
	struct gzs_aggregate *aggregate = context;
	if (!aggregate->has_table && aggregate->job->group)
		GZS_TRY(gzs_groups_add_columns(&aggregate->slots.groups, rows, aggregate->job->group));
	aggregate->omits_table = false;
	GZS_TRY(add_columns(aggregate, rows));
	aggregate->has_table = true;
	aggregate->slots.window = aggregate->options.window;
	/* Series are correlated at the very times that they share, unless there is a window. */
	if (aggregate->options.correlate && !aggregate->slots.window.kind)
		aggregate->slots.window = (struct gzs_window){schema->clock == GZS_TIMES_NUMBERS && !schema->time_unit
								      ? GZS_WINDOW_COUNT
								      : GZS_WINDOW_DURATION,
							      {0, 1}};
	gzs_slots_bind(&aggregate->slots, schema, plan);
	for (size_t i = 0; i < aggregate->column_count; i++)
		GZS_TRY(bind_column(aggregate, &aggregate->columns[i], rows, plan));
	plan->with_time = aggregate->slots.window.kind || parts_needed(&aggregate->options) & GZS_KEEP_ENDS;
	return GZS_OK;
}

/* Returns NULL, or why the table's time does not suit. A table without rows need not have one. */
static const char *check_time(const struct gzs_aggregate *aggregate, const struct gzs_schema *schema)
{
	const struct gzs_window *window = &aggregate->slots.window;
	if (schema->clock == GZS_TIMES_NONE &&
	    (window->kind || (schema->time_is_in_doubt && parts_needed(&aggregate->options) & GZS_KEEP_ENDS)))
		return schema->no_time;
	if (!window->kind)
		return NULL;
	if (window->kind == GZS_WINDOW_COUNT)
		return schema->clock == GZS_TIMES_NUMBERS ? NULL : "--window needs a unit here, as in 90s, 1h or 1mo";
	if (schema->clock == GZS_TIMES_NUMBERS && !schema->time_unit)
		return "the time column holds numbers in an unknown unit: give --time-unit, or a bare number as the "
		       "window";
	if (schema->clock == GZS_TIMES_CLOCKS && gzs_window_is_whole_days(window))
		return "the time column holds times of day alone: give a shorter window, or another --time-column";
	if (aggregate->has_time && (schema->clock == GZS_TIMES_CLOCKS) != (aggregate->time_format == GZS_AS_CLOCK))
		return "times of day alone and dates have no windows in common";
	return NULL;
}

/* Epochs become dates. Numbers that count from the start of a run stay numbers. */
static void settle_time_format(struct gzs_aggregate *aggregate, const struct gzs_batch *batch)
{
	const struct gzs_schema *schema = batch->schema;
	const struct gzs_window *window = &aggregate->slots.window;
	for (size_t row = 0; window->kind && !aggregate->has_time && row < batch->rows; row++) {
		if (!gzs_array_is_valid(&batch->time, row))
			continue;
		aggregate->has_time = true;
		aggregate->time_format = gzs_time_format_of(schema);
		if (schema->clock != GZS_TIMES_NUMBERS || window->kind == GZS_WINDOW_COUNT)
			return;
		if (window->kind == GZS_WINDOW_MONTHS || gzs_time_is_date(schema, gzs_batch_time(batch, row)))
			aggregate->time_format = GZS_AS_UTC;
		else
			aggregate->elapsed_unit = schema->time_unit;
	}
}

static enum gzs_status see_batch(void *context, const struct gzs_batch *batch)
{
	struct gzs_aggregate *aggregate = context;
	const char *wrong = check_time(aggregate, batch->schema);
	const uint32_t *slots;
	if (aggregate->omits_table)
		return GZS_OK;
	if (!wrong && !aggregate->column_count)
		wrong = "no column holds numbers; -k COLUMN -a count counts the cells of any";
	if (wrong)
		return gzs_job_fail(aggregate->job, GZS_BAD_ARGUMENT, "%s", wrong);
	settle_time_format(aggregate, batch);
	GZS_TRY(gzs_slots_assign(&aggregate->slots, batch, &slots));
	for (struct gzs_aggregate_column *at = aggregate->columns; at < aggregate->columns + aggregate->column_count;
	     at++) {
		if (at->place == GZS_NO_COLUMN)
			continue;
		if (!at->totals.counts_text)
			gzs_stray_text_find(&aggregate->stray, batch, at->place);
		GZS_TRY(gzs_totals_add(&at->totals, batch, &batch->arrays[at->place], slots,
				       gzs_slots_count(&aggregate->slots)));
	}
	aggregate->rows += batch->rows;
	return GZS_OK;
}

static void warn_of_input(struct gzs_aggregate *aggregate, const struct gzs_rows *rows)
{
	const struct gzs_job *job = aggregate->job;
	struct gzs_slots *slots = &aggregate->slots;
	uint64_t first_note;
	const uint64_t notes = gzs_rows_notes(rows, &first_note);
	if (slots->untimed_rows)
		gzs_job_warn(job, "rows without a time were left out: %" PRIu64 ", from row %" PRIu64,
			     slots->untimed_rows, slots->first_untimed);
	if (aggregate->stray.row)
		gzs_job_warn(job, "%s", aggregate->stray.warning);
	if (notes > aggregate->notes)
		gzs_job_warn(job, "lines that are no rows were left out: %" PRIu64, notes - aggregate->notes);
	if (gzs_rows_stray_bytes(rows))
		gzs_job_warn(job, "left out %" PRIu64 " bytes that are in no row", gzs_rows_stray_bytes(rows));
	slots->untimed_rows = aggregate->stray.row = 0;
	aggregate->notes = notes;
}

enum gzs_status gzs_aggregate_read(struct gzs_aggregate *aggregate)
{
	struct gzs_job *job = aggregate->job;
	const struct gzs_scan_options options = {.reading.layout = aggregate->options.layout};
	const enum gzs_status status =
		gzs_job_scan(job, &options, (struct gzs_operator){see_table, see_batch, aggregate});
	if (status != GZS_OK && !gzs_status_is_damage(status))
		return status;
	const struct gzs_rows *rows = job->scanner ? gzs_scanner_rows(job->scanner) : NULL;
	if (status == GZS_OK && !aggregate->has_table && gzs_rows_stray_bytes(rows))
		return gzs_job_fail(job, GZS_BAD_ARGUMENT,
				    "holds neither a table nor records, so it has no rows; -t can say what it holds");
	warn_of_input(aggregate, rows);
	return status;
}

void gzs_aggregate_free(struct gzs_aggregate *aggregate)
{
	gzs_job_end(aggregate->job);
	drop_columns(aggregate);
	free(aggregate->columns);
	gzs_slots_free(&aggregate->slots);
}
