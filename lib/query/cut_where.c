/* Tests the conditions of a cut on a table's stored columns, so that only blocks with a passing row become text. */
#include "query/state.h"
#include "scan/stored.h"

static bool has_ambiguity(const struct gzs_batch *batch)
{
	for (size_t i = 0; i < batch->array_count; i++) {
		size_t count;
		const struct gzs_misfit *misfits = gzs_array_misfits(&batch->arrays[i], &count);
		while (count--)
			if (misfits[count].cell.ambiguity)
				return true;
	}
	return false;
}

enum gzs_status gzs_cut_test_table(struct gzs_cut *cut, const struct gzs_table *table, const uint8_t **keep)
{
	const struct gzs_where *where = cut->options.where;
	struct gzs_feed *feed = &cut->rows->feed;
	struct gzs_work *work = &feed->work;
	bool suits;
	*keep = NULL;
	GZS_TRY(gzs_stored_table_suits(work, cut->rows->schema, &where->plan, table, feed->skip_bytes, &suits));
	if (!suits)
		return GZS_OK;
	uint8_t *passes = gzs_arena_take(&work->arena, table->rows, 1);
	if (!passes)
		return GZS_NO_MEMORY;
	const struct gzs_arena_mark mark = work->arena.top;
	GZS_TRY(gzs_batch_begin(&cut->batch, cut->rows->schema, where->plan.types, false, table->rows));
	GZS_TRY(gzs_stored_table_read(work, table, false, NULL, &cut->batch));
	gzs_arena_release(&work->arena, mark);
	if (has_ambiguity(&cut->batch))
		return GZS_OK;
	*keep = memset(passes, 1, table->rows);
	return gzs_where_filter(where, &cut->batch, work, passes);
}

bool gzs_cut_keep_lines(struct gzs_buffer *text, uint8_t line_byte, const uint8_t *keep, size_t rows, size_t *kept)
{
	const uint8_t *from = text->data;
	const uint8_t *const end = from + text->size;
	uint8_t *to = text->data;
	*kept = 0;
	for (size_t row = 0; row < rows; row++) {
		const uint8_t *last = memchr(from, line_byte, (size_t)(end - from));
		if (!last)
			return false;
		const size_t bytes = (size_t)(last + 1 - from);
		if (keep[row])
			to = (uint8_t *)memmove(to, from, bytes) + bytes;
		*kept += keep[row];
		from += bytes;
	}
	text->size = (size_t)(to - text->data);
	return from == end;
}
