/*
 * The cells of Arrow arrays as CSV that reads back exactly. A null is an empty field, or NA in a table of one column,
 * and a string that could be taken for one is quoted.
 */
#ifndef GZS_SCAN_ARROW_PRINT_H
#define GZS_SCAN_ARROW_PRINT_H

#include "gzs_scan.h"
#include "schema/declaration.h"

enum gzs_arrow_spelling {
	GZS_PRINT_NULL,
	GZS_PRINT_BOOLEAN,
	GZS_PRINT_INTEGER,
	GZS_PRINT_FLOAT,
	GZS_PRINT_DATE,
	GZS_PRINT_CLOCK,
	GZS_PRINT_TIMESTAMP,
	GZS_PRINT_STRING
};

struct gzs_arrow_printer {
	enum gzs_arrow_spelling spelling;
	enum gzs_type type; /* of the values, or of a dictionary's indexes */
	unsigned scale;
	bool in_days, has_zone;
	char string_format; /* 'u', 'U' or 'v': how the strings lie */
	bool is_dictionary;

	/* Of the present batch. */
	const struct ArrowArray *array;
	size_t offset; /* of its first row */

	/* What the last cells had, which the next is likely to have too. */
	unsigned decimals;
	int64_t day;
	char date[16];
};

/* False if the type is not one that a table can hold. */
bool gzs_arrow_printer_init(struct gzs_arrow_printer *printer, const struct ArrowSchema *field);

/* False if the array has other buffers than its type calls for, or too few rows. */
bool gzs_arrow_printer_take(struct gzs_arrow_printer *printer, const struct ArrowArray *array,
			    const struct ArrowArray *batch);

/* String `index` of an array of them. False if it is null. */
bool gzs_arrow_string(char format, const struct ArrowArray *array, size_t index, struct gzs_span *string);

/* Appends a string as a field. Returns NULL, or why it cannot be one. The caller checks the buffer. */
const char *gzs_arrow_print_string(struct gzs_span string, struct gzs_buffer *out);

/* Appends one row and its line end. Returns NULL, or why the cell in `*column` cannot be written. */
const char *gzs_arrow_print_row(struct gzs_arrow_printer *printers, size_t count, size_t row, struct gzs_buffer *out,
				size_t *column);

#endif
