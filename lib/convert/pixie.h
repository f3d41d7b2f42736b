/* Kalix's Pixie: an index in text with a line for each series, and a file of blocks in the same order. */
#ifndef GZS_CONVERT_PIXIE_H
#define GZS_CONVERT_PIXIE_H

#include "convert/model.h"
#include "convert/pixie_codes.h"

/* A block starts with its codec, which is 0 for doubles and 1 for floats, and the length of its payload. */
#define GZS_PIXIE_HEAD_BYTES 6

/* The fields of a line of the index that come before the name. */
enum {
	GZS_PIXIE_INDEX,
	GZS_PIXIE_OFFSET,
	GZS_PIXIE_START,
	GZS_PIXIE_END,
	GZS_PIXIE_STEP,
	GZS_PIXIE_LENGTH,
	GZS_PIXIE_FIELDS
};

enum gzs_status gzs_pixie_read(struct gzs_convert *convert);

#endif
