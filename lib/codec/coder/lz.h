/* Bytes as one Zstandard frame, through the work's contexts. The caller stores both sizes. */
#ifndef GZS_CODEC_CODER_LZ_H
#define GZS_CODEC_CODER_LZ_H

#include "base/work.h"

/* Appends the frame to `out`. `zstd_level` is libzstd's; matches may reach back over all of `bytes`, up to 16 MiB. */
enum gzs_status gzs_lz_encode(struct gzs_work *work, int zstd_level, const void *data, size_t bytes,
			      struct gzs_buffer *out);

/* GZS_CORRUPT unless the `frame_bytes` are exactly one frame that holds exactly `bytes`. */
enum gzs_status gzs_lz_decode(struct gzs_work *work, const uint8_t *frame, size_t frame_bytes, void *data,
			      size_t bytes);

/* The libzstd level that goes with one of ours, for bytes that are not numbers. */
int gzs_lz_level(int level);

#endif
