#include "stream/metadata.h"

bool gzs_metadata_next(const struct gzs_buffer *metadata, size_t *at, const char **key, const char **value)
{
	if (*at >= metadata->size)
		return false;
	const char *text = (const char *)metadata->data;
	*key = text + *at;
	*at += strlen(text + *at) + 1;
	*value = text + *at;
	*at += strlen(text + *at) + 1;
	return true;
}

const char *gzs_metadata_get(const struct gzs_buffer *metadata, const char *key)
{
	const char *name;
	const char *value;
	for (size_t at = 0; gzs_metadata_next(metadata, &at, &name, &value);)
		if (strcmp(name, key) == 0)
			return value;
	return NULL;
}

enum gzs_status gzs_metadata_set(struct gzs_buffer *metadata, const char *key, const char *value)
{
	if (!key || !*key)
		return GZS_BAD_ARGUMENT;
	size_t key_bytes = strlen(key) + 1;
	const char *old = gzs_metadata_get(metadata, key);
	size_t old_bytes = old ? key_bytes + strlen(old) + 1 : 0;
	size_t new_bytes = value ? key_bytes + strlen(value) + 1 : 0;
	size_t start = old ? (size_t)((const uint8_t *)old - metadata->data) - key_bytes : metadata->size;
	if (new_bytes > GZS_METADATA_MAX_BYTES - (metadata->size - old_bytes))
		return GZS_OVER_LIMIT;
	if (!gzs_buffer_reserve(metadata, new_bytes)) {
		metadata->failed = false;
		return GZS_NO_MEMORY;
	}
	uint8_t *entry = metadata->data + start;
	memmove(entry + new_bytes, entry + old_bytes, metadata->size - start - old_bytes);
	if (value) {
		memcpy(entry, key, key_bytes);
		memcpy(entry + key_bytes, value, new_bytes - key_bytes);
	}
	metadata->size = metadata->size - old_bytes + new_bytes;
	return GZS_OK;
}

bool gzs_metadata_is_valid(const uint8_t *data, size_t bytes)
{
	bool in_key = true;
	size_t start = 0;
	for (size_t i = 0; i < bytes; i++) {
		if (data[i])
			continue;
		if (in_key && i == start)
			return false;
		in_key = !in_key;
		start = i + 1;
	}
	return in_key && start == bytes;
}
