#include "query/batches.h"

#include <inttypes.h>
#include <stdio.h>

#define SHOWN_BYTES 40

size_t gzs_schema_find_id(const struct gzs_schema *schema, size_t id)
{
	if (id < schema->column_count && schema->columns[id].id == id)
		return id;
	for (size_t i = 0; i < schema->column_count; i++)
		if (schema->columns[i].id == id)
			return i;
	return GZS_NO_COLUMN;
}

const double *gzs_array_run_doubles(const struct gzs_array *array, size_t first, size_t count, double *room)
{
	const struct gzs_array run = array->values ? gzs_array_from(array, first) : *array;
	const double *values = gzs_array_doubles(&run, count, room);
	for (size_t i = 0; array->misfits.size && i < count; i++) {
		struct gzs_cell cell;
		if (!gzs_array_is_valid(&run, i)) {
			gzs_array_cell(array, first + i, &cell);
			room[i] = cell.number;
		}
	}
	return values;
}

void gzs_stray_text_find(struct gzs_stray_text *stray, const struct gzs_batch *batch, size_t column)
{
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(&batch->arrays[column], &count);
	for (size_t i = 0; i < count; i++) {
		const struct gzs_cell *cell = &misfits[i].cell;
		const uint64_t row = gzs_batch_row_number(batch, misfits[i].row);
		if (stray->row && row >= stray->row)
			return;
		if (cell->kind != GZS_CELL_TEXT || cell->ambiguity)
			continue;
		stray->row = row;
		snprintf(stray->warning, sizeof stray->warning,
			 "row %" PRIu64 ", column %zu: '%.*s' is text among values; such cells count as missing", row,
			 column + 1, (int)GZS_MIN(cell->text_bytes, SHOWN_BYTES), cell->text);
	}
}
