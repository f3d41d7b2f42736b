#include "container/tar.h"

enum { SIZE_AT = 124, SIZE_BYTES = 12, SUM_AT = 148, SUM_BYTES = 8, TYPE_AT = 156, MAGIC_AT = 257 };
#define MAGIC "ustar"

static uint64_t octal_at(const uint8_t *at, size_t bytes)
{
	const uint8_t *end = at + bytes;
	while (at < end && *at == ' ')
		at++;
	uint64_t number = 0;
	for (; at < end && *at >= '0' && *at <= '7'; at++)
		number = number * 8 + (uint64_t)(*at - '0');
	return number;
}

bool gzs_tar_read(const uint8_t *data, size_t bytes, struct gzs_tar_member *member)
{
	if (bytes < GZS_TAR_UNIT_BYTES || memcmp(data + MAGIC_AT, MAGIC, strlen(MAGIC)) != 0)
		return false;
	uint64_t sum = 0;
	for (size_t i = 0; i < GZS_TAR_UNIT_BYTES; i++)
		sum += i - SUM_AT < SUM_BYTES ? ' ' : data[i];
	/* GNU tar writes a size of 8 GiB or more in binary. */
	bool is_huge = data[SIZE_AT] & 0x80;
	*member =
		(struct gzs_tar_member){(const char *)data, is_huge ? INT64_MAX : octal_at(data + SIZE_AT, SIZE_BYTES),
					data[TYPE_AT] == '0' || data[TYPE_AT] == 0};
	return sum == octal_at(data + SUM_AT, SUM_BYTES);
}

size_t gzs_tar_find(const uint8_t *data, size_t bytes)
{
	struct gzs_tar_member member;
	for (size_t at = 0; bytes - at >= GZS_TAR_UNIT_BYTES; at++) {
		const uint8_t *magic = memchr(data + at + MAGIC_AT, *MAGIC, bytes - at - GZS_TAR_UNIT_BYTES + 1);
		if (!magic)
			break;
		at = (size_t)(magic - data) - MAGIC_AT;
		if (gzs_tar_read(data + at, bytes - at, &member))
			return at;
	}
	return bytes;
}
