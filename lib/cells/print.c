#include "cells/print.h"

#include "cpu/cpu.h"
#include "cpu/join_model.h"
#include "text/time_print.h"

/* Stencils take time and memory to make, so a column gets them for its later shapes only if it has this many items. */
#define STENCIL_MIN_ITEMS 512
#define STENCIL_MAX_SHAPES 6

enum gzs_status gzs_printer_constant(struct gzs_work *work, const struct gzs_table_column *column,
				     const struct gzs_indexed *items, bool *constant, struct gzs_span *text)
{
	*constant = !column->choices && items->count == 1 && column->notation.kind != GZS_TABLE_TIME;
	if (!*constant)
		return GZS_OK;
	const int64_t value = gzs_word_signed(gzs_word_get(items->values, column->width, 0), column->width);
	if (column->notation.kind == GZS_TABLE_WORDS) {
		if ((uint32_t)value >= column->word_count)
			return GZS_CORRUPT;
		*text = column->words[value];
		return GZS_OK;
	}
	struct gzs_slot *slot = gzs_arena_take(&work->arena, 1, sizeof *slot);
	if (!slot)
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_print_number(work, &(struct gzs_number_printer){.column = column}, 0, value, slot));
	return gzs_cell_text(&slot->bytes, text);
}

struct bounds {
	int32_t least, most;
};

GZS_INLINE struct bounds bounds_of_loop(const int32_t *values, size_t count)
{
	struct bounds bounds = {INT32_MAX, INT32_MIN};
	for (size_t i = 0; i < count; i++) {
		bounds.least = GZS_MIN(bounds.least, values[i]);
		bounds.most = GZS_MAX(bounds.most, values[i]);
	}
	return bounds;
}
GZS_WIDE_KERNEL(struct bounds, bounds_of, (const int32_t *values, size_t count), (values, count))

static enum gzs_status print_ready(struct gzs_work *work, struct gzs_printer *printer, const void *values, size_t count)
{
	printer->ready = gzs_arena_take(&work->arena, count, sizeof *printer->ready);
	if (!printer->ready)
		return GZS_NO_MEMORY;
	struct gzs_cell_sink sink = {&printer->ready->bytes, sizeof *printer->ready, printer->longest_kept};
	GZS_TRY(gzs_print_numbers_to(work, &printer->printing, values, count, &sink));
	printer->longest_kept = sink.longest;
	return GZS_OK;
}

/* Prints each value once if they are few: those of a dictionary, or all in a narrow range. */
static enum gzs_status index_numbers(struct gzs_work *work, struct gzs_printer *printer, size_t count)
{
	struct gzs_indexed *items = &printer->items.values;
	if (items->ranks) {
		printer->index = items->ranks;
		return print_ready(work, printer, items->values, items->count);
	}
	if (printer->printing.column->width != 4)
		return GZS_OK;
	/* The first values mostly show it if the range is too wide. */
	struct bounds bounds = bounds_of(work->kernels, items->values, (count + 7) / 8);
	if ((uint32_t)bounds.most - (uint32_t)bounds.least < count / 2)
		bounds = bounds_of(work->kernels, items->values, count);
	const uint32_t span = (uint32_t)bounds.most - (uint32_t)bounds.least;
	if (span >= count / 2)
		return GZS_OK;
	uint32_t *all = gzs_arena_take(&work->arena, span + 1, sizeof *all);
	if (!all)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i <= span; i++)
		all[i] = (uint32_t)bounds.least + (uint32_t)i;
	printer->index = items->values;
	printer->least = (uint32_t)bounds.least;
	return print_ready(work, printer, all, span + 1);
}

static enum gzs_status index_words(struct gzs_work *work, struct gzs_printer *printer, size_t count)
{
	const struct bounds bounds = bounds_of(work->kernels, printer->items.values.values, count);
	printer->index = printer->items.values.values;
	printer->ready = printer->words;
	return bounds.least >= 0 && bounds.most < (int32_t)printer->printing.column->word_count ? GZS_OK : GZS_CORRUPT;
}

