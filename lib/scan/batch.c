/* Reading a batch, and dropping rows from it. */
#include "scan/batch.h"

#include "cpu/cpu.h"
#include "schema/value.h"
#include "text/digits.h"
#include "text/double.h"

#include <math.h>

static const struct gzs_misfit *find_misfit(const struct gzs_array *array, size_t row)
{
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	size_t low = 0;
	for (size_t high = count; low < high;) {
		const size_t middle = (low + high) / 2;
		if (misfits[middle].row < row)
			low = middle + 1;
		else
			high = middle;
	}
	return low < count && misfits[low].row == row ? &misfits[low] : NULL;
}

void gzs_array_cell(const struct gzs_array *array, size_t row, struct gzs_cell *cell)
{
	*cell = (struct gzs_cell){.number = NAN, .text = ""};
	if (array->as.kind == GZS_CELL_MISSING)
		return;
	const uint64_t bits = gzs_word_get(array->values, gzs_array_width(array->as), row);
	if (!gzs_array_is_valid(array, row)) {
		const struct gzs_misfit *misfit = find_misfit(array, row);
		if (misfit)
			*cell = misfit->cell;
	} else if (array->as.kind == GZS_CELL_TEXT) {
		const struct gzs_span string = gzs_dictionary_at(&array->dictionary, (size_t)bits);
		cell->kind = GZS_CELL_TEXT;
		cell->text = (const char *)string.at;
		cell->text_bytes = string.bytes;
	} else if (array->as.kind == GZS_CELL_TIME) {
		cell->kind = GZS_CELL_TIME;
		cell->as.time = gzs_instant_from_ticks((int64_t)bits, array->as.scale);
		cell->number = (double)cell->as.time.seconds + cell->as.time.nanos / 1e9;
	} else {
		gzs_cell_from_bits(array->as.type, bits, cell);
	}
}

static void convert_to_doubles(const struct gzs_array *array, size_t rows, double *restrict to)
{
	const struct gzs_array_type as = array->as;
	struct gzs_cell cell;
	if (as.kind == GZS_CELL_MISSING || as.kind == GZS_CELL_TEXT) {
		for (size_t i = 0; i < rows; i++)
			to[i] = NAN;
	} else if (as.kind == GZS_CELL_TIME && as.scale) {
		for (size_t i = 0; i < rows; i++)
			gzs_array_cell(array, i, &cell), to[i] = cell.number;
	} else if (as.type == GZS_F64) {
		memcpy(to, array->values, rows * sizeof *to);
	} else if (as.type == GZS_I64) {
		for (size_t i = 0; i < rows; i++)
			to[i] = (double)((const int64_t *)array->values)[i];
	} else if (as.type == GZS_I32) {
		for (size_t i = 0; i < rows; i++)
			to[i] = ((const int32_t *)array->values)[i];
	} else if (as.type == GZS_I16) {
		for (size_t i = 0; i < rows; i++)
			to[i] = ((const int16_t *)array->values)[i];
	} else if (as.type == GZS_F32) {
		for (size_t i = 0; i < rows; i++)
			to[i] = ((const float *)array->values)[i];
	} else {
		for (size_t i = 0; i < rows; i++)
			to[i] = gzs_word_to_double(as.type, gzs_word_get(array->values, gzs_type_width(as.type), i));
	}
}

const double *gzs_array_doubles(const struct gzs_array *array, size_t rows, double *room)
{
	if (array->as.kind == GZS_CELL_REAL && array->as.type == GZS_F64 && !array->null_count)
		return array->values;
	convert_to_doubles(array, rows, room);
	for (size_t first = 0; array->null_count && first < rows; first += 8)
		for (unsigned nulls = array->validity[first / 8] ^ 0xffU; nulls; nulls &= nulls - 1)
			if (first + (size_t)__builtin_ctz(nulls) < rows)
				room[first + (size_t)__builtin_ctz(nulls)] = NAN;
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	for (size_t i = 0; i < count && misfits[i].row < rows; i++)
		room[misfits[i].row] = misfits[i].cell.number;
	return room;
}

GZS_INLINE void gather(unsigned width, void *values, const uint32_t *kept, size_t count)
{
	for (size_t i = 0; i < count; i++)
		gzs_word_set(values, width, i, gzs_word_get(values, width, kept[i]));
}

/* Rows only move towards the front, so this works in place. */
static void filter_array(struct gzs_array *array, const uint32_t *kept, size_t count)
{
	const unsigned width = gzs_array_width(array->as);
	if (array->as.kind == GZS_CELL_MISSING)
		return;
	if (width < 4)
		gather(width, array->values, kept, count);
	else
		GZS_BY_WIDTH(width, gather, array->values, kept, count);
	if (!array->null_count)
		return;
	size_t misfit_count;
	struct gzs_misfit *misfits = (struct gzs_misfit *)gzs_array_misfits(array, &misfit_count);
	size_t misfits_kept = 0;
	array->null_count = 0;
	for (size_t i = 0, next = 0; i < count; i++) {
		const unsigned valid = gzs_array_is_valid(array, kept[i]);
		array->validity[i / 8] = (uint8_t)((array->validity[i / 8] & ~(1U << i % 8)) | valid << i % 8);
		array->null_count += !valid;
		while (next < misfit_count && misfits[next].row < kept[i])
			next++;
		if (next < misfit_count && misfits[next].row == kept[i])
			misfits[misfits_kept++] = (struct gzs_misfit){i, misfits[next++].cell};
	}
	array->misfits.size = misfits_kept * sizeof *misfits;
	if (!array->null_count)
		array->validity = NULL;
}

/* Eight rows are looked at together, since a condition mostly keeps few or all. Writes one entry too many. */
static size_t list_kept(const uint8_t *keep, uint32_t rows, uint32_t *restrict kept)
{
	size_t count = 0;
	uint32_t row = 0;
	for (; row + 8 <= rows; row += 8) {
		const uint64_t eight = gzs_load_le64(keep + row);
		if (eight & (eight - 1)) {
			for (uint32_t i = 0; i < 8; i++) {
				kept[count] = row + i;
				count += keep[row + i] != 0;
			}
		} else {
			kept[count] = row + gzs_bit_length(eight >> 1) / 8;
			count += eight != 0;
		}
	}
	for (; row < rows; row++) {
		kept[count] = row;
		count += keep[row] != 0;
	}
	return count;
}

enum gzs_status gzs_batch_filter(struct gzs_batch *batch, const uint8_t *keep)
{
	uint32_t *kept = gzs_arena_take(&batch->arena, batch->rows + 1, sizeof *kept);
	if (!kept)
		return GZS_NO_MEMORY;
	const size_t count = list_kept(keep, (uint32_t)batch->rows, kept);
	if (count == batch->rows)
		return GZS_OK;
	for (size_t i = 0; i < batch->array_count; i++)
		filter_array(&batch->arrays[i], kept, count);
	filter_array(&batch->time, kept, count);
	if (batch->nanos)
		gather(sizeof *batch->nanos, batch->nanos, kept, count);
	if (batch->positions)
		gather(sizeof *batch->positions, batch->positions, kept, count);
	else
		batch->positions = kept;
	batch->rows = count;
	return GZS_OK;
}
