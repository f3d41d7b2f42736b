/* Reading decimal numbers from fields of text. 40 bytes before a field and 8 from its start may always be read. */
#ifndef GZS_CPU_X86_PARSE_AVX2_H
#define GZS_CPU_X86_PARSE_AVX2_H

#include "cpu/cpu.h"

/* An optional minus, whole digits, and any decimals after a mark. */
struct gzs_short_form {
	uint8_t mark;
	unsigned whole;    /* at least; more have no leading zero */
	unsigned decimals; /* at least; more have no trailing zero */
	unsigned scale;    /* at most */
};

/*
 * Reads fields of up to 8 bytes as integers times 10^scale, which is below 8. Lists the rows that it leaves, whose
 * values are any, and returns how many. The list has room for 4 more than `count`.
 */
size_t gzs_parse_short_avx2(const struct gzs_short_form *form, const uint8_t *text, const uint32_t *starts,
			    const uint32_t *lengths, size_t count, int64_t *values, uint32_t *left);

#define GZS_LONG_MAX_BYTES 31

#define GZS_LONG_BATCH 256

/* Runs of digits with at most one mark among them. Each is the lengths[i] bytes that end at ends[i]. */
struct gzs_long_batch {
	size_t count;
	uint32_t ends[GZS_LONG_BATCH];
	uint8_t lengths[GZS_LONG_BATCH]; /* at most GZS_LONG_MAX_BYTES */

	uint64_t digits[GZS_LONG_BATCH];
	uint8_t after_marks[GZS_LONG_BATCH]; /* the bytes from the mark to the end: 0 without a mark */
	uint8_t valid[GZS_LONG_BATCH];       /* 0 for other bytes, or a value of 10^19 or more; else 1 */
};

/* Sets the last three arrays. */
void gzs_parse_long_avx2(uint8_t mark, const uint8_t *text, struct gzs_long_batch *batch);

#endif
