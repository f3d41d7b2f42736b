#include "block/lines/columns.h"

#include "block/lines/map.h"
#include "cells/parse.h"

/* A column's description takes some ten bytes, and choosing how to code it as long as reading a thousand values. */
#define OWN_MIN_ROWS 24
#define SHARED_MIN_ROWS 6
/* Where there are hundreds of metrics, their values do better in a few long columns, grouped by series. */
#define MANY_KEYS 64
#define METRIC_MIN_ROWS 2048

/* The keys of one pass, with the rows that each would have. */
struct census {
	struct gzs_number_map map;
	uint32_t *rows;    /* from 1 */
	uint32_t *columns; /* from 1 */
	uint32_t *keys;    /* of each listed node */
};

static uint64_t key_hash(const struct gzs_node *node, const struct gzs_skeleton *skeleton, bool scoped)
{
	/* Bare numbers, as in the sections of a sar report, belong together only in lines that have as many. */
	const struct gzs_key *key = &node->key;
	const bool is_bare = scoped && !key->scope && !key->name && !key->in_array && key->ordinal;
	return gzs_hash_add(gzs_node_column_hash(node, scoped), is_bare  ? skeleton->nodes
								: scoped ? 0
									 : node->spelling);
}

static bool is_waiting(const struct gzs_lines_records *records, const struct gzs_lines_columns *columns, size_t i)
{
	return columns->of_listed[i] == GZS_IN_TEMPLATE &&
	       gzs_token_has_cell(records->nodes[records->listed[i]].token.kind);
}

/* Of the values that have no column yet, gives one to those whose key has at least `least` rows. */
static enum gzs_status assign(struct gzs_arena *arena, const struct gzs_lines_records *records, bool scoped,
			      size_t least, struct gzs_lines_columns *columns)
{
	const struct gzs_arena_mark mark = arena->top;
	const size_t most = records->listed_count;
	struct census census = {.rows = gzs_arena_take_zeroed(arena, most + 1, sizeof *census.rows),
				.columns = gzs_arena_take_zeroed(arena, most + 1, sizeof *census.columns),
				.keys = gzs_arena_take_zeroed(arena, most, sizeof *census.keys)};
	if (!census.rows || !census.columns || !census.keys || !gzs_number_map_init(&census.map, arena, most))
		return GZS_NO_MEMORY;
	uint32_t key_count = 0;
	for (size_t s = 0; s < records->skeleton_count; s++) {
		const struct gzs_skeleton *skeleton = &records->skeletons[s];
		for (size_t i = skeleton->first; i < skeleton->first + skeleton->nodes; i++) {
			if (!is_waiting(records, columns, i))
				continue;
			uint32_t *key = gzs_number_map_at(
				&census.map, key_hash(&records->nodes[records->listed[i]], skeleton, scoped));
			census.keys[i] = *key = *key ? *key : ++key_count;
			census.rows[*key] += skeleton->records;
		}
	}
	for (size_t i = 0; i < most; i++) {
		const uint32_t key = census.keys[i];
		const struct gzs_node *node = &records->nodes[records->listed[i]];
		const bool is_metric = scoped && key_count > MANY_KEYS && node->key.scope && !node->key.name &&
				       node->token.kind != GZS_TOKEN_EPOCH;
		if (census.rows[key] < (is_metric ? GZS_MAX(least, METRIC_MIN_ROWS) : least))
			continue;
		if (!census.columns[key] && columns->count == GZS_LINES_MAX_COLUMNS)
			continue;
		if (!census.columns[key]) {
			columns->at[columns->count++] = (struct gzs_lines_column){0};
			census.columns[key] = (uint32_t)columns->count;
		}
		columns->of_listed[i] = census.columns[key] - 1;
	}
	gzs_arena_release(arena, mark);
	return GZS_OK;
}

/* The cells of all columns, one column after another. */
struct gathered {
	uint32_t *starts, *lengths, *records;
	uint32_t *ends; /* of each column */
};

