#include "block/block.h"

#include "block/records.h"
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
	if (codec_takes_all(options->codec, layout))
		return NULL;
	if (options->codec == GZS_CODEC_GORILLA32)
		return codec_takes_all(GZS_CODEC_TRIPACK, layout)
			       ? "gorilla32 takes only 32-bit fields" CAN_TAKE(", tripack")
			       : "gorilla32 takes only 32-bit fields" CAN_TAKE("");
	return codec_takes_all(GZS_CODEC_GORILLA32, layout) ? "tripack takes only integers" CAN_TAKE(", gorilla32")
							    : "tripack takes only integers" CAN_TAKE("");
}

static enum gzs_status encode_table(struct gzs_work *work, const struct gzs_block_options *options,
				    const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				    struct gzs_buffer *out)
{
	struct gzs_table_options table_options = {options->level, options->codec, options->meaning.date_order};
	struct gzs_table_summary summary = {0};
	GZS_TRY(gzs_table_encode(work, &table_options, &plan->table, (struct gzs_span){raw, plan->bytes}, &summary,
				 out));
	*head = (struct gzs_block_head){.kind = GZS_BLOCK_TABLE,
					.flags = summary.range | (plan->table.begins_in_row ? GZS_BEGINS_IN_ROW : 0U) |
						 (plan->table.ends_in_row ? GZS_ENDS_IN_ROW : 0U),
					.raw_bytes = plan->bytes,
					.rows = summary.rows,
					.time_min = summary.time_min,
					.time_max = summary.time_max};
	return GZS_OK;
}

static enum gzs_status encode_bytes(struct gzs_work *work, const struct gzs_block_options *options, const uint8_t *raw,
				    size_t bytes, struct gzs_block_head *head, struct gzs_buffer *out)
{
	size_t start = out->size;
	*head = (struct gzs_block_head){.kind = GZS_BLOCK_ZSTD, .raw_bytes = bytes};
	if (options->codec != GZS_CODEC_STORE) {
		GZS_TRY(gzs_lz_encode(work, gzs_lz_level(options->level), raw, bytes, out));
		if (out->size - start < bytes)
			return GZS_OK;
	}
	head->kind = GZS_BLOCK_STORED;
	out->size = start;
	gzs_buffer_put(out, raw, bytes);
	return gzs_buffer_status(out);
}

/* A guess at records that libzstd beats was wrong, so the block does not claim it. */
static enum gzs_status encode_records(struct gzs_work *work, const struct gzs_block_options *options,
				      const struct gzs_block_plan *plan, const uint8_t *raw,
				      struct gzs_block_head *head, struct gzs_buffer *out)
{
	size_t start = out->size;
	GZS_TRY(gzs_records_encode(work, options, plan, raw, head, out));
	bool replaced = false;
	if (plan->doubtful && options->codec == GZS_CODEC_AUTO)
		GZS_TRY(gzs_zstd_fallback(work, options->level, true, raw, plan->bytes, out, start, &replaced));
	if (replaced)
		*head = (struct gzs_block_head){.kind = GZS_BLOCK_ZSTD, .raw_bytes = plan->bytes};
	return GZS_OK;
}

enum gzs_status gzs_block_encode(struct gzs_work *work, const struct gzs_block_options *options,
				 const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				 struct gzs_buffer *out)
{
	struct gzs_arena_mark mark = work->arena.top;
	size_t start = out->size;
	enum gzs_status status = GZS_OK;
	if (plan->layout.kind == GZS_LAYOUT_RECORDS)
		status = encode_records(work, options, plan, raw, head, out);
	else if (plan->layout.kind == GZS_LAYOUT_TEXT)
		status = encode_table(work, options, plan, raw, head, out);
	gzs_arena_release(&work->arena, mark);
	GZS_TRY(status);
	if (out->size > start && out->size - start <= plan->bytes + GZS_BLOCK_MAX_OVERHEAD)
		return GZS_OK;
	out->size = start;
	return encode_bytes(work, options, raw, plan->bytes, head, out);
}

static enum gzs_status decode_kind(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				   size_t payload_bytes, uint8_t *raw)
{
	if (head->kind <= GZS_BLOCK_ZSTD && (head->rows || head->flags))
		return GZS_CORRUPT;
	switch (head->kind) {
	case GZS_BLOCK_STORED:
		if (payload_bytes != head->raw_bytes)
			return GZS_CORRUPT;
		memcpy(raw, payload, payload_bytes);
		return GZS_OK;
	case GZS_BLOCK_ZSTD:
		return gzs_lz_decode(work, payload, payload_bytes, raw, head->raw_bytes);
	case GZS_BLOCK_RECORDS:
		return gzs_records_decode(work, head, payload, payload_bytes, raw);
	case GZS_BLOCK_TABLE:
		return gzs_table_decode(work, (struct gzs_span){payload, payload_bytes}, raw, head->raw_bytes);
	default:
		return GZS_NEWER;
	}
}

enum gzs_status gzs_block_decode(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				 size_t payload_bytes, uint8_t *raw)
{
	struct gzs_arena_mark mark = work->arena.top;
	enum gzs_status status = decode_kind(work, head, payload, payload_bytes, raw);
	gzs_arena_release(&work->arena, mark);
	return status;
}
