/* The cells of an aggregate's figures. A strip of rows is worked out by column, so that reals are printed by vector. */
#ifndef GZS_QUERY_AGGREGATE_FIGURES_H
#define GZS_QUERY_AGGREGATE_FIGURES_H

#include "cells/print_number.h"
#include "query/aggregate.h"

/* It must not move. */
struct gzs_figure_printer {
	const struct gzs_aggregate *aggregate;
	struct gzs_work work;
	struct gzs_shape shape;
	struct gzs_table_column column;
	struct gzs_number_printer numbers;
	size_t strip_rows;
	const struct gzs_listed_slot *slots; /* of the present strip */
	double *reals;                       /* of one column; 0 for a figure that is printed by itself */
	struct gzs_slot *cells;              /* column after column; empty for such a figure */
};

/* The caller frees it, also after a failure. */
enum gzs_status gzs_figure_printer_init(struct gzs_figure_printer *printer, const struct gzs_aggregate *aggregate);
void gzs_figure_printer_free(struct gzs_figure_printer *printer);

/* Begins a strip of at most `strip_rows` rows. */
enum gzs_status gzs_figure_printer_begin(struct gzs_figure_printer *printer, const struct gzs_listed_slot *slots,
					 size_t count);
/* Appends the figures of one row of the strip, each with a comma after it. */
void gzs_figure_printer_put(const struct gzs_figure_printer *printer, size_t row, struct gzs_buffer *out);

#endif
