/* What the kernels that split text and read its numbers are given, and what they fill in. */
#ifndef GZS_CPU_PARSE_MODEL_H
#define GZS_CPU_PARSE_MODEL_H

#include "base/bytes.h"

#define GZS_MARKS_MAX_BYTES 16384

/* Where the fields and rows of a stretch of text end. */
struct gzs_marks {
	uint16_t fields[GZS_MARKS_MAX_BYTES + 16]; /* the offsets of separators and line ends */
	uint16_t lines[GZS_MARKS_MAX_BYTES + 16];  /* those of line ends alone */
	size_t field_count;
	uint16_t set_bits[256][8]; /* for each byte, the indices of its bits that are set */
};

/* An optional minus, whole digits, and any decimals after a mark. */
struct gzs_short_form {
	uint8_t mark;
	unsigned whole;    /* at least, and never 0; more have no leading zero */
	unsigned decimals; /* at least; more have no trailing zero */
	unsigned scale;    /* at most */
};

#define GZS_LONG_MAX_BYTES 31

#define GZS_LONG_BATCH 256

/* In place of the bits of a double that a kernel could not prove. */
#define GZS_DOUBLE_LEFT UINT64_MAX

/* Runs of digits with at most one mark among them. Each is the lengths[i] bytes that end at ends[i]. */
struct gzs_long_batch {
	size_t count;
	uint32_t ends[GZS_LONG_BATCH];
	uint8_t lengths[GZS_LONG_BATCH]; /* at most GZS_LONG_MAX_BYTES */

	uint64_t digits[GZS_LONG_BATCH];
	uint8_t after_marks[GZS_LONG_BATCH]; /* the bytes from the mark to the end: 0 without a mark */
	uint8_t valid[GZS_LONG_BATCH];       /* 0 for other bytes, or a value of 10^19 or more; else 1 */
};

#endif
