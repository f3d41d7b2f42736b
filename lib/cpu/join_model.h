/*
 * Joining padded rows. A cell is a length byte and its text. In padded rows the cells of a column all have the same
 * room, so each is printed straight to its place, and a kernel squeezes out the lengths and the padding.
 */
#ifndef GZS_CPU_JOIN_MODEL_H
#define GZS_CPU_JOIN_MODEL_H

#include "base/bytes.h"

#define GZS_JOIN_PART_BYTES 64
#define GZS_JOIN_NO_TEXT UINT8_MAX

/* Whole cells that lie side by side. Byte i is kept if places[i] is below the length at owners[i]. */
struct gzs_join_part {
	uint8_t owners[GZS_JOIN_PART_BYTES]; /* where the byte's cell starts in the part */
	uint8_t places[GZS_JOIN_PART_BYTES]; /* its index in the cell's text, or GZS_JOIN_NO_TEXT */
};

struct gzs_padded_rows {
	uint8_t *cells;
	size_t stride; /* from one row to the next, in bytes */
	struct gzs_join_part *parts;
	uint32_t *part_starts; /* in a row */
	size_t part_count;
};

#endif
