#include "container/container.h"

#include "container/npy.h"

static bool read_npy(const uint8_t *data, size_t bytes, struct gzs_container *container)
{
	struct gzs_npy npy;
	if (!gzs_npy_read(data, bytes, &npy))
		return false;
	container->header_bytes = npy.header_bytes;
	container->data_bytes = npy.array_bytes;
	container->layout = npy.element;
	return true;
}

static bool begins_npy(const uint8_t *data)
{
	return gzs_npy_begins(data, GZS_CONTAINER_MAGIC_BYTES);
}

const struct gzs_container_format gzs_container_npy = {".npy", begins_npy, read_npy, NULL};

const struct gzs_container_format *gzs_container_sniff(const uint8_t *data, size_t bytes)
{
	static const struct gzs_container_format *const formats[] = {&gzs_container_npy, &gzs_container_wav,
								     &gzs_container_edf};
	for (size_t i = 0; i < GZS_COUNT_OF(formats) && bytes >= GZS_CONTAINER_MAGIC_BYTES; i++)
		if (formats[i]->begins(data))
			return formats[i];
	return NULL;
}

bool gzs_container_read(const uint8_t *data, size_t bytes, struct gzs_container *container)
{
	const struct gzs_container_format *format = gzs_container_sniff(data, bytes);
	if (format)
		*container = (struct gzs_container){.format = format};
	return format && format->read(data, bytes, container);
}
