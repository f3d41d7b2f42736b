/* From an outline and groups of columns back to text. Each column prints a strip of cells ahead of the records. */
#include "block/lines/coder.h"
#include "block/lines/format.h"
#include "block/table/frame.h"
#include "block/table/load.h"
#include "cells/print.h"

/* The strips of all columns have about this many cells, to stay in the cache. */
#define STRIP_CELLS 2048
#define STRIP_MIN_ROWS 32
/* Texts and cells are copied in pieces of this size, each over the unused end of the last. */
#define COPY_BYTES 32
/* Each template is counted in this many places, so that a run of one does not wait on one counter. */
#define COUNTERS 4

struct column {
	const uint8_t **next, **end; /* the cells that are printed and not yet used */
	const uint8_t **cells;
	size_t strip_rows;
	size_t rows, printed;
	uint32_t *series; /* if it is the first of a group that has the series as a key: where the next row's goes */
	struct column *other; /* the next of its group */
	struct gzs_printer *printer;
};

struct group {
	struct column *first, *last;
	struct gzs_table table; /* whose first column is the series */
	uint32_t *series;
};

/* The texts of some parts joined, and the slot of the last. */
struct step {
	const uint8_t *text;
	uint32_t bytes;
	uint32_t slot;
	struct column *column;
};

struct decoder {
	struct gzs_work *work;
	size_t raw_bytes;
	struct gzs_lines_outline outline;
	struct column *columns;
	struct group *groups;
	size_t group_count;
	struct step *steps;
	uint32_t *firsts; /* the first step of each template, and the end of the last */
	struct gzs_stencils *stencils;
	size_t summed;          /* the end of the last FIX checksum */
	enum gzs_status status; /* of the last strip that was printed */
};

/* Counts the rows of each column, and the fixed bytes of the templates. Damage must not multiply either. */
static enum gzs_status count_rows(struct decoder *decoder, size_t *fixed_bytes)
{
	const struct gzs_lines_outline *outline = &decoder->outline;
	uint32_t *uses = gzs_arena_take_zeroed(&decoder->work->arena, outline->template_count, COUNTERS * sizeof *uses);
	if (!uses)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < outline->record_count; i++)
		uses[(size_t)outline->templates[i] * COUNTERS + i % COUNTERS]++;
	for (size_t i = 0; i < outline->template_count; i++) {
		const uint32_t *own = uses + i * COUNTERS;
		uses[i] = own[0] + own[1] + own[2] + own[3];
	}
	uint64_t parts = 0;
	uint64_t bytes = 0;
	const uint32_t *part = outline->parts;
	for (size_t i = 0; i < outline->template_count; i++) {
		parts += (uint64_t)uses[i] * outline->lengths[i];
		if (parts > GZS_MIN(decoder->raw_bytes, GZS_LINES_MAX_ITEMS))
			return GZS_CORRUPT;
		for (const uint32_t *end = part + outline->lengths[i]; part < end; part++) {
			bytes += outline->texts[*part].bytes;
			if (outline->slots[*part] >= GZS_LINES_FIRST_COLUMN)
				decoder->columns[outline->slots[*part] - GZS_LINES_FIRST_COLUMN].rows += uses[i];
		}
	}
	*fixed_bytes = (size_t)bytes;
	return bytes <= decoder->raw_bytes ? GZS_OK : GZS_CORRUPT;
}

