/* A set of byte strings, numbered from 0 as they come. A zeroed struct is empty. */
#ifndef GZS_CONVERT_NAMES_H
#define GZS_CONVERT_NAMES_H

#include "base/buffer.h"

struct gzs_name_slot;

struct gzs_names {
	struct gzs_buffer text;
	struct gzs_name_slot *slots;
	size_t capacity; /* 0, or a power of two that is at least twice the count */
	size_t count;
};

/* Sets `number`, which is the old count if the string is new. */
enum gzs_status gzs_names_add(struct gzs_names *names, const void *text, size_t bytes, size_t *number);
/* Adds the text in `name`, first appending " 2" or the like to it if it is taken. */
enum gzs_status gzs_names_claim(struct gzs_names *names, struct gzs_buffer *name);
void gzs_names_free(struct gzs_names *names);

void gzs_buffer_put_text(struct gzs_buffer *buffer, const char *text);
void gzs_buffer_put_decimal(struct gzs_buffer *buffer, int64_t number);

#endif
