/* From text to an outline and groups of columns. */
#include "block/lines/coder.h"
#include "block/lines/columns.h"
#include "block/table/store.h"

/* A sample is this share of the text, within these bounds. Prose then costs little more than libzstd alone. */
#define SAMPLE_SHARE 64
#define SAMPLE_MIN_BYTES ((size_t)1 << 10)
#define SAMPLE_MAX_BYTES ((size_t)16 << 10)

enum gzs_status gzs_templates_promise(struct gzs_arena *arena, struct gzs_span raw, bool *promising)
{
	const struct gzs_arena_mark mark = arena->top;
	const size_t bytes = GZS_MIN(GZS_MAX(raw.bytes / SAMPLE_SHARE, SAMPLE_MIN_BYTES), SAMPLE_MAX_BYTES);
	*promising = raw.bytes < 4 * bytes;
	/* A log may start with its program's settings or source, and a dump with its schema. */
	for (size_t third = 2; third && !*promising; third--) {
		struct gzs_lines_records records;
		GZS_TRY(gzs_lines_find_records(arena, (struct gzs_span){raw.at + raw.bytes / 3 * third, bytes},
					       &records));
		*promising = records.count && 3 * records.fixed_bytes < 2 * bytes;
		gzs_arena_release(arena, mark);
	}
	return GZS_OK;
}

struct encoder {
	struct gzs_work *work;
	const struct gzs_table_options *options;
	struct gzs_lines_columns columns;
	struct gzs_lines_outline outline;
	uint32_t *series; /* of each record */
};

static enum gzs_status write_group(struct encoder *encoder, const struct gzs_lines_column *first,
				   struct gzs_buffer *out)
{
	struct gzs_arena *arena = &encoder->work->arena;
	uint32_t count = 1;
	for (const struct gzs_lines_column *column = first; column; column = column->other)
		count++;
	struct gzs_table_column *cells = gzs_arena_take(arena, count, sizeof *cells);
	uint32_t *series = gzs_arena_take(arena, first->rows, sizeof *series);
	if (!cells || !series)
		return GZS_NO_MEMORY;
	for (size_t row = 0; row < first->rows; row++)
		series[row] = encoder->series[first->records[row]];
	/* No other column has such a scale, so none is coded against this one. It is there to be a key. */
	cells[0] = (struct gzs_table_column){
		.notation.scale = 2 * GZS_MAX_SCALE, .width = sizeof *series, .values = series};
	struct gzs_table table = {.plan.dialect.columns = 1, .rows = first->rows, .implied_count = 1};
	for (const struct gzs_lines_column *column = first; column; column = column->other)
		cells[table.plan.dialect.columns++] = column->cells;
	struct gzs_table_options options = *encoder->options;
	options.level = gzs_lines_level(options.level, table.rows);
	return gzs_table_store_columns(encoder->work, &options, &table, cells, out);
}

static enum gzs_status write_groups(struct encoder *encoder, struct gzs_buffer *out)
{
	struct gzs_arena *arena = &encoder->work->arena;
	const struct gzs_lines_outline *outline = &encoder->outline;
	if (!(encoder->series = gzs_arena_take(arena, outline->record_count, sizeof *encoder->series)))
		return GZS_NO_MEMORY;
	for (uint32_t record = 0, series = 0; record < outline->record_count; record++) {
		const uint32_t own = outline->series[outline->templates[record]];
		encoder->series[record] = series = own ? own : series;
	}
	const struct gzs_arena_mark mark = arena->top;
	for (size_t i = 0, group = 0; i < encoder->columns.count; i++) {
		const struct gzs_lines_column *column = &encoder->columns.at[i];
		if (column->use != GZS_COLUMN_STORED || outline->groups[column->number] != group)
			continue;
		GZS_TRY(write_group(encoder, column, out));
		gzs_arena_release(arena, mark);
		group++;
	}
	return gzs_buffer_status(out);
}

enum gzs_status gzs_templates_encode(struct gzs_work *work, const struct gzs_table_options *options,
				     struct gzs_span raw, struct gzs_buffer *out)
{
	struct encoder encoder = {.work = work, .options = options};
	struct gzs_lines_records records;
	GZS_TRY(gzs_lines_find_records(&work->arena, raw, &records));
	if (!records.count || 2 * records.fixed_bytes > raw.bytes)
		return GZS_OK;
	GZS_TRY(gzs_lines_find_columns(work, options, &records, &encoder.columns));
	GZS_TRY(gzs_lines_make_outline(&work->arena, &records, &encoder.columns, &encoder.outline));
	if (!encoder.outline.record_count)
		return GZS_OK;
	GZS_TRY(gzs_lines_outline_write(work, options->level, &encoder.outline, out));
	return write_groups(&encoder, out);
}
