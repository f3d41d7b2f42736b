/* From the values of one column to slots of text. */
#ifndef GZS_TABLE_PRINT_H
#define GZS_TABLE_PRINT_H

#include "column/column.h"
#include "table/field.h"
#include "table/slot.h"

#define GZS_STRIP_MAX_ROWS 256

struct gzs_stencils;

struct gzs_printer {
	const struct gzs_table_column *column;
	struct gzs_glue glue;
	struct gzs_slot *ready;        /* the words; after the distinct values, if there is an index */
	const uint32_t *index;         /* of each row's slot in `ready`; NULL if values are printed row by row */
	struct gzs_stencils *stencils; /* for the first shape; NULL where they do not pay */
};

/* Whether every row has the same text, which then lives in the arena. */
enum gzs_status gzs_printer_constant(struct gzs_work *work, const struct gzs_table_column *column,
				     const struct gzs_indexed *distinct, bool *constant, struct gzs_span *text);

/* The caller has set the column and the glue. The rest lives in the arena. */
enum gzs_status gzs_printer_prepare(struct gzs_work *work, struct gzs_printer *printer,
				    const struct gzs_indexed *distinct, size_t rows);

/* Prints at most GZS_STRIP_MAX_ROWS rows, from `first`, to every `stride`th slot. Long texts go to the arena. */
enum gzs_status gzs_printer_print(struct gzs_work *work, const struct gzs_printer *printer, size_t first, size_t count,
				  struct gzs_slot *slots, size_t stride);

#endif
