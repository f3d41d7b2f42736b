/* The rows of an Arrow batch as CSV. As in the decoder, a strip of rows is printed by column and then joined. */
#ifndef GZS_SCAN_ARROW_PRINT_ROWS_H
#define GZS_SCAN_ARROW_PRINT_ROWS_H

#include "cells/print_number.h"
#include "scan/arrow/print.h"

/* Numbers as a table block would have them: small integers over a power of ten. */
struct gzs_scaled_printer {
	struct gzs_shape shape;
	struct gzs_table_column column;
	struct gzs_number_printer printing;
};

/* Zero it, and set the first two. It must not move. */
struct gzs_row_printer {
	struct gzs_arrow_printer *columns;
	size_t count;

	struct gzs_work work;
	size_t strip_rows;
	struct gzs_slot *slots; /* column after column */
	int32_t *scaled;        /* of one column */
	/* For floats with each number of decimals, and last for integers. Each is prepared when it is first needed. */
	struct gzs_scaled_printer numbers[GZS_ARROW_MAX_DECIMALS + 2];
	struct gzs_stencils *stencils;
};

/* A cell that cannot be written. */
struct gzs_cell_fault {
	size_t row, column;
	const char *why;
};

enum gzs_status gzs_row_printer_init(struct gzs_row_printer *printer);
void gzs_row_printer_free(struct gzs_row_printer *printer);

/* Appends at most `strip_rows` rows of the columns' present batch. GZS_OVER_LIMIT comes with a fault. */
enum gzs_status gzs_row_printer_print(struct gzs_row_printer *printer, struct gzs_row_run run, struct gzs_buffer *out,
				      struct gzs_cell_fault *fault);

#endif
