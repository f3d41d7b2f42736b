/* NumPy's .npy: a vector, a matrix, or records with named fields. Its header has the count, so the rows must wait. */
#include "container/npy.h"
#include "convert/source.h"
#include "convert/writers.h"

#include <inttypes.h>
#include <stdio.h>

#define HEADER_ALIGNMENT 64
#define HEADER_MAX_BYTES (1 << 22)
/* What np.load takes by default, with the magic number and the length that come before it. */
#define LOAD_MAX_HEADER_BYTES (10000 + 12)
/* A waiting value is its type and its bits. */
#define CELL_BYTES 9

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
	GZS_TRY(gzs_source_read(convert, &options, NULL));
	return check_size(convert, &npy, convert->in.source.offset - npy.header_bytes);
}

struct array {
	struct gzs_point_column *columns;
	struct gzs_value *values;
	uint64_t rows;
};

static enum gzs_status begin_array(struct gzs_convert *convert)
{
	struct array *array = convert->state;
	size_t count = convert->table.column_count;
	array->columns = gzs_arena_take(&convert->arena, count + 1, sizeof *array->columns);
	array->values = gzs_arena_take_zeroed(&convert->arena, count + 1, sizeof *array->values);
	if (!array->columns || !array->values)
		return GZS_NO_MEMORY;
	convert->table.columns = memcpy(array->columns, convert->table.columns, count * sizeof *array->columns);
	return GZS_OK;
}

/* A column that began as integers becomes one of doubles at its first value that is none. */
static enum gzs_status keep_row(struct gzs_convert *convert, const struct gzs_point_row *row)
{
	struct array *array = convert->state;
	gzs_buffer_put_varint(&convert->kept, row->number);
	gzs_buffer_put_signed(&convert->kept, row->time.seconds);
	for (size_t i = 0; i < convert->table.column_count; i++) {
		const struct gzs_value *value = &row->values[i];
		uint8_t cell[CELL_BYTES] = {(uint8_t)value->type};
		uint64_t bits;
		GZS_TRY(gzs_value_as(convert, value, value->type, &bits));
		gzs_store_le64(cell + 1, bits);
		gzs_buffer_put(&convert->kept, cell, sizeof cell);
		if (gzs_type_is_float(value->type) && !gzs_type_is_float(array->columns[i].type))
			array->columns[i].type = GZS_F64;
	}
	array->rows++;
	return gzs_buffer_status(&convert->kept);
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
	const struct gzs_point_table *table = &convert->table;
	struct gzs_buffer *name = &convert->text;
	gzs_buffer_clear(name);
	if (table->timed && !field)
		gzs_buffer_put_text(name, table->time_name && *table->time_name ? table->time_name : "timestamp");
	else
		gzs_column_put_name(table, field - table->timed, name);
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
		     (layout->run_count == 1 && !convert->table.time_name && !array->columns->name);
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
	struct array *array = convert->state;
	struct gzs_layout layout;
	GZS_TRY(gzs_records_layout(convert, &layout));
	GZS_TRY(describe(convert, &layout, &convert->index));
	put_header(&convert->out, &convert->index);
	if (convert->out.size > LOAD_MAX_HEADER_BYTES)
		gzs_convert_tell(convert, true, "np.load refuses so long a header unless given max_header_size=%zu",
				 convert->out.size);
	for (struct gzs_cursor in = {convert->kept.data, convert->kept.size, false}; in.left;) {
		convert->row = gzs_cursor_varint(&in);
		struct gzs_point_row row = {convert->row, {gzs_cursor_signed(&in), 0}, array->values};
		for (size_t i = 0; i < convert->table.column_count; i++) {
			array->values[i].type = (enum gzs_type) * in.at;
			array->values[i].bits = gzs_load_le64(in.at + 1);
			gzs_cursor_take(&in, CELL_BYTES);
		}
		GZS_TRY(gzs_records_put(convert, &layout, &row));
		GZS_TRY(gzs_convert_drain(convert));
	}
	return GZS_OK;
}

const struct gzs_format gzs_format_npy = {"npy",
					  "",
					  "a NumPy array",
					  GZS_HOLDS_GRID,
					  GZS_FORMAT_OPTIONAL,
					  .state_bytes = sizeof(struct array),
					  .read = read_array,
					  .begin = begin_array,
					  .row = keep_row,
					  .end = end_array};
