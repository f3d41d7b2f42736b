/* The terms in which a block hands the cells of one column to this layer, and asks for them back. */
#ifndef GZS_CELLS_CELLS_H
#define GZS_CELLS_CELLS_H

#include "base/work.h"
#include "cpu/cpu.h"
#include "text/ascii.h"

/* What the values of a column stand for. The numbers are stored in streams. */
enum gzs_table_kind {
	GZS_TABLE_WORDS = 0,
	GZS_TABLE_TIME = 1,
	GZS_TABLE_SCALED = 2, /* integers, over a power of ten */
	GZS_TABLE_DIGITS = 3, /* significant digits and an exponent */
	GZS_TABLE_F64 = 4,
	GZS_TABLE_F32 = 5
};

/* Rows of one block, from 0: `first` up to but not including `end`. */
struct gzs_row_run {
	size_t first, end;
};

/* This much may be read before the text, and this much more than one byte for each column after it. */
#define GZS_FIELDS_SLACK 64

/* The fields of one column. */
struct gzs_fields {
	const uint8_t *text;
	const uint32_t *starts;
	const uint32_t *lengths;
	size_t rows;
};

GZS_INLINE struct gzs_span gzs_fields_at(const struct gzs_fields *fields, size_t row)
{
	return (struct gzs_span){fields->text + fields->starts[row], fields->lengths[row]};
}

#endif
