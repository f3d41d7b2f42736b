#include "block/zstd_fallback.h"

#include "codec/coder/lz.h"

#define SAMPLE_BYTES 4096
/* No frame is shorter. */
#define FRAME_MIN_BYTES 10

static enum gzs_status sample_promises(struct gzs_work *work, const uint8_t *raw, size_t raw_bytes, size_t to_beat,
				       struct gzs_buffer *scratch, bool *promises)
{
	size_t start = scratch->size;
	*promises = true;
	/*
	 * Two places must agree: one quiet stretch of a series says nothing about the rest. They lie at no round share
	 * of the block, where channels that follow one another would both begin.
	 */
	for (size_t percent = 37; percent <= 71 && *promises; percent += 34) {
		GZS_TRY(gzs_lz_encode(work, 1, raw + raw_bytes / 100 * percent, SAMPLE_BYTES, scratch));
		*promises = (uint64_t)(scratch->size - start) * raw_bytes < (uint64_t)to_beat * SAMPLE_BYTES;
		scratch->size = start;
	}
	return GZS_OK;
}

enum gzs_status gzs_zstd_fallback(struct gzs_work *work, int level, bool doubtful, const uint8_t *raw, size_t raw_bytes,
				  struct gzs_buffer *out, size_t start, bool *replaced)
{
	size_t end = out->size, to_beat = end - start;
	bool failed = to_beat > raw_bytes - raw_bytes / 32;
	bool promises = to_beat > FRAME_MIN_BYTES && (doubtful || failed || level > GZS_LEVEL_MIN);
	*replaced = false;
	/*
	 * Data that may not be numbers is given up only if the columns halved it, and a sample comes out twice as
	 * large.
	 */
	if (promises && !failed && raw_bytes > 6 * SAMPLE_BYTES && (!doubtful || to_beat < raw_bytes / 2))
		GZS_TRY(sample_promises(work, raw, raw_bytes, doubtful ? 2 * to_beat : to_beat, out, &promises));
	if (!promises)
		return GZS_OK;
	GZS_TRY(gzs_lz_encode(work, gzs_lz_level(level), raw, raw_bytes, out));
	size_t frame_bytes = out->size - end;
	*replaced = frame_bytes < to_beat;
	if (*replaced)
		memcpy(out->data + start, out->data + end, frame_bytes);
	out->size = *replaced ? start + frame_bytes : end;
	return GZS_OK;
}
