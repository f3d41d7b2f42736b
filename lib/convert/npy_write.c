/*
 * Writes NumPy's .npy: a vector, a matrix, or records with named fields. Its header has the count and the types, so
 * the rows wait in the spool unless those are foreseen.
 */
#include "container/npy.h"
#include "convert/npy.h"
#include "convert/spool.h"
#include "convert/value.h"
#include "convert/writers.h"

#include <stdio.h>

#define HEADER_ALIGNMENT 64
/* What np.load takes by default, with the magic number and the length that come before it. */
#define LOAD_MAX_HEADER_BYTES (10000 + 12)

struct array {
	bool foreseen;
	uint64_t rows; /* written so far */
	struct gzs_layout layout;
};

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
	gzs_buffer_put_decimal(text, (int64_t)convert->foresight.rows);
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

/* Settles the layout by the foresight, and writes the header. */
static enum gzs_status begin_file(struct gzs_convert *convert)
{
	struct array *array = convert->state;
	struct gzs_schema *schema = &convert->schema;
	struct gzs_column *columns = gzs_arena_take_zeroed(&convert->arena, schema->column_count + 1, sizeof *columns);
	if (!columns)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < schema->column_count; i++) {
		columns[i] = schema->columns[i];
		columns[i].type = convert->foresight.types[i];
	}
	schema->columns = columns;
	GZS_TRY(gzs_records_layout(convert, &array->layout));
	GZS_TRY(describe(convert, &array->layout, &convert->index));
	put_header(&convert->out, &convert->index);
	if (convert->out.size > LOAD_MAX_HEADER_BYTES)
		gzs_convert_tell(convert, true, "np.load refuses so long a header unless given max_header_size=%zu",
				 convert->out.size);
	return GZS_OK;
}

static enum gzs_status fail_changed(struct gzs_convert *convert)
{
	return gzs_convert_fail(convert, GZS_CORRUPT, "it changed while it was being read");
}

static enum gzs_status begin_array(struct gzs_convert *convert)
{
	struct array *array = convert->state;
	struct gzs_foresight *foresight = &convert->foresight;
	array->foreseen = foresight->types != NULL;
	if (array->foreseen)
		return foresight->columns == convert->schema.column_count ? begin_file(convert) : fail_changed(convert);
	foresight->columns = convert->schema.column_count;
	foresight->types = gzs_arena_take(&convert->arena, foresight->columns + 1, sizeof *foresight->types);
	for (size_t i = 0; foresight->types && i < foresight->columns; i++)
		foresight->types[i] = convert->schema.columns[i].type;
	return foresight->types ? GZS_OK : GZS_NO_MEMORY;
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

static enum gzs_status write_batch(struct gzs_convert *convert, const struct gzs_batch *batch)
{
	struct array *array = convert->state;
	array->rows += batch->rows;
	if (array->foreseen)
		return gzs_records_put(convert, &array->layout, batch);
	/* A column that began as integers becomes one of doubles at its first value that is none. */
	for (size_t i = 0; i < convert->schema.column_count; i++) {
		enum gzs_type *type = &convert->foresight.types[i];
		*type = gzs_type_widen(*type, batch->arrays[i].as.type);
		if (!gzs_type_is_float(*type) && has_floats(&batch->arrays[i]))
			*type = GZS_F64;
	}
	convert->foresight.rows = array->rows;
	return convert->is_rehearsal ? GZS_OK : gzs_spool_put(convert, &convert->spool, batch);
}

static enum gzs_status end_array(struct gzs_convert *convert)
{
	struct array *array = convert->state;
	if (array->foreseen)
		return array->rows == convert->foresight.rows ? GZS_OK : fail_changed(convert);
	GZS_TRY(begin_file(convert));
	for (struct gzs_batch *batch;;) {
		GZS_TRY(gzs_spool_next(convert->spool, &convert->schema, &batch));
		if (!batch)
			return GZS_OK;
		GZS_TRY(gzs_records_put(convert, &array->layout, batch));
	}
}

const struct gzs_format gzs_format_npy = {"npy",
					  "",
					  "a NumPy array",
					  GZS_HOLDS_GRID,
					  GZS_FORMAT_OPTIONAL,
					  .counts_first = true,
					  .state_bytes = sizeof(struct array),
					  .read = gzs_npy_file_read,
					  .begin = begin_array,
					  .write = write_batch,
					  .end = end_array};
