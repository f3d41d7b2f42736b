/* The totals of each window and group, as CSV. */
#include "convert/csv_text.h"
#include "query/aggregate_figures.h"

#include <stdlib.h>

#define DATE_BYTES 10

static void print_header(const struct gzs_aggregate *aggregate, struct gzs_buffer *out)
{
	const struct gzs_aggregate_options *options = &aggregate->options;
	const struct gzs_groups *groups = &aggregate->slots.groups;
	struct gzs_buffer name = {0};
	gzs_print(out, "%s", options->window.kind ? "time," : "");
	for (size_t i = 0; i < groups->column_count; i++) {
		gzs_csv_put(out, gzs_span_of(groups->columns[i].name));
		gzs_buffer_put_byte(out, ',');
	}
	for (size_t i = 0; i < aggregate->column_count * options->function_count; i++) {
		name.size = 0;
		gzs_print(&name, "%s_%s", aggregate->columns[i / options->function_count].name,
			  gzs_function_name(options->functions[i % options->function_count]));
		gzs_csv_put(out, (struct gzs_span){name.data, name.size});
		gzs_buffer_put_byte(out, ',');
	}
	out->failed |= name.failed;
	gzs_buffer_free(&name);
}

/* Each cell is printed with a comma after it, and the last of these becomes the line's end. */
static void end_line(struct gzs_buffer *out)
{
	if (out->size && !out->failed)
		out->data[out->size - 1] = '\n';
}

static void print_start(const struct gzs_aggregate *aggregate, struct gzs_instant start, struct gzs_buffer *out)
{
	struct gzs_instant count;
	if (aggregate->elapsed_unit && gzs_instant_to_count(start, aggregate->elapsed_unit, &count))
		start = count;
	gzs_print_time(out, GZS_FOR_TERMINAL, aggregate->time_format, start);
	if (aggregate->time_format == GZS_AS_DATE && gzs_window_is_whole_days(&aggregate->options.window) &&
	    gzs_is_date(start.seconds))
		out->size = GZS_MIN(out->size, DATE_BYTES);
	gzs_buffer_put_byte(out, ',');
}

/* Gives each group's number the cells of its tags, which are printed in many rows. No two groups have the same. */
static enum gzs_status spell_groups(const struct gzs_groups *groups, struct gzs_dictionary *cells)
{
	struct gzs_buffer text = {0};
	enum gzs_status status = GZS_OK;
	for (uint32_t group = 0, code; status == GZS_OK && group < groups->keys.count; group++) {
		text.size = 0;
		for (size_t i = 0; i < groups->column_count; i++) {
			gzs_csv_put(&text, gzs_groups_tag(groups, group, i));
			gzs_buffer_put_byte(&text, ',');
		}
		status = text.failed ? GZS_NO_MEMORY
				     : gzs_dictionary_add(cells, (struct gzs_span){text.data, text.size}, &code);
	}
	gzs_buffer_free(&text);
	return status;
}

static void print_row(const struct gzs_figure_printer *figures, size_t row, const struct gzs_dictionary *tags,
		      struct gzs_buffer *out)
{
	const struct gzs_listed_slot *slot = &figures->slots[row];
	const size_t start = out->size;
	if (slot->group < tags->count)
		gzs_buffer_put(out, gzs_dictionary_at(tags, slot->group).at,
			       gzs_dictionary_at(tags, slot->group).bytes);
	gzs_figure_printer_put(figures, row, out);
	/* One empty cell would make a blank line, which readers of CSV pass over. */
	if (!figures->aggregate->options.window.kind && out->size == start + 1) {
		out->size = start;
		gzs_print(out, "\"\",");
	}
	end_line(out);
}

static enum gzs_status print_rows(const struct gzs_aggregate *aggregate, const struct gzs_listed_slot *slots,
				  size_t count, struct gzs_buffer *out)
{
	struct gzs_buffer time = {0};
	struct gzs_dictionary tags = {0};
	struct gzs_figure_printer figures;
	enum gzs_status status = gzs_figure_printer_init(&figures, aggregate);
	if (status == GZS_OK)
		status = spell_groups(&aggregate->slots.groups, &tags);
	print_header(aggregate, out);
	end_line(out);
	for (size_t i = 0, row = 0; status == GZS_OK && i < count;
	     i++, row = row + 1 < figures.strip_rows ? row + 1 : 0) {
		if (!row && (status = gzs_figure_printer_begin(&figures, slots + i,
							       GZS_MIN(count - i, figures.strip_rows))) != GZS_OK)
			break;
		if (aggregate->options.window.kind && (!i || gzs_instant_before(slots[i - 1].start, slots[i].start))) {
			time.size = 0;
			print_start(aggregate, slots[i].start, &time);
		}
		gzs_buffer_put(out, time.data, time.size);
		print_row(&figures, row, &tags, out);
		out->failed |= time.failed;
		status = gzs_print_flush_if_full(out, aggregate->job->write, aggregate->job->output);
	}
	gzs_figure_printer_free(&figures);
	gzs_dictionary_free(&tags);
	gzs_buffer_free(&time);
	return status;
}

enum gzs_status gzs_aggregate_write(struct gzs_aggregate *aggregate)
{
	struct gzs_buffer out = {0};
	size_t count;
	aggregate->job->message[0] = '\0';
	if (!aggregate->has_table)
		return GZS_OK;
	struct gzs_rows *rows = gzs_scanner_rows(aggregate->job->scanner);
	if (aggregate->options.columns && gzs_rows_check_series(rows, aggregate->options.columns) != GZS_OK)
		return gzs_job_fail(aggregate->job, GZS_BAD_ARGUMENT, "%s", gzs_rows_message(rows));
	for (size_t i = 0; i < aggregate->column_count; i++)
		gzs_totals_finish(&aggregate->columns[i].totals);
	struct gzs_listed_slot *slots = gzs_slots_list(&aggregate->slots, &count);
	if (!slots)
		return GZS_NO_MEMORY;
	count = aggregate->rows ? count : 0;
	enum gzs_status status = aggregate->options.correlate ? gzs_aggregate_correlate(aggregate, slots, count, &out)
							      : print_rows(aggregate, slots, count, &out);
	if (status == GZS_OK)
		status = gzs_print_flush(&out, aggregate->job->write, aggregate->job->output);
	gzs_buffer_free(&out);
	free(slots);
	return status;
}
