/* What the kernels that transpose records and find their length are given. */
#ifndef GZS_CPU_RECORDS_MODEL_H
#define GZS_CPU_RECORDS_MODEL_H

#include "base/bytes.h"

/* The kernel moves this many bytes of a record at once, for a number of rows that divides GZS_TILE_ROWS. */
#define GZS_TILE_GROUP_BYTES 16
#define GZS_TILE_ROWS 32

/* Rows `first` to `end` of some neighbouring fields of one width. */
struct gzs_tile {
	uint8_t *records; /* at the first of these fields in row `first` */
	size_t stride;
	uint8_t *const *columns; /* each at row 0 */
	size_t fields;
	unsigned width;
	size_t first;
	size_t end;
	bool join; /* columns to records, else the reverse */
};

/* The length of the pieces that `period_distance` compares, and the greatest distance that it tells apart. */
#define GZS_PIECE_BYTES 32
#define GZS_DISTANCE_MAX 15

#endif
