/* Whether binary data starts with the header of some file format. */
#ifndef GZS_CONTAINER_HEADER_H
#define GZS_CONTAINER_HEADER_H

#include "base/bytes.h"

/* A header has a magic number, names or small counts, and so has far more text or zeros than the data behind it. */
bool gzs_has_header(const uint8_t *data, size_t bytes);

#endif
