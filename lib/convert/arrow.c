/* Arrow's IPC stream, from the tables of any reader. Input that a scan can read goes by arrow_scan.c instead. */
#include "convert/arrow_ipc.h"
#include "convert/value.h"
#include "convert/writers.h"

/* Arrow's validity, values or offsets, and text. */
#define MAX_BUFFERS 3

struct arrow {
	struct gzs_ipc_writer writer;
	struct ArrowSchema schema;
};

static const char *time_format(const struct gzs_convert *convert)
{
	static const char *const formats[][2] = {{"l", "l"},
						 [GZS_UNIT_S] = {"tss:", "tss:UTC"},
						 [GZS_UNIT_MS] = {"tsm:", "tsm:UTC"},
						 [GZS_UNIT_US] = {"tsu:", "tsu:UTC"},
						 [GZS_UNIT_NS] = {"tsn:", "tsn:UTC"}};
	return formats[convert->schema.time_unit][convert->schema.time_has_zone];
}

static enum gzs_type type_of(const struct gzs_convert *convert, const struct gzs_column *column)
{
	return convert->parameters->width ? gzs_float_of_width(convert->parameters->width) : column->type;
}

static const char *value_format(const struct gzs_convert *convert, const struct gzs_column *column)
{
	static const char *const formats[] = {"C", "S", "I", "L", "c", "s", "i", "l", NULL, "e", "f", "g"};
	return gzs_is_tag(column) ? "u" : formats[type_of(convert, column)];
}

/* One pair, as the C interface lays metadata out. NULL without memory. */
static const char *unit_metadata(struct gzs_convert *convert, const char *unit)
{
	const int32_t head[] = {1, 4}, bytes = (int32_t)strlen(unit);
	char *metadata = gzs_arena_take(&convert->arena, sizeof head + 4 + sizeof bytes + (size_t)bytes, 1);
	if (!metadata)
		return NULL;
	memcpy(metadata, head, sizeof head);
	memcpy(metadata + sizeof head, "unit", 4);
	memcpy(metadata + sizeof head + 4, &bytes, sizeof bytes);
	memcpy(metadata + sizeof head + 4 + sizeof bytes, unit, (size_t)bytes);
	return metadata;
}

static enum gzs_status begin_arrow(struct gzs_convert *convert)
{
	struct arrow *arrow = convert->state;
	const struct gzs_schema *table = &convert->schema;
	size_t timed = gzs_is_timed(table), count = timed + table->column_count;
	struct ArrowSchema *fields = gzs_arena_take_zeroed(&convert->arena, count + 1, sizeof *fields);
	struct ArrowSchema **children = gzs_arena_take(&convert->arena, count + 1, sizeof(void *));
	if (!fields || !children)
		return GZS_NO_MEMORY;
	if (timed)
		*fields = (struct ArrowSchema){.format = time_format(convert), .name = gzs_time_name(&convert->origin)};
	for (size_t i = 0; i < table->column_count; i++) {
		struct ArrowSchema *field = &fields[timed + i];
		const char *unit = table->columns[i].unit;
		gzs_buffer_clear(&convert->text);
		gzs_column_put_name(table, i, &convert->text);
		field->name = gzs_convert_take_text(convert);
		field->format = value_format(convert, &table->columns[i]);
		field->metadata = unit ? unit_metadata(convert, unit) : NULL;
		if (!field->name || (unit && !field->metadata))
			return GZS_NO_MEMORY;
	}
	for (size_t i = 0; i < count; i++) {
		children[i] = &fields[i];
		fields[i].flags = ARROW_FLAG_NULLABLE;
	}
	arrow->schema = (struct ArrowSchema){.format = "+s", .n_children = (int64_t)count, .children = children};
	arrow->writer = (struct gzs_ipc_writer){.write = convert->options.write, .context = convert->options.output};
	return gzs_ipc_write_schema(&arrow->writer, &arrow->schema);
}

static enum gzs_status make_tags(struct gzs_arena *arena, const struct gzs_batch *batch, size_t column,
				 const void **buffers)
{
	int32_t *offsets = gzs_arena_take_zeroed(arena, batch->rows + 1, sizeof *offsets);
	struct gzs_span tag;
	if (!offsets)
		return GZS_NO_MEMORY;
	for (size_t row = 0; row < batch->rows; row++) {
		gzs_value_text(batch, column, row, &tag);
		if (__builtin_add_overflow(offsets[row], tag.bytes, &offsets[row + 1]))
			return GZS_OVER_LIMIT;
	}
	uint8_t *text = gzs_arena_take(arena, (size_t)offsets[batch->rows] + 1, 1);
	for (size_t row = 0; text && row < batch->rows; row++) {
		gzs_value_text(batch, column, row, &tag);
		memcpy(text + offsets[row], tag.at, tag.bytes);
	}
	buffers[0] = batch->arrays[column].validity;
	buffers[1] = offsets;
	buffers[2] = text;
	return text ? GZS_OK : GZS_NO_MEMORY;
}

