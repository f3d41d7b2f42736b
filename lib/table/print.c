#include "table/print.h"

#include "table/stencil.h"

/* Some values of a column, and where their text goes. */
struct batch {
	const void *values;
	const uint32_t *forms;
	size_t count;
	struct gzs_slot *slots;
	size_t stride;
};

static enum gzs_status print_number(struct gzs_work *work, const struct gzs_printer *printer, size_t shape,
				    int64_t value, struct gzs_slot *slot)
{
	uint8_t text[GZS_CELL_ROOM];
	size_t bytes = gzs_notation_print(&printer->column->notation, &printer->column->shapes[shape], value, text);
	return bytes ? gzs_slot_set(slot, (struct gzs_span){text, bytes}, &printer->glue, &work->arena) : GZS_CORRUPT;
}

/* Prints in the first shape. Where there are `choices`, the slots of other rows are left in any state. */
static enum gzs_status print_numbers(struct gzs_work *work, const struct gzs_printer *printer,
				     const struct batch *batch, const uint32_t *choices)
{
	const unsigned width = printer->column->width;
	if (printer->stencils && gzs_stencils_print(printer->stencils, printer->column, &printer->glue, batch->values,
						    batch->count, batch->slots, batch->stride))
		return GZS_OK;
	for (size_t i = 0; i < batch->count; i++)
		if (!choices || !choices[i])
			GZS_TRY(print_number(work, printer, 0,
					     gzs_word_signed(gzs_word_get(batch->values, width, i), width),
					     &batch->slots[i * batch->stride]));
	return GZS_OK;
}

static enum gzs_status print_times(struct gzs_work *work, const struct gzs_printer *printer, const struct batch *batch)
{
	const struct gzs_time_pattern *pattern = &printer->column->pattern;
	const struct gzs_glue glue = printer->glue;
	const size_t cell_bytes = pattern->stride;
	uint8_t cells[(GZS_STRIP_MAX_ROWS + 1) * (GZS_TIME_MAX_BYTES + 1)];
	uint8_t lengths[GZS_STRIP_MAX_ROWS];
	GZS_TRY(gzs_time_print(pattern, batch->values, batch->forms, batch->count, cells, lengths));
	struct gzs_slot *slot = batch->slots;
	for (size_t i = 0, count = batch->count, stride = batch->stride; i < count; i++, slot += stride) {
		const size_t bytes = lengths[i];
		if (bytes + glue.bytes > GZS_SLOT_TEXT_BYTES || (bytes > 24 && glue.bytes > 2)) {
			GZS_TRY(gzs_slot_set(slot, (struct gzs_span){cells + i * cell_bytes, bytes}, &glue,
					     &work->arena));
			continue;
		}
		memcpy(slot, cells + i * cell_bytes, sizeof *slot);
		if (glue.bytes > 2)
			memcpy((uint8_t *)slot + bytes, glue.text, GZS_GLUE_MAX_BYTES);
		else if (glue.bytes)
			memcpy((uint8_t *)slot + bytes, glue.text, 2);
		slot->bytes = (uint8_t)(bytes + glue.bytes);
	}
	return GZS_OK;
}

/* As print_times, but for the rows that chose a word: their value may be no time. */
static enum gzs_status print_some_times(struct gzs_work *work, const struct gzs_printer *printer,
					const struct batch *batch, const uint32_t *choices)
{
	for (size_t first = 0, end; first < batch->count; first = end + 1) {
		for (end = first; end < batch->count && !choices[end];)
			end++;
		struct batch run = {(const int64_t *)batch->values + first, batch->forms ? batch->forms + first : NULL,
				    end - first, batch->slots + first * batch->stride, batch->stride};
		if (run.count)
			GZS_TRY(print_times(work, printer, &run));
	}
	return GZS_OK;
}

static enum gzs_status print_batch(struct gzs_work *work, const struct gzs_printer *printer, const struct batch *batch,
				   const uint32_t *choices)
{
	if (printer->column->notation.kind != GZS_TABLE_TIME)
		return print_numbers(work, printer, batch, choices);
	return choices ? print_some_times(work, printer, batch, choices) : print_times(work, printer, batch);
}

/* Prints the rows that did not choose the first shape. They are listed first, so as not to branch on every row. */
static enum gzs_status print_others(struct gzs_work *work, const struct gzs_printer *printer, size_t first,
				    const struct batch *batch)
{
	const struct gzs_table_column *column = printer->column;
	const uint32_t *choices = column->choices + first;
	uint16_t others[GZS_STRIP_MAX_ROWS + 1];
	size_t count = 0;
	uint32_t any = 0;
	for (size_t i = 0; i < batch->count; i++)
		any |= choices[i];
	for (size_t i = 0; any && i < batch->count; i++) {
		others[count] = (uint16_t)i;
		count += choices[i] != 0;
	}
	for (size_t k = 0; k < count; k++) {
		const size_t i = others[k];
		struct gzs_slot *slot = &batch->slots[i * batch->stride];
		if (choices[i] >= column->shape_count)
			*slot = printer->ready[choices[i] - column->shape_count];
		else
			GZS_TRY(print_number(work, printer, choices[i], gzs_table_value(column, first + i), slot));
	}
	return GZS_OK;
}

