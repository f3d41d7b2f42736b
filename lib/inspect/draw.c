/* From the batches of a stream to a plot. */
#include "inspect/describe.h"
#include "inspect/lines.h"
#include "query/value.h"
#include "scan/labels.h"
#include "scan/rows_state.h"
#include "stream/metadata.h"
#include "text/digits.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define USUAL_TEXT_PANELS 4
#define USUAL_SVG_PANELS 8
/* Rows are turned into points this many at a time, which stay in the first-level cache. A multiple of 8. */
#define TILE_ROWS 1024

struct drawing {
	struct gzs_job *job;
	const struct gzs_draw_options *options;
	struct gzs_plot plot;
	struct gzs_lines lines;
	size_t ids[GZS_PLOT_MAX_PANELS];    /* of the panels' columns */
	size_t places[GZS_PLOT_MAX_PANELS]; /* in the present table */
	size_t left_out;
	uint64_t not_positive;
	enum gzs_time_kind clock; /* of the first table */
	bool timed;
	bool is_series; /* the present table is one series of several */
	bool started;
	struct gzs_exact origin;
	/* A row's x is its distance from the table's first time, which keeps the digits of a large count. */
	bool is_anchored;
	struct gzs_instant anchor;
	double anchor_x, scale;
	int64_t days, last_seconds; /* of times of day alone */
};

/* The title is the first stream's name, unit and tags. */
static enum gzs_status set_title(struct drawing *drawing, const struct gzs_buffer *metadata)
{
	struct gzs_buffer *title = &drawing->plot.title;
	const char *name = gzs_metadata_get(metadata, "name"), *unit = gzs_metadata_get(metadata, "unit");
	gzs_print(title, "%s", name ? name : drawing->job->name);
	if (unit)
		gzs_print(title, " (%s)", unit);
	const char *key, *value;
	for (size_t at = 0; gzs_metadata_next(metadata, &at, &key, &value);)
		if (value != name && value != unit)
			gzs_print(title, ", %s=%s", key, value);
	return gzs_buffer_status(title);
}

static enum gzs_status add_panel(struct drawing *drawing, struct gzs_rows *rows, size_t column)
{
	const struct gzs_column *about = &rows->schema->columns[column];
	struct gzs_plot *plot = &drawing->plot;
	if (plot->count == GZS_PLOT_MAX_PANELS)
		return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "a plot has at most %d columns", GZS_PLOT_MAX_PANELS);
	struct gzs_buffer *name = &plot->panels[plot->count].name;
	drawing->ids[plot->count++] = about->id;
	drawing->lines.panel_count = plot->count;
	if (about->name)
		gzs_print(name, "%s", about->name);
	else
		gzs_print(name, "column %zu", column + 1);
	const size_t unit_bytes = about->unit ? strlen(about->unit) : 0;
	const char *found = unit_bytes && about->name ? strstr(about->name, about->unit) : NULL;
	const bool is_in_name = found && found > about->name && !gzs_is_letter((uint8_t)found[-1]) &&
				!gzs_is_letter((uint8_t)found[unit_bytes]);
	if (unit_bytes && !is_in_name)
		gzs_print(name, " (%s)", about->unit);
	return gzs_buffer_status(name);
}

static size_t usual_panels(const struct drawing *drawing)
{
	return drawing->options->svg ? USUAL_SVG_PANELS : USUAL_TEXT_PANELS;
}

static enum gzs_status add_named_panels(struct drawing *drawing, struct gzs_rows *rows)
{
	struct gzs_buffer indexes = {0};
	enum gzs_status status = gzs_rows_find_columns(rows, drawing->options->columns, &indexes);
	for (size_t i = 0; status == GZS_OK && i < indexes.size / sizeof(uint32_t); i++)
		status = add_panel(drawing, rows, (size_t)gzs_word_get(indexes.data, sizeof(uint32_t), i));
	gzs_buffer_free(&indexes);
	return status;
}

/* Whether a list between commas has this item. */
static bool is_listed(const char *list, const char *item)
{
	const size_t bytes = strlen(item);
	for (const char *at = list; bytes && (at = strstr(at, item)); at++)
		if ((at == list || at[-1] == ',') && (!at[bytes] || at[bytes] == ','))
			return true;
	return false;
}

