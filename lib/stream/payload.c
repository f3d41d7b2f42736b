/* The checks and the mask around a frame's payload. */
#include "stream/frame.h"

#include "base/pages.h"
#include "cpu/cpu.h"
#include "detect/structure.h"

/* XXH3 gave other values before 0.8. Compiled in, it cannot be replaced by an older shared library either. */
#define XXH_INLINE_ALL
#include <xxhash.h>

#if XXH_VERSION_NUMBER < 800
#error "xxHash 0.8 or later is needed"
#endif

uint32_t gzs_check(const struct gzs_kernels *kernels, const void *data, size_t bytes)
{
	return (uint32_t)(kernels->hash ? kernels->hash(data, bytes) : XXH3_64bits(data, bytes));
}

uint32_t gzs_chain(uint32_t chain, uint32_t head_check)
{
	uint8_t both[8];
	gzs_store_le32(both, chain);
	gzs_store_le32(both + 4, head_check);
	return gzs_check(&gzs_kernels_portable, both, sizeof both);
}

static uint64_t next_key(uint64_t *state)
{
	uint64_t key = *state += UINT64_C(0x9e3779b97f4a7c15);
	key = (key ^ key >> 32) * UINT64_C(0xd6e8feb86659fd93);
	return key ^ key >> 32;
}

/* The keys come from the payload's own check, so a stream within a stream within a stream is not unmasked again. */
void gzs_frame_mask(const struct gzs_frame *frame, uint8_t *to, const uint8_t *from)
{
	uint64_t state = frame->payload_check;
	size_t bytes = frame->payload_bytes;
	size_t at = 0;
	for (; bytes - at >= 8; at += 8)
		gzs_store_le64(to + at, gzs_load_le64(from + at) ^ next_key(&state));
	for (uint64_t key = next_key(&state); at < bytes; at++, key >>= 8)
		to[at] = (uint8_t)(from[at] ^ key);
}

void gzs_frame_seal(struct gzs_frame *frame, const struct gzs_kernels *kernels, const uint8_t *payload, size_t bytes)
{
	frame->payload_bytes = bytes;
	frame->payload_check = gzs_check(kernels, payload, bytes);
	frame->masked = gzs_frame_find(payload, bytes) < bytes;
}

enum gzs_status gzs_frame_encode(struct gzs_work *work, const struct gzs_block_options *options,
				 const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_frame *frame,
				 struct gzs_buffer *payload)
{
	struct gzs_arena_mark mark = work->arena.top;
	*frame = (struct gzs_frame){.kind = GZS_FRAME_BLOCK, .raw_check = gzs_check(work->kernels, raw, plan->bytes)};
	gzs_buffer_clear(payload);
	work->arena.fills_chunks |= plan->bytes >= GZS_PAGES_WORTH_BYTES;
	enum gzs_status status = gzs_structure_encode(work, options, plan, raw, &frame->block, payload);
	gzs_arena_release(&work->arena, mark);
	GZS_TRY(status);
	GZS_TRY(gzs_buffer_status(payload));
	gzs_frame_seal(frame, work->kernels, payload->data, payload->size);
	if (frame->masked)
		gzs_frame_mask(frame, payload->data, payload->data);
	return GZS_OK;
}

enum gzs_status gzs_frame_decode(struct gzs_work *work, const struct gzs_frame *frame, const uint8_t *payload,
				 uint8_t *raw)
{
	struct gzs_arena_mark mark = work->arena.top;
	work->arena.fills_chunks |= frame->block.raw_bytes >= GZS_PAGES_WORTH_BYTES;
	enum gzs_status status = gzs_block_decode(work, &frame->block, payload, frame->payload_bytes, raw);
	gzs_arena_release(&work->arena, mark);
	GZS_TRY(status);
	return gzs_check(work->kernels, raw, frame->block.raw_bytes) == frame->raw_check ? GZS_OK : GZS_CORRUPT;
}
