#include "block/block.h"

#include "block/lines/lines.h"
#include "block/records.h"
#include "block/spans.h"
#include "block/table/outline.h"
#include "block/zstd_fallback.h"
#include "codec/coder/lz.h"
#include "codec/column/codec.h"

#define CAN_TAKE(codec) "; auto, gorilla, gorilla-rle" codec " and store can take this layout"

static bool codec_takes_all(enum gzs_codec codec, const struct gzs_layout *layout)
{
	for (size_t i = 0; i < layout->run_count; i++)
		if (!gzs_codec_takes(codec, layout->runs[i].type))
			return false;
	return true;
}

const char *gzs_block_options_check(const struct gzs_block_options *options)
{
	const struct gzs_layout *layout = &options->layout;
	if (layout->kind == GZS_LAYOUT_BYTES && options->codec > GZS_CODEC_STORE)
		return "the layout bytes has no numbers; the codecs auto and store can take it";
	if (options->compatible && gzs_layout_has_packed(layout))
		return "release 1.0 cannot read the type i24; leave out the layout, or --compatible";
	if (codec_takes_all(options->codec, layout))
		return NULL;
	if (options->codec == GZS_CODEC_GORILLA32)
		return codec_takes_all(GZS_CODEC_TRIPACK, layout)
			       ? "gorilla32 takes only 32-bit fields" CAN_TAKE(", tripack")
			       : "gorilla32 takes only 32-bit fields" CAN_TAKE("");
	return codec_takes_all(GZS_CODEC_GORILLA32, layout) ? "tripack takes only integers" CAN_TAKE(", gorilla32")
							    : "tripack takes only integers" CAN_TAKE("");
}

static enum gzs_status encode_stored(struct gzs_work *work, const struct gzs_block_options *options,
				     const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				     struct gzs_buffer *out)
{
	(void)work, (void)options, (void)head;
	gzs_buffer_put(out, raw, plan->bytes);
	return gzs_buffer_status(out);
}

static enum gzs_status decode_stored(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				     size_t payload_bytes, uint8_t *raw)
{
	(void)work;
	if (payload_bytes != head->raw_bytes)
		return GZS_CORRUPT;
	memcpy(raw, payload, payload_bytes);
	return GZS_OK;
}

static enum gzs_status encode_zstd(struct gzs_work *work, const struct gzs_block_options *options,
				   const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				   struct gzs_buffer *out)
{
	(void)head;
	size_t start = out->size;
	if (options->codec != GZS_CODEC_STORE)
		GZS_TRY(gzs_lz_encode(work, gzs_lz_level(options->level), raw, plan->bytes, out));
	if (out->size - start >= plan->bytes)
		out->size = start;
	return GZS_OK;
}

static enum gzs_status decode_zstd(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				   size_t payload_bytes, uint8_t *raw)
{
	return gzs_lz_decode(work, payload, payload_bytes, raw, head->raw_bytes);
}

/* A guess at records that libzstd beats was wrong, so the block does not claim it. */
static enum gzs_status encode_records(struct gzs_work *work, const struct gzs_block_options *options,
				      const struct gzs_block_plan *plan, const uint8_t *raw,
				      struct gzs_block_head *head, struct gzs_buffer *out)
{
	if (plan->layout.kind != GZS_LAYOUT_RECORDS)
		return GZS_OK;
	size_t start = out->size;
	GZS_TRY(gzs_records_encode(work, options, plan, raw, head, out));
	bool replaced = false;
	if (plan->doubtful && options->codec == GZS_CODEC_AUTO)
		GZS_TRY(gzs_zstd_fallback(work, options->level, true, raw, plan->bytes, out, start, &replaced));
	if (replaced)
		*head = (struct gzs_block_head){.kind = GZS_BLOCK_ZSTD, .raw_bytes = plan->bytes};
	return GZS_OK;
}

