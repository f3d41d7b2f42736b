#include "stream/fault.h"

#include <inttypes.h>
#include <stdarg.h>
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

void gzs_fault_append(struct gzs_fault_record *record, const char *format, ...)
{
	size_t length = strlen(record->message);
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(record->message + length, sizeof record->message - length, format, arguments);
	va_end(arguments);
}
