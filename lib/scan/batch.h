/*
 * Some rows of one table, by column and laid out as Arrow does.
 *
 * An array's type comes from the schema, and so from the top of the table. A later cell that this type cannot hold
 * exactly, such as 0.5 among integers or "ERR" among numbers, is a misfit: it is null in the array, and listed beside
 * it with its own value. So nothing is rounded, and no array depends on where blocks end.
 */
#ifndef GZS_SCAN_BATCH_H
#define GZS_SCAN_BATCH_H

#include "scan/dictionary.h"
#include "schema/cell.h"

/*
 *	kind                     values
 *	missing                  none: the column is not read
 *	integer, unsigned, real  words of `type`; a NaN in a binary field is a value, with its bits
 *	time                     int64_t ticks of 10^-scale seconds, from 1970 or from midnight
 *	text                     uint32_t codes in the dictionary
 *
 * Numbers that come from text, or that are asked for in another type than their field's, are I64, U64 or F64.
 */
struct gzs_array_type {
	enum gzs_cell_kind kind;
	enum gzs_type type;
	unsigned scale;
	/*
	 * For a writer of text. A number of another kind than the array's is a misfit even where it fits, as 5 among
	 * reals or 5.0 among integers; and in an array of text only an empty field is null, so NA stays a string.
	 */
	bool as_spelled;
};

struct gzs_misfit {
	size_t row;
	struct gzs_cell cell; /* its text lives in the batch */
};

struct gzs_array {
	struct gzs_array_type as;
	void *values;                     /* 0 where a row is null */
	uint8_t *validity;                /* a bit for each row, lowest first, that is 0 for null; NULL if no row is */
	size_t null_count;                /* misfits included */
	struct gzs_dictionary dictionary; /* of strings in UTF-8; it may have some that no row uses */
	struct gzs_buffer misfits;        /* of struct gzs_misfit, in order of rows */
};

/* A zeroed struct is empty. */
struct gzs_batch {
	const struct gzs_schema *schema;
	size_t rows;
	struct gzs_array *arrays; /* one for each column of the schema */
	size_t array_count;

	/*
	 * Each row's time, if that was asked for and the schema has one: the whole part, rounded down, and billionths.
	 * Dates and clocks count seconds, and numbers count the schema's time_unit. Its misfits are times that cannot
	 * be read.
	 */
	struct gzs_array time;
	uint32_t *nanos; /* NULL if all are 0 */

	uint64_t first_row;  /* of all that the scan has read, from 1 */
	uint32_t *positions; /* after a filter, each row's distance from first_row; else NULL */
	/*
	 * The first row, if any, with more cells that are not empty than there are columns; and the first with fewer.
	 */
	uint64_t first_long_row, first_short_row;

	size_t capacity;        /* in rows */
	struct gzs_arena arena; /* owns all but the dictionaries and lists of misfits */
	char *text_page;        /* in the arena, for the texts of misfits */
	size_t text_page_used;
};

GZS_INLINE bool gzs_array_is_valid(const struct gzs_array *array, size_t row)
{
	return !array->validity || array->validity[row / 8] >> row % 8 & 1;
}

GZS_INLINE const struct gzs_misfit *gzs_array_misfits(const struct gzs_array *array, size_t *count)
{
	*count = array->misfits.size / sizeof(struct gzs_misfit);
	return (const struct gzs_misfit *)(const void *)array->misfits.data;
}

GZS_INLINE unsigned gzs_array_width(struct gzs_array_type as)
{
	return as.kind == GZS_CELL_TEXT ? 4 : as.kind == GZS_CELL_TIME ? 8 : gzs_type_width(as.type);
}

GZS_INLINE uint64_t gzs_batch_row_number(const struct gzs_batch *batch, size_t row)
{
	return batch->first_row + (batch->positions ? batch->positions[row] : row);
}

/* The time of a row that has one. */
GZS_INLINE struct gzs_instant gzs_batch_time(const struct gzs_batch *batch, size_t row)
{
	return (struct gzs_instant){((const int64_t *)batch->time.values)[row], batch->nanos ? batch->nanos[row] : 0};
}

/* The type that a column is read as unless another is asked for. */
struct gzs_array_type gzs_column_array_type(const struct gzs_column *column);

/* One cell, misfit or not. This is the general way, and a loop over `values` is the fast one. */
void gzs_array_cell(const struct gzs_array *array, size_t row, struct gzs_cell *cell);

/*
 * The nearest double for each of `rows` rows, with misfits that are numbers, and NaN for all else. Times count
 * seconds. The result is `room`, or the array's own values if those are just that.
 */
const double *gzs_array_doubles(const struct gzs_array *array, size_t rows, double *room);

/* Drops the rows whose byte in `keep` is 0. */
enum gzs_status gzs_batch_filter(struct gzs_batch *batch, const uint8_t *keep);

/* The rest is for those who make batches. */

/* Empties the batch and makes room for `capacity` rows, with a type for each column. The rows are all valid. */
enum gzs_status gzs_batch_begin(struct gzs_batch *batch, const struct gzs_schema *schema,
				const struct gzs_array_type *types, bool with_time, size_t capacity);
/* Keeps the arena's budget, so the batch can be used again. */
void gzs_batch_free(struct gzs_batch *batch);

/* These set one row of an array of the batch. Rows must come in order, since misfits are listed so. */
enum gzs_status gzs_batch_put_null(struct gzs_batch *batch, struct gzs_array *array, size_t row);
enum gzs_status gzs_batch_put_string(struct gzs_array *array, size_t row, struct gzs_span string);
/* For any array but one of text. */
enum gzs_status gzs_batch_put_cell(struct gzs_batch *batch, struct gzs_array *array, size_t row,
				   const struct gzs_cell *cell);
/* A field of the schema's text, or the bits of one in a record. `scratch` is any buffer. */
enum gzs_status gzs_batch_put_field(struct gzs_batch *batch, size_t column, struct gzs_array *array, size_t row,
				    struct gzs_span field, struct gzs_buffer *scratch);
enum gzs_status gzs_batch_put_bits(struct gzs_batch *batch, struct gzs_array *array, size_t row, enum gzs_type type,
				   uint64_t bits);
enum gzs_status gzs_batch_put_time(struct gzs_batch *batch, size_t row, const struct gzs_row_time *time);
/* Gives the batch its `nanos`, all 0, unless it has them. */
enum gzs_status gzs_batch_need_nanos(struct gzs_batch *batch);

/* Sets `bits` to the cell as an 8-byte value of this type. False unless that holds it exactly. */
bool gzs_cell_fits(const struct gzs_cell *cell, struct gzs_array_type as, uint64_t *bits);

#endif
