/* Composing names. */
#ifndef GZS_CONVERT_NAMES_H
#define GZS_CONVERT_NAMES_H

#include "scan/dictionary.h"

/* Adds the text to the dictionary, and sets `is_new` unless it was there. `code` may be NULL. */
enum gzs_status gzs_names_add(struct gzs_dictionary *names, const struct gzs_buffer *text, bool *is_new,
			      uint32_t *code);
/* Adds the text in `name`, first appending " 2" or the like to it if it is taken. */
enum gzs_status gzs_names_claim(struct gzs_dictionary *names, struct gzs_buffer *name);

/* Either may be NULL, which equals only itself. */
GZS_INLINE bool gzs_same_string(const char *a, const char *b)
{
	return a && b ? !strcmp(a, b) : a == b;
}

void gzs_buffer_put_text(struct gzs_buffer *buffer, const char *text);
void gzs_buffer_put_decimal(struct gzs_buffer *buffer, int64_t number);

#endif
