/*
 * The cells of Arrow arrays as CSV that reads back exactly. A null is an empty field, or NA in a table of one column,
 * and a string that could be taken for one is quoted.
 */
#ifndef GZS_SCAN_ARROW_PRINT_H
#define GZS_SCAN_ARROW_PRINT_H

#include "cells/slot.h"
#include "gzs_scan.h"
#include "schema/declaration.h"

/* Of the floats that are printed without a search for their shortest digits. */
#define GZS_ARROW_MAX_DECIMALS 8
/* Printing a cell may write to this many slots after its own. */
#define GZS_ARROW_SPARE_SLOTS 2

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

GZS_INLINE bool gzs_arrow_is_valid(const struct ArrowArray *array, size_t index)
{
	const uint8_t *bits = array->null_count ? array->buffers[0] : NULL;
	return !bits || bits[index / 8] >> index % 8 & 1;
}

/* False if the type is not one that a table can hold. */
bool gzs_arrow_printer_init(struct gzs_arrow_printer *printer, const struct ArrowSchema *field);

/* False if the array has other buffers than its type calls for, or too few rows. */
bool gzs_arrow_printer_take(struct gzs_arrow_printer *printer, const struct ArrowArray *array,
			    const struct ArrowArray *batch);

/* String `index` of an array of them. False if it is null. */
bool gzs_arrow_string(char format, const struct ArrowArray *array, size_t index, struct gzs_span *string);

/* Appends a string as a field. Returns NULL, or why it cannot be one. The caller checks the buffer. */
const char *gzs_arrow_print_string(struct gzs_span string, struct gzs_buffer *out);

/*
 * Prints `count` rows of the present batch, each with a comma after it. A string that is long or needs quotes is left
 * "elsewhere", as it lies in the array and without a comma. `is_alone` says that the table has no other column.
 */
void gzs_arrow_print_cells(struct gzs_arrow_printer *printer, size_t first, size_t count, bool is_alone,
			   struct gzs_slot *slots);

#endif
