/* NumPy's .npy: a vector, a matrix, or records with named fields. Its header has the count, so the rows must wait. */
#include "container/npy.h"
#include "convert/scanned.h"
#include "convert/spool.h"
#include "convert/value.h"
#include "convert/writers.h"

#include <inttypes.h>
#include <stdio.h>

#define HEADER_ALIGNMENT 64
#define HEADER_MAX_BYTES (1 << 22)
/* What np.load takes by default, with the magic number and the length that come before it. */
#define LOAD_MAX_HEADER_BYTES (10000 + 12)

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
	if (npy->axes > 2 || npy->element.field_count > 1 || npy->time_field || columns > GZS_LAYOUT_MAX_FIELDS ||
	    !gzs_layout_add(layout, field.type, field.big_endian, (size_t)columns))
		return gzs_convert_fail(convert, GZS_OVER_LIMIT,
					"in Fortran's order only a plain matrix of up to 16384 columns can be read");
	gzs_input_skip(&convert->in, npy->header_bytes);
	size_t more_than_all = (size_t)GZS_MIN(npy->array_bytes + 1, SIZE_MAX);
	GZS_TRY(check_size(convert, npy, gzs_input_peek(&convert->in, more_than_all).bytes));
	return transpose(&convert->in, npy, (size_t)columns);
}

static enum gzs_status read_array(struct gzs_convert *convert)
{
	struct gzs_span head = gzs_input_peek(&convert->in, HEADER_MAX_BYTES);
	struct gzs_rows_options options = {GZS_ROWS_RAW, .meaning = convert->options.meaning};
	struct gzs_npy npy;
	if (!gzs_npy_read(head.at, head.bytes, &npy))
		return gzs_convert_fail(convert, GZS_NOT_A_STREAM,
					"not a .npy file of numbers, or cut off in its header");
	if (!npy.only_numbers)
		return gzs_convert_fail(convert, GZS_NOT_A_STREAM,
					"the array holds text, padding or numbers of more than 64 bits");
	if (!npy.is_fortran && npy.row_elements * npy.element.field_count > GZS_LAYOUT_MAX_FIELDS)
		return gzs_convert_fail(convert, GZS_OVER_LIMIT, "the array has more than 16384 columns");
	if (npy.is_fortran && npy.axes > 1 && npy.array_bytes)
		GZS_TRY(open_fortran(convert, &npy, &options.layout));
	GZS_TRY(gzs_scanned_read(convert, &options, NULL));
	return check_size(convert, &npy, convert->in.source.offset - npy.header_bytes);
}

struct array {
	uint64_t rows;
};

/* The types of the columns may yet widen, so the writer takes a copy of them. */
static enum gzs_status begin_array(struct gzs_convert *convert)
{
	struct gzs_schema *schema = &convert->schema;
	struct gzs_column *columns = gzs_arena_take_zeroed(&convert->arena, schema->column_count + 1, sizeof *columns);
	if (!columns)
		return GZS_NO_MEMORY;
	schema->columns = memcpy(columns, schema->columns, schema->column_count * sizeof *columns);
	return GZS_OK;
}

/* Whether a null of the array stands for a NaN, or for another value that is no integer. */
static bool has_floats(const struct gzs_array *array)
{
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	for (size_t i = 0; i < count; i++)
		if (gzs_cell_type(&misfits[i].cell) == GZS_F64)
			return true;
	return array->null_count > count;
}

/* A column that began as integers becomes one of doubles at its first value that is none. */
static enum gzs_status keep_batch(struct gzs_convert *convert, const struct gzs_batch *batch)
{
	struct array *array = convert->state;
	for (size_t i = 0; i < convert->schema.column_count; i++) {
		enum gzs_type *type = &convert->schema.columns[i].type;
		*type = gzs_type_widen(*type, batch->arrays[i].as.type);
		if (!gzs_type_is_float(*type) && has_floats(&batch->arrays[i]))
			*type = GZS_F64;
	}
	array->rows += batch->rows;
	return gzs_spool_put(convert, &convert->spool, batch);
}

static void put_type(struct gzs_buffer *out, enum gzs_type type)
{
	unsigned width = gzs_type_width(type);
	char text[8];
	snprintf(text, sizeof text, "'%c%c%u'", width > 1 ? '<' : '|', *gzs_type_name(type), width);
	gzs_buffer_put_text(out, text);
}

