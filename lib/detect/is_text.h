/* Whether bytes look like text. */
#ifndef GZS_DETECT_IS_TEXT_H
#define GZS_DETECT_IS_TEXT_H

#include "base/bytes.h"

enum gzs_texture {
	GZS_TEXTURE_BINARY,
	GZS_TEXTURE_MIXED, /* text or numbers: few control bytes, but UTF-16, many high bytes, or no white space */
	GZS_TEXTURE_TEXT
};

enum gzs_texture gzs_texture_of(const uint8_t *data, size_t bytes);

#endif
