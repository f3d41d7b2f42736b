/*
 * A template is a skeleton with some of its values filled in. Tags that go together, such as a host and its rack, then
 * cost one number for the record in place of one for each tag, and decode in one copy. The same number says which
 * series a record belongs to, so that other columns can be coded series by series.
 */
#include "block/lines/columns.h"

#include "block/lines/map.h"

#include <stdlib.h>

/* A tag is filled in if each template that this adds will serve this many records. */
#define RECORDS_PER_TEMPLATE 16

struct refiner {
	struct gzs_arena *arena;
	uint32_t *templates; /* of each record; not all numbers are in use */
	uint32_t next_number;
	size_t spare;     /* how many more templates there may be */
	uint32_t *stamps; /* for each number, the last column that met it */
	uint32_t *lasts;  /* for each number, its last pair with a cell of that column */
	size_t most_numbers;
};

static uint64_t cell_hash(const struct gzs_table_column *cells, size_t row)
{
	return gzs_hash_add(cells->choices ? cells->choices[row] : 0, (uint64_t)gzs_table_value(cells, row));
}

GZS_INLINE bool same_cells(const struct gzs_table_column *cells, size_t a, size_t b)
{
	return gzs_table_value(cells, a) == gzs_table_value(cells, b) &&
	       (!cells->choices || cells->choices[a] == cells->choices[b]) &&
	       (!cells->forms || cells->forms[a] == cells->forms[b]);
}

static bool is_constant(const struct gzs_lines_column *column)
{
	size_t row = 1;
	while (row < column->rows && same_cells(&column->cells, 0, row))
		row++;
	return row == column->rows;
}

/* Splits the templates by the column's cells, unless that adds more than `allowed` of them. */
static enum gzs_status refine(struct refiner *refiner, struct gzs_lines_column *column, uint32_t stamp, size_t allowed)
{
	struct gzs_number_map map;
	uint32_t *templates = refiner->templates;
	const size_t most_pairs = GZS_MIN(column->rows, refiner->next_number + allowed + 1);
	uint32_t *pairs = gzs_arena_take(refiner->arena, column->rows, sizeof *pairs);
	uint32_t *firsts = gzs_arena_take(refiner->arena, most_pairs, sizeof *firsts);
	if (!pairs || !firsts || !gzs_number_map_init(&map, refiner->arena, most_pairs))
		return GZS_NO_MEMORY;
	uint32_t pair_count = 0;
	size_t added = 0;
	for (size_t row = 0; row < column->rows; row++) {
		const uint32_t template = templates[column->records[row]];
		if (row && column->records[row] == column->records[row - 1])
			return GZS_OK;
		const bool is_met = refiner->stamps[template] == stamp;
		if (is_met && same_cells(&column->cells, firsts[refiner->lasts[template]], row)) {
			pairs[row] = refiner->lasts[template];
			continue;
		}
		uint32_t *pair = gzs_number_map_at(&map, gzs_hash_add(cell_hash(&column->cells, row), template));
		if (!*pair || templates[column->records[firsts[*pair - 1]]] != template ||
		    !same_cells(&column->cells, firsts[*pair - 1], row)) {
			if ((added += is_met) > allowed)
				return GZS_OK;
			firsts[pair_count++] = (uint32_t)row;
			*pair = pair_count;
		}
		refiner->stamps[template] = stamp;
		refiner->lasts[template] = pairs[row] = *pair - 1;
	}
	if (added && pair_count > refiner->most_numbers - refiner->next_number)
		return GZS_OK;
	for (size_t row = 0; added && row < column->rows; row++)
		templates[column->records[row]] = refiner->next_number + pairs[row];
	refiner->next_number += added ? pair_count : 0;
	refiner->spare -= added;
	column->use = allowed ? GZS_COLUMN_TAG : GZS_COLUMN_CONSTANT;
	return GZS_OK;
}

/* Tags come first, those with the fewest words before the others. Each entry is that count above a column's number. */
static int compare_entries(const void *a, const void *b)
{
	const uint64_t first = *(const uint64_t *)a;
	const uint64_t second = *(const uint64_t *)b;
	return (first > second) - (first < second);
}

