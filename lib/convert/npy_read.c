/* Reads NumPy's .npy. A scan does that, but for a matrix in Fortran's order, which must be turned first. */
#include "convert/npy.h"

#include "container/npy.h"
#include "convert/scanned.h"

#include <inttypes.h>

#define HEADER_MAX_BYTES (1 << 22)

/* Puts a matrix that is stored column by column into rows, in the input, which must hold all of it and no more. */
static enum gzs_status transpose(struct gzs_input *input, const struct gzs_npy *npy, size_t columns)
{
	size_t width = npy->element.record_bytes;
	uint8_t *array = input->source.buffer.data + input->source.buffer.size - input->source.left;
	const uint8_t *from = array;
	struct gzs_buffer rows = {0};
	uint8_t *to = gzs_buffer_reserve(&rows, (size_t)npy->array_bytes);
	if (!to)
		return GZS_NO_MEMORY;
	for (size_t column = 0; column < columns; column++)
		for (size_t row = 0; row < npy->rows; row++, from += width)
			memcpy(to + (row * columns + column) * width, from, width);
	memcpy(array, to, (size_t)npy->array_bytes);
	gzs_buffer_free(&rows);
	return GZS_OK;
}

static enum gzs_status check_size(struct gzs_convert *convert, const struct gzs_npy *npy, uint64_t bytes)
{
	if (bytes == npy->array_bytes)
		return GZS_OK;
	return gzs_convert_fail(convert, GZS_CORRUPT, "the array has %" PRIu64 " bytes, and its header says %" PRIu64,
				bytes, npy->array_bytes);
}

/* Leaves the input at bare records, and sets their layout. */
static enum gzs_status open_fortran(struct gzs_convert *convert, const struct gzs_npy *npy, struct gzs_layout *layout)
{
	struct gzs_field field = gzs_layout_field(&npy->element, 0);
	uint64_t columns = npy->array_bytes / npy->element.record_bytes / npy->rows;
	gzs_layout_reset(layout, GZS_LAYOUT_RECORDS);
	if (npy->axes > 2 || npy->element.field_count > 1 || !npy->only_numbers || columns > GZS_LAYOUT_MAX_FIELDS ||
	    !gzs_layout_add(layout, field.type, field.big_endian, (size_t)columns))
		return gzs_convert_fail(convert, GZS_OVER_LIMIT,
					"in Fortran's order only a plain matrix of up to 16384 columns can be read");
	gzs_input_skip(&convert->in, npy->header_bytes);
	size_t more_than_all = (size_t)GZS_MIN(npy->array_bytes + 1, SIZE_MAX);
	GZS_TRY(check_size(convert, npy, gzs_input_peek(&convert->in, more_than_all).bytes));
	return transpose(&convert->in, npy, (size_t)columns);
}

enum gzs_status gzs_npy_file_read(struct gzs_convert *convert)
{
	struct gzs_span head = gzs_input_peek(&convert->in, HEADER_MAX_BYTES);
	struct gzs_rows_options options = {GZS_ROWS_RAW, .meaning = convert->options.meaning};
	struct gzs_npy npy;
	if (!gzs_npy_read(head.at, head.bytes, &npy))
		return gzs_convert_fail(convert, GZS_NOT_A_STREAM,
					"not a .npy file of numbers, or cut off in its header");
	if (!npy.is_fortran && npy.row_elements * npy.element.field_count > GZS_LAYOUT_MAX_FIELDS)
		return gzs_convert_fail(convert, GZS_OVER_LIMIT, "the array has more than 16384 columns");
	if (npy.is_fortran && npy.axes > 1 && npy.array_bytes)
		GZS_TRY(open_fortran(convert, &npy, &options.layout));
	GZS_TRY(gzs_scanned_read(convert, &options));
	return check_size(convert, &npy, convert->in.source.offset - npy.header_bytes);
}
