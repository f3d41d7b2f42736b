/* Says what went wrong in the input, and where. */
#ifndef GZS_STREAM_FAULT_H
#define GZS_STREAM_FAULT_H

#include "gzs.h"

#define GZS_MESSAGE_BYTES 400

/* A fault and the text that its message points to, so it is copied only by gzs_fault_copy. */
struct gzs_fault_record {
	struct gzs_fault detail;
	char message[GZS_MESSAGE_BYTES]; /* as "block 7 at byte 81920: checksum mismatch" */
};

void gzs_fault_clear(struct gzs_fault_record *record);
void gzs_fault_copy(struct gzs_fault_record *to, const struct gzs_fault_record *from);
/* Returns `status`. With a null `what`, the status's own text is used. */
enum gzs_status gzs_fault_set(struct gzs_fault_record *record, enum gzs_status status, uint64_t block, uint64_t offset,
			      const char *what);
/* GZS_NO_MEMORY for a frame that a limit on memory refused. It needs at least `needed` bytes. */
enum gzs_status gzs_fault_set_memory(struct gzs_fault_record *record, uint64_t block, uint64_t offset, size_t needed,
				     size_t limit);
/* Adds to the message. */
void gzs_fault_append(struct gzs_fault_record *record, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Whether `status` blames the input, and not the machine or the caller. */
static inline int gzs_status_is_damage(enum gzs_status status)
{
	return status >= GZS_NOT_A_STREAM && status <= GZS_OVER_LIMIT;
}

#endif
