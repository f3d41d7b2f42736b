/* The header of a NumPy .npy file, versions 1 to 3. */
#ifndef GZS_CONTAINER_NPY_H
#define GZS_CONTAINER_NPY_H

#include "base/arena.h"
#include "base/layout.h"
#include "text/ascii.h"

#define GZS_NPY_MAGIC "\x93NUMPY"
#define GZS_NPY_MAGIC_BYTES (sizeof GZS_NPY_MAGIC - 1)

struct gzs_npy {
	size_t header_bytes;
	struct gzs_layout element; /* what is no number (a string, padding) is bytes, or 32-bit code points */
	uint64_t array_bytes;
	uint64_t row_elements; /* for each step of the first axis; 1 if the array has one axis or Fortran's order */

	/* What the bytes mean, which compressing does not need. */
	bool only_numbers; /* and no datetime64 */
	bool is_fortran;
	unsigned axes;
	uint64_t rows;         /* the length of the first axis */
	struct gzs_span type;  /* the Python literal of its descr, in the header */
	struct gzs_span shape; /* the lengths of the other axes there, as "3, 4"; may be empty */
};

/* What a datetime64 or a timedelta64 holds for no time. */
#define GZS_NPY_NAT (UINT64_C(1) << 63)

/* What one field of the element's layout is. */
struct gzs_npy_field {
	const char *name;       /* its path, as "pos.x" or "v[2]", or NULL */
	const char *unreadable; /* NULL, or what it is that no column can hold, as "text" */
	bool is_filler;         /* padding, or a later part of such a field */
	bool is_datetime;
	bool has_nat;  /* it is a datetime64 or a timedelta64 */
	char unit[16]; /* of those, as "ms" or "15m"; may be empty */
};

GZS_INLINE bool gzs_npy_begins(const uint8_t *data, size_t bytes)
{
	return bytes >= GZS_NPY_MAGIC_BYTES && memcmp(data, GZS_NPY_MAGIC, GZS_NPY_MAGIC_BYTES) == 0;
}

/* False unless `data` starts with a whole header, of a type that a layout can hold. */
bool gzs_npy_read(const uint8_t *data, size_t bytes, struct gzs_npy *npy);

/* Sets the fields of one step of the first axis, or of one mixed record. False if no layout can hold them. */
bool gzs_npy_row(const struct gzs_npy *npy, struct gzs_layout *row);

/* Describes each field of the element of a valid header. `fields` is zeroed at first, and names go in the arena. */
enum gzs_status gzs_npy_fields(struct gzs_arena *arena, const uint8_t *data, size_t bytes,
			       struct gzs_npy_field *fields);

/* If `data` starts with a header whose named fields are those of `layout`, sets their names, in the arena. */
enum gzs_status gzs_npy_names(struct gzs_arena *arena, const uint8_t *data, size_t bytes,
			      const struct gzs_layout *layout, const char **names);

/* Appends the descr of a header in UTF-8, whatever its version. */
void gzs_npy_put_type(struct gzs_buffer *out, const uint8_t *header, const struct gzs_npy *npy);
/* Append parts of a descr: a name as a Python string, and a scalar type such as '<f8'. `about` may be NULL. */
void gzs_npy_put_name(struct gzs_buffer *out, struct gzs_span name);
void gzs_npy_put_scalar(struct gzs_buffer *out, struct gzs_field field, const struct gzs_npy_field *about);
/* Appends a whole header. `type` is a descr in UTF-8, and `shape` is as in struct gzs_npy. */
void gzs_npy_put_header(struct gzs_buffer *out, struct gzs_span type, uint64_t rows, const char *shape);

#endif