GZS_INLINE void copy_slots_loop(const struct gzs_slot *ready, const uint32_t *index, size_t count,
				struct gzs_slot *slots, size_t stride)
{
	for (size_t i = 0; i < count; i++)
		gzs_slot_copy(&slots[i * stride], &ready[index[i]]);
}
GZS_KERNEL_VOID(copy_slots,
		(const struct gzs_slot *ready, const uint32_t *index, size_t count, struct gzs_slot *slots,
		 size_t stride),
		(ready, index, count, slots, stride))

enum gzs_status gzs_printer_print(struct gzs_work *work, const struct gzs_printer *printer, size_t first, size_t count,
				  struct gzs_slot *slots, size_t stride)
{
	const struct gzs_table_column *column = printer->column;
	if (printer->index) {
		copy_slots(work->avx2, printer->ready, printer->index + first, count, slots, stride);
		return GZS_OK;
	}
	struct batch batch = {(const uint8_t *)column->values + first * column->width,
			      column->forms ? column->forms + first : NULL, count, slots, stride};
	GZS_TRY(print_batch(work, printer, &batch, column->choices ? column->choices + first : NULL));
	return column->choices ? print_others(work, printer, first, &batch) : GZS_OK;
}

/* Prints values that are not those of rows, one after another. */
static enum gzs_status print_distinct(struct gzs_work *work, const struct gzs_printer *printer,
				      const struct gzs_indexed *distinct, struct gzs_slot *slots)
{
	const struct gzs_table_column *column = printer->column;
	for (size_t first = 0; first < distinct->count; first += GZS_STRIP_MAX_ROWS) {
		struct batch batch = {(const uint8_t *)distinct->values + first * column->width, NULL,
				      GZS_MIN(distinct->count - first, GZS_STRIP_MAX_ROWS), slots + first, 1};
		GZS_TRY(print_batch(work, printer, &batch, NULL));
	}
	return GZS_OK;
}

enum gzs_status gzs_printer_constant(struct gzs_work *work, const struct gzs_table_column *column,
				     const struct gzs_indexed *distinct, bool *constant, struct gzs_span *text)
{
	*constant = !column->values && !column->choices && distinct->count == 1;
	if (!*constant)
		return GZS_OK;
	if (column->notation.kind == GZS_TABLE_WORDS) {
		uint32_t word = *(const uint32_t *)distinct->values;
		if (word >= column->word_count)
			return GZS_CORRUPT;
		*text = column->words[word];
		return GZS_OK;
	}
	struct gzs_slot *slot = gzs_arena_take(&work->arena, 1, sizeof *slot);
	if (!slot)
		return GZS_NO_MEMORY;
	GZS_TRY(print_distinct(work, &(struct gzs_printer){.column = column}, distinct, slot));
	*text = gzs_slot_text(slot);
	return GZS_OK;
}

GZS_INLINE uint32_t greatest_loop(const uint32_t *values, size_t count)
{
	uint32_t most = 0;
	for (size_t i = 0; i < count; i++)
		most = GZS_MAX(most, values[i]);
	return most;
}
GZS_KERNEL(uint32_t, greatest, (const uint32_t *values, size_t count), (values, count))

/* Indexes a column of words. `ready` has its words after room for the distinct values. */
static enum gzs_status index_words(struct gzs_work *work, struct gzs_printer *printer,
				   const struct gzs_indexed *distinct, size_t rows)
{
	const struct gzs_table_column *column = printer->column;
	const uint32_t *words = column->values ? column->values : distinct->values;
	if (greatest(work->avx2, words, column->values ? rows : distinct->count) >= column->word_count)
		return GZS_CORRUPT;
	printer->index = column->values ? words : distinct->ranks;
	for (size_t i = 0; !column->values && i < distinct->count; i++)
		printer->ready[i] = printer->ready[distinct->count + words[i]];
	return GZS_OK;
}

/* Gives the rows that chose a word the index of its slot. */
static enum gzs_status index_choices(struct gzs_work *work, struct gzs_printer *printer,
				     const struct gzs_indexed *distinct, size_t rows)
{
	const uint32_t *choices = printer->column->choices;
	if (!choices || !distinct->ranks) {
		printer->index = choices ? choices : distinct->ranks;
		return GZS_OK;
	}
	uint32_t *index = gzs_arena_take(&work->arena, rows, sizeof *index);
	if (!index)
		return GZS_NO_MEMORY;
	const uint32_t *ranks = distinct->ranks;
	const uint32_t before = (uint32_t)distinct->count - 1;
	for (size_t row = 0; row < rows; row++) {
		uint32_t rank = ranks[row];
		index[row] = choices[row] ? before + choices[row] : rank;
	}
	printer->index = index;
	return GZS_OK;
}

enum gzs_status gzs_printer_prepare(struct gzs_work *work, struct gzs_printer *printer,
				    const struct gzs_indexed *distinct, size_t rows)
{
	const struct gzs_table_column *column = printer->column;
	const size_t values = column->values ? 0 : distinct->count;
	printer->ready = gzs_arena_take(&work->arena, values + column->word_count, sizeof *printer->ready);
	if (!printer->ready)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < column->word_count; i++)
		GZS_TRY(gzs_slot_set(&printer->ready[values + i], column->words[i], &printer->glue, &work->arena));
	if (column->notation.kind == GZS_TABLE_WORDS)
		return index_words(work, printer, distinct, rows);
	if (column->notation.kind != GZS_TABLE_TIME)
		GZS_TRY(gzs_stencils_make(work, column->values ? rows : values, &printer->stencils));
	if (column->values)
		return GZS_OK;
	GZS_TRY(print_distinct(work, printer, distinct, printer->ready));
	return index_choices(work, printer, distinct, rows);
}
