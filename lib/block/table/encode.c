/* From a block of text to a payload: the table as it stands, stacked or respelled. */
#include "block/table/frame.h"
#include "block/table/respell.h"
#include "block/table/stack.h"
#include "block/table/store.h"

/* Stacking is tried from this many columns, if the rows are at most so many times as many. */
#define STACK_MIN_COLUMNS 8
#define STACK_MAX_ASPECT 16
/* A longer text is stacked only if a sample of this size promises well. */
#define STACK_SAMPLE_BYTES ((size_t)128 << 10)

/* Appends the counts and the parts of a stack. The caller releases the arena. */
static enum gzs_status write_stack(struct gzs_work *work, const struct gzs_table_options *options,
				   const struct gzs_dialect *dialect, struct gzs_span text, size_t preamble_bytes,
				   struct gzs_buffer *out)
{
	struct gzs_stack stack;
	GZS_TRY(gzs_stack_make(&work->arena, dialect->separator, text, &stack));
	gzs_buffer_put_varint(out, stack.lines);
	GZS_TRY(gzs_counts_write(work, options->level, stack.breaks, stack.lines, out));
	const struct gzs_arena_mark mark = work->arena.top;
	while (stack.text.bytes) {
		const struct gzs_span part = gzs_stack_part(stack.text);
		struct gzs_table_draft draft = {.table.plan = {.dialect = {.decimal = dialect->decimal, .columns = 1},
							       .preamble_bytes = preamble_bytes},
						.is_part = true};
		gzs_buffer_put_varint(out, part.bytes);
		const size_t start = out->size;
		GZS_TRY(gzs_table_store(work, options, part, &draft, out));
		GZS_TRY(gzs_put_size_before(out, start));
		gzs_arena_release(&work->arena, mark);
		preamble_bytes -= GZS_MIN(preamble_bytes, part.bytes);
		stack.text = gzs_span_after(stack.text, part.bytes);
	}
	return GZS_OK;
}

static bool is_wide(const struct gzs_table_options *options, size_t columns, size_t rows)
{
	const size_t aspect = options->level > GZS_LEVEL_MIN ? STACK_MAX_ASPECT : 1;
	return options->codec == GZS_CODEC_AUTO && columns >= STACK_MIN_COLUMNS && rows <= aspect * columns;
}

/* Replaces the payload at `start` if that saves enough to make up for columns that can no longer be read alone. */
static enum gzs_status try_stack(struct gzs_work *work, const struct gzs_table_options *options,
				 struct gzs_table *table, size_t start, struct gzs_buffer *out)
{
	const struct gzs_table_plan *plan = &table->plan;
	const struct gzs_span text = table->head;
	const size_t middle = out->size;
	const size_t bytes = middle - start;
	if (text.bytes > 4 * STACK_SAMPLE_BYTES) {
		const struct gzs_span sample = {text.at + text.bytes / 2, STACK_SAMPLE_BYTES};
		GZS_TRY(write_stack(work, options, &plan->dialect, sample, 0, out));
		const uint64_t expected = (uint64_t)(out->size - middle) * text.bytes / STACK_SAMPLE_BYTES;
		out->size = middle;
		if (expected > bytes)
			return GZS_OK;
	}
	table->is_stacked = true;
	GZS_TRY(gzs_table_write(work, options->level, table, out));
	/* The rest of a long row is numbers like any others. */
	GZS_TRY(write_stack(work, options, &plan->dialect, text, plan->begins_in_row ? 0 : plan->preamble_bytes, out));
	if (out->size - middle < bytes - bytes / 32)
		gzs_keep_smaller(out, start, middle);
	else
		out->size = middle;
	return GZS_OK;
}

/* As try_stack. The range of times comes from the rewritten table, as the other has only strings for them. */
static enum gzs_status try_respelling(struct gzs_work *work, const struct gzs_table_options *options,
				      struct gzs_table_draft *draft, size_t start, struct gzs_buffer *out)
{
	struct gzs_table table = draft->table;
	struct gzs_respelling respelling;
	const size_t middle = out->size;
	GZS_TRY(gzs_respell(&work->arena, &table.plan, table.head, &respelling));
	if (!respelling.rule_count)
		return GZS_OK;
	table.is_stacked = table.is_respelled = true;
	GZS_TRY(gzs_table_write(work, options->level, &table, out));
	gzs_respelling_write(&respelling, out);
	struct gzs_table_draft inner = {.table.plan = respelling.plan};
	GZS_TRY(gzs_table_store(work, options, respelling.text, &inner, out));
	if (!draft->summary.range && inner.summary.range >= GZS_RANGE_SECONDS &&
	    inner.summary.rows == draft->summary.rows)
		draft->summary = inner.summary;
	if (out->size - middle < (middle - start) - (middle - start) / 32)
		gzs_keep_smaller(out, start, middle);
	else
		out->size = middle;
	return GZS_OK;
}

enum gzs_status gzs_table_encode(struct gzs_work *work, const struct gzs_table_options *options,
				 const struct gzs_table_plan *plan, struct gzs_span raw,
				 struct gzs_table_summary *summary, struct gzs_buffer *out)
{
	const struct gzs_arena_mark mark = work->arena.top;
	const size_t start = out->size;
	struct gzs_table_draft draft = {.table.plan = *plan, .wants_ranges = work->ranges != NULL};
	if (work->ranges)
		gzs_buffer_clear(work->ranges);
	enum gzs_status status = gzs_table_store(work, options, raw, &draft, out);
	const size_t end = out->size;
	if (status == GZS_OK && !work->compatible && options->codec == GZS_CODEC_AUTO)
		status = try_respelling(work, options, &draft, start, out);
	if (status == GZS_OK && is_wide(options, plan->dialect.columns, draft.summary.rows))
		status = try_stack(work, options, &draft.table, start, out);
	/* A table that has been replaced has no columns for its ranges to describe. */
	if (work->ranges && out->size != end)
		work->ranges->size = 0;
	*summary = draft.summary;
	gzs_arena_release(&work->arena, mark);
	return status;
}
