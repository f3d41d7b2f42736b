/* Runs of times that differ only in the digits of their day, hour, minute and second. */
#ifndef GZS_CPU_X86_TIME_AVX2_H
#define GZS_CPU_X86_TIME_AVX2_H

#include "cpu/cpu.h"
#include "text/time.h"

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

/* Both start at index `at` and return the first that they leave to the caller. The last one they always leave. */
size_t gzs_time_parse_avx2(const struct gzs_time_lanes *lanes, const struct gzs_time_fields *fields, size_t at,
			   int64_t *values, uint32_t *forms);
size_t gzs_time_print_avx2(const struct gzs_time_lanes *lanes, const int64_t *values, const uint32_t *forms, size_t at,
			   size_t count, uint8_t *cells, size_t stride);

#endif
