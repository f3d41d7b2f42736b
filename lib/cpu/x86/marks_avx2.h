/* Finding the ends of fields and rows, 64 bytes at a time. */
#ifndef GZS_CPU_X86_MARKS_AVX2_H
#define GZS_CPU_X86_MARKS_AVX2_H

#include "cpu/cpu.h"

#define GZS_MARKS_MAX_BYTES 16384

struct gzs_marks {
	uint16_t fields[GZS_MARKS_MAX_BYTES + 8]; /* the offsets of separators and line ends */
	uint16_t lines[GZS_MARKS_MAX_BYTES + 8];  /* for each line end, its index in `fields` */
	uint16_t set_bits[256][8];                /* of each byte */
};

void gzs_marks_init_avx2(struct gzs_marks *marks);

/*
 * Returns the number of lines. It stops at the first mark after an odd number of quotes, so none that it gives can be
 * inside a quoted field. For a `separator` of ' ', fields end at the first space or tab of a run. Up to 63 bytes past
 * the text are read.
 */
size_t gzs_marks_find_avx2(struct gzs_marks *marks, const uint8_t *text, size_t bytes, uint8_t separator, uint8_t line);

#endif