/* The series of a Pixie file come one after another, so each gets its panel when it does. */
static enum gzs_status add_series_panel(struct drawing *drawing, struct gzs_rows *rows, size_t place)
{
	const struct gzs_column *about = &rows->schema->columns[place];
	const char *list = drawing->options->columns;
	char number[24];
	snprintf(number, sizeof number, "%zu", about->id + 1);
	for (size_t i = 0; i < drawing->plot.count; i++)
		if (drawing->ids[i] == about->id)
			return GZS_OK;
	if (list ? is_listed(list, about->name) || is_listed(list, number)
		 : drawing->plot.count < usual_panels(drawing))
		return add_panel(drawing, rows, place);
	drawing->left_out += !list;
	return GZS_OK;
}

static enum gzs_status choose_panels(struct drawing *drawing, struct gzs_rows *rows)
{
	const struct gzs_schema *schema = rows->schema;
	drawing->clock = schema->clock;
	drawing->timed = schema->clock != GZS_TIMES_NONE || schema->time_is_in_doubt;
	if (drawing->job->group)
		GZS_TRY(gzs_groups_add_columns(&drawing->lines.groups, rows, drawing->job->group));
	if (drawing->is_series)
		return GZS_OK;
	if (drawing->options->columns)
		return add_named_panels(drawing, rows);
	for (size_t i = 0; i < schema->column_count; i++) {
		if (!gzs_column_has_values(schema, i) ||
		    gzs_groups_have_column(&drawing->lines.groups, schema->columns[i].id))
			continue;
		if (drawing->plot.count < usual_panels(drawing))
			GZS_TRY(add_panel(drawing, rows, i));
		else
			drawing->left_out++;
	}
	if (drawing->plot.count)
		return GZS_OK;
	/* Times alone are drawn against their rows, which shows their gaps. */
	if (schema->clock == GZS_TIMES_NONE)
		return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "no column holds numbers; -k names one to draw");
	drawing->timed = false;
	return add_panel(drawing, rows, schema->time_column);
}

static enum gzs_status see_table(void *context, struct gzs_rows *rows, const struct gzs_schema *schema,
				 struct gzs_scan_plan *plan)
{
	struct drawing *drawing = context;
	const size_t series = gzs_rows_series(rows);
	drawing->is_series = series != GZS_NO_COLUMN;
	if (!drawing->plot.title.size)
		GZS_TRY(set_title(drawing, drawing->is_series ? &(struct gzs_buffer){0} : &rows->feed.reader.metadata));
	if (!drawing->plot.count)
		GZS_TRY(choose_panels(drawing, rows));
	if (drawing->is_series)
		GZS_TRY(add_series_panel(drawing, rows, series));
	drawing->is_anchored = false;
	for (size_t i = 0; i < drawing->plot.count; i++) {
		drawing->places[i] = gzs_schema_find_id(schema, drawing->ids[i]);
		if (drawing->places[i] != GZS_NO_COLUMN)
			gzs_plan_read(plan, schema, drawing->places[i]);
	}
	return gzs_lines_bind(&drawing->lines, schema, plan);
}

static enum gzs_status set_anchor(struct drawing *drawing, const struct gzs_schema *schema, struct gzs_instant time)
{
	struct gzs_plot *plot = &drawing->plot;
	if (!drawing->started && drawing->timed)
		plot->along = gzs_time_is_date(schema, time)       ? GZS_ALONG_DATES
			      : drawing->clock == GZS_TIMES_CLOCKS ? GZS_ALONG_CLOCK
								   : GZS_ALONG_NUMBERS;
	const bool is_epoch = plot->along == GZS_ALONG_DATES && schema->clock == GZS_TIMES_NUMBERS;
	if (is_epoch && !schema->time_unit)
		return gzs_job_fail(drawing->job, GZS_BAD_ARGUMENT,
				    "the unit of the times is unknown; --time-unit gives it");
	const struct gzs_exact place =
		gzs_exact_from_instant(is_epoch ? gzs_instant_from_count(time, schema->time_unit) : time);
	if (!drawing->started) {
		drawing->origin = place;
		plot->in_utc = schema->time_has_zone || drawing->clock == GZS_TIMES_NUMBERS;
		plot->origin = gzs_exact_to_double(place);
	}
	drawing->started = drawing->is_anchored = true;
	drawing->anchor = time;
	drawing->anchor_x = gzs_exact_to_double(gzs_exact_minus(place, drawing->origin));
	drawing->scale = is_epoch ? 1 / (double)gzs_powers_of_ten[gzs_time_unit_scale(schema->time_unit)] : 1;
	return GZS_OK;
}

