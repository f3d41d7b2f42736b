/* The messages of a FIT file, as sports watches and bicycle computers write it. Only its definitions give lengths. */
#ifndef GZS_CONTAINER_GARMIN_H
#define GZS_CONTAINER_GARMIN_H

#include "base/bytes.h"

/* Zeroed at the start of a file. */
struct gzs_garmin {
	uint32_t lengths[16]; /* of each local type of message */
};

/* The length of the file's header, or 0 if `data` does not start with one. */
size_t gzs_garmin_header(const uint8_t *data, size_t bytes);
/* The length of the message at `data`, or 0 if it is cut short or its type has not been defined. */
size_t gzs_garmin_message(struct gzs_garmin *file, const uint8_t *data, size_t bytes);

#endif
