/* The distinct words as one column, and each word's rank among them as another. */
#ifndef GZS_CODEC_TRANSFORM_DICTIONARY_H
#define GZS_CODEC_TRANSFORM_DICTIONARY_H

#include "base/step.h"

/* The entries and then the ranks must follow. */
void gzs_dictionary_write(struct gzs_buffer *out, size_t entry_count);
gzs_step_read gzs_dictionary_read;
/* Reads the entries into scratch memory, and `count` checked ranks into `ranks`. */
enum gzs_status gzs_dictionary_read_parts(struct gzs_recipe_reader *reader, unsigned width, void **entries,
					  size_t *entry_count, uint32_t *ranks, size_t count);

#endif
