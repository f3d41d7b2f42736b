/* The cells of a batch as a target wants them. Anything but an exact match is a loss, and gives the nearest. */
#ifndef GZS_CONVERT_VALUE_H
#define GZS_CONVERT_VALUE_H

#include "convert/model.h"

/* The type of a misfit's value. What is no number counts as a NaN. */
GZS_INLINE enum gzs_type gzs_cell_type(const struct gzs_cell *cell)
{
	if (cell->kind == GZS_CELL_INTEGER)
		return GZS_I64;
	return cell->kind == GZS_CELL_UNSIGNED ? GZS_U64 : GZS_F64;
}

/* A null of an array of numbers: a misfit has its own type, and all else is a NaN. Text is a loss too. */
enum gzs_status gzs_null_word(struct gzs_convert *convert, const struct gzs_array *array, size_t row,
			      enum gzs_type *type, uint64_t *bits);

/* A cell of an array of numbers, in its own type. */
GZS_INLINE enum gzs_status gzs_value_word(struct gzs_convert *convert, const struct gzs_array *array, size_t row,
					  enum gzs_type *type, uint64_t *bits)
{
	if (!gzs_array_is_valid(array, row))
		return gzs_null_word(convert, array, row, type, bits);
	*type = array->as.type;
	*bits = gzs_word_get(array->values, gzs_type_width(*type), row);
	return GZS_OK;
}

enum gzs_status gzs_put_misfit_word(struct gzs_batch *batch, struct gzs_array *array, size_t row, enum gzs_type type,
				    uint64_t bits);

/* The reverse: sets a cell. A word of another type than the array's is a misfit, and so keeps its type. */
GZS_INLINE enum gzs_status gzs_put_word(struct gzs_batch *batch, struct gzs_array *array, size_t row,
					enum gzs_type type, uint64_t bits)
{
	if (type != array->as.type)
		return gzs_put_misfit_word(batch, array, row, type, bits);
	gzs_word_set(array->values, gzs_type_width(type), row, bits);
	return GZS_OK;
}

/* Changes `bits` from one type to another. */
enum gzs_status gzs_word_cast(struct gzs_convert *convert, enum gzs_type from, enum gzs_type to, uint64_t *bits);
/* A cell as a word of `type`. */
enum gzs_status gzs_value_as(struct gzs_convert *convert, const struct gzs_array *array, size_t row, enum gzs_type type,
			     uint64_t *bits);
/* Appends a number so that it reads back the same as a double or an integer. */
enum gzs_status gzs_word_print(struct gzs_convert *convert, enum gzs_type type, uint64_t bits, struct gzs_buffer *out);

/* False unless the cell is text: a tag, which is empty if null, or a misfit. A formula's guard is taken off. */
bool gzs_value_text(const struct gzs_batch *batch, size_t column, size_t row, struct gzs_span *text);

/* The type that holds both. */
enum gzs_type gzs_type_widen(enum gzs_type a, enum gzs_type b);
/* The width asked for, or else that of the table's column, as a float of at least `least_bits`. */
enum gzs_type gzs_value_float_type(const struct gzs_convert *convert, unsigned least_bits);

#endif
