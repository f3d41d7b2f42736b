/* From the rows of a stream to a plot. */
#include "inspect/plot.h"
#include "inspect/survey.h"
#include "inspect/value.h"
#include "stream/metadata.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define USUAL_TEXT_PANELS 4
#define USUAL_SVG_PANELS 8

struct drawing {
	struct gzs_job *job;
	const struct gzs_draw_options *options;
	struct gzs_plot plot;
	size_t columns[GZS_PLOT_MAX_PANELS];
	size_t left_out;
	size_t column_count; /* of the first table, as is the next */
	enum gzs_time_kind clock;
	bool timed;
	bool started;
	struct gzs_exact origin;
	int64_t days, last_seconds; /* of times of day alone */
};

/* The title is the first stream's name, unit and tags. */
static enum gzs_status take_frame(void *context, struct gzs_reader *reader)
{
	struct drawing *drawing = context;
	struct gzs_buffer *title = &drawing->plot.title;
	if (reader->frame.kind != GZS_FRAME_HEADER || reader->streams > 1)
		return GZS_OK;
	const char *name = gzs_metadata_get(&reader->metadata, "name"),
		   *unit = gzs_metadata_get(&reader->metadata, "unit");
	gzs_print(title, "%s", name ? name : drawing->job->name);
	if (unit)
		gzs_print(title, " (%s)", unit);
	const char *key, *value;
	for (size_t at = 0; gzs_metadata_next(&reader->metadata, &at, &key, &value);)
		if (value != name && value != unit)
			gzs_print(title, ", %s=%s", key, value);
	return gzs_buffer_status(title);
}

static enum gzs_status add_panel(struct drawing *drawing, const struct gzs_schema *table, size_t column)
{
	struct gzs_plot *plot = &drawing->plot;
	if (plot->count == GZS_PLOT_MAX_PANELS)
		return gzs_job_say(drawing->job, GZS_BAD_ARGUMENT, "a plot has at most %d columns",
				   GZS_PLOT_MAX_PANELS);
	struct gzs_panel *panel = calloc(1, sizeof *panel);
	if (!panel)
		return GZS_NO_MEMORY;
	drawing->columns[plot->count] = column;
	plot->panels[plot->count++] = panel;
	if (table->columns[column].name)
		gzs_print(&panel->name, "%s", table->columns[column].name);
	else
		gzs_print(&panel->name, "column %zu", column + 1);
	return gzs_buffer_status(&panel->name);
}

static enum gzs_status add_named_panels(struct drawing *drawing, struct gzs_rows *rows)
{
	struct gzs_buffer indexes = {0};
	enum gzs_status status = gzs_rows_find_columns(rows, drawing->options->columns, &indexes);
	for (size_t i = 0; status == GZS_OK && i < indexes.size / sizeof(uint32_t); i++)
		status = add_panel(drawing, gzs_rows_table(rows),
				   (size_t)gzs_word_get(indexes.data, sizeof(uint32_t), i));
	gzs_buffer_free(&indexes);
	return status;
}

static enum gzs_status choose_panels(struct drawing *drawing, struct gzs_rows *rows)
{
	const struct gzs_schema *table = gzs_rows_table(rows);
	drawing->column_count = table->column_count;
	drawing->clock = table->clock;
	drawing->timed = table->clock != GZS_TIMES_NONE || table->time_is_in_doubt;
	if (drawing->options->columns)
		return add_named_panels(drawing, rows);
	size_t most = drawing->options->svg ? USUAL_SVG_PANELS : USUAL_TEXT_PANELS;
	for (size_t i = 0; i < table->column_count; i++) {
		if (gzs_column_has_values(table, i) && drawing->plot.count < most)
			GZS_TRY(add_panel(drawing, table, i));
		else
			drawing->left_out += gzs_column_has_values(table, i);
	}
	if (drawing->plot.count)
		return GZS_OK;
	/* Times alone are drawn against their rows, which shows their gaps. */
	if (table->clock == GZS_TIMES_NONE)
		return gzs_job_say(drawing->job, GZS_BAD_ARGUMENT, "no column holds numbers; -k names one to draw");
	drawing->timed = false;
	return add_panel(drawing, table, table->time_column);
}

