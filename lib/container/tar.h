/* The headers of the members of a POSIX or GNU tar archive. */
#ifndef GZS_CONTAINER_TAR_H
#define GZS_CONTAINER_TAR_H

#include "base/bytes.h"

/* Of a header. A member's content is padded to a multiple of it. */
#define GZS_TAR_UNIT_BYTES 512
#define GZS_TAR_NAME_BYTES 100

struct gzs_tar_member {
	const char *name; /* ends with a NUL, or after GZS_TAR_NAME_BYTES */
	uint64_t bytes;
	bool is_file; /* and no directory, link or extended header */
};

/* False unless `data` starts with a whole header whose checksum holds. */
bool gzs_tar_read(const uint8_t *data, size_t bytes, struct gzs_tar_member *member);
/* Where the first header starts, or `bytes`. */
size_t gzs_tar_find(const uint8_t *data, size_t bytes);

#endif