static enum gzs_status fill_in(struct refiner *refiner, struct gzs_lines_columns *columns)
{
	uint64_t *order = gzs_arena_take(refiner->arena, columns->count, sizeof *order);
	if (!order)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < columns->count; i++) {
		const struct gzs_table_column *cells = &columns->at[i].cells;
		order[i] =
			(uint64_t)(cells->notation.kind == GZS_TABLE_WORDS ? cells->word_count : UINT32_MAX) << 32 | i;
	}
	qsort(order, columns->count, sizeof *order, compare_entries);
	const struct gzs_arena_mark mark = refiner->arena->top;
	for (uint32_t i = 0; i < columns->count; i++) {
		struct gzs_lines_column *column = &columns->at[(uint32_t)order[i]];
		const struct gzs_notation *notation = &column->cells.notation;
		const bool is_tag = notation->kind == GZS_TABLE_WORDS;
		const size_t allowed = GZS_MIN(column->rows / RECORDS_PER_TEMPLATE, refiner->spare);
		if (is_constant(column))
			column->use = GZS_COLUMN_CONSTANT;
		else if (!is_tag || column->cells.word_count <= column->rows / 4)
			GZS_TRY(refine(refiner, column, i + 1, is_tag ? allowed : 0));
		gzs_arena_release(refiner->arena, mark);
	}
	return GZS_OK;
}

/* Numbers the columns that are stored, and puts those that the same skeletons use in one group. */
static enum gzs_status find_groups(struct gzs_arena *arena, struct gzs_lines_columns *columns,
				   struct gzs_lines_outline *outline)
{
	struct gzs_number_map map;
	struct gzs_lines_column **lasts = gzs_arena_take(arena, columns->count, sizeof(void *));
	outline->groups = gzs_arena_take(arena, columns->count, sizeof *outline->groups);
	if (!lasts || !outline->groups || !gzs_number_map_init(&map, arena, columns->count))
		return GZS_NO_MEMORY;
	uint32_t count = 0;
	for (struct gzs_lines_column *column = columns->at; column < columns->at + columns->count; column++) {
		if (column->use != GZS_COLUMN_STORED)
			continue;
		uint32_t *group = gzs_number_map_at(&map, gzs_hash_add(column->users, column->rows));
		if (*group && lasts[*group - 1]->rows == column->rows)
			lasts[*group - 1]->other = column;
		else
			*group = ++count;
		lasts[*group - 1] = column;
		column->number = (uint32_t)outline->column_count;
		outline->groups[outline->column_count++] = *group - 1;
	}
	return GZS_OK;
}

struct lister {
	const struct gzs_lines_records *records;
	const struct gzs_lines_columns *columns;
	struct gzs_lines_outline *outline;
	struct gzs_number_map parts, series;
	uint32_t series_count;
	size_t most_parts;
};

static bool list_part(struct lister *lister, struct gzs_span text, uint32_t slot)
{
	struct gzs_lines_outline *outline = lister->outline;
	uint32_t *part = gzs_number_map_at(&lister->parts, gzs_hash_text(slot, text));
	if (!*part || outline->slots[*part - 1] != slot || !gzs_span_equal(outline->texts[*part - 1], text)) {
		if (outline->part_count == lister->most_parts)
			return false;
		outline->texts[outline->part_count] = text;
		outline->slots[outline->part_count++] = slot;
		*part = (uint32_t)outline->part_count;
	}
	outline->parts[outline->listed++] = *part - 1;
	return true;
}

/* Lists the template of the record whose tokens start at `token`. False if there are too many parts. */
static bool list_template(struct lister *lister, const struct gzs_skeleton *skeleton, size_t token)
{
	const struct gzs_lines_records *records = lister->records;
	const struct gzs_node *first = &records->nodes[records->listed[skeleton->first]];
	bool has_series = first->starts_line;
	uint64_t series = gzs_hash_add(0, has_series ? first->key.scope : 0);
	for (size_t i = skeleton->first; i < skeleton->first + skeleton->nodes; i++, token++) {
		const struct gzs_token *about = &records->nodes[records->listed[i]].token;
		const uint32_t index = lister->columns->of_listed[i];
		const struct gzs_lines_column *column = index == GZS_IN_TEMPLATE ? NULL : &lister->columns->at[index];
		const struct gzs_span value = {records->text.at + records->starts[token], records->lengths[token]};
		uint32_t slot = about->kind == GZS_TOKEN_XOR   ? GZS_LINES_XOR
				: about->kind == GZS_TOKEN_SUM ? GZS_LINES_SUM
							       : GZS_LINES_NO_SLOT;
		if (column && column->use == GZS_COLUMN_STORED)
			slot = GZS_LINES_FIRST_COLUMN + column->number;
		/* A sum does not depend on the order of the tags. */
		if (column && column->use == GZS_COLUMN_TAG) {
			series += gzs_hash_text(index, value);
			has_series = true;
		}
		const size_t bytes = about->fixed.bytes + (slot == GZS_LINES_NO_SLOT ? value.bytes : 0);
		if (!list_part(lister, (struct gzs_span){value.at - about->fixed.bytes, bytes}, slot))
			return false;
	}
	uint32_t *number = has_series ? gzs_number_map_at(&lister->series, series) : &(uint32_t){0};
	if (has_series && !*number)
		*number = ++lister->series_count;
	lister->outline->series[lister->outline->template_count] = *number;
	lister->outline->lengths[lister->outline->template_count++] = skeleton->nodes;
	return true;
}