static enum gzs_status make_steps(struct decoder *decoder)
{
	struct gzs_arena *arena = &decoder->work->arena;
	const struct gzs_lines_outline *outline = &decoder->outline;
	size_t fixed_bytes;
	GZS_TRY(count_rows(decoder, &fixed_bytes));
	uint8_t *text = gzs_arena_take(arena, fixed_bytes, 1);
	struct step *step = decoder->steps = gzs_arena_take(arena, outline->listed, sizeof *step);
	decoder->firsts = gzs_arena_take_zeroed(arena, outline->template_count + 1, sizeof *decoder->firsts);
	if (!text || !step || !decoder->firsts)
		return GZS_NO_MEMORY;
	const uint32_t *part = outline->parts;
	const uint8_t *start = text;
	for (size_t i = 0; i < outline->template_count; i++) {
		for (const uint32_t *end = part + outline->lengths[i]; part < end; part++) {
			const uint32_t slot = outline->slots[*part];
			memcpy(text, outline->texts[*part].at, outline->texts[*part].bytes);
			text += outline->texts[*part].bytes;
			if (slot == GZS_LINES_NO_SLOT && part + 1 < end)
				continue;
			*step++ = (struct step){start, (uint32_t)(text - start), slot,
						slot < GZS_LINES_FIRST_COLUMN
							? NULL
							: &decoder->columns[slot - GZS_LINES_FIRST_COLUMN]};
			start = text;
		}
		decoder->firsts[i + 1] = (uint32_t)(step - decoder->steps);
	}
	return GZS_OK;
}

/* Finds the columns of each group, and their stored bytes. Sets `has_series` if any group has that key. */
static enum gzs_status read_groups(struct decoder *decoder, struct gzs_cursor *in, bool *has_series)
{
	struct gzs_arena *arena = &decoder->work->arena;
	const struct gzs_lines_outline *outline = &decoder->outline;
	for (size_t i = 0; i < outline->column_count; i++) {
		struct column *column = &decoder->columns[i];
		struct group *group = &decoder->groups[outline->groups[i]];
		if (outline->groups[i] == decoder->group_count) {
			*group = (struct group){.first = column};
			group->table = (struct gzs_table){.plan.dialect.columns = 1,
							  .rows = column->rows,
							  .implied = &group->series,
							  .implied_count = 1};
			decoder->group_count++;
		} else {
			group->last->other = column;
		}
		group->last = column;
		group->table.plan.dialect.columns++;
		if (!column->rows || column->rows != group->table.rows)
			return GZS_CORRUPT;
	}
	for (struct group *group = decoder->groups; group < decoder->groups + decoder->group_count; group++) {
		GZS_TRY(gzs_table_read_columns(decoder->work, in, &group->table));
		for (size_t i = 0; i < group->table.key_count && !group->series; i++)
			if (!group->table.keys[i] && !(group->series = gzs_arena_take(arena, group->table.rows, 4)))
				return GZS_NO_MEMORY;
		group->first->series = group->series;
		*has_series |= group->series != NULL;
	}
	return in->left ? GZS_CORRUPT : gzs_cursor_status(in);
}

/* Gives each row of the groups that need it the series of its record. */
static enum gzs_status find_series(struct decoder *decoder)
{
	struct gzs_arena *arena = &decoder->work->arena;
	const struct gzs_lines_outline *outline = &decoder->outline;
	/* Each template gets a list of the first columns of those groups, which ends with NULL. */
	struct column **leaders = gzs_arena_take(arena, outline->listed + outline->template_count, sizeof(void *));
	uint32_t *firsts = gzs_arena_take(arena, outline->template_count, sizeof *firsts);
	if (!leaders || !firsts)
		return GZS_NO_MEMORY;
	for (uint32_t i = 0, count = 0; i < outline->template_count; i++) {
		firsts[i] = count;
		for (size_t k = decoder->firsts[i]; k < decoder->firsts[i + 1]; k++)
			if (decoder->steps[k].column && decoder->steps[k].column->series)
				leaders[count++] = decoder->steps[k].column;
		leaders[count++] = NULL;
	}
	for (uint32_t record = 0, series = 0; record < outline->record_count; record++) {
		const uint32_t template = outline->templates[record];
		series = outline->series[template] ? outline->series[template] : series;
		for (struct column **leader = leaders + firsts[template]; *leader; leader++)
			*(*leader)->series++ = series;
	}
	return GZS_OK;
}

