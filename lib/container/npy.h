/* The header of a NumPy .npy file, versions 1 to 3. */
#ifndef GZS_CONTAINER_NPY_H
#define GZS_CONTAINER_NPY_H

#include "base/arena.h"
#include "base/layout.h"

#define GZS_NPY_MAGIC "\x93NUMPY"
#define GZS_NPY_MAGIC_BYTES (sizeof GZS_NPY_MAGIC - 1)

struct gzs_npy {
	size_t header_bytes;
	struct gzs_layout element; /* what is no number (a string, padding) is bytes, or 32-bit code points */
	uint64_t array_bytes;
	uint64_t row_elements; /* for each step of the first axis; 1 if the array has one axis or Fortran's order */

	/* What the bytes mean, which compressing does not need. */
	bool only_numbers;
	bool is_fortran;
	unsigned axes;
	uint64_t rows;     /* the length of the first axis */
	size_t time_field; /* the first datetime64, from 1, or 0 */
	char time_unit[4]; /* of that, as "ms" or "D"; may be empty */
};

GZS_INLINE bool gzs_npy_begins(const uint8_t *data, size_t bytes)
{
	return bytes >= GZS_NPY_MAGIC_BYTES && memcmp(data, GZS_NPY_MAGIC, GZS_NPY_MAGIC_BYTES) == 0;
}

/* False unless `data` starts with a whole header, of a type that a layout can hold. */
bool gzs_npy_read(const uint8_t *data, size_t bytes, struct gzs_npy *npy);

/* Sets the fields of one step of the first axis, or of one mixed record. False if no layout can hold them. */
bool gzs_npy_row(const struct gzs_npy *npy, struct gzs_layout *row);

/* If `data` starts with a header whose named fields are those of `layout`, sets their names, in the arena. */
enum gzs_status gzs_npy_names(struct gzs_arena *arena, const uint8_t *data, size_t bytes,
			      const struct gzs_layout *layout, const char **names);

#endif
