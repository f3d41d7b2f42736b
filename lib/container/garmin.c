#include "container/garmin.h"

/* The bits of a message's first byte. */
enum { SHORT_TIME = 0x80, DEFINITION = 0x40, DEVELOPER_FIELDS = 0x20, LOCAL_TYPE = 15 };
enum { HEADER_MIN_BYTES = 12, FIELD_COUNT_AT = 5, FIELD_BYTES = 3 };

size_t gzs_garmin_header(const uint8_t *data, size_t bytes)
{
	bool fits = bytes >= HEADER_MIN_BYTES && data[0] >= HEADER_MIN_BYTES && data[0] <= bytes;
	return fits && memcmp(data + 8, ".FIT", 4) == 0 ? data[0] : 0;
}

/* A definition has one or two lists of fields. Each is a count, and for each field its number, size and type. */
static size_t read_definition(struct gzs_garmin *file, const uint8_t *data, size_t bytes)
{
	uint32_t length = 1;
	size_t at = FIELD_COUNT_AT;
	for (unsigned lists = *data & DEVELOPER_FIELDS ? 2 : 1; lists > 0; lists--) {
		if (at >= bytes || (size_t)data[at] * FIELD_BYTES >= bytes - at)
			return 0;
		for (unsigned fields = data[at++]; fields > 0; fields--, at += FIELD_BYTES)
			length += data[at + 1];
	}
	file->lengths[*data & LOCAL_TYPE] = length;
	return at;
}

size_t gzs_garmin_message(struct gzs_garmin *file, const uint8_t *data, size_t bytes)
{
	if (!bytes)
		return 0;
	if ((*data & (SHORT_TIME | DEFINITION)) == DEFINITION)
		return read_definition(file, data, bytes);
	size_t length = file->lengths[*data & SHORT_TIME ? *data >> 5 & 3 : *data & LOCAL_TYPE];
	return length <= bytes ? length : 0;
}
