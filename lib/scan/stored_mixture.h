/* A stored column in which some rows have values and others strings, such as NA, as one array. */
#ifndef GZS_SCAN_STORED_MIXTURE_H
#define GZS_SCAN_STORED_MIXTURE_H

#include "scan/stored.h"

/* Of a row, or of a text. The first two are a row's bit of validity. */
enum { GZS_STATE_NULL, GZS_STATE_VALUE, GZS_STATE_UNREAD };

/* What a text that many rows share turned out to be. A misfit stays unread, since each row must list its own. */
struct gzs_text_reading {
	uint8_t state;
	uint64_t bits;
};

struct gzs_mixture {
	const struct gzs_text_reading *readings; /* for each choice */
	const uint32_t *choices;
	uint32_t shapes;
	const uint64_t *values; /* for each item, or NULL */
	bool all_converted;
};

/* Sets the array's value and the state of each row. */
void gzs_mixture_merge(const struct gzs_kernels *kernels, const struct gzs_mixture *mixture, size_t rows,
		       struct gzs_array *array, uint8_t *states);

#endif