/* Sets `x` to the row's distance from the first, or leaves it if the row has no time. */
static enum gzs_status place_row(struct drawing *drawing, struct gzs_rows *rows, const struct gzs_data_row *row,
				 double *x)
{
	struct gzs_plot *plot = &drawing->plot;
	struct gzs_row_time time = {.count.seconds = (int64_t)row->number};
	if (drawing->timed)
		GZS_TRY(gzs_rows_time(rows, &time));
	if (time.missing)
		return GZS_OK;
	if (!drawing->started && drawing->timed)
		plot->along = gzs_time_is_date(row->table, &time)  ? GZS_ALONG_DATES
			      : drawing->clock == GZS_TIMES_CLOCKS ? GZS_ALONG_CLOCK
								   : GZS_ALONG_NUMBERS;
	if (plot->along >= GZS_ALONG_DATES && !time.has_instant)
		return gzs_job_say(drawing->job, GZS_BAD_ARGUMENT,
				   "the unit of the times is unknown; --time-unit gives it");
	if (plot->along == GZS_ALONG_CLOCK) {
		/* A long step back is one over midnight. */
		drawing->days += time.at.seconds < drawing->last_seconds - GZS_DAY_SECONDS / 2;
		drawing->last_seconds = time.at.seconds;
		time.at.seconds += drawing->days * GZS_DAY_SECONDS;
	}
	struct gzs_exact place = gzs_exact_from_instant(plot->along >= GZS_ALONG_DATES ? time.at : time.count);
	if (!drawing->started) {
		drawing->origin = place;
		plot->in_utc = row->table->time_has_zone || drawing->clock == GZS_TIMES_NUMBERS;
		plot->origin = gzs_exact_to_double(place);
		drawing->started = true;
	}
	*x = gzs_exact_to_double(gzs_exact_minus(place, drawing->origin));
	return GZS_OK;
}

static enum gzs_status take_row(void *context, struct gzs_rows *rows, const struct gzs_data_row *row)
{
	struct drawing *drawing = context;
	if (!row)
		return GZS_OK;
	if (drawing->plot.count == 0)
		GZS_TRY(choose_panels(drawing, rows));
	if (row->table->column_count != drawing->column_count || row->table->clock != drawing->clock)
		return gzs_job_say(drawing->job, GZS_BAD_ARGUMENT,
				   "the columns change at row %" PRIu64 "; draw the parts that gz-cut -r gives",
				   row->number);
	double x = NAN;
	GZS_TRY(place_row(drawing, rows, row, &x));
	for (size_t i = 0; !isnan(x) && i < drawing->plot.count; i++) {
		struct gzs_cell cell;
		GZS_TRY(gzs_rows_cell(rows, drawing->columns[i], &cell));
		gzs_envelope_add(&drawing->plot.panels[i]->envelope, x, cell.number);
	}
	return GZS_OK;
}

static enum gzs_status print_plot(const struct drawing *drawing)
{
	struct gzs_buffer out = {0};
	if (drawing->options->svg)
		gzs_plot_print_svg(&drawing->plot, &out);
	else
		gzs_plot_print_text(&drawing->plot, drawing->options->width, drawing->options->braille, &out);
	enum gzs_status status = gzs_print_flush(&out, drawing->job->write, drawing->job->output);
	gzs_buffer_free(&out);
	return status;
}

enum gzs_status gzs_draw(struct gzs_job *job, const struct gzs_draw_options *options)
{
	struct drawing drawing = {.job = job, .options = options};
	struct gzs_rows_options reading = {.input = GZS_ROWS_STREAM, .on_frame = take_frame, .frame_context = &drawing};
	enum gzs_status status = gzs_job_read_rows(job, &reading, take_row, &drawing);
	if (drawing.started && (status == GZS_OK || gzs_status_is_damage(status))) {
		enum gzs_status printed = print_plot(&drawing);
		status = status == GZS_OK ? printed : status;
	} else if (status == GZS_OK) {
		status = gzs_job_say(job, GZS_NOT_A_STREAM, "there are no rows to draw");
	}
	if (status == GZS_OK && drawing.left_out)
		gzs_job_say(job, status, "drew %zu of %zu columns; -k chooses others", drawing.plot.count,
			    drawing.plot.count + drawing.left_out);
	gzs_plot_free(&drawing.plot);
	return status;
}