static enum gzs_status make_numbers(struct gzs_convert *convert, struct gzs_arena *arena, const struct gzs_batch *batch,
				    const struct gzs_array *array, enum gzs_type type, const void **buffers)
{
	buffers[0] = array->validity;
	buffers[1] = array->values;
	if (array->as.type == type && !array->misfits.size)
		return GZS_OK;
	uint8_t *validity = gzs_arena_take_zeroed(arena, batch->rows / 8 + 1, 1);
	void *values = gzs_arena_take_zeroed(arena, batch->rows, gzs_type_width(type));
	if (!validity || !values)
		return GZS_NO_MEMORY;
	for (size_t row = 0; row < batch->rows; row++) {
		struct gzs_cell cell;
		uint64_t bits;
		gzs_array_cell(array, row, &cell);
		if (!gzs_array_is_valid(array, row) && cell.kind == GZS_CELL_MISSING)
			continue;
		convert->row = gzs_batch_row_number(batch, row);
		GZS_TRY(gzs_value_as(convert, array, row, type, &bits));
		gzs_word_set(values, gzs_type_width(type), row, bits);
		validity[row / 8] |= (uint8_t)(1 << row % 8);
	}
	buffers[0] = validity;
	buffers[1] = values;
	return GZS_OK;
}

static enum gzs_status write_columns(struct gzs_convert *convert, struct gzs_arena *arena,
				     const struct gzs_batch *batch)
{
	struct arrow *arrow = convert->state;
	size_t timed = gzs_is_timed(batch->schema), count = (size_t)arrow->schema.n_children;
	struct ArrowArray *arrays = gzs_arena_take(arena, count + 1, sizeof *arrays);
	struct ArrowArray **children = gzs_arena_take(arena, count + 1, sizeof(void *));
	const void **buffers = gzs_arena_take(arena, count + 1, MAX_BUFFERS * sizeof(void *));
	if (!arrays || !children || !buffers)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++, buffers += MAX_BUFFERS) {
		const struct gzs_column *column = i < timed ? NULL : &batch->schema->columns[i - timed];
		if (!column)
			GZS_TRY(make_numbers(convert, arena, batch, &batch->time, GZS_I64, buffers));
		else if (gzs_is_tag(column))
			GZS_TRY(make_tags(arena, batch, i - timed, buffers));
		else
			GZS_TRY(make_numbers(convert, arena, batch, &batch->arrays[i - timed], type_of(convert, column),
					     buffers));
		/* A count of -1 leaves the nulls to be counted. */
		arrays[i] = (struct ArrowArray){.length = (int64_t)batch->rows, .null_count = -1, .buffers = buffers};
		children[i] = &arrays[i];
	}
	const struct ArrowArray rows = {.length = (int64_t)batch->rows, .children = children};
	return gzs_ipc_write_batch(&arrow->writer, &arrow->schema, &rows);
}

static enum gzs_status write_arrow(struct gzs_convert *convert, const struct gzs_batch *batch)
{
	struct gzs_arena arena = {0};
	enum gzs_status status = write_columns(convert, &arena, batch);
	gzs_arena_free(&arena);
	return status;
}

static enum gzs_status end_arrow(struct gzs_convert *convert)
{
	struct arrow *arrow = convert->state;
	return convert->damage == GZS_OK || convert->options.recover ? gzs_ipc_write_end(&arrow->writer) : GZS_OK;
}

static void release_arrow(struct gzs_convert *convert)
{
	gzs_ipc_writer_close(&((struct arrow *)convert->state)->writer);
}

const struct gzs_format gzs_format_arrow = {"arrow",
					    ".arrows",
					    "an IPC stream of Apache Arrow; written only",
					    GZS_HOLDS_TABLE,
					    GZS_FORMAT_OPTIONAL,
					    .state_bytes = sizeof(struct arrow),
					    .begin = begin_arrow,
					    .write = write_arrow,
					    .end = end_arrow,
					    .release = release_arrow};
