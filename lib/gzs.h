/* libgzs: lossless compression of numeric time series. See gzs(3). */
#ifndef GZS_H
#define GZS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum gzs_status {
	GZS_OK = 0,
	GZS_NO_MEMORY = 1,
	GZS_BAD_ARGUMENT = 2,
	GZS_NOT_A_STREAM = 3,
	GZS_TRUNCATED = 4,
	GZS_CORRUPT = 5,
	GZS_NEWER = 6, /* intact, but written by a newer gz */
	GZS_OVER_LIMIT = 7
};

enum gzs_codec {
	GZS_CODEC_AUTO = 0,
	GZS_CODEC_STORE = 1,
	GZS_CODEC_GORILLA = 2,
	GZS_CODEC_GORILLA_RLE = 3,
	GZS_CODEC_GORILLA32 = 4,
	GZS_CODEC_TRIPACK = 5
};

#define GZS_LEVEL_MIN 1
#define GZS_LEVEL_DEFAULT 5
#define GZS_LEVEL_MAX 9

#ifdef __cplusplus
}
#endif

#endif