static bool gather(struct gzs_arena *arena, const struct gzs_lines_records *records, struct gzs_lines_columns *columns,
		   struct gathered *cells)
{
	uint32_t *restrict ends = gzs_arena_take(arena, columns->count, sizeof *ends);
	size_t total = 0;
	for (size_t i = 0; ends && i < columns->count; total += columns->at[i++].rows)
		ends[i] = (uint32_t)total;
	uint32_t *restrict starts = gzs_arena_take(arena, total, sizeof *starts);
	uint32_t *restrict lengths = gzs_arena_take(arena, total, sizeof *lengths);
	uint32_t *restrict owners = gzs_arena_take(arena, total, sizeof *owners);
	if (!ends || !starts || !lengths || !owners)
		return false;
	for (size_t record = 0, token = 0; record < records->count; record++) {
		const struct gzs_skeleton skeleton = records->skeletons[records->kinds[record]];
		for (size_t i = 0; i < skeleton.nodes; i++, token++) {
			const uint32_t column = columns->of_listed[skeleton.first + i];
			if (column == GZS_IN_TEMPLATE)
				continue;
			const uint32_t cell = ends[column]++;
			starts[cell] = records->starts[token];
			lengths[cell] = records->lengths[token];
			owners[cell] = (uint32_t)record;
		}
	}
	*cells = (struct gathered){starts, lengths, owners, ends};
	return true;
}

static enum gzs_status parse(struct gzs_work *work, const struct gzs_table_options *options,
			     const struct gzs_lines_records *records, struct gzs_lines_columns *columns)
{
	struct gathered cells;
	if (!gather(&work->arena, records, columns, &cells))
		return GZS_NO_MEMORY;
	size_t most_rows = 0;
	for (size_t i = 0; i < columns->count; i++)
		most_rows = GZS_MAX(most_rows, columns->at[i].rows);
	struct gzs_parser parser = {.work = work,
				    .text = records->text,
				    .decimal = '.',
				    .order = options->date_order,
				    .hurried = options->level == GZS_LEVEL_MIN};
	GZS_TRY(gzs_parser_init(&parser, most_rows));
	for (size_t i = 0; i < columns->count; i++) {
		struct gzs_lines_column *column = &columns->at[i];
		const size_t first = cells.ends[i] - column->rows;
		const struct gzs_fields fields = {records->text.at, cells.starts + first, cells.lengths + first,
						  column->rows};
		column->records = cells.records + first;
		GZS_TRY(gzs_parse_column(&parser, &fields, &column->cells));
	}
	return GZS_OK;
}

enum gzs_status gzs_lines_find_columns(struct gzs_work *work, const struct gzs_table_options *options,
				       const struct gzs_lines_records *records, struct gzs_lines_columns *columns)
{
	/* With this many rows in each, there cannot be too many columns. */
	const size_t least = records->token_count / GZS_LINES_MAX_COLUMNS + 1;
	const size_t most = GZS_MIN(records->listed_count, GZS_LINES_MAX_COLUMNS);
	*columns = (struct gzs_lines_columns){
		.at = gzs_arena_take(&work->arena, most, sizeof *columns->at),
		.of_listed = gzs_arena_take(&work->arena, records->listed_count, sizeof *columns->of_listed)};
	if (!columns->at || !columns->of_listed)
		return GZS_NO_MEMORY;
	memset(columns->of_listed, 0xff, records->listed_count * sizeof *columns->of_listed);
	GZS_TRY(assign(&work->arena, records, true, GZS_MAX(least, OWN_MIN_ROWS), columns));
	GZS_TRY(assign(&work->arena, records, false, GZS_MAX(least, SHARED_MIN_ROWS), columns));
	for (size_t s = 0; s < records->skeleton_count; s++) {
		const struct gzs_skeleton *skeleton = &records->skeletons[s];
		for (size_t i = skeleton->first; i < skeleton->first + skeleton->nodes; i++) {
			if (columns->of_listed[i] == GZS_IN_TEMPLATE)
				continue;
			struct gzs_lines_column *column = &columns->at[columns->of_listed[i]];
			column->rows += skeleton->records;
			column->users += gzs_hash_add(gzs_hash_add(0, s), 0) >> 8;
		}
	}
	return parse(work, options, records, columns);
}
