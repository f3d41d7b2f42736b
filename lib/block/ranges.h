/*
 * The least and greatest value of each column of a block, as its ranges frame has them. See gzs(5).
 *
 * Values are given as they are stored: the words of a field, or what a table's notation prints. So the encoder needs
 * no schema, and a reader decides under its own whether a range says anything.
 */
#ifndef GZS_BLOCK_RANGES_H
#define GZS_BLOCK_RANGES_H

#include "block/block.h"
#include "cpu/cpu.h"

#define GZS_RANGES_MAX_BYTES 4096
/* The first byte of a last entry, whose rest is the outline of a table: see block/table/outline.h. */
#define GZS_RANGES_OUTLINE 2

/* One column, with a value for each row. */
struct gzs_ranged_column {
	enum gzs_type type; /* fields narrower than 4 bytes get no range */
	const void *values; /* NULL if it has no numbers */
	size_t rows;
	const uint32_t *choices; /* if not NULL, only rows whose choice is below `shape_count` have a value */
	uint32_t shape_count;
};

/* Other kinds of block may have blocks of these two inside them, whose ranges are not their own. */
GZS_INLINE bool gzs_ranges_suit(unsigned kind)
{
	return kind == GZS_BLOCK_RECORDS || kind == GZS_BLOCK_TABLE;
}

/* How many bytes the ranges of a block may take, so that their frame is at most 1/200 of its payload. */
size_t gzs_ranges_room(size_t payload_bytes);
/* Appends the next column's entry to work->ranges. False if that would pass `room` bytes: then add no more. */
bool gzs_ranges_add(struct gzs_work *work, const struct gzs_ranged_column *column, size_t room);

/* Whether no column has a range, and there is no outline. */
bool gzs_ranges_are_void(const struct gzs_buffer *ranges);

/* Sets `ends` to the least and greatest value, each sign-extended. False if the untrusted `ranges` give none. */
bool gzs_ranges_find(struct gzs_span ranges, size_t column, int64_t ends[2]);
/* Empty if the untrusted `ranges` have none. */
struct gzs_span gzs_ranges_outline(struct gzs_span ranges);

#endif