/* Leaves the items of the run, as a dictionary only if that saves printing. */
static enum gzs_status keep_items(struct gzs_work *work, struct gzs_printer *printer, struct gzs_row_run run)
{
	const struct gzs_table_column *column = printer->printing.column;
	struct gzs_indexed *items = &printer->items.values;
	const size_t skipped = gzs_table_tally(work->kernels, column, 0, run.first).items;
	const size_t count = gzs_table_tally(work->kernels, column, run.first, run.end - run.first).items;
	printer->items.count = count;
	printer->forms = column->forms ? column->forms + skipped : NULL;
	if (items->ranks)
		items->ranks += skipped;
	else if (items->count > 1)
		*items = (struct gzs_indexed){(uint8_t *)items->values + skipped * column->width, count, NULL};
	if (column->notation.kind < GZS_TABLE_SCALED || !items->ranks || items->count > count / 2)
		*items = (struct gzs_indexed){gzs_indexed_expand(&work->arena, items, column->width, count), count,
					      NULL};
	return items->values ? GZS_OK : GZS_NO_MEMORY;
}

/* A slot for each word saves work only where words recur. Otherwise it would triple the memory that they take. */
static enum gzs_status prepare_words(struct gzs_work *work, struct gzs_printer *printer, size_t rows, size_t strip_rows)
{
	const struct gzs_table_column *column = printer->printing.column;
	printer->words_by_strip = column->word_count > GZS_MAX(rows / 2, strip_rows);
	printer->words = gzs_arena_take(&work->arena, printer->words_by_strip ? strip_rows : column->word_count,
					sizeof *printer->words);
	if (!printer->words)
		return GZS_NO_MEMORY;
	for (size_t i = 0; !printer->words_by_strip && i < column->word_count; i++) {
		GZS_TRY(gzs_slot_set(&printer->words[i], column->words[i], &printer->printing.glue, &work->arena));
		printer->longest_kept = GZS_MAX(printer->longest_kept, printer->words[i].bytes);
	}
	return GZS_OK;
}

static enum gzs_status prepare_others(struct gzs_work *work, struct gzs_printer *printer, size_t strip_rows,
				      struct gzs_stencils **stencils)
{
	const struct gzs_table_column *column = printer->printing.column;
	printer->others = gzs_arena_take(&work->arena, column->shape_count - 1, sizeof *printer->others);
	printer->other_slots = gzs_arena_take(&work->arena, strip_rows, sizeof *printer->other_slots);
	if (!printer->others || !printer->other_slots)
		return GZS_NO_MEMORY;
	for (size_t shape = 1; shape < column->shape_count; shape++) {
		struct gzs_number_printer *other = &printer->others[shape - 1];
		*other = (struct gzs_number_printer){.column = column, .shape = shape, .glue = printer->printing.glue};
		if (shape < STENCIL_MAX_SHAPES && printer->items.count >= STENCIL_MIN_ITEMS)
			GZS_TRY(gzs_number_printer_prepare(work, other, stencils));
	}
	return GZS_OK;
}

enum gzs_status gzs_printer_prepare(struct gzs_work *work, struct gzs_printer *printer, struct gzs_row_run run,
				    size_t strip_rows, struct gzs_stencils **stencils)
{
	const struct gzs_table_column *column = printer->printing.column;
	const struct gzs_glue *glue = &printer->printing.glue;
	GZS_TRY(keep_items(work, printer, run));
	const size_t count = printer->items.count;
	GZS_TRY(prepare_words(work, printer, run.end - run.first, strip_rows));
	if (column->notation.kind == GZS_TABLE_WORDS)
		return index_words(work, printer, count);
	printer->cell_bytes = sizeof(struct gzs_slot);
	if (column->notation.kind == GZS_TABLE_TIME) {
		if (!(printer->times = gzs_arena_take(&work->arena, 1, sizeof *printer->times)))
			return GZS_NO_MEMORY;
		gzs_time_printer_init(printer->times, &column->pattern, (struct gzs_span){glue->text, glue->bytes});
		printer->cell_bytes = printer->times->stride;
		printer->longest_kept = (uint8_t)GZS_MAX(printer->longest_kept, column->pattern.longest + glue->bytes);
	} else {
		GZS_TRY(gzs_number_printer_prepare(work, &printer->printing, stencils));
		GZS_TRY(index_numbers(work, printer, count));
	}
	if (column->shape_count > 1)
		GZS_TRY(prepare_others(work, printer, strip_rows, stencils));
	printer->fresh = gzs_arena_take(&work->arena, printer->index ? 0 : strip_rows, printer->cell_bytes);
	return printer->fresh ? GZS_OK : GZS_NO_MEMORY;
}

