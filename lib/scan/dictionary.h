/* Distinct strings, numbered from 0 in the order in which they first come, and laid out as Arrow lays out strings. */
#ifndef GZS_SCAN_DICTIONARY_H
#define GZS_SCAN_DICTIONARY_H

#include "base/buffer.h"
#include "text/ascii.h"

/* A zeroed struct is empty. */
struct gzs_dictionary {
	size_t count;
	struct gzs_buffer text;    /* the strings, one after another */
	struct gzs_buffer offsets; /* an int32_t for the start of each, and one for the end of the last */
	struct gzs_buffer slots;   /* a hash table of their numbers */
};

/* Sets `code` to the number of the string, which is added if it is new. GZS_OVER_LIMIT past 2 GiB of text. */
enum gzs_status gzs_dictionary_add(struct gzs_dictionary *dictionary, struct gzs_span string, uint32_t *code);
/* False if the string is not there. */
bool gzs_dictionary_find(const struct gzs_dictionary *dictionary, struct gzs_span string, uint32_t *code);
void gzs_dictionary_free(struct gzs_dictionary *dictionary);

GZS_INLINE struct gzs_span gzs_dictionary_at(const struct gzs_dictionary *dictionary, size_t code)
{
	const int32_t *offsets = (const int32_t *)(const void *)dictionary->offsets.data;
	return (struct gzs_span){dictionary->text.data + offsets[code], (size_t)(offsets[code + 1] - offsets[code])};
}

#endif
