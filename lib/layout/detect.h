/* Finds the layout of bytes from their content. */
#ifndef GZS_LAYOUT_DETECT_H
#define GZS_LAYOUT_DETECT_H

#include "base/work.h"
#include "layout/npy.h"

struct gzs_guess {
	struct gzs_layout layout; /* records or bytes */
	size_t lead_bytes;        /* before the first whole record */
	bool doubtful;
};

enum gzs_texture {
	GZS_TEXTURE_BINARY,
	GZS_TEXTURE_MIXED, /* text or numbers: few control bytes, but UTF-16, many high bytes, or no white space */
	GZS_TEXTURE_TEXT
};

enum gzs_texture gzs_detect_texture(const uint8_t *data, size_t bytes);

/* A `thorough` look takes a larger sample and tries longer records. `bytes` is not 0. */
void gzs_detect_records(const struct gzs_work *work, const uint8_t *data, size_t bytes, bool thorough,
			struct gzs_guess *guess);

/* For an array whose first `bytes`, possibly none, are at `data`: a row of it is a record if that codes better. */
void gzs_detect_array(const struct gzs_work *work, const struct gzs_npy *npy, const uint8_t *data, size_t bytes,
		      struct gzs_layout *layout);

#define GZS_CHANGE_MIN_BYTES 8192

/* How many of the bytes are of the same kind as the first ones: all, unless a clear change shows that far in or more.
 */
size_t gzs_detect_change(const struct gzs_work *work, const uint8_t *data, size_t bytes, size_t probes);

#endif
