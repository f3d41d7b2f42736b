/* Finds the layout of binary data from its content. */
#ifndef GZS_DETECT_DETECT_H
#define GZS_DETECT_DETECT_H

#include "base/work.h"
#include "container/npy.h"

struct gzs_guess {
	struct gzs_layout layout; /* records or bytes */
	size_t lead_bytes;        /* before the first whole record */
	bool doubtful;
	unsigned bits; /* roughly what 8 bytes of input will cost */
};

/*
 * A `thorough` look takes a larger sample and tries longer records. `bytes` is not 0; with `is_all`, the input ends
 * there.
 */
void gzs_detect_records(struct gzs_work *work, const uint8_t *data, size_t bytes, bool thorough, bool is_all,
			struct gzs_guess *guess);

/* For an array whose first `bytes`, possibly none, are at `data`: a row of it is a record if that codes better. */
void gzs_detect_array(const struct gzs_work *work, const struct gzs_npy *npy, const uint8_t *data, size_t bytes,
		      struct gzs_layout *layout);

#endif