/* Prints the next `count` items, in the first shape. */
static enum gzs_status print_fresh(struct gzs_work *work, const struct gzs_printer *printer, size_t count,
				   struct gzs_cell_sink *sink)
{
	const struct gzs_table_column *column = printer->printing.column;
	const void *values = (const uint8_t *)printer->items.values.values + printer->next_item * column->width;
	if (!printer->times)
		return gzs_print_numbers_to(work, &printer->printing, values, count, sink);
	return gzs_time_print_apart(printer->times, values, printer->forms ? printer->forms + printer->next_item : NULL,
				    count, sink->at, sink->stride);
}

/* Sets every `stride`th of `cells` to that of one of the next `count` items. */
GZS_INLINE void point_at_items(const struct gzs_printer *from, size_t count, const uint8_t **restrict cells,
			       size_t stride)
{
	const struct gzs_printer printer = *from;
	if (printer.index) {
		const uint32_t *index = printer.index + printer.next_item;
#pragma GCC unroll 8
		for (size_t i = 0; i < count; i++)
			cells[i * stride] = &printer.ready[index[i] - printer.least].bytes;
	} else {
#pragma GCC unroll 8
		for (size_t i = 0; i < count; i++)
			cells[i * stride] = printer.fresh + i * printer.cell_bytes;
	}
}

/* Prints the `count` items of the strip that are listed, in the shape of `printing`, and points at them. */
static enum gzs_status print_listed(struct gzs_work *work, struct gzs_printer *printer,
				    const struct gzs_number_printer *printing, const uint16_t *listed, size_t count,
				    struct gzs_slot *slots, const uint8_t **items)
{
	const struct gzs_indexed stored = printer->items.values;
	const unsigned width = printing->column->width;
	uint64_t values[GZS_STRIP_MAX_ROWS];
	for (size_t i = 0; i < count; i++) {
		/* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): the first `count` are set. */
		const size_t item = printer->next_item + listed[i];
		gzs_word_set(values, width, i,
			     gzs_word_get(stored.values, width, stored.ranks ? stored.ranks[item] : item));
	}
	for (size_t i = 0; i < count; i++)
		items[listed[i]] = &slots[i].bytes;
	struct gzs_cell_sink sink = {&slots->bytes, sizeof *slots, printer->longest};
	GZS_TRY(gzs_print_numbers_to(work, printing, values, count, &sink));
	printer->longest = sink.longest;
	return GZS_OK;
}

/* Prints again the `count` items whose rows chose another shape than the first. */
static enum gzs_status print_others(struct gzs_work *work, struct gzs_printer *printer, const uint32_t *choices,
				    size_t rows, size_t count, const uint8_t **items)
{
	const uint32_t shapes = (uint32_t)printer->printing.column->shape_count;
	uint32_t present = 0;
	for (size_t row = 0; shapes > 2 && row < rows; row++)
		present |= (uint32_t)(choices[row] < shapes) << choices[row] % GZS_MAX_SHAPES;
	for (size_t shape = 1, done = 0; done < count; shape++) {
		uint16_t listed[GZS_STRIP_MAX_ROWS + 1];
		size_t some = 0;
		if (shapes > 2 && !(present >> shape & 1))
			continue;
		for (size_t row = 0, item = 0; row < rows; item += choices[row++] < shapes) {
			listed[some] = (uint16_t)item;
			some += choices[row] == shape;
		}
		GZS_TRY(print_listed(work, printer, &printer->others[shape - 1], listed, some,
				     printer->other_slots + done, items));
		done += some;
	}
	return GZS_OK;
}

