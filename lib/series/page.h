/* What the library's own code needs of a page: to hold one without allocating it. */
#ifndef GZS_SERIES_PAGE_H
#define GZS_SERIES_PAGE_H

#include "base/buffer.h"
#include "codec/gorilla/gorilla32.h"
#include "gzs_series.h"

/* A zeroed struct is an empty page. */
struct gzs_page {
	struct gzs_buffer buffers;
	size_t count;
	struct gzs_gorilla32_state state;
};

/* Bits of a storage number that its value does not show, and how they stand in an ordinary sample. */
#define GZS_NETDATA_FLAGS 0x03000000U
#define GZS_NETDATA_ORDINARY 0x01000000U
#define GZS_NETDATA_EMPTY 0x04000000U

#endif