static enum gzs_status prepare_column(struct decoder *decoder, struct column *column)
{
	const size_t rows = GZS_MAX(STRIP_CELLS / decoder->outline.column_count / 8 * 8, STRIP_MIN_ROWS);
	column->strip_rows = GZS_MIN(GZS_MIN(rows, GZS_STRIP_MAX_ROWS), column->rows);
	column->cells = gzs_arena_take(&decoder->work->arena, column->strip_rows, sizeof *column->cells);
	if (!column->cells)
		return GZS_NO_MEMORY;
	return gzs_printer_prepare(decoder->work, column->printer, (struct gzs_row_run){0, column->rows},
				   column->strip_rows, &decoder->stencils);
}

/* `word_bytes` is what the words of all groups may still have. */
static enum gzs_status load_group(struct decoder *decoder, struct group *group, size_t *word_bytes)
{
	struct gzs_work *work = decoder->work;
	const uint32_t count = group->table.plan.dialect.columns - 1;
	uint32_t *wanted = gzs_arena_take(&work->arena, count, sizeof *wanted);
	struct gzs_printer *printers = gzs_arena_take(&work->arena, count, sizeof *printers);
	if (!wanted || !printers)
		return GZS_NO_MEMORY;
	for (uint32_t i = 0; i < count; i++)
		wanted[i] = i + 1;
	struct gzs_loaded loaded;
	group->table.text_bytes = *word_bytes;
	GZS_TRY(gzs_table_load(work, &group->table, wanted, count, false, &loaded));
	size_t index = 1;
	for (struct column *column = group->first; column; column = column->other, index++) {
		const struct gzs_table_column *cells = &loaded.columns[index];
		for (size_t word = 0; word < cells->word_count; word++)
			*word_bytes -= cells->words[word].bytes;
		column->printer = printers++;
		*column->printer = (struct gzs_printer){.printing.column = cells, .items = loaded.items[index]};
		GZS_TRY(prepare_column(decoder, column));
	}
	return GZS_OK;
}

__attribute__((noinline)) static enum gzs_status print_strip(struct gzs_work *work, struct column *column)
{
	const size_t rows = GZS_MIN(column->strip_rows, column->rows - column->printed);
	GZS_TRY(gzs_printer_print(work, column->printer, column->printed, rows, column->cells, 1));
	column->printed += rows;
	column->next = column->cells;
	column->end = column->cells + rows;
	return GZS_OK;
}

/* Returns the end of the copy, or NULL if it does not fit. `text` has GZS_ARENA_SLACK after it. */
GZS_INLINE uint8_t *put(uint8_t *to, const uint8_t *end, const uint8_t *text, size_t bytes)
{
	if (__builtin_expect(bytes + COPY_BYTES > (size_t)(end - to), 0))
		return bytes <= (size_t)(end - to) ? (uint8_t *)memcpy(to, text, bytes) + bytes : NULL;
	size_t done = 0;
	do
		memcpy(to + done, text + done, COPY_BYTES);
	while ((done += COPY_BYTES) < bytes);
	return to + bytes;
}

static uint8_t *put_checksum(struct decoder *decoder, uint32_t slot, uint8_t *raw, const uint8_t *record, uint8_t *to)
{
	const size_t at = (size_t)(to - raw);
	const size_t bytes = slot == GZS_LINES_XOR ? GZS_LINES_XOR_BYTES : GZS_LINES_SUM_BYTES;
	const uint8_t *from = slot == GZS_LINES_XOR ? record : raw + decoder->summed;
	if (bytes > decoder->raw_bytes - at || (slot == GZS_LINES_XOR && to - from > GZS_LINES_MAX_XOR_BYTES))
		return NULL;
	if (slot == GZS_LINES_XOR) {
		gzs_lines_print_xor((struct gzs_span){from, (size_t)(to - from)}, to);
	} else {
		gzs_lines_print_sum((struct gzs_span){from, (size_t)(to - from)}, to);
		decoder->summed = at + bytes;
	}
	return to + bytes;
}

