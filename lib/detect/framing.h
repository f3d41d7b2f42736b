/* Finds where the messages of a binary log or feed begin, from content alone but for FIT. */
#ifndef GZS_DETECT_FRAMING_H
#define GZS_DETECT_FRAMING_H

#include "base/work.h"

/* Longer messages are taken for stray bytes. */
#define GZS_MESSAGE_MAX_BYTES 4096

struct gzs_message {
	uint32_t start;
	uint32_t bytes;
};

/* In order. There may be stray bytes between them. */
struct gzs_messages {
	struct gzs_message *list;
	size_t count;
};

/* The list is in the work's arena, and empty unless messages of more than one length fill much of the bytes. */
enum gzs_status gzs_framing_find(struct gzs_work *work, const uint8_t *data, size_t bytes,
				 struct gzs_messages *messages);

#endif
