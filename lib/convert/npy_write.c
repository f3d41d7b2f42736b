/*
 * Writes NumPy's .npy: a vector, a matrix, or records with named fields. Its header has the count and the types, so
 * the rows wait in the spool unless those are foreseen.
 */
#include "container/npy.h"
#include "convert/npy.h"
#include "convert/spool.h"
#include "convert/value.h"
#include "convert/writers.h"
#include "text/double.h"

/* What np.load takes by default, with the magic number and the length that come before it. */
#define LOAD_MAX_HEADER_BYTES (10000 + 12)

struct array {
	bool foreseen;
	uint64_t rows; /* written so far */
	struct gzs_layout layout;
};

/* NumPy refuses two fields of one name. */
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
	gzs_npy_put_name(out, (struct gzs_span){name->data, name->size});
	return GZS_OK;
}

static enum gzs_status put_fields(struct gzs_convert *convert, const struct gzs_layout *layout, struct gzs_buffer *type)
{
	for (size_t i = 0; i < layout->field_count; i++) {
		gzs_buffer_put_text(type, i ? ", (" : "[(");
		GZS_TRY(put_name(convert, i, type));
		gzs_buffer_put_text(type, ", ");
		gzs_npy_put_scalar(type, gzs_layout_field(layout, i), NULL);
		gzs_buffer_put_text(type, i + 1 < layout->field_count ? ")" : ")]");
	}
	return GZS_OK;
}

void gzs_npy_file_put_header(struct gzs_convert *convert, struct gzs_span type, uint64_t rows, const char *shape)
{
	gzs_npy_put_header(&convert->out, type, rows, shape);
	if (convert->out.size > LOAD_MAX_HEADER_BYTES)
		gzs_convert_tell(convert, true, "np.load refuses so long a header unless given max_header_size=%zu",
				 convert->out.size);
}

/* One field, or unnamed fields of one type, make a plain array. */
static enum gzs_status put_header(struct gzs_convert *convert, const struct gzs_layout *layout)
{
	struct gzs_buffer *type = &convert->index;
	char shape[GZS_NUMBER_TEXT_BYTES] = "";
	bool plain = layout->field_count == 1 ||
		     (layout->run_count == 1 && !convert->origin.time_name && !convert->schema.columns->name);
	if (plain)
		gzs_npy_put_scalar(type, gzs_layout_field(layout, 0), NULL);
	else
		GZS_TRY(put_fields(convert, layout, type));
	if (plain && layout->field_count > 1)
		gzs_format_word(shape, GZS_U64, layout->field_count);
	GZS_TRY(gzs_buffer_status(type));
	gzs_npy_file_put_header(convert, (struct gzs_span){type->data, type->size}, convert->foresight.rows, shape);
	return GZS_OK;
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
	return put_header(convert, &array->layout);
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
