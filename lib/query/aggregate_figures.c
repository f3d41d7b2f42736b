#include "query/aggregate_figures.h"

#include <math.h>

/* A strip stays in the cache. Its rows are no power of two, or its columns would all compete for the same lines. */
#define STRIP_CELLS 4096
#define STRIP_MAX_ROWS 120

static struct gzs_scalar figure(const struct gzs_totals *totals, enum gzs_function function, size_t slot)
{
	switch (function) {
	case GZS_COUNT:
		return gzs_scalar_of_integer((int64_t)gzs_totals_count(totals, slot));
	case GZS_SUM:
		return gzs_scalar_of_real(gzs_totals_sum(totals, slot));
	case GZS_MEAN:
		return gzs_scalar_of_real(gzs_totals_mean(totals, slot));
	case GZS_LEAST:
	case GZS_GREATEST:
		return gzs_totals_extreme(totals, slot, function == GZS_GREATEST);
	case GZS_FIRST:
	case GZS_LAST:
		return gzs_totals_end(totals, slot, function == GZS_LAST);
	default:
		return gzs_scalar_of_real(gzs_totals_deviation(totals, slot));
	}
}

double gzs_aggregate_value(const struct gzs_aggregate *aggregate, size_t column, size_t slot)
{
	const struct gzs_scalar value =
		figure(&aggregate->columns[column].totals, aggregate->options.functions[0], slot);
	return value.kind ? gzs_scalar_to_double(value) : NAN;
}

static void print_figure(const struct gzs_aggregate_column *column, enum gzs_function function, size_t slot,
			 struct gzs_buffer *out)
{
	const struct gzs_scalar value = figure(&column->totals, function, slot);
	const bool is_cell = function >= GZS_LEAST && function <= GZS_LAST;
	if (value.kind && function == GZS_SUM && !column->totals.has_reals)
		gzs_totals_print_integer_sum(&column->totals, slot, out);
	else if (value.kind)
		gzs_print_scalar(out, GZS_FOR_TERMINAL, value,
				 is_cell ? column->style : (struct gzs_number_style){.type = GZS_F64});
	gzs_buffer_put_byte(out, ',');
}

GZS_INLINE size_t count_figures(const struct gzs_aggregate *aggregate)
{
	return aggregate->column_count * aggregate->options.function_count;
}

enum gzs_status gzs_figure_printer_init(struct gzs_figure_printer *printer, const struct gzs_aggregate *aggregate)
{
	struct gzs_stencils *stencils = NULL;
	struct gzs_arena *arena = &printer->work.arena;
	*printer = (struct gzs_figure_printer){
		.aggregate = aggregate,
		.shape.decimals = 1,
		.column = {.notation.kind = GZS_TABLE_F64,
			   .width = sizeof(double),
			   .shapes = &printer->shape,
			   .shape_count = 1},
		.numbers = {.column = &printer->column, .glue = {",", 1}},
		.strip_rows = GZS_MIN(STRIP_CELLS / (count_figures(aggregate) + 1) | 1, STRIP_MAX_ROWS)};
	gzs_work_init(&printer->work);
	printer->reals = gzs_arena_take(arena, printer->strip_rows, sizeof *printer->reals);
	printer->cells = gzs_arena_take(arena, count_figures(aggregate), printer->strip_rows * sizeof *printer->cells);
	return printer->reals && printer->cells
		       ? gzs_number_printer_prepare(&printer->work, &printer->numbers, &stencils)
		       : GZS_NO_MEMORY;
}

void gzs_figure_printer_free(struct gzs_figure_printer *printer)
{
	gzs_work_free(&printer->work);
}

/* Whether print_figure gives a real figure the shortest digits of a double, and ".0" if it is whole. */
static bool prints_doubles(const struct gzs_aggregate_column *column, enum gzs_function function)
{
	if (function >= GZS_LEAST && function <= GZS_LAST)
		return column->style.type == GZS_F64 && !column->style.has_integers;
	return function != GZS_COUNT && (function != GZS_SUM || column->totals.has_reals);
}

static enum gzs_status print_column(struct gzs_figure_printer *printer, const struct gzs_aggregate_column *column,
				    enum gzs_function function, size_t count, struct gzs_slot *cells)
{
	double *reals = printer->reals;
	const bool by_vector = printer->numbers.stencils && prints_doubles(column, function);
	for (size_t row = 0; by_vector && row < count; row++) {
		const struct gzs_scalar value = figure(&column->totals, function, printer->slots[row].number);
		/* Other numbers are printed with an exponent. */
		const bool is_plain =
			value.kind == GZS_CELL_REAL && fabs(value.as.real) >= 1e-4 && fabs(value.as.real) < 1e16;
		reals[row] = is_plain ? value.as.real : 0;
	}
	if (by_vector)
		GZS_TRY(gzs_print_numbers(&printer->work, &printer->numbers, reals, count, cells));
	for (size_t row = 0; row < count; row++)
		if (!by_vector || reals[row] == 0)
			cells[row].bytes = 0;
	return GZS_OK;
}

enum gzs_status gzs_figure_printer_begin(struct gzs_figure_printer *printer, const struct gzs_listed_slot *slots,
					 size_t count)
{
	const struct gzs_aggregate *aggregate = printer->aggregate;
	struct gzs_slot *cells = printer->cells;
	printer->slots = slots;
	for (size_t column = 0; column < aggregate->column_count; column++)
		for (size_t i = 0; i < aggregate->options.function_count; i++, cells += printer->strip_rows)
			GZS_TRY(print_column(printer, &aggregate->columns[column], aggregate->options.functions[i],
					     count, cells));
	return GZS_OK;
}

void gzs_figure_printer_put(const struct gzs_figure_printer *printer, size_t row, struct gzs_buffer *out)
{
	const struct gzs_aggregate *aggregate = printer->aggregate;
	size_t at = row;
	for (size_t column = 0; column < aggregate->column_count; column++) {
		for (size_t i = 0; i < aggregate->options.function_count; i++, at += printer->strip_rows) {
			const struct gzs_slot *cell = &printer->cells[at];
			uint8_t *to = cell->bytes ? gzs_buffer_reserve(out, sizeof cell->text) : NULL;
			if (to) {
				memcpy(to, cell->text, sizeof cell->text);
				out->size += cell->bytes;
			} else {
				print_figure(&aggregate->columns[column], aggregate->options.functions[i],
					     printer->slots[row].number, out);
			}
		}
	}
}