/* Numbers the templates in the order in which they first come, and lists each. */
static enum gzs_status list_templates(struct gzs_arena *arena, struct lister *lister, size_t most_templates,
				      size_t numbers)
{
	const struct gzs_lines_records *records = lister->records;
	struct gzs_lines_outline *outline = lister->outline;
	lister->most_parts = GZS_MIN(records->token_count, GZS_LINES_MAX_SYMBOLS);
	outline->texts = gzs_arena_take(arena, lister->most_parts, sizeof *outline->texts);
	outline->slots = gzs_arena_take(arena, lister->most_parts, sizeof *outline->slots);
	outline->parts = gzs_arena_take(arena, records->token_count, sizeof *outline->parts);
	outline->lengths = gzs_arena_take(arena, most_templates, sizeof *outline->lengths);
	outline->series = gzs_arena_take(arena, most_templates, sizeof *outline->series);
	uint32_t *renumbered = gzs_arena_take_zeroed(arena, numbers, sizeof *renumbered);
	if (!outline->texts || !outline->slots || !outline->parts || !outline->lengths || !outline->series ||
	    !renumbered || !gzs_number_map_init(&lister->series, arena, most_templates) ||
	    !gzs_number_map_init(&lister->parts, arena, records->listed_count + 4 * most_templates))
		return GZS_NO_MEMORY;
	for (size_t record = 0, token = 0; record < records->count; record++) {
		const struct gzs_skeleton *skeleton = &records->skeletons[records->kinds[record]];
		uint32_t *number = &renumbered[outline->templates[record]];
		if (!*number && !list_template(lister, skeleton, token))
			return GZS_OK;
		*number = *number ? *number : (uint32_t)outline->template_count;
		outline->templates[record] = *number - 1;
		token += skeleton->nodes;
	}
	outline->record_count = records->count;
	return GZS_OK;
}

/* Values that have no column differ from record to record, so each such record gets a template of its own. */
static bool separate_rare(struct refiner *refiner, const struct gzs_lines_records *records,
			  const struct gzs_lines_columns *columns, size_t *templates)
{
	for (size_t s = 0; s < records->skeleton_count; s++) {
		const struct gzs_skeleton *skeleton = &records->skeletons[s];
		for (size_t i = skeleton->first; i < skeleton->first + skeleton->nodes; i++)
			if (columns->of_listed[i] == GZS_IN_TEMPLATE &&
			    gzs_token_has_cell(records->nodes[records->listed[i]].token.kind))
				refiner->stamps[s] = UINT32_MAX;
	}
	refiner->next_number = (uint32_t)records->skeleton_count;
	for (size_t record = 0; record < records->count && refiner->next_number < refiner->most_numbers; record++) {
		const uint32_t kind = records->kinds[record];
		refiner->templates[record] = refiner->stamps[kind] ? refiner->next_number++ : kind;
	}
	*templates = refiner->next_number;
	return *templates < refiner->most_numbers && *templates <= GZS_LINES_MAX_SYMBOLS;
}

enum gzs_status gzs_lines_make_outline(struct gzs_arena *arena, const struct gzs_lines_records *records,
				       struct gzs_lines_columns *columns, struct gzs_lines_outline *outline)
{
	*outline = (struct gzs_lines_outline){.templates = gzs_arena_take(arena, records->count, sizeof(uint32_t))};
	struct refiner refiner = {.arena = arena,
				  .templates = outline->templates,
				  .most_numbers = GZS_MIN(2 * records->count + 256, 4 * GZS_LINES_MAX_SYMBOLS)};
	refiner.stamps = gzs_arena_take_zeroed(arena, refiner.most_numbers, sizeof *refiner.stamps);
	refiner.lasts = gzs_arena_take(arena, refiner.most_numbers, sizeof *refiner.lasts);
	if (!outline->templates || !refiner.stamps || !refiner.lasts)
		return GZS_NO_MEMORY;
	size_t templates;
	if (!separate_rare(&refiner, records, columns, &templates))
		return GZS_OK;
	const size_t spare = GZS_MIN(2 * records->count / RECORDS_PER_TEMPLATE, GZS_LINES_MAX_SYMBOLS - templates);
	refiner.spare = spare;
	GZS_TRY(fill_in(&refiner, columns));
	GZS_TRY(find_groups(arena, columns, outline));
	struct lister lister = {.records = records, .columns = columns, .outline = outline};
	return list_templates(arena, &lister, templates + spare - refiner.spare, refiner.next_number);
}
