/* Metadata as a header stores it: key, NUL, value, NUL, and so on. Keys are not empty. */
#ifndef GZS_STREAM_METADATA_H
#define GZS_STREAM_METADATA_H

#include "base/buffer.h"

/* Steps through valid metadata. `*at` starts at 0. */
bool gzs_metadata_next(const struct gzs_buffer *metadata, size_t *at, const char **key, const char **value);
/* NULL if there is no such key. */
const char *gzs_metadata_get(const struct gzs_buffer *metadata, const char *key);
/* Replaces an earlier value; a null `value` removes it. After a failure nothing has changed. */
enum gzs_status gzs_metadata_set(struct gzs_buffer *metadata, const char *key, const char *value);
bool gzs_metadata_is_valid(const uint8_t *data, size_t bytes);

#endif