/* Without a branch, as values and words may take turns at random. */
static void point_at_choices(const struct gzs_printer *printer, const uint32_t *choices, size_t rows,
			     const uint8_t *const *items, const uint8_t **restrict cells, size_t stride)
{
	const size_t shapes = printer->printing.column->shape_count;
	const uintptr_t words = (uintptr_t)printer->words - shapes * sizeof(struct gzs_slot);
#pragma GCC unroll 4
	for (size_t row = 0; row < rows; row++) {
		const uintptr_t item = (uintptr_t)*items;
		const uintptr_t word = words + choices[row] * sizeof(struct gzs_slot);
		const uintptr_t is_item = 0 - (uintptr_t)(choices[row] < shapes);
		cells[row * stride] = (const uint8_t *)(word ^ ((word ^ item) & is_item));
		items += is_item & 1;
	}
}

/* For rows of which none has a value. */
static void point_at_words(const struct gzs_printer *printer, const uint32_t *choices, size_t rows,
			   const uint8_t **restrict cells, size_t stride)
{
	const size_t shapes = printer->printing.column->shape_count;
	const struct gzs_slot *words = printer->words;
#pragma GCC unroll 8
	for (size_t row = 0; row < rows; row++)
		cells[row * stride] = &words[choices[row] - shapes].bytes;
}

/* With `words_by_strip`, a string is printed for each row that has it. */
static enum gzs_status print_word(struct gzs_work *work, const struct gzs_printer *printer, size_t row, size_t word,
				  const uint8_t **cell)
{
	*cell = &printer->words[row].bytes;
	return gzs_slot_set(&printer->words[row], printer->printing.column->words[word], &printer->printing.glue,
			    &work->arena);
}

/* As point_at_choices, for such strings. */
static enum gzs_status print_choices(struct gzs_work *work, const struct gzs_printer *printer, const uint32_t *choices,
				     size_t rows, const uint8_t *const *items, const uint8_t **cells, size_t stride)
{
	const size_t shapes = printer->printing.column->shape_count;
	for (size_t row = 0; row < rows; row++) {
		if (choices[row] >= shapes)
			GZS_TRY(print_word(work, printer, row, choices[row] - shapes, &cells[row * stride]));
		else                                    /* The tally has counted these, so each has an item. */
			cells[row * stride] = *items++; /* NOLINT(clang-analyzer-core.uninitialized.Assign) */
	}
	return GZS_OK;
}

/* Prints the next `count` items to `fresh`, unless they are ready. */
static enum gzs_status print_items(struct gzs_work *work, struct gzs_printer *printer, size_t count)
{
	struct gzs_cell_sink sink = {printer->fresh, printer->cell_bytes, printer->longest_kept};
	if (!printer->index)
		GZS_TRY(print_fresh(work, printer, count, &sink));
	printer->longest = sink.longest;
	return GZS_OK;
}

enum gzs_status gzs_printer_print(struct gzs_work *work, struct gzs_printer *printer, size_t first, size_t count,
				  const uint8_t **cells, size_t stride)
{
	const struct gzs_table_column *column = printer->printing.column;
	const struct gzs_tally tally = gzs_table_tally(work->kernels, column, first, count);
	GZS_TRY(print_items(work, printer, tally.items));
	if (!tally.items && !printer->words_by_strip) {
		point_at_words(printer, column->choices + first, count, cells, stride);
	} else if (tally.usual < count) {
		const uint8_t *items[GZS_STRIP_MAX_ROWS + 1];
		point_at_items(printer, tally.items, items, 1);
		items[tally.items] = NULL;
		if (tally.usual < tally.items)
			GZS_TRY(print_others(work, printer, column->choices + first, count, tally.items - tally.usual,
					     items));
		if (printer->words_by_strip)
			GZS_TRY(print_choices(work, printer, column->choices + first, count, items, cells, stride));
		else
			point_at_choices(printer, column->choices + first, count, items, cells, stride);
	} else if (printer->words_by_strip && printer->index && !column->shape_count) {
		for (size_t row = 0; row < count; row++)
			GZS_TRY(print_word(work, printer, row, printer->index[printer->next_item + row],
					   &cells[row * stride]));
	} else if (printer->index || !printer->in_place) {
		point_at_items(printer, count, cells, stride);
	}
	printer->in_place = tally.usual == count;
	printer->next_item += tally.items;
	return GZS_OK;
}