/* As a Python string. NumPy refuses two fields of one name. */
static enum gzs_status put_name(struct gzs_convert *convert, size_t field, struct gzs_buffer *out)
{
	const struct gzs_schema *table = &convert->schema;
	struct gzs_buffer *name = &convert->text;
	gzs_buffer_clear(name);
	if (gzs_is_timed(table) && !field)
		gzs_buffer_put_text(name, gzs_time_name(&convert->origin));
	else
		gzs_column_put_name(table, field - gzs_is_timed(table), name);
	GZS_TRY(gzs_names_claim(&convert->names, name));
	gzs_buffer_put_byte(out, '\'');
	for (size_t i = 0; i < name->size; i++) {
		char escape[8];
		uint8_t byte = name->data[i];
		if (byte < ' ' || byte == '\'' || byte == '\\')
			gzs_buffer_put(out, escape, (size_t)snprintf(escape, sizeof escape, "\\x%02x", byte));
		else
			gzs_buffer_put_byte(out, byte);
	}
	gzs_buffer_put_byte(out, '\'');
	return GZS_OK;
}

/* One field, or unnamed fields of one type, make a plain array. */
static enum gzs_status describe(struct gzs_convert *convert, const struct gzs_layout *layout, struct gzs_buffer *text)
{
	const struct array *array = convert->state;
	bool plain = layout->field_count == 1 ||
		     (layout->run_count == 1 && !convert->origin.time_name && !convert->schema.columns->name);
	gzs_buffer_put_text(text, plain ? "{'descr': " : "{'descr': [");
	if (plain)
		put_type(text, gzs_layout_field(layout, 0).type);
	for (size_t i = 0; !plain && i < layout->field_count; i++) {
		gzs_buffer_put_text(text, i ? ", (" : "(");
		GZS_TRY(put_name(convert, i, text));
		gzs_buffer_put_text(text, ", ");
		put_type(text, gzs_layout_field(layout, i).type);
		gzs_buffer_put_text(text, i + 1 < layout->field_count ? ")" : ")]");
	}
	gzs_buffer_put_text(text, ", 'fortran_order': False, 'shape': (");
	gzs_buffer_put_decimal(text, (int64_t)array->rows);
	gzs_buffer_put_byte(text, ',');
	if (plain && layout->field_count > 1) {
		gzs_buffer_put_byte(text, ' ');
		gzs_buffer_put_decimal(text, (int64_t)layout->field_count);
	}
	gzs_buffer_put_text(text, "), }");
	return gzs_buffer_status(text);
}

/* Version 1 has a 16-bit length and Latin-1 text; version 3 has 32 bits and UTF-8. */
static void put_header(struct gzs_buffer *out, const struct gzs_buffer *text)
{
	bool first_version = text->size < UINT16_MAX - HEADER_ALIGNMENT;
	for (size_t i = 0; i < text->size; i++)
		first_version = first_version && text->data[i] < 0x80;
	uint8_t head[GZS_NPY_MAGIC_BYTES + 6] = GZS_NPY_MAGIC;
	size_t head_bytes = sizeof head - (first_version ? 2 : 0);
	size_t padding = HEADER_ALIGNMENT - 1 - (head_bytes + text->size) % HEADER_ALIGNMENT;
	head[GZS_NPY_MAGIC_BYTES] = first_version ? 1 : 3;
	gzs_store_le32(head + GZS_NPY_MAGIC_BYTES + 2, (uint32_t)(text->size + padding + 1));
	gzs_buffer_put(out, head, head_bytes);
	gzs_buffer_put(out, text->data, text->size);
	while (padding--)
		gzs_buffer_put_byte(out, ' ');
	gzs_buffer_put_byte(out, '\n');
}

static enum gzs_status end_array(struct gzs_convert *convert)
{
	struct gzs_layout layout;
	GZS_TRY(gzs_records_layout(convert, &layout));
	GZS_TRY(describe(convert, &layout, &convert->index));
	put_header(&convert->out, &convert->index);
	if (convert->out.size > LOAD_MAX_HEADER_BYTES)
		gzs_convert_tell(convert, true, "np.load refuses so long a header unless given max_header_size=%zu",
				 convert->out.size);
	for (struct gzs_batch *batch;;) {
		GZS_TRY(gzs_spool_next(convert, convert->spool, &convert->schema, &batch));
		if (!batch)
			return GZS_OK;
		GZS_TRY(gzs_records_put(convert, &layout, batch));
	}
}

const struct gzs_format gzs_format_npy = {"npy",
					  "",
					  "a NumPy array",
					  GZS_HOLDS_GRID,
					  GZS_FORMAT_OPTIONAL,
					  .state_bytes = sizeof(struct array),
					  .read = read_array,
					  .begin = begin_array,
					  .write = keep_batch,
					  .end = end_array};