/* Sets each row's x, which is NaN if it has no time. */
static void place_rows(struct drawing *drawing, const struct gzs_batch *batch, size_t first, size_t count,
		       double *restrict x)
{
	const struct gzs_instant anchor = drawing->anchor;
	const double anchor_x = drawing->anchor_x, scale = drawing->scale;
	if (!drawing->timed) {
		const double start = (double)((int64_t)batch->first_row - anchor.seconds) + anchor_x;
		for (int i = 0; !batch->positions && i < (int)count; i++)
			x[i] = start + (double)first + i;
		for (size_t i = 0; batch->positions && i < count; i++)
			x[i] = start + batch->positions[first + i];
		return;
	}
	const int64_t *times = (const int64_t *)batch->time.values + first;
	for (size_t i = 0; i < count; i++) {
		int64_t whole;
		x[i] = __builtin_sub_overflow(times[i], anchor.seconds, &whole)
			       ? (double)times[i] - (double)anchor.seconds
			       : (double)whole;
	}
	for (size_t i = 0; (batch->nanos || anchor.nanos) && i < count; i++)
		x[i] += ((batch->nanos ? (double)batch->nanos[first + i] : 0) - anchor.nanos) / 1e9;
	for (size_t i = 0; i < count; i++)
		x[i] = x[i] * scale + anchor_x;
	for (size_t i = 0; batch->time.null_count && i < count; i++)
		x[i] = gzs_array_is_valid(&batch->time, first + i) ? x[i] : NAN;
	for (size_t i = 0; drawing->plot.along == GZS_ALONG_CLOCK && i < count; i++) {
		if (isnan(x[i]))
			continue;
		/* A long step back is one over midnight. */
		drawing->days += times[i] < drawing->last_seconds - GZS_DAY_SECONDS / 2;
		drawing->last_seconds = times[i];
		x[i] += (double)(drawing->days * GZS_DAY_SECONDS);
	}
}

static void add_points(struct drawing *drawing, const struct gzs_batch *batch, size_t first, size_t count)
{
	double x[TILE_ROWS], room[TILE_ROWS];
	place_rows(drawing, batch, first, count, x);
	for (size_t panel = 0; panel < drawing->plot.count; panel++) {
		const size_t place = drawing->places[panel];
		const struct gzs_array absent = {.as.kind = GZS_CELL_MISSING};
		const double *y = gzs_array_run_doubles(place == GZS_NO_COLUMN ? &absent : &batch->arrays[place], first,
							count, room);
		if (drawing->plot.scale == GZS_SCALE_LOGARITHMIC) {
			for (size_t i = 0; i < count; i++) {
				drawing->not_positive += y[i] <= 0;
				room[i] = y[i] > 0 ? y[i] : NAN;
			}
			y = room;
		}
		gzs_lines_add(&drawing->lines, panel, first, x, y, count);
	}
}

