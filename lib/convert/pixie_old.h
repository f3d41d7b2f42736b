/*
 * The older Pixie, of eWater Source: an index in text (.pid) with a line for each series, and a file of blocks (.pib).
 * A block holds values only. Their times follow from the start date and the step in the index.
 */
#ifndef GZS_CONVERT_PIXIE_OLD_H
#define GZS_CONVERT_PIXIE_OLD_H

#include "codec/gorilla/xor.h"
#include "convert/model.h"

/* A block starts with three little-endian u32: its codec, its points and the length of its payload. */
#define GZS_PID_HEAD_BYTES 12
/* A payload starts with the number of zero bits that pad its end, in this many bits. */
#define GZS_PID_PADDING_BITS 3
/* More than the head of a block, and than a value with its run. */
#define GZS_PID_POINT_BYTES 32

enum { GZS_PID_GORILLA = 15, GZS_PID_GORILLA_RUNS = 16 };

/* The columns of the index. */
enum {
	GZS_PID_FIELD,
	GZS_PID_UID,
	GZS_PID_OFFSET,
	GZS_PID_LENGTH,
	GZS_PID_STEP,
	GZS_PID_START,
	GZS_PID_END,
	GZS_PID_UNITS,
	GZS_PID_NAME,
	GZS_PID_COLUMNS
};

extern const char *const gzs_pid_headings[GZS_PID_COLUMNS];

/* Both codecs use this, starting from the value 0 and a window of all 64 bits. */
extern const struct gzs_xor_dialect gzs_pid_values;

/* One of the two is 0. */
struct gzs_pid_step {
	int64_t seconds;
	int64_t months;
};

/* The step that a word such as "Day" means, or else that of -p step=. False if neither tells. */
bool gzs_pid_step_of(const struct gzs_parameters *parameters, const char *word, struct gzs_pid_step *step);
/* The time `count` steps after `start`. False if that is no date, as 31 February or the year 10000. */
bool gzs_pid_time_at(int64_t start, struct gzs_pid_step step, uint64_t count, int64_t *time);

enum gzs_status gzs_pid_read(struct gzs_convert *convert);

/* Under -v, prints codecs, which are a byte each, in rows of 16. */
void gzs_pid_tell_codecs(const struct gzs_convert *convert, const struct gzs_buffer *codecs);

#endif