static enum gzs_status encode_table(struct gzs_work *work, const struct gzs_block_options *options,
				    const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				    struct gzs_buffer *out)
{
	if (plan->layout.kind != GZS_LAYOUT_TEXT)
		return GZS_OK;
	struct gzs_table_options table_options = {options->level, options->codec, options->meaning.date_order};
	struct gzs_table_summary summary = {0};
	const size_t start = out->size;
	GZS_TRY(gzs_table_encode(work, &table_options, &plan->table, (struct gzs_span){raw, plan->bytes}, &summary,
				 out));
	if (work->ranges)
		GZS_TRY(gzs_table_add_outline(work, (struct gzs_span){out->data + start, out->size - start},
					      plan->bytes));
	head->flags = summary.range | (plan->table.begins_in_row ? GZS_BEGINS_IN_ROW : 0U) |
		      (plan->table.ends_in_row ? GZS_ENDS_IN_ROW : 0U);
	head->rows = summary.rows;
	head->time_min = summary.time_min;
	head->time_max = summary.time_max;
	return GZS_OK;
}

static enum gzs_status decode_table(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				    size_t payload_bytes, uint8_t *raw)
{
	return gzs_table_decode(work, (struct gzs_span){payload, payload_bytes}, raw, head->raw_bytes);
}

static const struct gzs_block_type types[] = {
	[GZS_BLOCK_STORED] = {.name = "store", .in_1_0 = true, .encode = encode_stored, .decode = decode_stored},
	[GZS_BLOCK_ZSTD] = {.name = "zstd", .in_1_0 = true, .encode = encode_zstd, .decode = decode_zstd},
	[GZS_BLOCK_RECORDS] = {.name = "records",
			       .in_1_0 = true,
			       .has_rows = true,
			       .encode = encode_records,
			       .decode = gzs_records_decode},
	[GZS_BLOCK_TABLE] =
		{.name = "text", .in_1_0 = true, .has_rows = true, .encode = encode_table, .decode = decode_table},
	[GZS_BLOCK_LINES] = {.name = "lines", .has_rows = true, .encode = gzs_lines_encode, .decode = gzs_lines_decode},
	[GZS_BLOCK_SPANS] = {.name = "spans", .decode = gzs_spans_decode},
};

const struct gzs_block_type *gzs_block_type(unsigned kind)
{
	return kind < GZS_COUNT_OF(types) && types[kind].name ? &types[kind] : NULL;
}

/* The kinds are offered the block from the highest number down, so the general ones come last. */
enum gzs_status gzs_block_encode(struct gzs_work *work, const struct gzs_block_options *options,
				 const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				 struct gzs_buffer *out)
{
	struct gzs_arena_mark mark = work->arena.top;
	size_t start = out->size;
	work->compatible = options->compatible;
	for (unsigned kind = GZS_COUNT_OF(types); kind-- > 0;) {
		const struct gzs_block_type *type = gzs_block_type(kind);
		if (!type || !type->encode || (options->compatible && !type->in_1_0))
			continue;
		*head = (struct gzs_block_head){.kind = kind, .raw_bytes = plan->bytes};
		enum gzs_status status = type->encode(work, options, plan, raw, head, out);
		gzs_arena_release(&work->arena, mark);
		GZS_TRY(status);
		if (out->size > start && out->size - start <= plan->bytes + GZS_BLOCK_MAX_OVERHEAD)
			break;
		out->size = start;
	}
	return GZS_OK;
}

enum gzs_status gzs_block_decode(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				 size_t payload_bytes, uint8_t *raw)
{
	const struct gzs_block_type *type = gzs_block_type(head->kind);
	if (!type)
		return GZS_NEWER;
	if (!type->has_rows && (head->rows || head->flags))
		return GZS_CORRUPT;
	struct gzs_arena_mark mark = work->arena.top;
	enum gzs_status status = type->decode(work, head, payload, payload_bytes, raw);
	gzs_arena_release(&work->arena, mark);
	return status;
}