static enum gzs_status see_batch(void *context, const struct gzs_batch *batch)
{
	struct drawing *drawing = context;
	const struct gzs_schema *schema = batch->schema;
	size_t found = 0;
	for (size_t panel = 0; panel < drawing->plot.count; panel++)
		found += drawing->places[panel] != GZS_NO_COLUMN;
	if (!found && drawing->is_series)
		return GZS_OK;
	if (!found || schema->clock != drawing->clock)
		return gzs_job_fail(drawing->job, GZS_BAD_ARGUMENT,
				    "the columns change at row %" PRIu64 "; draw the parts that gz-cut -r gives",
				    batch->first_row);
	if (drawing->timed && schema->clock == GZS_TIMES_NONE)
		return gzs_job_fail(drawing->job, GZS_BAD_ARGUMENT, "%s", schema->no_time);
	for (size_t row = 0; !drawing->is_anchored && row < batch->rows; row++) {
		if (!drawing->timed)
			GZS_TRY(set_anchor(drawing, schema,
					   (struct gzs_instant){(int64_t)gzs_batch_row_number(batch, row), 0}));
		else if (gzs_array_is_valid(&batch->time, row))
			GZS_TRY(set_anchor(drawing, schema, gzs_batch_time(batch, row)));
	}
	GZS_TRY(gzs_lines_begin_batch(&drawing->lines, batch));
	/* Times of day can be placed only in their order. With named groups, these rows may be of series not drawn. */
	if (drawing->plot.along != GZS_ALONG_CLOCK && gzs_groups_count(&drawing->lines.groups) <= GZS_PLOT_MAX_SERIES) {
		double ends[2];
		place_rows(drawing, batch, 0, 1, &ends[0]);
		place_rows(drawing, batch, batch->rows - 1, 1, &ends[1]);
		if (!isnan(ends[0] + ends[1]))
			gzs_lines_expect(&drawing->lines, GZS_MIN(ends[0], ends[1]), GZS_MAX(ends[0], ends[1]));
	}
	for (size_t first = 0; first < batch->rows; first += TILE_ROWS)
		add_points(drawing, batch, first, GZS_MIN(batch->rows - first, TILE_ROWS));
	return GZS_OK;
}

/* A column that proves to name the series has nothing to show in a panel of its own. */
static void drop_tag_panels(struct drawing *drawing)
{
	const struct gzs_grouping *found = drawing->lines.long_table.found;
	struct gzs_plot *plot = &drawing->plot;
	for (size_t i = 0; found && plot->legend.size && !drawing->options->columns && i < plot->count; i++) {
		if (plot->count == 1 || !gzs_groups_have_column(&found->groups, drawing->ids[i]))
			continue;
		gzs_buffer_free(&plot->panels[i].name);
		memmove(&plot->panels[i], &plot->panels[i + 1], (--plot->count - i) * sizeof *plot->panels);
		return;
	}
}

static enum gzs_status print_plot(struct drawing *drawing)
{
	const struct gzs_draw_options *options = drawing->options;
	struct gzs_job *job = drawing->job;
	struct gzs_buffer out = {0};
	char warning[GZS_SCHEMA_MESSAGE_BYTES];
	GZS_TRY(gzs_lines_finish(&drawing->lines, &drawing->plot, warning));
	drop_tag_panels(drawing);
	if (options->svg)
		gzs_plot_print_svg(&drawing->plot, &out);
	else
		gzs_plot_print_text(&drawing->plot,
				    (struct gzs_terminal){options->width, options->braille, options->colour}, &out);
	enum gzs_status status = gzs_print_flush(&out, job->write, job->output);
	gzs_buffer_free(&out);
	if (warning[0])
		gzs_job_warn(job, "%s", warning);
	if (drawing->not_positive)
		gzs_job_warn(job, "values of 0 or less have no logarithm, and were left out: %" PRIu64,
			     drawing->not_positive);
	if (drawing->left_out)
		gzs_job_warn(job, "drew %zu of %zu columns; -k chooses others", drawing->plot.count,
			     drawing->plot.count + drawing->left_out);
	return status;
}

enum gzs_status gzs_draw(struct gzs_job *job, const struct gzs_draw_options *options)
{
	struct drawing *drawing = calloc(1, sizeof *drawing);
	if (!drawing)
		return GZS_NO_MEMORY;
	drawing->job = job;
	drawing->options = options;
	drawing->plot.scale = options->scale;
	enum gzs_status status = gzs_job_scan(job, &(struct gzs_scan_options){.reading.input = GZS_ROWS_STREAM},
					      (struct gzs_operator){see_table, see_batch, drawing});
	gzs_job_end(job);
	if (drawing->started && (status == GZS_OK || gzs_status_is_damage(status))) {
		enum gzs_status printed = print_plot(drawing);
		status = status == GZS_OK ? printed : status;
	} else if (status == GZS_OK && drawing->is_series && !drawing->plot.count) {
		status = gzs_job_fail(job, GZS_BAD_ARGUMENT, "--columns names no series of this input");
	} else if (status == GZS_OK) {
		status = gzs_job_fail(job, GZS_NOT_A_STREAM, "there are no rows to draw");
	}
	gzs_plot_free(&drawing->plot);
	gzs_lines_free(&drawing->lines);
	free(drawing);
	return status;
}
