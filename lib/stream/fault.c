#include "stream/fault.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

void gzs_fault_clear(struct gzs_fault_record *record)
{
	record->detail = (struct gzs_fault){.message = record->message};
	record->message[0] = '\0';
}

void gzs_fault_copy(struct gzs_fault_record *to, const struct gzs_fault_record *from)
{
	*to = *from;
	to->detail.message = to->message;
}

enum gzs_status gzs_fault_set(struct gzs_fault_record *record, enum gzs_status status, uint64_t block, uint64_t offset,
			      const char *what)
{
	gzs_fault_clear(record);
	record->detail.status = status;
	record->detail.block = block;
	record->detail.offset = offset;
	if (gzs_status_is_damage(status) && block)
		gzs_fault_append(record, "block %" PRIu64 " at byte %" PRIu64 ": ", block, offset);
	else if (gzs_status_is_damage(status) && (offset || status != GZS_NOT_A_STREAM))
		gzs_fault_append(record, "at byte %" PRIu64 ": ", offset);
	gzs_fault_append(record, "%s", what ? what : gzs_status_text(status));
	return status;
}

/* In the largest unit that leaves a few digits. A need is rounded up, so that the figure can be given as a limit. */
static void append_size(struct gzs_fault_record *record, uint64_t bytes, bool round_up)
{
	unsigned shift = bytes >> 20 >= 10 || bytes % (1U << 20) == 0 ? 20 : 10;
	uint64_t count = (bytes >> shift) + (round_up && bytes % (1U << shift));
	gzs_fault_append(record, "%" PRIu64 " %s", count, shift == 20 ? "MiB" : "KiB");
}

enum gzs_status gzs_fault_set_memory(struct gzs_fault_record *record, uint64_t block, uint64_t offset, size_t needed,
				     size_t limit)
{
	gzs_fault_set(record, GZS_NO_MEMORY, block, offset, "");
	if (block)
		gzs_fault_append(record, "block %" PRIu64 " ", block);
	gzs_fault_append(record, "at byte %" PRIu64 ": needs at least ", offset);
	append_size(record, needed, true);
	gzs_fault_append(record, " of memory, and the limit is ");
	append_size(record, limit, false);
	return GZS_NO_MEMORY;
}

void gzs_fault_append(struct gzs_fault_record *record, const char *format, ...)
{
	size_t length = strlen(record->message);
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(record->message + length, sizeof record->message - length, format, arguments);
	va_end(arguments);
}
