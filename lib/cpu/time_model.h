/* What the kernels need to read and print runs of times that differ only in their day, hour, minute and second. */
#ifndef GZS_CPU_TIME_MODEL_H
#define GZS_CPU_TIME_MODEL_H

#include "base/bytes.h"

/* Field i is the lengths[i] bytes at text + starts[i]. Nothing at or past text + text_bytes is read. */
struct gzs_time_fields {
	const uint8_t *text;
	size_t text_bytes;
	const uint32_t *starts;
	const uint32_t *lengths;
	size_t count;
};

#define GZS_NO_PLACE 0x80

/* What such a run shares. The last three members hold 16 bits for each of the four numbers, the day lowest. */
struct gzs_time_lanes {
	const uint8_t *text;  /* 32 bytes, with '0' for each of those digits */
	const uint8_t *limit; /* how far above `text` a byte may be */
	uint64_t base;        /* the value, in seconds, if all four were zero */
	uint32_t length;
	uint32_t form;
	uint64_t places; /* the offsets of the tens and the units, or GZS_NO_PLACE */
	uint64_t least;
	uint64_t span;
};

#endif