size_t gzs_printer_room(const struct gzs_printer *printer)
{
	const size_t room =
		printer->cell_bytes > sizeof(struct gzs_slot) ? GZS_JOIN_PART_BYTES : sizeof(struct gzs_slot);
	return printer->words_by_strip || printer->longest_kept >= room || printer->cell_bytes > room ? 0 : room;
}

GZS_INLINE void copy_ready(size_t bytes, const struct gzs_printer *printer, size_t count, struct gzs_cell_sink sink)
{
	const uint32_t *index = printer->index + printer->next_item;
	/* As signed numbers no index is below the least, so that can be taken off the address once for all. */
	const uintptr_t ready =
		(uintptr_t)printer->ready - (uintptr_t)(int32_t)printer->least * sizeof(struct gzs_slot);
#pragma GCC unroll 8
	for (size_t row = 0; row < count; row++, sink.at += sink.stride)
		memcpy(sink.at, (const void *)(ready + (uintptr_t)(int32_t)index[row] * sizeof(struct gzs_slot)),
		       bytes);
}

GZS_INLINE void copy_cells(size_t bytes, const uint8_t *const *cells, size_t count, struct gzs_cell_sink sink)
{
#pragma GCC unroll 8
	for (size_t row = 0; row < count; row++, sink.at += sink.stride)
		memcpy(sink.at, cells[row], bytes);
}

/* For a strip in which not every row has the first shape. */
GZS_INLINE enum gzs_status place_mixed(struct gzs_work *work, struct gzs_printer *printer, const uint32_t *choices,
				       size_t rows, struct gzs_tally tally, struct gzs_cell_sink *sink)
{
	const size_t shapes = printer->printing.column->shape_count;
	const uint8_t *items[GZS_STRIP_MAX_ROWS + 8], *cells[GZS_STRIP_MAX_ROWS + 8];
	GZS_TRY(print_items(work, printer, tally.items));
	point_at_items(printer, tally.items, items, 1);
	if (tally.usual < tally.items)
		GZS_TRY(print_others(work, printer, choices, rows, tally.items - tally.usual, items));
	work->kernels->point_at_chosen(choices, rows, (uint32_t)shapes,
				       (uintptr_t)printer->words - shapes * sizeof(struct gzs_slot), items, cells);
	sink->longest = printer->longest;
	if (sink->longest < 16)
		copy_cells(16, cells, rows, *sink);
	else if (printer->cell_bytes <= sizeof(struct gzs_slot))
		copy_cells(sizeof(struct gzs_slot), cells, rows, *sink);
	else
		copy_cells(GZS_JOIN_PART_BYTES, cells, rows, *sink);
	return GZS_OK;
}

GZS_INLINE enum gzs_status place_loop(struct gzs_work *work, struct gzs_printer *printer, size_t first, size_t count,
				      struct gzs_cell_sink *sink)
{
	const struct gzs_table_column *column = printer->printing.column;
	const struct gzs_tally tally = gzs_table_tally(work->kernels, column, first, count);
	sink->longest = printer->longest_kept;
	if (tally.usual < count)
		GZS_TRY(place_mixed(work, printer, column->choices + first, count, tally, sink));
	else if (!printer->index)
		GZS_TRY(print_fresh(work, printer, count, sink));
	else if (sink->longest < 8)
		copy_ready(8, printer, count, *sink);
	else if (sink->longest < 16)
		copy_ready(16, printer, count, *sink);
	else
		copy_ready(sizeof(struct gzs_slot), printer, count, *sink);
	printer->next_item += tally.items;
	return GZS_OK;
}
GZS_WIDE_KERNEL(enum gzs_status, place,
		(struct gzs_work * work, struct gzs_printer *printer, size_t first, size_t count,
		 struct gzs_cell_sink *sink),
		(work, printer, first, count, sink))

enum gzs_status gzs_printer_place(struct gzs_work *work, struct gzs_printer *printer, size_t first, size_t count,
				  struct gzs_cell_sink *sink)
{
	return place(work->kernels, work, printer, first, count, sink);
}
