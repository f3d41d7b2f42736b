/* One way to read a stretch of a block, as records at some phase or as bytes, and what the stretch would then cost. */
#ifndef GZS_DETECT_READING_H
#define GZS_DETECT_READING_H

#include "base/arena.h"
#include "detect/division.h"

struct gzs_reading {
	size_t stride; /* 0 for bytes */
	size_t field_count;
	size_t phase; /* a record starts this far into the block */
	bool big_endian;
	const uint8_t *widths; /* of the field that starts at each offset in the block, modulo the stride; or 0 */
};

/* The table goes into the arena. False without memory. */
bool gzs_reading_init(struct gzs_arena *arena, const struct gzs_layout *layout, size_t lead_bytes,
		      struct gzs_reading *reading);
bool gzs_reading_equal(const struct gzs_reading *a, const struct gzs_reading *b);

/* What tells one array from another of the same type. Both are means, in sixteenths of a bit. */
struct gzs_traits {
	int32_t cost; /* of a byte */
	int32_t size; /* the logarithm of a value, or GZS_NO_SIZE if all are 0 or no numbers */
};

#define GZS_NO_SIZE (-1)

/* Of the fields that start between `from` and `to`, among the block's `bytes`. */
struct gzs_traits gzs_reading_traits(const struct gzs_reading *reading, const uint8_t *raw, size_t bytes, size_t from,
				     size_t to);

#endif
