#include "codec/coder/lz.h"

#include <zstd.h>

#define WINDOW_MIN_BITS 10
#define WINDOW_MAX_BITS 24

int gzs_lz_level(int level)
{
	static const int levels[GZS_LEVEL_MAX] = {1, 3, 3, 4, 4, 7, 9, 12, 15};
	return levels[level - GZS_LEVEL_MIN];
}

enum gzs_status gzs_lz_encode(struct gzs_work *work, int zstd_level, const void *data, size_t bytes,
			      struct gzs_buffer *out)
{
	if (!work->zstd_encoder)
		work->zstd_encoder = ZSTD_createCCtx();
	ZSTD_CCtx *context = work->zstd_encoder;
	size_t capacity = ZSTD_compressBound(bytes);
	uint8_t *to = gzs_buffer_reserve(out, capacity);
	if (!context || !to)
		return GZS_NO_MEMORY;
	unsigned window_bits = GZS_MIN(GZS_MAX(gzs_bit_length(bytes), WINDOW_MIN_BITS), WINDOW_MAX_BITS);
	ZSTD_CCtx_reset(context, ZSTD_reset_session_and_parameters);
	ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, zstd_level);
	ZSTD_CCtx_setParameter(context, ZSTD_c_windowLog, (int)window_bits);
	ZSTD_CCtx_setParameter(context, ZSTD_c_contentSizeFlag, 0);
	size_t written = ZSTD_compress2(context, to, capacity, data, bytes);
	/* With room for the bound and valid parameters, only memory can run out. */
	if (ZSTD_isError(written))
		return GZS_NO_MEMORY;
	out->size += written;
	return GZS_OK;
}

enum gzs_status gzs_lz_decode(struct gzs_work *work, const uint8_t *frame, size_t frame_bytes, void *data, size_t bytes)
{
	/* libzstd would also take skippable frames, joined frames and, in some builds, its older formats. */
	if (frame_bytes < sizeof(uint32_t) || gzs_load_le32(frame) != ZSTD_MAGICNUMBER ||
	    ZSTD_findFrameCompressedSize(frame, frame_bytes) != frame_bytes)
		return GZS_CORRUPT;
	if (!work->zstd_decoder)
		work->zstd_decoder = ZSTD_createDCtx();
	if (!work->zstd_decoder)
		return GZS_NO_MEMORY;
	return ZSTD_decompressDCtx(work->zstd_decoder, data, bytes, frame, frame_bytes) == bytes ? GZS_OK : GZS_CORRUPT;
}