/* The slot of a step in any case, after its text. NULL if that fails. */
__attribute__((noinline)) static uint8_t *put_slot(struct decoder *decoder, const struct step *step, uint8_t *raw,
						   const uint8_t *record, uint8_t *to)
{
	struct column *column = step->column;
	struct gzs_span cell;
	if (!column)
		return step->slot == GZS_LINES_NO_SLOT ? to : put_checksum(decoder, step->slot, raw, record, to);
	if (column->next == column->end && (decoder->status = print_strip(decoder->work, column)) != GZS_OK)
		return NULL;
	if (gzs_cell_text(*column->next++, &cell) != GZS_OK)
		return NULL;
	return put(to, raw + decoder->raw_bytes, cell.at, cell.bytes);
}

GZS_INLINE bool write_records_loop(struct decoder *decoder, uint8_t *raw)
{
	static const uint8_t no_cell[1 + COPY_BYTES];
	const uint32_t *templates = decoder->outline.templates;
	const uint32_t *firsts = decoder->firsts;
	const struct step *steps = decoder->steps;
	const uint8_t *const end = raw + decoder->raw_bytes;
	uint8_t *to = raw;
	for (const uint32_t *last = templates + decoder->outline.record_count; templates < last; templates++) {
		const uint8_t *record = to;
		const struct step *step = steps + firsts[*templates];
		const struct step *stop = steps + firsts[*templates + 1];
		do {
			/* All loads come first, so that none waits for a store whose address hangs on the last cell. */
			struct column *column = step->column;
			const uint8_t *text = step->text;
			const size_t bytes = step->bytes;
			const uint8_t **next = column && column->next != column->end ? column->next : NULL;
			const uint8_t *cell = next ? *next : no_cell;
			const size_t cell_bytes = *cell;
			const bool has_slot = step->slot != GZS_LINES_NO_SLOT;
			if (__builtin_expect(bytes + (size_t)2 * COPY_BYTES > (size_t)(end - to), 0)) {
				to = put(to, end, text, bytes);
			} else {
				uint8_t first[COPY_BYTES];
				uint8_t value[COPY_BYTES];
				memcpy(first, text, COPY_BYTES);
				memcpy(value, cell + 1, COPY_BYTES);
				memcpy(to, first, COPY_BYTES);
				for (size_t done = COPY_BYTES; done < bytes; done += COPY_BYTES)
					memcpy(to + done, text + done, COPY_BYTES);
				to += bytes;
				if (__builtin_expect(next && cell_bytes <= COPY_BYTES, 1)) {
					column->next = next + 1;
					memcpy(to, value, COPY_BYTES);
					to += cell_bytes;
					continue;
				}
				if (!has_slot)
					continue;
			}
			if (!to || !(to = put_slot(decoder, step, raw, record, to)))
				return false;
		} while (++step < stop);
	}
	return to == end;
}
GZS_KERNEL(bool, write_records, (struct decoder * decoder, uint8_t *raw), (decoder, raw))

enum gzs_status gzs_templates_decode(struct gzs_work *work, struct gzs_span coded, uint8_t *raw, size_t raw_bytes)
{
	struct gzs_cursor in = {coded.at, coded.bytes, false};
	struct decoder decoder = {.work = work, .raw_bytes = raw_bytes};
	GZS_TRY(gzs_lines_outline_read(work, &in, raw_bytes, &decoder.outline));
	decoder.columns = gzs_arena_take_zeroed(&work->arena, decoder.outline.column_count, sizeof *decoder.columns);
	decoder.groups = gzs_arena_take(&work->arena, decoder.outline.column_count, sizeof *decoder.groups);
	if (!decoder.columns || !decoder.groups)
		return GZS_NO_MEMORY;
	bool has_series = false;
	GZS_TRY(make_steps(&decoder));
	GZS_TRY(read_groups(&decoder, &in, &has_series));
	if (has_series)
		GZS_TRY(find_series(&decoder));
	size_t word_bytes = raw_bytes;
	for (size_t i = 0; i < decoder.group_count; i++)
		GZS_TRY(load_group(&decoder, &decoder.groups[i], &word_bytes));
	if (write_records(work->kernels, &decoder, raw))
		return GZS_OK;
	return decoder.status != GZS_OK ? decoder.status : GZS_CORRUPT;
}
