#ifndef GZS_CPU_X86_TRANSPOSE_AVX2_H
#define GZS_CPU_X86_TRANSPOSE_AVX2_H

#include "cpu/cpu.h"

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

/* For fields that fill GZS_TILE_GROUP_BYTES or more. Returns the first row that it left to the caller. */
size_t gzs_transpose_avx2(const struct gzs_tile *tile);

#endif
